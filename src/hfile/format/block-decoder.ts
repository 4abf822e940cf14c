// Data blocks, in each encoding, to a CellTable. A key is: row length (2 bytes), row, family length (1), family,
// qualifier, timestamp (8), type (1). The delta encodings leave out what a key shares with the one before it.
import { compareSlices, copySlice } from "../../common/bytes.js";
import { readVint, vintSize } from "../../common/vint.js";
import { KEY_OVERHEAD } from "./block-index.js";
import {
  CELL_SHIFT,
  CELL_SIZE,
  type CellTable,
  DELETE_COLUMN,
  DELETE_FAMILY,
  DELETE_FAMILY_VERSION,
  DELETE_VERSION,
  KEY_END,
  KEY_START,
  MARKS,
  PLAIN,
  PUT,
  QUALIFIER_START,
  ROW_SIZE,
  TIME_HIGH,
  TIME_LOW,
  TYPE,
  timestampOf,
  VALUE_END,
  VALUE_START,
} from "./cell-table.js";
import type { CellFormat } from "./file-info.js";
import { Malformed } from "./malformed.js";
import { TagReader } from "./tags.js";

/** The two bytes that open an encoded block. */
const ENCODING_IDS = { PREFIX: 2, DIFF: 3, FAST_DIFF: 4, ROW_INDEX_V1: 7 };
/** Those, and the size that the cells would have without a delta encoding. */
const DELTA_HEADER_SIZE = 6;
const TIME_AND_TYPE_SIZE = 9;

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

const CUT_SHORT = "a cell in the data block is cut short";

/**
 * Decodes one file's blocks, in order. Reading past a block's end gives no error, only `undefined`: so lengths are
 * checked before a copy, and the position once after each cell.
 */
export class BlockDecoder {
  #block: Buffer = Buffer.alloc(0);
  #at = 0;
  /** Of the block's cells; -1 until the first is read. */
  #familyLength = -1;
  /** The whole key of the cell before, for PREFIX. */
  #key: Buffer = Buffer.alloc(256);
  readonly #tags: TagReader;
  readonly #hasTags: boolean;
  readonly #hasSequenceIds: boolean;

  constructor(
    private readonly format: CellFormat,
    private readonly table: CellTable,
    now: number,
  ) {
    // ROW_INDEX_V1 files say that their tags are compressed, and they are not.
    this.#tags = new TagReader(format.compressedTags && format.encoding !== "ROW_INDEX_V1", now);
    this.#hasTags = format.hasTags;
    this.#hasSequenceIds = format.hasSequenceIds;
  }

  /** Adds a block's cells to the table, which must hold no more than a carried row. */
  decode(block: Buffer): void {
    const { encoding } = this.format;
    this.#block = this.table.block = block;
    this.#familyLength = -1;
    this.#tags.startBlock();
    if (encoding === "NONE") {
      this.#plain(0, block.length);
      return;
    }
    if (block.length < DELTA_HEADER_SIZE || block.readUInt16BE(0) !== ENCODING_IDS[encoding]) {
      throw new Malformed(`the data block is not encoded as ${encoding}`);
    }
    this.#at = DELTA_HEADER_SIZE;
    if (encoding === "FAST_DIFF") this.#fastDiff();
    else if (encoding === "DIFF") this.#diff();
    else if (encoding === "PREFIX") this.#prefix();
    else this.#rowIndexed();
  }

