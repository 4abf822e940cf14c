// CREATE TABLE, and CREATE VIEW over an HBase table. The catalog comes last, so a statement that fails can run again.
import type { TableDescriptor } from "../../cells/cells.js";
import { AnalysisError, addFields } from "../../common/errors.js";
import { SCHEMA_SETTINGS } from "../../common/settings/ddl.js";
import { setting } from "../../common/settings/read.js";
import { isException } from "../../hbase/exceptions.js";
import type { EntryName } from "../../phoenix/catalog/entries.js";
import { CatalogChange, type Cells, newHeader, propertyCells } from "../../phoenix/ddl/catalog-change.js";
import { checkColumns, checkFamilyName, checkQualifiers, checkTenantKey } from "../../phoenix/ddl/checks.js";
import { familiesOf } from "../../phoenix/ddl/define-columns.js";
import { type DefinedTable, defineTable } from "../../phoenix/ddl/define-table.js";
import {
  coprocessorsFor,
  familyAttributes,
  hasFamily,
  isLocalFamily,
  isViewIndexTable,
  newFamily,
  syncedFrom,
  viewIndexDescriptor,
  viewIndexTableName,
  withoutNulls,
} from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { type Properties, sortProperties } from "../../phoenix/ddl/properties.js";
import { saltSplits, splitKeys } from "../../phoenix/ddl/splits.js";
import type { CreateTable, Place } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { type Ddl, expectCode } from "./context.js";
import { withMutex } from "./mutex.js";
import { writeEmptyCells } from "./region-work.js";

const MAPPED_VIEW = 1;

export async function createTable(ddl: Ddl, statement: CreateTable): Promise<void> {
  const name = ddl.own(statement.table);
  const { schemaName, tableName } = name;
  if (name.tenantId !== "") {
    throw new AnalysisError("A tenant can create only views of tables, and their indexes. Leave out tenantId.");
  }
  const defined = defineTable({ ...statement, table: { schemaName, tableName } }, ddl.options.conf, ddl.minor);
  const table = { ...defined.table, physicalName: ddl.physicalName(name) };
  const properties = check(ddl, statement, defined);
  const splits = splitKeys(table, statement.splits);
  const change = catalogRows(ddl, name, statement, defined, properties);

  if (await ddl.isTaken(name, statement)) return;
  await withMutex(ddl, name, [], async () => {
    if (await ddl.isTaken(name, statement)) return;
    if (statement.view) await mapHBaseTable(ddl, table);
    else await prepareHBaseTable(ddl, statement, table, properties, splits);
    expectCode(await ddl.service.createTable(change), CODE.notFound, name);
  });
}

function check(ddl: Ddl, statement: CreateTable, { table, columns, qualifiers }: DefinedTable): Properties {
  const { minor } = ddl;
  const families = table.columns.flatMap(({ cell }) => cell?.family ?? []);
  const target = statement.view ? "mapped view" : "table";
  const properties = sortProperties(statement.properties, { target, action: "created", minor, families });
  checkFamilyName(table.defaultFamily, statement.place);
  checkColumns(columns, { table, minor });
  checkQualifiers(statement, columns, qualifiers);
  if (table.multiTenant) checkTenantKey(table);
  if (statement.immutable && "IMMUTABLE_ROWS" in properties.phoenix) {
    throw statement.place.error("IMMUTABLE_ROWS cannot be given for the IMMUTABLE TABLE");
  }
  return properties;
}

function catalogRows(ddl: Ddl, name: EntryName, statement: CreateTable, defined: DefinedTable, properties: Properties) {
  const { table, columns, qualifiers } = defined;
  const header: Cells = {
    PK_NAME: statement.keyName,
    DEFAULT_COLUMN_FAMILY: properties.phoenix.DEFAULT_COLUMN_FAMILY,
    UPDATE_CACHE_FREQUENCY: setting(SCHEMA_SETTINGS, ddl.options.conf, "phoenix.default.update.cache.frequency"),
    IS_NAMESPACE_MAPPED: ddl.server.mapsNamespaces,
    ...(statement.view && { VIEW_TYPE: MAPPED_VIEW, BASE_COLUMN_COUNT: columns.length }),
    ...propertyCells(properties, ddl.minor),
  };
  checkAppendOnly(header.APPEND_ONLY_SCHEMA === true, header.UPDATE_CACHE_FREQUENCY, statement.place);
  return new CatalogChange()
    .put(name, newHeader(table, ddl.minor, header))
    .columns(name, table.columns, 0, (i) => ({
      PK_NAME: statement.keyName,
      ARRAY_SIZE: columns[i].definition.arraySize,
    }))
    .counters(name, qualifiers);
}

export function checkAppendOnly(appendOnly: boolean, cacheFrequency: unknown, place: Place): void {
  if (appendOnly && Number(cacheFrequency) === 0) {
    throw place.error("APPEND_ONLY_SCHEMA needs an UPDATE_CACHE_FREQUENCY above 0, for the table");
  }
}

