// Decodes one chunk a page at a time.
import { Encodings } from "hyparquet/src/constants.js";
import { LimitError, UnsupportedError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import type { Decompress } from "../../storage/compression.js";
import { Cursor } from "./cursor.js";
import { checkPageSize, readValues, type Values } from "./encodings.js";
import type { ParquetFile } from "./file.js";
import type { Chunk } from "./footer.js";
import { readLevels, readRuns } from "./integers.js";
import type { SchemaNode } from "./schema.js";
import { MOST_PAGE_VALUES, type StoredPage, StoredPages } from "./stored-pages.js";
import type { Struct } from "./thrift.js";

export interface Page {
  /** In the file. */
  readonly offset: number;
  /** Its entries: values, nulls and empty lists. */
  readonly count: number;
  /** Absent where the level is always 0. */
  readonly repetitions?: Uint8Array;
  readonly definitions?: Uint8Array;
  /** Those that are not null; or, with `indexes`, the dictionary. */
  readonly values: Values;
  readonly indexes?: Int32Array;
}

export class PageReader {
  dictionary?: Values;
  private readonly pages: StoredPages;
  private readonly leaf: NonNullable<SchemaNode["leaf"]>;

  constructor(
    private readonly file: ParquetFile,
    private readonly node: SchemaNode,
    chunk: Chunk,
    private readonly decompress: Decompress,
  ) {
    this.leaf = node.leaf as NonNullable<SchemaNode["leaf"]>;
    this.pages = new StoredPages(file, node, chunk);
  }

  /** The entries of the pages still to come. */
  get left(): number {
    return this.pages.left;
  }

  /** The next page that has entries. */
  async next(): Promise<Page> {
    for (;;) {
      const stored = await this.pages.next();
      const page = this.file.parsing(stored.offset, () => this.decode(stored));
      if (page !== undefined && page.count > 0) return page;
    }
  }

  private decode({ offset, header, type, facts, stored }: StoredPage): Page | undefined {
    const size = header.size(2);
    if (type === "DICTIONARY_PAGE") {
      this.dictionary = readValues(
        new Cursor(this.inflate(stored, size)),
        "PLAIN",
        this.leaf,
        header.struct(7).size(1),
      );
    }
    if (facts === undefined) return undefined;
    const count = facts.size(1);
    if (count > MOST_PAGE_VALUES) {
      throw new LimitError(
        `A page has ${count} values, and the limit is ${MOST_PAGE_VALUES}. Write the file with smaller pages.`,
      );
    }
    const isV2 = type === "DATA_PAGE_V2";
    const { body, encoding, ...levels } = isV2 ? this.splitV2(facts, stored, size) : this.splitV1(facts, stored, size);
    const present = levels.definitions === undefined ? count : countOf(levels.definitions, this.node.definition);
    const page = { offset, count, ...levels, ...this.decodeValues(body, encoding, present) };
    // The checksum does not cover the header, which says where the values start. A wrong start leaves bytes over.
    if (isV2 && header.has(4) && present > 0 && body.left > 0) throw new Malformed("a page's values do not fill it");
    return page;
  }

  private decodeValues(body: Cursor, encoding: string, count: number): Pick<Page, "values" | "indexes"> {
    if (count === 0 || !encoding.endsWith("_DICTIONARY"))
      return { values: readValues(body, encoding, this.leaf, count) };
    const values = this.dictionary;
    if (values === undefined) throw new Malformed(`column ${this.node.path} lacks its dictionary`);
    return { values, indexes: readRuns(body, body.byte(), values.count, new Int32Array(count)) };
  }

  private inflate(stored: Buffer, size: number): Buffer {
    checkPageSize(size);
    return this.decompress(stored, size);
  }

  /** The levels are compressed with the values, each kind after its length. */
  private splitV1(facts: Struct, stored: Buffer, size: number) {
    const body = new Cursor(this.inflate(stored, size));
    const levels = (most: number, encodingId: number): Uint8Array | undefined => {
      if (most === 0) return undefined;
      if (facts.named(encodingId, Encodings) === "BIT_PACKED") {
        throw new UnsupportedError(
          "Its levels have the old encoding BIT_PACKED. Write the file again with a newer tool.",
        );
      }
      return readLevels(new Cursor(body.take(body.int32())), most, facts.size(1));
    };
    const [repetitions, definitions] = [levels(this.node.repetition, 4), levels(this.node.definition, 3)];
    return { body, encoding: facts.named(2, Encodings), repetitions, definitions };
  }

  /** The levels come first, uncompressed, and the header has their lengths. */
  private splitV2(facts: Struct, stored: Buffer, size: number) {
    const page = new Cursor(stored);
    const levels = (most: number, lengthId: number): Uint8Array | undefined => {
      const runs = new Cursor(page.take(facts.size(lengthId)));
      if (most === 0 && runs.left === 0) return undefined;
      const read = readLevels(runs, most, facts.size(1));
      if (runs.left > 0) throw new Malformed("a page's levels do not have their stated length");
      return read;
    };
    const [repetitions, definitions] = [levels(this.node.repetition, 6), levels(this.node.definition, 5)];
    const plainSize = size - page.at;
    if (plainSize < 0) throw new Malformed("a page is shorter than its levels");
    const rest = page.take(page.left);
    const body = new Cursor(facts.has(7) && !facts.flag(7) ? rest : this.inflate(rest, plainSize));
    return { body, encoding: facts.named(4, Encodings), repetitions, definitions };
  }
}

function countOf(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] === level) count++;
  return count;
}
