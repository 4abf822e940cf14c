// What a name means in one SELECT: Phoenix's rules for schemas, tables, families and columns.
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { quoteIdentifier } from "../../phoenix/names.js";
import type { ExpressionOf, TableName } from "../../phoenix/sql/syntax.js";
import type { Typed } from "./typed.js";

export interface ScopeColumn {
  readonly name: string;
  readonly family?: string;
  /** False for a key column, and in the default family. */
  readonly needsFamily?: boolean;
  readonly value: Typed;
}

export interface ScopeTable {
  readonly name?: TableName;
  readonly alias?: string;
  readonly columns: readonly ScopeColumn[];
  /** A DataFrame's names match in any letter case, as in Spark. */
  readonly ignoresCase?: boolean;
}

export interface Scope {
  readonly tables: readonly ScopeTable[];
  /** That of the query around a subquery. */
  readonly outer?: Scope;
}

export interface Found {
  readonly table: ScopeTable;
  readonly column: ScopeColumn;
}

type Column = ExpressionOf<"column">;

export function isNamed({ alias, name }: ScopeTable, parts: readonly string[]): boolean {
  if (parts.length === 1) return parts[0] === alias || parts[0] === name?.name;
  return parts[0] === name?.schema && parts[1] === name.name;
}

function columnsIn({ columns, ignoresCase }: ScopeTable, name: string, family?: string): ScopeColumn[] {
  const matching = (same: (a: string, b: string) => boolean): ScopeColumn[] =>
    columns.filter((column) => same(column.name, name) && (family === undefined || same(column.family ?? "", family)));
  let found = matching((a, b) => a === b);
  if (found.length === 0 && ignoresCase) found = matching((a, b) => a.toUpperCase() === b.toUpperCase());
  const plain = found.filter(({ needsFamily }) => !needsFamily);
  return plain.length > 0 ? plain : found;
}

/** A qualifier is a table before it is a family. */
function matches({ tables }: Scope, { table: first, family: second, name }: Column): Found[] {
  const search = (qualifier: readonly string[], family?: string): Found[] =>
    tables
      .filter((table) => qualifier.length === 0 || isNamed(table, qualifier))
      .flatMap((table) => columnsIn(table, name, family).map((column) => ({ table, column })));
  if (second === undefined) return search([]);
  const qualifier = first === undefined ? [second] : [first, second];
  const found = search(qualifier);
  const aliased = found.filter(({ table }) => table.alias === second || table.alias === undefined);
  if (found.length > 0) return aliased.length > 0 ? aliased : found;
  return search(qualifier.slice(0, -1), second);
}

export const writtenName = ({ table, family, name }: Column): string =>
  [table, family, name].filter((part) => part !== undefined).join(".");

export function findColumn(scope: Scope | undefined, column: Column): Found | undefined {
  if (scope === undefined) return undefined;
  const found = matches(scope, column);
  if (found.length <= 1) return found[0] ?? findColumn(scope.outer, column);
  const name = writtenName(column);
  const wayOut = found[0].table === found[1].table ? "Name its family too." : "Name its table too.";
  throw new AnalysisError(`Column ${name} is ambiguous. ${wayOut}`, { column: name });
}

export function requireColumn(scope: Scope, column: Column): Found {
  const found = findColumn(scope, column);
  if (found !== undefined) return found;
  const names = scope.tables.flatMap(({ columns }) => columns.map(({ name }) => name));
  const alike = names.find((name) => name !== column.name && name.toUpperCase() === column.name.toUpperCase());
  const hint = alike
    ? ` Names are upper-cased unless quoted: write ${quoteIdentifier(alike)}.`
    : didYouMean(column.name, names);
  throw new AnalysisError(`There is no column ${writtenName(column)}.${hint}`, { column: writtenName(column) });
}

/** The columns of `*`, `TABLE.*` or `FAMILY.*`. */
export function starColumns({ tables }: Scope, qualifier: readonly string[]): ScopeColumn[] {
  const named = tables.filter((table) => qualifier.length === 0 || isNamed(table, qualifier));
  if (named.length > 0) return named.flatMap(({ columns }) => columns);
  const inFamily = tables.flatMap(({ columns }) => columns.filter(({ family }) => family === qualifier.join(".")));
  if (inFamily.length > 0) return inFamily;
  throw new AnalysisError(
    qualifier.length === 0 ? "A * needs a FROM." : `There is no table or family ${qualifier.join(".")}.`,
  );
}
