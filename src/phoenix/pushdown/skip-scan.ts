// Phoenix's SkipScanFilter is not used: after a part of variable width it seeks past values that extend the last one.

import { clipRanges, type KeyRange, pointRange, prefixRange } from "../../cells/key-range.js";
import { bytesEqual } from "../../common/bytes.js";
import type { Filter } from "../../hbase/filters.js";
import { ANY_BYTE, rangePattern } from "./byte-pattern.js";
import type { PartShape } from "./key-part.js";
import { coarsen, under } from "./ranges.js";

/** A search for later key parts, within each group of rows that share the leading ones. Plain data. */
export interface SkipScan {
  readonly salted: boolean;
  readonly leading: readonly PartShape[];
  /** Over what follows the leading parts. */
  readonly ranges: readonly KeyRange[];
  /** How many parts after the leading ones narrow those ranges. */
  readonly boundParts: number;
}

/** The keys that share their leading parts. */
export interface KeyGroup extends KeyRange {
  /** Those that may match. */
  readonly ranges: readonly KeyRange[];
}

const MAX_PATTERN_RANGES = 64;

/** The group that `key` is in. */
export function groupOf(skip: SkipScan, key: Uint8Array): KeyGroup {
  const prefix = leadingBytes(skip, key);
  if (prefix !== undefined) return { ...prefixRange(prefix), ranges: skip.ranges.map((range) => under(prefix, range)) };
  const alone = pointRange(key);
  return { ...alone, ranges: acceptsNull(skip.ranges) ? [alone] : [] };
}

/** False if `span` lies within one group, and misses the keys that may match. */
export function mayHoldMatch(skip: SkipScan, { start, stop }: KeyRange): boolean {
  const prefix = leadingBytes(skip, start);
  if (prefix === undefined || !bytesEqual(prefix, stop.subarray(0, prefix.length))) return true;
  return (
    clipRanges(skip.ranges, { start: start.subarray(prefix.length), stop: stop.subarray(prefix.length) }).length > 0
  );
}

/** Undefined if only nulls follow the leading parts, and have taken the separators with them. */
function leadingBytes({ salted, leading }: SkipScan, key: Uint8Array): Uint8Array | undefined {
  let end = salted ? 1 : 0;
  for (const { width, separator } of leading) {
    if (width !== undefined) end += width;
    else {
      while (end < key.length && key[end] !== 0 && key[end] !== separator) end++;
      end++;
    }
  }
  return end > key.length ? undefined : key.subarray(0, end);
}

/** The same search as a filter on row keys, for groups too small to be worth a seek each. */
export function skipFilter({ salted, leading, ranges }: SkipScan): Filter {
  const parts = leading.map(({ width, separator }) => {
    if (width !== undefined) return `${ANY_BYTE}{${width}}`;
    return separator === 0 ? "[^\\x00]*\\x00" : "[^\\x00\\xff]*[\\x00\\xff]";
  });
  const prefix = (salted ? ANY_BYTE : "") + parts.join("");
  const wanted = coarsen(ranges, MAX_PATTERN_RANGES).map(rangePattern).join("|");
  const pattern = `^(?:${prefix}(?:${wanted})${acceptsNull(ranges) ? `|(?!${prefix})` : ""})`;
  return { kind: "row", op: "=", comparator: { kind: "regex", pattern } };
}

function acceptsNull(ranges: readonly KeyRange[]): boolean {
  return ranges.length > 0 && ranges[0].start.length === 0;
}
