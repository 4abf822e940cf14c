// Cuts a stream of bytes into frames, each behind a 4-byte length. HBase and ZooKeeper both speak so.

const SCRATCH_SIZE = 64 << 10;
const LARGEST_KEPT = 8 << 20;
const MOST_KEPT = 6;

/** Large frames reuse their memory: a fresh buffer for each reply doubles the time of a scan. */
const spare: Buffer[] = [];

export class Frame {
  readonly bytes: Buffer;
  private pooled: Buffer | undefined;

  constructor(length: number) {
    if (length > SCRATCH_SIZE && length <= LARGEST_KEPT) {
      const fit = spare.findLastIndex((buffer) => buffer.length >= length);
      this.pooled = fit >= 0 ? spare.splice(fit, 1)[0] : Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(length)));
    }
    this.bytes = this.pooled?.subarray(0, length) ?? Buffer.allocUnsafe(length);
  }

  /** Lets a later frame overwrite `bytes`. A frame that is never released is simply collected. */
  release(): void {
    if (this.pooled !== undefined && spare.push(this.pooled) > MOST_KEPT) spare.shift();
    this.pooled = undefined;
  }
}

/** Made for a socket's `onread`: read into `nextBuffer()`, then call `received`. */
export interface Receiver {
  nextBuffer(): Buffer;
  received(count: number, buffer: Uint8Array): void;
}

export class FrameLengthError extends RangeError {
  constructor(readonly length: number) {
    super(`it announced a message of ${length} bytes`);
  }
}

export class FrameReader implements Receiver {
  private readonly scratch = Buffer.allocUnsafeSlow(SCRATCH_SIZE);
  private frame: Frame | undefined;
  private filled = 0;
  private length = 0;
  private lengthBytes = 0;

  constructor(
    readonly maxLength: number,
    private readonly onFrame: (frame: Frame) => void,
  ) {}

  /** The rest of a long frame is read in place, and so is never copied. */
  nextBuffer(): Buffer {
    const rest = this.frame === undefined ? 0 : this.frame.bytes.length - this.filled;
    return this.frame !== undefined && rest > SCRATCH_SIZE ? this.frame.bytes.subarray(this.filled) : this.scratch;
  }

  /** Throws on a length that no frame can have, as when the peer speaks another protocol. */
  received(count: number, buffer: Uint8Array): void {
    if (buffer === this.scratch) this.push(this.scratch, count);
    else this.advance(count);
  }

  /** Copies bytes that were read into other memory. */
  push(bytes: Buffer, count = bytes.length): void {
    for (let at = 0; at < count; ) {
      if (this.frame !== undefined) {
        const copied = bytes.copy(this.frame.bytes, this.filled, at, count);
        at += copied;
        this.advance(copied);
        continue;
      }
      this.length = this.length * 256 + bytes[at++];
      if (++this.lengthBytes < 4) continue;
      if (this.length > this.maxLength) throw new FrameLengthError(this.length);
      this.frame = new Frame(this.length);
      this.filled = this.length = this.lengthBytes = 0;
      this.advance(0);
    }
  }

  private advance(count: number): void {
    const { frame } = this;
    this.filled += count;
    if (frame === undefined || this.filled < frame.bytes.length) return;
    this.frame = undefined;
    this.onFrame(frame);
  }
}
