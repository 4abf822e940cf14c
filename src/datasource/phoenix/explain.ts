import { WIDE_ROW_TYPE } from "../../cells/wide-row.js";
import { describePredicate } from "../../columnar/describe-predicate.js";
import type { Predicate } from "../../columnar/predicate.js";
import { columnName } from "../../phoenix/names.js";
import { boundsAny, conditionOf } from "../../phoenix/pushdown/condition.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";

export interface Pushed {
  /** The columns that narrow the key ranges, and those that a skip scan searches. */
  readonly ranges: readonly number[];
  readonly skip: readonly number[];
  /** For each filter, whether the server tests cells for it. */
  readonly onServer: readonly boolean[];
}

/** A line for each filter, saying where it runs. */
export function explainFilters(table: PhoenixTable, filters: readonly Predicate[], pushed: Pushed): string[] {
  const fields = table.columns.map((column) => ({
    name: columnName(table, column),
    type: dataTypeOf(column.type),
    nullable: true,
  }));
  fields.push({ name: "the cells", type: WIDE_ROW_TYPE, nullable: false });
  return filters.map((filter, i) => {
    const condition = conditionOf(filter);
    const places = [
      boundsAny(condition, pushed.ranges) && "key ranges",
      boundsAny(condition, pushed.skip) && "skip scan",
      pushed.onServer[i] && "server",
    ].filter(Boolean);
    return `filter ${describePredicate(filter, fields)}: ${places.join(", ") || "worker"}`;
  });
}
