import { compareBytes, compareSlices, concatBytes, NO_BYTES, printableBytes } from "../common/bytes.js";

/** Row keys from `start` up to, but without, `stop`. An empty `stop` is the end of the table. */
export interface KeyRange {
  readonly start: Uint8Array;
  readonly stop: Uint8Array;
}

export const MAX_KEY_LENGTH = 32767;

export const ALL_KEYS: KeyRange = { start: NO_BYTES, stop: NO_BYTES };

export function isBeforeStop(key: Uint8Array, stop: Uint8Array): boolean {
  return stop.length === 0 || compareBytes(key, stop) < 0;
}

export function containsKey({ start, stop }: KeyRange, key: Uint8Array): boolean {
  return compareBytes(start, key) <= 0 && isBeforeStop(key, stop);
}

/** The range of one key alone. */
export function pointRange(key: Uint8Array): KeyRange {
  return { start: key, stop: concatBytes(key, [0]) };
}

export function isPoint({ start, stop }: KeyRange): boolean {
  if (start.length === 0 || stop.length !== start.length + 1 || stop[start.length] !== 0) return false;
  return compareSlices(start, 0, start.length, stop, 0, start.length) === 0;
}

/** The range of the keys that begin with `prefix`. */
export function prefixRange(prefix: Uint8Array): KeyRange {
  const last = prefix.findLastIndex((byte) => byte !== 0xff);
  return { start: prefix, stop: last < 0 ? NO_BYTES : concatBytes(prefix.subarray(0, last), [prefix[last] + 1]) };
}

function intersectRanges(a: KeyRange, b: KeyRange): KeyRange | undefined {
  const start = compareBytes(a.start, b.start) >= 0 ? a.start : b.start;
  const stop = a.stop.length > 0 && isBeforeStop(a.stop, b.stop) ? a.stop : b.stop;
  return isBeforeStop(start, stop) ? { start, stop } : undefined;
}

/** The parts of sorted, separate `ranges` that lie within `bounds`. */
export function clipRanges(ranges: readonly KeyRange[], bounds: KeyRange): KeyRange[] {
  let low = 0;
  for (let high = ranges.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (isBeforeStop(bounds.start, ranges[middle].stop)) high = middle;
    else low = middle + 1;
  }
  const clipped: KeyRange[] = [];
  for (let i = low; i < ranges.length && isBeforeStop(ranges[i].start, bounds.stop); i++) {
    const part = intersectRanges(ranges[i], bounds);
    if (part !== undefined) clipped.push(part);
  }
  return clipped;
}

/** What is left of sorted `ranges` for a reader that has gone through `done`, from the first key or from the last. */
export function rangesPast(ranges: readonly KeyRange[], done: KeyRange, reversed = false): KeyRange[] {
  if ((reversed ? done.start : done.stop).length === 0) return [];
  return clipRanges(ranges, reversed ? { start: NO_BYTES, stop: done.start } : { start: done.stop, stop: NO_BYTES });
}

/** The same keys as sorted ranges, none empty and no two touching. */
export function mergeRanges(ranges: readonly KeyRange[]): KeyRange[] {
  const sorted = ranges.filter(({ start, stop }) => isBeforeStop(start, stop));
  sorted.sort((a, b) => compareBytes(a.start, b.start));
  const merged: KeyRange[] = [];
  for (const range of sorted) {
    const last = merged.at(-1);
    if (last === undefined || (last.stop.length > 0 && compareBytes(range.start, last.stop) > 0)) merged.push(range);
    else if (last.stop.length > 0 && isBeforeStop(last.stop, range.stop)) {
      merged[merged.length - 1] = { start: last.start, stop: range.stop };
    }
  }
  return merged;
}

export function describeRange(range: KeyRange): string {
  if (isPoint(range)) return printableBytes(range.start);
  return `[${printableBytes(range.start) || "*"}, ${printableBytes(range.stop) || "*"})`;
}

/** Whether each range is one key, or the keys that begin alike. One byte may be only a salt bucket. */
export function namesKeys(ranges: readonly KeyRange[]): boolean {
  return ranges.every(
    (range) =>
      isPoint(range) || (range.start.length > 1 && compareBytes(range.stop, prefixRange(range.start).stop) === 0),
  );
}
