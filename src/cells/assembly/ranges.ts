// The key ranges of a scan, which are sorted and do not overlap.
import { compareBytes } from "./bytes";
import { ROW_SIZE, rowAt } from "./cell";
import { Cursor } from "./cursor";
import { allocate, withRoom } from "./memory";

/** An empty stop is the end of the table. */
@unmanaged
class Range {
  start: u32;
  startLength: u32;
  stop: u32;
  stopLength: u32;
}

const RANGE_SIZE = u32(offsetof<Range>());

let ranges: u32 = 0;
let rangeCount: u32 = 0;

export function forgetRanges(): void {
  ranges = allocate(RANGE_SIZE);
  rangeCount = 0;
}

/** The stop follows the start. */
export function addRange(start: u32, startLength: u32, stopLength: u32): void {
  ranges = withRoom(ranges, (rangeCount + 1) * RANGE_SIZE);
  const range = changetype<Range>(ranges + rangeCount++ * RANGE_SIZE);
  range.start = start;
  range.startLength = startLength;
  range.stop = start + startLength;
  range.stopLength = stopLength;
}

export function isPastRanges(cursor: Cursor): bool {
  return cursor.range === rangeCount;
}

/** Moves to the next whole rows of the cursor's table that lie in a range, and tells whether there are any. */
export function findWindow(cursor: Cursor): bool {
  for (; cursor.range < rangeCount; cursor.range++) {
    const range = changetype<Range>(ranges + cursor.range * RANGE_SIZE);
    cursor.row = cursor.windowEnd = firstRowFrom(cursor, range.start, range.startLength);
    if (cursor.row === cursor.wholeRowsEnd) return false;
    cursor.windowEnd = range.stopLength === 0 ? cursor.wholeRowsEnd : firstRowFrom(cursor, range.stop, range.stopLength);
    if (cursor.row < cursor.windowEnd) return true;
  }
  return false;
}

/** The first whole row, from the current one on, that is not below a key. */
function firstRowFrom(cursor: Cursor, key: u32, keyLength: u32): u32 {
  let low = cursor.row;
  for (let high = cursor.wholeRowsEnd; low < high; ) {
    const middle = low + ((high - low) / (2 * ROW_SIZE)) * ROW_SIZE;
    if (compareBytes(rowAt(middle).key, rowAt(middle).keyLength, key, keyLength) < 0) low = middle + ROW_SIZE;
    else high = middle;
  }
  return low;
}
