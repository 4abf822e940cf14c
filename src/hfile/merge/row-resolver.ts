// Which cells of a row HBase would show: the newest version of each that no delete marker or TTL hides.
import { compareSlices, NO_BYTES, printableBytes } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import type { RowSink } from "../../hbase/cells.js";
import {
  CELL_SHIFT,
  CELL_SIZE,
  type CellTable,
  compareTimes,
  DELETE_COLUMN,
  DELETE_FAMILY,
  DELETE_FAMILY_VERSION,
  DELETE_VERSION,
  EXPIRED,
  FIRST_CELL,
  KEY_END,
  KEY_START,
  MARKS,
  MOB_REFERENCE,
  PLAIN,
  PUT,
  QUALIFIER_END,
  QUALIFIER_START,
  TIME_HIGH,
  TIME_LOW,
  TYPE,
  timestampOf,
  VALUE_END,
  VALUE_START,
} from "../format/cell-table.js";
import type { FileScanner } from "./file-scanner.js";

export interface FamilyRule {
  /** Sorted. Undefined for the whole family. */
  readonly qualifiers: readonly Uint8Array[] | undefined;
  /** Cells older than this have expired. Undefined where they do not expire one by one. */
  readonly oldest: number | undefined;
}

export class RowResolver {
  #started = false;
  readonly #deletes = new Deletes();

  constructor(
    private readonly families: readonly FamilyRule[],
    private readonly sink: RowSink,
  ) {}

  /** Gives the sink the current row of the first `count` scanners, which are in the order of their ranks. */
  resolve(scanners: readonly FileScanner[], count: number): void {
    this.#started = false;
    for (let from = 0; from < count; ) {
      const scanner = scanners[from];
      let to = from + 1;
      while (to < count && scanners[to].family === scanner.family) to++;
      const { qualifiers, oldest } = this.families[scanner.family];
      if (to - from === 1 && oldest === undefined && scanner.table.rows[scanner.row + PLAIN] === 1) {
        this.#putsOnly(scanner, qualifiers);
      } else this.#merged(scanners, from, to);
      from = to;
    }
    if (this.#started) this.sink.endRow();
  }

  /** The common case: one file has the family's cells, and all are puts, so the first of each column wins. */
  #putsOnly(scanner: FileScanner, qualifiers: FamilyRule["qualifiers"]): void {
    const { table, row } = scanner;
    const { cells, keys } = table;
    let wanted = 0;
    let previousStart = 0;
    let previousEnd = -1;
    for (let cell = table.rows[row + FIRST_CELL], last = table.rowCellsEnd(row); cell < last; cell += CELL_SIZE) {
      const start = cells[cell + QUALIFIER_START];
      const end = cells[cell + QUALIFIER_END];
      if (qualifiers === undefined) {
        const repeats =
          end - start === previousEnd - previousStart &&
          compareSlices(keys, start, end, keys, previousStart, previousEnd) === 0;
        if (repeats) continue;
        previousStart = start;
        previousEnd = end;
      } else {
        let order = 1;
        for (; order > 0; wanted++) {
          if (wanted === qualifiers.length) return;
          order = compareSlices(keys, start, end, qualifiers[wanted], 0, qualifiers[wanted].length);
          if (order < 0) break;
        }
        if (order < 0) continue;
      }
      this.#emit(scanner, cell);
    }
  }

  /** Visits a family's cells from several files in HBase's order, in which a marker precedes all that it hides. */
  #merged(scanners: readonly FileScanner[], from: number, to: number): void {
    for (let i = from; i < to; i++) {
      const scanner = scanners[i];
      scanner.cell = scanner.table.rows[scanner.row + FIRST_CELL];
      scanner.cellsEnd = scanner.table.rowCellsEnd(scanner.row);
    }
    const { qualifiers, oldest } = this.families[scanners[from].family];
    const deletes = this.#deletes;
    deletes.startRow();
    let columnKeys = NO_BYTES;
    let columnStart = 0;
    let columnEnd = -1;
    let wanted = 0;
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
        let order = qualifiers === undefined ? 0 : 1;
        for (; qualifiers !== undefined && order > 0; wanted++) {
          if (wanted === qualifiers.length) return;
          order = compareSlices(keys, start, end, qualifiers[wanted], 0, qualifiers[wanted].length);
          if (order < 0) break;
        }
        settled = order !== 0;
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

  #emit({ table, row, family }: FileScanner, cell: number): void {
    const { cells, keys } = table;
    if (!this.#started) {
      this.#started = true;
      this.sink.startRow(keys, table.rows[row + KEY_START], table.rows[row + KEY_END]);
    }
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

/** The markers met so far in one family of a row. Those of the whole family have no qualifier, and so come first. */
class Deletes {
  #family = false;
  #familyHigh = 0;
  #familyLow = 0;
  /** The halves of each timestamp, in turn. */
  #familyVersions: number[] = [];
  #column = false;
  #version = false;
  #versionHigh = 0;
  #versionLow = 0;

  startRow(): void {
    this.#family = false;
    if (this.#familyVersions.length > 0) this.#familyVersions = [];
  }

  startColumn(): void {
    this.#column = false;
    this.#version = false;
  }

  add(cells: CellTable["cells"], cell: number): void {
    const type = cells[cell + TYPE];
    const high = cells[cell + TIME_HIGH];
    const low = cells[cell + TIME_LOW];
    if (type === DELETE_COLUMN) this.#column = true;
    else if (type === DELETE_FAMILY_VERSION) this.#familyVersions.push(high, low);
    else if (type === DELETE_VERSION) {
      this.#version = true;
      this.#versionHigh = high;
      this.#versionLow = low;
    } else if (type === DELETE_FAMILY && !this.#family) {
      this.#family = true;
      this.#familyHigh = high;
      this.#familyLow = low;
    }
  }

  hides(cells: CellTable["cells"], cell: number): boolean {
    const high = cells[cell + TIME_HIGH];
    const low = cells[cell + TIME_LOW];
    if (this.#column || (this.#version && high === this.#versionHigh && low === this.#versionLow)) return true;
    if (this.#family && compareTimes(high, low, this.#familyHigh, this.#familyLow) <= 0) return true;
    const versions = this.#familyVersions;
    for (let i = 0; i < versions.length; i += 2) if (versions[i] === high && versions[i + 1] === low) return true;
    return false;
  }
}

function mobError({ table, row, source }: FileScanner, cell: number): Error {
  const { keys, rows, cells } = table;
  const key = printableBytes(keys.subarray(rows[row + KEY_START], rows[row + KEY_END]));
  const qualifier = printableBytes(keys.subarray(cells[cell + QUALIFIER_START], cells[cell + QUALIFIER_END]));
  return new UnsupportedError(
    `The cell ${qualifier} of row ${key} in ${source.hfile.file.location} is a MOB reference, and MOB files are not read. Leave that column out, or read the live table.`,
  );
}
