// What the block encodings have in common.

import { CELL_TYPES, type CellTable, LAYOUT, timestampOf } from "../../cells/cell-table.js";
import { Malformed } from "../../common/malformed.js";
import type { TagReader } from "./tags.js";

const { TYPE, MARKS, ROW_SIZE, PLAIN } = LAYOUT;
const { PUT, DELETE_VERSION, DELETE_FAMILY_VERSION, DELETE_COLUMN, DELETE_FAMILY } = CELL_TYPES;

export const CUT_SHORT = "a cell in the data block is cut short";

export function unknownType(type: number): Malformed {
  return new Malformed(`a cell has the unknown type ${type}`);
}

/** For a cell of the last row that has tags, which lie at `start`, or is no put. Returns the position after the tags. */
export function markCell(
  table: CellTable,
  cell: number,
  tags: TagReader,
  block: Buffer,
  start: number,
  tagsLength: number,
): number {
  const { cells, rows, rowsEnd } = table;
  let at = start;
  const type = cells[cell + TYPE];
  const isDelete =
    type === DELETE_COLUMN || type === DELETE_FAMILY || type === DELETE_VERSION || type === DELETE_FAMILY_VERSION;
  if (type !== PUT && !isDelete) throw unknownType(type);
  if (tagsLength > 0) {
    at = tags.read(block, at, tagsLength, timestampOf(cells, cell));
    cells[cell + MARKS] = tags.marks;
  }
  if (isDelete || cells[cell + MARKS] !== 0) rows[rowsEnd - ROW_SIZE + PLAIN] = 0;
  return at;
}

/** Seven bits a byte, the lowest first. It is below 2^29, as every block's size is. */
export function lengthAt(block: Buffer, start: number): number {
  let value = 0;
  for (let at = start, shift = 0; shift <= 28 && at < block.length; shift += 7) {
    const byte = block[at++];
    if (shift === 28 && byte > 1) break;
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  throw new Malformed(CUT_SHORT);
}

export function lengthSize(block: Buffer, start: number): number {
  let at = start;
  while (block[at] >= 0x80) at++;
  return at + 1 - start;
}
