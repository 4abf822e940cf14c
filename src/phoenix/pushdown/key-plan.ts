import { type KeyRange, mergeRanges, pointRange } from "../../cells/key-range.js";
import { saltByte } from "../../cells/split-key.js";
import type { Value } from "../../columnar/vector.js";
import { concatBytes, NO_BYTES } from "../../common/bytes.js";
import type { PhoenixTable } from "../table.js";
import type { KeyBox } from "./key-boxes.js";
import { type ExactPart, type PartShape, partShapes, segmentsOf } from "./key-part.js";
import { coarsen, under } from "./ranges.js";
import type { SkipScan } from "./skip-scan.js";
import { hasEveryValue, valuesPassing } from "./value-set.js";

/** Where the keys in some boxes are. It is never too little, and often exact. */
export interface KeyPlan {
  readonly ranges: readonly KeyRange[];
  /** The key parts that narrow the ranges are the first this many. */
  readonly boundParts: number;
  /** Set when a later part narrows the search inside the ranges. */
  readonly skip?: SkipScan;
}

/** Beyond this many, neighbouring ranges are joined. The whole keys of one IN list are exempt. */
const MAX_RANGES = 50_000;
const MAX_SKIP_RANGES = 1000;

/**
 * @param extensible whether rows may have more key parts than the table does, as those of a view that adds some.
 * A whole key is then a prefix, of rows in any salt bucket.
 */
export function planKeys(table: PhoenixTable, boxes: readonly KeyBox[], extensible: boolean): KeyPlan {
  const parts = partShapes(table);
  const closed = !extensible || parts.at(-1)?.width === undefined;
  const { ranges, boundParts, exactParts } = planRanges({ parts, saltBuckets: table.saltBuckets, closed }, boxes);
  const skip = planSkip(table, parts, boxes, exactParts, closed);
  return skip?.ranges.length === 0 ? { ranges: [], boundParts: parts.length } : { ranges, boundParts, skip };
}

/** Where the rows are whose keys have these values. Each list of values begins with one for each key part. */
export function rangesOfRows(
  table: PhoenixTable,
  rows: readonly (readonly Value[])[],
  extensible: boolean,
): readonly KeyRange[] {
  const boxes = rows.map((row) =>
    table.primaryKey.map((column, i) =>
      valuesPassing(
        table.columns[column],
        row[i] === null ? { kind: "isNull", column } : { kind: "compare", column, op: "=", value: row[i] },
        true,
      ),
    ),
  );
  return planKeys(table, boxes, extensible).ranges;
}

/** Whether the last key part has single values, without which it makes no difference whether keys are extensible. */
export function mayNameWholeKey(table: PhoenixTable, boxes: readonly KeyBox[]): boolean {
  const [last] = partShapes(table).slice(-1);
  const isSingle = (range: KeyRange): boolean => segmentsOf(last, [range]).some((segment) => "bytes" in segment);
  return boxes.some((box) => box.at(-1)?.some(isSingle));
}

/** How the row keys of a table are laid out, be it Phoenix's or a plain one. */
export interface KeyShape {
  readonly parts: readonly PartShape[];
  readonly saltBuckets: number;
  /** No key goes on after the last part. */
  readonly closed: boolean;
}

/** The first `exactParts` key parts are single values in every box. */
export function planRanges(
  { parts, saltBuckets: buckets, closed }: KeyShape,
  boxes: readonly KeyBox[],
): KeyPlan & { readonly exactParts: number } {
  const { keys, ranges, depths } = expand(parts, boxes, closed, MAX_RANGES);
  const spans = coarsen(mergeRanges(ranges), Math.floor(MAX_RANGES / (buckets || 1)));
  const points = keys.map((key) =>
    pointRange(buckets ? concatBytes([saltByte(key, 0, key.length, buckets)], key) : key),
  );
  const salted = Array.from({ length: buckets }, (_, bucket) =>
    spans.map((span) => under(Uint8Array.of(bucket), span)),
  );
  return {
    ranges: mergeRanges([...points, ...(buckets ? salted.flat() : spans)]),
    boundParts: depths.reduce((least, { bound }) => Math.min(least, bound), parts.length),
    exactParts: depths.reduce((least, { exact }) => Math.min(least, exact), parts.length),
  };
}

