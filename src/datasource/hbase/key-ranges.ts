// Filters on the key's columns as ranges of row keys. No row that passes lies outside them, but some inside may fail.

import {
  ALL_KEYS,
  clipRanges,
  type KeyRange,
  MAX_KEY_LENGTH,
  mergeRanges,
  pointRange,
  prefixRange,
} from "../../cells/key-range.js";
import { vectorOf } from "../../columnar/builder.js";
import type { Comparison, Predicate } from "../../columnar/predicate.js";
import type { DataType } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { concatBytes, NO_BYTES, utf8 } from "../../common/bytes.js";
import type { CatalogColumn, TableMapping } from "./catalog.js";
import { codecOf } from "./java-bytes.js";

interface Part {
  readonly position: number;
  readonly type: DataType;
  readonly width?: number;
}

/** A later part narrows the ranges only while the values of the earlier ones give no more prefixes than this. */
const MOST_RANGES = 100_000;
/** In two's complement, negative numbers sort after the others. */
const NEGATIVE: KeyRange = { start: Uint8Array.of(0x80), stop: NO_BYTES };

export function keyRanges({ columns, key }: TableMapping, filters: readonly Predicate[]): KeyRange[] {
  const filter: Predicate = { kind: "and", children: filters };
  let prefixes = [NO_BYTES];
  for (let i = 0; ; i++) {
    const part: Part = { ...(columns[key[i]] as CatalogColumn & { place: "key" }), position: key[i] };
    const spans = spansOf(filter, true, part);
    if (i > 0 && prefixes.length * spans.length > MOST_RANGES) return finish(prefixes.map(prefixRange));
    const values = listedValues(filter, part, spans);
    if (values === undefined || (i > 0 && prefixes.length * values.length > MOST_RANGES)) {
      return finish(prefixes.flatMap((prefix) => spans.map((span) => behind(prefix, span))));
    }
    prefixes = prefixes.flatMap((prefix) => values.map((value) => concatBytes(prefix, value)));
    if (i === key.length - 1) return finish(prefixes.map(pointRange));
  }
}

function finish(ranges: readonly KeyRange[]): KeyRange[] {
  // A server refuses a bound that is longer than any key.
  const tooLong = ranges.some(({ start, stop }) => Math.max(start.length, stop.length) > MAX_KEY_LENGTH);
  return tooLong ? [ALL_KEYS] : mergeRanges(ranges);
}

function behind(prefix: Uint8Array, { start, stop }: KeyRange): KeyRange {
  return {
    start: concatBytes(prefix, start),
    stop: stop.length > 0 ? concatBytes(prefix, stop) : prefixRange(prefix).stop,
  };
}

/** The part's values, if the filter allows only those that it names. */
function listedValues(filter: Predicate, part: Part, spans: readonly KeyRange[]): Uint8Array[] | undefined {
  if (!sortsByBytes(part.type)) return undefined;
  const named = (predicate: Predicate): readonly Value[] => {
    if ("children" in predicate) return predicate.children.flatMap(named);
    if (!("column" in predicate) || predicate.column !== part.position) return [];
    return predicate.kind === "in" ? predicate.values : predicate.kind === "compare" ? [predicate.value] : [];
  };
  const values = named(filter)
    .map((value) => encode(part.type, value))
    .filter((bytes) => intersect(spans, equalTo(bytes, part)).length > 0);
  const others = complement(mergeRanges(values.flatMap((bytes) => equalTo(bytes, part))));
  // Between two values of a fixed width there may be a span, such as from 01 FF up to 02 00, that holds no third.
  return intersect(spans, others).every((span) => holdsNoValue(span, part)) ? values : undefined;
}

function holdsNoValue({ start, stop }: KeyRange, { width }: Part): boolean {
  if (width === undefined || start.length > width) return false;
  const least = concatBytes(start, new Uint8Array(width - start.length));
  return clipRanges([{ start, stop }], pointRange(least)).length === 0;
}

/** Where, among the bytes from the part's start on, the predicate may be `wanted`. A key's part is never null. */
function spansOf(predicate: Predicate, wanted: boolean, part: Part): KeyRange[] {
  switch (predicate.kind) {
    case "constant":
      return predicate.value === wanted ? [ALL_KEYS] : [];
    case "not":
      return spansOf(predicate.child, !wanted, part);
    case "and":
    case "or": {
      const children = predicate.children.map((child) => spansOf(child, wanted, part));
      return (predicate.kind === "and") === wanted
        ? children.reduce(intersect, [ALL_KEYS])
        : mergeRanges(children.flat());
    }
  }
  if (predicate.column !== part.position || predicate.kind === "compareColumns") return [ALL_KEYS];
  if (predicate.kind === "isNull") return wanted ? [] : [ALL_KEYS];
  if (!sortsByBytes(part.type)) return [ALL_KEYS];
  if (predicate.kind === "like") {
    const [first] = predicate.pattern;
    return wanted && typeof first === "object" ? [prefixRange(utf8(first.text).subarray(0, part.width))] : [ALL_KEYS];
  }
  const spans =
    predicate.kind === "in"
      ? mergeRanges(predicate.values.flatMap((value) => equalTo(encode(part.type, value), part)))
      : compared(predicate.op, encode(part.type, predicate.value), part);
  return wanted ? spans : complement(spans);
}

/** A boolean is true for any byte but zero, and floating-point numbers have two zeros and many NaNs. */
function sortsByBytes({ kind }: DataType): boolean {
  return kind !== "boolean" && kind !== "float" && kind !== "double";
}

function compared(op: Comparison, bytes: Uint8Array, part: Part): KeyRange[] {
  const holding = op === "=" || op === "!=" ? [] : below(bytes, part);
  if (op !== "<" && op !== ">=") holding.push(...equalTo(bytes, part));
  return op === "!=" || op === ">" || op === ">=" ? complement(mergeRanges(holding)) : mergeRanges(holding);
}

function equalTo(bytes: Uint8Array, { width }: Part): KeyRange[] {
  if (width === undefined) return [pointRange(bytes)];
  return bytes.length === width ? [prefixRange(bytes)] : [];
}

function below(bytes: Uint8Array, { type, width }: Part): KeyRange[] {
  if (type.kind !== "string" && type.kind !== "binary") {
    return bytes[0] >= 0x80 ? [{ ...NEGATIVE, stop: bytes }] : [{ start: NO_BYTES, stop: bytes }, NEGATIVE];
  }
  if (bytes.length === 0) return [];
  const longer = width !== undefined && bytes.length > width;
  return [{ start: NO_BYTES, stop: longer ? prefixRange(bytes.subarray(0, width)).stop : bytes }];
}

function intersect(a: readonly KeyRange[], b: readonly KeyRange[]): KeyRange[] {
  return b.flatMap((bounds) => clipRanges(a, bounds));
}

function complement(ranges: readonly KeyRange[]): KeyRange[] {
  const gaps: KeyRange[] = [];
  let start = NO_BYTES;
  for (const range of ranges) {
    if (range.start.length > 0) gaps.push({ start, stop: range.start });
    if (range.stop.length === 0) return gaps;
    start = range.stop;
  }
  return [...gaps, { start, stop: NO_BYTES }];
}

function encode(type: DataType, value: Value): Uint8Array {
  const out = new ByteWriter(16);
  codecOf(type).encode(vectorOf(type, [value]), 0, out);
  return out.copy();
}
