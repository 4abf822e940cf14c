// A scan as a call of DuckDB's own Parquet reader.

import { MOST_MILLIS } from "../../../columnar/calendar.js";
import { formatDecimal } from "../../../columnar/decimal.js";
import { arrayType, type DataType } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";
import type { ParquetColumn, ParquetFiles } from "../../../datasource/parquet-files.js";
import { sqlLiteral, sqlString, typed } from "../../../functions/duckdb-text.js";
import type { Attribute } from "../../../plan/expression.js";
import { select } from "./plan.js";

/** The columns that DuckDB adds to a file's. */
const VIRTUAL = ["file_index", "file_row_number", "filename"];

/** DuckDB would expand a path as a glob, and matches the columns of several files by name, in any letter case. */
export function canName({ paths, names }: ParquetFiles): boolean {
  const distinct = new Set([...names.map((name) => name.toLowerCase()), ...VIRTUAL]);
  return distinct.size === names.length + VIRTUAL.length && paths.every((path) => !/[*?[\\]/.test(path));
}

export function parquetSql({ paths, names, columns }: ParquetFiles, output: readonly Attribute[]): string {
  const values = columns.map((column, i) => columnSql(column, output[i].type));
  const files = `read_parquet([${paths.map(sqlString).join(", ")}], hive_partitioning = false)`;
  return `${select(values, output)} FROM ${files} stored(${names.map((_, i) => `p${i}`).join(", ")})`;
}

function columnSql(column: ParquetColumn, type: DataType): string {
  if ("values" in column) return `${sqlLiteral([...column.values], arrayType(type))}[CAST(file_index AS BIGINT) + 1]`;
  // TRY hides the footer's statistics, by which DuckDB would skip rows. No checksum covers them, and some writers' are wrong.
  const stored = `TRY(p${column.position})`;
  if (type.kind === "decimal") {
    const most = formatDecimal({ unscaled: 10n ** BigInt(type.precision) - 1n, scale: type.scale });
    return within(typed(stored, type), type, `-${most}`, most);
  }
  if (type.kind !== "date" && type.kind !== "timestamp") return typed(stored, type);
  // A cast would take a timestamp to the machine's time zone.
  const value = type.kind === "date" ? stored : `make_timestamp(epoch_us(${stored}))`;
  return within(value, type, new Date(column.earliest), new Date(MOST_MILLIS));
}

/** As after any error of DuckDB's reader, ours then runs, and says what is wrong. */
function within(sql: string, type: DataType, least: Value, most: Value): string {
  const isOutside = `${sql} < ${sqlLiteral(least, type)} OR ${sql} > ${sqlLiteral(most, type)}`;
  return `CASE WHEN ${isOutside} THEN error('A stored value is outside its type.') ELSE ${sql} END`;
}