/** Leading parts that are single values. */
export type Prefix = ExactPart & { readonly endsInNull?: boolean };

export const NO_PREFIX: Prefix = { bytes: NO_BYTES, kept: 0 };

interface Expansion {
  /** Whole keys, without salt. */
  readonly keys: Uint8Array[];
  readonly ranges: KeyRange[];
  /** For each box, how many leading parts are single values, and how many bound its ranges at all. */
  readonly depths: { exact: number; bound: number }[];
}

/** Spells out each box from its first part on, for as long as parts are single values. */
function expand(parts: readonly PartShape[], boxes: readonly KeyBox[], closed: boolean, most: number): Expansion {
  const { keys, ranges, depths }: Expansion = { keys: [], ranges: [], depths: [] };
  for (const box of boxes) {
    let prefixes = [NO_PREFIX];
    let exact = parts.length;
    let depth = 0;
    for (; depth < parts.length && prefixes.length > 0; depth++) {
      const values = box[depth];
      if (values === undefined || hasEveryValue(values)) break;
      const allowed = Math.max(1, Math.floor(most / boxes.length / prefixes.length));
      if (values.length > allowed && prefixes.length > 1) break;
      // One list is as long as the user wrote it, but many boxes may share it.
      const segments = segmentsOf(parts[depth], boxes.length > 1 ? coarsen(values, allowed) : values);
      const longer: Prefix[] = [];
      for (const prefix of prefixes) {
        for (const segment of segments) {
          if ("bytes" in segment) longer.push(extend(prefix, segment));
          else ranges.push(following(prefix, segment));
        }
      }
      if (segments.some((segment) => !("bytes" in segment))) exact = Math.min(exact, depth);
      prefixes = longer;
    }
    for (const prefix of prefixes) {
      // After a trailing null Phoenix may or may not have left separators, so that key is not known to the byte.
      const whole = closed && depth === parts.length && !prefix.endsInNull;
      if (whole) keys.push(prefix.bytes.slice(0, prefix.kept));
      else ranges.push(following(prefix, { start: NO_BYTES, stop: NO_BYTES }));
    }
    depths.push({ exact: prefixes.length > 0 ? Math.min(exact, depth) : exact, bound: depth });
  }
  return { keys, ranges, depths };
}

export function extend(prefix: Prefix, { bytes, kept }: ExactPart): Prefix {
  const endsInNull = kept === 0;
  return {
    bytes: concatBytes(prefix.bytes, bytes),
    kept: endsInNull ? prefix.kept : prefix.bytes.length + kept,
    endsInNull,
  };
}

/** As `under`, and with the key that ends at the prefix, having lost its trailing separators. */
export function following({ bytes, kept }: Prefix, range: KeyRange): KeyRange {
  const { start, stop } = under(bytes, range);
  return { start: range.start.length === 0 ? bytes.slice(0, kept) : start, stop };
}

function planSkip(
  table: PhoenixTable,
  parts: readonly PartShape[],
  boxes: readonly KeyBox[],
  exact: number,
  closed: boolean,
): SkipScan | undefined {
  const part = parts.findIndex((_, i) => i > exact && boxes.every((box) => box[i] && !hasEveryValue(box[i])));
  if (part < 0) return undefined;
  const leading = table.primaryKey.slice(0, part).map((position) => table.columns[position].type);
  if (leading.some((type) => type.array || type.name === "VARBINARY_ENCODED")) return undefined;
  const rest = boxes.map((box) => box.slice(part));
  const { keys, ranges, depths } = expand(parts.slice(part), rest, closed, MAX_SKIP_RANGES);
  return {
    salted: table.saltBuckets > 0,
    leading: parts.slice(0, part),
    boundParts: depths.reduce((least, { bound }) => Math.min(least, bound), parts.length),
    ranges: coarsen(mergeRanges([...keys.map(pointRange), ...ranges]), MAX_SKIP_RANGES),
  };
}
