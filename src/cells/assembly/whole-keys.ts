// The encodings that are read by whole keys: NONE and ROW_INDEX_V1, which spell them out, and PREFIX.
import { Fault } from "../kernel/codes";
import { byteAt, copy, uint16At, uint32At } from "./bytes";
import { CELL_SIZE, Cell, cellAt, PUT, setQualifier, setType } from "./cell";
import { afterLength, KEY_OVERHEAD, longLength, markCell, passSequenceId } from "./cell-parts";
import { addRow, Cursor, cellsLimit, hasKeyRoom, isLastRow } from "./cursor";
import { fail } from "./host";

/** These add cells until the block ends, or the table or the key page is full. */
export function decodePlain(cursor: Cursor): void {
  const end = cursor.end;
  while (cursor.at < end && cursor.cellsEnd < cellsLimit(cursor)) {
    const keyLength = uint32At(cursor.at);
    const valueLength = uint32At(cursor.at + 4);
    const key = cursor.at + 8;
    if (u64(key) + keyLength + valueLength > end) fail(Fault.CutShort);
    const cell = addCell(cursor, key, keyLength, key + keyLength, valueLength);
    const at = key + keyLength + valueLength;
    if (cursor.tags === null) finishCell(cursor, cell, at, 0);
    else finishCell(cursor, cell, at + 2, uint16At(at));
  }
}

export function decodePrefix(cursor: Cursor): void {
  const end = cursor.end;
  if (cursor.startsBlock) cursor.lastKeyLength = 0;
  cursor.startsBlock = false;
  while (cursor.at < end && cursor.cellsEnd < cellsLimit(cursor)) {
    const rest = longLength(cursor.at);
    const valueLength = longLength(afterLength);
    const shared = longLength(afterLength);
    const value = afterLength + rest;
    if (shared > cursor.lastKeyLength || value + valueLength > end) fail(Fault.CutShort);
    if (!hasKeyRoom(cursor, shared + rest)) return;
    const key = cursor.keys;
    copy(key, cursor.lastKey, shared);
    copy(key + shared, value - rest, rest);
    cursor.keys += shared + rest;
    cursor.lastKey = key;
    cursor.lastKeyLength = shared + rest;
    const cell = addCell(cursor, key, shared + rest, value, valueLength);
    if (cursor.tags === null) finishCell(cursor, cell, value + valueLength, 0);
    else {
      const tagsLength = longLength(value + valueLength);
      finishCell(cursor, cell, afterLength, tagsLength);
    }
  }
}

@inline
function addCell(cursor: Cursor, key: u32, keyLength: u32, value: u32, valueLength: u32): Cell {
  const rowLength = uint16At(key);
  if (KEY_OVERHEAD + rowLength > keyLength) fail(Fault.CutShort);
  const qualifier = key + 3 + rowLength + byteAt(key + 2 + rowLength);
  const time = key + keyLength - 9;
  if (qualifier > time) fail(Fault.CutShort);
  if (!isLastRow(cursor, key + 2, rowLength)) addRow(cursor, key + 2, rowLength, cursor.cellsEnd);
  const cell = cellAt(cursor.cellsEnd);
  cursor.cellsEnd += CELL_SIZE;
  setQualifier(cell, qualifier, time - qualifier);
  cell.value = value;
  cell.valueLength = valueLength;
  cell.storedTime = load<u64>(time);
  setType(cell, byteAt(time + 8));
  return cell;
}

@inline
function finishCell(cursor: Cursor, cell: Cell, at: u32, tagsLength: u32): void {
  if (tagsLength > 0 || cell.type !== PUT) at = markCell(cursor, cell, at, tagsLength);
  cursor.at = passSequenceId(cell, at, cursor.hasSequenceIds);
  if (cursor.at > cursor.end) fail(Fault.CutShort);
}
