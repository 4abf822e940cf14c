// What upserts and deletes share: the table that they change, and the way to its region servers.
import { ConfigurationError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { refuseDisplacement } from "../../datasource/phoenix/date-settings.js";
import { type OpenTable, openTable } from "../../datasource/phoenix/open-table.js";
import { phoenixOptions } from "../../datasource/phoenix/options.js";
import { SystemTables } from "../../datasource/phoenix/system-tables.js";
import { keyMappingOf } from "../../datasource/phoenix/tenant.js";
import type { TableReference } from "../../datasource/source.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { type Attributes, type MutateOptions, type Mutator, reachedClient } from "../../hbase/client.js";
import { fieldsOf, visibleColumns } from "../../phoenix/names.js";
import { type DateSettings, dateSettings } from "../../phoenix/sql/connection-dates.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import type { Save } from "../sink.js";
import { walAnnotations } from "./annotations.js";
import { findIndexedViews, type IndexedView } from "./child-views.js";
import { IndexUpkeep, maintainersOf } from "./index-upkeep.js";
import type { Upsert } from "./upsert.js";

/** Plain data. */
export interface Target {
  readonly address: HBaseAddress;
  /** As the user gave them, to read the catalog again. */
  readonly tableName: string;
  readonly tenantId: string | undefined;
  readonly batchRows: number | undefined;
  readonly dates: DateSettings;
  readonly upsert: Upsert;
  readonly indexedViews: readonly IndexedView[];
  readonly annotations: Attributes;
}

export type LiveTable = OpenTable & { readonly system: SystemTables };

export async function openTarget(reference: TableReference): Promise<LiveTable> {
  const { snapshot, wideRow } = phoenixOptions(reference, "saves");
  if (snapshot !== undefined || wideRow) {
    throw new ConfigurationError(`The option "${wideRow ? "wideRow" : "snapshot"}" is only for reading.`);
  }
  return (await openTable(reference, "saves")) as LiveTable;
}

/** @param withLongerKeys see `findIndexedViews` */
export async function planTarget(
  opened: LiveTable,
  upsert: Upsert,
  withLongerKeys = false,
): Promise<Omit<Save<Target>, "writer">> {
  const { table, options, system } = opened;
  const dates = dateSettings(options.conf);
  maintainersOf(table, dates);
  const saved = upsert.stampsRows ? upsert.positions.slice(0, -1) : upsert.positions;
  refuseDisplacement(table, saved, options.conf);
  const key = visibleColumns(table, options.tenantId).filter((position) => table.primaryKey.includes(position));
  const [indexedViews, header] = await Promise.all([
    findIndexedViews(system, table, options.tenantId, withLongerKeys),
    system.readHeader(table),
  ]);
  return {
    name: fullName(table),
    table: table.physicalName,
    keyMapping: key.every((position) => saved.includes(position)) ? keyMappingOf(opened) : undefined,
    fields: fieldsOf(table, saved, { dateAsTimestamp: options.dateAsTimestamp }),
    leeway: { instants: true },
    rowsPerSecond: options.maxRowsPerSecond,
    spec: {
      address: system.address,
      tableName: options.table,
      tenantId: options.tenantId,
      batchRows:
        options.batchSize ?? (setting(PHOENIX_SETTINGS, options.conf, "phoenix.upsert.batch.size") || undefined),
      dates,
      upsert,
      indexedViews,
      annotations: walAnnotations(header),
    },
  };
}

/** One task's way to the table. Each request describes the indexes that the catalog has by then, if `check` allows. */
export function connect(
  { spec, rowsPerSecond }: Save<Target>,
  signal?: AbortSignal,
  check?: (table: PhoenixTable) => void,
) {
  const { address, upsert, batchRows } = spec;
  const system = new SystemTables(address);
  const upkeep = new IndexUpkeep(upsert, spec.dates, async () => {
    const table = await system.readTable(spec.tableName, spec.tenantId);
    check?.(table);
    return table;
  });
  const attributes = async () => ({ ...spec.annotations, ...(await upkeep.attributes()) });
  const mutate = (more: MutateOptions, produce: (mutator: Mutator) => Promise<void>): Promise<void> =>
    reachedClient(address).mutate(
      upsert.table.physicalName,
      { batchRows, rowsPerSecond, signal, attributes, ...more },
      produce,
    );
  return { upkeep, mutate };
}
