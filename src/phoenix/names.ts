// Phoenix's rules for names: upper-cased unless quoted, a schema before a table, and a family before a column.
import type { Field } from "../columnar/types.js";
import { AnalysisError, type ErrorFields } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "./table.js";
import { dataTypeOf } from "./types/types.js";

export type TableName = Pick<PhoenixTable, "schemaName" | "tableName">;

const TABLE_NAME = /^\s*(?:("[^"\0]+"|[^".:\s\0]+)\s*[.:]\s*)?("[^"\0]+"|[^".:\s\0]+)\s*$/;
const COLUMN_NAME = /^(?:("[^"]+"|[^".]+)\.)?("[^"]+"|[^".]+)$/;

function unquote(identifier: string, normalize: boolean): string {
  if (identifier.startsWith('"')) return identifier.slice(1, -1);
  return normalize ? identifier.toUpperCase() : identifier;
}

/** `t`, `s.t`, `s:t` or `"s"."t"`. */
export function parseTableName(text: string): TableName {
  const match = TABLE_NAME.exec(text);
  if (match === null) {
    throw new AnalysisError(
      `${JSON.stringify(text)} is not a table name. Write TABLE or SCHEMA.TABLE, with double quotes around a part ` +
        "that is not in upper case.",
    );
  }
  return { schemaName: unquote(match[1] ?? "", true), tableName: unquote(match[2], true) };
}

/** `col`, `f.col` or `"f"."col"`. Any other text is all one name. */
export function parseColumnName(text: string, normalize: boolean): { family?: string; name: string } {
  const [, family, name = text] = COLUMN_NAME.exec(text) ?? [];
  return { family: family && unquote(family, normalize), name: unquote(name, normalize) };
}

/** An identifier as it has to be typed. */
export function quoteIdentifier(name: string): string {
  return /^[A-Z][A-Z0-9_]*$/.test(name) ? name : `"${name}"`;
}

/** The text that `parseTableName` reads as this very name. */
export function quotedName({ schemaName, tableName }: TableName): string {
  return schemaName === "" ? `"${tableName}"` : `"${schemaName}"."${tableName}"`;
}

/** The name by which `findColumn` finds just this column. */
export function quotedColumn({ name, cell }: PhoenixColumn): string {
  return cell === undefined ? `"${name}"` : `"${cell.family}"."${name}"`;
}

/** The positions of the columns that a user sees. A tenant does not see the column that holds its id. */
export function visibleColumns(table: PhoenixTable, tenantId: string | undefined): number[] {
  const hidden = table.multiTenant && tenantId !== undefined ? table.primaryKey[0] : -1;
  return [...table.columns.keys()].filter((position) => position !== hidden);
}

/** `F.COL` outside the default family. */
export function columnName({ defaultFamily }: PhoenixTable, { name, cell }: PhoenixColumn): string {
  return cell === undefined || cell.family === defaultFamily ? name : `${cell.family}.${name}`;
}

export interface FieldOptions {
  readonly dateAsTimestamp?: boolean;
  readonly doNotMapColumnFamily?: boolean;
}

export function fieldsOf(table: PhoenixTable, positions: readonly number[], options: FieldOptions = {}): Field[] {
  const owners = new Map<string, PhoenixColumn>();
  return positions.map((position) => {
    const column = table.columns[position];
    const name = options.doNotMapColumnFamily ? column.name : columnName(table, column);
    const owner = owners.get(name) ?? column;
    if (owner !== column)
      throw ambiguous(table, name, [owner, column], "Leave out doNotMapColumnFamily, or one of them.");
    owners.set(name, column);
    // Only the key enforces NOT NULL: a cell may always be absent.
    const nullable = column.nullable || column.cell !== undefined || column.addedByView === true;
    return { name, type: dataTypeOf(column.type, options.dateAsTimestamp), nullable };
  });
}

/** The position of the column that a user names: `col`, `"col"`, `f.col`, or with no normalising a field's own name. */
export function findColumn(
  table: PhoenixTable,
  text: string,
  { skipNormalizingIdentifier = false }: { readonly skipNormalizingIdentifier?: boolean } = {},
): number {
  const position = matchColumn(table, text, !skipNormalizingIdentifier) ?? matchInAnyCase(table, text);
  if (position !== undefined) return position;
  const names = table.columns.map((column) => columnName(table, column));
  const hint = names.includes(text)
    ? ` Names are upper-cased: put this one in double quotes, or set skipNormalizingIdentifier.`
    : didYouMean(text, names);
  throw new AnalysisError(`Table ${fullName(table)} has no column ${text}.${hint}`, {
    table: fullName(table),
    column: text,
  });
}

/** What an error about a column carries. */
export function errorFieldsOf(table: PhoenixTable, position: number): ErrorFields {
  return { table: fullName(table), column: columnName(table, table.columns[position]) };
}

/** The one column that differs from the name only in the case of its unquoted parts. */
function matchInAnyCase(table: PhoenixTable, text: string): number | undefined {
  const [, family, name = text] = COLUMN_NAME.exec(text) ?? [];
  const fits = (written: string, stored = ""): boolean =>
    unquote(written, true) === (written.startsWith('"') ? stored : stored.toUpperCase());
  const found = table.columns.filter(
    (column) => fits(name, column.name) && (family === undefined || fits(family, column.cell?.family)),
  );
  // As by exact names, the key and the default family come first.
  const plain = found.filter((column) => columnName(table, column) === column.name);
  const chosen = plain.length > 0 ? plain : found;
  return chosen.length === 1 ? table.columns.indexOf(chosen[0]) : undefined;
}

function matchColumn(table: PhoenixTable, text: string, normalize: boolean): number | undefined {
  const match = COLUMN_NAME.exec(text);
  const family = match?.[1] === undefined ? undefined : unquote(match[1], normalize);
  const position = match ? lookUpColumn(table, family, unquote(match[2], normalize)) : undefined;
  if (position !== undefined) return position;
  // The column's own name may hold a dot.
  const whole = normalize ? text.toUpperCase() : text;
  const found = table.columns.findIndex((column) => columnName(table, column) === whole);
  return found >= 0 ? found : undefined;
}

/** By exact names. A bare name that several columns share means the one in the key or the default family. */
export function lookUpColumn(table: PhoenixTable, family: string | undefined, name: string): number | undefined {
  const matches = table.columns.filter(
    (column) => column.name === name && (family === undefined || column.cell?.family === family),
  );
  if (matches.length === 0) return undefined;
  const chosen = matches.length === 1 ? matches[0] : matches.find((column) => columnName(table, column) === name);
  if (chosen === undefined) throw ambiguous(table, name, matches, "Name its family too.");
  return table.columns.indexOf(chosen);
}

function ambiguous(
  table: PhoenixTable,
  name: string,
  columns: readonly PhoenixColumn[],
  advice: string,
): AnalysisError {
  const choices = columns.map((column) => columnName(table, column)).join(" or ");
  return new AnalysisError(`Column ${name} of ${fullName(table)} is ambiguous: it may be ${choices}. ${advice}`, {
    table: fullName(table),
    column: name,
  });
}
