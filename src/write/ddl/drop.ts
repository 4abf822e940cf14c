// DROP TABLE and DROP VIEW. The catalog's entry goes last, so a statement that fails can run again.

import { saltByte } from "../../cells/split-key.js";
import { concatBytes, utf8 } from "../../common/bytes.js";
import { AnalysisError } from "../../common/errors.js";
import type { Entry } from "../../phoenix/catalog/entries.js";
import { physicalNameOf } from "../../phoenix/catalog/header.js";
import { CATALOG_FAMILY, CatalogChange, catalogKey } from "../../phoenix/ddl/catalog-change.js";
import { isLocalFamily, isViewIndexTable, viewIndexTableName } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import type { DropTable } from "../../phoenix/sql/ddl-tree.js";
import { fullName } from "../../phoenix/table.js";
import { emptySharedIndex, indexNamed, setIndexState } from "./build-index.js";
import { type Ddl, expectCode } from "./context.js";
import { descendantsOf, indexesOf } from "./lineage.js";
import { withMutex } from "./mutex.js";

export async function dropTable(ddl: Ddl, statement: DropTable): Promise<void> {
  const name = ddl.own(statement.table);
  if (statement.ifExists && (await ddl.entry(name)) === undefined) return;
  const entry = await ddl.subject(name, statement.view ? "v" : "u");
  if (statement.view) {
    for (const view of [...(await viewsToDrop(ddl, entry, statement)), entry]) await dropView(ddl, view);
    return;
  }
  await withMutex(ddl, entry, [], async () => {
    const views = await viewsToDrop(ddl, entry, statement);
    await checkPermission(ddl, entry);
    for (const view of views) await dropEntry(ddl, view);
    await deleteHBaseTables(ddl, entry);
    await dropEntry(ddl, entry);
  });
}

/** Each before its parent. */
async function viewsToDrop(ddl: Ddl, entry: Entry, { cascade }: DropTable): Promise<Entry[]> {
  const views = await descendantsOf(ddl, entry);
  if (cascade || views.length === 0) return views.reverse();
  throw new AnalysisError(`${fullName(entry)} has the view ${fullName(views[0])}. Add CASCADE to drop its views too.`);
}

/** The rows are deleted before the entry, so first make a change that says whether we may change the entry at all. */
async function checkPermission(ddl: Ddl, entry: Entry): Promise<void> {
  const change = new CatalogChange().alter(entry, entry.header.number("COLUMN_COUNT") ?? 0);
  expectCode(await ddl.service.addColumn(change, undefined, false), CODE.exists, entry);
}

async function dropEntry(ddl: Ddl, entry: Entry): Promise<void> {
  const answer = await ddl.service.dropTable(new CatalogChange().delete(entry), entry.header.text("TABLE_TYPE") ?? "");
  if (answer.code !== CODE.notFound) expectCode(answer, CODE.exists, entry, "It has a view.");
}

/** Its rows stay in the table, but not those of its indexes. */
async function dropView(ddl: Ddl, view: Entry): Promise<void> {
  for (const entry of await indexesOf(ddl, view)) {
    const index = indexNamed(await ddl.table(view), entry);
    await setIndexState(ddl, entry, "DISABLE");
    if (index.viewIndexId === undefined) await ddl.master.deleteTable(index.table.physicalName);
    else await emptySharedIndex(ddl, index);
  }
  await dropEntry(ddl, view);
}

async function deleteHBaseTables(ddl: Ddl, entry: Entry): Promise<void> {
  const name = physicalNameOf(entry);
  const hadLocalIndex = (await ddl.client.descriptor(name))?.families.some((family) => isLocalFamily(family.name));
  // The table goes first: whoever may not delete it must not have lost its indexes by trying.
  await ddl.master.deleteTable(name);
  const global = (await indexesOf(ddl, entry)).filter(({ header }) => !header.cells.has("VIEW_INDEX_ID"));
  await Promise.all(global.map((index) => ddl.master.deleteTable(physicalNameOf(index))));
  if (hadLocalIndex) await deleteIdSequence(ddl, entry);
  await dropViewIndexTable(ddl, entry, name);
}

export async function dropViewIndexTable(ddl: Ddl, entry: Entry, physicalName: string): Promise<void> {
  const name = viewIndexTableName(physicalName);
  if (!isViewIndexTable(await ddl.client.descriptor(name))) return;
  await deleteIdSequence(ddl, entry);
  await ddl.master.deleteTable(name);
}

/** That from which the server draws the ids of a table's local indexes and of its views' indexes. */
async function deleteIdSequence(ddl: Ddl, { schemaName, tableName }: Entry): Promise<void> {
  const sequences = await ddl.entry({ tenantId: "", schemaName: "SYSTEM", tableName: "SEQUENCE" });
  const buckets = sequences?.header.number("SALT_BUCKETS");
  const key = utf8(catalogKey({ tenantId: "", schemaName, tableName: `${tableName}_ID_` }));
  const row = buckets ? concatBytes([saltByte(key, 0, key.length, buckets)], key) : key;
  const calls = ddl.client.rowCalls(ddl.system.name("SEQUENCE"), ddl.signal);
  await calls.mutate({ kind: "delete", row, family: CATALOG_FAMILY, cells: [] });
}
