import { assembleBatches } from "../../cells/assembler.js";
import { pointRange } from "../../cells/key-range.js";
import { familiesOf } from "../../cells/row-layout.js";
import { ConfigurationError } from "../../common/errors.js";
import { HBASE_SETTINGS } from "../../common/settings/hbase.js";
import { setting } from "../../common/settings/read.js";
import { snapshotTime } from "../../hfile/index.js";
import { readTable } from "../../phoenix/catalog/read-table.js";
import { tableLayout } from "../../phoenix/layout.js";
import { parseTableName } from "../../phoenix/names.js";
import { checkDdlFamilies } from "../../phoenix/sql/ddl.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { openSnapshotStore, type SnapshotStore } from "../cells/snapshot.js";
import { type CellStore, readSelection } from "../cells/store.js";
import { snapshotRoot } from "../cluster-settings.js";
import type { PhoenixTableOptions } from "./options.js";

/** That of the catalog's snapshot which is taken with a table's. */
export function catalogSnapshotName(snapshot: string): string {
  return `${snapshot}.phoenix-catalog`;
}

/** It is taken second, so an older one came with an earlier snapshot of the same name. */
export async function findCatalogSnapshot(options: PhoenixTableOptions, snapshot: string): Promise<string | undefined> {
  if ((options.rootDir ?? setting(HBASE_SETTINGS, options.conf, "hbase.rootdir")) === undefined) return undefined;
  const name = catalogSnapshotName(snapshot);
  const catalogTime = await snapshotTime(locate(options, name));
  if (catalogTime === undefined) return undefined;
  return catalogTime >= ((await snapshotTime(locate(options, snapshot))) ?? 0) ? name : undefined;
}

export async function readCatalogSnapshot(options: PhoenixTableOptions, name: string): Promise<PhoenixTable> {
  const store = await openSnapshotStore(locate(options, name), ["SYSTEM.CATALOG", "SYSTEM:CATALOG"]);
  return readTable((selection) => readSelection(store, selection), options.table, options.tenantId);
}

export async function openTableSnapshot(
  options: PhoenixTableOptions,
  name: string,
  table: PhoenixTable,
): Promise<CellStore> {
  if (options.ddl === undefined) return openSnapshotStore(locate(options, name), [table.physicalName], table);
  const named = fullName(parseTableName(options.table));
  if (named !== fullName(table)) {
    throw new ConfigurationError(
      `The option "ddl" creates ${fullName(table)}, but the option "table" names ${named}.`,
      { table: named, option: "ddl" },
    );
  }
  // DDL does not say whether namespaces are mapped.
  const names = [table.physicalName, `${table.schemaName}:${table.tableName}`];
  const store = await openSnapshotStore(locate(options, name), names, table);
  checkDdlFamilies(table, await store.descriptor());
  if (table.kind === "table") await checkOneRow(store, table, options.wideRow !== undefined);
  return store;
}

/** Key ranges made from the wrong DDL would miss every row, and so never meet the bytes that contradict it. */
async function checkOneRow(store: SnapshotStore, table: PhoenixTable, wideRow: boolean): Promise<void> {
  const key = await store.sampleKey(table.emptyCell.family);
  if (key === undefined) return;
  const layout = {
    ...tableLayout(table, table.primaryKey, { fromDdl: true }),
    ...(wideRow && { refusedCells: undefined }),
  };
  const read = readSelection(store, { ranges: [pointRange(key)], families: familiesOf(layout) });
  for await (const _ of assembleBatches(layout, read));
}

function locate({ rootDir, conf }: PhoenixTableOptions, name: string) {
  return { rootDir: snapshotRoot(rootDir, conf), name, conf };
}
