// Splits the batch's keys, a part at a time. Each function returns false at a key that is in any way unusual, and
// ../split-key.ts then takes the batch.
import { KEY_LANE } from "../kernel/codes";
import { byteAt } from "./bytes";
import { laneAt, lengthOf, rowCount, sliceOf, startOf } from "./lanes";
import { allocateForBatch } from "./memory";

/** A slice for each row, of what is left of its key. */
let rests: u32 = 0;
/** Takes the parts that have no lane. */
let unused: u32 = 0;

export function startKeys(saltSize: u32): void {
  rests = allocateForBatch(8 * rowCount);
  unused = allocateForBatch(8 * rowCount);
  for (let at: u32 = 0, keys = laneAt(KEY_LANE), end = rowCount * 8; at < end; at += 8) {
    const salt = min(saltSize, lengthOf(keys + at));
    store<u64>(rests + at, sliceOf(startOf(keys + at) + salt, lengthOf(keys + at) - salt));
  }
}

/** `width` is 0 where it varies, and then the separator has one byte. */
export function splitPart(lane: i32, width: u32, separator: u32, isLast: bool, required: bool): bool {
  const parts = lane < 0 ? unused : laneAt(lane);
  for (let rest = rests, part = parts, end = rests + 8 * rowCount; rest < end; rest += 8, part += 8) {
    const start = startOf(rest);
    const left = lengthOf(rest);
    let length = width;
    let taken = width;
    if (left === 0) length = taken = 0;
    else if (width > 0) {
      if (width > left) return false;
    } else if (isLast) {
      length = taken = left;
      if (separator === 0xff && byteAt(start + --length) !== 0xff) return false;
    } else {
      // A null is a bare 00, even where values end in FF.
      length = byteAt(start) === 0 ? 0 : distanceTo(separator, start, left);
      taken = min(length + 1, left);
    }
    if (length === 0 && required) return false;
    store<u64>(part, sliceOf(start, length));
    store<u64>(rest, sliceOf(start + taken, left - taken));
  }
  return true;
}

@inline
function distanceTo(byte: u32, start: u32, length: u32): u32 {
  let at: u32 = 0;
  do {
    const found = i8x16.bitmask(i8x16.eq(v128.load(start + at), i8x16.splat(i8(byte))));
    if (found !== 0) return min(at + ctz(found), length);
    at += 16;
  } while (at < length);
  return length;
}

export function keysAreUsedUp(): bool {
  let left: u32 = 0;
  for (let rest = rests, end = rests + 8 * rowCount; rest < end; rest += 8) left |= lengthOf(rest);
  return left === 0;
}
