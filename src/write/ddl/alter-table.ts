// What the kinds of ALTER TABLE and ALTER VIEW share, and SET.
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import type { Entry } from "../../phoenix/catalog/entries.js";
import { CatalogChange, type Cells, propertyCells } from "../../phoenix/ddl/catalog-change.js";
import { checkTenantKey } from "../../phoenix/ddl/checks.js";
import { familiesOf } from "../../phoenix/ddl/define-columns.js";
import { layoutOf } from "../../phoenix/ddl/define-table.js";
import { familyAttributes, syncedOf, viewIndexTableName } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { type Attributes, MAX_LOOKBACK, type Properties, sortProperties } from "../../phoenix/ddl/properties.js";
import { transactionalTable } from "../../phoenix/refusals.js";
import type { Alter, SetProperties } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixIndex, type PhoenixTable } from "../../phoenix/table.js";
import { type Ddl, expectCode } from "./context.js";
import { checkNormalizer, ensureViewIndexTable } from "./create-table.js";
import { dropViewIndexTable } from "./drop.js";
import { ancestryOf, descendantsOf, indexesOf } from "./lineage.js";
import { withMutex } from "./mutex.js";

export interface Altered {
  readonly entry: Entry;
  readonly table: PhoenixTable;
  /** Of a view. */
  readonly parent?: Entry;
  /** The table that has the HBase table and the counters. */
  readonly base: Entry;
  /** Those that were created on it, and not on an ancestor. */
  readonly indexes: readonly { readonly entry: Entry; readonly index: PhoenixIndex }[];
}

export async function readAltered(ddl: Ddl, statement: Alter): Promise<Altered> {
  const entry = await ddl.subject(ddl.own(statement.table), statement.view ? "v" : "u");
  const [table, ancestry, own] = await Promise.all([ddl.table(entry), ancestryOf(ddl, entry), indexesOf(ddl, entry)]);
  const indexes = own.flatMap((entry) => {
    const index = table.indexes.find((index) => fullName(index.table) === fullName(entry));
    return index === undefined ? [] : { entry, index };
  });
  return { entry, table, parent: ancestry.at(1), base: ancestry[ancestry.length - 1], indexes };
}

export async function parentOf(ddl: Ddl, { parent }: Altered): Promise<Uint8Array | undefined> {
  return parent && ddl.service.parentOf(parent, { withAncestors: true });
}

export function targetOf({ view }: PhoenixTable) {
  return view === undefined ? "table" : view.type === "mapped" ? "mapped view" : "view";
}

export async function setProperties(ddl: Ddl, statement: SetProperties): Promise<void> {
  const { base } = await readAltered(ddl, statement);
  await withMutex(ddl, base, [], async () => {
    const altered = await readAltered(ddl, statement);
    const { entry, table } = altered;
    const families = familiesOf(table.columns, table.defaultFamily);
    const use = { target: targetOf(table), action: "altered", minor: ddl.minor, families } as const;
    const properties = sortProperties(statement.properties, use);
    const cells = changedCells(entry, propertyCells(properties, ddl.minor));
    await checkChange(ddl, statement, altered, cells);
    checkNormalizer(ddl, table, properties);

    if (table.kind === "table") await alterHBaseTables(ddl, table, families, properties);
    if (cells.MULTI_TENANT === true) await ensureViewIndexTable(ddl, table, []);
    if (cells.MULTI_TENANT === false) await dropViewIndexTable(ddl, entry, table.physicalName);
    if (Object.keys(cells).length === 0) return;
    const change = new CatalogChange().alter(entry, table.columns.length, cells);
    const { UPDATE_CACHE_FREQUENCY } = cells;
    for (const { entry, index } of UPDATE_CACHE_FREQUENCY === undefined ? [] : altered.indexes) {
      change.alter(entry, index.table.columns.length, { UPDATE_CACHE_FREQUENCY, ...changeDetection(entry) });
    }
    expectCode(await ddl.service.addColumn(change, await parentOf(ddl, altered), false), CODE.exists, entry);
    // Reopening the regions flushes what was written with no log.
    if (cells.DISABLE_WAL === false) await ddl.master.alterTable(table.physicalName, {});
  });
}

