import { ConfigurationError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { type HBaseAddress, resolveAddress } from "../../hbase/address.js";
import { tableFromDdl, withDynamicColumns } from "../../phoenix/sql/ddl.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import type { TableReference } from "../source.js";
import { underDateSettings } from "./date-settings.js";
import { type PhoenixTableOptions, phoenixOptions } from "./options.js";
import { SystemTables } from "./system-tables.js";

export interface OpenTable {
  readonly options: PhoenixTableOptions;
  /** With the dynamic columns last. */
  readonly table: PhoenixTable;
  /** These two are undefined when the schema came from `catalogSnapshot` or `ddl`. */
  readonly address?: HBaseAddress;
  readonly system?: SystemTables;
}

/** Checks the options, and reads the table's schema as it is now. */
export async function openTable(reference: TableReference, action: "reads" | "saves" = "reads"): Promise<OpenTable> {
  const options = phoenixOptions(reference, action);
  const opened = await readSchema(options);
  const { dynamicColumns, conf } = options;
  const ignoresTtl = opened.table.kind === "view" && !setting(PHOENIX_SETTINGS, conf, "phoenix.view.ttl.enabled");
  const view = opened.table.view && reference.partial && { view: { ...opened.table.view, partial: true } };
  const dated = underDateSettings({ ...opened.table, ...view }, conf);
  const table = ignoresTtl ? { ...dated, ttlSeconds: undefined } : dated;
  return { ...opened, options, table: dynamicColumns ? withDynamicColumns(table, dynamicColumns) : table };
}

async function readSchema(options: PhoenixTableOptions): Promise<Omit<OpenTable, "options">> {
  const { ddl, snapshot } = options;
  if (ddl !== undefined) return { table: tableFromDdl(ddl, options) };
  if (snapshot !== undefined) {
    const { findCatalogSnapshot, readCatalogSnapshot } = await import("./snapshots.js");
    const catalogSnapshot = options.catalogSnapshot ?? (await findCatalogSnapshot(options, snapshot));
    if (catalogSnapshot !== undefined) return { table: await readCatalogSnapshot(options, catalogSnapshot) };
  }
  const system = new SystemTables(addressOf(options));
  return { table: await system.readTable(options.table, options.tenantId), address: system.address, system };
}

function addressOf({ zkUrl, jdbcUrl, conf, snapshot }: PhoenixTableOptions): HBaseAddress {
  try {
    return resolveAddress({ zkUrl, jdbcUrl, conf });
  } catch (cause) {
    if (snapshot === undefined || (zkUrl ?? jdbcUrl) !== undefined) throw cause;
    throw new ConfigurationError('A snapshot holds no schema: give the option "catalogSnapshot", "ddl" or "zkUrl".', {
      cause,
      option: "catalogSnapshot",
    });
  }
}
