// Values as HBase's `Bytes` class writes them: big-endian, with no flipped sign. An instant is a long of milliseconds.

import { NUMBER_WIDTHS, type NumberKind, type StoredForm } from "../../cells/values/stored-form.js";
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
import type { Encoder } from "../../phoenix/types/codec.js";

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
  /** An empty value is null, as in hbase-spark. */
  readonly form: StoredForm;
  readonly encode: Encoder;
}

function number(kind: NumberKind, encode: Encoder): Codec {
  return { width: NUMBER_WIDTHS[kind], form: { kind, sign: "java" }, encode };
}

const encodeMillis: Encoder = ({ values }, row, out) => {
  out.int32(Math.floor(values[row] / 2 ** 32));
  out.int32(values[row]);
};

const encodeSlice: Encoder = ({ values, offsets }, row, out) => {
  out.slice(values as Uint8Array, offsets[row], offsets[row + 1]);
};

const CODECS: Partial<Record<DataType["kind"], Codec>> = {
  string: { form: { kind: "text" }, encode: encodeSlice },
  binary: { form: { kind: "binary" }, encode: encodeSlice },
  boolean: number("boolean", ({ values }, row, out) => out.byte(values[row] === 0 ? 0 : 0xff)),
  tinyint: number("tinyint", ({ values }, row, out) => out.byte(values[row])),
  smallint: number("smallint", ({ values }, row, out) => {
    out.byte(values[row] >> 8);
    out.byte(values[row]);
  }),
  int: number("int", ({ values }, row, out) => out.int32(values[row])),
  bigint: number("bigint", ({ values }, row, out) => {
    out.int32(values[2 * row + 1]);
    out.int32(values[2 * row]);
  }),
  float: number("float", ({ values }, row, out) => {
    out.length = out.reserve(4).writeFloatBE(values[row], out.length);
  }),
  double: number("double", ({ values }, row, out) => {
    out.length = out.reserve(8).writeDoubleBE(values[row], out.length);
  }),
  date: number("millis", encodeMillis),
  timestamp: number("millis", encodeMillis),
};

export function widthOf({ kind }: DataType): number | undefined {
  return CODECS[kind]?.width;
}

/** For the types of `TYPES`. */
export function codecOf({ kind }: DataType): Codec {
  return CODECS[kind] as Codec;
}
