// ALTER ... DROP COLUMN. The server drops the indexes that have the column in their keys, and leaves their rows to us.

import { columnsOf } from "../../columnar/predicate.js";
import { asBuffer, utf8 } from "../../common/bytes.js";
import { AnalysisError } from "../../common/errors.js";
import type { Entry } from "../../phoenix/catalog/entries.js";
import { CatalogChange } from "../../phoenix/ddl/catalog-change.js";
import { columnNamed } from "../../phoenix/ddl/define-view.js";
import { hasFamily, newFamily, syncedFrom } from "../../phoenix/ddl/descriptors.js";
import { type Answer, CODE } from "../../phoenix/ddl/metadata-service.js";
import { indexColumnName } from "../../phoenix/indexes/layout.js";
import { emptyCellOf } from "../../phoenix/qualifiers.js";
import type { ColumnName, DropColumns } from "../../phoenix/sql/ddl-tree.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import type { PhoenixColumn, PhoenixIndex, PhoenixTable } from "../../phoenix/table.js";
import { movingEmptyCells } from "./add-columns.js";
import { type Altered, changeDetection, parentOf, readAltered } from "./alter-table.js";
import { emptySharedIndex } from "./build-index.js";
import { type Ddl, expectCode } from "./context.js";
import { descendantsOf, indexesOf } from "./lineage.js";
import { withMutex } from "./mutex.js";
import { workOnRegions } from "./region-work.js";

/** A table, view or index that loses columns. */
interface Loss {
  readonly entry: Entry;
  readonly before: PhoenixTable;
  readonly after: PhoenixTable;
  readonly dropped: readonly PhoenixColumn[];
}

export async function dropColumns(ddl: Ddl, statement: DropColumns): Promise<void> {
  const first = await readAltered(ddl, statement);
  const named = droppedColumns(first, statement);
  if (named.length === 0) return;
  const cleanUp = await withMutex(ddl, first.base, named, async () => {
    const altered = await readAltered(ddl, statement);
    const losses = lossesOf(altered, droppedColumns(altered, statement));
    const shared = await sharedIndexesOf(ddl, altered);
    for (const { before, after } of losses) await ensureEmptyFamily(ddl, before, after);
    let answer: Answer | undefined;
    const moves = losses.map(({ before, after }) => [before, after] as const);
    await movingEmptyCells(ddl, moves, async () => {
      answer = await ddl.service.dropColumn(catalogRows(losses), await parentOf(ddl, altered));
      expectCode(answer, CODE.exists, altered.entry, "The WHERE of one of its views may name the column.");
    });
    return () => deleteData(ddl, losses, shared, answer as Answer);
  });
  await cleanUp();
}

function droppedColumns({ table, base }: Altered, { columns, ifExists }: DropColumns): PhoenixColumn[] {
  const exists = ({ family, name }: ColumnName): boolean =>
    table.columns.some((column) => column.name === name && (family === undefined || column.cell?.family === family));
  const dropped = [
    ...new Set(columns.filter((name) => !ifExists || exists(name)).map((name) => columnNamed(table, name))),
  ];
  const inWhere = columnsOf(viewFilters(table)).map((position) => table.columns[position]);
  for (const column of dropped) {
    const reason =
      (column.cell === undefined && "it is in the key") ||
      (inWhere.includes(column) && "the view's WHERE names it") ||
      (base.header.flag("APPEND_ONLY_SCHEMA") && "the table has an APPEND_ONLY_SCHEMA");
    if (reason) throw new AnalysisError(`${column.name} cannot be dropped: ${reason}.`, { column: column.name });
  }
  return dropped;
}

function lossesOf({ entry, table, indexes }: Altered, dropped: readonly PhoenixColumn[]): Loss[] {
  const loss = (entry: Entry, before: PhoenixTable, dropped: readonly PhoenixColumn[]): Loss => {
    const columns = before.columns.filter((column) => !dropped.includes(column));
    const emptyCell = emptyCellOf(columns, before.defaultFamily, before.encodedBytes);
    return { entry, before, dropped, after: { ...before, columns, emptyCell } };
  };
  const names = dropped.map(indexColumnName);
  const inIndexes = indexes.flatMap(({ entry, index }) => {
    const copies = index.table.columns.filter(({ name }) => names.includes(name));
    return copies.length > 0 && copies.every(({ cell }) => cell) ? loss(entry, index.table, copies) : [];
  });
  return [loss(entry, table, dropped), ...inIndexes];
}

function catalogRows(losses: readonly Loss[]): CatalogChange {
  const change = new CatalogChange();
  for (const { entry, before, after, dropped } of losses) {
    change.alter(entry, after.columns.length, changeDetection(entry));
    for (const { name, cell } of dropped) change.delete(entry, name, cell?.family);
    for (const [position, column] of after.columns.entries()) {
      const hasMoved = before.kind !== "view" && before.columns[position] !== column;
      if (hasMoved) change.put(entry, { ORDINAL_POSITION: position + 1 }, column.name, column.cell?.family);
    }
  }
  return change;
}

/** Those that the server may drop with the column. */
async function sharedIndexesOf(ddl: Ddl, { entry, table }: Altered): Promise<PhoenixIndex[]> {
  const indexes = [...table.indexes];
  for (const view of await descendantsOf(ddl, entry)) {
    if ((await indexesOf(ddl, view)).length > 0) indexes.push(...(await ddl.table(view)).indexes);
  }
  return indexes.filter(({ viewIndexId }) => viewIndexId !== undefined);
}

async function ensureEmptyFamily(ddl: Ddl, before: PhoenixTable, { emptyCell: { family } }: PhoenixTable) {
  if (before.kind === "view" || family === before.emptyCell.family) return;
  const stored = await ddl.descriptor(before.physicalName);
  if (hasFamily(stored, family)) return;
  const { attributes } = newFamily(family, syncedFrom(stored, before.emptyCell.family));
  await ddl.alterHBaseTable(stored, { families: new Map([[family, attributes]]) });
}

async function deleteData(ddl: Ddl, losses: readonly Loss[], shared: readonly PhoenixIndex[], answer: Answer) {
  for (const name of answer.droppedTables) await ddl.master.deleteTable(asBuffer(name).toString());
  for (const { id } of answer.droppedSharedIndexes) {
    const index = shared.find(({ viewIndexId }) => viewIndexId === BigInt(id.toString()));
    if (index !== undefined) await emptySharedIndex(ddl, index);
  }
  // A view's parent may still have the column, and a single cell holds others.
  if (losses[0].before.kind === "view") return;
  for (const { before, dropped } of losses.filter(({ before }) => !before.singleCell)) {
    for (const { family, qualifier } of dropped.flatMap(({ cell }) => cell ?? [])) {
      const attributes = { _DeleteCF: utf8(family), _DeleteCQ: qualifier };
      await workOnRegions(ddl, { table: before.physicalName, families: [family], attributes });
    }
  }
}
