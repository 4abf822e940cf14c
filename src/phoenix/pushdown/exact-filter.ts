// No worker checks the rows that a server aggregates, so there a filter has to be exact.

import { isPoint, type KeyRange } from "../../cells/key-range.js";
import type { Predicate } from "../../columnar/predicate.js";
import type { PhoenixTable } from "../table.js";
import { cellFilter } from "./cell-filter.js";
import { type Condition, conditionOf } from "./condition.js";
import * as server from "./expressions.js";
import { hasNull, intersectSets, type ValueSet, valuesPassing, withoutNull } from "./value-set.js";

/** The server tries them one by one, on every row. */
const MAX_RANGES = 64;

type Test = Condition & { readonly kind: "test" };

/** Neither the set for true nor that for false lacks a value. So if they share none, neither has one too many. */
function exactValues(table: PhoenixTable, { test, wanted }: Test): ValueSet | undefined {
  if (!server.isReadableOnServer(table, test.column)) return undefined;
  const [passing, failing] = [wanted, !wanted].map((side) => valuesPassing(table.columns[test.column], test, side));
  return passing && failing && intersectSets(passing, failing).length === 0 ? passing : undefined;
}

/** Whether the scan's `cellFilter` lets through just the rows that pass: it does for one range of one cell. */
export function isExactCellFilter(table: PhoenixTable, filter: Predicate, expiring: boolean): boolean {
  const condition = conditionOf(filter);
  if (expiring || condition.kind !== "test" || cellFilter(table, condition, expiring) === undefined) return false;
  const values = exactValues(table, condition);
  return values?.length === 1 && !hasNull(values);
}

/** An expression that is true for the rows that pass, and false for all others, if the stored bytes tell. */
export function exactExpression(table: PhoenixTable, filter: Predicate): server.ServerExpression | undefined {
  let ranges = 0;
  const visit = (node: Condition): server.ServerExpression | undefined => {
    if (node.kind === "test") {
      const values = exactValues(table, node);
      ranges += values?.length ?? 0;
      return values && isAmong(table, node.test.column, values);
    }
    const children = node.children.map(visit);
    return children.every((child) => child !== undefined) ? junction(node.kind, children) : undefined;
  };
  const expression = comparesColumns(filter) ? undefined : visit(conditionOf(filter));
  return ranges <= MAX_RANGES ? expression : undefined;
}

/** A condition leaves such comparisons out. */
function comparesColumns(filter: Predicate): boolean {
  if ("children" in filter) return filter.children.some(comparesColumns);
  return filter.kind === "not" ? comparesColumns(filter.child) : filter.kind === "compareColumns";
}

export function junction(kind: "and" | "or", children: readonly server.ServerExpression[]): server.ServerExpression {
  if (children.length > 0) return children.length === 1 ? children[0] : server.call(kind, ...children);
  return server.literal(Uint8Array.of(kind === "and" ? 1 : 0), { name: "BOOLEAN", array: false });
}

function isAmong(table: PhoenixTable, position: number, values: ValueSet): server.ServerExpression {
  const { descending } = table.columns[position];
  const stored = server.column(table, position, server.bytesType(table, position), descending);
  // Left to itself, Phoenix would compare descending bytes with ascending ones as signed numbers.
  const value = descending ? server.call("invert", stored) : stored;
  const within = (range: KeyRange): server.ServerExpression => {
    if (isPoint(range)) return server.compareBytesOf(value, "=", range.start);
    const below = range.stop.length > 0 ? [server.compareBytesOf(value, "<", range.stop)] : [];
    return junction("and", [server.compareBytesOf(value, ">=", range.start), ...below]);
  };
  // The test for null comes first, and decides: no comparison is then evaluated on one.
  const ranges = junction("or", withoutNull(values).map(within));
  return server.call(hasNull(values) ? "or" : "and", server.isNull(value, hasNull(values)), ranges);
}
