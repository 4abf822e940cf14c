// A cell's tags: each is a length, a type and a value.

import { EXPIRED, MOB_REFERENCE } from "../../cells/cell-table.js";
import { Malformed, Refused } from "../../common/malformed.js";

const VISIBILITY_TAG = 2;
const MOB_REFERENCE_TAG = 5;
const VISIBILITY_TEXT_TAG = 7;
const TTL_TAG = 8;

const DICTIONARY_SIZE = 127;
const NOT_IN_DICTIONARY = 0xff;

/** Reads the tags of a file's cells, in order, and boils them down to marks. */
export class TagReader {
  /** Those of the cell just read. */
  marks = 0;
  #hasTtl = false;
  #timestamp = 0;
  /** The tags that the block has spelt out, by their numbers, the least recently used first. */
  readonly #dictionary = new Map<number, Buffer>();

  /** `now` is the time against which a cell's own TTL is held. */
  constructor(
    private readonly compressed: boolean,
    private readonly now: number,
  ) {}

  startBlock(): void {
    this.#dictionary.clear();
  }

  /** `length` is that of the tags when not compressed. Returns the position after them. */
  read(block: Buffer, start: number, length: number, timestamp: number): number {
    this.marks = 0;
    this.#hasTtl = false;
    this.#timestamp = timestamp;
    let at = start;
    for (let missing = length; missing > 0; ) {
      if (at + 2 > block.length) throw new Malformed("a cell's tags are cut short");
      let tag: Buffer;
      if (!this.compressed) {
        tag = slice(block, at + 2, block.readUInt16BE(at));
        at += 2 + tag.length;
      } else if (block[at] === NOT_IN_DICTIONARY) {
        let size = 0;
        let shift = 0;
        do {
          size |= (block[++at] & 0x7f) << shift;
          shift += 7;
        } while (block[at] >= 0x80 && shift < 21);
        tag = this.#remember(slice(block, at + 1, size));
        at += 1 + size;
      } else {
        tag = this.#recall(block.readUInt16BE(at));
        at += 2;
      }
      missing -= 2 + tag.length;
      if (missing < 0) throw new Malformed("a tag is longer than its cell's tags");
      this.#interpret(tag);
    }
    return at;
  }

  #interpret(tag: Buffer): void {
    const type = tag[0];
    if (type === MOB_REFERENCE_TAG) this.marks |= MOB_REFERENCE;
    else if (type === VISIBILITY_TAG || type === VISIBILITY_TEXT_TAG) {
      throw new Refused("holds cells with visibility labels, which only a server can apply. Read the live table");
    } else if (type === TTL_TAG && !this.#hasTtl) {
      if (tag.length !== 9) throw new Malformed("a cell's TTL is not a long");
      this.#hasTtl = true;
      if (this.#timestamp + tag.readInt32BE(1) * 2 ** 32 + tag.readUInt32BE(5) < this.now) this.marks |= EXPIRED;
    }
  }

  #remember(tag: Buffer): Buffer {
    const dictionary = this.#dictionary;
    const number = dictionary.size < DICTIONARY_SIZE ? dictionary.size : (dictionary.keys().next().value as number);
    dictionary.delete(number);
    dictionary.set(number, tag);
    return tag;
  }

  #recall(number: number): Buffer {
    const tag = this.#dictionary.get(number);
    if (tag === undefined) throw new Malformed("a tag is not in the block's dictionary");
    this.#dictionary.delete(number);
    this.#dictionary.set(number, tag);
    return tag;
  }
}

function slice(block: Buffer, start: number, length: number): Buffer {
  if (length === 0 || start + length > block.length) throw new Malformed("a tag is empty or cut short");
  return block.subarray(start, start + length);
}
