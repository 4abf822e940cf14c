import { AnalysisError } from "../../common/errors.js";
import type { Entry, EntryName } from "../../phoenix/catalog/entries.js";
import { CatalogChange, type Cells } from "../../phoenix/ddl/catalog-change.js";
import { familiesOf } from "../../phoenix/ddl/define-columns.js";
import { familyAttributes } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { sortProperties } from "../../phoenix/ddl/properties.js";
import type { AlterIndex, DropIndex } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixIndex } from "../../phoenix/table.js";
import { buildIndex, checkBuildable, emptySharedIndex, indexNamed, STATES, setIndexState } from "./build-index.js";
import { type Ddl, expectCode } from "./context.js";
import { linkIndex } from "./create-index.js";

/** The index of a statement, and its table or view. Undefined if IF EXISTS allows that there is none. */
async function findIndex(ddl: Ddl, statement: AlterIndex | DropIndex) {
  const parentName = ddl.own(statement.table);
  const name = { ...parentName, tableName: statement.index };
  const entry = await ddl.entry(name);
  if (entry === undefined && statement.ifExists) return undefined;
  const parent = await ddl.subject(parentName, "uv");
  if (entry?.header.text("TABLE_TYPE") !== "i" || entry.header.text("DATA_TABLE_NAME") !== parent.tableName) {
    throw new AnalysisError(`${fullName(parent)} has no index ${statement.index}.`, { table: fullName(name) });
  }
  const table = await ddl.table(parent);
  return { entry, parent, table, index: indexNamed(table, name) };
}

/** Resolves to the number of rows that were indexed. */
export async function alterIndex(ddl: Ddl, statement: AlterIndex): Promise<number> {
  const found = await findIndex(ddl, statement);
  if (found === undefined) return 0;
  const { entry, parent, table, index } = found;
  const isShared = index.viewIndexId !== undefined;
  const families = familiesOf(index.table.columns, index.table.defaultFamily);
  const target = isShared ? "shared index" : "index";
  const properties = sortProperties(statement.properties, { target, action: "altered", minor: ddl.minor, families });
  if (statement.state === "REBUILD") checkBuildable(table, index);
  else await setIndexState(ddl, entry, statement.state);
  if (statement.properties.length > 0) {
    await ddl.alterHBaseTable(await ddl.descriptor(index.table.physicalName), {
      attributes: properties.table,
      families: new Map(families.map((family) => [family, familyAttributes(properties, family)])),
    });
  }
  if (statement.state !== "REBUILD") return 0;

  await setIndexState(ddl, entry, "DISABLE");
  if (isShared) await renumber(ddl, entry, parent, index);
  else {
    await ddl.master.truncateTable(index.table.physicalName);
    await setIndexState(ddl, entry, "BUILDING");
  }
  return buildIndex(ddl, parent, entry);
}

/**
 * Empties a shared index, and enters it anew with another id. Its rows are built with the timestamps of the table's,
 * so under the old id the deletes would hide them.
 */
async function renumber(ddl: Ddl, entry: Entry, parent: Entry, index: PhoenixIndex): Promise<void> {
  await emptySharedIndex(ddl, index);
  const cellsOf = ({ cells }: Entry["header"]): Cells =>
    Object.fromEntries([...cells].map(([name, { value }]) => [name, value]));
  const fresh = { INDEX_STATE: STATES.BUILDING, VIEW_INDEX_ID: undefined, LAST_DDL_TIMESTAMP: undefined };
  const change = new CatalogChange().put(entry, { ...cellsOf(entry.header), ...fresh, TABLE_SEQ_NUM: 0 });
  for (const row of entry.rows) change.put(entry, cellsOf(row), row.column, row.family);
  linkIndex(change, parent, entry);
  const parentTable = await ddl.service.parentOf(parent);
  // An abort between the two would leave no index.
  const { service } = ddl.unabortable();
  expectCode(await service.dropTable(removal(entry, parent), "i"), CODE.exists, entry);
  expectCode(await service.createTable(change, parentTable, true), CODE.notFound, entry);
}

function removal(index: EntryName, parent: EntryName): CatalogChange {
  return new CatalogChange().delete(index).delete(parent, "", index.tableName);
}

/** Once it is disabled, nothing reads or writes it. The catalog comes last, so a statement that fails can run again. */
export async function dropIndex(ddl: Ddl, statement: DropIndex): Promise<void> {
  const found = await findIndex(ddl, statement);
  if (found === undefined) return;
  const { entry, parent, index } = found;
  await setIndexState(ddl, entry, "DISABLE");
  if (index.viewIndexId === undefined) await ddl.master.deleteTable(index.table.physicalName);
  else await emptySharedIndex(ddl, index);
  expectCode(await ddl.service.dropTable(removal(entry, parent), "i"), CODE.exists, entry);
}
