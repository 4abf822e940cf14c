// The attribute `IdxProtoMD`, which tells a region server how to make index rows from data rows, and the reverse.
import { ByteWriter } from "../../common/byte-writer.js";
import { utf8 } from "../../common/bytes.js";
import { writeVint } from "../../common/vint.js";
import { message } from "../../hbase/protobuf.js";
import { serializeExpressions } from "../pushdown/expressions.js";
import type { DateSettings } from "../sql/connection-dates.js";
import { viewConstants } from "../sql/view.js";
import { fullName, type PhoenixColumn, type PhoenixIndex, type PhoenixTable } from "../table.js";
import { encodeValue } from "../types/encode.js";
import { sqlTypeNumber, typeOrdinal } from "../types/types.js";
import { storedIndexKey, storedIndexWhere } from "./expressions.js";
import { dataColumn, indexKeyColumns } from "./layout.js";
import {
  storageScheme,
  storedCell,
  writeBitSet,
  writeColumnExpression,
  writeRowKeySchema,
  writeSized,
} from "./writables.js";

const ColumnReference = message({ family: [1, "bytes"], qualifier: [2, "bytes"] });
const ColumnInfo = message({ familyName: [1, "string"], columnName: [2, "string"] });
const BytesWritable = message({ bytes: [1, "bytes"], offset: [2, "int32"], length: [3, "int32"] });
const IndexMaintainer = message({
  saltBuckets: [1, "int32"],
  multiTenant: [2, "bool"],
  viewIndexId: [3, "bytes"],
  indexedCells: [4, ColumnReference, "repeated"],
  indexedTypes: [5, "int32", "repeated"],
  coveredInTable: [6, ColumnReference, "repeated"],
  coveredInIndex: [7, ColumnReference, "repeated"],
  local: [8, "bool"],
  physicalName: [9, "bytes"],
  rowKeyOrderOptimizable: [10, "bool"],
  tableEmptyFamily: [11, "bytes"],
  emptyFamily: [12, BytesWritable],
  indexedExpressions: [13, "bytes"],
  rowKeyMetadata: [14, "bytes"],
  tableFamilyCount: [15, "int32"],
  walDisabled: [16, "bool"],
  keySizeHint: [17, "int32"],
  immutable: [18, "bool"],
  indexedNames: [19, ColumnInfo, "repeated"],
  encodingScheme: [20, "int32"],
  storageScheme: [21, "int32"],
  viewIndexIdType: [22, "int32"],
  parentKeyCount: [23, "int32"],
  parentType: [24, "string"],
  logicalName: [25, "string"],
  tableEncodingScheme: [26, "int32"],
  tableStorageScheme: [27, "int32"],
  uncovered: [28, "bool"],
  where: [29, "bytes"],
  whereCells: [30, ColumnReference, "repeated"],
  forCdc: [31, "bool"],
  tableSaltBuckets: [32, "int32"],
});

/** The first size of the server's buffer for an index key. */
const KEY_SIZE_HINT = 64;

/** Throws CannotEvaluate for an expression that we cannot compile. */
export function serializeMaintainers(
  table: PhoenixTable,
  indexes: readonly PhoenixIndex[],
  dates?: DateSettings,
): Uint8Array {
  const out = new ByteWriter();
  writeVint(out, table.saltBuckets > 0 ? -indexes.length : indexes.length);
  writeRowKeySchema(out, table);
  for (const index of indexes) writeSized(out, maintainer(table, index, dates));
  return out.copy();
}

/** The scan attribute `_ViewConstants`: the parts of a data row's key that a view's index leaves out, if any. */
export function viewConstantsAttribute(table: PhoenixTable, index: PhoenixIndex): Uint8Array | undefined {
  const indexed = indexKeyColumns(table, index).map((column) => dataColumn(table, column));
  const constants = viewConstants(table);
  const positions = table.primaryKey
    .slice(table.multiTenant ? 1 : 0)
    .filter((position) => !indexed.includes(table.columns[position]));
  if (positions.length === 0) return undefined;
  const out = new ByteWriter();
  writeVint(out, positions.length);
  for (const position of positions)
    writeSized(out, encodeValue(table.columns[position], constants.get(position) ?? null));
  return out.copy();
}

