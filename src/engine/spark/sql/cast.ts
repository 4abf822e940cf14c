import { childTypes, type DataType, STRING, TIMESTAMP } from "../../../columnar/types.js";
import { castSql, typeSql } from "./text.js";
import { convert, sparkType, type TypedSql } from "./typed-sql.js";

/** Spark's cast, with the local engine's meaning for a date that has a time of day. */
export function castTerm(term: TypedSql, to: DataType, orNull: boolean): TypedSql {
  const from = term.type;
  const cast = (sql: string, type: DataType): string => `${orNull ? "TRY_" : ""}${castSql(sql, type)}`;
  if (from.kind === "date" && from.timeOfDay) {
    if (to.kind === "timestamp") return { ...term, type: TIMESTAMP };
    if (to.kind === "string")
      return { sql: `regexp_replace(${castSql(term.sql, STRING)}, ' 00:00:00$', '')`, type: to };
  }
  if (to.kind === "date" && to.timeOfDay) {
    return { sql: `date_trunc('millisecond', ${cast(term.sql, TIMESTAMP)})`, type: to };
  }
  const native = sparkType(to);
  if (from.kind !== "date" && typeSql(sparkType(from)) === typeSql(native)) return term;
  return { sql: cast(convert(term, sparkType(from), !mayShowAll(to)), native), type: native };
}

/** Text would show the time of day, and a nested type may have room for it. */
function mayShowAll(type: DataType): boolean {
  return type.kind === "string" || childTypes(type).length > 0;
}
