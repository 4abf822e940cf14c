// Filters as PostgreSQL's SQL, where that has exactly Spark's meaning.
import pg from "pg";
import type { Predicate } from "../../columnar/predicate.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import type { Value } from "../../columnar/vector.js";
import { asBuffer } from "../../common/bytes.js";
import type { PostgresColumn } from "./columns.js";

/** Undefined if any part of the predicate has no exact form. */
export function toSql(predicate: Predicate, columns: readonly PostgresColumn[]): string | undefined {
  switch (predicate.kind) {
    case "constant":
      return `${predicate.value}`.toUpperCase();
    case "not": {
      const child = toSql(predicate.child, columns);
      return child && `(NOT ${child})`;
    }
    case "and":
    case "or": {
      const children = predicate.children.map((child) => toSql(child, columns));
      if (children.length === 0 || children.includes(undefined)) return undefined;
      return `(${children.join(` ${predicate.kind.toUpperCase()} `)})`;
    }
    case "isNull":
      return `(${columns[predicate.column].sql} IS NULL)`;
  }
  const column = columns[predicate.column];
  const { sql, literalType } = column;
  const test = literalType && testOf(predicate, column, columns);
  if (!test) return undefined;
  if (literalType !== "text") return `(${sql} ${test})`;
  // Only the C collation compares bytes. The column's own lets an index serve, and never misses an equal value.
  const exact = `${sql} COLLATE "C" ${test}`;
  const isEquality = predicate.kind === "in" || (predicate.kind === "compare" && predicate.op === "=");
  return isEquality ? `(${sql} ${test} AND ${exact})` : `(${exact})`;
}

/** What follows the column. */
function testOf(
  predicate: Extract<Predicate, { kind: "compare" | "compareColumns" | "in" | "like" }>,
  column: PostgresColumn,
  columns: readonly PostgresColumn[],
): string | undefined {
  if (predicate.kind === "compareColumns") {
    const other = columns[predicate.other];
    return other.literalType === column.literalType ? `${predicate.op} ${other.sql}` : undefined;
  }
  if (predicate.kind === "like") {
    const parts = predicate.pattern.map((part) =>
      typeof part === "string" ? part : part.text.replace(/[\\%_]/g, "\\$&"),
    );
    const pattern = toLiteral(parts.join(""), column);
    return pattern && `LIKE ${pattern}`;
  }
  const literals = (predicate.kind === "in" ? predicate.values : [predicate.value]).map((value) =>
    toLiteral(value, column),
  );
  if (literals.length === 0 || literals.includes(undefined)) return undefined;
  return predicate.kind === "in" ? `IN (${literals.join(", ")})` : `${predicate.op} ${literals[0]}`;
}

function toLiteral(value: Value, { literalType }: PostgresColumn): string | undefined {
  const text = value instanceof Uint8Array ? `\\x${asBuffer(value).toString("hex")}` : toText(value, literalType);
  return text === undefined || text.includes("\0") ? undefined : `${pg.escapeLiteral(text).trim()}::${literalType}`;
}

function toText(value: Value, literalType: string | undefined): string | undefined {
  if (!(value instanceof Date)) return String(value);
  const text = value.toISOString();
  // PostgreSQL would round what is finer than its type, and writes other years in another way.
  const tooFine = literalType === "date" ? !text.endsWith("T00:00:00.000Z") : nanosOfMilli(value) % 1000 !== 0;
  return tooFine || !/^(?!0000)\d{4}-/.test(text) ? undefined : text;
}
