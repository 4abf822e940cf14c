// What depends on a query's values: the key ranges, their order, and whether the table or an index serves better.
import { ALL_KEYS, isPoint, namesKeys } from "../../cells/key-range.js";
import { columnsOf } from "../../columnar/predicate.js";
import type { IndexChoice } from "../../phoenix/pushdown/index-choice.js";
import { unordered } from "../../phoenix/pushdown/key-order.js";
import type { KeyPlan } from "../../phoenix/pushdown/key-plan.js";
import { inOrder, MOST_PAGE_ROWS, type OrderedRequest, orderedRequest } from "../cells/in-order.js";
import type { Scan, ScanRequest } from "../source.js";
import { anyCellMakesRow } from "./any-cell.js";
import { planIndexScan, planTableScan, type Wanted } from "./build-scan.js";
import { planScanByIndexKeys } from "./index-keys.js";
import type { OpenTable } from "./open-table.js";
import type { PreparedTable } from "./prepare-table.js";
import type { PhoenixSpec } from "./read-partition.js";
import { type Route, routesOf } from "./routes.js";
import { hasTtl } from "./scan-attributes.js";
import { placeAggregate } from "./server-aggregate.js";
import type { SystemTables } from "./system-tables.js";

/** More keys than this are fetched by gets, to which a server applies no TTL. */
const MOST_SCANNED_KEYS = 100;
const EVERY_KEY: KeyPlan = { ranges: [ALL_KEYS], boundParts: 0 };

interface Chosen {
  readonly route: Route;
  readonly wanted: Wanted;
  readonly expiring: boolean;
}

/** The request's columns are positions in the table's. Pushdown only narrows the read: the worker checks every filter. */
export async function planScan(opened: PreparedTable, request: ScanRequest): Promise<Scan<PhoenixSpec>> {
  const chosen = await choose(opened, request);
  const { route, wanted, expiring } = chosen;
  const { limit } = request;
  if (request.order === undefined || limit === undefined) {
    return placeAggregate(await build(opened, chosen), opened.options, expiring);
  }
  // A plan that is kept may meet values, or a table, for which the key's order no longer serves.
  const order = route.order ?? unordered(request.order, limit);
  const keyed = route.kind === "walk" ? route.choice.needed : [];
  const decoded = [...new Set([...wanted.positions, ...order.keys.map(({ column }) => column), ...keyed])];
  const scan = await build(
    opened,
    { ...chosen, wanted: { ...wanted, positions: decoded, outputCount: decoded.length } },
    orderedRequest(order, limit, route.order !== undefined && isByKey(route, request)),
  );
  return inOrder(scan, order, { decoded, width: request.columns.length, limit });
}

export async function sorts(opened: PreparedTable, request: ScanRequest): Promise<boolean> {
  return (await choose(opened, request)).route.order !== undefined;
}

async function choose(opened: PreparedTable, request: ScanRequest): Promise<Chosen> {
  const { table, options, store, implied } = opened;
  const filters = [...implied, ...request.filters];
  const positions = [...new Set([...request.columns, ...columnsOf(filters)])];
  const { own, best } = await routesOf(opened, request, filters);
  const isPlain = store.live && best === own && isLookUp(opened, request, own.keys);
  const descriptor = isPlain ? undefined : await opened.descriptor();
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
  return { route: expiring ? own : best, wanted, expiring };
}

function build(
  opened: PreparedTable,
  { route, wanted, expiring }: Chosen,
  ordered?: OrderedRequest,
): Promise<Scan<PhoenixSpec>> {
  switch (route.kind) {
    case "table":
      return planTableScan(opened, wanted, route.keys, expiring, ordered);
    case "covering":
      return planIndexScan(opened, opened.system as SystemTables, wanted, route.choice, ordered);
    case "keying":
      return planScanByIndexKeys(opened, wanted, route.keys, route.choice, route.extensible, ordered);
    case "walk":
      return planWalk(opened, wanted, route.choice, ordered);
  }
}

async function planWalk(
  opened: PreparedTable,
  wanted: Wanted,
  choice: IndexChoice,
  ordered?: OrderedRequest,
): Promise<Scan<PhoenixSpec>> {
  const entries = { ...wanted, positions: choice.needed, outputCount: choice.needed.length };
  const unrepaired = { ...ordered, attributes: {} };
  const scan = await planIndexScan(opened, opened.system as SystemTables, entries, choice, unrepaired);
  const fetched = { ...wanted, filters: [], limit: undefined };
  const { spec: rows } = await planTableScan(opened, fetched, EVERY_KEY, false, { brief: true });
  return { ...scan, spec: { ...scan.spec, rows }, explanation: [...scan.explanation, "rows from the table"] };
}

/** Whether the ranges do about all the filtering. */
function isByKey({ keys, keyColumns }: Route, { filters }: ScanRequest): boolean {
  const onKey = columnsOf(filters).every((column) => keyColumns.includes(column));
  return filters.length === 0 || (onKey && keys.boundParts > 0 && keys.skip === undefined);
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
