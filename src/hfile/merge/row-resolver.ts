// Which cells of a row HBase would show: the newest version of each that no delete marker or TTL hides.

import {
  CELL_TYPES,
  type CellTable,
  compareTimes,
  EXPIRED,
  LAYOUT,
  MOB_REFERENCE,
  type TableSink,
  timestampOf,
} from "../../cells/cell-table.js";
import { compareSlices, NO_BYTES, printableBytes } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import { Deletes } from "./deletes.js";
import type { FileScanner } from "./file-scanner.js";
import { Qualifiers } from "./qualifiers.js";

const { CELL_SHIFT, CELL_SIZE, QUALIFIER_START, QUALIFIER_END, VALUE_START, VALUE_END } = LAYOUT;
const { TIME_HIGH, TIME_LOW, TYPE, MARKS } = LAYOUT;
const { KEY_START, KEY_END, FIRST_CELL, PLAIN, ROW_SIZE } = LAYOUT;
const { PUT } = CELL_TYPES;

export interface FamilyRule {
  /** Sorted. Undefined for the whole family. */
  readonly qualifiers: readonly Uint8Array[] | undefined;
  /** Cells older than this have expired. Undefined where they do not expire one by one. */
  readonly oldest: number | undefined;
}

export class RowResolver {
  #started = false;
  readonly #deletes = new Deletes();
  readonly #families: readonly { wanted: Qualifiers | undefined; oldest: number | undefined }[];

  constructor(
    families: readonly FamilyRule[],
    private readonly sink: TableSink,
  ) {
    this.#families = families.map(({ qualifiers, oldest }) => ({
      wanted: qualifiers && new Qualifiers(qualifiers),
      oldest,
    }));
  }

  /** Gives the sink the rows of the first scanner up to `end`, which no other scanner has, and moves it there. */
  resolveAlone(scanners: readonly FileScanner[], end: number): void {
    const scanner = scanners[0];
    const { table, family } = scanner;
    const expires = this.#families[family].oldest !== undefined;
    while (scanner.row < end) {
      if (!expires) scanner.row = this.sink.takeRows?.(table, family, scanner.row, end) ?? scanner.row;
      if (scanner.row === end) return;
      this.resolve(scanners, 1);
      scanner.row += ROW_SIZE;
    }
  }

  /** Gives the sink the current row of the first `count` scanners, which are in the order of their ranks. */
  resolve(scanners: readonly FileScanner[], count: number): void {
    this.#started = false;
    for (let from = 0; from < count; ) {
      const scanner = scanners[from];
      let to = from + 1;
      while (to < count && scanners[to].family === scanner.family) to++;
      const { wanted, oldest } = this.#families[scanner.family];
      if (to - from === 1 && oldest === undefined && scanner.table.rows[scanner.row + PLAIN] !== 0) {
        this.#putsOnly(scanner, wanted);
      } else this.#merged(scanners, from, to);
      from = to;
    }
    if (this.#started) this.sink.endRow();
  }

  /** The common case: one file has the family's cells, and all are puts, so the first of each column wins. */
  #putsOnly({ table, row, family }: FileScanner, wanted: Qualifiers | undefined): void {
    const { cells, keys, rows, block, carriedEnd } = table;
    const { sink } = this;
    let next = 0;
    let previousStart = 0;
    let previousEnd = -1;
    for (let cell = rows[row + FIRST_CELL], last = table.rowCellsEnd(row); cell < last; cell += CELL_SIZE) {
      const start = cells[cell + QUALIFIER_START];
      const end = cells[cell + QUALIFIER_END];
      if (wanted === undefined) {
        const repeats =
          end - start === previousEnd - previousStart &&
          compareSlices(keys, start, end, keys, previousStart, previousEnd) === 0;
        if (repeats) continue;
        previousStart = start;
        previousEnd = end;
      } else {
        const found = wanted.find(keys, start, end, next);
        if (found < 0) {
          next = ~found;
          continue;
        }
        next = found + 1;
      }
      if (!this.#started) this.#startRow(table, row);
      const values = cell < carriedEnd ? table.carried.bytes : block;
      const timestamp = cells[cell + TIME_HIGH] * 2 ** 32 + (cells[cell + TIME_LOW] >>> 0);
      sink.cell(family, keys, start, end, values, cells[cell + VALUE_START], cells[cell + VALUE_END], timestamp);
    }
  }

  /** Visits a family's cells from several files in HBase's order, in which a marker precedes all that it hides. */
  #merged(scanners: readonly FileScanner[], from: number, to: number): void {
    for (let i = from; i < to; i++) {
      const scanner = scanners[i];
      scanner.cell = scanner.table.rows[scanner.row + FIRST_CELL];
      scanner.cellsEnd = scanner.table.rowCellsEnd(scanner.row);
    }
    const { wanted, oldest } = this.#families[scanners[from].family];
    const deletes = this.#deletes;
    deletes.startRow();
    let columnKeys = NO_BYTES;
    let columnStart = 0;
    let columnEnd = -1;
    let next = 0;
    let settled = false;

    for (let scanner = least(scanners, from, to); scanner !== undefined; scanner = least(scanners, from, to)) {
      const { cells, keys } = scanner.table;
      const cell = scanner.cell;
      scanner.cell += CELL_SIZE;
      if ((cells[cell + MARKS] & EXPIRED) !== 0) continue;

      const start = cells[cell + QUALIFIER_START];
      const end = cells[cell + QUALIFIER_END];
      if (columnEnd < 0 || compareSlices(keys, start, end, columnKeys, columnStart, columnEnd) !== 0) {
        columnKeys = keys;
        columnStart = start;
        columnEnd = end;
        deletes.startColumn();
        const found = wanted === undefined ? 0 : wanted.find(keys, start, end, next);
        next = found < 0 ? ~found : found + 1;
        settled = found < 0;
      }

      if (cells[cell + TYPE] !== PUT) deletes.add(cells, cell);
      else if (!settled && !deletes.hides(cells, cell)) {
        settled = true;
        if (oldest !== undefined && timestampOf(cells, cell) < oldest) continue;
        if ((cells[cell + MARKS] & MOB_REFERENCE) !== 0) throw mobError(scanner, cell);
        this.#emit(scanner, cell);
      }
    }
  }

  #startRow({ keys, rows }: CellTable, row: number): void {
    this.#started = true;
    this.sink.startRow(keys, rows[row + KEY_START], rows[row + KEY_END]);
  }

  #emit({ table, row, family }: FileScanner, cell: number): void {
    const { cells, keys } = table;
    if (!this.#started) this.#startRow(table, row);
    this.sink.cell(
      family,
      keys,
      cells[cell + QUALIFIER_START],
      cells[cell + QUALIFIER_END],
      table.valuesOf(cell),
      cells[cell + VALUE_START],
      cells[cell + VALUE_END],
      timestampOf(cells, cell),
    );
  }
}

