import { ByteWriter } from "../common/byte-writer.js";
import { compareSlices, NO_BYTES, viewOf } from "../common/bytes.js";
import { MAX_ROW_BYTES, tooLarge } from "../common/limits.js";
import type { RowSink } from "./cells.js";

/**
 * Hot loops take these into constants of their own module, which V8 folds. It reloads an import at each use.
 * assembly/differences.ts has the same records.
 */
export const LAYOUT = {
  // A cell is CELL_SIZE numbers in `cells`, and is known by the position of the first.
  CELL_SHIFT: 3,
  CELL_SIZE: 8,
  QUALIFIER_START: 0,
  QUALIFIER_END: 1,
  VALUE_START: 2,
  VALUE_END: 3,
  TIME_HIGH: 4,
  TIME_LOW: 5,
  TYPE: 6,
  /** What the cell's tags say: 0, or bits of EXPIRED and MOB_REFERENCE. */
  MARKS: 7,
  // A row is ROW_SIZE numbers in `rows`, likewise.
  ROW_SIZE: 4,
  KEY_START: 0,
  KEY_END: 1,
  FIRST_CELL: 2,
  /** 0 unless every cell is a put without marks; then 1, or UNIFORM. */
  PLAIN: 3,
} as const;

/** At one timestamp, a higher type sorts first. */
export const CELL_TYPES = {
  PUT: 4,
  DELETE_VERSION: 8,
  DELETE_FAMILY_VERSION: 10,
  DELETE_COLUMN: 12,
  DELETE_FAMILY: 14,
} as const;

/** A plain row with the very qualifiers of the plain row before it, in the same block. Not every decoder tells. */
const UNIFORM = 3;

export const EXPIRED = 1;
export const MOB_REFERENCE = 2;

const { CELL_SIZE, QUALIFIER_START, QUALIFIER_END, VALUE_START, VALUE_END, TIME_HIGH, TIME_LOW } = LAYOUT;
const { ROW_SIZE, KEY_START, KEY_END, FIRST_CELL, PLAIN } = LAYOUT;
const READ_LIVE = "Read the live table, and select fewer columns.";

export function checkKeyBytes(bytes: number): void {
  if (bytes > MAX_ROW_BYTES)
    throw tooLarge("The list of keys of an HFile's block or row", bytes, MAX_ROW_BYTES, READ_LIVE);
}

/**
 * The decoded cells of one block, in arrays that are reused for the next. A row may go on in the next block, so the
 * last row is carried over, and whoever reads the others meets only whole rows.
 */
export class CellTable {
  rows = new Int32Array(64 * ROW_SIZE);
  rowsEnd = 0;
  cells = new Int32Array(64 * CELL_SIZE);
  cellsEnd = 0;
  sequenceIds = new Float64Array(64);
  /** Row keys and qualifiers. */
  keys: Uint8Array = Buffer.allocUnsafeSlow(4096);
  keyWords = viewOf(this.keys);
  keysEnd = 0;
  /** Holds the values of the cells from `carriedEnd` on. */
  block: Uint8Array = NO_BYTES;
  /** Holds the values of the cells before `carriedEnd`. */
  readonly carried = new ByteWriter();
  carriedEnd = 0;

  /** The position after the last cell of a row. */
  rowCellsEnd(row: number): number {
    return row + ROW_SIZE < this.rowsEnd ? this.rows[row + ROW_SIZE + FIRST_CELL] : this.cellsEnd;
  }

  /** The first row after `row` that is not known to have the same cells, or `limit`. */
  uniformEnd(row: number, limit: number): number {
    const { rows } = this;
    let end = row + ROW_SIZE;
    while (end < limit && rows[end + PLAIN] === UNIFORM) end += ROW_SIZE;
    return end;
  }

  valuesOf(cell: number): Uint8Array {
    return cell < this.carriedEnd ? this.carried.bytes : this.block;
  }

  /** Makes room for `count` more bytes of keys, and for a word to be read at their end. Returns the array that has it. */
  reserveKeys(count: number): Uint8Array {
    const needed = this.keysEnd + count + 4;
    if (needed > this.keys.length) {
      checkKeyBytes(needed);
      const grown = Buffer.allocUnsafeSlow(Math.max(needed, this.keys.length * 2));
      grown.set(this.keys);
      this.keys = grown;
      this.keyWords = viewOf(grown);
    }
    return this.keys;
  }

  isLastRow(key: Uint8Array, start: number, end: number): boolean {
    const { rows, keys } = this;
    const last = this.rowsEnd - ROW_SIZE;
    return last >= 0 && compareSlices(key, start, end, keys, rows[last + KEY_START], rows[last + KEY_END]) === 0;
  }

  /** Starts a row whose key has been written at `keysEnd`. */
  addRow(keyLength: number): void {
    if (this.rowsEnd === this.rows.length) this.rows = doubled(this.rows, Int32Array);
    const { rows, rowsEnd: row } = this;
    rows[row + KEY_START] = this.keysEnd;
    this.keysEnd += keyLength;
    rows[row + KEY_END] = this.keysEnd;
    rows[row + FIRST_CELL] = this.cellsEnd;
    rows[row + PLAIN] = 1;
    this.rowsEnd = row + ROW_SIZE;
  }

