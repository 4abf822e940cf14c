import { copySlice } from "./bytes.js";

/** A growing buffer. Hot loops may `reserve`, write to `bytes` and advance `length` themselves. */
export class ByteWriter {
  /** Never pooled, so it can be transferred to another thread. Replaced when it grows. */
  bytes: Buffer;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
  }

  /** Makes room for `count` more bytes, and returns the buffer that has it. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const grown = Buffer.allocUnsafeSlow(Math.max(this.length + count, this.bytes.length * 2));
      this.bytes.copy(grown, 0, 0, this.length);
      this.bytes = grown;
    }
    return this.bytes;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  /** Big-endian, signed or unsigned. */
  int32(value: number): void {
    this.length = this.reserve(4).writeInt32BE(value | 0, this.length);
  }

  slice(source: Uint8Array, start = 0, end = source.length): void {
    this.length = copySlice(source, start, end, this.reserve(end - start), this.length);
  }

  text(value: string): void {
    const bytes = this.reserve(value.length * 3);
    let at = this.length;
    if (value.length <= 48) {
      // Short ASCII is quicker by loop than through a native call.
      let bits = 0;
      for (let i = 0; i < value.length; i++) {
        const code = value.charCodeAt(i);
        bits |= code;
        bytes[at++] = code;
      }
      if (bits < 0x80) {
        this.length = at;
        return;
      }
    }
    this.length += bytes.write(value, this.length, "utf8");
  }

  /** What has been written, without a copy: later writes may change it. */
  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  copy(): Uint8Array {
    const copy = new Uint8Array(this.length);
    copySlice(this.bytes, 0, this.length, copy, 0);
    return copy;
  }
}
