// Where the values of one key column lie among the row keys.

import { isPoint, type KeyRange, prefixRange } from "../../cells/key-range.js";
import { bytesEqual, compareBytes, concatBytes, NO_BYTES } from "../../common/bytes.js";
import { keyParts } from "../row-key.js";
import type { PhoenixTable } from "../table.js";
import type { ValueSet } from "./value-set.js";

export interface PartShape {
  /** Left out for a type of variable width. */
  readonly width?: number;
  readonly descending: boolean;
  /** The byte after a value of variable width. After a null it is always 00. */
  readonly separator: number;
  readonly last: boolean;
  /** In a table that is not Phoenix's. No bytes at all are then a value, and not a null. */
  readonly plain?: boolean;
}

/** One value as a key holds it. */
export interface ExactPart {
  /** With the separator. */
  readonly bytes: Uint8Array;
  /** How many of them a key keeps if only nulls follow: a 00 separator is dropped. A null keeps none. */
  readonly kept: number;
}

/** A value, or a range over what follows the earlier parts. */
export type Segment = ExactPart | KeyRange;

const NULL_PART: ExactPart = { bytes: Uint8Array.of(0), kept: 0 };

export function partShapes(table: PhoenixTable): PartShape[] {
  return keyParts(table).map(({ width, column: { descending }, separator }, part) => ({
    width,
    descending,
    separator: separator[0] ?? 0,
    last: part === table.primaryKey.length - 1,
  }));
}

export function segmentsOf(part: PartShape, values: ValueSet): Segment[] {
  const { width } = part;
  if (width !== undefined) return values.flatMap((range) => fixedSegment(width, part, range) ?? []);
  if (part.plain) return values.map((range) => variableSegment(part, range));
  return values.flatMap(({ start, stop }) => {
    if (start.length > 0) return variableSegment(part, { start, stop });
    const onlyNull = bytesEqual(stop, NULL_PART.bytes);
    return onlyNull ? NULL_PART : [NULL_PART, variableSegment(part, { start: NULL_PART.bytes, stop })];
  });
}

function fixedSegment(width: number, { descending, plain }: PartShape, range: KeyRange): Segment | undefined {
  if (range.start.length === width && isPoint(range)) {
    return { bytes: descending ? invert(range.start) : range.start, kept: width };
  }
  const start = ceiling(range.start, width);
  const stop = range.stop.length === 0 ? undefined : ceiling(range.stop, width);
  if (start === undefined || (stop !== undefined && compareBytes(start, stop) >= 0)) return undefined;
  const next = increment(start);
  if (next === undefined || (stop !== undefined && bytesEqual(next, stop))) {
    return { bytes: descending ? invert(start) : start, kept: width };
  }
  // A plain table may have keys that are too short. They are an error, and so are not to be passed over.
  const bound = (given: Uint8Array, whole = NO_BYTES): Uint8Array => (plain && given.length < width ? given : whole);
  if (!descending) return { start: bound(range.start, start), stop: bound(range.stop, stop) };
  return { start: (stop && increment(invert(stop))) ?? NO_BYTES, stop: increment(invert(start)) ?? NO_BYTES };
}

/** The least value of `width` bytes that is not below `bound`, if there is one. */
function ceiling(bound: Uint8Array, width: number): Uint8Array | undefined {
  if (bound.length > width) return increment(bound.subarray(0, width));
  return concatBytes(bound, new Uint8Array(width - bound.length));
}

/** The next value of the same width, if there is one. */
function increment(bytes: Uint8Array): Uint8Array | undefined {
  const { stop } = prefixRange(bytes);
  return stop.length === 0 ? undefined : concatBytes(stop, new Uint8Array(bytes.length - stop.length));
}

function variableSegment(part: PartShape, range: KeyRange): Segment {
  if (isPoint(range)) {
    const bytes = concatBytes(part.descending ? invert(range.start) : range.start, [part.separator]);
    return { bytes, kept: part.separator === 0 ? range.start.length : bytes.length };
  }
  if (part.descending) return { start: descendingStart(part, range), stop: descendingStop(part, range.start) };
  return part.last ? range : { start: pastSeparator(range.start), stop: pastSeparator(range.stop) };
}

/** No value before a separator holds a 00, so a bound that does lies just past the value that ends there. */
function pastSeparator(bound: Uint8Array): Uint8Array {
  const zero = bound.indexOf(0);
  return zero < 0 ? bound : concatBytes(bound.subarray(0, zero), [1]);
}

/** Where the greatest values of a range begin. */
function descendingStart({ separator, last }: PartShape, { start, stop }: KeyRange): Uint8Array {
  if (stop.length === 0) return last ? NO_BYTES : Uint8Array.of(1);
  const inclusive = stop.at(-1) === 0;
  const greatest = inclusive ? stop.subarray(0, -1) : stop;
  // A value sorts after its extensions only by its FF. An old table has none, and an inverted 00 ties with it.
  if (separator === 0 || greatest.includes(0)) {
    for (let length = 1; length < greatest.length; length++) {
      const prefix = greatest.subarray(0, length);
      if (compareBytes(prefix, start) >= 0) return invert(prefix);
    }
  }
  return inclusive ? invert(greatest) : prefixRange(invert(greatest)).stop;
}

/** Where the least values of a range end. */
function descendingStop({ separator, last }: PartShape, least: Uint8Array): Uint8Array {
  // `v 00` is the bound of "above v", and the keys of v itself begin with its inverse and FF.
  if (least.at(-1) === 0 && separator !== 0 && !last) return invert(least);
  return prefixRange(invert(least)).stop;
}

function invert(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => ~byte);
}
