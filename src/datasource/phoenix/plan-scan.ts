// What depends on a query's values: the key ranges, and whether the table or an index has the narrower ones.
import { isPoint, namesKeys } from "../../cells/key-range.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { coveringIndexes, type IndexChoice, keyingIndexes } from "../../phoenix/pushdown/index-choice.js";
import { keyBoxes, primaryKeyTests } from "../../phoenix/pushdown/key-boxes.js";
import { type KeyPlan, planKeys } from "../../phoenix/pushdown/key-plan.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import { fixedWidth } from "../../phoenix/types/types.js";
import type { Scan, ScanRequest } from "../source.js";
import { anyCellMakesRow } from "./any-cell.js";
import { planIndexScan, planTableScan, type Wanted } from "./build-scan.js";
import { planScanByIndexKeys } from "./index-keys.js";
import type { OpenTable } from "./open-table.js";
import type { PreparedTable } from "./prepare-table.js";
import type { PhoenixSpec } from "./read-partition.js";
import { hasTtl } from "./scan-attributes.js";
import { placeAggregate } from "./server-aggregate.js";

/** More keys than this are fetched by gets, to which a server applies no TTL. */
const MOST_SCANNED_KEYS = 100;
const MOST_PAGE_ROWS = 10_000;

/** The request's columns are positions in the table's. Pushdown only narrows the read: the worker checks every filter. */
export async function planScan(opened: PreparedTable, request: ScanRequest): Promise<Scan<PhoenixSpec>> {
  const { table, options, system, store, implied } = opened;
  const filters = [...implied, ...request.filters];
  const condition = conditionOf({ kind: "and", children: filters });
  const extensible = mindsLongerKeys(table, filters) && (await opened.mayBeExtended());
  const keys = planKeys(table, keyBoxes(primaryKeyTests(table), condition), extensible);
  const positions = [...new Set([...request.columns, ...columnsOf(filters)])];
  const mayUseIndex = store.live && options.useIndexes && !keys.ranges.every(isPoint);
  const covering = mayUseIndex && narrowest(opened, keys, coveringIndexes(table, positions, condition, extensible));
  const keying = mayUseIndex && !covering && narrowest(opened, keys, keyingIndexes(table, condition, extensible));
  const isByKey = store.live && !covering && !keying && isLookUp(opened, request, keys);
  const descriptor = isByKey ? undefined : await opened.descriptor();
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
  if (covering && system && !expiring) {
    return placeAggregate(await planIndexScan(opened, system, wanted, covering), options, expiring);
  }
  const scan =
    keying && !expiring
      ? planScanByIndexKeys(opened, wanted, keys, keying, extensible)
      : planTableScan(opened, wanted, keys, expiring);
  return placeAggregate(await scan, options, expiring);
}

/** The index that has the most key parts bound by the query, if that is more than the table has. */
function narrowest({ table, implied }: PreparedTable, keys: KeyPlan, choices: IndexChoice[]): IndexChoice | undefined {
  const given = columnsOf(implied);
  const gain = (bound: readonly number[]): number => bound.filter((column) => !given.includes(column)).length;
  const [best] = choices.sort((a, b) => gain(b.bound) - gain(a.bound));
  return best !== undefined && gain(best.bound) > gain(table.primaryKey.slice(0, keys.boundParts)) ? best : undefined;
}

/**
 * A few keys, the rows under the first parts of a key, or a page. Knowing that they cannot expire would save less than
 * asking the master costs.
 */
function isLookUp({ table, options }: OpenTable, request: ScanRequest, { ranges, boundParts }: KeyPlan): boolean {
  if (table.view?.type === "mapped" || options.wideRow) return false;
  if (ranges.every(isPoint)) return ranges.length <= MOST_SCANNED_KEYS;
  const filtered = columnsOf(request.filters);
  const isPage = (request.limit ?? Number.POSITIVE_INFINITY) <= MOST_PAGE_ROWS;
  if (isPage && filtered.every((column) => table.primaryKey.includes(column))) return true;
  return namesKeys(ranges) && table.primaryKey.slice(0, boundParts).some((column) => filtered.includes(column));
}

/** The key columns that a view adds matter only to a filter that could name a whole key or use an index. */
function mindsLongerKeys(table: PhoenixTable, filters: readonly Predicate[]): boolean {
  const last = table.primaryKey[table.primaryKey.length - 1];
  const matters = columnsOf(filters).includes(last) || (filters.length > 0 && table.indexes.length > 0);
  return matters && fixedWidth(table.columns[last].type) !== undefined;
}
