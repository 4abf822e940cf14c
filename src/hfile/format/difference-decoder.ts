import { CUT_SHORT, lengthAt, lengthSize, markCell } from "./cell-parts.js";
import { CELL_TYPES, type CellTable, LAYOUT } from "./cell-table.js";
import type { CellFormat } from "./file-info.js";
import { Malformed } from "./malformed.js";
import type { TagReader } from "./tags.js";

const { CELL_SHIFT, CELL_SIZE, QUALIFIER_START, QUALIFIER_END, VALUE_START, VALUE_END } = LAYOUT;
const { TIME_HIGH, TIME_LOW, TYPE, MARKS, KEY_START } = LAYOUT;
const { PUT } = CELL_TYPES;

const DIFF_SAME_KEY_LENGTH = 0x01;
const DIFF_SAME_VALUE_LENGTH = 0x02;
const DIFF_SAME_TYPE = 0x04;
const DIFF_TIME_IS_DIFFERENCE = 0x08;
const DIFF_TIME_IS_NEGATIVE = 0x80;

const FAST_SHARED_TIME_BYTES = 0x07;
const FAST_SAME_KEY_LENGTH = 0x08;
const FAST_SAME_VALUE_LENGTH = 0x10;
const FAST_SAME_TYPE = 0x20;
const FAST_SAME_VALUE = 0x40;

/** What a key may hold that is not stored with it. */
const MAX_FAMILY_AND_TIME = 256 + 9;
/** The first byte of a vint above 127 is this, less the number of bytes that follow. */
const SEQUENCE_ID_BASE = 0x90;

/** A key's row length, family length, timestamp and type. */
const KEY_OVERHEAD = 12;

/**
 * DIFF and FAST_DIFF, which is Phoenix's default. They differ in their flags and timestamps, and in where the family
 * is: DIFF has it before the cells, FAST_DIFF in the first key. This is one long loop over local variables, since
 * calls and fields take half of its time.
 */
