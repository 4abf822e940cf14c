// What Phoenix's aggregating coprocessors are asked. They treat columns as bytes wherever they can, and we decode those.
import type { Aggregation, PartialAggregate } from "../../columnar/aggregate/aggregation.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { columnName } from "../names.js";
import type { PhoenixColumn, PhoenixTable, PhoenixType } from "../table.js";
import { encodeValue } from "../types/encode.js";
import { dataTypeOf, fixedWidth, isUnsigned } from "../types/types.js";
import { exactExpression, isExactCellFilter, junction } from "./exact-filter.js";
import * as server from "./expressions.js";

/** A server stops at this many groups in a region, and so needs little memory. The rows are then read instead. */
export const MOST_GROUPS = 20_000;

const INTEGER: PhoenixType = { name: "INTEGER", array: false };

/** Plain data. Columns are positions in the table's. */
export interface ServerAggregate {
  readonly attributes: Readonly<Record<string, Uint8Array>>;
  /** Whether a group's key begins with a byte that tells if its rows pass the filters. */
  readonly flagged: boolean;
  /** The aggregate's own keys, then the columns that `groupFilters` read. */
  readonly keys: readonly number[];
  /** The filters that the server cannot decide. All rows of a group pass them, or none. */
  readonly groupFilters: readonly Predicate[];
  /** The count of rows, then the aggregate's own partials. `sumLow` comes as the whole sum, wrapped to 64 bits. */
  readonly partials: readonly PartialAggregate[];
}

/**
 * Gives the reason instead, if the server's answer could be wrong or would save nothing.
 *
 * @param aggregation over the table's columns
 * @param filters the scan must also carry their `cellFilter`s
 */
export function planServerAggregate(
  table: PhoenixTable,
  aggregation: Aggregation,
  filters: readonly Predicate[],
  expiring: boolean,
): ServerAggregate | string {
  if (table.view?.type === "mapped") return "Phoenix did not write the table";
  const open = filters.filter((filter) => !isExactCellFilter(table, filter, expiring));
  const tests = open.map((filter) => exactExpression(table, filter));
  const flags = tests.filter((test) => test !== undefined);
  const groupFilters = open.filter((_, i) => tests[i] === undefined);
  const keys = [...new Set([...aggregation.keys, ...columnsOf(groupFilters)])];
  const partials: PartialAggregate[] = [{ kind: "count" }, ...aggregation.partials];

  const read = [...keys, ...partials.flatMap(({ column }) => column ?? [])];
  const unreadable = read.find((position) => !server.isReadableOnServer(table, position));
  const nameOf = (position: number): string =>
    position < table.columns.length ? columnName(table, table.columns[position]) : "the wide row";
  if (unreadable !== undefined) return `the server cannot read ${nameOf(unreadable)}`;
  for (const { kind, column } of partials) {
    const ordered = kind === "min" || kind === "max";
    if (ordered && !isOrderedByBytes(table.columns[column])) return `the server cannot order ${nameOf(column)}`;
  }
  if (table.primaryKey.every((position) => keys.includes(position))) return "each row is a group";

  const groupBy = [...(flags.length > 0 ? [junction("and", flags)] : []), ...keyExpressions(table, keys)];
  const functions = partials.map((partial) => functionOf(table, partial));
  const attributes = {
    // The first number is that of the first result that may be null.
    _Aggs: server.serializeExpressions(functions, 0, functions.length),
    ...(groupBy.length > 0 ? groupAttributes(groupBy) : { _UngroupedAgg: Uint8Array.of(1) }),
  };
  return { attributes, flagged: flags.length > 0, keys, groupFilters, partials };
}

function isOrderedByBytes({ type, descending }: PhoenixColumn): boolean {
  // Padding sorts above the control characters, and an unsigned -0.0 above all.
  if (["CHAR", "UNSIGNED_FLOAT", "UNSIGNED_DOUBLE"].includes(type.name)) return false;
  return !descending || (fixedWidth(type) !== undefined && type.name !== "BOOLEAN");
}

function integer(value: number): Uint8Array {
  return encodeValue({ name: "", type: INTEGER, descending: false }, value);
}

function groupAttributes(groupBy: readonly server.ServerExpression[]): Record<string, Uint8Array> {
  // The server sets memory aside for half as many again. It must never spill: it would then count groups twice,
  // and stop short of the limit with no sign.
  const expected = Buffer.alloc(4);
  expected.writeInt32BE(Math.ceil(MOST_GROUPS / 1.5) + 1);
  return {
    _UnorderedGroupByExpressions: server.serializeExpressions(groupBy),
    _GroupByLimit: integer(MOST_GROUPS),
    _EstDistinctValues: new Uint8Array(expected),
  };
}

/** The server joins values with a 00, which they may hold too. So the lengths of all but the last come before them. */
function keyExpressions(table: PhoenixTable, keys: readonly number[]): server.ServerExpression[] {
  const values = keys.map((key) => server.column(table, key, server.bytesType(table, key)));
  const zero = server.literal(integer(0), INTEGER);
  const lengths = values.slice(0, -1).map((value) => server.call("coalesce", server.call("octetLength", value), zero));
  return [...lengths, ...values];
}

function functionOf(table: PhoenixTable, { kind, column }: PartialAggregate): server.ServerExpression {
  if (column === undefined) return server.call("count", server.literal(integer(1), INTEGER));
  const { type, descending } = table.columns[column];
  if (kind === "count" || kind === "min" || kind === "max") {
    const name = kind === "count" || !descending ? kind : kind === "min" ? "max" : "min";
    return server.call(name, server.column(table, column, server.bytesType(table, column)));
  }
  // Phoenix lets a sum of bigints wrap. The sum of their first four bytes, read as integers, tells how often it did.
  const highWord: PhoenixType = { name: isUnsigned(type) ? "UNSIGNED_INT" : "INTEGER", array: false };
  return server.call("sum", server.column(table, column, kind === "sumHigh" ? highWord : type, descending));
}

/** The type in which the server gives a partial, and the width that it has there, unless a length comes before it. */
export function replyType(
  table: PhoenixTable,
  { kind, column }: PartialAggregate,
): Pick<PhoenixColumn, "type" | "descending"> & { readonly width?: number } {
  const scalar = (name: "BIGINT" | "DOUBLE") => ({ type: { name, array: false }, descending: false, width: 8 });
  if (kind === "count") return scalar("BIGINT");
  const { type, descending } = table.columns[column];
  if (kind === "min" || kind === "max") return { type, descending, width: server.bytesType(table, column).maxLength };
  if (type.name === "DECIMAL") return { type: { ...type, maxLength: 38 }, descending: false };
  return scalar(["float", "double"].includes(dataTypeOf(type).kind) ? "DOUBLE" : "BIGINT");
}
