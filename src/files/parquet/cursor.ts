import { Malformed } from "../../common/malformed.js";

/** More bytes might mend this one. */
export class CutShort extends Malformed {
  constructor() {
    super("the data ends too soon");
  }
}

/** Reads bytes in order, and never past their end. */
export class Cursor {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  get left(): number {
    return this.bytes.length - this.at;
  }

  need(count: number): void {
    if (count < 0) throw new Malformed("a length is negative");
    if (count > this.left) throw new CutShort();
  }

  /** Returns where the skipped bytes start. */
  skip(count: number): number {
    this.need(count);
    this.at += count;
    return this.at - count;
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  int32(): number {
    return this.bytes.readInt32LE(this.skip(4));
  }

  /** Exact up to 2^53. */
  varint(): number {
    for (let value = 0, weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new Malformed("a number is too long");
  }

  zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  /** As its low word and its high word, both unsigned. */
  zigzag64(): [number, number] {
    const start = this.at;
    this.varint();
    let value = 0n;
    for (let at = this.at - 1; at >= start; at--) value = (value << 7n) | BigInt(this.bytes[at] & 0x7f);
    const bits = BigInt.asUintN(64, (value >> 1n) ^ -(value & 1n));
    return [Number(bits & 0xffffffffn), Number(bits >> 32n)];
  }
}
