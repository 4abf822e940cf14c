// A scan that gives its first rows in an order. It is one partition, which reads the pieces of a plain scan as runs.
import { setMaxListeners } from "node:events";
import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { concatBatches, selectRows } from "../../columnar/select.js";
import { type Merge, mergeRuns } from "../../columnar/sorted/merge.js";
import type { Batch } from "../../columnar/vector.js";
import { onAbort } from "../../common/abort.js";
import { controllerWithin } from "../../common/job.js";
import type { KeyOrder } from "../../phoenix/pushdown/key-order.js";
import type { Partition, Scan } from "../source.js";
import { countOf } from "./describe.js";
import type { LivePartition } from "./live.js";
import type { SnapshotPiece } from "./snapshot.js";
import type { CellRequest, CellSpec } from "./store.js";

/** Plain data. */
export interface OrderedRead extends Merge {
  readonly reversed: boolean;
  /** How many pieces of a run may be begun before their turn. */
  readonly mostAhead: number;
}

interface Runs extends Partition {
  readonly runs: readonly (readonly Partition[])[];
}

type Read = (piece: Partition, signal: AbortSignal) => AsyncIterable<Batch>;

/** Among all runs. */
const MOST_AHEAD = 8;
export const MOST_PAGE_ROWS = 10_000;

/** What the cells are asked for. `byKey` says that the ranges hold few rows that the filters drop. */
export function orderedRequest(order: KeyOrder, limit: number, byKey: boolean): OrderedRequest {
  return { reversed: order.reversed, firstRows: order.firstRows, brief: byKey && limit <= MOST_PAGE_ROWS };
}

export type OrderedRequest = Pick<CellRequest, "reversed" | "firstRows" | "brief" | "attributes">;

/**
 * @param scan planned with `orderedRequest`
 * @param decoded the columns of its batches, as the order numbers them. The result is the first `width`.
 */
export function inOrder<Spec extends { readonly cells: CellSpec }>(
  scan: Scan<Spec>,
  { keys, presorted, reversed, ...order }: KeyOrder,
  { decoded, width, limit }: { decoded: readonly number[]; width: number; limit: number },
): Scan<Spec & { readonly order: OrderedRead }> {
  const { spec, partitions, maxConcurrent } = scan;
  const runs = order.runs
    .map((spans) =>
      spans.flatMap((span) => {
        const pieces = piecesWithin(spec.cells, partitions, span);
        return reversed ? pieces.reverse() : pieces;
      }),
    )
    .filter((pieces) => pieces.length > 0);
  const mayReadAhead = spec.cells.kind === "live" && partitions.length > 1 && maxConcurrent === undefined;
  const read: OrderedRead = {
    keys: keys.map((key) => ({ ...key, column: decoded.indexOf(key.column) })),
    presorted,
    limit,
    width,
    atOnce: maxConcurrent,
    reversed,
    mostAhead: mayReadAhead ? Math.floor(MOST_AHEAD / runs.length) : 0,
  };
  const whole: Runs = { runs, hosts: runs[0]?.[0].hosts };
  return {
    ...scan,
    spec: { ...spec, order: read },
    partitions: runs.length > 0 ? [whole] : [],
    estimatedBytes: undefined,
    explanation: [...scan.explanation, describe(read, runs.length)],
  };
}

function describe({ keys, presorted, reversed }: OrderedRead, runs: number): string {
  if (presorted === 0 && keys.length > 0) return "order: worker";
  const merged = runs > 1 ? `, ${countOf(runs, "run")} merged` : "";
  return `order: key, ${reversed ? "backwards" : "forwards"}${merged}${presorted < keys.length ? ", then worker" : ""}`;
}

/** In key order. A snapshot's regions are taken whole, since no other thread shares them. */
function piecesWithin(cells: CellSpec, partitions: readonly Partition[], span: KeyRange): Partition[] {
  const wanted = clipRanges((cells.kind === "live" ? cells.scan : cells.files.selection).ranges, span);
  const partOf = (bounds: KeyRange): KeyRange[] =>
    clipRanges(wanted, bounds).length > 0 ? clipRanges([span], bounds) : [];
  if (cells.kind === "live") {
    return (partitions as LivePartition[]).flatMap((piece) => partOf(piece).map((part) => ({ ...piece, ...part })));
  }
  return (partitions as SnapshotPiece[]).flatMap((piece) =>
    piece.slice > 0 ? [] : partOf(piece.region).map((within) => ({ ...piece, slices: 1, within })),
  );
}

/** @param read gives the rows of a piece that pass the filters, as the cells come */
export async function* readInOrder(
  cells: CellSpec,
  order: OrderedRead,
  partition: Partition,
  read: Read,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  signal?.throwIfAborted();
  const leaving = controllerWithin(signal);
  setMaxListeners(0, leaving.signal);
  const unwatch = onAbort(signal, () => leaving.abort(signal?.reason));
  const open = (piece: Partition): AsyncIterable<Batch> =>
    cells.kind === "snapshot" && order.reversed
      ? readBackwards(cells, piece, read, leaving.signal)
      : read(piece, leaving.signal);
  const runs = (partition as Runs).runs.map((pieces) => inTurn(pieces, open, order.mostAhead));
  try {
    yield* mergeRuns(runs, order);
  } finally {
    unwatch();
    leaving.abort(ENDED);
    await Promise.allSettled(runs.map((run) => run.return(undefined)));
  }
}

/** Made once, since the default reason costs a stack trace for each page. */
const ENDED = new DOMException("The read has ended.", "AbortError");

/** One piece after another. The more of them pass, the more are searched for their first rows meanwhile. */
async function* inTurn(
  pieces: readonly Partition[],
  open: (piece: Partition) => AsyncIterable<Batch>,
  mostAhead: number,
): AsyncGenerator<Batch> {
  const begun: { batches: AsyncIterator<Batch>; first: Promise<IteratorResult<Batch>> }[] = [];
  try {
    for (let turn = 0; turn < pieces.length; turn++) {
      while (begun.length <= Math.min(turn >> 1, mostAhead) && turn + begun.length < pieces.length) {
        const batches = open(pieces[turn + begun.length])[Symbol.asyncIterator]();
        const first = begun.length === 0 ? batches.next() : firstWithRows(batches);
        // A failure waits for its turn, which may never come.
        first.catch(() => {});
        begun.push({ batches, first });
      }
      const [{ batches, first }] = begun;
      for (let step = await first; !step.done; step = await batches.next()) yield step.value;
      begun.shift();
    }
  } finally {
    // A server may be busy for a long while with a piece that is not needed after all.
    const [current] = begun.map(({ batches }) => batches.return?.().catch(() => {}));
    await current;
  }
}

async function firstWithRows(batches: AsyncIterator<Batch>): Promise<IteratorResult<Batch>> {
  for (;;) {
    const step = await batches.next();
    if (step.done || step.value.length > 0) return step;
  }
}

/** An HFile's blocks decode only forwards, so a few at a time are read from the end, and their rows turned round. */
async function* readBackwards(
  cells: CellSpec & { kind: "snapshot" },
  piece: Partition,
  read: Read,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const { piecesBackwards } = await import("./snapshot.js");
  for await (const window of piecesBackwards(cells, piece, signal)) {
    const batches: Batch[] = [];
    for await (const batch of read(window, signal)) if (batch.length > 0) batches.push(batch);
    const rows = batches.length > 0 ? concatBatches(batches) : { length: 0, columns: [] };
    yield selectRows(rows, [...Array(rows.length).keys()].reverse());
  }
}
