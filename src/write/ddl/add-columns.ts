// ALTER ... ADD. HBase is made ready first, so a statement that fails can run again.
import { AnalysisError, addFields } from "../../common/errors.js";
import { CatalogChange, countersOf, sequenceOf } from "../../phoenix/ddl/catalog-change.js";
import { checkColumns, checkKeyExtension, lastKeyColumn } from "../../phoenix/ddl/checks.js";
import { defineColumns, onlyEndsKey, Qualifiers } from "../../phoenix/ddl/define-columns.js";
import { indexKeyColumn } from "../../phoenix/ddl/define-index.js";
import { syncedFrom } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { FAMILY_PROPERTIES, sortProperties } from "../../phoenix/ddl/properties.js";
import { emptyCellOf } from "../../phoenix/qualifiers.js";
import type { AddColumns, ColumnDefinition } from "../../phoenix/sql/ddl-tree.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../../phoenix/table.js";

import { type Altered, alterHBaseTables, changeDetection, parentOf, readAltered, targetOf } from "./alter-table.js";
import { type Ddl, expectCode } from "./context.js";
import { addViewFamilies } from "./create-view.js";
import { withMutex } from "./mutex.js";
import { writeEmptyCells } from "./region-work.js";

export async function addColumns(ddl: Ddl, statement: AddColumns): Promise<void> {
  const first = await planAddition(ddl, statement);
  if (first.added.length === 0) return;
  await withMutex(ddl, first.altered.base, first.added, async () => {
    const { altered, added, grown, families, properties, change } = await planAddition(ddl, statement);
    const { entry, table } = altered;
    if (added.length === 0) return;
    if (table.kind === "view") await addViewFamilies(ddl, grown);
    else {
      const synced = syncedFrom(await ddl.descriptor(table.physicalName), table.emptyCell.family);
      await alterHBaseTables(ddl, table, families, properties, { DATA_BLOCK_ENCODING: "FAST_DIFF", ...synced });
    }
    await movingEmptyCells(ddl, [[table, grown]], async () => {
      const answer = await ddl.service.addColumn(change, await parentOf(ddl, altered), true);
      expectCode(answer, CODE.exists, entry, "A view of it may have a column of that name, or a longer key.");
    });
  });
}

/**
 * The empty cell lies in the first family that has a column, so a change of columns can move it. Rows get the new one
 * before the catalog changes, and again after it for those that were written meanwhile.
 */
export async function movingEmptyCells(
  ddl: Ddl,
  tables: readonly (readonly [before: PhoenixTable, after: PhoenixTable])[],
  commit: () => Promise<void>,
): Promise<void> {
  const moved = tables.filter(([a, b]) => a.kind !== "view" && a.emptyCell.family !== b.emptyCell.family);
  const write = async (): Promise<void> => {
    for (const [before, after] of moved) await writeEmptyCells(ddl, after, [before.emptyCell.family]);
  };
  await write();
  await commit();
  await write();
}

async function planAddition(ddl: Ddl, statement: AddColumns) {
  const altered = await readAltered(ddl, statement);
  const { entry, table, base } = altered;
  const definitions = statement.columns.filter((definition) => isNew(table, definition, statement.ifNotExists));
  const appendOnly = base.header.flag("APPEND_ONLY_SCHEMA") ?? false;
  const qualifiers = new Qualifiers({ ...table, appendOnly }, countersOf(base));
  const key = definitions.flatMap((definition) => definition.key ?? []);
  const defined = defineColumns({ columns: definitions, key, added: true }, qualifiers, table.columns);
  checkColumns(defined, { table, minor: ddl.minor, added: true });
  const added = defined.map(({ column }) => column);
  const addedKey = added.filter(({ cell }) => cell === undefined);
  if (addedKey.length > 0) await checkLongerKey(ddl, altered, addedKey);
  const families = [...new Set(added.flatMap(({ cell }) => cell?.family ?? []))];
  const columns = [...table.columns, ...added];
  const grown = { ...table, columns, emptyCell: emptyCellOf(columns, table.defaultFamily, table.encodedBytes) };

  const change = new CatalogChange()
    .alter(entry, columns.length)
    .columns(entry, columns, table.columns.length, (i) => ({
      PK_NAME: added[i].cell === undefined ? entry.header.text("PK_NAME") : undefined,
      ARRAY_SIZE: definitions[i].arraySize,
    }));
  for (const { entry: indexEntry, index } of addedKey.length > 0 ? altered.indexes : []) {
    const all = [...index.table.columns, ...addedKey.map((column) => indexKeyColumn(column, column.name))];
    change
      .alter(indexEntry, all.length, changeDetection(indexEntry))
      .columns(indexEntry, all, index.table.columns.length, () => ({ DATA_TABLE_NAME: table.tableName }));
  }
  change.counters(base, qualifiers);
  if (base !== entry && qualifiers.changed.size > 0) change.put(base, { TABLE_SEQ_NUM: sequenceOf(base) + 1 });
  const properties = familyProperties(ddl, statement, table, added.length > 0 ? families : undefined);
  return { altered, added, grown, families, properties, change };
}

function isNew(table: PhoenixTable, { family, name, place }: ColumnDefinition, ifNotExists: boolean): boolean {
  const namesakes = table.columns.filter((column) => column.name === name);
  const inFamily = ({ cell }: PhoenixColumn) =>
    (cell?.family ?? table.defaultFamily) === (family ?? table.defaultFamily);
  // To IF NOT EXISTS, a bare name is that of a column in any family.
  if (ifNotExists) return !namesakes.some((column) => family === undefined || inFamily(column));
  if (!namesakes.some(inFamily)) return true;
  throw addFields(place.error(`${fullName(table)} already has the column ${name}`), { column: name });
}

/** `families` is undefined if every column is there already. */
function familyProperties(ddl: Ddl, { properties }: AddColumns, table: PhoenixTable, families: string[] | undefined) {
  const other = properties.find(({ name }) => name === "TTL" || !Object.hasOwn(FAMILY_PROPERTIES, name));
  if (other) throw other.place.error(`ADD takes only the properties of a family. Use ALTER ... SET for ${other.name}`);
  if (families?.length === 0 && properties.length > 0)
    throw properties[0].place.error("A key column has no properties");
  const use = { target: targetOf(table), action: "altered", minor: ddl.minor, families: families ?? [] } as const;
  return sortProperties(families ? properties : [], use);
}

async function checkLongerKey(ddl: Ddl, { table, parent }: Altered, added: readonly PhoenixColumn[]): Promise<void> {
  if (parent !== undefined) checkKeyExtension(await ddl.table(parent));
  const before = [lastKeyColumn(table), ...added.slice(0, -1)];
  const blocking = before.find(onlyEndsKey);
  const inIndex = table.indexes.find((index) => onlyEndsKey(lastKeyColumn(index.table)));
  if (blocking === undefined && inIndex === undefined) return;
  throw new AnalysisError(
    blocking
      ? `Nothing can follow ${blocking.name} in the key, since it is a VARBINARY or an array.`
      : `Nothing can follow the VARBINARY or array that ends the key of the index ${inIndex?.table.tableName}.`,
    { column: blocking?.name },
  );
}
