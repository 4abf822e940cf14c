// Spark's dates have no time of day, so a date that has one is a timestamp there. Dropping it unasked is an error.
import { childTypes, type DataType, typeName } from "../../../columnar/types.js";
import { hasTimeOfDay } from "../../../functions/coercion.js";
import { holds, mapLeaves } from "../../../plan/carriers.js";
import { castSql, quoteName, quoteText, typeSql } from "./text.js";

/** SQL whose value is of `typeSql(type)`. */
export interface TypedSql {
  readonly sql: string;
  readonly type: DataType;
  /** The user's name for it, if it is a column. */
  readonly column?: string;
}

export function withTimeOfDay(type: DataType, timeOfDay: boolean): DataType {
  return mapLeaves(type, (leaf) => (leaf.kind === "date" ? { kind: "date", timeOfDay } : leaf));
}

/** `type` with Spark's own dates. */
export function sparkType(type: DataType): DataType {
  return withTimeOfDay(type, false);
}

export function anyTimeOfDay(types: readonly DataType[]): boolean {
  return types.some((type) => holds(type, hasTimeOfDay));
}

/**
 * The term as a value of `to`, which is the same type but for its dates. With `truncate`, a time of day may be dropped,
 * because the caller would not look at it.
 */
export function convert(term: TypedSql, to: DataType, truncate = false, depth = 0): string {
  const { sql, type: from, column } = term;
  if (from.kind !== to.kind || typeSql(from) === typeSql(to)) return sql;
  const [a, b] = [`a${depth}`, `b${depth}`];
  const child = (childSql: string, i: number): string =>
    convert({ sql: childSql, type: childTypes(from)[i], column }, childTypes(to)[i], truncate, depth + 1);
  /** Names the value once, since it may be costly or random. */
  const bind = (body: (value: string) => string): string =>
    /^\w+$/.test(sql) ? body(sql) : `transform(array(${sql}), ${a} -> ${body(a)})[0]`;

  switch (from.kind) {
    case "array":
      return `transform(${sql}, ${a} -> ${child(a, 0)})`;
    case "map":
      return `transform_values(transform_keys(${sql}, (${a}, ${b}) -> ${child(a, 0)}), (${a}, ${b}) -> ${child(b, 1)})`;
    case "struct":
      return bind((value) => {
        const fields = from.fields.map((field, i) => child(`${value}.${quoteName(field.name)}`, i));
        return `IF(${value} IS NULL, NULL, ${castSql(`struct(${fields.join(", ")})`, to)})`;
      });
    case "date":
      if (!from.timeOfDay || truncate) return castSql(sql, to);
      return bind((value) => {
        const subject = column === undefined ? "An expression" : `Column ${column}`;
        const message = [
          quoteText(`${subject} (${typeName(from)}) holds `),
          `date_format(${value}, ${quoteText("yyyy-MM-dd'T'HH:mm:ss.SSS")})`,
          quoteText("Z: Spark would drop the time of day here; cast it to timestamp, or use to_date."),
        ];
        const failure = `raise_error(concat(${message.join(", ")}))`;
        return `CASE WHEN ${value} != date_trunc('day', ${value}) THEN ${failure} ELSE ${castSql(value, to)} END`;
      });
    default:
      return sql;
  }
}
