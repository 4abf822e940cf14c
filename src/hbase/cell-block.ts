// Reads KeyValueCodec's cell blocks. A cell is its length, the key's length and the value's, four bytes each; then the
// key (row length in two bytes, row, family length in one, family, qualifier, timestamp in eight, type); then the value.

import type { FamilySelection, RowSink } from "../cells/cells.js";
import { ByteWriter } from "../common/byte-writer.js";
import { compareSlices, int32At } from "../common/bytes.js";
import { CorruptDataError } from "../common/errors.js";
import { MAX_CELL_BYTES, MAX_ROW_BYTES, tooLarge } from "../common/limits.js";
import type { Demand, Results } from "./region-scanner.js";

/** Where a cell's row key begins. Its length is in the two bytes before. */
export const ROW_OFFSET = 14;

const FEWER_COLUMNS = "Leave its largest columns out of the read.";

export function rowLength(cells: Uint8Array, cell: number): number {
  return (cells[cell + ROW_OFFSET - 2] << 8) | cells[cell + ROW_OFFSET - 1];
}

export function sameRow(a: Uint8Array, aCell: number, b: Uint8Array, bCell: number): boolean {
  const [aRow, bRow] = [aCell + ROW_OFFSET, bCell + ROW_OFFSET];
  return compareSlices(a, aRow, aRow + rowLength(a, aCell), b, bRow, bRow + rowLength(b, bCell)) === 0;
}

/** Turns a scanner's results into whole rows for a sink. */
export class RowReader implements Demand {
  /** Rows given to the sink. */
  rows = 0;
  /** The key of the last of them, in memory of its own. */
  lastKey: Uint8Array | undefined;
  private readonly names: readonly Uint8Array[];
  /** The cells of a row that has not ended yet. */
  private readonly partial = new ByteWriter(0);
  private partialCells = 0;

  constructor(
    private readonly table: string,
    families: readonly FamilySelection[],
    private readonly sink: RowSink,
    private readonly limit = Number.POSITIVE_INFINITY,
  ) {
    this.names = families.map(({ name }) => name);
  }

  get rowsWanted(): number {
    return this.limit - this.rows;
  }

  read({ cells, cellsPerResult, partialFlags }: Results): void {
    let at = 0;
    let lastRow = -1;
    for (let i = 0; i < cellsPerResult.length && this.rows < this.limit; i++) {
      const count = cellsPerResult[i];
      if (count === 0) continue;
      // A result may be marked partial and yet have been the last of its row.
      if (this.partialCells > 0 && !sameRow(this.partial.bytes, 0, cells, at)) {
        this.finishRow();
        lastRow = -1;
        if (this.rows === this.limit) break;
      }
      if (this.partialCells === 0 && partialFlags[i] !== true) {
        lastRow = at;
        at = this.emit(cells, at, count);
        continue;
      }
      const start = at;
      for (let cell = 0; cell < count; cell++) at = this.cellEnd(cells, at);
      this.checkRow(this.partial.length + at - start);
      this.partial.slice(cells, start, at);
      this.partialCells += count;
      if (partialFlags[i] !== true) {
        this.finishRow();
        lastRow = -1;
      }
    }
    if (lastRow >= 0) this.remember(cells, lastRow);
    this.sink.settle?.();
  }

  /** At the end of a region, a partial row is whole. */
  finishRow(): void {
    if (this.partialCells > 0 && this.rows < this.limit) {
      this.emit(this.partial.view(), 0, this.partialCells);
      this.remember(this.partial.bytes, 0);
      this.sink.settle?.();
    }
    this.dropPartialRow();
  }

  dropPartialRow(): void {
    this.partialCells = 0;
    this.partial.length = 0;
  }

  private remember(cells: Uint8Array, cell: number): void {
    this.lastKey = new Uint8Array(cells.subarray(cell + ROW_OFFSET, cell + ROW_OFFSET + rowLength(cells, cell)));
  }

  /** Gives the sink one row, and returns where it ends. */
  private emit(cells: Buffer, start: number, count: number): number {
    const { sink } = this;
    const keyLength = rowLength(cells, start);
    let family = 0;
    let at = start;
    for (let i = 0; i < count; i++) {
      const end = this.cellEnd(cells, at);
      const valueStart = at + 12 + int32At(cells, at + 4);
      const valueEnd = valueStart + int32At(cells, at + 8);
      const familyStart = at + ROW_OFFSET + keyLength + 1;
      const qualifierStart = familyStart + cells[familyStart - 1];
      const qualifierEnd = valueStart - 9;
      if (!(qualifierStart <= qualifierEnd && valueStart <= valueEnd && valueEnd <= end)) throw this.malformed();
      if (i === 0) sink.startRow(cells, at + ROW_OFFSET, at + ROW_OFFSET + keyLength);
      family = this.findFamily(cells, familyStart, qualifierStart, family);
      const timestamp = int32At(cells, qualifierEnd) * 2 ** 32 + (int32At(cells, qualifierEnd + 4) >>> 0);
      sink.cell(family, cells, qualifierStart, qualifierEnd, cells, valueStart, valueEnd, timestamp);
      at = end;
    }
    this.checkRow(at - start);
    sink.endRow();
    this.rows++;
    return at;
  }

  private cellEnd(cells: Buffer, at: number): number {
    const end = at + 4 + int32At(cells, at);
    if (end <= at + ROW_OFFSET || end > cells.length) throw this.malformed();
    if (end - at > MAX_CELL_BYTES) throw tooLarge(`A cell of ${this.table}`, end - at, MAX_CELL_BYTES, FEWER_COLUMNS);
    return end;
  }

  private checkRow(bytes: number): void {
    if (bytes > MAX_ROW_BYTES) throw tooLarge(`A row of ${this.table}`, bytes, MAX_ROW_BYTES, FEWER_COLUMNS);
  }

  private findFamily(cells: Buffer, start: number, end: number, likely: number): number {
    const { names } = this;
    if (compareSlices(cells, start, end, names[likely], 0, names[likely].length) === 0) return likely;
    for (let i = 0; i < names.length; i++) {
      if (compareSlices(cells, start, end, names[i], 0, names[i].length) === 0) return i;
    }
    const name = cells.toString("utf8", start, end);
    throw new CorruptDataError(
      `A server sent a cell of ${this.table} in the family "${name}", which was not asked for.`,
    );
  }

  private malformed(): Error {
    return new CorruptDataError(`A server sent a malformed cell of ${this.table}, after ${this.rows} rows.`);
  }
}
