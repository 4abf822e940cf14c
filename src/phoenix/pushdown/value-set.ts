import { clipRanges, containsKey, type KeyRange, mergeRanges, pointRange, prefixRange } from "../../cells/key-range.js";
import type { Comparison, LikePattern, Predicate } from "../../columnar/predicate.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import type { Value } from "../../columnar/vector.js";
import { compareBytes, concatBytes, NO_BYTES, utf8 } from "../../common/bytes.js";
import { ValueError } from "../../common/errors.js";
import type { PhoenixColumn } from "../table.js";
import { encodeValues } from "../types/encode.js";
import { checkPadding } from "../types/strings.js";
import { fixedWidth } from "../types/types.js";

/**
 * Values of one column, as merged ranges over their ascending bytes. Null is no bytes at all, so it sorts first.
 * A set may hold more than a predicate accepts, and so must never be complemented.
 */
export type ValueSet = readonly KeyRange[];

export type ColumnTest = Extract<Predicate, { kind: "isNull" | "compare" | "in" | "like" }>;

const LEAST = Uint8Array.of(0);
const SPACE = 0x20;
const NULL: ValueSet = [{ start: NO_BYTES, stop: LEAST }];
const NOT_NULL: ValueSet = [{ start: LEAST, stop: NO_BYTES }];
const OPPOSITE: Record<Comparison, Comparison> = { "=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

/** The stored values for which `test` may be `wanted`, or undefined where the bytes do not tell. */
export function valuesPassing(column: PhoenixColumn, test: ColumnTest, wanted: boolean): ValueSet | undefined {
  if (!sortsByBytes(column)) return undefined;
  if (test.kind === "isNull") {
    if (!wanted) return NOT_NULL;
    // A null that was padded to its column's width has bytes.
    const padded = column.cell ? column.type.name === "CHAR" : fixedWidth(column.type) !== undefined;
    return padded ? undefined : NULL;
  }
  try {
    if (test.kind === "like") return like(column, test.pattern, wanted);
    if (test.kind === "compare") return compare(column, wanted ? test.op : OPPOSITE[test.op], test.value);
    if (wanted)
      return toSet(
        column,
        placesOf(column, nearlySorted(test.values)).flatMap(({ equal }) => equal),
      );
    return noneOf(column, test.values);
  } catch (error) {
    // Spark's type holds literals that Phoenix's cannot.
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

export function intersectSets(a: ValueSet, b: ValueSet): ValueSet {
  const [few, many] = a.length < b.length ? [a, b] : [b, a];
  return few.flatMap((range) => clipRanges(many, range));
}

export function hasNull(values: ValueSet): boolean {
  return values.length > 0 && values[0].start.length === 0;
}

export function withoutNull(values: ValueSet): ValueSet {
  return intersectSets(values, NOT_NULL);
}

/** Whether the set leaves out nothing, or only null. */
export function hasEveryValue(values: ValueSet): boolean {
  return values.length === 1 && values[0].stop.length === 0 && compareBytes(values[0].start, LEAST) <= 0;
}

export function sortsByBytes({ type, descending }: PhoenixColumn): boolean {
  // Phoenix writes a descending boolean in two ways, by the path that the value took.
  return !type.array && type.name !== "VARBINARY_ENCODED" && !(type.name === "BOOLEAN" && descending);
}

/** Where a literal lies among the stored values. */
interface Place {
  readonly equal: readonly KeyRange[];
  /** The exclusive upper bounds of `<` and `<=`, and the inclusive lower bounds of `>=` and `>`. */
  readonly bounds: Readonly<Record<"<" | "<=" | ">=" | ">", Uint8Array>>;
}

function compare(column: PhoenixColumn, op: Comparison, value: Value): ValueSet {
  const [{ equal, bounds }] = placesOf(column, [value]);
  const below = (stop: Uint8Array): KeyRange[] => (stop.length > 0 ? [{ start: LEAST, stop }] : []);
  const above = (start: Uint8Array): KeyRange[] => [{ start, stop: NO_BYTES }];
  let ranges: readonly KeyRange[];
  if (op === "=") ranges = equal;
  else if (op === "!=") ranges = [...below(bounds["<"]), ...above(bounds[">"])];
  else ranges = op === "<" || op === "<=" ? below(bounds[op]) : above(bounds[op]);
  return toSet(column, ranges);
}

/** JavaScript's order is nearly that of the bytes, and sorting values is much quicker than sorting their ranges. */
function nearlySorted(values: readonly Value[]): readonly Value[] {
  if (typeof values[0] === "object") return values;
  return (values as number[]).toSorted((a, b) => (a < b ? -1 : Number(a > b)));
}

function toSet(column: PhoenixColumn, ranges: readonly KeyRange[]): ValueSet {
  return withMinusZero(column, clipRanges(mergeRanges(ranges), NOT_NULL[0]));
}

function noneOf(column: PhoenixColumn, values: readonly Value[]): ValueSet {
  // A long list cuts out too little to be worth its ranges.
  if (values.length > 256) return NOT_NULL;
  return values.reduce<ValueSet>((set, value) => intersectSets(set, compare(column, "!=", value)), NOT_NULL);
}

/** In no order. The values are encoded together, since an IN list may have 100,000. */
function placesOf(column: PhoenixColumn, values: readonly Value[]): Place[] {
  const { type } = column;
  if (type.name === "CHAR") return values.map((value) => placeOfChar(column, utf8(value as string)));
  if (type.name === "VARCHAR") return values.map((value) => between(utf8(value as string)));
  if (values[0] instanceof Uint8Array) return values.map((value) => between(value as Uint8Array));
  const storable = type.name.startsWith("UNSIGNED") ? values.filter((value) => !(Number(value) < 0)) : values;
  const places = encodeValues(
    { ...column, descending: false },
    // A literal -0.0 has the place of 0.0.
    storable.map((value) => (value === 0 ? 0 : value)),
  ).map((bytes, i) => placeOfEncoded(column, storable[i], bytes));
  return storable.length < values.length ? [between(NO_BYTES), ...places] : places;
}

function placeOfEncoded(column: PhoenixColumn, value: Value, bytes: Uint8Array): Place {
  const { type } = column;
  if (value === 0 && (type.name === "FLOAT" || type.name === "DOUBLE")) {
    const minus = minusZero(bytes.length);
    return { ...between(minus, bytes), equal: [pointRange(minus), pointRange(bytes)] };
  }
  if (column.cell === undefined) return between(bytes);
  // In a cell, any byte but zero is true, and a timestamp with no nanos may be as short as a date.
  if (value === true) return between(bytes, Uint8Array.of(0xff));
  if (value instanceof Date && nanosOfMilli(value) === 0) return between(bytes.subarray(0, 8), bytes);
  return between(bytes);
}

/** The place of a value whose stored forms run from `first` to `last`. */
function between(first: Uint8Array, last = first): Place {
  const next = concatBytes(last, [0]);
  return { equal: [{ start: first, stop: next }], bounds: { "<": first, ">=": first, "<=": next, ">": next } };
}

/** Values are compared without their padding, which sorts above the control characters. */
function placeOfChar({ type, cell }: PhoenixColumn, text: Uint8Array): Place {
  checkPadding(type.maxLength ?? 0);
  const pad = (bytes: Uint8Array): Uint8Array =>
    concatBytes(bytes, new Uint8Array(Math.max((type.maxLength ?? 0) - bytes.length, 0)).fill(SPACE));
  const control = text.findIndex((byte) => byte < SPACE);
  const atMost = concatBytes(pad(control < 0 ? text : text.subarray(0, control)), [0]);
  const less = text.every((byte) => byte > SPACE) ? text : atMost;
  const { equal } = between(cell ? text : pad(text), pad(text));
  return { equal, bounds: { ...between(text).bounds, "<": less, "<=": atMost } };
}

function minusZero(width: number): Uint8Array {
  return concatBytes([0x80], new Uint8Array(width - 1));
}

/** An unsigned -0.0 keeps its sign bit, and so sorts last. */
function withMinusZero({ type }: PhoenixColumn, values: ValueSet): ValueSet {
  if (type.name !== "UNSIGNED_FLOAT" && type.name !== "UNSIGNED_DOUBLE") return values;
  const zero = new Uint8Array(fixedWidth(type) ?? 0);
  if (!values.some((range) => containsKey(range, zero))) return values;
  return mergeRanges([...values, pointRange(minusZero(zero.length))]);
}

function like(column: PhoenixColumn, pattern: LikePattern, wanted: boolean): ValueSet {
  const [first, ...rest] = pattern;
  if (typeof first !== "object") return NOT_NULL;
  if (rest.length === 0) return compare(column, wanted ? "=" : "!=", first.text);
  const { start, stop } = prefixRange(utf8(first.text));
  if (wanted) return [{ start, stop }];
  const mayBePadding = column.type.name === "CHAR" && first.text.endsWith(" ");
  if (mayBePadding || rest.some((part) => part !== "%")) return NOT_NULL;
  return mergeRanges([
    { start: LEAST, stop: start },
    { start: stop, stop: NO_BYTES },
  ]);
}
