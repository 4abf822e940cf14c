// What a cluster has: its tables, and all about one of them.
import { FOREVER } from "../../cells/cells.js";
import type { TableReference } from "../../datasource/source.js";
import { hbaseClient } from "../../hbase/client.js";
import { listHeaders, readEntries } from "../../phoenix/catalog/entries.js";
import { findParent } from "../../phoenix/catalog/read-table.js";
import {
  createIndexText,
  createTableText,
  createViewText,
  indexColumns,
  tableNameText,
} from "../../phoenix/ddl/ddl-text.js";
import { parseTableName, quotedName } from "../../phoenix/names.js";
import { fullName, type PhoenixIndex, type PhoenixTable } from "../../phoenix/table.js";
import { openCluster } from "./context.js";

export interface PhoenixTableInfo {
  /** As it has to be typed. */
  readonly name: string;
  readonly kind: "table" | "view" | "index" | "system table";
}

export interface PhoenixIndexInfo {
  readonly name: string;
  readonly type: "global" | "local" | "uncovered";
  /** ACTIVE, BUILDING, DISABLE, INACTIVE and so on. */
  readonly state: string;
  /** As in CREATE INDEX: `CITY`, `F.AGE DESC`. */
  readonly key: readonly string[];
  readonly include: readonly string[];
}

export interface PhoenixTableDescription extends PhoenixTableInfo {
  /** What a view selects from, or an index is on. */
  readonly parent?: string;
  readonly hbaseTable: string;
  /** 0 if it is not salted. */
  readonly saltBuckets: number;
  readonly ttlSeconds?: number;
  /** A view's include those that it inherits. An index has itself alone. */
  readonly indexes: readonly PhoenixIndexInfo[];
  /** Of the HBase table. The first `start` and the last `stop` are empty. */
  readonly regions: readonly { readonly start: Uint8Array; readonly stop: Uint8Array; readonly host?: string }[];
  /** The statement that would create it as it is now, without split points. */
  readonly ddl: string;
}

const KINDS: Readonly<Record<string, PhoenixTableInfo["kind"]>> = {
  u: "table",
  v: "view",
  i: "index",
  s: "system table",
};
const STATES: Readonly<Record<string, string>> = {
  a: "ACTIVE",
  b: "BUILDING",
  c: "CREATE_DISABLE",
  d: "UNUSABLE",
  e: "USABLE",
  i: "INACTIVE",
  p: "PENDING_ACTIVE",
  w: "PENDING_DISABLE",
  x: "DISABLE",
};

export async function listTables(reference: TableReference): Promise<PhoenixTableInfo[]> {
  const { options, system } = await openCluster(reference, "reads");
  const headers = await system.withCatalog((read) => listHeaders(read, tenantsOf(options.tenantId)));
  const tables = headers.flatMap((header) => {
    const kind = KINDS[header.text("TABLE_TYPE") ?? ""];
    return kind === undefined ? [] : [[tableNameText(header.owner), kind] as const];
  });
  return [...new Map(tables)].map(([name, kind]) => ({ name, kind })).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function tenantsOf(tenantId: string | undefined): string[] {
  return tenantId === undefined ? [""] : [tenantId, ""];
}

export async function describeTable(reference: TableReference): Promise<PhoenixTableDescription> {
  const { options, system } = await openCluster(reference, "reads");
  const named = parseTableName(options.table);
  const candidates = tenantsOf(options.tenantId).map((tenantId) => ({ ...named, tenantId }));
  const found = (await system.withCatalog((read) => readEntries(read, candidates))).at(0);
  const indexed = found?.header.text("TABLE_TYPE") === "i" ? found.header.text("DATA_TABLE_NAME") : undefined;
  const owner = indexed === undefined ? options.table : quotedName({ ...named, tableName: indexed });
  const table = await system.readTable(owner, options.tenantId);
  const index = table.indexes.find((index) => indexed !== undefined && fullName(index.table) === fullName(named));
  const [entry] = await system.withCatalog((read) => readEntries(read, [{ tenantId: "", ...table }]));
  const parent = table.kind === "view" ? await system.withCatalog((read) => findParent(read, entry)) : undefined;

  const { physicalName, saltBuckets, emptyCell, ttlSeconds } = index?.table ?? table;
  const client = hbaseClient(system.address);
  const [descriptor, regions] = await Promise.all([client.descriptor(physicalName), client.regions(physicalName)]);
  const inFamily = descriptor?.families.find(({ name }) => name === emptyCell.family)?.attributes.TTL;
  const ttl = ttlSeconds ?? Number(inFamily ?? FOREVER);
  const above = index?.parent ?? parent;
  return {
    name: tableNameText(index?.table ?? table),
    kind: index ? "index" : KINDS[entry.header.text("TABLE_TYPE") ?? ""],
    ...(above && { parent: tableNameText(above) }),
    hbaseTable: physicalName,
    saltBuckets,
    ...(ttl < FOREVER && { ttlSeconds: ttl }),
    indexes: (index ? [index] : table.indexes).map((one) => indexInfo(table, one)),
    regions: regions.map(({ start, stop, host }) => ({
      start: new Uint8Array(start),
      stop: new Uint8Array(stop),
      host,
    })),
    ddl: index
      ? createIndexText(table, index, descriptor)
      : table.kind === "view"
        ? createViewText(entry, table, parent)
        : createTableText(entry, table, descriptor),
  };
}

function indexInfo(table: PhoenixTable, index: PhoenixIndex): PhoenixIndexInfo {
  const { type, state } = index;
  return { name: tableNameText(index.table), type, state: STATES[state] ?? state, ...indexColumns(table, index) };
}
