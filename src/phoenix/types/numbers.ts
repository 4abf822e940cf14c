// The types of fixed width. All are big-endian, and signed ones are biased so that their bytes sort as they do.
// Decoders take ascending bytes; encoders take values that are not null.

import type { VectorBuilder } from "../../columnar/builder.js";
import type { Vector } from "../../columnar/vector.js";
import type { ByteWriter } from "../../common/byte-writer.js";
import { int16At, int32At } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { PhoenixType } from "../table.js";
import { type Decoder, type Encoder, Misfit } from "./codec.js";
import { dataTypeOf, isUnsigned } from "./types.js";

const SIGN = 0x80000000 | 0;
const WORD = 2 ** 32;
export const MAX_MILLIS = 8.64e15;
const NANOS_PER_MILLI = 1e6;

const doubles = new Float64Array(1);
const floats = new Float32Array(doubles.buffer);
/** The bits of `floats[0]`; or of `doubles[0]`, low word first. */
const words = new Int32Array(doubles.buffer);

/** For a slice of the wrong width: an empty one is a null, and any other an error. */
function appendEmpty(length: number, width: number, out: VectorBuilder): void {
  if (length !== 0) throw new CorruptDataError(`it has ${length} bytes, not ${width}`);
  out.appendNull();
}

/** Takes the bias off a value's leading word, or checks that an unsigned one is not negative. */
function unbias(word: number, unsigned: boolean): number {
  if (!unsigned) return word ^ SIGN;
  if (word < 0) throw new CorruptDataError("it is negative");
  return word;
}

function millisAt(bytes: Uint8Array, at: number, unsigned: boolean): number {
  const millis = unbias(int32At(bytes, at), unsigned) * WORD + (int32At(bytes, at + 4) >>> 0);
  if (Math.abs(millis) > MAX_MILLIS) throw new CorruptDataError("it lies outside the years that a Date can hold");
  return millis;
}

function floatAt(bytes: Uint8Array, at: number, unsigned: boolean): number {
  const bits = unsigned ? int32At(bytes, at) : (int32At(bytes, at) - 1) | 0;
  words[0] = unsigned ? bits : bits ^ ((~bits >> 31) | SIGN);
  if (unsigned && floats[0] < 0) throw new CorruptDataError("it is negative");
  return floats[0];
}

function doubleAt(bytes: Uint8Array, at: number, unsigned: boolean): number {
  let high = int32At(bytes, at);
  let low = int32At(bytes, at + 4);
  if (!unsigned) {
    if (low === 0) high = (high - 1) | 0;
    const flip = ~high >> 31;
    low = (low - 1) ^ flip;
    high ^= flip | SIGN;
  }
  words[0] = low;
  words[1] = high;
  if (unsigned && doubles[0] < 0) throw new CorruptDataError("it is negative");
  return doubles[0];
}

function appendTimestamp(bytes: Uint8Array, at: number, unsigned: boolean, out: VectorBuilder): void {
  const millis = millisAt(bytes, at, unsigned);
  const nanos = int32At(bytes, at + 8);
  if (nanos < 0 || nanos >= 1e9) throw new CorruptDataError(`it has ${nanos >>> 0} nanoseconds`);
  if (nanos < NANOS_PER_MILLI) out.appendTimestamp(millis, nanos);
  else {
    // Old writers stored the whole fraction of the second here.
    const second = Math.floor(millis / 1000) * 1000;
    out.appendTimestamp(second + Math.floor(nanos / NANOS_PER_MILLI), nanos % NANOS_PER_MILLI);
  }
}

/** Each type has a function of its own, so that V8 compiles each for one layout of vector. */
export function numberDecoder(type: PhoenixType): Decoder {
  const unsigned = isUnsigned(type);
  switch (dataTypeOf(type).kind) {
    case "boolean":
      return (bytes, start, end, out) => {
        if (end - start !== 1) appendEmpty(end - start, 1, out);
        else out.appendNumber(bytes[start] === 0 ? 0 : 1);
      };
    case "tinyint":
      return (bytes, start, end, out) => {
        if (end - start !== 1) appendEmpty(end - start, 1, out);
        else out.appendNumber(unbias(bytes[start] << 24, unsigned) >> 24);
      };
    case "smallint":
      return (bytes, start, end, out) => {
        if (end - start !== 2) appendEmpty(end - start, 2, out);
        else out.appendNumber(unbias(int16At(bytes, start) << 16, unsigned) >> 16);
      };
    case "int":
      return (bytes, start, end, out) => {
        if (end - start !== 4) appendEmpty(end - start, 4, out);
        else out.appendNumber(unbias(int32At(bytes, start), unsigned));
      };
    case "bigint":
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendInt64(unbias(int32At(bytes, start), unsigned), int32At(bytes, start + 4));
      };
    case "float":
      return (bytes, start, end, out) => {
        if (end - start !== 4) appendEmpty(end - start, 4, out);
        else out.appendNumber(floatAt(bytes, start, unsigned));
      };
    case "double":
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendNumber(doubleAt(bytes, start, unsigned));
      };
    default:
      if (type.name.endsWith("TIMESTAMP")) {
        return (bytes, start, end, out) => {
          if (end - start !== 12) appendEmpty(end - start, 12, out);
          else appendTimestamp(bytes, start, unsigned, out);
        };
      }
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendNumber(millisAt(bytes, start, unsigned));
      };
  }
}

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
