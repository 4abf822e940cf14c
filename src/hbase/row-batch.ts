// Rows on their way to a table, kept as the cell block that will be sent. See cell-block.ts for a cell's layout.

import { MAX_KEY_LENGTH } from "../cells/key-range.js";
import { ByteWriter } from "../common/byte-writer.js";
import { copySlice, int32At, NO_BYTES } from "../common/bytes.js";
import { ValueError } from "../common/errors.js";
import { MAX_CELL_BYTES, MAX_ROW_BYTES, tooLarge } from "../common/limits.js";
import { ROW_OFFSET, rowLength, sameRow } from "./cell-block.js";

export interface ColumnName {
  readonly family: Uint8Array;
  readonly qualifier: Uint8Array;
}

const PUT = 4;
const DELETE_COLUMN = 12;
const DELETE_FAMILY = 14;
const SPLIT_IT = "Spread it over several rows.";

/** Builds the cells of one row at a time. */
export class RowBuilder {
  readonly key = new ByteWriter();
  readonly puts = new ByteWriter();
  readonly deletes = new ByteWriter();
  putCount = 0;
  deleteCount = 0;
  /** Of the key. It fits a small integer. */
  hash = 0;
  private timeHigh = 0;
  private timeLow = 0;

  start(key: Uint8Array, start: number, end: number, timestamp?: number): void {
    checkRowStart(end - start, timestamp);
    this.key.length = this.puts.length = this.deletes.length = this.putCount = this.deleteCount = 0;
    this.key.slice(key, start, end);
    let hash = 0x811c9dc5;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ key[i], 0x01000193);
    this.hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    // The largest long stands for the server's own time.
    this.timeHigh = timestamp === undefined ? 0x7fffffff : Math.floor(timestamp / 2 ** 32);
    this.timeLow = timestamp === undefined ? -1 : timestamp | 0;
  }

  put(column: ColumnName, value: Uint8Array, start: number, end: number): void {
    this.writeCell(this.puts, column, PUT, value, start, end);
    this.putCount++;
  }

  deleteColumn(column: ColumnName): void {
    this.writeCell(this.deletes, column, DELETE_COLUMN, NO_BYTES, 0, 0);
    this.deleteCount++;
  }

  deleteFamily(family: Uint8Array): void {
    this.writeCell(this.deletes, { family, qualifier: NO_BYTES }, DELETE_FAMILY, NO_BYTES, 0, 0);
    this.deleteCount++;
  }

  private writeCell(out: ByteWriter, column: ColumnName, type: number, value: Uint8Array, start: number, end: number) {
    const { family, qualifier } = column;
    const rowLength = this.key.length;
    const keyLength = 2 + rowLength + 1 + family.length + qualifier.length + 9;
    const size = 12 + keyLength + end - start;
    if (size > MAX_CELL_BYTES) throw tooLarge("A cell to be saved", size, MAX_CELL_BYTES, SPLIT_IT);
    if (out.length + size > MAX_ROW_BYTES)
      throw tooLarge("A row to be saved", out.length + size, MAX_ROW_BYTES, SPLIT_IT);
    const bytes = out.reserve(size);
    let at = putInt32(bytes, out.length, 8 + keyLength + end - start);
    at = putInt32(bytes, at, keyLength);
    at = putInt32(bytes, at, end - start);
    bytes[at++] = rowLength >> 8;
    bytes[at++] = rowLength;
    at = copySlice(this.key.bytes, 0, rowLength, bytes, at);
    bytes[at++] = family.length;
    at = copySlice(family, 0, family.length, bytes, at);
    at = copySlice(qualifier, 0, qualifier.length, bytes, at);
    at = putInt32(bytes, at, this.timeHigh);
    at = putInt32(bytes, at, this.timeLow);
    bytes[at++] = type;
    out.length = copySlice(value, start, end, bytes, at);
  }
}

function putInt32(bytes: Uint8Array, at: number, value: number): number {
  bytes[at] = value >> 24;
  bytes[at + 1] = value >> 16;
  bytes[at + 2] = value >> 8;
  bytes[at + 3] = value;
  return at + 4;
}

