// What a filter asks of the bytes of a plain table's key parts. The planner of src/phoenix/pushdown makes the ranges.

import {
  ALL_KEYS,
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
import { NO_BYTES, utf8 } from "../../common/bytes.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { type KeyBox, keyBoxes, type PartTests } from "../../phoenix/pushdown/key-boxes.js";
import { type KeyOrder, type OrderedPart, planOrder } from "../../phoenix/pushdown/key-order.js";
import { planRanges } from "../../phoenix/pushdown/key-plan.js";
import type { ColumnTest, ValueSet } from "../../phoenix/pushdown/value-set.js";
import type { ScanRequest } from "../source.js";
import type { CatalogColumn, TableMapping } from "./catalog.js";
import { codecOf } from "./java-bytes.js";

/** In two's complement, negative numbers sort after the others. */
const NEGATIVE: KeyRange = { start: Uint8Array.of(0x80), stop: NO_BYTES };

/** No row that passes the filters lies outside these, but some inside may fail. */
export function keyRanges(mapping: TableMapping, filters: readonly Predicate[]): readonly KeyRange[] {
  const { ranges } = planRanges({ parts: partsOf(mapping), saltBuckets: 0, closed: true }, boxesOf(mapping, filters));
  // A server refuses a bound that is longer than any key.
  const tooLong = ranges.some(({ start, stop }) => Math.max(start.length, stop.length) > MAX_KEY_LENGTH);
  return tooLong ? [ALL_KEYS] : ranges;
}

export function keyOrder(mapping: TableMapping, { filters, order, limit }: ScanRequest): KeyOrder | undefined {
  if (order === undefined || limit === undefined) return undefined;
  return planOrder(partsOf(mapping), 0, boxesOf(mapping, filters), order, limit);
}

function partsOf({ columns, key }: TableMapping): OrderedPart[] {
  return key.map((column, i) => {
    const { type, width } = columns[column] as CatalogColumn & { place: "key" };
    const shape = { width, descending: false, separator: 0, last: i === key.length - 1, plain: true };
    return {
      ...shape,
      column,
      nullable: false,
      quirks: sortsByBytes(type) ? {} : undefined,
      twosComplement: isSigned(type),
    };
  });
}

function boxesOf({ columns, key }: TableMapping, filters: readonly Predicate[]): KeyBox[] {
  const tests = key.map(
    (column): PartTests => ({ column, passing: (test, wanted) => valuesPassing(columns[column].type, test, wanted) }),
  );
  return keyBoxes(tests, conditionOf({ kind: "and", children: filters }));
}

/** A key's part is never null. Each value has one stored form, so these sets are exact, and may be complemented. */
function valuesPassing(type: DataType, test: ColumnTest, wanted: boolean): ValueSet | undefined {
  if (test.kind === "isNull") return wanted ? [] : undefined;
  if (!sortsByBytes(type)) return undefined;
  if (test.kind === "like") {
    const [first] = test.pattern;
    return wanted && typeof first === "object" ? [prefixRange(utf8(first.text))] : undefined;
  }
  const values =
    test.kind === "in"
      ? mergeRanges(test.values.map((value) => pointRange(encode(type, value))))
      : compared(test.op, encode(type, test.value), type);
  return wanted ? values : complement(values);
}

/** A boolean is true for any byte but zero, and floating-point numbers have two zeros and many NaNs. */
function sortsByBytes({ kind }: DataType): boolean {
  return kind !== "boolean" && kind !== "float" && kind !== "double";
}

function compared(op: Comparison, bytes: Uint8Array, type: DataType): ValueSet {
  const holding = op === "=" || op === "!=" ? [] : below(bytes, type);
  if (op !== "<" && op !== ">=") holding.push(pointRange(bytes));
  return op === "!=" || op === ">" || op === ">=" ? complement(mergeRanges(holding)) : mergeRanges(holding);
}

function isSigned({ kind }: DataType): boolean {
  return kind !== "string" && kind !== "binary";
}

function below(bytes: Uint8Array, type: DataType): KeyRange[] {
  if (!isSigned(type)) return bytes.length === 0 ? [] : [{ start: NO_BYTES, stop: bytes }];
  return bytes[0] >= 0x80 ? [{ ...NEGATIVE, stop: bytes }] : [{ start: NO_BYTES, stop: bytes }, NEGATIVE];
}

function complement(ranges: ValueSet): ValueSet {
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
