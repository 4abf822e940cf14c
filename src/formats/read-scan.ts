import { type Batch, valueBytes } from "../columnar/vector.js";
import { onAbort } from "../common/abort.js";
import { jobOf } from "../common/job.js";
import { shareThread } from "../common/turns.js";
import type { Scan } from "../datasource/source.js";
import { PartitionRead, type ScanState, SMALL_READ_BYTES } from "./partition-read.js";

export interface ReadOptions {
  /** The most worker threads to use. */
  readonly threads: number;
  readonly signal?: AbortSignal;
  /** When false, batches come as they are ready, so that no thread waits for an earlier partition. */
  readonly ordered?: boolean;
  /** The request's limit. With one, a single partition is tried first; the caller still cuts the total. */
  readonly limit?: number;
  /** The consumer is done with each batch when it asks for the next. See columnar/batch-memory.ts. */
  readonly borrows?: boolean;
}

/** In order, a partition can run ahead only as far as its share of this lets it. */
const READ_AHEAD_BYTES = 24 << 20;
const MIN_WINDOW_BYTES = 6 << 20;

/** Streams a scan's rows, a few partitions at a time and in bounded memory. Leaving the loop ends the reads. */
export async function* readScan(scan: Scan, options: ReadOptions): AsyncGenerator<Batch> {
  for await (const { batch } of readScanByPartition(scan, options)) if (batch !== undefined) yield batch;
}

/** As `readScan`, saying which partition each batch is from. A step with no batch is that partition's end. */
export async function* readScanByPartition(
  scan: Scan,
  { threads, signal, ordered = true, limit, borrows }: ReadOptions,
): AsyncGenerator<{ partition: number; batch?: Batch }> {
  // Two reads to a thread: one decodes while the other waits for its server.
  const mostOpen = Math.min(Math.max(2 * threads, scan.width ?? 0), scan.maxConcurrent ?? Number.POSITIVE_INFINITY);
  const state: ScanState = {
    scan,
    threads,
    window: ordered ? Math.max(READ_AHEAD_BYTES / mostOpen, MIN_WINDOW_BYTES) : MIN_WINDOW_BYTES,
    smallBudget: mayBeSmall(scan, limit) ? SMALL_READ_BYTES : 0,
    wake: () => {},
  };
  const open = new Map<PartitionRead, number>();
  const unwatch = onAbort(signal, () => {
    for (const read of open.keys()) read.cancel();
    state.wake();
  });
  const job = jobOf(signal);
  job?.advance({ totalPartitions: scan.partitions.length });
  try {
    let width = limit === undefined ? mostOpen : 1;
    for (let next = 0; next < scan.partitions.length || open.size > 0; ) {
      signal?.throwIfAborted();
      for (; open.size < width && next < scan.partitions.length; next++) {
        open.set(new PartitionRead(state, scan.partitions[next]), next);
      }
      const reads = [...open.keys()];
      for (const { error } of reads) if (error !== undefined) throw error;
      const read = (ordered ? reads.slice(0, 1) : reads).find((candidate) => candidate.hasNews);
      if (read === undefined) {
        for (const each of reads) each.setAwaited(true);
        await new Promise<void>((resolve) => (state.wake = resolve));
        for (const each of reads) each.setAwaited(false);
        continue;
      }
      const partition = open.get(read) as number;
      if (read.finished) {
        open.delete(read);
        width = Math.min(width * 2, mostOpen);
      } else if (!ordered) {
        // To the back, so that a fast partition cannot stall the others past their leases.
        open.delete(read);
        open.set(read, partition);
      }
      const batch = read.take();
      if (job?.isWatched)
        job.advance(batch ? { rows: batch.sourceRows ?? batch.length, bytes: valueBytes(batch) } : { partitions: 1 });
      yield { partition, batch };
      if (borrows && batch !== undefined) read.giveBack(batch);
      await shareThread();
    }
  } finally {
    unwatch();
    for (const read of open.keys()) read.cancel();
  }
}

function mayBeSmall({ reader, estimatedBytes, maxConcurrent }: Scan, limit: number | undefined): boolean {
  if (limit !== undefined && limit <= 10_000) return true;
  // A throttled read may be slow: it must not hold its first rows back, nor read them twice.
  if (maxConcurrent !== undefined) return false;
  // Trying a database's query here, and again on a worker, could double its work.
  if (estimatedBytes === undefined) return reader !== "jdbc";
  return estimatedBytes <= SMALL_READ_BYTES;
}
