import { childTypes, type DataType, STRING } from "../../../columnar/types.js";
import { SPARK_TIMESTAMP } from "../carrier.js";
import { convert, sparkType, type Term } from "./term.js";
import { castSql, typeSql } from "./text.js";

/** Spark's cast, with the local engine's meaning for the values that only a carrier holds. */
export function castTerm(term: Term, to: DataType, orNull: boolean): Term {
  const from = term.type;
  const cast = (sql: string, type: DataType): string => `${orNull ? "TRY_" : ""}${castSql(sql, type)}`;
  if (from.kind === "date" && from.timeOfDay) {
    if (to.kind === "timestamp") return { ...term, type: SPARK_TIMESTAMP };
    if (to.kind === "string")
      return { sql: `regexp_replace(${castSql(term.sql, STRING)}, ' 00:00:00$', '')`, type: to };
  }
  if (to.kind === "date" && to.timeOfDay) {
    const instant = from.kind === "timestamp" ? convert(term, SPARK_TIMESTAMP, true) : cast(term.sql, SPARK_TIMESTAMP);
    return { sql: `date_trunc('millisecond', ${instant})`, type: to };
  }
  if (from.kind === "decimal" && from.floating) {
    if (to.kind === "string" || (to.kind === "decimal" && to.floating)) return { ...term, type: to };
    // These types are read from the carrier's text with one rounding at most.
    if (["decimal", "double", "float"].includes(to.kind)) return { sql: cast(term.sql, to), type: to };
  }
  const native = sparkType(to);
  if (from.kind !== "date" && typeSql(sparkType(from)) === typeSql(native)) return term;
  return { sql: cast(convert(term, sparkType(from), !mayShowAll(to)), native), type: native };
}

/** Text would show the nanoseconds or the time of day, and a nested type may have room for them. */
function mayShowAll(type: DataType): boolean {
  return type.kind === "string" || childTypes(type).length > 0;
}
