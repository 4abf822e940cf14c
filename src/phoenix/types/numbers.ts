// The types of fixed width. All are big-endian, and signed ones are biased so that their bytes sort as they do.
// Encoders take values that are not null.

import type { Vector } from "../../columnar/vector.js";
import type { ByteWriter } from "../../common/byte-writer.js";
import type { PhoenixType } from "../table.js";
import { type Encoder, Misfit } from "./codec.js";
import { dataTypeOf, isUnsigned } from "./types.js";

const SIGN = 0x80000000 | 0;
const WORD = 2 ** 32;

const doubles = new Float64Array(1);
const floats = new Float32Array(doubles.buffer);
/** The bits of `floats[0]`; or of `doubles[0]`, low word first. */
const words = new Int32Array(doubles.buffer);

function bias(word: number, unsigned: boolean): number {
  if (!unsigned) return word ^ SIGN;
  if (word < 0) throw new Misfit("it is unsigned");
  return word;
}

function writeWord(word: number, count: number, out: ByteWriter): void {
  const bytes = out.reserve(4);
  const at = out.length;
  bytes[at] = word >> 24;
  bytes[at + 1] = word >> 16;
  bytes[at + 2] = word >> 8;
  bytes[at + 3] = word;
  out.length = at + count;
}

function writeMillis(millis: number, unsigned: boolean, out: ByteWriter): void {
  if (unsigned && millis < 0) throw new Misfit("it holds nothing before 1970");
  writeWord(bias(Math.floor(millis / WORD), unsigned), 4, out);
  writeWord(millis | 0, 4, out);
}

function writeFloat(value: number, unsigned: boolean, out: ByteWriter): void {
  if (unsigned && value < 0) throw new Misfit("it is unsigned");
  floats[0] = value;
  const bits = Number.isNaN(value) ? 0x7fc00000 : words[0];
  writeWord(unsigned ? bits : (bits ^ ((bits >> 31) | SIGN)) + 1, 4, out);
}

function writeDouble(value: number, unsigned: boolean, out: ByteWriter): void {
  if (unsigned && value < 0) throw new Misfit("it is unsigned");
  doubles[0] = value;
  // Java writes one NaN; JavaScript's may have any bits.
  let low = Number.isNaN(value) ? 0 : words[0];
  let high = Number.isNaN(value) ? 0x7ff80000 : words[1];
  if (!unsigned) {
    const flip = high >> 31;
    low = ((low ^ flip) + 1) | 0;
    high = (high ^ (flip | SIGN)) + (low === 0 ? 1 : 0);
  }
  writeWord(high, 4, out);
  writeWord(low, 4, out);
}

function nanosAt({ type, nanos }: Vector, row: number): number {
  return type.kind === "timestamp" ? nanos[row] : 0;
}

export function numberEncoder(type: PhoenixType): Encoder {
  const unsigned = isUnsigned(type);
  switch (dataTypeOf(type).kind) {
    case "boolean":
      return ({ values }, row, out) => out.byte(values[row] === 0 ? 0 : 1);
    case "tinyint":
      return ({ values }, row, out) => writeWord(bias(values[row] << 24, unsigned), 1, out);
    case "smallint":
      return ({ values }, row, out) => writeWord(bias(values[row] << 16, unsigned), 2, out);
    case "int":
      return ({ values }, row, out) => writeWord(bias(values[row], unsigned), 4, out);
    case "bigint":
      return ({ values }, row, out) => {
        writeWord(bias(values[2 * row + 1], unsigned), 4, out);
        writeWord(values[2 * row], 4, out);
      };
    case "float":
      return ({ values }, row, out) => writeFloat(values[row], unsigned, out);
    case "double":
      return ({ values }, row, out) => writeDouble(values[row], unsigned, out);
    default:
      if (type.name.endsWith("TIMESTAMP")) {
        return (vector, row, out) => {
          writeMillis(vector.values[row], unsigned, out);
          writeWord(nanosAt(vector, row), 4, out);
        };
      }
      return (vector, row, out) => {
        if (nanosAt(vector, row) !== 0) throw new Misfit("it keeps only milliseconds");
        writeMillis(vector.values[row], unsigned, out);
      };
  }
}
