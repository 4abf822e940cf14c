import { NO_BYTES, viewOf } from "../../common/bytes.js";

/** A slice is three numbers: its start, its end and the position of its buffer. All are 0 for an absent value. */
export const SLICE_SIZE = 3;
/** Few enough to stay in the processor's cache. */
const MOST_SLICES = 8192;
/** Room grows as it is used up, so that a look-up pays for little. */
const FIRST_ROWS = 32;
/** For each row. Past this, copying the buffers costs more than it saves. */
const MOST_GATHERED_BYTES = 4096;
const NO_VIEW = new DataView(NO_BYTES.buffer);

/** Where the stored values of some rows lie, so that they can be decoded a column at a time. */
export class Slices {
  /** Row after row, a slice for each column. */
  positions: Int32Array;
  /** From one row to the next. */
  readonly stride: number;
  /** Where the row that is being filled begins, and so where the whole rows end. */
  end = 0;
  readonly buffers: Uint8Array[] = [NO_BYTES];
  readonly views: DataView[] = [NO_VIEW];
  private gathered = NO_BYTES;

  constructor(columns: number) {
    this.stride = columns * SLICE_SIZE;
    this.positions = new Int32Array(this.stride * FIRST_ROWS);
  }

  /** In rows. */
  get capacity(): number {
    return this.positions.length / this.stride;
  }

  /** The position of a buffer, which is added if it is new. */
  sourceOf(bytes: Uint8Array): number {
    const { buffers } = this;
    for (let source = buffers.length - 1; source > 0; source--) if (buffers[source] === bytes) return source;
    this.views.push(viewOf(bytes));
    return buffers.push(bytes) - 1;
  }

  put(column: number, source: number, start: number, end: number): void {
    const { positions } = this;
    const at = this.end + column * 3;
    positions[at] = start;
    positions[at + 1] = end;
    positions[at + 2] = source;
  }

  /** Moves the whole rows' values into one buffer. Rows merged from several files would break every run. */
  gather(): void {
    const { positions, end, buffers } = this;
    const size = buffers.reduce((sum, { length }) => sum + length, 0);
    if (size > (end / this.stride) * MOST_GATHERED_BYTES) return;
    if (this.gathered.length < size) this.gathered = new Uint8Array(size);
    const shifts = new Int32Array(buffers.length);
    for (let source = 1, filled = 0; source < buffers.length; filled += buffers[source++].length) {
      this.gathered.set(buffers[source], filled);
      shifts[source] = filled;
    }
    const target = this.sourceOf(this.gathered);
    for (let at = 0; at < end; at += 3) {
      const source = positions[at + 2];
      if (source === 0) continue;
      const shift = shifts[source];
      positions[at] += shift;
      positions[at + 1] += shift;
      positions[at + 2] = target;
    }
  }

  clear(): void {
    const { positions, end } = this;
    const wasFull = end === positions.length;
    if (wasFull && end < (MOST_SLICES / 2) * SLICE_SIZE) this.positions = new Int32Array(2 * end);
    else positions.fill(0, 0, end);
    this.end = 0;
    this.buffers.length = this.views.length = 1;
  }
}
