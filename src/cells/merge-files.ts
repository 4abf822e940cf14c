// Feeds the blocks of a region's files to the kernel, which merges them into rows.
import { concatBytes } from "../common/bytes.js";
import { parsing } from "../common/malformed.js";
import type { StoredBytes } from "../storage/read-ahead.js";
import type { RowSink } from "./cells.js";
import { loadBlock, type Unpack } from "./kernel/blocks.js";
import { Encoding, KEY_LANE, Merge } from "./kernel/codes.js";
import type { Kernel } from "./kernel/kernel.js";
import type { KeyRange } from "./key-range.js";
import { type FamilyRule, forEachUnlisted, kernelFor, type Lanes, NO_COLUMNS, slicesOf } from "./lanes.js";

export interface RegionFiles {
  /** Family by family, and the newest of each first: among equal cells, the earlier file's wins. */
  readonly files: readonly BlockSource[];
  /** Those of the selection, then any that are read only for their timestamps. */
  readonly families: readonly FamilyRule[];
  readonly ranges: readonly KeyRange[];
  /** Every TTL is reckoned at this time. */
  readonly now: number;
  readonly rowTtl?: RowTtl;
}

/** How a file's data blocks lay out their cells. */
export interface CellFormat {
  readonly encoding: keyof typeof Encoding;
  readonly hasTags: boolean;
  readonly compressedTags: boolean;
  readonly hasSequenceIds: boolean;
}

export interface BlockSource {
  /** For errors. */
  readonly file: { readonly location: string };
  /** The position of its family. */
  readonly family: number;
  readonly format: CellFormat;
  /** Stands in for the sequence id of every cell, as in a bulk-loaded file. */
  readonly sequenceId?: number;
  /** Data blocks in order, some at a time. They are good until the next are asked for. */
  readonly blocks: AsyncIterator<StoredBytes[]>;
  readonly unpack: Unpack;
}

/** Phoenix's rule, by which a row expires whole. */
export interface RowTtl {
  readonly ttlMs: number;
  readonly emptyFamily: number;
  readonly emptyQualifier: Uint8Array;
  /** The cluster may have expired cells one by one instead: fail on a row where that would make a difference. */
  readonly uncertain: boolean;
}

/** A batch is of this many bytes of blocks. The first are small, for a reader that stops early. */
const FIRST_STEP_BYTES = 128 << 10;
const STEP_BYTES = 1 << 20;
/** Its lanes hold no more slices than this. */
const MOST_SLICES = 1 << 18;

/** Yields the kernel whenever it holds a batch of rows in `lanes`, even an empty one. That is good until the next. */
export async function* mergeFiles(region: RegionFiles, lanes: Lanes, signal?: AbortSignal): AsyncGenerator<Kernel> {
  const firstBlocks = await Promise.all(region.files.map(({ blocks }) => blocks.next()));
  const kernel = kernelFor(lanes, region.families);
  try {
    describeScan(kernel, region);
    const feeds = region.files.map((source, i) => new Feed(kernel, source, region.now, firstBlocks[i]));
    const mostRows = Math.ceil(MOST_SLICES / lanes.count);
    let stepBytes = FIRST_STEP_BYTES;
    for (let fed = 0; ; ) {
      const state = fed >= stepBytes ? Merge.Full : merge(kernel, feeds, mostRows);
      if (state >= 0) {
        const feed = feeds[state];
        while (feed.isDry) await feed.fetch();
        fed += feed.giveBlock();
        continue;
      }
      signal?.throwIfAborted();
      yield kernel;
      if (state === Merge.Done) return;
      kernel.call.startBatch();
      fed = 0;
      stepBytes = Math.min(2 * stepBytes, STEP_BYTES);
    }
  } finally {
    kernel.release();
  }
}

/** Gives a sink the rows, cell by cell unless it can take the files. Yields as a `CellReader` does. */
export async function* readFiles(region: RegionFiles, sink: RowSink, signal?: AbortSignal): AsyncGenerator<void> {
  if (sink.takeFiles !== undefined) return yield* sink.takeFiles(region, signal);
  for await (const kernel of mergeFiles(region, NO_COLUMNS, signal)) {
    const { bytes } = kernel;
    const keys = slicesOf(kernel, KEY_LANE);
    let open = -1;
    forEachUnlisted(kernel, ({ row, family, qualifierStart, qualifierEnd, valueStart, valueEnd, timestamp }) => {
      if (row !== open) {
        if (open >= 0) sink.endRow();
        sink.startRow(bytes, keys[2 * row], keys[2 * row] + keys[2 * row + 1]);
        open = row;
      }
      sink.cell(family, bytes, qualifierStart, qualifierEnd, bytes, valueStart, valueEnd, timestamp);
    });
    if (open >= 0) sink.endRow();
    sink.settle?.();
    yield;
  }
}

function describeScan(kernel: Kernel, { ranges, rowTtl, now }: RegionFiles): void {
  for (const { start, stop } of ranges) {
    kernel.call.addRange(kernel.copyIn(concatBytes(start, stop)), start.length, stop.length);
  }
  if (rowTtl === undefined) return;
  const { ttlMs, emptyFamily, emptyQualifier, uncertain } = rowTtl;
  kernel.call.setRowTtl(ttlMs, now, emptyFamily, kernel.copyIn(emptyQualifier), emptyQualifier.length, uncertain);
}

function merge(kernel: Kernel, feeds: readonly Feed[], mostRows: number): number {
  try {
    return kernel.call.mergeRows(mostRows);
  } catch (error) {
    return feeds[kernel.call.blockAtFault()].inBlock(() => {
      throw error;
    });
  }
}

/** One file's way into the kernel. */
class Feed {
  readonly #cursor: number;
  /** The blocks that have been read and not yet given, the next one last. */
  #fetched: StoredBytes[] = [];
  #ended = false;
  /** Of the block that the kernel has. */
  #offset: number | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly source: BlockSource,
    now: number,
    first: IteratorResult<StoredBytes[]>,
  ) {
    const { family, format, sequenceId = -1 } = source;
    const { encoding, hasTags, compressedTags, hasSequenceIds } = format;
    const code = Encoding[encoding];
    this.#cursor = kernel.call.addFile(family, code, hasTags, compressedTags, hasSequenceIds, sequenceId, now);
    this.#keep(first);
  }

  get isDry(): boolean {
    return this.#fetched.length === 0 && !this.#ended;
  }

  async fetch(): Promise<void> {
    this.#keep(await this.source.blocks.next());
  }

  /** Returns the block's size; but 0 for the first, without which no row can be read. */
  giveBlock(): number {
    const block = this.#fetched.pop();
    if (block === undefined) {
      this.kernel.call.endFile(this.#cursor);
      return 0;
    }
    const isFirst = this.#offset === undefined;
    this.#offset = block.offset;
    return this.inBlock(() => {
      const { block: address, start, end } = loadBlock(this.kernel, block.bytes, this.source.unpack);
      this.kernel.call.takeBlock(this.#cursor, address, start, end);
      return isFirst ? 0 : end - start;
    });
  }

  /** Names the file and the current block in the errors of `work`. */
  inBlock<T>(work: () => T): T {
    return parsing(this.source.file, this.#offset ?? 0, work);
  }

  #keep({ done, value }: IteratorResult<StoredBytes[]>): void {
    if (done) this.#ended = true;
    else this.#fetched = value.reverse();
  }
}
