// CREATE INDEX: the HBase table or families, then the catalog, then the rows.
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { SCHEMA_SETTINGS } from "../../common/settings/ddl.js";
import { refuseSettings, setting } from "../../common/settings/read.js";
import { ownColumns } from "../../phoenix/catalog/columns.js";
import { type Entry, type EntryName, LINK } from "../../phoenix/catalog/entries.js";
import { CatalogChange, inherited, newHeader, propertyCells, sequenceOf } from "../../phoenix/ddl/catalog-change.js";
import { familiesOf } from "../../phoenix/ddl/define-columns.js";
import { defineIndex } from "../../phoenix/ddl/define-index.js";
import {
  coprocessorsFor,
  familyAttributes,
  hasFamily,
  hasOldIndexer,
  LOCAL_SPLIT_POLICY,
  newFamily,
  syncedFrom,
  viewIndexTableName,
} from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { MAX_LOOKBACK, type Properties, sortProperties } from "../../phoenix/ddl/properties.js";
import { splitKeys } from "../../phoenix/ddl/splits.js";
import type { CreateIndex } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { sqlTypeNumber } from "../../phoenix/types/types.js";
import { buildIndex } from "./build-index.js";
import { type Ddl, expectCode } from "./context.js";
import { ensureViewIndexTable, newTableAttributes } from "./create-table.js";
import { ancestryOf, descendantsOf } from "./lineage.js";
import { withMutex } from "./mutex.js";

const INDEX_TYPES = { global: 1, local: 2, uncovered: 3 };
const INDEXED_VIEW = 6;

type IndexPlan = Awaited<ReturnType<typeof planIndex>>;

/** Resolves to the number of rows that were indexed. */
export async function createIndex(ddl: Ddl, statement: CreateIndex): Promise<number> {
  const parent = ddl.own(statement.table);
  const name = { ...parent, tableName: statement.index };
  const first = await planIndex(ddl, name, statement);
  const isToBuild = await withMutex(ddl, first.base, first.used, async () => {
    const plan = await planIndex(ddl, name, statement);
    const existing = await ddl.entry(name);
    if (existing !== undefined && !statement.async && isUnfinished(existing, plan)) return true;
    if (await ddl.isTaken(name, statement)) return false;
    await prepareStorage(ddl, statement, plan);
    const answer = await ddl.service.createTable(plan.change, await ddl.service.parentOf(parent), plan.isShared);
    expectCode(answer, CODE.notFound, name);
    return !statement.async;
  });
  return isToBuild ? buildIndex(ddl, parent, name) : 0;
}

/** Whether the entry is this very index, left by a statement that failed while it was building it. */
function isUnfinished(entry: Entry, { table, index }: IndexPlan): boolean {
  const { header } = entry;
  const shape = (columns: PhoenixTable["columns"]): string =>
    JSON.stringify(columns.map(({ name, descending, cell }) => [name, descending, cell?.family]));
  return (
    header.text("INDEX_STATE") === "b" &&
    !header.cells.has("ASYNC_CREATED_DATE") &&
    header.text("DATA_TABLE_NAME") === table.tableName &&
    shape(ownColumns(entry).map(({ column }) => column)) === shape(index.columns)
  );
}

async function planIndex(ddl: Ddl, name: EntryName, statement: CreateIndex) {
  const { minor } = ddl;
  const entry = await ddl.subject(ddl.own(statement.table), "uv");
  const [table, ancestry] = await Promise.all([ddl.table(entry), ancestryOf(ddl, entry)]);
  const base = ancestry[ancestry.length - 1];
  await checkIndexable(ddl, statement, table, entry);
  const isLocal = statement.type === "local";
  const isShared = isLocal || table.kind === "view";
  const isLong = setting(SCHEMA_SETTINGS, ddl.options.conf, "phoenix.index.longViewIndex.enabled");
  const idType = { name: isLong ? "BIGINT" : "SMALLINT", array: false } as const;
  const appendOnly = base.header.flag("APPEND_ONLY_SCHEMA") ?? false;
  const { index: defined, qualifiers, used } = defineIndex(statement, table, { appendOnly, idType });
  const properties = sortProperties(statement.properties, {
    ...{ target: isShared ? "shared index" : "index", action: "created", minor, local: isLocal },
    families: used.slice(statement.key.length).flatMap(({ cell }) => cell?.family ?? []),
  });
  if (isShared && statement.splits.length > 0) {
    throw statement.splits[0].place.error("This index has no HBase table of its own to split");
  }
  const mapped = base.header.flag("IS_NAMESPACE_MAPPED") ?? false;
  const shared = isLocal ? table.physicalName : viewIndexTableName(ddl.physicalName(base, mapped));
  const index = { ...defined, physicalName: isShared ? shared : ddl.physicalName(name, mapped) };

  const DATA_TABLE_NAME = table.tableName;
  const header = newHeader(index, minor, {
    ...inherited(entry, "UPDATE_CACHE_FREQUENCY"),
    ...{ DATA_TABLE_NAME, INDEX_STATE: "b", INDEX_TYPE: INDEX_TYPES[statement.type] },
    ...{ APPEND_ONLY_SCHEMA: appendOnly, IS_NAMESPACE_MAPPED: mapped },
    ...(isShared && { DEFAULT_COLUMN_FAMILY: index.defaultFamily, VIEW_INDEX_ID_DATA_TYPE: sqlTypeNumber(idType) }),
    ...(statement.async && { ASYNC_CREATED_DATE: new Date(), SYNC_INDEX_CREATED_DATE: null }),
    ...propertyCells(properties, minor),
  });
  const change = new CatalogChange()
    .put(name, header)
    .columns(name, index.columns, 0, () => ({ DATA_TABLE_NAME }))
    .counters(name, qualifiers);
  const physicalLink = { LINK_TYPE: LINK.physicalTable, TABLE_SEQ_NUM: sequenceOf(entry), TABLE_TYPE: "i" };
  if (table.kind === "view") change.put(name, { LINK_TYPE: INDEXED_VIEW }, "", fullName(table));
  if (isShared) change.put(name, physicalLink, "", shared);
  linkIndex(change, entry, name);
  const splits = isShared ? [] : splitKeys(index, statement.splits);
  return { table, base, index, isShared, used, properties, splits, change };
}

