// The index that a CREATE INDEX makes.
import { addFields } from "../../common/errors.js";
import { indexColumnName } from "../indexes/layout.js";
import { emptyCellOf } from "../qualifiers.js";
import type { CreateIndex, Place } from "../sql/ddl-tree.js";
import { viewConstants } from "../sql/view.js";
import type { PhoenixColumn, PhoenixTable, PhoenixType } from "../table.js";
import { fixedWidth } from "../types/types.js";
import { onlyEndsKey, Qualifiers } from "./define-columns.js";
import { layoutOf } from "./define-table.js";
import { columnNamed, columnText } from "./define-view.js";
import { localFamily } from "./descriptors.js";

export interface DefinedIndex {
  /** Its `physicalName` is still that of the table. */
  readonly index: PhoenixTable;
  readonly qualifiers: Qualifiers;
  /** The table's columns that the statement names. */
  readonly used: readonly PhoenixColumn[];
}

export interface IndexSettings {
  readonly appendOnly: boolean;
  /** The type of the id by which indexes that share an HBase table are told apart. */
  readonly idType: PhoenixType;
}

export function defineIndex(statement: CreateIndex, table: PhoenixTable, settings: IndexSettings): DefinedIndex {
  const isLocal = statement.type === "local";
  const isShared = isLocal || table.kind === "view";
  const layout = indexLayout(statement, table, isShared);
  const constants = [...viewConstants(table).keys()].map((position) => table.columns[position]);
  const indexed = statement.key.map((name) => columnNamed(table, name));
  const included = statement.include.map((name) => columnNamed(table, name));
  const used = [...indexed, ...included];
  const tableKey = table.primaryKey.map((position) => table.columns[position]);
  const tenant = table.multiTenant ? tableKey.slice(0, 1) : [];
  for (const [i, { name, place }] of [...statement.key, ...statement.include].entries()) {
    if (i < indexed.length && constants.includes(used[i])) {
      throw addFields(place.error(`The view fixes ${name}, so an index cannot be ordered by it`), { column: name });
    }
    if (used.indexOf(used[i]) < i || (i < indexed.length && tenant.includes(used[i]))) {
      throw addFields(place.error(`The index already has the column ${name}`), { column: name });
    }
  }

  const rest = tableKey.filter((column) => ![...tenant, ...indexed, ...constants].includes(column));
  const key: PhoenixColumn[] = [
    ...(isShared ? [{ name: "_INDEX_ID", type: settings.idType, nullable: false, descending: false }] : []),
    ...tenant.map((column) => indexKeyColumn(column, column.name)),
    ...indexed.map((column, i) => ({
      ...indexKeyColumn(column, columnText(table, column, statement.quoted), column.defaultValue !== undefined),
      descending: statement.key[i].descending,
    })),
    ...rest.map((column) => indexKeyColumn(column, `"${column.name}"`)),
  ];
  checkKey(key, statement.place);

  const qualifiers = new Qualifiers({ ...layout, appendOnly: settings.appendOnly });
  const columns = [...key];
  for (const [i, column] of included.entries()) {
    if (column.cell === undefined || constants.includes(column)) continue;
    const family = isLocal ? localFamily(column.cell.family) : column.cell.family;
    const name = indexColumnName(column);
    const qualifier = qualifiers.next({ ...statement.include[i], name, type: column.type }, family, columns.length);
    columns.push({ ...column, name, cell: { family, qualifier } });
  }
  const index: PhoenixTable = {
    ...table,
    ...layout,
    kind: "index",
    tableName: statement.index,
    columns,
    primaryKey: [...key.keys()],
    emptyCell: emptyCellOf(columns, layout.defaultFamily, layout.encodedBytes),
    view: undefined,
    indexes: [],
  };
  return { index, qualifiers, used };
}

function indexLayout({ type, properties, place }: CreateIndex, table: PhoenixTable, isShared: boolean) {
  const given = layoutOf(properties);
  const singleCell = given.singleCell ?? table.singleCell;
  if (table.singleCell && !singleCell) throw place.error("A table of single cells needs them in the index");
  if (singleCell && given.encodedBytes === 0) throw place.error("Single cells need encoded columns in the index");
  const family = isShared ? table.defaultFamily : "0";
  return {
    singleCell,
    encodedBytes: given.encodedBytes ?? (table.encodedBytes || (singleCell ? 2 : 0)),
    saltBuckets: type === "local" ? 0 : (given.saltBuckets ?? table.saltBuckets),
    defaultFamily: type === "local" ? localFamily(family) : family,
  };
}

/**
 * A table's column as a part of an index's key. A null needs a type that varies in length.
 * @param filled a DEFAULT takes the place of a null, as far as Phoenix's types go
 */
export function indexKeyColumn(column: PhoenixColumn, expression: string, filled = false): PhoenixColumn {
  const { type, descending, rowTimestamp } = column;
  const nullable = column.nullable && !filled;
  const varying = type.name === "CHAR" ? "VARCHAR" : type.name === "BINARY" ? "VARBINARY" : "DECIMAL";
  return {
    name: indexColumnName(column),
    type: nullable && fixedWidth(type) !== undefined ? { ...type, name: varying } : type,
    ...{ nullable, descending, rowTimestamp },
    defaultValue: expression,
  };
}

function checkKey(key: readonly PhoenixColumn[], place: Place): void {
  for (const [i, column] of key.entries()) {
    const name = column.name.slice(column.name.indexOf(":") + 1);
    if (onlyEndsKey(column) && i < key.length - 1) {
      const problem = `${name} would be a VARBINARY or an array, with more after it, in the key of the index`;
      throw addFields(place.error(problem), { column: name });
    }
    if (column.descending && column.type.name === "VARBINARY") {
      throw addFields(place.error(`The VARBINARY ${name} cannot be DESC in the index`), { column: name });
    }
  }
}
