// The first rows, in Spark's order, of runs that are each sorted or nearly so. It reads no run further than it must.
import { concatBatches, selectColumns, selectRows } from "../select.js";
import type { Batch } from "../vector.js";
import { type Bound, boundAfter, orderComparator, type RunKey } from "./order.js";

/** Plain data. */
export interface Merge {
  readonly keys: readonly RunKey[];
  /** The runs follow the first this many keys. With none, they are read to their ends. */
  readonly presorted: number;
  readonly limit: number;
  /** The result is the first this many columns. */
  readonly width: number;
  /** The most runs to read from at a time. */
  readonly atOnce?: number;
}

interface Run {
  readonly batches: AsyncIterator<Batch>;
  bound: Bound;
}

/** A run that is this many rows ahead of the result waits. */
const MOST_AHEAD = 65_536;
const BATCH_ROWS = 8192;
/** Rows are gathered, so that a page is one batch. A long search still shows its reader that it goes on. */
const ROUNDS_PER_STEP = 8;

/** It holds at most `limit` rows besides a batch of each run. The caller closes the runs. */
export async function* mergeRuns(sources: readonly AsyncIterator<Batch>[], merge: Merge): AsyncGenerator<Batch> {
  const { keys, width } = merge;
  const runs = new Set(sources.map((batches): Run => ({ batches, bound: [] })));
  const output = [...Array(width).keys()];
  let wanted = merge.limit;
  let waiting: Batch[] = [];
  let ready: Batch[] = [];
  let behind = [...runs];
  for (let round = 1; behind.length > 0; round++) {
    const fresh = await readFrom(behind, runs, merge);
    if (waiting.length + fresh.length > 0) {
      const rows = concatBatches([...waiting, ...fresh]);
      const vectors = keys.map(({ column }) => rows.columns[column]);
      const best = [...Array(rows.length).keys()].sort(orderComparator(keys, vectors, vectors)).slice(0, wanted);
      const cleared = [...runs].map(({ bound }) => {
        const compare = orderComparator(keys, vectors, bound);
        // A tie in some of the keys leaves the order open.
        return countWhile(best, (row) => compare(row, 0) < (bound.length === keys.length ? Number.MIN_VALUE : 0));
      });
      const settled = Math.min(best.length, ...cleared);
      if (settled > 0) ready.push(selectRows(selectColumns(rows, output), best.slice(0, settled)));
      waiting = settled < best.length ? [selectRows(rows, best.slice(settled))] : [];
      wanted -= settled;
      behind = [...runs].filter((_, i) => cleared[i] - settled < Math.min(wanted, MOST_AHEAD));
    } else behind = [...runs];
    const count = ready.reduce((sum, { length }) => sum + length, 0);
    if (count >= BATCH_ROWS || behind.length === 0 || round % ROUNDS_PER_STEP === 0) {
      yield count > 0 ? concatBatches(ready) : { length: 0, columns: [] };
      ready = [];
    }
  }
}

/** The next batch of each run that is behind, if it has rows. A run that has ended leaves `runs`. */
async function readFrom(behind: readonly Run[], runs: Set<Run>, merge: Merge): Promise<Batch[]> {
  const fresh: (Batch | undefined)[] = [];
  const queue = behind.entries();
  const work = async (): Promise<void> => {
    for (const [i, run] of queue) {
      const step = await run.batches.next();
      if (step.done) runs.delete(run);
      else if (step.value.length > 0) {
        fresh[i] = step.value;
        run.bound = boundAfter(merge.keys.slice(0, merge.presorted), step.value);
      }
    }
  };
  await Promise.all(behind.slice(0, merge.atOnce).map(work));
  return fresh.filter((batch) => batch !== undefined);
}

/** How many of the first items pass, where none passes after one that fails. */
function countWhile(items: readonly number[], passes: (item: number) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
