/** A smaller buffer costs less to allocate than to keep. */
export const LEAST_REUSED_BYTES = 64 << 10;

/** Large buffers, kept for reuse. A new one costs a page fault for each 4 KB, and brings on full collections. */
export class SpareMemory {
  /** The newest last. */
  readonly #buffers: ArrayBuffer[] = [];
  #bytes = 0;

  constructor(private readonly mostBytes: number) {}

  /** Takes over a buffer that nothing refers to any more. */
  add(buffer: ArrayBuffer): void {
    if (buffer.byteLength < LEAST_REUSED_BYTES) return;
    this.#buffers.push(buffer);
    this.#bytes += buffer.byteLength;
    while (this.#bytes > this.mostBytes) this.#bytes -= (this.#buffers.shift() as ArrayBuffer).byteLength;
  }

  /** At least `size` bytes, and not cleared. */
  take(size: number): ArrayBuffer {
    if (size < LEAST_REUSED_BYTES) return new ArrayBuffer(size);
    const found = this.#buffers.findLastIndex(({ byteLength }) => byteLength >= size && byteLength <= 2 * size);
    // The next that is wanted may be a little larger.
    if (found < 0) return new ArrayBuffer(size + (size >> 4));
    this.#bytes -= this.#buffers[found].byteLength;
    return this.#buffers.splice(found, 1)[0];
  }
}
