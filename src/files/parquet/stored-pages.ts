// The pages of one chunk, as they are stored. A page's checksum is checked before anything is made of its bytes.

import { crc32 } from "@node-rs/crc32";
import { Encodings, PageTypes } from "hyparquet/src/constants.js";
import { Malformed } from "../../common/malformed.js";
import { Cursor, CutShort } from "./cursor.js";
import { checkPageSize } from "./encodings.js";
import type { ParquetFile } from "./file.js";
import type { Chunk } from "./footer.js";
import { readLevels } from "./integers.js";
import type { SchemaNode } from "./schema.js";
import { Struct } from "./thrift.js";

const READ_BYTES = 256 << 10;
/** A header may hold a page's least and greatest values. */
const HEADER_BYTES = [1 << 10, 64 << 10, 16 << 20];
/** A few bytes can stand for any number of equal values. Writers stop a page at thousands, or at most millions. */
export const MOST_PAGE_VALUES = 1 << 25;
/** Damage to a page of deltas can make DuckDB write outside its buffers, and it lacks some split streams. */
const COMMON_ENCODINGS = /^(PLAIN|RLE)(_DICTIONARY)?$/;

export interface StoredPage {
  /** In the file. */
  readonly offset: number;
  readonly header: Struct;
  readonly type: (typeof PageTypes)[number];
  /** The part of the header that is about a data page's entries. */
  readonly facts?: Struct;
  readonly stored: Buffer;
}

export class StoredPages {
  /** The entries of the pages still to come. */
  left: number;
  private offset: number;
  /** The bytes from `offset` on that have been read. */
  private ahead: Buffer = Buffer.alloc(0);

  constructor(
    private readonly file: ParquetFile,
    private readonly node: SchemaNode,
    private readonly chunk: Chunk,
  ) {
    this.left = chunk.values;
    this.offset = chunk.start;
  }

  /** @param isWanted if not, only a page that has a checksum is read whole */
  async next(isWanted = true): Promise<StoredPage> {
    const { file, offset, node } = this;
    const { header, start, end } = await this.readHeader();
    if (isWanted || header.has(4)) await this.readAhead(end);
    const stored = this.ahead.subarray(start, end);
    this.ahead = this.ahead.subarray(end);
    this.offset += end;
    return file.parsing(offset, () => {
      if (header.has(4) && crc32(stored) !== header.int(4) >>> 0) {
        throw new Malformed(`a page of column ${node.path} does not match its checksum`);
      }
      const type = header.named(1, PageTypes);
      if (type === "DICTIONARY_PAGE" && offset !== this.chunk.start)
        throw new Malformed("a dictionary is not its column's first page");
      if (type === "INDEX_PAGE" || type === "DICTIONARY_PAGE") return { offset, header, type, stored };
      const facts = header.struct(type === "DATA_PAGE" ? 5 : 8);
      if (facts.size(1) > this.left) throw new Malformed(`column ${node.path} has too many values`);
      this.left -= facts.size(1);
      return { offset, header, type, facts, stored };
    });
  }

  /** Checks all of a flat column that can be checked without its values. False if it needs our reader. */
  async checkAll(signal?: AbortSignal): Promise<boolean> {
    while (this.left > 0) {
      signal?.throwIfAborted();
      const page = await this.next(false);
      if (!this.file.parsing(page.offset, () => this.suitsAnyReader(page))) return false;
    }
    return true;
  }

  private suitsAnyReader({ header, type, facts, stored }: StoredPage): boolean {
    const { definition } = this.node;
    checkPageSize(header.size(2));
    if (facts === undefined) return true;
    if (facts.size(1) > MOST_PAGE_VALUES) return false;
    if (!COMMON_ENCODINGS.test(facts.named(type === "DATA_PAGE" ? 2 : 4, Encodings))) return false;
    if (type === "DATA_PAGE") return definition === 0 || facts.named(3, Encodings) === "RLE";
    if (!header.has(4)) return true;
    // No checksum covers a header, and this kind says where the values start, and whether they are compressed.
    const levels = new Cursor(new Cursor(stored).take(facts.size(5)));
    if (definition > 0) readLevels(levels, definition, facts.size(1));
    const isCompressed = !facts.has(7) || facts.flag(7);
    return levels.left === 0 && facts.size(6) === 0 && (isCompressed || header.size(2) === stored.length);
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
}
