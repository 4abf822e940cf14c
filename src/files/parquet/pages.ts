// Reads one chunk a page at a time. A page's checksum is checked before anything is made of its bytes.
import { crc32 } from "@node-rs/crc32";
import { Encodings, PageTypes } from "hyparquet/src/constants.js";
import { LimitError, UnsupportedError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import type { Decompress } from "../../storage/compression.js";
import { Cursor, CutShort } from "./cursor.js";
import { checkPageSize, readValues, type Values } from "./encodings.js";
import type { ParquetFile } from "./file.js";
import type { Chunk } from "./footer.js";
import { readRuns } from "./integers.js";
import type { SchemaNode } from "./schema.js";
import { Struct } from "./thrift.js";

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

const READ_BYTES = 256 << 10;
/** A header may hold a page's least and greatest values. */
const HEADER_BYTES = [1 << 10, 64 << 10, 16 << 20];
/** A few bytes can stand for any number of equal values. Writers stop a page at thousands, or at most millions. */
const MOST_PAGE_VALUES = 1 << 25;

export class PageReader {
  dictionary?: Values;
  /** The entries of the pages still to come. */
  left: number;
  private offset: number;
  /** The bytes from `offset` on that have been read. */
  private ahead: Buffer = Buffer.alloc(0);
  private readonly leaf: NonNullable<SchemaNode["leaf"]>;

  constructor(
    private readonly file: ParquetFile,
    private readonly node: SchemaNode,
    private readonly chunk: Chunk,
    private readonly decompress: Decompress,
  ) {
    this.leaf = node.leaf as NonNullable<SchemaNode["leaf"]>;
    this.left = chunk.values;
    this.offset = chunk.start;
  }

  /** The next page that has entries. */
  async next(): Promise<Page> {
    for (;;) {
      const { file, offset } = this;
      const { header, start, end } = await this.readHeader();
      await this.readAhead(end);
      const stored = this.ahead.subarray(start, end);
      this.ahead = this.ahead.subarray(end);
      this.offset += end;
      const page = file.parsing(offset, () => this.decode(header, stored, offset));
      if (page !== undefined && page.count > 0) return page;
    }
  }

  private async readAhead(length: number): Promise<void> {
    const { offset, ahead, chunk } = this;
    if (ahead.length >= Math.min(length, chunk.end - offset)) return;
    const more = await this.file.read(offset + ahead.length, Math.min(offset + length + READ_BYTES, chunk.end));
    this.ahead = ahead.length === 0 ? more : Buffer.concat([ahead, more]);
  }

  /** With the bounds of the page's body in `ahead`. */
  private async readHeader() {
    const room = this.chunk.end - this.offset;
    for (let tries = 0; ; tries++) {
      await this.readAhead(HEADER_BYTES[tries]);
      const found = this.file.parsing(this.offset, () => {
        if (room === 0) throw new Malformed(`column ${this.node.path} has too few values`);
        const cursor = new Cursor(this.ahead);
        try {
          const header = new Struct(cursor);
          const end = cursor.at + header.size(3);
          if (end > room) throw new Malformed("a page runs past its column's end");
          checkPageSize(header.size(3));
          return { header, start: cursor.at, end };
        } catch (error) {
          if (error instanceof CutShort && this.ahead.length < room && tries + 1 < HEADER_BYTES.length)
            return undefined;
          throw error;
        }
      });
      if (found !== undefined) return found;
    }
  }

  private decode(header: Struct, stored: Buffer, offset: number): Page | undefined {
    if (header.has(4) && crc32(stored) !== header.int(4) >>> 0) {
      throw new Malformed(`a page of column ${this.node.path} does not match its checksum`);
    }
    const [type, size] = [header.named(1, PageTypes), header.size(2)];
    if (type === "INDEX_PAGE") return undefined;
    if (type === "DICTIONARY_PAGE") {
      if (offset !== this.chunk.start) throw new Malformed("a dictionary is not its column's first page");
      this.dictionary = readValues(
        new Cursor(this.inflate(stored, size)),
        "PLAIN",
        this.leaf,
        header.struct(7).size(1),
      );
      return undefined;
    }
    const facts = header.struct(type === "DATA_PAGE" ? 5 : 8);
    const count = facts.size(1);
    if (count > this.left) throw new Malformed(`column ${this.node.path} has too many values`);
    if (count > MOST_PAGE_VALUES) {
      throw new LimitError(
        `A page has ${count} values, and the limit is ${MOST_PAGE_VALUES}. Write the file with smaller pages.`,
      );
    }
    this.left -= count;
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

function readLevels(runs: Cursor, most: number, count: number): Uint8Array {
  return readRuns(runs, 32 - Math.clz32(most), most + 1, new Uint8Array(count));
}

function countOf(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] === level) count++;
  return count;
}