/**
 * Rows with distinct keys. A server gives all cells of a request one timestamp, at which a delete hides a put
 * whatever their order, so two rows with one key must never travel together.
 */
export class RowBatch {
  readonly cells: ByteWriter;
  /** Row `i` is the cells from `offsets[i]` to `offsets[i + 1]`: its puts, then its deletes. */
  readonly offsets = [0];
  readonly putCounts: number[] = [];
  readonly deleteCounts: number[] = [];
  /** How many of the caller's rows each stands for: 0 for one that was replaced, and more for its replacement. */
  readonly weights: number[] = [];
  private readonly rowOfHash = new Map<number, number>();

  /** @param mostMerged if given, the first row of a key stands for up to this many, and no row replaces another */
  constructor(
    capacity: number,
    private readonly mostMerged?: number,
  ) {
    this.cells = new ByteWriter(capacity);
  }

  get length(): number {
    return this.weights.length;
  }

  /** Adds a row that has cells, or returns false if it must wait for a later batch. */
  add(row: RowBuilder): boolean {
    const { cells, offsets, weights } = this;
    const start = cells.length;
    cells.slice(row.puts.bytes, 0, row.puts.length);
    cells.slice(row.deletes.bytes, 0, row.deletes.length);
    let slot = row.hash;
    let earlier = this.rowOfHash.get(slot);
    while (earlier !== undefined && !sameRow(cells.bytes, offsets[earlier], cells.bytes, start)) {
      earlier = this.rowOfHash.get(++slot);
    }
    if (earlier !== undefined && this.mostMerged !== undefined) {
      cells.length = start;
      if (weights[earlier] >= this.mostMerged) return false;
      weights[earlier]++;
      return true;
    }
    if (earlier !== undefined && !this.overwrites(start, earlier)) {
      cells.length = start;
      return false;
    }
    this.rowOfHash.set(slot, weights.length);
    weights.push(earlier === undefined ? 1 : weights[earlier] + 1);
    if (earlier !== undefined) weights[earlier] = 0;
    offsets.push(cells.length);
    this.putCounts.push(row.putCount);
    this.deleteCounts.push(row.deleteCount);
    return true;
  }

  keyOf(row: number): Uint8Array {
    const { bytes } = this.cells;
    const start = this.offsets[row] + ROW_OFFSET;
    return bytes.subarray(start, start + rowLength(bytes, this.offsets[row]));
  }

  /** The cell block of some rows, given in rising order. */
  cellsOf(rows: readonly number[]): Uint8Array {
    if (rows.length === this.length) return this.cells.view();
    const { offsets } = this;
    const out = new ByteWriter(rows.reduce((size, row) => size + offsets[row + 1] - offsets[row], 0));
    for (const row of rows) out.slice(this.cells.bytes, offsets[row], offsets[row + 1]);
    return out.view();
  }

  /** Whether the cells from `start` on leave nothing to be seen of an earlier row. */
  private overwrites(start: number, earlier: number): boolean {
    const later = new Set(this.coordinates(start, this.cells.length));
    return this.coordinates(this.offsets[earlier], this.offsets[earlier + 1]).every((cell) => later.has(cell));
  }

  /** Each cell's key without its type. */
  private coordinates(start: number, end: number): string[] {
    const { bytes } = this.cells;
    const keys: string[] = [];
    for (let at = start; at < end; at += 4 + int32At(bytes, at)) {
      keys.push(bytes.toString("latin1", at + 12, at + 12 + int32At(bytes, at + 4) - 1));
    }
    return keys;
  }
}

export function checkRowStart(keyLength: number, timestamp?: number): void {
  if (keyLength === 0 || keyLength > MAX_KEY_LENGTH) {
    throw new ValueError(`An HBase row key has from 1 to ${MAX_KEY_LENGTH} bytes, and this one has ${keyLength}.`);
  }
  if (timestamp !== undefined && !(Number.isSafeInteger(timestamp) && timestamp >= 0)) {
    throw new ValueError(`A cell's timestamp must be a whole number, not negative, and this one is ${timestamp}.`);
  }
}
