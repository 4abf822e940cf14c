// What a save will write, worked out and checked before any row moves.
import type { Value } from "../../columnar/vector.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import type { PhoenixTableOptions } from "../../datasource/phoenix/options.js";
import { tenantTable } from "../../datasource/phoenix/tenant.js";
import { dataColumn } from "../../phoenix/indexes/layout.js";
import { columnName, errorFieldsOf, findColumn, visibleColumns } from "../../phoenix/names.js";
import { defaultValue } from "../../phoenix/sql/defaults.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { fixedWidth } from "../../phoenix/types/types.js";

/** Plain data. Positions are in `table.columns`. */
export interface Upsert {
  readonly table: PhoenixTable;
  /** The same, as the tenant's keys are encoded. */
  readonly keyed: PhoenixTable;
  /** The table's column for each column of a batch. */
  readonly positions: readonly number[];
  /** What every row holds: the tenant's id, the values that a view's WHERE fixes, and some defaults. */
  readonly constants: ReadonlyMap<number, Value>;
  /** The ROW_TIMESTAMP column was left out. It ends `positions`, and the writer adds it to each batch. */
  readonly stampsRows: boolean;
  /** A saved null leaves the stored value as it is. */
  readonly ignoresNulls?: boolean;
  /** The cells are written only where there is no such row, so a null has nothing to delete. */
  readonly onlyInserts?: boolean;
}

export function planUpsert(table: PhoenixTable, names: readonly string[], options: PhoenixTableOptions): Upsert {
  checkWritable(table);
  const positions = findColumns(table, names, options);
  const { keyed, constants } = constantsOf(table, options.tenantId);
  if (options.ignoreNulls && table.singleCell) {
    throw new UnsupportedError(
      `The option "ignoreNulls" is not supported for ${fullName(table)}: under single-cell storage, a save replaces the ` +
        "whole row. Join the rows with the stored ones, and save the result.",
      { option: "ignoreNulls" },
    );
  }
  for (const position of defaultsToStore(table)) {
    if (positions.includes(position) || constants.has(position)) continue;
    constants.set(position, defaultValue(table.columns[position]));
  }
  const rowTimestamp = table.columns.findIndex((column) => column.rowTimestamp);
  const stampsRows = rowTimestamp >= 0 && !positions.includes(rowTimestamp);
  if (stampsRows) positions.push(rowTimestamp);
  checkComplete(table, new Set([...positions, ...constants.keys()]));
  return { table, keyed, positions, constants, stampsRows, ignoresNulls: options.ignoreNulls };
}

/** The tenant's id, and what a row must hold to be in a view. */
export function constantsOf(table: PhoenixTable, tenantId: string | undefined) {
  const constants = fixedValues(table);
  const { table: keyed, id } = tenantTable(table, tenantId);
  if (id !== undefined) constants.set(table.primaryKey[0], id);
  return { keyed: { ...keyed, indexes: [] }, constants };
}

export function checkWritable(table: PhoenixTable): void {
  const name = fullName(table);
  if (table.kind === "index") {
    throw new UnsupportedError(`${name} is an index. Save to its table, which keeps the index up to date.`);
  }
  if (table.view?.type === "mapped") {
    throw new UnsupportedError(
      `${name} is a view over an HBase table, which Phoenix only reads. Save with format "hbase", or map the table ` +
        "with CREATE TABLE.",
    );
  }
  if (table.view?.type === "readOnly") throw readOnly(table);
}

function fixedValues(table: PhoenixTable): Map<number, Value> {
  const values = new Map<number, Value>();
  for (const filter of viewFilters(table)) {
    if (filter.kind === "isNull") values.set(filter.column, null);
    else if (filter.kind === "compare" && filter.op === "=") values.set(filter.column, filter.value);
    else throw readOnly(table);
  }
  return values;
}

/** The server copies a column that is absent from a single cell into an index as a null, which hides its DEFAULT. */
function defaultsToStore(table: PhoenixTable): number[] {
  if (!table.singleCell) return [];
  const covered = table.indexes
    .flatMap((index) => index.table.columns)
    .filter(({ cell }) => cell !== undefined)
    .map((column) => dataColumn(table, column));
  return table.columns.flatMap((column, position) => (column.defaultValue && covered.includes(column) ? position : []));
}

function readOnly(view: PhoenixTable): UnsupportedError {
  return new UnsupportedError(
    `The view ${fullName(view)} is read-only, because its WHERE is more than columns equal to constants. Save to its table.`,
  );
}

export function findColumns(table: PhoenixTable, names: readonly string[], options: PhoenixTableOptions): number[] {
  const visible = visibleColumns(table, options.tenantId);
  const positions = names.map((name) => findColumn(table, name, options));
  for (const [i, position] of positions.entries()) {
    const column = table.columns[position];
    const described = `${columnName(table, column)} of ${fullName(table)}`;
    const fields = errorFieldsOf(table, position);
    const first = positions.indexOf(position);
    if (first < i)
      throw new AnalysisError(`Column ${described} is saved twice, as ${names[first]} and ${names[i]}.`, fields);
    if (!visible.includes(position)) {
      throw new AnalysisError(
        `Column ${described} holds the tenant's id, which a tenant cannot set. Leave it out.`,
        fields,
      );
    }
    if (column.dynamic && table.singleCell) {
      throw new UnsupportedError(
        `The dynamic column ${described} cannot be saved, because Phoenix cannot read one under single-cell storage. ` +
          "Add it with ALTER TABLE.",
        fields,
      );
    }
  }
  return positions;
}

/** As in Phoenix, a key column may be left out if it has a DEFAULT, or if the key can hold a null for it. */
function checkComplete(table: PhoenixTable, given: ReadonlySet<number>): void {
  const lacks = (position: number): boolean => !given.has(position) && defaultValue(table.columns[position]) === null;
  const lacksWholeKey = table.primaryKey.every(lacks);
  const missing = table.columns.filter(({ nullable, cell, type }, position) => {
    const required = !nullable || (cell === undefined && (lacksWholeKey || fixedWidth(type) !== undefined));
    return required && lacks(position);
  });
  if (missing.length === 0) return;
  const described = missing.map(
    (column) => `${columnName(table, column)} (${column.cell ? "NOT NULL" : "primary key"})`,
  );
  throw new AnalysisError(`A save to ${fullName(table)} must include ${described.join(", ")}.`, {
    column: columnName(table, missing[0]),
  });
}
