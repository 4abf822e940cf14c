import { setTimeout as sleep } from "node:timers/promises";

const STEP_MILLIS = 100;

/**
 * Holds work to a number of rows a second, counted from its own making. It gives no head start, so pacers that follow
 * one another keep the rate too; and a pause earns no more than one step, so no burst follows it.
 */
export class Pacer {
  /** The most rows to put in one request, for the load to be even. */
  readonly stepRows: number;
  private due = performance.now();

  constructor(private readonly rowsPerSecond: number) {
    this.stepRows = Math.ceil((rowsPerSecond * STEP_MILLIS) / 1000);
  }

  /** Resolves once these rows, and all before them, have had their time. */
  async take(rows: number, signal?: AbortSignal): Promise<void> {
    const now = performance.now();
    this.due = Math.max(this.due, now - STEP_MILLIS) + (rows * 1000) / this.rowsPerSecond;
    if (this.due > now) await sleep(Math.ceil(this.due - now), undefined, { signal }).catch(() => {});
    signal?.throwIfAborted();
  }
}

/** What one scan or one writer is sure to manage. */
const ROWS_PER_LANE = 50_000;
const MOST_LANES = 8;

/** How many scans, or tasks of a save, share a rate evenly. With few, little of it is lost when one ends early. */
export function lanesFor(rowsPerSecond: number): number {
  return Math.min(Math.ceil(rowsPerSecond / ROWS_PER_LANE), MOST_LANES);
}
