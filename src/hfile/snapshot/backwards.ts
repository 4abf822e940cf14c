// Cuts a region's keys into windows, from the last to the first, by the block indexes of its files.
import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { compareBytes } from "../../common/bytes.js";
import { mapConcurrently } from "../../common/concurrently.js";
import { openStorage } from "../../storage/open.js";
import type { SnapshotRegion } from "./manifest.js";
import type { SnapshotSpec } from "./plan.js";
import { openStoreFile } from "./store-file.js";

/** The last block may hold only a row or two. */
const FIRST_BLOCKS = 2;
const MOST_BLOCKS = 64;

/** Windows that together are `span`. Each has twice as many blocks of the scan's ranges as the one before. */
export async function* windowsBackwards(
  spec: SnapshotSpec,
  region: SnapshotRegion,
  span: KeyRange,
  signal: AbortSignal,
): AsyncGenerator<KeyRange> {
  const ranges = clipRanges(spec.selection.ranges, span);
  const storage = await openStorage(spec.location);
  const files = await mapConcurrently(region.files, async (file) => {
    const starts = (await openStoreFile(storage, spec.table, region.name, file, signal)).blockRowsBackwards(ranges);
    return { starts, next: await starts.next() };
  });
  let { stop } = span;
  for (let wanted = FIRST_BLOCKS, blocks = 0; ; ) {
    let latest: { file: (typeof files)[number]; row: Uint8Array } | undefined;
    for (const file of files) {
      const { done, value: row } = file.next;
      if (!done && (latest === undefined || compareBytes(row, latest.row) > 0)) latest = { file, row };
    }
    if (latest === undefined || compareBytes(latest.row, ranges[0].start) <= 0) break;
    const { file, row } = latest;
    if (++blocks >= wanted && (stop.length === 0 || compareBytes(row, stop) < 0)) {
      yield { start: row, stop };
      [stop, blocks, wanted] = [row, 0, Math.min(2 * wanted, MOST_BLOCKS)];
    }
    file.next = await file.starts.next();
  }
  yield { start: span.start, stop };
}
