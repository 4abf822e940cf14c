// How an index's columns map to those of the table or view that it is kept for.
import { fullName, type PhoenixColumn, type PhoenixIndex, type PhoenixTable } from "../table.js";

/** Disabled, created disabled, and pending active. Phoenix sends no writes to these: a rebuild will fill them. */
const UNMAINTAINED_STATES = ["x", "c", "p"];

export function maintainedIndexes(table: PhoenixTable): PhoenixIndex[] {
  return table.indexes.filter(({ state }) => !UNMAINTAINED_STATES.includes(state));
}

/** Phoenix 5.3 keeps a table's stream of changes in an index. A rebuild cannot bring back the changes that it missed. */
export function isCdcIndex({ table }: PhoenixIndex): boolean {
  return table.tableName.startsWith("PHOENIX_CDC_INDEX_");
}

/** The index's key columns after its view index id and its tenant. */
export function indexKeyColumns(table: PhoenixTable, index: PhoenixIndex): PhoenixColumn[] {
  const skipped = (index.viewIndexId === undefined ? 0 : 1) + (table.multiTenant ? 1 : 0);
  return index.table.primaryKey.slice(skipped).map((position) => index.table.columns[position]);
}

/** What an index calls its copy of a table's column. */
export function indexColumnName({ name, cell }: PhoenixColumn): string {
  return `${cell?.family ?? ""}:${name}`;
}

/** The table's column that an index column copies, or undefined if it holds an expression. */
export function dataColumn(table: PhoenixTable, { name }: PhoenixColumn): PhoenixColumn | undefined {
  return table.columns.find((column) => !column.dynamic && name === indexColumnName(column));
}

/** Why we cannot read through an index, as a clause, or undefined if we can. */
export function unsupportedReason(table: PhoenixTable, index: PhoenixIndex): string | undefined {
  if (index.where !== undefined) return "it is a partial index";
  if (index.eventuallyConsistent) return "it is eventually consistent";
  const expression = indexKeyColumns(table, index).find((column) => dataColumn(table, column) === undefined);
  if (expression === undefined) return undefined;
  return `its key holds ${expression.name.replace(/^:\s*/, "")}, which is not a plain column of ${fullName(table)}`;
}
