// Text and binary types.
import { Fault } from "../kernel/codes";
import { byteAt, copy } from "./bytes";
import { fail } from "./host";
import { laneAt, lengthOf, rowCount, startOf } from "./lanes";
import { allocateForBatch } from "./memory";

const SPACE: u32 = 0x20;

/**
 * Writes Arrow's offsets, and returns the address of the values. For text it returns 0 if a value begins within a
 * character; otherwise each value is UTF-8 if all of them together are, which the host checks.
 */
export function decodeText(lane: u32, isText: bool, padded: bool, descending: bool, offsets: u32): u32 {
  const first = laneAt(lane);
  const end = first + 8 * rowCount;
  let total: u64 = 0;
  for (let slice = first; slice < end; slice += 8) total += lengthOf(slice);
  if (total > u64(u32.MAX_VALUE)) fail(Fault.OutOfMemory);
  const values = allocateForBatch(u32(total));

  const inversion: u32 = descending ? 0xff : 0;
  let size: u32 = 0;
  let beginsWithin: u32 = 0;
  store<u32>(offsets, 0);
  for (let slice = first; slice < end; slice += 8) {
    const start = startOf(slice);
    let length = lengthOf(slice);
    if (padded) while (length > 0 && (byteAt(start + length - 1) ^ inversion) === SPACE) length--;
    // An absent value is copied too, from address 0, since a branch would cost more.
    copy(values + size, start, length);
    beginsWithin |= u32(((byteAt(start) ^ inversion) & 0xc0) === 0x80) & u32(length > 0);
    size += length;
    offsets += 4;
    store<u32>(offsets, size);
  }
  if (descending) for (let at = values; at < values + size; at += 16) v128.store(at, v128.not(v128.load(at)));
  return isText && beginsWithin !== 0 ? 0 : values;
}
