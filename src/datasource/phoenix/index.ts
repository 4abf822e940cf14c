import { WIDE_ROW_TYPE } from "../../cells/wide-row.js";
import { columnsOf, mapColumns } from "../../columnar/predicate.js";
import { AnalysisError, ConfigurationError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { errorFieldsOf, fieldsOf, findColumn, visibleColumns } from "../../phoenix/names.js";
import { fullName } from "../../phoenix/table.js";
import { openLiveStore } from "../cells/live.js";
import type { CellStore } from "../cells/store.js";
import type { ScanRequest, Source, TableReference } from "../source.js";
import { refuseDisplacement } from "./date-settings.js";
import { declaredColumn, viewDefinition } from "./dialect.js";
import { type OpenTable, openTable } from "./open-table.js";
import { planScan, sorts } from "./plan-scan.js";
import { keyColumnsOf, type PreparedTable, prepareTable } from "./prepare-table.js";
import { keyMappingOf } from "./tenant.js";

export { readPartition } from "./read-partition.js";

export async function openSource(reference: TableReference): Promise<Source> {
  const opened = await openTable(reference);
  const { table, options } = opened;
  const positions = chooseColumns(opened, reference.columns);
  const fields = fieldsOf(table, positions, options);
  if (options.wideRow) {
    const name = options.wideRow;
    if (fields.some((field) => field.name.toUpperCase() === name.toUpperCase())) {
      throw new ConfigurationError(`${fullName(table)} has a column ${name}, so give "wideRow" another name.`);
    }
    fields.push({ name, type: WIDE_ROW_TYPE, nullable: false });
    positions.push(table.columns.length);
  }
  const store = await openStore(opened);
  const trusts = setting(PHOENIX_SETTINGS, options.conf, "phoenix.lookup.useUpdateCacheFrequency");
  let prepared: PreparedTable | undefined;
  const overTable = (request: ScanRequest): [PreparedTable, ScanRequest] => {
    const columns = request.columns.map((column) => positions[column]);
    const filters = request.filters.map((filter) => mapColumns(filter, (column) => positions[column]));
    const order = request.order?.map((key) => ({ ...key, column: positions[key.column] }));
    refuseDisplacement(table, [...columns, ...columnsOf(filters)], options.conf);
    prepared ??= prepareTable(opened, store);
    return [prepared, { ...request, columns, filters, order }];
  };
  return {
    name: `phoenix ${fullName(table)}${options.snapshot === undefined ? "" : ` (snapshot ${options.snapshot})`}`,
    fields,
    liveTable: store.live ? table.physicalName : undefined,
    keyMapping: keyMappingOf(opened),
    hasFamilies: true,
    phoenixColumns: positions.map((position) => declaredColumn(table, position, options.tenantId)),
    definition: viewDefinition(table, reference, fields, positions),
    aggregates: true,
    get keys() {
      prepared ??= prepareTable(opened, store);
      return keyColumnsOf(prepared).map((key) => key.map((column) => positions.indexOf(column)));
    },
    recheck: store.live ? opened.system?.rechecker(trusts) : undefined,
    sorts: async (request) => sorts(...overTable(request)),
    planScan: async (request) => planScan(...overTable(request)),
  };
}

/** Positions in the table's columns. No names stand for all, as in phoenix-spark. */
export function chooseColumns({ table, options }: OpenTable, names: readonly string[] = []): number[] {
  const visible = visibleColumns(table, options.tenantId);
  if (names.length === 0) return visible;
  const positions = names.map((name) => findColumn(table, name, options));
  for (const [i, position] of positions.entries()) {
    if (!visible.includes(position)) {
      throw new AnalysisError(
        `Column ${names[i]} of ${fullName(table)} holds the tenant's id, which a tenant does not see.`,
        errorFieldsOf(table, position),
      );
    }
    if (positions.indexOf(position) < i)
      throw new AnalysisError(`Column ${names[i]} is listed twice.`, errorFieldsOf(table, position));
  }
  return positions;
}

async function openStore({ table, options, address, system }: OpenTable): Promise<CellStore> {
  if (options.snapshot === undefined)
    return openLiveStore(address as HBaseAddress, table.physicalName, options, system?.facts);
  return (await import("./snapshots.js")).openTableSnapshot(options, options.snapshot, table);
}
