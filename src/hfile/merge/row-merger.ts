import { LAYOUT, timestampOf } from "../../cells/cell-table.js";
import type { RowSink } from "../../cells/cells.js";
import { compareRows, type FileScanner } from "./file-scanner.js";
import { PhoenixTtlSink, type RowTtl } from "./phoenix-ttl.js";
import { type FamilyRule, RowResolver } from "./row-resolver.js";

const { CELL_SIZE, ROW_SIZE, FIRST_CELL } = LAYOUT;

const FIRST_STEP_BYTES = 128 << 10;
const STEP_BYTES = 2 << 20;

/** Merges the files of a region, of all families, into whole rows. `families` are in the order of the selection. */
export async function* mergeRows(
  scanners: readonly FileScanner[],
  families: readonly FamilyRule[],
  ttl: RowTtl | undefined,
  sink: RowSink,
  signal?: AbortSignal,
): AsyncGenerator<void> {
  const queue = new ScannerQueue();
  const resolver = new RowResolver(families, ttl ? new PhoenixTtlSink(ttl, sink, () => queue.timestamps()) : sink);
  let stepBytes = FIRST_STEP_BYTES;
  let nextYield = stepBytes;
  for (let drained = scanners; ; drained = queue.drain(resolver)) {
    sink.settle?.();
    const moves = drained.length === 1 ? [drained[0].advance()] : drained.map(async (scanner) => scanner.advance());
    const hasRows = typeof moves[0] === "boolean" ? moves : await Promise.all(moves);
    signal?.throwIfAborted();
    drained.forEach((scanner, i) => {
      if (hasRows[i]) queue.add(scanner);
    });
    if (queue.isEmpty) break;
    const decoded = scanners.reduce((sum, scanner) => sum + scanner.decodedBytes, 0);
    if (decoded >= nextYield) {
      stepBytes = Math.min(stepBytes * 2, STEP_BYTES);
      nextYield = decoded + stepBytes;
      yield;
    }
  }
  yield;
}

/** Scanners by their current row, then by rank. A region has few files, so a sorted array beats a heap. */
class ScannerQueue {
  readonly #scanners: FileScanner[] = [];
  /** How many at the front hold the row that is being resolved. */
  #holders = 0;

  get isEmpty(): boolean {
    return this.#scanners.length === 0;
  }

  add(scanner: FileScanner): void {
    this.#scanners.unshift(scanner);
    this.#sink(0);
  }

  /** Resolves rows until a window runs out. Takes out, and returns, the scanners that must advance. */
  drain(resolver: RowResolver): FileScanner[] {
    const scanners = this.#scanners;
    const drained: FileScanner[] = [];
    while (drained.length === 0) {
      const first = scanners[0];
      let holders = 1;
      while (holders < scanners.length && compareRows(first, scanners[holders]) === 0) holders++;
      this.#holders = holders;
      if (holders === 1) {
        // While one file is ahead of the others, there is nothing to merge.
        resolver.resolveAlone(scanners, scanners.length > 1 ? first.rowsBefore(scanners[1]) : first.windowEnd);
      } else {
        resolver.resolve(scanners, holders);
        for (let i = 0; i < holders; i++) scanners[i].row += ROW_SIZE;
      }
      for (let i = holders - 1; i >= 0; i--) {
        if (scanners[i].row < scanners[i].windowEnd) this.#sink(i);
        else drained.push(...scanners.splice(i, 1));
      }
    }
    return drained;
  }

  /** Those of every cell of the row that is being resolved: old versions and delete markers too. */
  timestamps(): number[] {
    const timestamps: number[] = [];
    for (const { table, row } of this.#scanners.slice(0, this.#holders)) {
      for (let cell = table.rows[row + FIRST_CELL]; cell < table.rowCellsEnd(row); cell += CELL_SIZE) {
        timestamps.push(timestampOf(table.cells, cell));
      }
    }
    return timestamps;
  }

  /** Moves a scanner back to its place. Those behind it are in order. */
  #sink(from: number): void {
    const scanners = this.#scanners;
    const scanner = scanners[from];
    let at = from;
    for (; at + 1 < scanners.length; at++) {
      const next = scanners[at + 1];
      if ((compareRows(scanner, next) || scanner.rank - next.rank) < 0) break;
      scanners[at] = next;
    }
    scanners[at] = scanner;
  }
}
