// Types and values as DuckDB's SQL. No name of the user's appears in it: columns go by id, and fields by position.

import { MILLIS_PER_DAY } from "../columnar/calendar.js";
import { childTypes, type DataType } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { asBuffer } from "../common/bytes.js";
import { isCarrier } from "../plan/carriers.js";
import { microsOf } from "./cast-value.js";
import { isFloating, isNested, isOrderable } from "./coercion.js";

export const columnName = (id: number): string => (id < 0 ? `n${-id}` : `c${id}`);

/** With `wire`, the type in which values leave DuckDB: a decimal does so as text. */
export function sqlType(type: DataType, wire = false): string {
  const children = childTypes(type).map((child) => sqlType(child, wire));
  switch (type.kind) {
    case "void":
      return "INTEGER";
    case "string":
      return "VARCHAR";
    case "binary":
      return "BLOB";
    case "decimal":
      return wire ? "VARCHAR" : `DECIMAL(${type.precision},${type.scale})`;
    case "date":
      return type.timeOfDay ? "TIMESTAMP" : "DATE";
    case "array":
      return `${children[0]}[]`;
    case "map":
      return `MAP(${children.join(", ")})`;
    case "struct":
      return `STRUCT(${children.map((child, i) => `f${i} ${child}`).join(", ")})`;
    default:
      return type.kind.toUpperCase();
  }
}

export const typed = (sql: string, type: DataType): string => `CAST(${sql} AS ${sqlType(type)})`;

export function toWire(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${sqlType(type, true)})`;
}

/** Only plain words stand between quotes. Anything else goes as hex, so no text can end its literal or pass for SQL. */
export function sqlString(text: string): string {
  return /^[\w %.,:/-]*$/.test(text) ? `'${text}'` : `decode(unhex('${Buffer.from(text).toString("hex")}'))`;
}

export function sqlLiteral(value: Value, type: DataType): string {
  return typed(value === null ? "NULL" : presentLiteral(value, type), type);
}

function presentLiteral(value: NonNullable<Value>, type: DataType): string {
  const list = (values: Iterable<Value>, of: DataType): string =>
    `[${Array.from(values, (one) => sqlLiteral(one, of)).join(", ")}]`;
  switch (type.kind) {
    case "string":
      return sqlString(value as string);
    case "binary":
      return `unhex('${asBuffer(value as Uint8Array).toString("hex")}')`;
    case "date":
    case "timestamp":
      if (sqlType(type) === "DATE") return `DATE '1970-01-01' + ${Math.floor(Number(value) / MILLIS_PER_DAY)}`;
      return `make_timestamp(CAST(${microsOf(value as Date)} AS BIGINT))`;
    case "array":
      return list(value as Value[], type.element);
    case "map":
      return `map(${list((value as Map<Value, Value>).keys(), type.key)}, ${list((value as Map<Value, Value>).values(), type.value)})`;
    case "struct":
      return sqlStruct(
        type.fields.map((field) => sqlLiteral((value as Record<string, Value>)[field.name], field.type)),
      );
    default:
      return sqlString(Object.is(value, -0) && isFloating(type) ? "-0.0" : String(value).replace("e+", "e"));
  }
}

export const sqlStruct = (fields: readonly string[]): string =>
  `{${fields.map((sql, i) => `f${i}: ${sql}`).join(", ")}}`;

/** Fails the query, with Spark's name for the error. */
export const fail = (code: string, message: string): string => `error(${sqlString(`[${code}] ${message}`)})`;

/** A value that sorts as Spark sorts this one. Inside arrays and structs Spark puts nulls first, and DuckDB last. */
export function sortKey(sql: string, type: DataType): string {
  if (!isNested(type) || isCarrier(type)) return sql;
  const member = (value: string, of: DataType): string => sqlStruct([`${value} IS NOT NULL`, sortKey(value, of)]);
  if (type.kind === "array") return `list_transform(${sql}, lambda e: ${member("e", type.element)})`;
  const fields = childTypes(type).map((child, i) => member(`struct_extract(e, 'f${i}')`, child));
  return `list_transform([${sql}], lambda e: CASE WHEN e IS NOT NULL THEN ${sqlStruct(fields)} END)[1]`;
}

/** Keys that are equal must look equal: Spark turns -0.0 into 0.0, and sorts the entries of a map. */
export function groupingKey(sql: string, type: DataType): string {
  if (isFloating(type)) return `(${sql} + ${sqlLiteral(0, type)})`;
  if (isOrderable(type)) return sql;
  if (type.kind === "array") return `list_transform(${sql}, lambda e: ${groupingKey("e", type.element)})`;
  const names = childTypes(type).map((_, i) => (type.kind === "map" ? ["key", "value"][i] : `f${i}`));
  const parts = sqlStruct(childTypes(type).map((child, i) => groupingKey(`struct_extract(e, '${names[i]}')`, child)));
  return type.kind === "map"
    ? `map_from_entries(list_sort(list_transform(map_entries(${sql}), lambda e: ${parts})))`
    : `list_transform([${sql}], lambda e: CASE WHEN e IS NOT NULL THEN ${parts} END)[1]`;
}

export const isVolatile = (sql: string): boolean => sql.includes("frames_volatile");

const SLOT = /\$(\d+)/g;
const LONGEST_REPEATED = 160;

/**
 * Puts `args` where a template says `$0`, `$1` and so on. An argument that it repeats is computed once if it is long or
 * random, so that nesting cannot double the text at each level.
 */
export function fill(template: string, args: readonly string[]): string {
  const uses = args.map(() => 0);
  for (const [, slot] of template.matchAll(SLOT)) uses[Number(slot)]++;
  // A lambda's body runs for each element, and can hold no subquery and no window.
  const inLambda = template.includes("lambda");
  const costly = (arg: string, i: number): boolean =>
    (uses[i] > 1 && (arg.length > LONGEST_REPEATED || isVolatile(arg))) ||
    (inLambda && (/SELECT|OVER/.test(arg) || isVolatile(arg)));
  if (!args.some(costly)) return template.replace(SLOT, (_, slot) => args[slot]);
  const body = template.replace(SLOT, (_, slot) => `struct_extract(v, 'f${slot}')`);
  return `list_transform([${sqlStruct(args)}], lambda v: ${body})[1]`;
}
