// Decimals, as text. ../values/decimal.ts tells the form, and takes the batch's column if this meets a malformed value.
import { byteAt } from "./bytes";
import { laneAt, lengthOf, rowCount, startOf } from "./lanes";
import { allocateForBatch } from "./memory";

const ZERO: u32 = 0x80;
const POSITIVE_BIAS = 193;
const NEGATIVE_BIAS = 62;
const COMPLEMENT: u32 = 101;
const TERMINATOR: u32 = 102;
const MAX_PAIRS: u32 = 20;

const MINUS = 0x2d;
const POINT = 0x2e;
const DIGIT_0: u32 = 0x30;

const digits = u32(memory.data(2 * MAX_PAIRS));

/** Writes Arrow's offsets, and returns the address of the values, or 0. A negative `precision` sets no bounds. */
export function decodeDecimals(lane: u32, precision: i32, scale: i32, descending: bool, offsets: u32): u32 {
  const first = laneAt(lane);
  const end = first + 8 * rowCount;
  const inversion: u32 = descending ? 0xff : 0;
  let room: u64 = 0;
  for (let slice = first; slice < end; slice += 8) {
    if (lengthOf(slice) > MAX_PAIRS + 2) return 0;
    // A sign, a zero and a point; the digits; and the zeros that the exponent or the scale may add.
    if (lengthOf(slice) > 0) room += 3 + 2 * lengthOf(slice) + abs(pointOf(slice, inversion)) + u64(u32(scale));
  }
  if (room > u64(i32.MAX_VALUE)) return 0;
  const values = allocateForBatch(u32(room));

  let out = values;
  store<u32>(offsets, 0);
  for (let slice = first; slice < end; slice += 8) {
    if (lengthOf(slice) > 0) out = writeDecimal(slice, inversion, precision, scale, out);
    if (out === 0) return 0;
    offsets += 4;
    store<u32>(offsets, out - values);
  }
  return values;
}

@inline
function isZero(slice: u32, inversion: u32): bool {
  return lengthOf(slice) === 1 && (byteAt(startOf(slice)) ^ inversion) === ZERO;
}

/** The digits before the point, counting a leading zero; negative for a small fraction. */
@inline
function pointOf(slice: u32, inversion: u32): i32 {
  const head = i32(byteAt(startOf(slice)) ^ inversion);
  return isZero(slice, inversion) ? 0 : 2 * (head < i32(ZERO) ? NEGATIVE_BIAS - head : head - POSITIVE_BIAS) + 2;
}

/** Returns where its text ends, or 0. */
function writeDecimal(slice: u32, inversion: u32, precision: i32, scale: i32, out: u32): u32 {
  const start = startOf(slice);
  const negative = (byteAt(start) ^ inversion) < ZERO;
  const count = isZero(slice, inversion) ? 0 : readDigits(start + 1, start + lengthOf(slice), inversion, negative);
  if (count < 0) return 0;
  const point = pointOf(slice, inversion);
  const first = i32(count > 0 && byteAt(digits) === 0);
  if (precision >= 0 && (count - point > scale || point - first > precision - scale)) return 0;
  if (negative) store<u8>(out++, MINUS);
  if (point <= first) store<u8>(out++, DIGIT_0);
  for (let i = min(first, point), last = point + max(scale, count - point); i < last; i++) {
    if (i === point) store<u8>(out++, POINT);
    store<u8>(out++, u32(i) < u32(count) ? DIGIT_0 + byteAt(digits + i) : DIGIT_0);
  }
  return out;
}

/** Fills `digits`, and returns their count without trailing zeros, or -1. */
@inline
function readDigits(start: u32, end: u32, inversion: u32, negative: bool): i32 {
  if (negative && (byteAt(end - 1) ^ inversion) === TERMINATOR) end--;
  if (end <= start || end - start > MAX_PAIRS) return -1;
  let count = 0;
  for (let at = start; at < end; at++) {
    const pair = negative ? COMPLEMENT - (byteAt(at) ^ inversion) : (byteAt(at) ^ inversion) - 1;
    if (pair > 99 || (pair === 0 && at === start)) return -1;
    store<u8>(digits + count++, pair / 10);
    store<u8>(digits + count++, pair % 10);
  }
  while (byteAt(digits + count - 1) === 0) count--;
  return count;
}
