// Data blocks, in each encoding, to a CellTable. A key is: row length (2 bytes), row, family length (1), family,
// qualifier, timestamp (8), type (1). The delta encodings leave out what a key shares with the one before it.

import { CELL_TYPES, type CellTable, LAYOUT } from "../../cells/cell-table.js";
import { copySlice, int32At } from "../../common/bytes.js";
import { Malformed } from "../../common/malformed.js";
import { readVint, vintSize } from "../../common/vint.js";
import { CUT_SHORT, lengthAt, lengthSize, markCell } from "./cell-parts.js";
import { decodeDifferences } from "./difference-decoder.js";
import type { CellFormat } from "./file-info.js";
import { TagReader } from "./tags.js";

const { CELL_SHIFT, VALUE_START, VALUE_END, TIME_HIGH, TIME_LOW, TYPE, MARKS } = LAYOUT;
const { PUT } = CELL_TYPES;

/** The two bytes that open an encoded block. */
const ENCODING_IDS = { PREFIX: 2, DIFF: 3, FAST_DIFF: 4, ROW_INDEX_V1: 7 };
/** Those, and the size that the cells would have without a delta encoding. */
const DELTA_HEADER_SIZE = 6;
const TIME_AND_TYPE_SIZE = 9;

/**
 * Decodes one file's blocks, in order. Reading past a block's end gives no error, only `undefined`: so lengths are
 * checked before a copy, and the position once after each cell.
 */
export class BlockDecoder {
  #block: Buffer = Buffer.alloc(0);
  #at = 0;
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
    this.#tags.startBlock();
    if (encoding === "NONE") {
      this.#plain(0, block.length);
      return;
    }
    if (block.length < DELTA_HEADER_SIZE || block.readUInt16BE(0) !== ENCODING_IDS[encoding]) {
      throw new Malformed(`the data block is not encoded as ${encoding}`);
    }
    this.#at = DELTA_HEADER_SIZE;
    if (encoding === "FAST_DIFF" || encoding === "DIFF")
      decodeDifferences(block, this.#at, this.format, this.table, this.#tags);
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
      const keyLength = int32At(block, this.#at);
      const valueLength = int32At(block, this.#at + 4);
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

  /** Adds a cell from a key that is there in full. */
  #wholeKey(key: Buffer, start: number, end: number): number {
    const rowEnd = start + 2 + ((key[start] << 8) | key[start + 1]);
    const qualifierStart = rowEnd + 1 + (key[rowEnd] | 0);
    const time = end - TIME_AND_TYPE_SIZE;
    if (qualifierStart > time) throw new Malformed(CUT_SHORT);
    const { table } = this;
    const keys = table.reserveKeys(end - start);
    if (!table.isLastRow(key, start + 2, rowEnd)) {
      copySlice(key, start + 2, rowEnd, keys, table.keysEnd);
      table.addRow(rowEnd - start - 2);
    }
    copySlice(key, qualifierStart, time, keys, table.keysEnd);
    const cell = table.addCell(time - qualifierStart);
    const { cells } = table;
    cells[cell + TIME_HIGH] = int32At(key, time);
    cells[cell + TIME_LOW] = int32At(key, time + 4);
    cells[cell + TYPE] = key[time + 8];
    return cell;
  }

  /** Records the value, and reads what follows it: the tags and the sequence id. */
  #finishCell(cell: number, valueStart: number, valueLength: number, tagsLength: number, end: number): void {
    const { cells, sequenceIds } = this.table;
    cells[cell + VALUE_START] = valueStart;
    cells[cell + VALUE_END] = valueStart + valueLength;
    cells[cell + MARKS] = 0;
    if (tagsLength > 0 || cells[cell + TYPE] !== PUT) {
      this.#at = markCell(this.table, cell, this.#tags, this.#block, this.#at, tagsLength);
    }
    let sequenceId = 0;
    if (this.#hasSequenceIds) {
      const first = this.#block[this.#at] | 0;
      sequenceId = first < 0x80 ? first : readVint(this.#block, this.#at);
      this.#at += first < 0x80 ? 1 : vintSize(first);
    }
    sequenceIds[cell >> CELL_SHIFT] = sequenceId;
    if (this.#at > end || valueStart + valueLength > end) throw new Malformed(CUT_SHORT);
  }

  #length(): number {
    const length = lengthAt(this.#block, this.#at);
    this.#at += length < 0x80 ? 1 : lengthSize(this.#block, this.#at);
    return length;
  }
}
