import { childTypes, type DataType, isIntegral, isNumeric } from "../../../columnar/types.js";
import { INTEGER_BITS } from "../../../functions/cast-value.js";
import { castMayGiveNull, hasTimeOfDay, isDatetime, isFloating, isNested } from "../../../functions/coercion.js";
import type { CallScalar } from "../../../functions/definition.js";
import { fill, sqlStruct, sqlType, typed } from "../../../functions/duckdb-text.js";

/** DuckDB casts the values on which it agrees with Spark, and `castValue` the rest, which includes every error. */
export function castSql(sql: string, from: DataType, to: DataType, orNull: boolean, scalar: CallScalar): string {
  if (from.kind === "void") return typed(`CASE WHEN ${sql} IS NULL THEN NULL END`, to);
  if (isNested(to)) {
    const [sources, targets] = [childTypes(from), childTypes(to)];
    const child = (value: string, i: number): string => castSql(value, sources[i], targets[i], orNull, scalar);
    const list = (values: string, i: number): string => `list_transform(${values}, lambda e: ${child("e", i)})`;
    if (to.kind === "array") return list(sql, 0);
    const template =
      to.kind === "map"
        ? `map(${list("map_keys($0)", 0)}, ${list("map_values($0)", 1)})`
        : `CASE WHEN $0 IS NOT NULL THEN ${sqlStruct(sources.map((_, i) => child(`struct_extract($0, 'f${i}')`, i)))} END`;
    return fill(template, [sql]);
  }
  const native = nativeCast(from, to);
  const exact = scalar(orNull ? "try_cast" : "cast", ["$0"], [from], to);
  if (native === undefined) return fill(exact, [sql]);
  const value = typed(native.value ?? "$0", to);
  return fill(native.when ? `CASE WHEN $0 IS NULL OR ${native.when} THEN ${value} ELSE ${exact} END` : value, [sql]);
}

function nativeCast(from: DataType, to: DataType): { when?: string; value?: string } | undefined {
  if (isDatetime(from) && isDatetime(to)) {
    return hasTimeOfDay(to) ? { value: "date_trunc('millisecond', CAST($0 AS TIMESTAMP))" } : {};
  }
  if (from.kind === to.kind && from.kind !== "decimal") return {};
  if (to.kind === "string") {
    if (from.kind === "date" && !from.timeOfDay) return { when: "year($0) BETWEEN 1 AND 9999" };
    const plainDecimal = from.kind === "decimal" && !from.floating && from.precision > from.scale;
    return isIntegral(from) || from.kind === "boolean" || plainDecimal ? {} : undefined;
  }
  if (from.kind === "string") {
    if (to.kind === "binary") return { value: "encode($0)" };
    const fits = (pattern: string): { when: string } => ({
      when: `(regexp_full_match($0, '${pattern}') AND TRY_CAST($0 AS ${sqlType(to)}) IS NOT NULL)`,
    });
    if (isIntegral(to)) return fits("-?[0-9]+");
    if (to.kind === "decimal" && to.precision <= 18 && to.scale > 0) return fits(`-?[0-9]+([.][0-9]{1,${to.scale}})?`);
    if (to.kind === "double") return fits("-?[0-9]+([.][0-9]+)?");
    return to.kind === "date" ? fits("[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}") : undefined;
  }
  if (from.kind === "boolean") return isIntegral(to) || isFloating(to) ? {} : undefined;
  if (!isNumeric(from) || to.kind === "timestamp") return undefined;
  if (to.kind === "boolean") return { value: "$0 <> 0" };
  if (isIntegral(to)) {
    if (isIntegral(from) && INTEGER_BITS[from.kind] < INTEGER_BITS[to.kind]) return {};
    const bound = 2 ** Math.min(INTEGER_BITS[to.kind] - 1, 62) - 1;
    return { when: `abs(CAST($0 AS DOUBLE)) < ${bound}`, value: isIntegral(from) ? "$0" : "trunc($0)" };
  }
  if (to.kind === "decimal") {
    if (isFloating(from)) return undefined;
    // DuckDB lets a value that rounds up to one digit too many through.
    const margin = `abs(CAST($0 AS DOUBLE)) < 0.4e${to.precision - to.scale}`;
    return castMayGiveNull(from, to) ? { when: margin } : {};
  }
  // Dividing a long decimal by a power of ten rounds twice.
  if (from.kind === "decimal")
    return to.kind === "float" ? undefined : from.precision > 15 ? { value: "CAST($0 AS VARCHAR)" } : {};
  return from.kind === "double" ? { when: "abs($0) < 3e38" } : {};
}
