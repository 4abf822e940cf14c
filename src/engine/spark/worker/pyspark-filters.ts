import { tryCoerceValue } from "../../../columnar/coerce.js";
import type { Comparison, LikePattern, Predicate } from "../../../columnar/predicate.js";
import { childTypes, type Field } from "../../../columnar/types.js";

/** One of PySpark's filters, as python/phoenix_frames/filters.py sends it. */
export interface SparkFilter {
  readonly name: string;
  readonly child?: SparkFilter;
  readonly path?: readonly string[];
  readonly value?: unknown;
}

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  EqualTo: "=",
  GreaterThan: ">",
  GreaterThanOrEqual: ">=",
  LessThan: "<",
  LessThanOrEqual: "<=",
};

const PATTERNS: Readonly<Record<string, (text: string) => LikePattern>> = {
  StringStartsWith: (text) => [{ text }, "%"],
  StringEndsWith: (text) => ["%", { text }],
  StringContains: (text) => ["%", { text }, "%"],
};

/** Undefined for a filter that a source cannot run exactly. */
export function toPredicate(
  { name, child, path = [], value }: SparkFilter,
  fields: readonly Field[],
): Predicate | undefined {
  if (child !== undefined) {
    const negated = toPredicate(child, fields);
    return negated && { kind: "not", child: negated };
  }
  const column = fields.findIndex((field) => field.name === path[0]);
  if (column < 0 || path.length !== 1) return undefined;
  const isNotNull: Predicate = { kind: "not", child: { kind: "isNull", column } };
  if (name === "IsNull") return isNotNull.child;
  if (name === "IsNotNull") return isNotNull;

  const { type } = fields[column];
  if (childTypes(type).length > 0) return undefined;
  const given = name === "In" && Array.isArray(value) ? value : [value];
  const values = given.map((each) => tryCoerceValue(each, type) ?? null);
  if (values.length === 0 || values.includes(null)) return undefined;
  const [first] = values;
  if (name === "In") return { kind: "in", column, values };
  if (name in COMPARISONS) return { kind: "compare", column, op: COMPARISONS[name], value: first };
  if (name === "EqualNullSafe")
    return { kind: "and", children: [isNotNull, { kind: "compare", column, op: "=", value: first }] };
  if (name in PATTERNS && type.kind === "string" && first !== "")
    return { kind: "like", column, pattern: PATTERNS[name](first as string) };
  return undefined;
}