export function decodeDifferences(
  block: Buffer,
  start: number,
  format: CellFormat,
  table: CellTable,
  tags: TagReader,
): void {
  const { hasTags, hasSequenceIds } = format;
  const fast = format.encoding === "FAST_DIFF";
  const end = block.length;
  const sameKeyLength = fast ? FAST_SAME_KEY_LENGTH : DIFF_SAME_KEY_LENGTH;
  const sameValueLength = fast ? FAST_SAME_VALUE_LENGTH : DIFF_SAME_VALUE_LENGTH;
  const sameType = fast ? FAST_SAME_TYPE : DIFF_SAME_TYPE;
  const sameValue = fast ? FAST_SAME_VALUE : 0;
  let at = start;
  let familyLength = fast ? 0 : block[at] | 0;
  if (!fast) at += 1 + familyLength;
  if (at > end) throw new Malformed(CUT_SHORT);

  let { keys, keysEnd, cells, cellsEnd, sequenceIds } = table;
  let keyLength = 0;
  let rowStart = 0;
  let rowLength = -1;
  let qualifierStart = 0;
  let valueStart = 0;
  let valueLength = 0;
  let high = 0;
  let low = 0;
  let type = 0;
  while (at < end) {
    const flags = block[at++];
    if ((flags & sameKeyLength) === 0) {
      keyLength = block[at] < 0x80 ? block[at] : lengthAt(block, at);
      at += keyLength < 0x80 ? 1 : lengthSize(block, at);
    }
    if ((flags & sameValueLength) === 0) {
      valueLength = block[at] < 0x80 ? block[at] : lengthAt(block, at);
      at += valueLength < 0x80 ? 1 : lengthSize(block, at);
    }
    const shared = block[at] < 0x80 ? block[at] : lengthAt(block, at);
    at += shared < 0x80 ? 1 : lengthSize(block, at);
    if (keysEnd + keyLength > keys.length) {
      // A key is made of the one before it and of the block, which bounds what a false length can allocate.
      if (keyLength > keysEnd + end + MAX_FAMILY_AND_TIME) throw new Malformed(CUT_SHORT);
      table.keysEnd = keysEnd;
      keys = table.reserveKeys(keyLength);
    }

    let sharedQualifier = shared - 3 - rowLength - familyLength;
    if (rowLength < 0 || sharedQualifier < 0) {
      const first = rowLength < 0;
      const sharedRow = shared < 2 ? 0 : shared - 2;
      if (first ? shared > 0 : sharedRow > rowLength) throw new Malformed(CUT_SHORT);
      if (shared < 2) rowLength = (shared === 0 ? block[at++] << 8 : rowLength & 0xff00) | block[at++];
      if (rowLength > keyLength || at + rowLength - sharedRow > end) throw new Malformed(CUT_SHORT);
      for (let i = 0; i < sharedRow; i++) keys[keysEnd + i] = keys[rowStart + i];
      for (let i = sharedRow; i < rowLength; i++) keys[keysEnd + i] = block[at++];
      rowStart = keysEnd;
      table.keysEnd = keysEnd;
      table.cellsEnd = cellsEnd;
      if (first && table.isLastRow(keys, rowStart, rowStart + rowLength)) rowStart = table.rows[KEY_START];
      else {
        table.addRow(rowLength);
        keysEnd += rowLength;
      }
      if (first && fast) {
        familyLength = block[at] | 0;
        at += 1 + familyLength;
      }
      sharedQualifier = 0;
    } else if (sharedQualifier > keysEnd - qualifierStart) throw new Malformed(CUT_SHORT);

    const rest = keyLength - KEY_OVERHEAD - rowLength - familyLength - sharedQualifier;
    if (rest < 0 || at + rest > end) throw new Malformed(CUT_SHORT);
    const previous = qualifierStart;
    qualifierStart = keysEnd;
    for (let i = 0; i < sharedQualifier; i++) keys[keysEnd++] = keys[previous + i];
    for (let i = 0; i < rest; i++) keys[keysEnd++] = block[at++];

    if (!fast) {
      // Little-endian, in as few bytes as it needs. The halves are summed apart, to be exact past 2^53.
      let storedHigh = 0;
      let storedLow = 0;
      for (let i = 0, size = 1 + ((flags >> 4) & 7); i < size; i++) {
        if (i < 4) storedLow |= block[at++] << (8 * i);
        else storedHigh |= block[at++] << (8 * (i - 4));
      }
      if ((flags & DIFF_TIME_IS_DIFFERENCE) === 0) high = low = 0;
      const sign = ((flags & DIFF_TIME_IS_DIFFERENCE) === 0) === ((flags & DIFF_TIME_IS_NEGATIVE) === 0) ? 1 : -1;
      const lowSum = (low >>> 0) + sign * (storedLow >>> 0);
      high = (high + sign * storedHigh + Math.floor(lowSum / 2 ** 32)) | 0;
      low = lowSum | 0;
    } else {
      for (let i = flags & FAST_SHARED_TIME_BYTES; i < 7; i++) {
        const shift = 8 * (3 - (i & 3));
        if (i < 4) high = (high & ~(0xff << shift)) | (block[at++] << shift);
        else low = (low & ~(0xff << shift)) | (block[at++] << shift);
      }
      low = (low & ~0xff) | block[at++];
    }
    if ((flags & sameType) === 0) type = block[at++] | 0;
    if ((flags & sameValue) === 0) {
      valueStart = at;
      at += valueLength;
    }

    if (cellsEnd === cells.length) {
      table.growCells();
      ({ cells, sequenceIds } = table);
    }
    cells[cellsEnd + QUALIFIER_START] = qualifierStart;
    cells[cellsEnd + QUALIFIER_END] = keysEnd;
    cells[cellsEnd + VALUE_START] = valueStart;
    cells[cellsEnd + VALUE_END] = valueStart + valueLength;
    cells[cellsEnd + TIME_HIGH] = high;
    cells[cellsEnd + TIME_LOW] = low;
    cells[cellsEnd + TYPE] = type;
    cells[cellsEnd + MARKS] = 0;
    if (type === PUT && (!hasTags || block[at] === 0)) at += hasTags ? 1 : 0;
    else {
      const tagsLength = hasTags ? lengthAt(block, at) : 0;
      at = markCell(table, cellsEnd, tags, block, hasTags ? at + lengthSize(block, at) : at, tagsLength);
    }
    let sequenceId = hasSequenceIds ? block[at++] | 0 : 0;
    if (sequenceId >= 0x80) {
      const size = SEQUENCE_ID_BASE - sequenceId;
      if (size < 1 || size > 8) throw new Malformed("a cell has a negative sequence id");
      sequenceId = 0;
      for (let i = 0; i < size; i++) sequenceId = sequenceId * 256 + (block[at++] | 0);
    }
    sequenceIds[cellsEnd >> CELL_SHIFT] = sequenceId;
    cellsEnd += CELL_SIZE;
    if (at > end || valueStart + valueLength > end) throw new Malformed(CUT_SHORT);
  }
  table.keysEnd = keysEnd;
  table.cellsEnd = cellsEnd;
}
