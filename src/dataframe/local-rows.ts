// The types of JavaScript rows, given or inferred.
import { describeValue, isPlainObject } from "../columnar/coerce.js";
import { cellsOf, isRecord, rowsToBatch } from "../columnar/from-rows.js";
import * as types from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { AnalysisError, ValueError } from "../common/errors.js";
import { parseDataType, parseFields } from "../query/sql/parse-type.js";
import { literalType } from "../query/sql/terms.js";
import type { Relation } from "../query/sql/tree.js";

/** DDL such as `"id bigint, name string"`, the columns' names, or what `df.schema()` gives. */
export type SchemaLike =
  | string
  | readonly string[]
  | { readonly fields: readonly { readonly name: string; readonly dataType: string; readonly nullable?: boolean }[] };

const BATCH_ROWS = 65_536;

/** @internal Where rows cannot all be seen first, types are inferred from this many. */
export const SAMPLED_ROWS = 10_000;

/** @internal Whether the types are left to be inferred. */
export function namesOnly(schema: SchemaLike | undefined): boolean {
  return schema === undefined || Array.isArray(schema);
}

/** @internal */
export function localRelation(rows: readonly unknown[], schema?: SchemaLike): Relation {
  const fields = inferFields(rows, schema);
  const batches: Batch[] = [];
  for (let at = 0; at < rows.length; at += BATCH_ROWS)
    batches.push(rowsToBatch(rows.slice(at, at + BATCH_ROWS), fields));
  return { kind: "local", fields, batches };
}

/** @internal Names come from the schema, else from the keys of objects, else they are `_1`, `_2` or `value`. */
export function inferFields(rows: readonly unknown[], schema?: SchemaLike): readonly types.Field[] {
  if (typeof schema === "string") return parseFields(schema);
  if (schema !== undefined && "fields" in schema) {
    return schema.fields.map(({ name, dataType, nullable = true }) => ({
      name,
      type: parseDataType(dataType),
      nullable,
    }));
  }
  if (rows.length === 0)
    throw new AnalysisError('No types can be inferred from no rows. Give a schema, such as "id bigint".');
  const names = schema?.length ? schema : namesOf(rows);
  const inferred = names.map(() => types.VOID);
  for (const row of rows) {
    const cells = cellsOf(row, names);
    for (let i = 0; i < names.length; i++) inferred[i] = widen(inferred[i], cells[i], names[i]);
  }
  return names.map((name, i) => ({ name, type: inferred[i], nullable: true }));
}

function namesOf(rows: readonly unknown[]): string[] {
  const [first] = rows;
  if (Array.isArray(first)) return first.map((_, i) => `_${i + 1}`);
  if (!isRecord(first)) return ["value"];
  const names = new Set<string>();
  for (const row of rows) if (isRecord(row)) for (const key of Object.keys(row)) names.add(key);
  return [...names];
}

const NUMBERS = ["int", "bigint", "double"];

/** The narrowest type that holds the value and everything that `known` does. */
function widen(known: types.DataType, value: unknown, column: string): types.DataType {
  if (value === null || value === undefined) return known;
  const own = shapeOf(value, column);
  const type = known.kind === "void" ? own : known;
  if (type.kind !== own.kind) {
    const [a, b] = [NUMBERS.indexOf(type.kind), NUMBERS.indexOf(own.kind)];
    if (a >= 0 && b >= 0) return a > b ? type : own;
    throw new ValueError(`Column ${column} has ${describeValue(value)} among values of type ${types.typeName(known)}.`);
  }
  const all = (start: types.DataType, values: Iterable<unknown>): types.DataType =>
    [...values].reduce<types.DataType>((wider, one) => widen(wider, one, column), start);
  if (type.kind === "array") return types.arrayType(all(type.element, value as unknown[]));
  if (type.kind === "map") {
    const map = value as Map<unknown, unknown>;
    return { kind: "map", key: all(type.key, map.keys()), value: all(type.value, map.values()) };
  }
  if (type.kind !== "struct") return type;
  const fields = new Map(type.fields.map((field) => [field.name, field.type]));
  for (const [name, one] of Object.entries(value)) fields.set(name, widen(fields.get(name) ?? types.VOID, one, column));
  return {
    kind: "struct",
    fields: [...fields].map(([name, fieldType]) => ({ name, type: fieldType, nullable: true })),
  };
}

/** A value's type, with nothing yet known of what is inside it. */
function shapeOf(value: unknown, column: string): types.DataType {
  const scalar = literalType(value);
  if (scalar !== undefined) return scalar;
  if (Array.isArray(value)) return types.arrayType(types.VOID);
  if (value instanceof Map) return { kind: "map", key: types.VOID, value: types.VOID };
  if (isPlainObject(value)) return { kind: "struct", fields: [] };
  throw new ValueError(`Column ${column} has ${describeValue(value)}, which is of no type that a DataFrame holds.`);
}
