// The types of fixed width, from ascending bytes.
import type { VectorBuilder } from "../../columnar/builder.js";
import { int16At, int32At } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { Decoder, StoredForm } from "./stored-form.js";

type Sign = StoredForm["sign"];

const SIGN = 0x80000000 | 0;
const WORD = 2 ** 32;
const MAX_MILLIS = 8.64e15;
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
function unbias(word: number, sign: Sign): number {
  if (sign === "biased") return word ^ SIGN;
  if (sign === "unsigned" && word < 0) throw new CorruptDataError("it is negative");
  return word;
}

function millisAt(bytes: Uint8Array, at: number, sign: Sign): number {
  const millis = unbias(int32At(bytes, at), sign) * WORD + (int32At(bytes, at + 4) >>> 0);
  if (Math.abs(millis) > MAX_MILLIS) throw new CorruptDataError("it lies outside the years that a Date can hold");
  return millis;
}

function floatAt(bytes: Uint8Array, at: number, sign: Sign): number {
  const bits = (int32At(bytes, at) - 1) | 0;
  words[0] = sign === "biased" ? bits ^ ((~bits >> 31) | SIGN) : int32At(bytes, at);
  if (sign === "unsigned" && floats[0] < 0) throw new CorruptDataError("it is negative");
  return floats[0];
}

function doubleAt(bytes: Uint8Array, at: number, sign: Sign): number {
  let high = int32At(bytes, at);
  let low = int32At(bytes, at + 4);
  if (sign === "biased") {
    if (low === 0) high = (high - 1) | 0;
    const flip = ~high >> 31;
    low = (low - 1) ^ flip;
    high ^= flip | SIGN;
  }
  words[0] = low;
  words[1] = high;
  if (sign === "unsigned" && doubles[0] < 0) throw new CorruptDataError("it is negative");
  return doubles[0];
}

function appendTimestamp(bytes: Uint8Array, at: number, sign: Sign, out: VectorBuilder): void {
  const millis = millisAt(bytes, at, sign);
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
export function numberDecoder({ kind, sign }: StoredForm): Decoder {
  switch (kind) {
    case "boolean":
      return (bytes, start, end, out) => {
        if (end - start !== 1) appendEmpty(end - start, 1, out);
        else out.appendNumber(bytes[start] === 0 ? 0 : 1);
      };
    case "tinyint":
      return (bytes, start, end, out) => {
        if (end - start !== 1) appendEmpty(end - start, 1, out);
        else out.appendNumber(unbias(bytes[start] << 24, sign) >> 24);
      };
    case "smallint":
      return (bytes, start, end, out) => {
        if (end - start !== 2) appendEmpty(end - start, 2, out);
        else out.appendNumber(unbias(int16At(bytes, start) << 16, sign) >> 16);
      };
    case "int":
      return (bytes, start, end, out) => {
        if (end - start !== 4) appendEmpty(end - start, 4, out);
        else out.appendNumber(unbias(int32At(bytes, start), sign));
      };
    case "bigint":
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendInt64(unbias(int32At(bytes, start), sign), int32At(bytes, start + 4));
      };
    case "float":
      return (bytes, start, end, out) => {
        if (end - start !== 4) appendEmpty(end - start, 4, out);
        else out.appendNumber(floatAt(bytes, start, sign));
      };
    case "double":
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendNumber(doubleAt(bytes, start, sign));
      };
    case "timestamp":
      return (bytes, start, end, out) => {
        if (end - start !== 12) appendEmpty(end - start, 12, out);
        else appendTimestamp(bytes, start, sign, out);
      };
    default:
      return (bytes, start, end, out) => {
        if (end - start !== 8) appendEmpty(end - start, 8, out);
        else out.appendNumber(millisAt(bytes, start, sign));
      };
  }
}
