// What depends on a query's values: the key ranges, and whether the table or an index has the narrower ones.
import { isPoint, namesKeys } from "../../cells/key-range.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { coveringIndexes } from "../../phoenix/pushdown/index-choice.js";
import { keyBoxes, primaryKeyTests } from "../../phoenix/pushdown/key-boxes.js";
import { type KeyPlan, planKeys } from "../../phoenix/pushdown/key-plan.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import { fixedWidth } from "../../phoenix/types/types.js";
import type { Scan, ScanRequest } from "../source.js";
import { anyCellMakesRow } from "./any-cell.js";
import { planIndexScan, planTableScan, type Wanted } from "./build-scan.js";
import type { OpenTable } from "./open-table.js";
import type { PreparedTable } from "./prepare-table.js";
import type { PhoenixSpec } from "./read-partition.js";
import { hasTtl } from "./scan-attributes.js";
import { placeAggregate } from "./server-aggregate.js";

/** The request's columns are positions in the table's. Pushdown only narrows the read: the worker checks every filter. */
export async function planScan(opened: PreparedTable, request: ScanRequest): Promise<Scan<PhoenixSpec>> {
  const { table, options, system, store, implied } = opened;
  const filters = [...implied, ...request.filters];
  const condition = conditionOf({ kind: "and", children: filters });
  const extensible = mindsLongerKeys(table, filters) && (await opened.mayBeExtended());
  const keys = planKeys(table, keyBoxes(primaryKeyTests(table), condition), extensible);
  const descriptor = store.live && isPlainLookUp(opened, request, keys) ? undefined : await opened.descriptor();
  const positions = [...new Set([...request.columns, ...columnsOf(filters)])];
  const wanted: Wanted = {
    table: { ...table, indexes: [] },
    positions,
    outputCount: request.columns.length,
    filters,
    limit: request.limit,
    aggregation: request.aggregation,
    layout: {
      dateAsTimestamp: options.dateAsTimestamp,
      fromDdl: options.ddl !== undefined && table.kind === "table",
      anyCell: anyCellMakesRow(table, positions, filters),
      hbaseFamilies: descriptor?.families.map(({ name }) => name),
    },
  };
  const expiring = descriptor === undefined || hasTtl(table, descriptor);

  // An index row ages from its own last write, which need not be that of the table's row.
  if (store.live && system && options.useIndexes && !expiring && !keys.ranges.every(isPoint)) {
    const given = columnsOf(implied);
    const gain = (bound: readonly number[]): number => bound.filter((column) => !given.includes(column)).length;
    const [best] = coveringIndexes(table, wanted.positions, condition, extensible).sort(
      (a, b) => gain(b.bound) - gain(a.bound),
    );
    if (best !== undefined && gain(best.bound) > gain(table.primaryKey.slice(0, keys.boundParts))) {
      return placeAggregate(await planIndexScan(opened, system, wanted, best), options, expiring);
    }
  }
  return placeAggregate(await planTableScan(opened, wanted, keys, expiring), options, expiring);
}

/** Rows by the first parts of their key. Knowing that they cannot expire would save less than asking costs. */
function isPlainLookUp({ table, options }: OpenTable, request: ScanRequest, { ranges, boundParts }: KeyPlan): boolean {
  const bound = table.primaryKey.slice(0, boundParts);
  const plain = table.kind === "table" && !options.wideRow && request.aggregation === undefined;
  const byKey = request.filters.length > 0 && columnsOf(request.filters).every((column) => bound.includes(column));
  return plain && byKey && namesKeys(ranges) && !ranges.some(isPoint);
}

/** The key columns that a view adds matter only to a filter that could name a whole key or use an index. */
function mindsLongerKeys(table: PhoenixTable, filters: readonly Predicate[]): boolean {
  const last = table.primaryKey[table.primaryKey.length - 1];
  const matters = columnsOf(filters).includes(last) || (filters.length > 0 && table.indexes.length > 0);
  return matters && fixedWidth(table.columns[last].type) !== undefined;
}