function maintainer(table: PhoenixTable, index: PhoenixIndex, dates?: DateSettings): Uint8Array {
  const keyColumns = indexKeyColumns(table, index);
  const indexed = keyColumns.map((column) => dataColumn(table, column));
  const expressions = new ByteWriter();
  const read = new Set<PhoenixColumn>();
  for (const [i, column] of indexed.entries()) {
    if (column === undefined) {
      const { write, columns } = storedIndexKey(table, keyColumns[i], dates);
      write(expressions);
      for (const each of columns) if (each.cell) read.add(each);
    } else {
      if (column.cell) writeColumnExpression(expressions, table, column);
      read.add(column);
    }
  }
  const local = index.type === "local";
  const emptyFamily = utf8(index.table.emptyCell.family);
  return IndexMaintainer.encode({
    logicalName: fullName(index.table),
    physicalName: utf8(index.table.physicalName),
    local,
    uncovered: index.type === "uncovered",
    forCdc: false,
    saltBuckets: (local ? table : index.table).saltBuckets,
    // Without it, Phoenix 5.3 looks for an unverified row under the wrong salt, and deletes it from the index.
    ...(table.saltBuckets > 0 && { tableSaltBuckets: table.saltBuckets }),
    rowKeyOrderOptimizable: index.table.rowKeyOrderOptimizable,
    emptyFamily: { bytes: emptyFamily, offset: 0, length: emptyFamily.length },
    encodingScheme: index.table.encodedBytes,
    storageScheme: storageScheme(index.table),
    walDisabled: false,
    keySizeHint: KEY_SIZE_HINT,
    multiTenant: table.multiTenant,
    immutable: table.immutableRows,
    tableEmptyFamily: utf8(table.emptyCell.family),
    tableFamilyCount: new Set(table.columns.flatMap(({ cell }) => cell?.family ?? [])).size,
    tableEncodingScheme: table.encodedBytes,
    tableStorageScheme: storageScheme(table),
    indexedNames: [...read].map(({ cell, name }) => ({ familyName: cell?.family, columnName: name })),
    indexedExpressions: expressions.view(),
    ...indexedCells(table, [...read]),
    ...partial(table, index, dates),
    ...coveredCells(table, index),
    ...keyMapping(table, index, keyColumns, indexed),
    ...viewIndexId(index),
  });
}

/** The cells that the index key is made from. Under single-cell storage, columns of one family share theirs. */
function indexedCells(table: PhoenixTable, read: readonly PhoenixColumn[]) {
  const columns = read.filter(({ cell }) => cell !== undefined);
  const isFirst = (column: PhoenixColumn): boolean =>
    columns.find(({ cell }) => cell?.family === column.cell?.family) === column;
  const distinct = table.singleCell ? columns.filter(isFirst) : columns;
  return {
    indexedCells: distinct.map((column) => storedCell(table, column)),
    indexedTypes: distinct.map(({ type }) => typeOrdinal(type)),
  };
}

function partial(table: PhoenixTable, { where }: PhoenixIndex, dates?: DateSettings) {
  if (where === undefined) return {};
  const { write, columns } = storedIndexWhere(table, where, dates);
  const cells = indexedCells(table, columns).indexedCells;
  // The server finds the key only in a cell, and a row may have none of the others.
  const emptyCell = { family: utf8(table.emptyCell.family), qualifier: table.emptyCell.qualifier };
  const readsKey = columns.some(({ cell }) => cell === undefined);
  return { where: serializeExpressions([write]), whereCells: readsKey ? [...cells, emptyCell] : cells };
}

function coveredCells(table: PhoenixTable, index: PhoenixIndex) {
  const coveredInTable = [];
  const coveredInIndex = [];
  for (const column of index.table.columns) {
    // A view may have dropped a column that its parent's index covers.
    const source = dataColumn(table, column)?.cell;
    if (column.cell === undefined || source === undefined) continue;
    coveredInTable.push({ family: utf8(source.family), qualifier: source.qualifier });
    coveredInIndex.push({ family: utf8(column.cell.family), qualifier: column.cell.qualifier });
  }
  // The server works out qualifiers that are names.
  return { coveredInTable, coveredInIndex: index.table.encodedBytes > 0 ? coveredInIndex : [] };
}

/**
 * Where each part of the table's key goes in the index's key. A part that the index lacks is a constant of the view
 * that it was made on, or else was added by a view that only inherits it.
 */
function keyMapping(
  table: PhoenixTable,
  index: PhoenixIndex,
  keyColumns: readonly PhoenixColumn[],
  indexed: readonly (PhoenixColumn | undefined)[],
) {
  const tenant = table.multiTenant ? 1 : 0;
  const leading = tenant + (table.saltBuckets > 0 ? 1 : 0);
  const allPlaces = table.primaryKey.slice(tenant).map((position) => indexed.indexOf(table.columns[position]));
  const inherited = fullName(index.parent) !== fullName(table);
  const places = inherited ? allPlaces.slice(0, allPlaces.findLastIndex((place) => place >= 0) + 1) : allPlaces;
  const slots = places.length + indexed.filter((column) => column === undefined || column.cell !== undefined).length;

  const out = new ByteWriter();
  writeBitSet(
    out,
    Array.from({ length: slots }, (_, i) => keyColumns[i]?.descending === true),
  );
  writeBitSet(
    out,
    Array.from({ length: leading + allPlaces.length }, (_, i) => allPlaces[i - leading] === -1),
  );
  for (let i = 0; i < slots; i++) {
    const place = places[i] ?? -1;
    if (slots >= 0xff) out.int32(Math.max(place, 0));
    else out.byte(place < 0 ? 0 : place - 127);
  }
  const onView = inherited
    ? places.includes(-1) || (index.type !== "local" && index.viewIndexId !== undefined)
    : table.kind === "view";
  return { rowKeyMetadata: out.view(), parentKeyCount: leading + places.length, parentType: onView ? "VIEW" : "TABLE" };
}

function viewIndexId({ viewIndexId, table }: PhoenixIndex) {
  if (viewIndexId === undefined) return {};
  const column = table.columns[table.primaryKey[0]];
  return { viewIndexId: encodeValue(column, viewIndexId), viewIndexIdType: sqlTypeNumber(column.type) };
}
