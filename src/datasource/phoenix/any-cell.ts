// Rows that were put past Phoenix have no empty cell to show that they exist. Its SELECT * gives one that has any cell
// in a family of the table, and so must every projection here: the engine prunes columns as it likes.

import { familiesOf } from "../../cells/row-layout.js";
import type { Predicate } from "../../columnar/predicate.js";
import type { Filter } from "../../hbase/filters.js";
import { tableLayout } from "../../phoenix/layout.js";
import type { PhoenixTable } from "../../phoenix/table.js";

/** The server tries each qualifier on every cell. */
const MOST_QUALIFIERS = 32;

/**
 * Whether a scan has to look at all of the table's families. Where qualifiers are Phoenix's own numbers, other programs
 * do not write rows, and a scan looks no further than the driver's does.
 */
export function anyCellMakesRow(
  table: PhoenixTable,
  positions: readonly number[],
  filters: readonly Predicate[],
): boolean {
  if (filters.some((filter) => needsCell(table, filter))) return false;
  if (table.encodedBytes === 0) return true;
  const hasOneFamily = table.columns.every(({ cell }) => cell === undefined || cell.family === table.emptyCell.family);
  return hasOneFamily && positions.every((position) => table.primaryKey.includes(position));
}

/** Whether a row passes only if it has the cell that the filter tests. */
function needsCell({ columns }: PhoenixTable, filter: Predicate): boolean {
  const test = filter.kind === "not" ? filter.child : filter;
  const column = "column" in test && filter.kind !== "isNull" ? columns.at(test.column) : undefined;
  return column?.cell !== undefined && column.defaultValue === undefined;
}

/** Of whole families, lets through the cells of `positions`, the empty cell, and the key of one more. */
export function wantedCellsFilter(table: PhoenixTable, positions: readonly number[]): Filter | undefined {
  if (positions.includes(table.columns.length)) return undefined;
  const qualifiers = familiesOf(tableLayout({ ...table, view: undefined }, positions)).flatMap(
    (family) => family.qualifiers ?? [],
  );
  const wantsAll = table.columns.every(({ cell }, position) => cell === undefined || positions.includes(position));
  if (qualifiers.length > (wantsAll ? 2 : MOST_QUALIFIERS)) return undefined;
  const tests = (op: "=" | "!="): Filter[] =>
    qualifiers.map((value) => ({ kind: "qualifier", op, comparator: { kind: "binary", value } }));
  const another: Filter[] = [...tests("!="), { kind: "firstKeyOnly" }, { kind: "keyOnly" }];
  return {
    kind: "list",
    operator: "or",
    filters: [...tests("="), { kind: "list", operator: "and", filters: another }],
  };
}
