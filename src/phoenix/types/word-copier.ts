import { NO_BYTES } from "../../common/bytes.js";

/** Below this, finding the views costs more than they save. */
const WORTH_A_VIEW = 12;
const NO_VIEW = new DataView(NO_BYTES.buffer);
const views = new WeakMap<Uint8Array, DataView>();

function viewOf(bytes: Uint8Array): DataView {
  let view = views.get(bytes);
  if (view === undefined) {
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    views.set(bytes, view);
  }
  return view;
}

/** Copies short slices four bytes at a time. Give each stream its own: it is fast while the two buffers stay the same. */
export class WordCopier {
  private source = NO_BYTES;
  private target = NO_BYTES;
  private from: DataView = NO_VIEW;
  private to: DataView = NO_VIEW;

  /** Returns whether the slice is all ASCII. */
  copy(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): boolean {
    const shift = at - start;
    let bits = 0;
    if (end - start < WORTH_A_VIEW) {
      for (let i = start; i < end; i++) {
        const byte = source[i];
        bits |= byte;
        target[i + shift] = byte;
      }
      return bits < 0x80;
    }
    if (source !== this.source || target !== this.target) this.turnTo(source, target);
    const { from, to } = this;
    const last = end - 4;
    for (let i = start; i < last; i += 4) {
      const word = from.getInt32(i, true);
      bits |= word;
      to.setInt32(i + shift, word, true);
    }
    // The last word may overlap the one before.
    const word = from.getInt32(last, true);
    to.setInt32(last + shift, word, true);
    return ((bits | word) & 0x80808080) === 0;
  }

  private turnTo(source: Uint8Array, target: Uint8Array): void {
    if (source !== this.source) this.from = viewOf(source);
    if (target !== this.target) this.to = viewOf(target);
    this.source = source;
    this.target = target;
  }
}
