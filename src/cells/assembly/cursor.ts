// One file's place in a scan. Its blocks are decoded a piece at a time, into a table of rows and cells that fits the
// processor's cache. A row may go on in the next piece or block, so the last is carried over, and the merge meets only
// whole rows.
import { Encoding, Fault } from "../kernel/codes";
import { byteAt, compareBytes, uint16At, uint32At } from "./bytes";
import { CELL_SIZE, ROW_SIZE, rowAt } from "./cell";
import { Family } from "./families";
import { fail } from "./host";
import { allocate, allocateCleared, linked, retireList, sizeOf, withRoom } from "./memory";
import { Tags } from "./tags";

const FIRST_CELLS: u32 = 512;
const KEY_PAGE_SIZE: u32 = 16 << 10;
/** MAX_ROW_BYTES of common/limits.ts. */
const MAX_ROW_BYTES: u32 = 256 << 20;
/** The encoding's number, and the size that the cells would have without it. */
const DELTA_HEADER_SIZE: u32 = 6;

@unmanaged
export class Cursor {
  /** The current row. The merge moves it on, up to `windowEnd`. */
  row: u32;
  windowEnd: u32;
  family: Family;
  /** Among equal cells, that of the lowest wins. */
  position: u32;
  /** The merge's place among the cells of the current row. */
  cell: u32;
  rowCellsEnd: u32;
  /** Stands in for that of every cell, unless it is negative. */
  sequenceId: i64;
  /** The first of the scan's ranges that it has not passed. */
  range: u32;

  encoding: Encoding;
  hasSequenceIds: bool;
  /** Null in a file without them. */
  tags: Tags | null;

  block: u32;
  /** What is left of the block's cells. */
  at: u32;
  end: u32;
  startsBlock: bool;
  atLastBlock: bool;
  familyLength: u32;
  /** The whole key of the cell before, for PREFIX. What the other encodings refer to is in the table. */
  lastKey: u32;
  lastKeyLength: u32;

  cells: u32;
  cellsEnd: u32;
  rows: u32;
  rowsEnd: u32;
  /** Rows from here on may have more cells. */
  wholeRowsEnd: u32;

  /** Holds the keys that a block does not spell out. A decoder stops at one that does not fit, and asks for room. */
  keyPage: u32;
  keys: u32;
  keysLimit: u32;
  keyRoomWanted: u32;

  /** The blocks and key pages that it has left, to which the table may still point. */
  spent: u32;
  spentBytes: u32;
}

let suspect: u32 = 0;

/** The position of the file whose block a fault is about. */
export function blockAtFault(): u32 {
  return suspect;
}

export function blame(cursor: Cursor): void {
  suspect = cursor.position;
}

export function newCursor(): Cursor {
  const cursor = changetype<Cursor>(allocateCleared(u32(offsetof<Cursor>())));
  cursor.cells = cursor.cellsEnd = allocate(FIRST_CELLS * CELL_SIZE);
  cursor.rows = allocate((FIRST_CELLS + 1) * ROW_SIZE);
  cursor.row = cursor.windowEnd = cursor.rowsEnd = cursor.wholeRowsEnd = cursor.rows;
  return cursor;
}

/** Takes over an allocation, in which a block's content lies from `start` to `end`. */
export function takeBlock(cursor: Cursor, block: u32, start: u32, end: u32): void {
  blame(cursor);
  spend(cursor, cursor.block);
  cursor.block = block;
  cursor.at = start;
  cursor.end = end;
  cursor.startsBlock = true;
  const tags = cursor.tags;
  if (tags !== null) tags.startBlock();
  const encoding = cursor.encoding;
  if (encoding === Encoding.NONE) return;
  if (end - start < DELTA_HEADER_SIZE || uint16At(start) !== u32(encoding)) fail(Fault.WrongEncoding, encoding);
  if (encoding === Encoding.ROW_INDEX_V1) return dropRowIndex(cursor);
  cursor.at += DELTA_HEADER_SIZE;
  if (encoding !== Encoding.DIFF) return;
  cursor.familyLength = byteAt(cursor.at);
  cursor.at += 1 + cursor.familyLength;
  if (cursor.at > end) fail(Fault.CutShort);
}

