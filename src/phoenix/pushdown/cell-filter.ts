import { isPoint, type KeyRange } from "../../cells/key-range.js";
import { utf8 } from "../../common/bytes.js";
import type { Filter } from "../../hbase/filters.js";
import type { PhoenixColumn, PhoenixTable } from "../table.js";
import { ANY_BYTE, literalPattern } from "./byte-pattern.js";
import type { Condition } from "./condition.js";
import { type ColumnTest, hasNull, type ValueSet, valuesPassing } from "./value-set.js";

/** The server shows every cell to every filter, so a long list costs it more than sending the row would. */
const MAX_FILTERS = 64;
/** Java matches a run of one class in a loop, but takes a stack frame for each piece of the pattern. */
const MAX_PATTERN_LENGTH = 512;

/**
 * A filter that the server can apply to cells without losing a row that meets `condition`, if there is one.
 * The scan must fetch the columns that it tests.
 *
 * @param expiring whether cells that the filter sees may be hidden afterwards, by a TTL
 */
export function cellFilter(table: PhoenixTable, condition: Condition, expiring: boolean): Filter | undefined {
  // Values are out of a filter's sight in a single cell, and of any width in a table that Phoenix did not write.
  if (table.singleCell || table.view?.type === "mapped") return undefined;
  const visit = (node: Condition): Filter | undefined => {
    if (node.kind === "test") return columnFilter(table.columns[node.test.column], node.test, node.wanted, expiring);
    const filters = node.children.map(visit).filter((filter) => filter !== undefined);
    return node.kind === "or" && filters.length < node.children.length ? undefined : filterList(node.kind, filters);
  };
  const filter = visit(condition);
  return filter && countFilters(filter) <= MAX_FILTERS ? filter : undefined;
}

export function filterList(operator: "and" | "or", filters: readonly Filter[]): Filter | undefined {
  return filters.length > 1 ? { kind: "list", operator, filters } : filters[0];
}

function countFilters(filter: Filter): number {
  return filter.kind === "list" ? filter.filters.reduce((sum, each) => sum + countFilters(each), 0) : 1;
}

function columnFilter(column: PhoenixColumn, test: ColumnTest, wanted: boolean, expiring: boolean): Filter | undefined {
  const { cell } = column;
  // A dynamic column holds whatever type its writer declared.
  if (cell === undefined || column.defaultValue !== undefined || column.dynamic) return undefined;
  const values: ValueSet | undefined = valuesPassing(column, test, wanted);
  if (values === undefined || (expiring && hasNull(values))) return undefined;
  const common = {
    kind: "singleColumnValue",
    family: utf8(cell.family),
    qualifier: cell.qualifier,
    filterIfMissing: !hasNull(values),
  } as const;
  const pattern = column.type.name === "VARCHAR" ? likePattern(test) : undefined;
  if (pattern !== undefined) return { ...common, op: wanted ? "=" : "!=", comparator: { kind: "regex", pattern } };
  const bound = (op: "=" | ">=" | "<", value: Uint8Array): Filter[] =>
    value.length > 0 ? [{ ...common, op, comparator: { kind: "binary", value } }] : [];
  const within = (range: KeyRange): Filter | undefined =>
    filterList(
      "and",
      isPoint(range) ? bound("=", range.start) : [...bound(">=", range.start), ...bound("<", range.stop)],
    );
  return filterList(
    "or",
    values.flatMap((range) => within(range) ?? []),
  );
}

/** A LIKE that is more than a prefix, where matching it cannot make the server backtrack much. */
function likePattern(test: ColumnTest): string | undefined {
  if (test.kind !== "like") return undefined;
  const { pattern } = test;
  const open = pattern.at(-1) === "%";
  const parts = open ? pattern.slice(0, -1) : pattern;
  if (parts.length <= 1 && parts[0] !== "_") return undefined;
  if (parts.filter((part) => part === "%").length > 1) return undefined;
  const pieces = parts.map((part) => {
    if (part === "%") return `${ANY_BYTE}*`;
    return part === "_" ? "[^\\x80-\\xbf][\\x80-\\xbf]*(?![\\x80-\\xbf])" : literalPattern(utf8(part.text));
  });
  const source = `^${pieces.join("")}${open ? "" : `(?!${ANY_BYTE})`}`;
  return source.length <= MAX_PATTERN_LENGTH ? source : undefined;
}
