// Values as HBase's `Bytes` class writes them: big-endian, with no flipped sign. An instant is a long of milliseconds.

import {
  BIGINT,
  BINARY,
  BOOLEAN,
  type DataType,
  DOUBLE,
  FLOAT,
  INT,
  SMALLINT,
  STRING,
  TINYINT,
} from "../../columnar/types.js";
import { int16At, int32At } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { Decoder, Encoder } from "../../phoenix/types/codec.js";
import { appendText } from "../../phoenix/types/utf8.js";

/** By Spark's names for them. */
export const TYPES: ReadonlyMap<string, DataType> = new Map<string, DataType>([
  ["string", STRING],
  ["binary", BINARY],
  ["boolean", BOOLEAN],
  ["tinyint", TINYINT],
  ["byte", TINYINT],
  ["smallint", SMALLINT],
  ["short", SMALLINT],
  ["int", INT],
  ["integer", INT],
  ["bigint", BIGINT],
  ["long", BIGINT],
  ["float", FLOAT],
  ["real", FLOAT],
  ["double", DOUBLE],
  ["date", { kind: "date", timeOfDay: true }],
  ["timestamp", { kind: "timestamp", millis: true }],
]);

interface Codec {
  readonly width?: number;
  readonly decode: Decoder;
  readonly encode: Encoder;
}

const scratch = new DataView(new ArrayBuffer(8));
const LAST_DATE = 8.64e15;

function millisAt(bytes: Uint8Array, at: number): number {
  const millis = int32At(bytes, at) * 2 ** 32 + (int32At(bytes, at + 4) >>> 0);
  if (Math.abs(millis) > LAST_DATE) throw new CorruptDataError("it is beyond the range of a Date, as milliseconds");
  return millis;
}

const encodeMillis: Encoder = ({ values }, row, out) => {
  out.int32(Math.floor(values[row] / 2 ** 32));
  out.int32(values[row]);
};

const encodeSlice: Encoder = ({ values, offsets }, row, out) => {
  out.slice(values as Uint8Array, offsets[row], offsets[row + 1]);
};

const CODECS: Partial<Record<DataType["kind"], Codec>> = {
  string: { decode: appendText, encode: encodeSlice },
  binary: { decode: (bytes, start, end, out) => out.appendBytes(bytes, start, end), encode: encodeSlice },
  boolean: {
    width: 1,
    decode: (bytes, at, _, out) => out.appendNumber(bytes[at] === 0 ? 0 : 1),
    encode: ({ values }, row, out) => out.byte(values[row] === 0 ? 0 : 0xff),
  },
  tinyint: {
    width: 1,
    decode: (bytes, at, _, out) => out.appendNumber(bytes[at]),
    encode: ({ values }, row, out) => out.byte(values[row]),
  },
  smallint: {
    width: 2,
    decode: (bytes, at, _, out) => out.appendNumber(int16At(bytes, at)),
    encode({ values }, row, out) {
      out.byte(values[row] >> 8);
      out.byte(values[row]);
    },
  },
  int: {
    width: 4,
    decode: (bytes, at, _, out) => out.appendNumber(int32At(bytes, at)),
    encode: ({ values }, row, out) => out.int32(values[row]),
  },
  bigint: {
    width: 8,
    decode: (bytes, at, _, out) => out.appendInt64(int32At(bytes, at), int32At(bytes, at + 4)),
    encode({ values }, row, out) {
      out.int32(values[2 * row + 1]);
      out.int32(values[2 * row]);
    },
  },
  float: {
    width: 4,
    decode(bytes, at, _, out) {
      scratch.setInt32(0, int32At(bytes, at));
      out.appendNumber(scratch.getFloat32(0));
    },
    encode({ values }, row, out) {
      out.length = out.reserve(4).writeFloatBE(values[row], out.length);
    },
  },
  double: {
    width: 8,
    decode(bytes, at, _, out) {
      scratch.setInt32(0, int32At(bytes, at));
      scratch.setInt32(4, int32At(bytes, at + 4));
      out.appendNumber(scratch.getFloat64(0));
    },
    encode({ values }, row, out) {
      out.length = out.reserve(8).writeDoubleBE(values[row], out.length);
    },
  },
  date: { width: 8, decode: (bytes, at, _, out) => out.appendNumber(millisAt(bytes, at)), encode: encodeMillis },
  timestamp: {
    width: 8,
    decode: (bytes, at, _, out) => out.appendTimestamp(millisAt(bytes, at), 0),
    encode: encodeMillis,
  },
};

export function widthOf({ kind }: DataType): number | undefined {
  return CODECS[kind]?.width;
}

/** For the types of `TYPES`. The decoder does not check the width. */
export function codecOf({ kind }: DataType): Codec {
  return CODECS[kind] as Codec;
}