/** Plain cells are followed by a row count, an offset for each row, and the length of the cells. */
function dropRowIndex(cursor: Cursor): void {
  cursor.at += 2;
  const length = uint32At(cursor.end - 4);
  const indexSize = i64(cursor.end - cursor.at) - length - 8;
  if (indexSize < 0 || indexSize !== 4 * i64(uint32At(cursor.at + length))) fail(Fault.BadRowIndex);
  cursor.end = cursor.at + length;
}

/** There are no more blocks, so the last row is whole. */
export function endFile(cursor: Cursor): void {
  cursor.atLastBlock = true;
  cursor.wholeRowsEnd = cursor.rowsEnd;
  rowAt(cursor.rowsEnd).firstCell = cursor.cellsEnd;
}

function spend(cursor: Cursor, address: u32): void {
  if (address === 0) return;
  cursor.spent = linked(address, cursor.spent);
  cursor.spentBytes += sizeOf(address);
  if (cursor.spentBytes > MAX_ROW_BYTES) fail(Fault.RowTooLarge, cursor.spentBytes);
}

/** Drops all rows but the last. */
export function carryLastRow(cursor: Cursor): void {
  if (cursor.rowsEnd > cursor.rows + ROW_SIZE) {
    // It began in the last piece, and a piece has one block and one key page: the current ones.
    retireList(cursor.spent);
    cursor.spent = cursor.spentBytes = 0;
    const last = cursor.rowsEnd - ROW_SIZE;
    const size = cursor.cellsEnd - rowAt(last).firstCell;
    memory.copy(cursor.cells, rowAt(last).firstCell, size);
    v128.store(cursor.rows, v128.load(last));
    rowAt(cursor.rows).firstCell = cursor.cells;
    cursor.cellsEnd = cursor.cells + size;
    cursor.rowsEnd = cursor.rows + ROW_SIZE;
  }
  cursor.row = cursor.windowEnd = cursor.wholeRowsEnd = cursor.rows;
}

/** For the next piece, in a table that holds no more than a carried row. */
export function makeRoom(cursor: Cursor): void {
  if (cursor.keyRoomWanted > 0) {
    spend(cursor, cursor.keyPage);
    cursor.keyPage = cursor.keys = allocate(max(cursor.keyRoomWanted, KEY_PAGE_SIZE));
    cursor.keysLimit = cursor.keys + sizeOf(cursor.keyPage);
    cursor.keyRoomWanted = 0;
  }
  const carried = cursor.cellsEnd - cursor.cells;
  if (carried * 2 <= sizeOf(cursor.cells)) return;
  if (carried > MAX_ROW_BYTES) fail(Fault.RowTooLarge, carried);
  cursor.cells = withRoom(cursor.cells, 2 * carried);
  cursor.cellsEnd = cursor.cells + carried;
  cursor.rows = withRoom(cursor.rows, (sizeOf(cursor.cells) / CELL_SIZE + 1) * ROW_SIZE);
  cursor.row = cursor.windowEnd = cursor.wholeRowsEnd = cursor.rows;
  cursor.rowsEnd = cursor.rows + ROW_SIZE;
  rowAt(cursor.rows).firstCell = cursor.cells;
}

/** The table holds a whole number of cells, and has room for a row of each. */
@inline
export function cellsLimit(cursor: Cursor): u32 {
  return cursor.cells + sizeOf(cursor.cells);
}

/** If it has not, the decoder stops before the cell. */
@inline
export function hasKeyRoom(cursor: Cursor, keyLength: u32): bool {
  if (keyLength < cursor.keysLimit - cursor.keys) return true;
  // All of a key is spelt out somewhere in its block, which bounds what a false length can allocate.
  if (keyLength > cursor.end - cursor.block) fail(Fault.CutShort);
  cursor.keyRoomWanted = keyLength + 1;
  return false;
}

@inline
export function addRow(cursor: Cursor, key: u32, keyLength: u32, firstCell: u32): void {
  const row = rowAt(cursor.rowsEnd);
  cursor.rowsEnd += ROW_SIZE;
  row.key = key;
  row.keyLength = keyLength;
  row.firstCell = firstCell;
  row.marked = 0;
}

export function isLastRow(cursor: Cursor, key: u32, keyLength: u32): bool {
  const last = rowAt(cursor.rowsEnd - ROW_SIZE);
  return cursor.rowsEnd > cursor.rows && compareBytes(key, keyLength, last.key, last.keyLength) === 0;
}
