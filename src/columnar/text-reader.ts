import { isAscii } from "node:buffer";
import { asBuffer } from "../common/bytes.js";
import type { Vector } from "./vector.js";

/** V8 keeps a whole string alive for as long as a slice of it lives, so text is decoded in pieces of this size. */
const WINDOW_BYTES = 4096;

/** Short text tends to repeat, so the strings last made are kept, each under its bytes and length as two words. */
const LONGEST_KEPT = 7;
const SLOT_BITS = 10;
const keptWords = new Int32Array(2 << SLOT_BITS);
/** An unused slot has the words of the empty string. */
const kept = new Array<string>(1 << SLOT_BITS).fill("");

/** Makes the strings of a vector of text. It is quickest when the rows are read in order. */
export class TextReader {
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private readonly offsets: Int32Array;
  private readonly ascii: boolean;
  /** The last place from which two words can be read. */
  private readonly lastWords: number;
  private window = "";
  private windowStart = 0;

  constructor({ values, offsets, length }: Vector) {
    this.bytes = asBuffer(values as Uint8Array).subarray(0, offsets[length]);
    this.words = new DataView(values.buffer, values.byteOffset, values.byteLength);
    this.offsets = offsets;
    this.ascii = isAscii(this.bytes.subarray(offsets[0]));
    this.lastWords = values.byteLength - 8;
  }

  read(row: number): string {
    const start = this.offsets[row];
    const end = this.offsets[row + 1];
    const length = end - start;
    if (length > LONGEST_KEPT || start > this.lastWords) return this.decode(start, end);
    const word = this.words.getInt32(start, true);
    const mask = (1 << ((length & 3) << 3)) - 1;
    const low = length < 4 ? word & mask : word;
    const high = (length < 4 ? 0 : this.words.getInt32(start + 4, true) & mask) | (length << 24);
    const slot = Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1) >>> (32 - SLOT_BITS);
    if (keptWords[2 * slot] !== low || keptWords[2 * slot + 1] !== high) {
      kept[slot] = this.decode(start, end);
      keptWords[2 * slot] = low;
      keptWords[2 * slot + 1] = high;
    }
    return kept[slot];
  }

  private decode(start: number, end: number): string {
    if (!this.ascii) return this.bytes.toString("utf8", start, end);
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      this.windowStart = start;
      this.window = this.bytes.toString("latin1", start, Math.max(end, start + WINDOW_BYTES));
    }
    return this.window.substring(start - this.windowStart, end - this.windowStart);
  }
}
