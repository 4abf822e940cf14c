import type { Vector } from "../../columnar/vector.js";
import type { ByteWriter } from "../../common/byte-writer.js";

/** Appends a column's bytes, and tells whether it is set. A null may be set, as no bytes, to hide a DEFAULT. */
export type SlotWriter = (columns: readonly Vector[], row: number, out: ByteWriter) => boolean;

/** Fills slot 0, so that no other offset is 0, which could not be made negative. */
const FILLER = 0x78;
const VERSION = 3;
const MAX_SHORT_OFFSET = 0x7fff;

/**
 * Packs a family's columns into one cell: the values, an offset for each slot (negative if it is not set), the place
 * of those offsets, their count (negative if they are int32, not int16), and a version. `slots[0]` is not used.
 */
export function singleCellWriter(slots: readonly (SlotWriter | undefined)[]): SlotWriter {
  const offsets = new Int32Array(slots.length);
  return (columns, row, out) => {
    const start = out.length;
    out.byte(FILLER);
    for (let slot = 1; slot < slots.length; slot++) {
      const offset = out.length - start;
      offsets[slot] = slots[slot]?.(columns, row, out) ? offset : -offset;
    }
    const offsetsAt = out.length - start;
    const wide = Math.abs(offsets[slots.length - 1]) > MAX_SHORT_OFFSET;
    for (let slot = 0; slot < slots.length; slot++) {
      if (wide) out.int32(offsets[slot]);
      else {
        out.byte(offsets[slot] >> 8);
        out.byte(offsets[slot]);
      }
    }
    out.int32(offsetsAt);
    out.int32(wide ? -slots.length : slots.length);
    out.byte(VERSION);
    return true;
  };
}
