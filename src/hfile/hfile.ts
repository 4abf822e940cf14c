import type { BlockTools } from "../cells/kernel/blocks.js";
import type { KeyRange } from "../cells/key-range.js";
import { concatBytes } from "../common/bytes.js";
import { MAX_BLOCK_BYTES } from "../common/limits.js";
import { Malformed, parsing } from "../common/malformed.js";
import { compressionName, loadCodec } from "../storage/compression.js";
import type { MovableFile } from "../storage/movable-file.js";
import { readExtents, type StoredBytes } from "../storage/read-ahead.js";
import { type BlockType, type Compression, storedSize, unpackBlock } from "./format/block.js";
import { entriesInRanges, type IndexEntry, parseIndexNode, parseRootIndex } from "./format/block-index.js";
import { type FileInfo, parseFileInfo } from "./format/file-info.js";
import { parseTrailer, TRAILER_SIZE } from "./format/trailer.js";

/** Enough for the trailer, the file info and a small root index, in one request. */
const TAIL_BYTES = 16 << 10;

export interface WantedRows {
  readonly ranges: readonly KeyRange[];
  /** Where this says false of a block's keys, the block is not read. */
  readonly mayHold?: (span: KeyRange) => boolean;
}

/** An open HFile: its root index and its file info. It holds nothing that needs closing. */
export class HFile {
  private constructor(
    readonly file: MovableFile,
    readonly size: number,
    readonly info: FileInfo,
    readonly root: readonly IndexEntry[],
    private readonly levels: number,
    private readonly codec: Compression,
  ) {}

  static async open(file: MovableFile, knownSize?: number): Promise<HFile> {
    const size = knownSize ?? (await file.size());
    const tailOffset = Math.max(0, size - TAIL_BYTES);
    const tail = await file.read(tailOffset, Buffer.allocUnsafeSlow(size - tailOffset));
    const trailerOffset = Math.max(0, size - TRAILER_SIZE);
    const { loadOnOpenOffset, fileInfoOffset, rootEntries, indexLevels, compression } = parsing(
      file,
      trailerOffset,
      () => {
        const trailer = parseTrailer(tail.subarray(trailerOffset - tailOffset), trailerOffset);
        if (size - trailer.loadOnOpenOffset > MAX_BLOCK_BYTES) throw new Malformed("the trailer points into the data");
        return { ...trailer, compression: compressionName(trailer.compression) };
      },
    );
    const codec = { name: compression, decompress: await loadCodec(compression) };

    const head = Buffer.allocUnsafeSlow(Math.max(0, tailOffset - loadOnOpenOffset));
    const section = Buffer.concat([await file.read(loadOnOpenOffset, head), tail]);
    const sectionOffset = tailOffset - head.length;
    const parseBlock = <T>(offset: number, type: BlockType, parse: (content: Buffer) => T) =>
      parsing(file, offset, () => {
        const rest = section.subarray(offset - sectionOffset, trailerOffset - sectionOffset);
        return parse(unpackBlock(rest.subarray(0, storedSize(rest)), type, codec));
      });

    const info = parseBlock(fileInfoOffset, "file info", parseFileInfo);
    const root = parseBlock(loadOnOpenOffset, "root index", (content) => {
      const entries = parseRootIndex(content, rootEntries, indexLevels, loadOnOpenOffset);
      if ((entries.length === 0) !== (info.lastRow === undefined)) {
        throw new Malformed("the index and the file info disagree on whether there are cells");
      }
      return entries;
    });
    return new HFile(file, size, info, root, indexLevels, codec);
  }

  /** About how many of the file's bytes hold rows of `ranges`, by the root index alone. */
  bytesIn(ranges: readonly KeyRange[]): number {
    const { root, info } = this;
    if (info.lastRow === undefined) return 0;
    return Math.ceil((this.size * entriesInRanges(root, info.lastRow, ranges).length) / root.length);
  }

  /** The data blocks that may hold wanted rows, as they are stored, some at a time. Those are good until the next. */
  async *dataBlocks(wanted: WantedRows, memoryBytes: number): AsyncGenerator<StoredBytes[]> {
    const { lastRow } = this.info;
    if (lastRow === undefined) return;
    yield* readExtents(this.file, this.#walk(this.root, this.levels, lastRow, wanted), memoryBytes);
  }

  /** Checks and decompresses a data block. The caller names the file and the offset in its errors. */
  unpack(bytes: Buffer, tools?: BlockTools): Buffer {
    return unpackBlock(bytes, this.info.encoding === "NONE" ? "data" : "encoded data", this.codec, tools);
  }

  /** Yields the entries of data blocks, a leaf at a time. `levels` counts this node and those below it. */
  async *#walk(
    node: readonly IndexEntry[],
    levels: number,
    lastRow: Uint8Array,
    wanted: WantedRows,
  ): AsyncGenerator<IndexEntry[]> {
    const { ranges, mayHold } = wanted;
    const lastRowAt = (position: number) => node[position + 1]?.row ?? lastRow;
    const chosen = entriesInRanges(node, lastRow, ranges).filter(
      (position) => mayHold?.({ start: node[position].row, stop: concatBytes(lastRowAt(position), [0]) }) ?? true,
    );
    if (levels === 1) {
      yield chosen.map((position) => node[position]);
      return;
    }
    for (const position of chosen) {
      const child = await this.#child(node[position], levels);
      yield* this.#walk(child, levels - 1, lastRowAt(position), wanted);
    }
  }

  /** The rows at which the data blocks of `ranges` start, from the last block to the first. */
  async *blockRowsBackwards(
    ranges: readonly KeyRange[],
    node = this.root,
    levels = this.levels,
    lastRow = this.info.lastRow,
  ): AsyncGenerator<Uint8Array, void> {
    for (const position of lastRow === undefined ? [] : entriesInRanges(node, lastRow, ranges).reverse()) {
      if (levels === 1) yield node[position].row;
      else {
        const child = await this.#child(node[position], levels);
        yield* this.blockRowsBackwards(ranges, child, levels - 1, node[position + 1]?.row ?? lastRow);
      }
    }
  }

  /** The index block that an entry of a node points to. */
  async #child({ offset, size, row }: IndexEntry, levels: number): Promise<IndexEntry[]> {
    const bytes = await this.file.read(offset, Buffer.allocUnsafeSlow(size));
    return parsing(this.file, offset, () => {
      const content = unpackBlock(bytes, levels === 2 ? "leaf index" : "intermediate index", this.codec);
      const entries = parseIndexNode(content, offset);
      if (Buffer.compare(entries[0].row, row) !== 0) throw new Malformed("an index block is not its parent's child");
      return entries;
    });
  }
}
