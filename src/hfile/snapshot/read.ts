import { setMaxListeners } from "node:events";
import type { CellReader } from "../../cells/cells.js";
import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { type BlockSource, type RegionFiles, readFiles } from "../../cells/merge-files.js";
import { compareBytes, NO_BYTES } from "../../common/bytes.js";
import { mapConcurrently } from "../../common/concurrently.js";
import { CorruptDataError } from "../../common/errors.js";
import { openStorage } from "../../storage/open.js";
import { entriesInRanges } from "../format/block-index.js";
import type { HFile, WantedRows } from "../hfile.js";
import type { SnapshotPartition, SnapshotSpec } from "./plan.js";
import { bulkLoadSequenceId, openStoreFile, type StoreFile } from "./store-file.js";

/** For reading ahead, shared among a partition's files. */
const MEMORY_BYTES = 64 << 20;

interface OpenFile {
  readonly file: StoreFile;
  readonly hfile: HFile;
}

/**
 * `mayHold` lets a skip scan pass over blocks. The caller must drop every row of a span that it has turned down: such
 * a row may come out in part, or although it was deleted.
 */
export function readSnapshotPartition(
  spec: SnapshotSpec,
  partition: SnapshotPartition,
  mayHold?: WantedRows["mayHold"],
): CellReader {
  return async function* (sink, signal) {
    signal?.throwIfAborted();
    // Also ends the requests that are in flight when the caller leaves.
    const reads = new AbortController();
    const abort = () => reads.abort(signal?.reason);
    signal?.addEventListener("abort", abort);
    setMaxListeners(0, reads.signal);
    try {
      yield* readFiles(await openRegion(spec, partition, mayHold, reads.signal), sink, signal);
    } finally {
      signal?.removeEventListener("abort", abort);
      reads.abort();
    }
  };
}

export async function openRegion(
  spec: SnapshotSpec,
  partition: SnapshotPartition,
  mayHold?: WantedRows["mayHold"],
  signal?: AbortSignal,
): Promise<RegionFiles> {
  const { region } = partition;
  const storage = await openStorage(spec.location);
  const opened = await mapConcurrently(region.files, async (file) => ({
    file,
    hfile: await openStoreFile(storage, spec.table, region.name, file, signal),
  }));
  for (const open of opened) checkReference(open, region);
  const ranges = sliceRanges(opened, clipRanges(spec.selection.ranges, region), partition);

  const files: BlockSource[] = [];
  spec.families.forEach(({ name }, family) => {
    const store = opened.filter(({ file }) => file.family === name);
    // The snapshot of a disabled table may list a compaction's inputs beside its output, which has dropped markers.
    const replaced = new Set(store.flatMap(({ hfile }) => hfile.info.replaces));
    for (const open of store.filter(({ file }) => !replaced.has(file.name)).sort(newestFirst)) {
      const { file, hfile } = open;
      const bulkLoaded = bulkLoadSequenceId(file) !== undefined || hfile.info.bulkLoadTime !== undefined;
      files.push({
        file: hfile.file,
        family,
        format: hfile.info,
        sequenceId: bulkLoaded && !hfile.info.keepsSequenceIds ? Math.max(0, sequenceIdOf(open)) : undefined,
        blocks: hfile.dataBlocks({ ranges, mayHold }, MEMORY_BYTES / opened.length),
        unpack: (bytes, tools) => hfile.unpack(bytes, tools),
      });
    }
  });
  return { files, ranges, families: spec.families, now: spec.takenAt, rowTtl: spec.rowTtl };
}

/**
 * A split's reference takes the rows within its region, and a merge's takes all, so the region's bounds are all that
 * a reader needs. One that would take fewer has a damaged key.
 */
function checkReference({ file, hfile }: OpenFile, region: KeyRange): void {
  const start = file.half?.start ?? NO_BYTES;
  if (compareBytes(start, region.start) > 0 && hfile.root.length > 0 && compareBytes(hfile.root[0].row, start) < 0) {
    throw new CorruptDataError(
      `${hfile.file.location} has rows from offset 0 that the manifest's reference to it leaves to no region.`,
      { file: hfile.file.location, offset: 0 },
    );
  }
}

/** The reverse of HBase's order of a store's files, which decides between cells that are otherwise equal. */
function newestFirst(a: OpenFile, b: OpenFile): number {
  const loadTime = ({ hfile }: OpenFile) => hfile.info.bulkLoadTime ?? Number.MAX_VALUE;
  return (
    sequenceIdOf(b) - sequenceIdOf(a) ||
    a.hfile.size - b.hfile.size ||
    loadTime(b) - loadTime(a) ||
    (a.file.name < b.file.name ? 1 : -1)
  );
}

/** HBase adds one for the top half of a file, and for a file whose cells keep their own ids. */
function sequenceIdOf({ file, hfile }: OpenFile): number {
  const id = bulkLoadSequenceId(file) ?? hfile.info.maxSequenceId;
  return id + Number(file.half?.stop.length === 0) + Number(hfile.info.keepsSequenceIds);
}

/** Cuts a region's ranges at keys of the root index that holds most of them. Every slice finds the same keys. */
function sliceRanges(files: readonly OpenFile[], ranges: KeyRange[], { region, slice, slices }: SnapshotPartition) {
  if (slices === 1) return ranges;
  const sized = files.map(({ hfile }) => ({ hfile, bytes: hfile.bytesIn(ranges) }));
  const { root, info } = sized.reduce((most, next) => (next.bytes > most.bytes ? next : most)).hfile;
  const keys = entriesInRanges(root, info.lastRow ?? NO_BYTES, ranges)
    .map((position) => root[position].row)
    .filter((row) => compareBytes(row, region.start) > 0);
  if (keys.length === 0) return slice === 0 ? ranges : [];
  const bound = (index: number) => keys[Math.floor((index * keys.length) / slices)];
  const start = slice === 0 ? NO_BYTES : bound(slice);
  return clipRanges(ranges, { start, stop: slice + 1 === slices ? NO_BYTES : bound(slice + 1) });
}
