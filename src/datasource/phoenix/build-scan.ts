// The scan of a table's cells, or of an index's, once its key ranges are known.
import { describeFallbacks } from "../../cells/batch-decoder.js";
import type { FamilySelection } from "../../cells/cells.js";
import { familiesOf } from "../../cells/row-layout.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import type { Filter } from "../../hbase/filters.js";
import { type LayoutOptions, tableLayout } from "../../phoenix/layout.js";
import { cellFilter, filterList } from "../../phoenix/pushdown/cell-filter.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import type { IndexChoice } from "../../phoenix/pushdown/index-choice.js";
import type { KeyPlan } from "../../phoenix/pushdown/key-plan.js";
import { skipFilter } from "../../phoenix/pushdown/skip-scan.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import type { OrderedRequest } from "../cells/in-order.js";
import { openLiveStore } from "../cells/live.js";
import type { CellPlan } from "../cells/store.js";
import type { Scan } from "../source.js";
import { wantedCellsFilter } from "./any-cell.js";
import { explainFilters } from "./explain.js";
import { splitPointsOf } from "./guideposts.js";
import type { OpenTable } from "./open-table.js";
import type { PreparedTable } from "./prepare-table.js";
import type { PhoenixSpec } from "./read-partition.js";
import { repairAttributes, ttlAttributes } from "./scan-attributes.js";
import type { SystemTables } from "./system-tables.js";

/** What every way of reading has to deliver. */
export type Wanted = Omit<PhoenixSpec, "cells" | "skip" | "index">;

export async function planTableScan(
  opened: PreparedTable,
  wanted: Wanted,
  keys: KeyPlan,
  expiring: boolean,
  ordered?: OrderedRequest,
): Promise<Scan<PhoenixSpec>> {
  const { table, system, store } = opened;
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
    ...ordered,
    splitPoints:
      store.live && system && !ordered?.brief
        ? await splitPointsOf(system, table, keys.ranges, usesStatistics(opened))
        : [],
  });
  const lines = explainFilters(table, filters, {
    ranges: table.primaryKey.slice(0, keys.boundParts),
    skip: skip ? table.primaryKey.slice(skip.leading.length, skip.leading.length + skip.boundParts) : [],
    onServer: cellFilters.map((filter) => filter !== undefined),
  });
  if (keysOnly) lines.push("keys only");
  if (!store.live) lines.push(...describeFallbacks(tableLayout(table, positions, wanted.layout)));
  return toScan(cells, { ...wanted, skip }, lines);
}

/** No filter goes to the server, which would test an unverified row before it repairs it. */
export async function planIndexScan(
  opened: OpenTable,
  system: SystemTables,
  wanted: Wanted,
  { index, sources, keys, bound }: IndexChoice,
  ordered?: OrderedRequest,
): Promise<Scan<PhoenixSpec>> {
  const positions = sources.flatMap((source) => ("position" in source ? source.position : []));
  const cells = await openLiveStore(system.address, index.table.physicalName, opened.options, system.facts).plan({
    ranges: keys.ranges,
    families: selectFamilies(index.table, positions, {}),
    attributes: repairAttributes(opened.table, index),
    firstRows: wanted.limit,
    ...ordered,
    splitPoints: ordered?.brief ? [] : await splitPointsOf(system, index.table, keys.ranges, usesStatistics(opened)),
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
