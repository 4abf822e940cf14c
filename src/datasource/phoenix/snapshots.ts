import { ConfigurationError } from "../../common/errors.js";
import type { CellReader, CellSelection } from "../../hbase/cells.js";
import { siteConf } from "../../hbase/site.js";
import { readTable } from "../../phoenix/catalog/read-table.js";
import { parseTableName } from "../../phoenix/names.js";
import { checkDdlFamilies } from "../../phoenix/sql/ddl.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { openSnapshotStore } from "../cells/snapshot.js";
import { type CellStore, readCells } from "../cells/store.js";
import type { PhoenixOptions } from "./options.js";

export async function readCatalogSnapshot(options: PhoenixOptions, name: string): Promise<PhoenixTable> {
  const store = await openSnapshotStore(locate(options, name), ["SYSTEM.CATALOG", "SYSTEM:CATALOG"]);
  const read = (selection: CellSelection): CellReader =>
    async function* (sink, signal) {
      const { spec, partitions } = await store.plan(selection);
      for (const partition of partitions) yield* (await readCells(spec, partition))(sink, signal);
    };
  return readTable(read, options.table, options.tenantId);
}

export async function openTableSnapshot(
  options: PhoenixOptions,
  name: string,
  table: PhoenixTable,
): Promise<CellStore> {
  if (options.ddl === undefined) return openSnapshotStore(locate(options, name), [table.physicalName], table);
  const named = fullName(parseTableName(options.table));
  if (named !== fullName(table)) {
    throw new ConfigurationError(`The option "ddl" creates ${fullName(table)}, but the option "table" names ${named}.`);
  }
  // DDL does not say whether namespaces are mapped.
  const names = [table.physicalName, `${table.schemaName}:${table.tableName}`];
  const store = await openSnapshotStore(locate(options, name), names, table);
  checkDdlFamilies(table, await store.descriptor());
  return store;
}

function locate({ rootDir, conf }: PhoenixOptions, name: string) {
  const settings = siteConf(conf);
  const root = rootDir ?? settings["hbase.rootdir"];
  if (root === undefined) {
    throw new ConfigurationError('A snapshot needs the option "rootDir": the folder that holds .hbase-snapshot.');
  }
  return { rootDir: root, name, conf: settings };
}