/** The last rows of an index's creation. */
export function linkIndex(change: CatalogChange, parent: Entry, index: EntryName): CatalogChange {
  const TABLE_SEQ_NUM = sequenceOf(parent);
  return change
    .put(parent, { LINK_TYPE: LINK.index, TABLE_SEQ_NUM, TABLE_TYPE: "i" }, "", index.tableName)
    .put(parent, { TABLE_SEQ_NUM });
}

async function checkIndexable(ddl: Ddl, { type }: CreateIndex, table: PhoenixTable, entry: Entry): Promise<void> {
  const name = fullName(table);
  if (type === "local") refuseSettings(SCHEMA_SETTINGS, ddl.options.conf, "a local index");
  if (type === "uncovered" && ddl.minor < 2) throw new AnalysisError("An uncovered index needs Phoenix 5.2.");
  if (table.view !== undefined && table.view.type !== "updatable") {
    throw new UnsupportedError(
      `Only writes through a view keep its indexes up, and ${name} takes none. Index a table, or a view of equalities.`,
    );
  }
  if (!table.immutableRows && table.columns.some(({ rowTimestamp }) => rowTimestamp)) {
    throw new AnalysisError(`${name} has a ROW_TIMESTAMP, so it can have an index only if it is immutable.`);
  }
  if (!table.immutableRows && !ddl.server.hasIndexWalCodec) {
    throw new AnalysisError(
      "An index of a mutable table needs hbase.regionserver.wal.codec set to " +
        "org.apache.hadoop.hbase.regionserver.wal.IndexedWALEditCodec on every region server.",
    );
  }
  if (ddl.minor < 2) return;
  const extendsKey = (view: Entry): boolean => ownColumns(view).some(({ column }) => column.cell === undefined);
  const longer = (await descendantsOf(ddl, entry)).find(extendsKey);
  if (longer) throw new AnalysisError(`${name} can have no index, since its view ${fullName(longer)} adds to its key.`);
}

async function prepareStorage(ddl: Ddl, { type }: CreateIndex, plan: IndexPlan): Promise<void> {
  const { table, index, properties } = plan;
  const stored = await ddl.descriptor(table.physicalName);
  if (hasOldIndexer(stored)) {
    throw new UnsupportedError(
      `${stored.name} keeps its indexes in the way of Phoenix 4.14. Run IndexUpgradeTool first.`,
    );
  }
  const names = familiesOf(index.columns, index.defaultFamily);
  const synced = syncedFrom(stored, table.defaultFamily);
  const families = names.map((name) => newFamily(name, { ...familyAttributes(properties, name), ...synced }));
  const DATA_TABLE_NAME = ddl.minor === 1 ? fullName(table) : table.physicalName;
  if (type === "local") {
    const coprocessors = coprocessorsFor("local index", ddl.minor, stored.attributes);
    return ddl.alterHBaseTable(stored, {
      attributes: { DATA_TABLE_NAME, SPLIT_POLICY: LOCAL_SPLIT_POLICY, ...coprocessors },
      families: new Map(
        families.map(({ name, attributes }) => [
          name,
          hasFamily(stored, name) ? familyAttributes(properties, name) : attributes,
        ]),
      ),
    });
  }
  if (plan.isShared) return ensureViewIndexTable(ddl, await ddl.table(plan.base), names);
  await removeLeftover(ddl, index.physicalName, [table.physicalName, fullName(table)]);
  const lookback = ddl.minor >= 3 ? stored.attributes[MAX_LOOKBACK] : undefined;
  const attributes = {
    ...indexAttributes(ddl, index, properties),
    ...(lookback !== undefined && { [MAX_LOOKBACK]: lookback }),
    DATA_TABLE_NAME,
  };
  await ddl.master.createTable({ name: index.physicalName, attributes, families }, plan.splits);
}

function indexAttributes(ddl: Ddl, index: PhoenixTable, properties: Properties): Record<string, string> {
  const PRIORITY = String(setting(SCHEMA_SETTINGS, ddl.options.conf, "phoenix.index.rpc.priority"));
  return { PRIORITY, ...newTableAttributes(ddl, index, properties), ...coprocessorsFor("index", ddl.minor) };
}

/** The HBase table of an index of the same table that the catalog no longer has. Its rows would pass for verified. */
async function removeLeftover(ddl: Ddl, name: string, parentNames: readonly string[]): Promise<void> {
  const stored = await ddl.client.descriptor(name);
  if (stored === undefined) return;
  if (!parentNames.includes(name) && parentNames.includes(stored.attributes.DATA_TABLE_NAME)) {
    return ddl.master.deleteTable(name);
  }
  throw new AnalysisError(`There is an HBase table ${name} already. Give the index another name.`, { table: name });
}
