// Single-cell storage as Phoenix has written it since 4.14. ../values/packed.ts tells the form, and takes a batch in
// which these functions meet any other, or damage.
import { byteAt, uint16At, uint32At } from "./bytes";
import { laneAt, lengthOf, rowCount, sliceOf, startOf } from "./lanes";

const TRAILER_SIZE: u32 = 9;
const VERSION: u32 = 3;

export function checkPacked(lane: u32, maxSlots: u32): bool {
  for (let cell = laneAt(lane), last = cell + 8 * rowCount; cell < last; cell += 8) {
    if (startOf(cell) === 0) continue;
    if (lengthOf(cell) < TRAILER_SIZE) return false;
    const trailer = startOf(cell) + lengthOf(cell) - TRAILER_SIZE;
    const count = i64(i32(uint32At(trailer + 4)));
    const size = i64(uint32At(trailer)) + (count < 0 ? -4 * count : 2 * count) + TRAILER_SIZE;
    if (byteAt(trailer + 8) !== VERSION || size !== i64(lengthOf(cell)) || abs(count) > i64(maxSlots)) return false;
  }
  return true;
}

/** From cells that have passed `checkPacked`. */
export function unpackSlot(lane: u32, slot: u32, target: u32): bool {
  for (let cell = laneAt(lane), out = laneAt(target), last = cell + 8 * rowCount; cell < last; cell += 8, out += 8) {
    if (startOf(cell) === 0) continue;
    const trailer = startOf(cell) + lengthOf(cell) - TRAILER_SIZE;
    const valuesSize = uint32At(trailer);
    const count = i32(uint32At(trailer + 4));
    if (slot >= u32(abs(count))) continue;
    const offsets = startOf(cell) + valuesSize;
    const start = offsetOf(offsets, slot, count < 0);
    if (start < 0) continue;
    const end = slot + 1 === u32(abs(count)) ? valuesSize : u32(abs(offsetOf(offsets, slot + 1, count < 0)));
    if (u32(start) > end || end > valuesSize) return false;
    store<u64>(out, sliceOf(startOf(cell) + start, end - start));
  }
  return true;
}

@inline
function offsetOf(offsets: u32, slot: u32, wide: bool): i32 {
  return wide ? i32(uint32At(offsets + 4 * slot)) : i32(i16(uint16At(offsets + 2 * slot)));
}
