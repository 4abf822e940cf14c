import { CorruptDataError } from "../common/errors.js";
import { partEnd } from "./key-separators.js";
import type { KeyLayout, KeyPartLayout } from "./row-layout.js";

/** The bucket of a key, given without its salt byte. */
export function saltByte(key: Uint8Array, start: number, end: number, buckets: number): number {
  let hash = 1;
  for (let i = start; i < end; i++) hash = (Math.imul(hash, 31) + ((key[i] << 24) >> 24)) | 0;
  return Math.abs(hash % buckets);
}

/** A wrong number of buckets shows long before this many keys have been hashed. */
const SALT_SAMPLE = 1000;

/** How many of a read's first keys to give to `checkSalt`. */
export function saltChecksOf({ exact, saltBuckets }: KeyLayout): number {
  return exact && saltBuckets > 0 ? SALT_SAMPLE : 0;
}

export function checkSalt({ saltBuckets }: KeyLayout, key: Uint8Array, start: number, end: number): void {
  if (key[start] !== saltByte(key, start + 1, end, saltBuckets)) {
    throw new CorruptDataError(`its first byte is not the salt for SALT_BUCKETS=${saltBuckets}`);
  }
}

/** How many of the first parts have to be found. */
export function partsToSplit({ parts, exact }: KeyLayout): number {
  return exact ? parts.length : parts.findLastIndex(({ column }) => column !== undefined) + 1;
}

/** Finds the parts of a key, and tells `put` the slice of each that is decoded. */
export function keySplitter(
  layout: KeyLayout,
  put: (column: number, start: number, end: number) => void,
): (key: Uint8Array, start: number, end: number) => void {
  const { saltBuckets, parts, exact, whole } = layout;
  const count = partsToSplit(layout);
  const least = parts.reduce((sum, { width }) => sum + width, 0);
  const isOpen = parts.some(({ width }) => width === 0);
  return (key, start, end) => {
    if (whole && (isOpen ? end - start < least : end - start !== least)) {
      throw new CorruptDataError(`its key has ${end - start} bytes, not ${isOpen ? "at least " : ""}${least}`);
    }
    let at = saltBuckets > 0 ? start + 1 : start;
    for (let i = 0; i < count; i++) {
      const part = parts[i];
      const isLast = i === parts.length - 1;
      let stop = at + part.width;
      let next = stop;
      if (at >= end) stop = next = at = end;
      else if (part.width === 0) {
        stop = isLast ? lastPartEnd(key, at, end, part) : partEnd(key, at, end, parts, i);
        next = isLast ? end : stop + part.separator.length;
      } else if (stop > end) throw keyMisfit(part, `it has ${end - at} bytes, not ${part.width}`);
      if (stop === at && !part.nullable && !part.addedByView) throw keyMisfit(part, "it is missing");
      if (part.column !== undefined) put(part.column, at, stop);
      at = next;
    }
    if (exact && at < end) throw new CorruptDataError(`its key has ${end - at} bytes after the last key column`);
  };
}

export function keyMisfit({ name, type }: KeyPartLayout, reason: string): CorruptDataError {
  return new CorruptDataError(`key column ${name} is not a ${type}: ${reason}`);
}

function lastPartEnd(key: Uint8Array, start: number, end: number, part: KeyPartLayout): number {
  if (part.separator[0] !== 0xff) return end;
  const stop = end - part.separator.length;
  if (stop < start || key[stop] !== 0xff) throw keyMisfit(part, "it is descending, but does not end in FF");
  return stop;
}
