// What Phoenix's driver refuses in new columns. The server would store any of it.
import { AnalysisError, addFields, UnsupportedError } from "../../common/errors.js";
import { FIRST_QUALIFIER } from "../qualifiers.js";
import type { CreateTable, Place } from "../sql/ddl-tree.js";
import { defaultValue } from "../sql/defaults.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../table.js";
import { fixedWidth, typeSql } from "../types/types.js";
import type { DefinedColumn, Qualifiers } from "./define-columns.js";

const CLOCK_TYPE = /^(BIGINT|UNSIGNED_LONG|(UNSIGNED_)?(DATE|TIME|TIMESTAMP))$/;

export const LOCAL_FAMILY_PREFIX = "L#";

interface Context {
  readonly table: Pick<PhoenixTable, "immutableRows" | "kind">;
  /** Of Phoenix 5. */
  readonly minor: number;
  /** They come from ALTER. */
  readonly added?: boolean;
}

export function checkColumns(columns: readonly DefinedColumn[], context: Context): void {
  const key = columns.filter(({ column }) => column.cell === undefined);
  for (const defined of columns) {
    const { column, definition } = defined;
    const problem = problemOf(defined, context) ?? (column.cell ? undefined : keyProblemOf(defined, key, context));
    if (problem !== undefined) throw addFields(definition.place.error(problem), { column: column.name });
    if (column.cell !== undefined) checkFamilyName(column.cell.family, definition.place);
    checkDefault(defined);
  }
}

function problemOf({ column, definition }: DefinedColumn, { table, minor, added }: Context): string | undefined {
  if (column.type.name === "VARBINARY_ENCODED" && minor < 3) return "VARBINARY_ENCODED needs Phoenix 5.3";
  if (added && definition.qualifier !== undefined) return "Only CREATE TABLE takes ENCODED_QUALIFIER";
  if (column.cell !== undefined && !column.nullable && !table.immutableRows) {
    return "Outside the key, only an immutable table may have a NOT NULL column";
  }
  return undefined;
}

function keyProblemOf(defined: DefinedColumn, key: readonly DefinedColumn[], context: Context): string | undefined {
  const { type, nullable, descending, rowTimestamp } = defined.column;
  if (descending && type.name === "VARBINARY") return "A VARBINARY in the key cannot be DESC";
  if (context.added && !nullable) return "A column that is added to the key cannot be NOT NULL";
  if (!context.added && nullable && key.length === 1) return "The only column of a key cannot be NULL";
  // The server would store it, and then fail to load the table, even to drop it.
  if (nullable && fixedWidth(type) !== undefined) {
    return context.added
      ? "A column that is added to the key must vary in length, as VARCHAR and DECIMAL do"
      : "A key column of a fixed width must be NOT NULL";
  }
  if (!rowTimestamp) return undefined;
  if (context.added || context.table.kind === "view") return "Only CREATE TABLE can declare a ROW_TIMESTAMP";
  if (type.array || !CLOCK_TYPE.test(type.name)) return "A ROW_TIMESTAMP must be a date, a time or a BIGINT";
  if (defined.definition.defaultValue !== undefined) return "A ROW_TIMESTAMP cannot have a DEFAULT";
  return key.find(({ column }) => column.rowTimestamp) === defined
    ? undefined
    : "A key may have only one ROW_TIMESTAMP";
}

export function checkFamilyName(family: string, place: Place): void {
  if (family.includes(LOCAL_FAMILY_PREFIX)) throw place.error(`${LOCAL_FAMILY_PREFIX} marks a local index's family`);
  if (/^$|^\.|[\p{Cc}:\\/]|^recovered\.edits$/u.test(family)) throw place.error(`HBase allows no family "${family}"`);
}

/** One that we cannot work out could be one that makes the table unreadable. */
function checkDefault({ column, definition }: DefinedColumn): void {
  try {
    defaultValue(column);
  } catch (cause) {
    if (!(cause instanceof UnsupportedError)) throw cause;
    const { message } = definition.place.error(
      `The DEFAULT of ${column.name} must be a constant that ${typeSql(column.type)} holds exactly. It is`,
    );
    throw new AnalysisError(message, { cause, column: column.name });
  }
}

/** ENCODED_QUALIFIER is on all the columns of a counter or on none, and each is its own. */
export function checkQualifiers(
  { counters, place }: CreateTable,
  all: readonly DefinedColumn[],
  from: Qualifiers,
): void {
  if (from.layout.encodedBytes === 0) return;
  if ([...counters.values()].some((counter) => counter < FIRST_QUALIFIER)) {
    throw place.error(`A COLUMN_QUALIFIER_COUNTER begins at ${FIRST_QUALIFIER}, in the table`);
  }
  const isExplicit = new Map([...counters.keys()].map((counter) => [counter, true]));
  const taken = new Set<string>();
  for (const { column, definition } of all) {
    if (column.cell === undefined) continue;
    const { qualifier, place } = definition;
    const counter = from.counterOf(column.cell.family);
    if (isExplicit.get(counter) === (qualifier === undefined)) {
      throw place.error("Give ENCODED_QUALIFIER for every column, or for none");
    }
    isExplicit.set(counter, qualifier !== undefined);
    if (qualifier === undefined) continue;
    const id = `${qualifier} ${counter}`;
    if (qualifier < FIRST_QUALIFIER || qualifier >= (counters.get(counter) ?? Infinity) || taken.has(id)) {
      throw place.error(`The ENCODED_QUALIFIER ${qualifier} is taken, or out of range,`);
    }
    taken.add(id);
  }
}

export function checkTenantKey(table: PhoenixTable): void {
  if (table.primaryKey.length >= 2 && !table.columns[table.primaryKey[0]].nullable) return;
  throw new AnalysisError(
    `A MULTI_TENANT table needs a key of two columns or more, with the tenant's id first and NOT NULL.`,
    { table: fullName(table) },
  );
}

/** A view's rows must begin with whole keys of its parent. */
export function checkKeyExtension(parent: PhoenixTable): void {
  const last = lastKeyColumn(parent);
  if (fixedWidth(last.type) !== undefined) return;
  throw new AnalysisError(
    `A view cannot add to the key of ${fullName(parent)}, whose last column ${last.name} varies in length.`,
    { table: fullName(parent), column: last.name },
  );
}

export function lastKeyColumn({ columns, primaryKey }: PhoenixTable): PhoenixColumn {
  return columns[primaryKey[primaryKey.length - 1]];
}
