// The sink that upserts into Phoenix tables and views. Of rows with one key, the last wins.

import { type Batch, byteSize } from "../../columnar/vector.js";
import { addFields, ConfigurationError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { refuseDisplacement } from "../../datasource/phoenix/date-settings.js";
import { type OpenTable, openTable } from "../../datasource/phoenix/open-table.js";
import { phoenixOptions } from "../../datasource/phoenix/options.js";
import { SystemTables } from "../../datasource/phoenix/system-tables.js";
import { keyMappingOf } from "../../datasource/phoenix/tenant.js";
import type { TableReference } from "../../datasource/source.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { type Attributes, reachedClient } from "../../hbase/client.js";
import { fieldsOf, visibleColumns } from "../../phoenix/names.js";
import { fullName } from "../../phoenix/table.js";
import type { Save, SavedColumn, Sink, WriteTask } from "../sink.js";
import { walAnnotations } from "./annotations.js";
import { findIndexedViews, type IndexedView, viewGuard } from "./child-views.js";
import { IndexUpkeep, maintainersOf } from "./index-upkeep.js";
import { RowWriter } from "./row-writer.js";
import { planUpsert, type Upsert } from "./upsert.js";

export interface PhoenixSave {
  readonly address: HBaseAddress;
  /** As the user gave them, to read the catalog again. */
  readonly tableName: string;
  readonly tenantId: string | undefined;
  readonly batchRows: number | undefined;
  readonly upsert: Upsert;
  readonly indexedViews: readonly IndexedView[];
  readonly annotations: Attributes;
}

/** How much input is kept, in case it has to be written again for a new index. Each commit drains the pipeline. */
const COMMIT_BYTES = 16 << 20;
const BATCH_OVERHEAD = 1024;

export const sink: Sink<PhoenixSave, void> = { plan, write };

async function plan(reference: TableReference, columns: readonly SavedColumn[]): Promise<Save<PhoenixSave>> {
  const { snapshot, wideRow } = phoenixOptions(reference, "saves");
  if (snapshot !== undefined || wideRow) {
    throw new ConfigurationError(`The option "${wideRow ? "wideRow" : "snapshot"}" is only for reading.`);
  }
  const opened = await openTable(reference, "saves");
  return planTableSave(opened, columns).catch((error) => {
    throw addFields(error, { table: fullName(opened.table) });
  });
}

async function planTableSave(opened: OpenTable, columns: readonly SavedColumn[]): Promise<Save<PhoenixSave>> {
  const { table, options } = opened;
  const system = opened.system as SystemTables;
  const names = columns.map(({ name }) => name);
  const upsert = planUpsert(table, names, options);
  maintainersOf(table);
  const saved = upsert.positions.slice(0, names.length);
  refuseDisplacement(table, saved, options.conf);
  const key = visibleColumns(table, options.tenantId).filter((position) => table.primaryKey.includes(position));
  const [indexedViews, header] = await Promise.all([
    findIndexedViews(system, table, options.tenantId),
    system.readHeader(table),
  ]);
  return {
    writer: "phoenix",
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
      upsert,
      indexedViews,
      annotations: walAnnotations(header),
    },
  };
}

async function write(
  { spec, rowsPerSecond }: Save<PhoenixSave>,
  { batches, acknowledge, signal }: WriteTask,
): Promise<void> {
  const { address, upsert, batchRows } = spec;
  const system = new SystemTables(address);
  const upkeep = new IndexUpkeep(upsert, () => system.readTable(spec.tableName, spec.tenantId));
  const writer = new RowWriter(upsert);
  const checkViews = viewGuard(upsert, spec.indexedViews);
  let rewriting = false;
  const options = {
    batchRows,
    rowsPerSecond,
    signal,
    attributes: async () => ({ ...spec.annotations, ...(await upkeep.attributes()) }),
    acknowledge: (rows: number) => rewriting || acknowledge(rows),
  };

  await reachedClient(address).mutate(upsert.table.physicalName, options, async (mutator) => {
    let uncommitted: Batch[] = [];
    let bytes = 0;
    const rewrite = async (how: "write" | "touch"): Promise<void> => {
      rewriting = true;
      for (const batch of uncommitted) await writer[how](batch, mutator);
      await mutator.flush();
      rewriting = false;
    };
    const commit = async (): Promise<void> => {
      await mutator.flush();
      // An index's build does not see rows that were in flight when it was created, and they did not know of it.
      while (await upkeep.mayHaveMissedIndex()) await rewrite("write");
      if (upkeep.needsTouch) await rewrite("touch");
      uncommitted = [];
      bytes = 0;
    };
    for await (const given of batches) {
      const batch = writer.stamp(given);
      checkViews(batch);
      await writer.write(batch, mutator);
      uncommitted.push(batch);
      bytes += byteSize(batch) + BATCH_OVERHEAD;
      if (bytes >= COMMIT_BYTES) await commit();
    }
    await commit();
  });
}
