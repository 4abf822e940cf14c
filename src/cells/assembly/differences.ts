// DIFF, and FAST_DIFF, which is Phoenix's default. Both leave out what a key shares with the one before it. They differ
// in their flags and timestamps, and in where the family is: DIFF has it before the cells, FAST_DIFF in the first key.
import { Fault } from "../kernel/codes";
import { byteAt, completed, copy, firstBytes, swap64, uint16At } from "./bytes";
import { CELL_SIZE, cellAt, HEAD_SIZE, PUT, qualifierOf, ROW_SIZE, rowAt, setQualifier, setType } from "./cell";
import { afterLength, KEY_OVERHEAD, longLength, markCell, passSequenceId } from "./cell-parts";
import { addRow, Cursor, cellsLimit, hasKeyRoom, isLastRow } from "./cursor";
import { fail } from "./host";

const DIFF_SAME_KEY_LENGTH: u32 = 0x01;
const DIFF_SAME_VALUE_LENGTH: u32 = 0x02;
const DIFF_SAME_TYPE: u32 = 0x04;
const DIFF_TIME_IS_DIFFERENCE: u32 = 0x08;
const DIFF_TIME_IS_NEGATIVE: u32 = 0x80;

const FAST_SHARED_TIME_BYTES: u32 = 0x07;
const FAST_SAME_KEY_LENGTH: u32 = 0x08;
const FAST_SAME_VALUE_LENGTH: u32 = 0x10;
const FAST_SAME_TYPE: u32 = 0x20;
const FAST_SAME_VALUE: u32 = 0x40;

/** The row length and the family length, which precede a qualifier besides the row and the family. */
const LENGTHS_SIZE: u32 = 3;
const TIME_AND_TYPE_SIZE: u32 = KEY_OVERHEAD - LENGTHS_SIZE;
/** Stands for the place of the qualifier before a block's first key, which therefore starts a row. */
const NO_KEY: u32 = 1 << 30;

export function decodeFastDiff(cursor: Cursor): void {
  decode(cursor, true);
}

export function decodeDiff(cursor: Cursor): void {
  decode(cursor, false);
}

