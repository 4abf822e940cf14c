// PostgreSQL's binary forms of values.

import type { VectorBuilder } from "../../columnar/builder.js";
import { MOST_MILLIS } from "../../columnar/calendar.js";
import type { DataType, DecimalType } from "../../columnar/types.js";
import { ValueError } from "../../common/errors.js";

/** Throws a ValueError whose message is only the reason: the caller knows the column. */
export type Decoder = (bytes: Buffer, start: number, end: number, out: VectorBuilder) => void;

/** PostgreSQL counts from the year 2000. */
const EPOCH_MILLIS = Date.UTC(2000, 0, 1);
const DAY_MILLIS = 86_400_000;
const NEGATIVE = 0x4000;

export function decoderFor(type: DataType): Decoder {
  switch (type.kind) {
    case "boolean":
      return (bytes, at, _, out) => out.appendNumber(bytes[at]);
    case "smallint":
      return (bytes, at, _, out) => out.appendNumber(bytes.readInt16BE(at));
    case "int":
      return (bytes, at, _, out) => out.appendNumber(bytes.readInt32BE(at));
    case "bigint":
      return (bytes, at, _, out) => out.appendInt64(bytes.readInt32BE(at), bytes.readInt32BE(at + 4));
    case "float":
      return (bytes, at, _, out) => out.appendNumber(bytes.readFloatBE(at));
    case "double":
      return (bytes, at, _, out) => out.appendNumber(bytes.readDoubleBE(at));
    case "date":
      return (bytes, at, _, out) => out.appendNumber(checkInstant(EPOCH_MILLIS + bytes.readInt32BE(at) * DAY_MILLIS));
    case "timestamp":
      return decodeTimestamp;
    case "decimal":
      return (bytes, at, _, out) => decodeNumeric(bytes, at, type, out);
    case "array":
      return arrayDecoder(decoderFor(type.element));
    default:
      return (bytes, start, end, out) => out.appendBytes(bytes, start, end);
  }
}

/** A value behind its length, which is -1 for null. Returns where it ends. */
export function decodeField(bytes: Buffer, at: number, decode: Decoder, out: VectorBuilder): number {
  const length = bytes.readInt32BE(at);
  if (length < 0) out.appendNull();
  else decode(bytes, at + 4, at + 4 + length, out);
  return at + 4 + Math.max(length, 0);
}

function checkInstant(millis: number): number {
  if (Math.abs(millis) > MOST_MILLIS) throw new ValueError("is infinite, or beyond the range of a Date");
  return millis;
}

/** Microseconds in 64 bits, divided a word at a time so that none is lost. */
function decodeTimestamp(bytes: Buffer, at: number, _: number, out: VectorBuilder): void {
  const high = bytes.readInt32BE(at);
  const highMillis = Math.floor(high / 1000);
  const rest = (high - highMillis * 1000) * 2 ** 32 + bytes.readUInt32BE(at + 4);
  const millis = highMillis * 2 ** 32 + Math.floor(rest / 1000);
  out.appendTimestamp(checkInstant(EPOCH_MILLIS + millis), (rest % 1000) * 1000);
}

/** A count of base-10000 digits, the weight of the first, a sign and a scale; then the digits. */
function decodeNumeric(bytes: Buffer, at: number, type: DecimalType, out: VectorBuilder): void {
  const count = bytes.readUInt16BE(at);
  const weight = bytes.readInt16BE(at + 2);
  const sign = bytes.readUInt16BE(at + 4);
  if (sign !== 0 && sign !== NEGATIVE) throw new ValueError("is NaN or infinite, which no decimal is");
  const { data } = out;
  if (sign === NEGATIVE) data.byte(0x2d);
  let digits = 0;
  for (let place = Math.max(4 * weight + 3, 0); place >= 0; place--) {
    const digit = digitAt(bytes, at, count, weight, place);
    if (digit > 0 || digits > 0 || place === 0) data.byte(0x30 + digit);
    if (digit > 0 || digits > 0) digits++;
  }
  let scale = type.floating ? Math.max(4 * (count - weight - 1), 0) : type.scale;
  while (type.floating && scale > 0 && digitAt(bytes, at, count, weight, -scale) === 0) scale--;
  if (scale > 0) data.byte(0x2e);
  for (let place = -1; place >= -scale; place--) data.byte(0x30 + digitAt(bytes, at, count, weight, place));
  out.endBytes();
}

const POWERS = [1, 10, 100, 1000];

/** The decimal digit that stands for 10^`place`. */
function digitAt(bytes: Buffer, at: number, count: number, weight: number, place: number): number {
  const group = weight - (place >> 2);
  if (group < 0 || group >= count) return 0;
  return Math.floor(((bytes[at + 8 + 2 * group] << 8) | bytes[at + 9 + 2 * group]) / POWERS[place & 3]) % 10;
}

/** The number of dimensions, a flag and the elements' type; a length and a first index for each dimension; the elements. */
function arrayDecoder(decode: Decoder): Decoder {
  return (bytes, start, end, out) => {
    const dimensions = bytes.readInt32BE(start);
    if (dimensions > 1) throw new ValueError(`is an array of ${dimensions} dimensions`);
    for (let at = start + 12 + 8 * dimensions; at < end; ) at = decodeField(bytes, at, decode, out.children[0]);
    out.endNested();
  };
}