/** The driver writes false whenever it renumbers a header, which would turn change detection off where it is on. */
export function changeDetection({ header }: Entry): Cells {
  return { CHANGE_DETECTION_ENABLED: header.flag("CHANGE_DETECTION_ENABLED") ?? false };
}

/** These count as changed whatever they were. */
const ALWAYS_WRITTEN = ["GUIDE_POSTS_WIDTH", "TTL"];

function changedCells({ header }: Entry, cells: Cells): Cells {
  const isSame = (name: string, value: Cells[string]): boolean => {
    if (typeof value === "boolean") {
      return value === (header.flag(name) ?? (name === "USE_STATS_FOR_PARALLELIZATION" ? undefined : false));
    }
    return typeof value === "bigint" ? Number(value) === header.number(name, "BIGINT") : value === header.text(name);
  };
  return Object.fromEntries(
    Object.entries(cells).filter(([name, value]) => ALWAYS_WRITTEN.includes(name) || !isSame(name, value)),
  );
}

async function checkChange(ddl: Ddl, { properties }: SetProperties, { entry, table }: Altered, cells: Cells) {
  const name = fullName(table);
  if (properties.some(({ name, value }) => name === "TRANSACTIONAL" && value.text === "TRUE")) {
    throw transactionalTable(name);
  }
  const { encodedBytes = table.encodedBytes, singleCell = table.singleCell } = layoutOf(properties);
  if (encodedBytes !== table.encodedBytes || singleCell !== table.singleCell) {
    throw new UnsupportedError(
      `Changing how the columns of ${name} are stored is not supported. Create a new table, and save the rows to it.`,
    );
  }
  if (cells.IMMUTABLE_ROWS !== undefined && table.singleCell) {
    throw new AnalysisError(`IMMUTABLE_ROWS cannot be changed on ${name}, whose columns share single cells.`);
  }
  if (cells.IMMUTABLE_ROWS === false && table.indexes.length > 0 && !ddl.server.hasIndexWalCodec) {
    throw new AnalysisError(
      `${name} has an index, which could be lost if it were mutable: the servers lack IndexedWALEditCodec.`,
    );
  }
  if (cells.MULTI_TENANT === true) checkTenantKey(table);
  if (cells.MULTI_TENANT === undefined) return;
  // The key of an index begins with the tenant's id only if its table was multi-tenant when it was made.
  if (table.indexes.length > 0 || (await descendantsOf(ddl, entry)).length > 0) {
    throw new AnalysisError(`MULTI_TENANT cannot be changed while ${name} has an index or a view.`);
  }
}

/** Sets attributes on `families`, and those that are kept in step on every family of the table and of its indexes. */
export async function alterHBaseTables(
  ddl: Ddl,
  table: PhoenixTable,
  families: readonly string[],
  properties: Properties,
  ofNewFamily: Attributes = {},
): Promise<void> {
  const synced = syncedOf(properties.allFamilies);
  const stored = await ddl.descriptor(table.physicalName);
  const changes = new Map(stored.families.map(({ name }) => [name, synced]));
  for (const family of families) {
    changes.set(family, { ...(!changes.has(family) && ofNewFamily), ...familyAttributes(properties, family) });
  }
  await ddl.alterHBaseTable(stored, { attributes: properties.table, families: changes });

  const hasLookback = ddl.minor >= 3 && MAX_LOOKBACK in properties.table;
  if (Object.keys(synced).length === 0 && !hasLookback) return;
  const attributes: Attributes = hasLookback ? { [MAX_LOOKBACK]: properties.table[MAX_LOOKBACK] } : {};
  const global = table.indexes.filter(({ type }) => type !== "local").map((index) => index.table.physicalName);
  for (const name of [...global, viewIndexTableName(table.physicalName)]) {
    const index = await ddl.client.descriptor(name);
    if (index === undefined) continue;
    await ddl.alterHBaseTable(index, {
      attributes,
      families: new Map(index.families.map(({ name }) => [name, synced])),
    });
  }
}