/** Adds cells until the block ends, or the table or the key page is full. */
@inline
function decode(cursor: Cursor, fast: bool): void {
  const end = cursor.end;
  const limit = cellsLimit(cursor);
  let at = cursor.at;
  let next = cursor.cellsEnd;
  // Of the cell before.
  let qualifierAt = NO_KEY;
  let keyLength: u32 = 0;
  let value = at;
  let valueLength: u32 = 0;
  let storedTime: u64 = 0;
  let type: u32 = 0;
  if (!cursor.startsBlock) {
    const before = cellAt(next - CELL_SIZE);
    qualifierAt = LENGTHS_SIZE + rowAt(cursor.rowsEnd - ROW_SIZE).keyLength + cursor.familyLength;
    keyLength = qualifierAt + before.qualifierLength + TIME_AND_TYPE_SIZE;
    value = before.value;
    valueLength = before.valueLength;
    storedTime = before.storedTime;
    type = before.type;
  }

  while (at < end) {
    if (next === limit) break;
    const start = at;
    const flags = byteAt(at++);
    if ((flags & (fast ? FAST_SAME_KEY_LENGTH : DIFF_SAME_KEY_LENGTH)) === 0) {
      keyLength = byteAt(at++);
      if (keyLength >= 0x80) {
        keyLength = longLength(at - 1);
        at = afterLength;
      }
    }
    if ((flags & (fast ? FAST_SAME_VALUE_LENGTH : DIFF_SAME_VALUE_LENGTH)) === 0) {
      valueLength = byteAt(at++);
      if (valueLength >= 0x80) {
        valueLength = longLength(at - 1);
        at = afterLength;
      }
    }
    let shared = byteAt(at++);
    if (shared >= 0x80) {
      shared = longLength(at - 1);
      at = afterLength;
    }

    // From here on, `shared` is of the qualifier alone.
    if (shared >= qualifierAt) shared -= qualifierAt;
    else {
      if (qualifierAt === NO_KEY) at = readFirstRow(cursor, at, shared, next, fast);
      else if (hasKeyRoom(cursor, keyLength)) at = readRow(cursor, at, shared, keyLength, next);
      else {
        at = start;
        break;
      }
      qualifierAt = LENGTHS_SIZE + rowAt(cursor.rowsEnd - ROW_SIZE).keyLength + cursor.familyLength;
      shared = 0;
    }

    const cell = cellAt(next);
    const length = keyLength - qualifierAt - TIME_AND_TYPE_SIZE;
    if (length <= HEAD_SIZE) {
      if (shared > length) fail(Fault.CutShort);
      // With nothing shared, what lies before the first cell is read and not used.
      cell.head = completed(cellAt(next - CELL_SIZE).head, shared, at) & firstBytes(length);
      cell.qualifierLength = length;
    } else {
      if (shared > 0 && !hasKeyRoom(cursor, keyLength)) {
        at = start;
        break;
      }
      readLongQualifier(cursor, at, shared, length, next);
    }
    at += length - shared;

    if (fast) {
      const sharedBytes = flags & FAST_SHARED_TIME_BYTES;
      storedTime = completed(storedTime, sharedBytes, at);
      at += 8 - sharedBytes;
    } else {
      // Little-endian, in as few bytes as it needs.
      const size = 1 + ((flags >> 4) & 7);
      const stored = load<u64>(at) & firstBytes(size);
      const signed = flags & DIFF_TIME_IS_NEGATIVE ? 0 - stored : stored;
      storedTime = swap64(flags & DIFF_TIME_IS_DIFFERENCE ? swap64(storedTime) - signed : signed);
      at += size;
    }
    if ((flags & (fast ? FAST_SAME_TYPE : DIFF_SAME_TYPE)) === 0) type = byteAt(at++);
    if (!fast || (flags & FAST_SAME_VALUE) === 0) {
      value = at;
      at += valueLength;
    } else if (value + valueLength > end) fail(Fault.CutShort);
    if (at > end) fail(Fault.CutShort);

    cell.value = value;
    cell.valueLength = valueLength;
    cell.storedTime = storedTime;
    setType(cell, type);
    if (cursor.tags === null) {
      if (type !== PUT) markCell(cursor, cell, at, 0);
    } else if (type === PUT && byteAt(at) === 0) at++;
    else {
      const tagsLength = longLength(at);
      at = markCell(cursor, cell, afterLength, tagsLength);
    }
    at = passSequenceId(cell, at, cursor.hasSequenceIds);
    next += CELL_SIZE;
  }
  if (at > end) fail(Fault.CutShort);
  cursor.at = at;
  cursor.cellsEnd = next;
  cursor.startsBlock = qualifierAt === NO_KEY;
}

/** These two add a row, and return the position after what its first key has before the qualifier. */
@inline
function readRow(cursor: Cursor, at: u32, shared: u32, keyLength: u32, firstCell: u32): u32 {
  const before = rowAt(cursor.rowsEnd - ROW_SIZE);
  let length = before.keyLength;
  if (shared >= 2) shared -= 2;
  else {
    length = shared === 0 ? uint16At(at) : (length & 0xff00) | byteAt(at);
    at += 2 - shared;
    shared = 0;
  }
  const rest = length - shared;
  if (shared > length || length > keyLength || at + rest > cursor.end) fail(Fault.CutShort);
  const key = cursor.keys;
  copy(key, before.key, shared);
  copy(key + shared, at, rest);
  cursor.keys = key + length;
  addRow(cursor, key, length, firstCell);
  return at + rest;
}

function readFirstRow(cursor: Cursor, at: u32, shared: u32, firstCell: u32, fast: bool): u32 {
  const length = uint16At(at);
  const key = at + 2;
  at = key + length;
  if (shared > 0 || at > cursor.end) fail(Fault.CutShort);
  if (!isLastRow(cursor, key, length)) addRow(cursor, key, length, firstCell);
  if (fast) {
    cursor.familyLength = byteAt(at);
    at += 1 + cursor.familyLength;
  }
  if (at > cursor.end) fail(Fault.CutShort);
  return at;
}

function readLongQualifier(cursor: Cursor, at: u32, shared: u32, length: u32, cell: u32): void {
  const before = cellAt(cell - CELL_SIZE);
  const rest = length - shared;
  if (i32(length) < 0 || shared > length || at + rest > cursor.end) fail(Fault.CutShort);
  if (shared === 0) return setQualifier(cellAt(cell), at, length);
  if (shared > before.qualifierLength) fail(Fault.CutShort);
  const qualifier = cursor.keys;
  copy(qualifier, qualifierOf(before), shared);
  copy(qualifier + shared, at, rest);
  cursor.keys = qualifier + length;
  setQualifier(cellAt(cell), qualifier, length);
}
