import { pointRange } from "../../cells/key-range.js";
import type { Value } from "../../columnar/vector.js";
import { dataColumn, indexColumnName, indexKeyColumns, unsupportedReason } from "../indexes/layout.js";
import { keyParts } from "../row-key.js";
import { viewConstants } from "../sql/view.js";
import { fullName, type PhoenixColumn, type PhoenixIndex, type PhoenixTable } from "../table.js";
import { encodeValue } from "../types/encode.js";
import type { Condition } from "./condition.js";
import { canConvert, indexValuesPassing } from "./index-values.js";
import { type KeyBox, keyBoxes, type PartTests } from "./key-boxes.js";
import { type KeyPlan, planKeys } from "./key-plan.js";

/** Where an index keeps a column of the table. A view's constants are not stored. */
export type IndexSource = { readonly position: number } | { readonly constant: Value };

export interface IndexChoice {
  readonly index: PhoenixIndex;
  readonly needed: readonly number[];
  /** One for each column that is needed. */
  readonly sources: readonly IndexSource[];
  readonly keys: KeyPlan;
  /** What the condition asks of the index's key parts, and the table's column that each holds, if it is needed. */
  readonly boxes: readonly KeyBox[];
  readonly keyColumns: readonly (number | undefined)[];
  /** The table's columns that narrow the ranges. */
  readonly bound: readonly number[];
}

/** The active global indexes that hold all the `needed` columns, each with its ranges for `condition`. */
export function coveringIndexes(
  table: PhoenixTable,
  needed: readonly number[],
  condition: Condition,
  extensible: boolean,
): IndexChoice[] {
  return table.indexes
    .filter((index) => index.type === "global" && isReadable(table, index) && isRepairable(table, index))
    .flatMap((index) => choiceOf(table, index, needed, condition, extensible) ?? []);
}

/** The active indexes of any type that can give the table's keys. The first of their `sources` are those of its key's parts. */
export function keyingIndexes(table: PhoenixTable, condition: Condition, extensible: boolean): IndexChoice[] {
  return table.indexes.flatMap((index) => {
    if (!isReadable(table, index)) return [];
    const needed = [...new Set([...table.primaryKey, ...leadingColumns(table, index)])];
    return choiceOf(table, index, needed, condition, extensible) ?? [];
  });
}

/** For each index that may be read, the table's columns that narrow a scan of it, in order. */
export function indexedColumns(table: PhoenixTable): number[][] {
  return table.indexes.filter((index) => isReadable(table, index)).map((index) => leadingColumns(table, index));
}

/** The table's columns in the index's key, up to one whose values it does not keep exactly. */
function leadingColumns(table: PhoenixTable, index: PhoenixIndex): number[] {
  const columns = indexKeyColumns(table, index).map((stored) =>
    table.columns.indexOf(dataColumn(table, stored) as PhoenixColumn),
  );
  const inexact = columns.findIndex((position) => sourceOf(table, index, position) === undefined);
  return inexact < 0 ? columns : columns.slice(0, inexact);
}

function choiceOf(
  table: PhoenixTable,
  index: PhoenixIndex,
  needed: readonly number[],
  condition: Condition,
  extensible: boolean,
): IndexChoice | undefined {
  // Before Phoenix 5.2, the key parts that a view adds go into its parent's indexes, where they would seem part of the last.
  if (extensible && keyParts(index.table).at(-1)?.width === undefined) return undefined;
  const sources = needed.map((position) => sourceOf(table, index, position));
  if (!sources.every((source) => source !== undefined)) return undefined;
  const parts = index.table.primaryKey.map((position): PartTests => {
    const column = needed[sources.findIndex((source) => "position" in source && source.position === position)];
    const stored = index.table.columns[position];
    return { column, passing: (test, wanted) => indexValuesPassing(table.columns[column], stored, test, wanted) };
  });
  let boxes = keyBoxes(parts, condition);
  if (index.viewIndexId !== undefined) {
    const id = pointRange(encodeValue(index.table.columns[index.table.primaryKey[0]], index.viewIndexId));
    boxes = boxes.map((box) => box.with(0, [id]));
  }
  const { ranges, boundParts } = planKeys(index.table, boxes, true);
  const bound = parts.slice(0, boundParts).flatMap(({ column }) => column ?? []);
  return {
    index,
    needed,
    sources,
    keys: { ranges, boundParts },
    boxes,
    keyColumns: parts.map(({ column }) => column),
    bound,
  };
}

function isReadable(table: PhoenixTable, index: PhoenixIndex): boolean {
  if (index.state !== "a" || unsupportedReason(table, index) !== undefined) return false;
  // Only writes through a view keep its indexes up, and a read-only view takes none.
  if (index.viewIndexId !== undefined && table.view?.type === "readOnly") return false;
  return table.view?.type !== "mapped";
}

/** The server works out the table's key from the index's. Where it gets that wrong, it hides a row that exists. */
function isRepairable({ saltBuckets, primaryKey, columns }: PhoenixTable, index: PhoenixIndex): boolean {
  if (saltBuckets > 0 && saltBuckets !== index.table.saltBuckets) return false;
  const key = primaryKey.map((position) => columns[position]);
  // It takes a descending VARBINARY_ENCODED that begins FF FE for a null.
  const parts = [...key, ...index.table.columns];
  if (parts.some(({ type, descending }) => descending && type.name === "VARBINARY_ENCODED")) return false;
  // With a DEFAULT in the key, the driver leaves separators before trailing nulls.
  return !(key[key.length - 1].nullable && key.some((column) => column.defaultValue !== undefined));
}

function sourceOf(table: PhoenixTable, index: PhoenixIndex, position: number): IndexSource | undefined {
  const column: PhoenixColumn | undefined = table.columns.at(position);
  if (column === undefined || column.dynamic) return undefined;
  const name = indexColumnName(column);
  const found = index.table.columns.findIndex((each) => each.name === name);
  if (found >= 0) {
    // An index row does not tell an absent cell, which takes the DEFAULT, from a null.
    const defaulted = column.cell !== undefined && column.defaultValue !== undefined;
    return defaulted || !canConvert(column, index.table.columns[found]) ? undefined : { position: found };
  }
  const own = index.viewIndexId !== undefined && fullName(index.parent) === fullName(table);
  const constant = own ? viewConstants(table).get(position) : undefined;
  return constant === undefined ? undefined : { constant };
}
