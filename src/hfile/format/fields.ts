// Walks a protobuf message in a file. Unlike a general decoder it knows where each fault is, and skips nothing silently.
import { Malformed } from "../../common/malformed.js";

const VARINT = 0;
const FIXED_64 = 1;
const LENGTH_DELIMITED = 2;
const FIXED_32 = 5;

export class Fields {
  /** Where the current field starts. */
  position: number;
  #wireType = VARINT;
  #value = 0;
  #at: number;

  constructor(
    private readonly source: Buffer,
    start = 0,
    private readonly end = source.length,
  ) {
    this.position = this.#at = start;
  }

  /** The message that follows its own length at `start`. */
  static delimited(source: Buffer, start: number): Fields {
    const outer = new Fields(source, start);
    const length = outer.#varint();
    outer.#skip(length);
    return new Fields(source, outer.#at - length, outer.#at);
  }

  /** Steps to the next field and returns its number, or 0 at the end. */
  next(): number {
    if (this.#at === this.end) return 0;
    this.position = this.#at;
    const tag = this.#varint();
    if (tag < 8) throw this.fault("a protobuf field has the number 0");
    this.#wireType = tag % 8;
    if (this.#wireType === VARINT) this.#value = this.#varint();
    else if (this.#wireType === LENGTH_DELIMITED) this.#skip(this.#varint());
    else if (this.#wireType === FIXED_64) this.#skip(8);
    else if (this.#wireType === FIXED_32) this.#skip(4);
    else throw this.fault(`a protobuf field has the wire type ${this.#wireType}`);
    return Math.floor(tag / 8);
  }

  /** Exact up to 2^53. */
  number(): number {
    this.#expect(VARINT);
    return this.#value;
  }

  bytes(): Buffer {
    this.#expect(LENGTH_DELIMITED);
    return this.source.subarray(this.#at - this.#value, this.#at);
  }

  text(): string {
    this.#expect(LENGTH_DELIMITED);
    return this.source.toString("utf8", this.#at - this.#value, this.#at);
  }

  message(): Fields {
    this.#expect(LENGTH_DELIMITED);
    return new Fields(this.source, this.#at - this.#value, this.#at);
  }

  fault(message: string): Malformed {
    return new Malformed(message, this.position);
  }

  #expect(wireType: number): void {
    if (this.#wireType !== wireType) throw this.fault("a protobuf field has the wrong wire type");
  }

  #skip(length: number): void {
    if (length > this.end - this.#at) throw this.fault(`a protobuf field of ${length} bytes is cut short`);
    this.#value = length;
    this.#at += length;
  }

  #varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70 && this.#at < this.end; scale *= 128) {
      const byte = this.source[this.#at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw this.fault("a protobuf number has no end");
  }
}