  /** Plain cells, then a row count, an offset for each row, and the length of the cells. */
  #rowIndexed(): void {
    const block = this.#block;
    const end = 2 + block.readUInt32BE(block.length - 4);
    if (end + 8 > block.length || end + 8 + 4 * block.readUInt32BE(end) !== block.length) {
      throw new Malformed("the data block's row index does not fit it");
    }
    this.#plain(2, end);
  }

  #plain(start: number, end: number): void {
    const block = this.#block;
    for (this.#at = start; this.#at < end; ) {
      const keyStart = this.#at + 8;
      const keyLength = int32(block, this.#at);
      const valueLength = int32(block, this.#at + 4);
      if (keyLength < 0 || valueLength < 0 || keyLength + valueLength > end - keyStart) throw new Malformed(CUT_SHORT);
      const valueStart = keyStart + keyLength;
      const cell = this.#wholeKey(block, keyStart, valueStart);
      let at = valueStart + valueLength;
      let tagsLength = 0;
      if (this.#hasTags) {
        tagsLength = (block[at] << 8) | block[at + 1];
        at += 2;
      }
      this.#at = at;
      this.#finishCell(cell, valueStart, valueLength, tagsLength, end);
    }
  }

  #prefix(): void {
    const block = this.#block;
    for (let keyLength = 0; this.#at < block.length; ) {
      const rest = this.#length();
      const valueLength = this.#length();
      const shared = this.#length();
      if (shared > keyLength || rest + valueLength > block.length - this.#at) throw new Malformed(CUT_SHORT);
      keyLength = shared + rest;
      if (keyLength > this.#key.length) this.#key = Buffer.concat([this.#key], keyLength * 2);
      const valueStart = this.#at + rest;
      copySlice(block, this.#at, valueStart, this.#key, shared);
      const cell = this.#wholeKey(this.#key, 0, keyLength);
      this.#at = valueStart + valueLength;
      this.#finishCell(cell, valueStart, valueLength, this.#hasTags ? this.#length() : 0, block.length);
    }
  }

  #diff(): void {
    const block = this.#block;
    const familyLength = block[this.#at] | 0;
    this.#at += 1 + familyLength;
    if (this.#at > block.length) throw new Malformed(CUT_SHORT);
    let [keyLength, valueLength, high, low, type] = [0, 0, 0, 0, 0];
    while (this.#at < block.length) {
      const flags = block[this.#at++];
      if ((flags & DIFF_SAME_KEY_LENGTH) === 0) keyLength = this.#length();
      if ((flags & DIFF_SAME_VALUE_LENGTH) === 0) valueLength = this.#length();
      const shared = this.#length();
      const cell = this.#familyLength < 0 ? this.#firstKey(keyLength, familyLength) : this.#nextKey(keyLength, shared);

      // Little-endian, in as few bytes as it needs. The halves are summed apart, to be exact past 2^53.
      let storedHigh = 0;
      let storedLow = 0;
      for (let i = 0, size = 1 + ((flags >> 4) & 7); i < size; i++) {
        if (i < 4) storedLow |= block[this.#at++] << (8 * i);
        else storedHigh |= block[this.#at++] << (8 * (i - 4));
      }
      if ((flags & DIFF_TIME_IS_DIFFERENCE) === 0) high = low = 0;
      const sign = ((flags & DIFF_TIME_IS_DIFFERENCE) === 0) === ((flags & DIFF_TIME_IS_NEGATIVE) === 0) ? 1 : -1;
      const lowSum = (low >>> 0) + sign * (storedLow >>> 0);
      high = (high + sign * storedHigh + Math.floor(lowSum / 2 ** 32)) | 0;
      low = lowSum | 0;
      if ((flags & DIFF_SAME_TYPE) === 0) type = block[this.#at++] | 0;

      const { cells } = this.table;
      cells[cell + TIME_HIGH] = high;
      cells[cell + TIME_LOW] = low;
      cells[cell + TYPE] = type;
      const valueStart = this.#at;
      this.#at += valueLength;
      this.#finishCell(cell, valueStart, valueLength, this.#hasTags ? this.#length() : 0, block.length);
    }
  }

  #fastDiff(): void {
    const block = this.#block;
    let keyLength = 0;
    let valueStart = 0;
    let valueLength = 0;
    let high = 0;
    let low = 0;
    let type = 0;
    while (this.#at < block.length) {
      const flags = block[this.#at++];
      if ((flags & FAST_SAME_KEY_LENGTH) === 0) keyLength = this.#length();
      if ((flags & FAST_SAME_VALUE_LENGTH) === 0) valueLength = this.#length();
      const shared = this.#length();
      const cell = this.#familyLength < 0 ? this.#firstKey(keyLength, -1) : this.#nextKey(keyLength, shared);

      let at = this.#at;
      const sharedTime = flags & FAST_SHARED_TIME_BYTES;
      if (sharedTime === 7) low = (low & ~0xff) | block[at++];
      else {
        for (let i = sharedTime; i < 8; i++) {
          const shift = 8 * (3 - (i & 3));
          if (i < 4) high = (high & ~(0xff << shift)) | (block[at++] << shift);
          else low = (low & ~(0xff << shift)) | (block[at++] << shift);
        }
      }
      if ((flags & FAST_SAME_TYPE) === 0) type = block[at++] | 0;
      if ((flags & FAST_SAME_VALUE) === 0) {
        valueStart = at;
        at += valueLength;
      }
      this.#at = at;

      const { cells } = this.table;
      cells[cell + TIME_HIGH] = high;
      cells[cell + TIME_LOW] = low;
      cells[cell + TYPE] = type;
      this.#finishCell(cell, valueStart, valueLength, this.#hasTags ? this.#length() : 0, block.length);
    }
  }

  /** Adds a cell from a key that is there in full. */
  #wholeKey(key: Buffer, start: number, end: number): number {
    const rowEnd = start + 2 + ((key[start] << 8) | key[start + 1]);
    const qualifierStart = rowEnd + 1 + (key[rowEnd] | 0);
    const time = end - TIME_AND_TYPE_SIZE;
    if (qualifierStart > time) throw new Malformed(CUT_SHORT);
    const cell = this.#addCell(key, start + 2, rowEnd, qualifierStart, time);
    const { cells } = this.table;
    cells[cell + TIME_HIGH] = int32(key, time);
    cells[cell + TIME_LOW] = int32(key, time + 4);
    cells[cell + TYPE] = key[time + 8];
    return cell;
  }

  /** A block's first key up to its timestamp, for DIFF, which gives the family's length, or FAST_DIFF, which has -1. */
  #firstKey(keyLength: number, givenFamilyLength: number): number {
    const block = this.#block;
    const rowStart = this.#at + 2;
    const rowLength = (block[this.#at] << 8) | block[this.#at + 1];
    const rowEnd = rowStart + rowLength;
    this.#familyLength = givenFamilyLength < 0 ? block[rowEnd] | 0 : givenFamilyLength;
    const qualifierStart = givenFamilyLength < 0 ? rowEnd + 1 + this.#familyLength : rowEnd;
    this.#at = qualifierStart + keyLength - KEY_OVERHEAD - rowLength - this.#familyLength;
    if (this.#at < qualifierStart || this.#at > block.length) throw new Malformed(CUT_SHORT);
    return this.#addCell(block, rowStart, rowEnd, qualifierStart, this.#at);
  }

  /** A later key up to its timestamp, whose first `shared` bytes are those of the key before. The family is left out. */
  #nextKey(keyLength: number, shared: number): number {
    const block = this.#block;
    const { table } = this;
    const row = table.rowsEnd - ROW_SIZE;
    const rowStart = table.rows[row + KEY_START];
    let rowLength = table.rows[row + KEY_END] - rowStart;
    let sharedQualifier = shared - 3 - rowLength - this.#familyLength;
    // The qualifier before is the last thing in `keys`.
    const qualifierStart = table.cells[table.cellsEnd - CELL_SIZE + QUALIFIER_START];
    if (sharedQualifier < 0) {
      rowLength = this.#nextRow(shared, rowStart, rowLength);
      sharedQualifier = 0;
    } else if (sharedQualifier > table.keysEnd - qualifierStart) throw new Malformed(CUT_SHORT);

    const qualifierLength = keyLength - KEY_OVERHEAD - rowLength - this.#familyLength;
    let at = this.#at;
    const end = at + qualifierLength - sharedQualifier;
    if (end < at || end > block.length) throw new Malformed(CUT_SHORT);
    const keys = table.reserveKeys(qualifierLength);
    let to = table.keysEnd;
    for (let i = 0; i < sharedQualifier; i++) keys[to++] = keys[qualifierStart + i];
    while (at < end) keys[to++] = block[at++];
    this.#at = at;
    return table.addCell(qualifierLength);
  }

  /** Starts the row that shares `shared` bytes of key with the one at `previous`, and returns its length. */
  #nextRow(shared: number, previous: number, previousLength: number): number {
    const block = this.#block;
    const { table } = this;
    let at = this.#at;
    let length = previousLength;
    if (shared < 2) length = (shared === 0 ? block[at++] << 8 : previousLength & 0xff00) | block[at++];
    const sharedRow = shared < 2 ? 0 : shared - 2;
    const end = at + length - sharedRow;
    if (end <= at || end > block.length) throw new Malformed(CUT_SHORT);
    const keys = table.reserveKeys(length);
    let to = table.keysEnd;
    for (let i = 0; i < sharedRow; i++) keys[to++] = keys[previous + i];
    while (at < end) keys[to++] = block[at++];
    this.#at = at;
    table.addRow(length);
    return length;
  }

  #addCell(key: Buffer, rowStart: number, rowEnd: number, qualifierStart: number, qualifierEnd: number): number {
    const { table } = this;
    const keys = table.reserveKeys(qualifierEnd - rowStart);
    const { rows } = table;
    const last = table.rowsEnd - ROW_SIZE;
    if (last < 0 || compareSlices(key, rowStart, rowEnd, keys, rows[last + KEY_START], rows[last + KEY_END]) !== 0) {
      copySlice(key, rowStart, rowEnd, keys, table.keysEnd);
      table.addRow(rowEnd - rowStart);
    }
    copySlice(key, qualifierStart, qualifierEnd, keys, table.keysEnd);
    return table.addCell(qualifierEnd - qualifierStart);
  }

  /** Records the value, and reads what follows it: the tags and the sequence id. */
  #finishCell(cell: number, valueStart: number, valueLength: number, tagsLength: number, end: number): void {
    const { cells, sequenceIds } = this.table;
    cells[cell + VALUE_START] = valueStart;
    cells[cell + VALUE_END] = valueStart + valueLength;
    cells[cell + MARKS] = 0;
    if (tagsLength > 0 || cells[cell + TYPE] !== PUT) this.#finishUnusualCell(cell, tagsLength);
    let sequenceId = 0;
    if (this.#hasSequenceIds) {
      const first = this.#block[this.#at] | 0;
      sequenceId = first < 0x80 ? first : readVint(this.#block, this.#at);
      this.#at += first < 0x80 ? 1 : vintSize(first);
    }
    sequenceIds[cell >> CELL_SHIFT] = sequenceId;
    if (this.#at > end || valueStart + valueLength > end) throw new Malformed(CUT_SHORT);
  }

  #finishUnusualCell(cell: number, tagsLength: number): void {
    const { cells, rows, rowsEnd } = this.table;
    const type = cells[cell + TYPE];
    const isDelete =
      type === DELETE_COLUMN || type === DELETE_FAMILY || type === DELETE_VERSION || type === DELETE_FAMILY_VERSION;
    if (type !== PUT && !isDelete) throw new Malformed(`a cell has the unknown type ${type}`);
    if (tagsLength > 0) {
      this.#at = this.#tags.read(this.#block, this.#at, tagsLength, timestampOf(cells, cell));
      cells[cell + MARKS] = this.#tags.marks;
    }
    if (isDelete || cells[cell + MARKS] !== 0) rows[rowsEnd - ROW_SIZE + PLAIN] = 0;
  }

  /** Seven bits a byte, the lowest first. */
  #length(): number {
    const first = this.#block[this.#at++];
    return first < 0x80 ? first : this.#longLength(first);
  }

  #longLength(first: number): number {
    let value = first & 0x7f;
    for (let shift = 7; shift <= 28 && this.#at < this.#block.length; shift += 7) {
      const byte = this.#block[this.#at++];
      if (shift === 28 && byte > 1) break;
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw new Malformed(CUT_SHORT);
  }
}

function int32(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}