async function mapHBaseTable(ddl: Ddl, view: PhoenixTable): Promise<void> {
  const stored = await ddl.descriptor(view.physicalName);
  const missing = familiesOf(view.columns, view.defaultFamily).find((family) => !hasFamily(stored, family));
  if (missing !== undefined) {
    const families = stored.families.map(({ name }) => `"${name}"`).join(", ");
    throw new AnalysisError(`The HBase table ${stored.name} has no family "${missing}", only ${families}.`);
  }
  await ddl.alterHBaseTable(stored, { attributes: coprocessorsFor("mapped view", ddl.minor, stored.attributes) });
}

async function prepareHBaseTable(
  ddl: Ddl,
  statement: CreateTable,
  table: PhoenixTable,
  properties: Properties,
  splits: readonly Uint8Array[],
): Promise<void> {
  const name = table.physicalName;
  if (ddl.server.mapsNamespaces && table.schemaName !== "" && !(await ddl.service.hasSchema(table.schemaName))) {
    throw new AnalysisError(`The schema ${table.schemaName} does not exist. Run CREATE SCHEMA first.`);
  }
  const families = familiesOf(table.columns, table.defaultFamily);
  const descriptor = {
    name,
    attributes: { ...newTableAttributes(ddl, table, properties), ...coprocessorsFor("table", ddl.minor) },
    families: families.map((family) => newFamily(family, familyAttributes(properties, family))),
  };
  if (!(await createHBaseTable(ddl, descriptor, splits))) {
    await adopt(ddl, descriptor, properties);
    if (!statement.noVerify) await writeEmptyCells(ddl, table, families);
  }
  if (table.multiTenant) await ensureViewIndexTable(ddl, table, [], table.saltBuckets > 0 ? splits : []);
}

export function newTableAttributes(ddl: Ddl, table: PhoenixTable, properties: Properties): Record<string, string> {
  const attributes = withoutNulls(properties.table);
  if (ddl.minor !== 1 || table.saltBuckets === 0) return attributes;
  checkNormalizer(ddl, table, properties);
  return { ...attributes, NORMALIZATION_ENABLED: "false" };
}

/** Phoenix 5.1 misreads a region that holds two salt buckets. */
export function checkNormalizer(ddl: Ddl, table: PhoenixTable, properties: Properties): void {
  if (ddl.minor > 1 || table.saltBuckets === 0 || !/^true$/i.test(properties.table.NORMALIZATION_ENABLED ?? "")) return;
  throw addFields(new AnalysisError("Phoenix 5.1 allows no NORMALIZATION_ENABLED on a salted table."), {
    option: "NORMALIZATION_ENABLED",
  });
}

/** False if there is one of that name already. */
export async function createHBaseTable(ddl: Ddl, descriptor: TableDescriptor, splits: readonly Uint8Array[]) {
  if ((await ddl.client.descriptor(descriptor.name)) !== undefined) return false;
  try {
    await ddl.master.createTable(descriptor, splits);
    return true;
  } catch (error) {
    if (isException(error, "TableExistsException")) return false;
    throw error;
  }
}

/** As in Phoenix, an HBase table of the name becomes the new table's, with its rows and its regions. */
async function adopt(ddl: Ddl, wanted: TableDescriptor, properties: Properties): Promise<void> {
  const stored = await ddl.descriptor(wanted.name);
  if (isViewIndexTable(stored)) throw new AnalysisError(`The HBase table ${stored.name} holds the indexes of views.`);
  await ddl.alterHBaseTable(stored, {
    attributes: { ...properties.table, ...coprocessorsFor("table", ddl.minor, stored.attributes) },
    families: new Map(
      wanted.families.map(({ name, attributes }) => [
        name,
        hasFamily(stored, name) ? familyAttributes(properties, name) : attributes,
      ]),
    ),
  });
}

/** The HBase table for the indexes of `table`'s views, with these families among others. */
export async function ensureViewIndexTable(
  ddl: Ddl,
  table: PhoenixTable,
  needed: readonly string[],
  splits: readonly Uint8Array[] = saltSplits(table.saltBuckets),
): Promise<void> {
  const parent = await ddl.descriptor(table.physicalName);
  const own = familiesOf(table.columns, table.defaultFamily).filter((family) => !isLocalFamily(family));
  const wanted = viewIndexDescriptor(parent, [...new Set([...own, table.defaultFamily, ...needed])], ddl.minor);
  if (await createHBaseTable(ddl, wanted, splits)) return;
  const stored = await ddl.descriptor(viewIndexTableName(parent.name));
  if (!isViewIndexTable(stored)) {
    throw new AnalysisError(`The HBase table ${wanted.name} is in the way of the indexes of views.`, {
      table: fullName(table),
    });
  }
  const synced = syncedFrom(parent, table.defaultFamily);
  const missing = wanted.families.filter(({ name }) => !hasFamily(stored, name));
  await ddl.alterHBaseTable(stored, {
    families: new Map(missing.map(({ name, attributes }) => [name, { ...attributes, ...synced }])),
  });
}