  /** Adds a cell whose qualifier has been written at `keysEnd` to the last row. The caller fills in the rest. */
  addCell(qualifierLength: number): number {
    const cell = this.cellsEnd;
    if (cell === this.cells.length) this.#growCells();
    this.cells[cell + QUALIFIER_START] = this.keysEnd;
    this.keysEnd += qualifierLength;
    this.cells[cell + QUALIFIER_END] = this.keysEnd;
    this.cellsEnd = cell + CELL_SIZE;
    return cell;
  }

  /** Adds the records of a block, whose positions already count from the ends of `keys` and `cells`. */
  append(keys: Uint8Array, rows: Int32Array, cells: Int32Array, sequenceIds: Float64Array): void {
    this.reserveKeys(keys.length).set(keys, this.keysEnd);
    this.keysEnd += keys.length;
    while (this.cellsEnd + cells.length > this.cells.length) this.#growCells();
    this.cells.set(cells, this.cellsEnd);
    this.sequenceIds.set(sequenceIds, this.cellsEnd / CELL_SIZE);
    this.cellsEnd += cells.length;
    const goesOn = rows.length > 0 && this.isLastRow(this.keys, rows[KEY_START], rows[KEY_END]);
    if (goesOn) this.rows[this.rowsEnd - ROW_SIZE + PLAIN] &= rows[PLAIN];
    // The second row was held against only a part of that one.
    if (goesOn && rows.length > ROW_SIZE) rows[ROW_SIZE + PLAIN] &= 1;
    const added = goesOn ? rows.subarray(ROW_SIZE) : rows;
    while (this.rowsEnd + added.length > this.rows.length) this.rows = doubled(this.rows, Int32Array);
    this.rows.set(added, this.rowsEnd);
    this.rowsEnd += added.length;
  }

  /** Drops all rows but the last, and copies its values, so that the block's memory is free. */
  carryLastRow(): void {
    if (this.rowsEnd === 0) return;
    if (this.rowsEnd > ROW_SIZE) this.#moveLastRowFirst();
    const { cells, carried } = this;
    for (let cell = this.carriedEnd; cell < this.cellsEnd; cell += CELL_SIZE) {
      const start = carried.length;
      carried.slice(this.block, cells[cell + VALUE_START], cells[cell + VALUE_END]);
      if (carried.length > MAX_ROW_BYTES) throw tooLarge("A row in an HFile", carried.length, MAX_ROW_BYTES, READ_LIVE);
      cells[cell + VALUE_START] = start;
      cells[cell + VALUE_END] = carried.length;
    }
    this.carriedEnd = this.cellsEnd;
  }

  #moveLastRowFirst(): void {
    const { rows, cells } = this;
    const last = this.rowsEnd - ROW_SIZE;
    const keyShift = rows[last + KEY_START];
    const cellShift = rows[last + FIRST_CELL];
    this.keys.copyWithin(0, keyShift, this.keysEnd);
    this.keysEnd -= keyShift;
    cells.copyWithin(0, cellShift, this.cellsEnd);
    this.sequenceIds.copyWithin(0, cellShift / CELL_SIZE, this.cellsEnd / CELL_SIZE);
    this.cellsEnd -= cellShift;
    for (let cell = 0; cell < this.cellsEnd; cell += CELL_SIZE) {
      cells[cell + QUALIFIER_START] -= keyShift;
      cells[cell + QUALIFIER_END] -= keyShift;
    }
    rows[KEY_START] = 0;
    rows[KEY_END] = rows[last + KEY_END] - keyShift;
    rows[FIRST_CELL] = 0;
    rows[PLAIN] = rows[last + PLAIN] & 1;
    this.rowsEnd = ROW_SIZE;
    this.carried.length = 0;
    this.carriedEnd = 0;
  }

  #growCells(): void {
    this.cells = doubled(this.cells, Int32Array);
    this.sequenceIds = doubled(this.sequenceIds, Float64Array);
  }
}

export interface TableSink extends RowSink {
  /**
   * May take whole rows of one family straight from their table, if they are PLAIN, and then picks the newest of
   * each selected cell itself. Returns the first row that it leaves.
   */
  takeRows?(table: CellTable, family: number, from: number, to: number): number;
}

function doubled<T extends Int32Array | Float64Array>(array: T, Type: new (length: number) => T): T {
  const grown = new Type(array.length * 2);
  grown.set(array);
  return grown;
}

/** Exact up to 2^53. To order cells, use `compareTimes`. */
export function timestampOf(cells: Int32Array, cell: number): number {
  return cells[cell + TIME_HIGH] * 2 ** 32 + (cells[cell + TIME_LOW] >>> 0);
}

export function compareTimes(aHigh: number, aLow: number, bHigh: number, bLow: number): number {
  if (aHigh !== bHigh) return aHigh < bHigh ? -1 : 1;
  return aLow === bLow ? 0 : aLow >>> 0 < bLow >>> 0 ? -1 : 1;
}
