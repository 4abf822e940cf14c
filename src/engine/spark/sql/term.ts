// Moves values between their carriers (see carrier.ts) and Spark's own types, in SQL. What does not fit is an error.
import { childTypes, type DataType, typeName } from "../../../columnar/types.js";
import { mapLeaves, needsCarrier } from "../carrier.js";
import { castSql, quoteName, quoteText, typeSql } from "./text.js";

/** SQL whose value is in the carrier of `type`. */
export interface Term {
  readonly sql: string;
  readonly type: DataType;
  /** The user's name for it, if it is a column. */
  readonly column?: string;
}

/** Which kinds of value are in their carriers. */
export interface Carried {
  readonly date: boolean;
  readonly timestamp: boolean;
  readonly decimal: boolean;
}

export function withCarried(type: DataType, carried: Carried): DataType {
  return mapLeaves(type, (leaf) => {
    if (leaf.kind === "date") return { kind: "date", timeOfDay: carried.date };
    if (leaf.kind === "timestamp") return { kind: "timestamp", millis: !carried.timestamp };
    return leaf.kind === "decimal" ? { ...leaf, floating: carried.decimal } : leaf;
  });
}

/** `type` as Spark has it, with no carrier. */
export function sparkType(type: DataType): DataType {
  return withCarried(type, { date: false, timestamp: false, decimal: false });
}

/** The carriers in which values of all these types can meet. A decimal's carrier tells equality, but not order. */
export function commonCarried(types: readonly DataType[], ordered: boolean): Carried {
  const leavesOf = (type: DataType): DataType[] => [type, ...childTypes(type).flatMap(leavesOf)];
  const leaves = types.flatMap(leavesOf);
  const ofKind = (kind: string): DataType[] => leaves.filter((leaf) => leaf.kind === kind);
  return {
    date: ofKind("date").some(needsCarrier),
    timestamp: ofKind("timestamp").some(needsCarrier),
    decimal: !ordered && ofKind("decimal").length > 0 && ofKind("decimal").every(needsCarrier),
  };
}

/**
 * The term in the carrier of `to`, which is the same type but for its flags. With `truncate`, a time of day or
 * nanoseconds may be dropped, because the caller would not look at them.
 */
export function convert(term: Term, to: DataType, truncate = false, depth = 0): string {
  const { sql, type: from, column } = term;
  if (from.kind !== to.kind || typeSql(from) === typeSql(to)) return sql;
  const [a, b] = [`a${depth}`, `b${depth}`];
  const child = (childSql: string, i: number): string =>
    convert({ sql: childSql, type: childTypes(from)[i], column }, childTypes(to)[i], truncate, depth + 1);
  /** Names the value once, since it may be costly or random. */
  const bind = (body: (value: string) => string): string =>
    /^\w+$/.test(sql) ? body(sql) : `transform(array(${sql}), ${a} -> ${body(a)})[0]`;
  const unless = (misfit: string, shown: string, reason: string, result: string): string => {
    const subject = column === undefined ? "An expression" : `Column ${column}`;
    const message = [quoteText(`${subject} (${typeName(from)}) holds `), shown, quoteText(`: ${reason}.`)];
    return `CASE WHEN ${misfit} THEN raise_error(concat(${message.join(", ")})) ELSE ${result} END`;
  };
  const iso = (instant: string, digits: string): string =>
    `date_format(${instant}, ${quoteText(`yyyy-MM-dd'T'HH:mm:ss.${digits}`)})`;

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
      return bind((value) =>
        unless(
          `${value} != date_trunc('day', ${value})`,
          `${iso(value, "SSS")}, 'Z'`,
          "Spark would drop the time of day here; cast it to timestamp, or use to_date",
          castSql(value, to),
        ),
      );
    case "timestamp":
      if (from.millis) return bind((value) => `IF(${value} IS NULL, NULL, named_struct('t', ${value}, 'n', 0S))`);
      if (truncate) return `(${sql}).t`;
      return bind((value) =>
        unless(
          `${value}.n != 0`,
          `${iso(`${value}.t`, "SSSSSS")}, lpad(${value}.n, 3, '0'), 'Z'`,
          "Spark computes with microseconds; use date_trunc to drop the rest",
          `${value}.t`,
        ),
      );
    case "decimal":
      if (needsCarrier(to)) return `regexp_replace(CAST(${sql} AS string), ${quoteText("\\.0*$|(\\.\\d*?)0+$")}, '$1')`;
      if (!from.floating || to.kind !== "decimal") return sql;
      return bind((value) =>
        unless(
          `length(split_part(${value}, '.', 2)) > ${to.scale} OR length(ltrim('-0', split_part(${value}, '.', 1))) > ${to.precision - to.scale}`,
          value,
          `Spark computes with ${typeName(to)}; cast it to a type that holds it`,
          castSql(value, to),
        ),
      );
    default:
      return sql;
  }
}
