// The rows of a batch, before they are decoded. A lane has a slice for each row: the address and the length of one
// key part or value, in one word. Both are 0 where the row lacks it.
import { KEY_LANE } from "../kernel/codes";
import { Cell, copyCell, qualifierOf, valueSlice } from "./cell";
import { allocate, allocateCleared, allocateForBatch, free, withRoom } from "./memory";

/** Room grows as it is used up, so that a look-up pays for little. */
const FIRST_ROWS: u32 = 32;
/** Keeps the lanes' slices of one row in different sets of the processor's cache. */
const SKEW: u32 = 64;

/** What the cells of a row show: that it exists; and that it has a cell which is listed and not incidental. */
export const HAS_CELL: u32 = 1;
export const HAS_SUBSTANCE: u32 = 2;

/** A selected cell that the layout does not list. */
@unmanaged
class Unlisted extends Cell {
  row: u32;
  family: u32;
}

const UNLISTED_SIZE = u32(offsetof<Unlisted>());
const described = u32(memory.data(32, 8));

export let rowCount: u32 = 0;
/** From one lane to the next. */
export let laneSize: u32 = 0;
let lanes: u32 = 0;
let laneCount: u32 = 0;
let capacity: u32 = 0;
let unlisted: u32 = 0;
let unlistedEnd: u32 = 0;
/** A count, then the rows without substance. */
let hollow: u32 = 0;

@inline
export function sliceOf(start: u32, length: u32): u64 {
  return u64(start) | (u64(length) << 32);
}

@inline
export function startOf(slice: u32): u32 {
  return load<u32>(slice);
}

@inline
export function lengthOf(slice: u32): u32 {
  return load<u32>(slice, 4);
}

export function laneAt(lane: u32): u32 {
  return lanes + lane * laneSize;
}

/** Where the first lane has the row that is being filled. */
@inline
export function openSlices(): u32 {
  return lanes + 8 * rowCount;
}

export function rowsInBatch(): u32 {
  return rowCount;
}

export function hollowRows(): u32 {
  return hollow;
}

export function openLanes(count: u32): void {
  laneCount = count;
  rowCount = unlistedEnd = 0;
  setCapacity(FIRST_ROWS);
  unlisted = allocate(UNLISTED_SIZE);
  hollow = allocateCleared(4);
}

export function clearLanes(): void {
  for (let lane: u32 = KEY_LANE + 1; lane < laneCount; lane++) memory.fill(laneAt(lane), 0, 8 * rowCount);
  rowCount = unlistedEnd = 0;
  store<u32>(hollow, 0);
}

function setCapacity(rows: u32): void {
  capacity = rows;
  laneSize = 8 * rows + SKEW;
  lanes = allocateCleared(u32(min(u64(laneCount) * laneSize, u32.MAX_VALUE)));
}

function growLanes(): void {
  const old = lanes;
  const oldSize = laneSize;
  setCapacity(2 * capacity);
  for (let lane: u32 = 0; lane < laneCount; lane++) memory.copy(laneAt(lane), old + lane * oldSize, 8 * rowCount);
  free(old);
}

/** A row without a cell has left nothing in the lanes, and is no row. */
@inline
export function endRow(key: u32, keyLength: u32, shown: u32): void {
  if (shown === 0) return;
  if ((shown & HAS_SUBSTANCE) === 0) noteHollowRow();
  store<u64>(openSlices(), sliceOf(key, keyLength));
  if (++rowCount === capacity) growLanes();
}

function noteHollowRow(): void {
  const count = load<u32>(hollow) + 1;
  hollow = withRoom(hollow, 4 * count + 4);
  store<u32>(hollow, count);
  store<u32>(hollow + 4 * count, rowCount);
}

export function noteUnlisted(cell: u32, family: u32): void {
  unlisted = withRoom(unlisted, unlistedEnd + UNLISTED_SIZE);
  const entry = changetype<Unlisted>(unlisted + unlistedEnd);
  copyCell(unlisted + unlistedEnd, cell);
  entry.row = rowCount;
  entry.family = family;
  unlistedEnd += UNLISTED_SIZE;
}

export function unlistedCount(): u32 {
  return unlistedEnd / UNLISTED_SIZE;
}

/** The address of its row, its family, the slices of its qualifier and its value, and its timestamp as stored. */
export function unlistedCell(index: u32): u32 {
  const entry = changetype<Unlisted>(unlisted + index * UNLISTED_SIZE);
  store<u32>(described, entry.row);
  store<u32>(described, entry.family, 4);
  store<u64>(described, sliceOf(qualifierOf(entry), entry.qualifierLength), 8);
  store<u64>(described, valueSlice(entry), 16);
  store<u64>(described, entry.storedTime, 24);
  return described;
}

export function fillAbsent(lane: u32, start: u32, length: u32): void {
  for (let slice = laneAt(lane), end = slice + 8 * rowCount; slice < end; slice += 8) {
    if (startOf(slice) === 0) store<u64>(slice, sliceOf(start, length));
  }
}

/** Returns Arrow's bitmap of the slices that are not empty, or 0 if none is. */
export function markNulls(lane: u32): u32 {
  const bitmap = allocateForBatch((rowCount + 7) >> 3);
  let all: u32 = 0xff;
  for (let row: u32 = 0, slice = laneAt(lane); row < rowCount; row += 8, slice += 64) {
    const beyond: u32 = rowCount - row < 8 ? 0xff << (rowCount - row) : 0;
    const present = (presentOfFour(slice) | (presentOfFour(slice + 32) << 4) | beyond) & 0xff;
    store<u8>(bitmap + (row >> 3), present);
    all &= present;
  }
  return all === 0xff ? 0 : bitmap;
}

@inline
function presentOfFour(slice: u32): u32 {
  const lengths = i32x4.shuffle(v128.load(slice), v128.load(slice, 16), 1, 3, 5, 7);
  return i32x4.bitmask(i32x4.gt_s(lengths, i32x4.splat(0)));
}
