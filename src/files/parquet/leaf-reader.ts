// Takes whole rows from one leaf's pages, straight into a vector.
import { VectorBuilder } from "../../columnar/builder.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { LimitError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import { loadDecompressor } from "./codecs.js";
import type { LeafRun, Shape } from "./columns.js";
import type { ParquetFile } from "./file.js";
import type { Chunk } from "./footer.js";
import { type Page, PageReader } from "./pages.js";

/** Batches are sized to stay far below these. Only rows that are huge, and unlike their neighbours, reach them. */
const MOST_RUN_BYTES = 1 << 30;
const MOST_RUN_ENTRIES = 1 << 26;

type LeafShape = Required<Shape>;

export class LeafReader {
  private readonly builder: VectorBuilder;
  private readonly repetitions = new ByteWriter(0);
  private readonly definitions = new ByteWriter(0);
  /** The page's next entry, and its next value. */
  private entry = 0;
  private value = 0;

  private constructor(
    readonly shape: LeafShape,
    private readonly isNested: boolean,
    private readonly file: ParquetFile,
    private readonly pages: PageReader,
    private page: Page,
    /** About how much memory all the chunk's values take, at most. */
    readonly weight: number,
  ) {
    this.builder = new VectorBuilder(shape.type);
  }

  static async open(file: ParquetFile, shape: LeafShape, isNested: boolean, chunk: Chunk): Promise<LeafReader> {
    const pages = new PageReader(file, shape.leaf.node, chunk, await loadDecompressor(chunk.codec, file.path));
    const first = await pages.next();
    const bounds = pages.dictionary?.bounds ?? [];
    let longest = Math.max(shape.leaf.node.leaf?.width ?? 0, 8);
    for (let i = 0; i < bounds.length; i += 2) longest = Math.max(longest, bounds[i + 1] - bounds[i]);
    return new LeafReader(shape, isNested, file, pages, first, chunk.uncompressedBytes + chunk.values * longest);
  }

  /** @param areLast whether these rows end the row group */
  async read(rows: number, areLast: boolean): Promise<LeafRun> {
    const { file, pages, shape } = this;
    let owed = rows;
    for (;;) {
      owed = file.parsing(this.page.offset, () => this.takeRows(owed, owed === rows));
      // The last row of a list may go on in the next page.
      const isWhole = owed === 0 && shape.within.repetition === 0;
      if (isWhole || this.entry < this.page.count || pages.left === 0) break;
      this.page = await pages.next();
      [this.entry, this.value] = [0, 0];
    }
    file.parsing(this.page.offset, () => {
      if (owed === 0 && !(areLast && (this.entry < this.page.count || pages.left > 0))) return;
      throw new Malformed(`column ${shape.leaf.node.path} does not have its row group's count of rows`);
    });
    return {
      vector: this.builder.finish(),
      repetitions: drain(this.repetitions),
      definitions: drain(this.definitions),
    };
  }

  /** Stops at the page's end, or before the row after those that are owed. Returns how many are still owed. */
  private takeRows(rows: number, isFirst: boolean): number {
    const { builder, page, shape } = this;
    const { repetitions, definitions, values, indexes } = page;
    const { bounds } = values;
    const { append, node } = shape.leaf;
    const [first, width] = [this.entry, node.leaf?.width ?? 0];
    if (isFirst && repetitions?.[first]) throw new Malformed(`column ${node.path} starts in the middle of a row`);
    let { entry, value } = this;
    let owed = rows;
    for (; entry < page.count; entry++) {
      if (repetitions === undefined || repetitions[entry] === 0) {
        if (owed === 0) break;
        owed--;
      }
      const level = definitions === undefined ? 0 : definitions[entry];
      if (level === node.definition) {
        const i = indexes === undefined ? value : indexes[value];
        value++;
        if (bounds === undefined) append(builder, values, i * width, (i + 1) * width);
        else append(builder, values, bounds[2 * i], bounds[2 * i + 1]);
        if (builder.data.length > MOST_RUN_BYTES) throw tooMuch(node.path);
      } else if (level >= shape.within.definition) builder.appendNull();
    }
    [this.entry, this.value] = [entry, value];
    if (this.isNested) {
      if (this.definitions.length + entry - first > MOST_RUN_ENTRIES) throw tooMuch(node.path);
      this.repetitions.slice(repetitions?.subarray(first, entry) ?? new Uint8Array(entry - first));
      this.definitions.slice(definitions?.subarray(first, entry) ?? new Uint8Array(entry - first));
    }
    return owed;
  }
}

function drain(levels: ByteWriter): Uint8Array {
  const taken = levels.copy();
  levels.length = 0;
  return taken;
}

function tooMuch(column: string): LimitError {
  const limit = `${MOST_RUN_BYTES >> 20} MB or ${MOST_RUN_ENTRIES} elements`;
  return new LimitError(`Column ${column} has rows so large that a batch passes ${limit}. Give a schema without it.`, {
    column,
  });
}
