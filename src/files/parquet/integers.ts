// Parquet's two ways to pack integers.
import { Malformed } from "../../common/malformed.js";
import type { Cursor } from "./cursor.js";

/** Up to 32 bits, lowest first, from `bit` bits after `base`. The caller has checked that they are there. */
function bitsAt(bytes: Buffer, base: number, bit: number, width: number): number {
  let at = base + (bit >>> 3);
  if (width === 0) return 0;
  let value = bytes[at] >>> (bit & 7);
  for (let have = 8 - (bit & 7); have < width; have += 8) value |= bytes[++at] << have;
  return width === 32 ? value : value & ((1 << width) - 1);
}

/** Fills `out` from runs that are repeated or bit-packed. Each value must be below `limit`. */
export function readRuns<Out extends Uint8Array | Int32Array>(
  cursor: Cursor,
  width: number,
  limit: number,
  out: Out,
): Out {
  if (width > 32) throw new Malformed(`values are said to have ${width} bits`);
  const { bytes } = cursor;
  const checked = (value: number): number => {
    if (value >>> 0 >= limit) throw new Malformed("a level or a dictionary index is out of range");
    return value;
  };
  for (let filled = 0; filled < out.length; ) {
    const head = cursor.varint();
    const [isPacked, length] = [head % 2 === 1, Math.floor(head / 2)];
    const count = Math.min(isPacked ? 8 * length : length, out.length - filled);
    if (isPacked) {
      cursor.need(Math.ceil((count * width) / 8));
      // Some writers leave out the padding of the last run.
      const base = cursor.skip(Math.min(length * width, cursor.left));
      for (let i = 0; i < count; i++) out[filled + i] = checked(bitsAt(bytes, base, i * width, width));
    } else {
      const value = bitsAt(bytes, cursor.skip((width + 7) >> 3), 0, width);
      if (count > 0) out.fill(checked(value), filled, filled + count);
    }
    filled += count;
  }
  return out;
}

/** DELTA_BINARY_PACKED. A value takes one word of the result, or two, the low one first. Sums wrap, as the writer's did. */
export function readDeltas(cursor: Cursor, count: number, words: 1 | 2): Int32Array {
  const [blockLength, miniblocks, stated] = [cursor.varint(), cursor.varint(), cursor.varint()];
  const miniLength = blockLength / miniblocks;
  if (stated !== count || !(miniLength > 0) || miniLength % 8 !== 0) throw new Malformed("a header of deltas is wrong");
  const { bytes } = cursor;
  const out = new Int32Array(count * words);
  let [low, high] = cursor.zigzag64();
  out.set([low, high].slice(0, Math.min(words, out.length)));
  for (let filled = 1; filled < count; ) {
    const [leastLow, leastHigh] = cursor.zigzag64();
    for (const width of cursor.take(miniblocks)) {
      if (filled === count) break;
      if (width > 64) throw new Malformed(`deltas are said to have ${width} bits`);
      const length = Math.min(miniLength, count - filled);
      cursor.need(Math.ceil((length * width) / 8));
      const base = cursor.skip(Math.min((miniLength * width) / 8, cursor.left));
      for (let i = 0; i < length; i++, filled++) {
        const sum = low + leastLow + (bitsAt(bytes, base, i * width, Math.min(width, 32)) >>> 0);
        low = sum >>> 0;
        out[filled * words] = low;
        if (words === 1) continue;
        const upper = width > 32 ? bitsAt(bytes, base, i * width + 32, width - 32) : 0;
        high = (high + leastHigh + upper + Math.floor(sum / 2 ** 32)) | 0;
        out[filled * 2 + 1] = high;
      }
    }
  }
  return out;
}

export function readLevels(runs: Cursor, most: number, count: number): Uint8Array {
  return readRuns(runs, 32 - Math.clz32(most), most + 1, new Uint8Array(count));
}
