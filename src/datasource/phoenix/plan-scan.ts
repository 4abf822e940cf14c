import type { FamilySelection, TableDescriptor } from "../../cells/cells.js";
import { isPoint, namesKeys, prefixRange } from "../../cells/key-range.js";
import { familiesOf } from "../../cells/row-layout.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { concatBytes, utf8 } from "../../common/bytes.js";
import { ConfigurationError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import type { Filter } from "../../hbase/filters.js";
import { type LayoutOptions, tableLayout } from "../../phoenix/layout.js";
import { cellFilter, filterList } from "../../phoenix/pushdown/cell-filter.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { coveringIndexes, type IndexChoice } from "../../phoenix/pushdown/index-choice.js";
import { keyBoxes, primaryKeyTests } from "../../phoenix/pushdown/key-boxes.js";
import { type KeyPlan, planKeys } from "../../phoenix/pushdown/key-plan.js";
import { skipFilter } from "../../phoenix/pushdown/skip-scan.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { fixedWidth } from "../../phoenix/types/types.js";
import { openLiveStore } from "../cells/live.js";
import type { CellPlan, CellStore } from "../cells/store.js";
import type { Scan, ScanRequest } from "../source.js";
import { anyCellMakesRow, wantedCellsFilter } from "./any-cell.js";
import { explainFilters } from "./explain.js";
import { splitPointsOf } from "./guideposts.js";
import type { OpenTable } from "./open-table.js";
import type { PhoenixSpec } from "./read-partition.js";
import { hasTtl, repairAttributes, ttlAttributes } from "./scan-attributes.js";
import { placeAggregate } from "./server-aggregate.js";
import type { SystemTables } from "./system-tables.js";
import { type TenantTable, tenantTable } from "./tenant.js";

/** What every way of reading has to deliver. */
type Wanted = Omit<PhoenixSpec, "cells" | "skip" | "index">;

/** The request's columns are positions in the table's. Pushdown only narrows the read: the worker checks every filter. */
export async function planScan(stored: OpenTable, store: CellStore, request: ScanRequest): Promise<Scan<PhoenixSpec>> {
  const tenant = tenantTable(stored.table, stored.options.tenantId);
  // An index is described by the columns' declared types.
  const opened = tenant.table === stored.table ? stored : { ...stored, table: { ...tenant.table, indexes: [] } };
  const { table, options, system } = opened;
  const implied = [...tenantFilters(tenant), ...viewFilters(table)];
  const filters = [...implied, ...request.filters];
  const condition = conditionOf({ kind: "and", children: filters });
  const extensible = await mayHaveLongerKeys(opened, filters);
  const keys = planKeys(table, keyBoxes(primaryKeyTests(table), condition), extensible);
  const descriptor = store.live && isPlainLookUp(opened, request, keys) ? undefined : await descriptorOf(opened, store);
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
  return placeAggregate(await planTableScan(opened, store, wanted, keys, expiring), options, expiring);
}

async function planTableScan(
  opened: OpenTable,
  store: CellStore,
  wanted: Wanted,
  keys: KeyPlan,
  expiring: boolean,
): Promise<Scan<PhoenixSpec>> {
  const { table, system } = opened;
  const { positions, filters } = wanted;
  const { skip } = keys;
  const cellFilters = filters.map((filter) =>
    store.live ? cellFilter(table, conditionOf(filter), expiring) : undefined,
  );
  const keysOnly = positions.every((position) => table.primaryKey.includes(position));
  const serverFilters: (Filter | undefined)[] = [skip && skipFilter(skip), ...cellFilters];
  let families = selectFamilies(table, positions, wanted.layout);
  if (keysOnly) serverFilters.push({ kind: "keyOnly" });
  // Any cell shows that a row is there, but only the empty cell tells its age.
  if (keysOnly && !expiring) {
    families = families.map(({ name }) => ({ name }));
    serverFilters.push({ kind: "firstKeyOnly" });
  } else if (wanted.layout.anyCell) serverFilters.push(wantedCellsFilter(table, positions));
  const cells = await store.plan({
    ranges: keys.ranges,
    families,
    filter: filterList(
      "and",
      serverFilters.filter((filter) => filter !== undefined),
    ),
    attributes: expiring ? ttlAttributes(table) : undefined,
    firstRows: wanted.limit,
    splitPoints: store.live && system ? await splitPointsOf(system, table, keys.ranges, usesStatistics(opened)) : [],
  });
  const lines = explainFilters(table, filters, {
    ranges: table.primaryKey.slice(0, keys.boundParts),
    skip: skip ? table.primaryKey.slice(skip.leading.length, skip.leading.length + skip.boundParts) : [],
    onServer: cellFilters.map((filter) => filter !== undefined),
  });
  if (keysOnly) lines.push("keys only");
  return toScan(cells, { ...wanted, skip }, lines);
}

/** No filter goes to the server, which would test an unverified row before it repairs it. */
async function planIndexScan(
  opened: OpenTable,
  system: SystemTables,
  wanted: Wanted,
  { index, sources, keys, bound }: IndexChoice,
): Promise<Scan<PhoenixSpec>> {
  const positions = sources.flatMap((source) => ("position" in source ? source.position : []));
  const cells = await openLiveStore(system.address, index.table.physicalName, opened.options).plan({
    ranges: keys.ranges,
    families: selectFamilies(index.table, positions, {}),
    attributes: repairAttributes(opened.table, index),
    firstRows: wanted.limit,
    splitPoints: await splitPointsOf(system, index.table, keys.ranges, usesStatistics(opened)),
  });
  const lines = explainFilters(opened.table, wanted.filters, { ranges: bound, skip: [], onServer: [] });
  const spec = { ...wanted, index: { table: index.table, positions, sources } };
  return toScan(cells, spec, [`through index ${fullName(index.table)}`, ...lines]);
}

function toScan(cells: CellPlan, spec: Omit<PhoenixSpec, "cells">, lines: readonly string[]): Scan<PhoenixSpec> {
  const limit = spec.limit === undefined ? [] : [`limit ${spec.limit}`];
  return {
    ...cells,
    reader: "phoenix",
    spec: { ...spec, cells: cells.spec },
    explanation: [...cells.explanation, ...lines, ...limit],
  };
}

/** Rows by the first parts of their key. Knowing that they cannot expire would save less than asking costs. */
function isPlainLookUp({ table, options }: OpenTable, request: ScanRequest, { ranges, boundParts }: KeyPlan): boolean {
  const bound = table.primaryKey.slice(0, boundParts);
  const plain = table.kind === "table" && !options.wideRow && request.aggregation === undefined;
  const byKey = request.filters.length > 0 && columnsOf(request.filters).every((column) => bound.includes(column));
  return plain && byKey && namesKeys(ranges) && !ranges.some(isPoint);
}

/** HBase shows a descriptor only to those who may alter the table. Anyone else has to assume that it has a TTL. */
async function descriptorOf({ options }: OpenTable, store: CellStore): Promise<TableDescriptor | undefined> {
  try {
    return await store.descriptor();
  } catch (error) {
    if (error instanceof ConfigurationError && !options.wideRow) return undefined;
    throw error;
  }
}

function tenantFilters({ table, id: value }: TenantTable): Predicate[] {
  return value === undefined ? [] : [{ kind: "compare", column: table.primaryKey[0], op: "=", value }];
}

function usesStatistics({ options }: OpenTable): boolean {
  return setting(PHOENIX_SETTINGS, options.conf, "phoenix.use.stats.parallelization");
}

/** HBase reads a whole family faster than a list of all its columns, which it would seek one by one. */
function selectFamilies(table: PhoenixTable, positions: readonly number[], options: LayoutOptions): FamilySelection[] {
  const unwanted = new Set(
    table.columns.map(({ cell }, position) => (positions.includes(position) ? undefined : cell?.family)),
  );
  return familiesOf(tableLayout(table, positions, options)).map((family) => {
    const whole = (family.qualifiers?.length ?? 0) > 2 && !unwanted.has(Buffer.from(family.name).toString());
    return whole ? { name: family.name } : family;
  });
}

/** Whether a view may have added key columns. It matters only to a filter that could name a whole key or use an index. */
async function mayHaveLongerKeys({ table, system }: OpenTable, filters: readonly Predicate[]): Promise<boolean> {
  const last = table.primaryKey[table.primaryKey.length - 1];
  const matters = columnsOf(filters).includes(last) || (filters.length > 0 && table.indexes.length > 0);
  if (!matters || fixedWidth(table.columns[last].type) === undefined) return false;
  if (table.kind !== "table" || system === undefined) return true;
  const links = prefixRange(concatBytes([0], utf8(table.schemaName), [0], utf8(table.tableName), [0]));
  let hasView = false;
  const sink = { startRow: () => (hasView = true), cell() {}, endRow() {} };
  const known = await system.tryScan(
    "CHILD_LINK",
    { ranges: [links], families: [{ name: utf8("0") }], limit: 1 },
    sink,
  );
  return hasView || !known;
}
