import { ByteWriter } from "../../common/byte-writer.js";
import { NO_BYTES } from "../../common/bytes.js";
import { Malformed } from "./malformed.js";

// A cell is CELL_SIZE numbers in `cells`, and is known by the position of the first.
export const CELL_SHIFT = 3;
export const CELL_SIZE = 1 << CELL_SHIFT;
export const QUALIFIER_START = 0;
export const QUALIFIER_END = 1;
export const VALUE_START = 2;
export const VALUE_END = 3;
export const TIME_HIGH = 4;
export const TIME_LOW = 5;
export const TYPE = 6;
/** What the cell's tags say: 0, or bits of EXPIRED and MOB_REFERENCE. */
export const MARKS = 7;

// A row is ROW_SIZE numbers in `rows`, likewise.
export const ROW_SIZE = 4;
export const KEY_START = 0;
export const KEY_END = 1;
export const FIRST_CELL = 2;
/** 1 while every cell is a put without marks. */
export const PLAIN = 3;

// At one timestamp, a higher type sorts first.
export const PUT = 4;
export const DELETE_VERSION = 8;
export const DELETE_FAMILY_VERSION = 10;
export const DELETE_COLUMN = 12;
export const DELETE_FAMILY = 14;

export const EXPIRED = 1;
export const MOB_REFERENCE = 2;

const MAX_ROW_BYTES = 1 << 30;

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

  valuesOf(cell: number): Uint8Array {
    return cell < this.carriedEnd ? this.carried.bytes : this.block;
  }

  /** Makes room for `count` more bytes of keys, and returns the array that has it. */
  reserveKeys(count: number): Uint8Array {
    if (this.keysEnd + count > this.keys.length) {
      if (this.keysEnd + count > MAX_ROW_BYTES) throw new Malformed("the keys of one block or row exceed 1 GiB");
      const grown = Buffer.allocUnsafeSlow(Math.max(this.keysEnd + count, this.keys.length * 2));
      grown.set(this.keys);
      this.keys = grown;
    }
    return this.keys;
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

  /** Drops all rows but the last, and copies its values, so that the block's memory is free. */
  carryLastRow(): void {
    if (this.rowsEnd === 0) return;
    if (this.rowsEnd > ROW_SIZE) this.#moveLastRowFirst();
    const { cells, carried } = this;
    for (let cell = this.carriedEnd; cell < this.cellsEnd; cell += CELL_SIZE) {
      const start = carried.length;
      carried.slice(this.block, cells[cell + VALUE_START], cells[cell + VALUE_END]);
      if (carried.length > MAX_ROW_BYTES) throw new Malformed("the values of one row exceed 1 GiB");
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
    rows[PLAIN] = rows[last + PLAIN];
    this.rowsEnd = ROW_SIZE;
    this.carried.length = 0;
    this.carriedEnd = 0;
  }

  #growCells(): void {
    this.cells = doubled(this.cells, Int32Array);
    this.sequenceIds = doubled(this.sequenceIds, Float64Array);
  }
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
