// What the block encodings have in common. A key is: row length (2 bytes), row, family length (1), family, qualifier,
// timestamp (8), type (1). The value follows it, then any tags, then any sequence id.
import { Fault } from "../kernel/codes";
import { byteAt, swap64 } from "./bytes";
import { Cell, DELETE_FAMILY, DELETE_VERSION, PUT, ROW_SIZE, rowAt } from "./cell";
import { Cursor } from "./cursor";
import { fail } from "./host";

/** A key's row length, family length, timestamp and type. */
export const KEY_OVERHEAD: u32 = 12;
/** The first byte of a vint above 127 is this, less the number of bytes that follow. */
const VINT_BASE: u32 = 0x90;

/** The position after the length that `longLength` last read. */
export let afterLength: u32 = 0;

/** Seven bits a byte, the lowest first. It is below 2^29, as every block's size is. */
export function longLength(at: u32): u32 {
  let length: u32 = 0;
  for (let shift: u32 = 0; ; shift += 7) {
    const byte = byteAt(at++);
    if (shift === 28 && byte > 1) fail(Fault.CutShort);
    length |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  afterLength = at;
  return length;
}

/** For a cell of the last row that is no put, or has tags, which lie at `at`. Returns the position after them. */
export function markCell(cursor: Cursor, cell: Cell, at: u32, tagsLength: u32): u32 {
  const type = u32(cell.type);
  const isDelete = type >= DELETE_VERSION && type <= DELETE_FAMILY && (type & 1) === 0;
  if (type !== PUT && !isDelete) fail(Fault.UnknownType, type);
  const tags = cursor.tags;
  if (tags !== null && tagsLength > 0) at = tags.read(cell, at, cursor.end, tagsLength);
  if (isDelete || cell.marks !== 0) rowAt(cursor.rowsEnd - ROW_SIZE).marked = 1;
  return at;
}

/** Notes where it is, and returns the position after it. */
@inline
export function passSequenceId(cell: Cell, at: u32, hasSequenceIds: bool): u32 {
  cell.sequenceId = at;
  if (hasSequenceIds) {
    const first = byteAt(at++);
    if (first >= 0x80) {
      if (VINT_BASE - first - 1 >= 8) fail(Fault.NegativeSequenceId);
      at += VINT_BASE - first;
    }
  }
  return at;
}

export function sequenceIdOf(cursor: Cursor, cell: Cell): i64 {
  if (cursor.sequenceId >= 0) return cursor.sequenceId;
  if (!cursor.hasSequenceIds) return 0;
  const first = byteAt(cell.sequenceId);
  return first < 0x80 ? first : swap64(load<u64>(cell.sequenceId, 1)) >> u64(64 - 8 * (VINT_BASE - first));
}