/** The scanner whose next cell comes first; of equals, the earliest. */
function least(scanners: readonly FileScanner[], from: number, to: number): FileScanner | undefined {
  let best: FileScanner | undefined;
  for (let i = from; i < to; i++) {
    const scanner = scanners[i];
    if (scanner.cell < scanner.cellsEnd && (best === undefined || compareCells(scanner, best) < 0)) best = scanner;
  }
  return best;
}

/** By qualifier, then from the highest down by timestamp, type and sequence id. */
function compareCells(a: FileScanner, b: FileScanner): number {
  const { cells: x, keys: xKeys } = a.table;
  const { cells: y, keys: yKeys } = b.table;
  const i = a.cell;
  const j = b.cell;
  return (
    compareSlices(
      xKeys,
      x[i + QUALIFIER_START],
      x[i + QUALIFIER_END],
      yKeys,
      y[j + QUALIFIER_START],
      y[j + QUALIFIER_END],
    ) ||
    compareTimes(y[j + TIME_HIGH], y[j + TIME_LOW], x[i + TIME_HIGH], x[i + TIME_LOW]) ||
    y[j + TYPE] - x[i + TYPE] ||
    Math.sign(sequenceIdOf(b) - sequenceIdOf(a))
  );
}

function sequenceIdOf({ sequenceId, table, cell }: FileScanner): number {
  return sequenceId >= 0 ? sequenceId : table.sequenceIds[cell >> CELL_SHIFT];
}

function mobError({ table, row, source }: FileScanner, cell: number): Error {
  const { keys, rows, cells } = table;
  const key = printableBytes(keys.subarray(rows[row + KEY_START], rows[row + KEY_END]));
  const qualifier = printableBytes(keys.subarray(cells[cell + QUALIFIER_START], cells[cell + QUALIFIER_END]));
  return new UnsupportedError(
    `The cell ${qualifier} of row ${key} in ${source.hfile.file.location} is a MOB reference, and MOB files are not read. Leave that column out, or read the live table.`,
  );
}
