import { type KeyRange, prefixRange } from "../../cells/key-range.js";
import { concatBytes } from "../../common/bytes.js";

/** The keys that begin with `prefix` and go on with something in `range`. */
export function under(prefix: Uint8Array, { start, stop }: KeyRange): KeyRange {
  return {
    start: concatBytes(prefix, start),
    stop: stop.length > 0 ? concatBytes(prefix, stop) : prefixRange(prefix).stop,
  };
}

/** At most `most` ranges that cover the sorted `ranges`. */
export function coarsen(ranges: readonly KeyRange[], most: number): KeyRange[] {
  const step = Math.ceil(ranges.length / most);
  const joined: KeyRange[] = [];
  for (let i = 0; i < ranges.length; i += step) {
    joined.push({ start: ranges[i].start, stop: ranges[Math.min(i + step, ranges.length) - 1].stop });
  }
  return joined;
}
