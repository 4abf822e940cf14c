// CREATE VIEW ... AS SELECT, for all tenants or for one.
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { tenantTable } from "../../datasource/phoenix/tenant.js";
import { type Entry, type EntryName, LINK } from "../../phoenix/catalog/entries.js";
import {
  CatalogChange,
  countersOf,
  countWithSalt,
  inherited,
  newHeader,
  propertyCells,
  sequenceOf,
} from "../../phoenix/ddl/catalog-change.js";
import { checkColumns, checkKeyExtension } from "../../phoenix/ddl/checks.js";
import { Qualifiers } from "../../phoenix/ddl/define-columns.js";
import { defineView, viewStatement } from "../../phoenix/ddl/define-view.js";
import { hasFamily, syncedFrom } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { sortProperties } from "../../phoenix/ddl/properties.js";
import { rowKeyMatcher } from "../../phoenix/ddl/row-key-matcher.js";
import type { TableName } from "../../phoenix/names.js";
import type { CreateTable } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { type Ddl, expectCode } from "./context.js";
import { checkAppendOnly } from "./create-table.js";
import { ancestryOf } from "./lineage.js";
import { withMutex } from "./mutex.js";

const VIEW_TYPES = { mapped: 1, readOnly: 2, updatable: 3 };

export async function createView(ddl: Ddl, statement: CreateTable, from: TableName): Promise<void> {
  const name = ddl.own(statement.table);
  const first = await planView(ddl, name, statement, from);
  if (await ddl.isTaken(name, statement)) return;
  await withMutex(ddl, first.base, first.locked, async () => {
    if (await ddl.isTaken(name, statement)) return;
    const { view, parentEntry, change } = await planView(ddl, name, statement, from);
    await addViewFamilies(ddl, view);
    // A link with no view does no harm, but a view with no link would not keep its parent from being dropped.
    const link = new CatalogChange().put(parentEntry, { LINK_TYPE: LINK.childView }, name.tenantId, fullName(name));
    expectCode(await ddl.service.linkView(link), CODE.exists, name);
    expectCode(await ddl.service.createTable(change, await ddl.service.parentOf(parentEntry)), CODE.notFound, name);
  });
}

async function planView(ddl: Ddl, name: EntryName, statement: CreateTable, from: TableName) {
  const { minor } = ddl;
  const parentEntry = await ddl.visible(ddl.own(from));
  const [parent, ancestry] = await Promise.all([ddl.table(parentEntry), ancestryOf(ddl, parentEntry)]);
  const base = ancestry[ancestry.length - 1];
  checkParent(parent, base);
  const appendOnly = base.header.flag("APPEND_ONLY_SCHEMA") ?? false;
  const qualifiers = new Qualifiers({ ...parent, appendOnly }, countersOf(base));
  const { schemaName, tableName } = name;
  const { view, columns, referenced } = defineView(
    { ...statement, table: { schemaName, tableName } },
    parent,
    qualifiers,
  );
  checkColumns(columns, { table: view, minor });
  const properties = sortProperties(statement.properties, { target: "view", action: "created", minor, families: [] });
  if (statement.key.length > 0) checkViewKey(parent, minor);
  const tenant = tenantTable(view, name.tenantId || undefined);

  const where = statement.where && view.view?.where;
  const header = newHeader({ ...view, storeNulls: false, strictTtl: true }, minor, {
    ...inherited(base, "DEFAULT_COLUMN_FAMILY", "APPEND_ONLY_SCHEMA", "IS_NAMESPACE_MAPPED"),
    ...inherited(parentEntry, "DISABLE_WAL", "UPDATE_CACHE_FREQUENCY", "VIEW_STATEMENT"),
    ...(where !== undefined && { VIEW_STATEMENT: viewStatement(parent, where) }),
    PK_NAME: statement.keyName,
    VIEW_TYPE: VIEW_TYPES[view.view?.type ?? "updatable"],
    BASE_COLUMN_COUNT: countWithSalt(parent),
    ROW_KEY_ORDER_OPTIMIZABLE: parent.rowKeyOrderOptimizable || undefined,
    ROW_KEY_MATCHER: minor >= 3 ? rowKeyMatcher(tenant.table, tenant.id) : undefined,
    ...propertyCells(properties, minor),
  });
  checkAppendOnly(appendOnly, properties.phoenix.UPDATE_CACHE_FREQUENCY, statement.place);
  const change = new CatalogChange()
    .put(name, header)
    .columns(name, view.columns, parent.columns.length, (i) => ({
      PK_NAME: statement.keyName,
      ARRAY_SIZE: columns[i].definition.arraySize,
    }))
    .counters(base, qualifiers);
  if (qualifiers.changed.size > 0) change.put(base, { TABLE_SEQ_NUM: sequenceOf(base) + 1 });
  // Where the parent is the table, these two are one row, and the second link wins.
  const physical = minor === 1 ? parent.physicalName : fullName(base);
  change
    .put(
      name,
      { LINK_TYPE: LINK.parentView, PARENT_TENANT_ID: parentEntry.tenantId || undefined },
      "",
      fullName(parent),
    )
    .put(name, { LINK_TYPE: LINK.physicalTable, TABLE_SEQ_NUM: sequenceOf(base) }, "", physical);
  return { view, base, parentEntry, change, locked: [...referenced, ...columns.map(({ column }) => column)] };
}

function checkParent(parent: PhoenixTable, base: Entry): void {
  const feature =
    parent.view?.type === "mapped"
      ? "a view over an HBase table"
      : base.header.text("AUTO_PARTITION_SEQ") && "a table with AUTO_PARTITION_SEQ";
  if (!feature) return;
  throw new UnsupportedError(`A view of ${feature} is not supported. Create it through Phoenix's JDBC driver.`, {
    table: fullName(parent),
  });
}

export function checkViewKey(parent: PhoenixTable, minor: number): void {
  checkKeyExtension(parent);
  if (minor === 1 || parent.indexes.length === 0) return;
  throw new AnalysisError(`A view cannot add to the key of ${fullName(parent)}, which has an index.`, {
    table: fullName(parent),
  });
}

/** Those of a view's columns that the HBase table lacks. */
export async function addViewFamilies(ddl: Ddl, view: PhoenixTable): Promise<void> {
  const stored = await ddl.descriptor(view.physicalName);
  const missing = view.columns.flatMap(({ cell }) => (cell && !hasFamily(stored, cell.family) ? cell.family : []));
  const synced = syncedFrom(stored, view.defaultFamily);
  await ddl.alterHBaseTable(stored, { families: new Map(missing.map((family) => [family, synced])) });
}
