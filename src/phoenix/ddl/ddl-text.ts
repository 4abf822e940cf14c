// The DDL that would create a table, view or index as it is now, but for its split points.
import type { TableDescriptor } from "../../cells/cells.js";
import { ownColumns } from "../catalog/columns.js";
import type { Entry } from "../catalog/entries.js";
import { dataColumn, indexKeyColumns } from "../indexes/layout.js";
import type { TableName } from "../names.js";
import { decodeQualifier, FIRST_QUALIFIER } from "../qualifiers.js";
import type { PhoenixColumn, PhoenixIndex, PhoenixTable } from "../table.js";
import { typeSql } from "../types/types.js";
import { countersOf } from "./catalog-change.js";
import { columnText, sqlName } from "./define-view.js";
import { isLocalFamily, LOCAL_SPLIT_POLICY } from "./descriptors.js";
import { FAMILY_PROPERTIES, SYNCED } from "./properties.js";

const NOT_QUOTED = new Set<string>();
/** What Phoenix and HBase put into a descriptor by themselves. */
const OWN_ATTRIBUTES = /^(coprocessor\$\d+|IS_META|DATA_TABLE_NAME|PRIORITY|hbase\.store\.file-tracker\.impl)$/i;
const FLAGS = ["DISABLE_WAL", "APPEND_ONLY_SCHEMA", "CHANGE_DETECTION_ENABLED"];

export function tableNameText({ schemaName, tableName }: TableName): string {
  return (schemaName === "" ? [tableName] : [schemaName, tableName]).map(sqlName).join(".");
}

const literal = (text: string): string => `'${text.replace(/['\\]/g, "$&$&")}'`;
const attributeText = (value: string): string => (/^(\d+|true|false)$/.test(value) ? value : literal(value));

export function createTableText(entry: Entry, table: PhoenixTable, descriptor?: TableDescriptor): string {
  const counters = countersOf(entry);
  const numbered = table.encodedBytes > 0 && !hasPlainQualifiers(table, counters);
  const properties = [
    ...(table.saltBuckets > 0 ? [`SALT_BUCKETS=${table.saltBuckets}`] : []),
    ...(table.defaultFamily === "0" ? [] : [`DEFAULT_COLUMN_FAMILY=${literal(table.defaultFamily)}`]),
    ...rowProperties(table),
    `COLUMN_ENCODED_BYTES=${table.encodedBytes}`,
    ...(table.immutableRows ? [schemeText(table)] : []),
    ...headerProperties(entry, FLAGS),
    ...hbaseProperties(table, descriptor, []),
  ];
  const stored = [...counters].map(([family, counter]) => `${literal(family)}=${counter}`);
  const tail = numbered && stored.length > 0 ? ` COLUMN_QUALIFIER_COUNTER (${stored.join(", ")})` : "";
  return `CREATE TABLE ${tableNameText(table)} ${body(entry, table, table.columns, numbered)} ${properties.join(", ")}${tail}`;
}

/** A view over an HBase table has no `parent`. */
export function createViewText(entry: Entry, view: PhoenixTable, parent: TableName | undefined): string {
  const own = ownColumns(entry).map(({ column }) => column);
  const where = view.view?.where?.replaceAll("\\", "\\\\");
  return [
    `CREATE VIEW ${tableNameText(view)}`,
    own.length > 0 && body(entry, view, own, false),
    parent && `AS SELECT * FROM ${tableNameText(parent)}`,
    where && `WHERE ${where.trim()}`,
    [...(parent ? [] : rowProperties(view)), ...headerProperties(entry, ["CHANGE_DETECTION_ENABLED"])].join(", "),
  ]
    .filter(Boolean)
    .join(" ");
}

/** Its key and its covered columns as they were declared: the rest of the table's key goes without saying. */
export function indexColumns(table: PhoenixTable, index: PhoenixIndex): { key: string[]; include: string[] } {
  const key = indexKeyColumns(table, index);
  const tableKey = table.primaryKey.map((position) => table.columns[position]);
  const impliedRank = (column: PhoenixColumn): number => {
    const source = dataColumn(table, column);
    return source?.descending === column.descending ? tableKey.indexOf(source) : -1;
  };
  for (let later = Infinity; key.length > 1; key.pop()) {
    const rank = impliedRank(key[key.length - 1]);
    if (rank < 0 || rank > later) break;
    later = rank;
  }
  const text = (column: PhoenixColumn): string => {
    const source = dataColumn(table, column);
    return source ? columnText(table, source, NOT_QUOTED) : (column.defaultValue ?? column.name).trim();
  };
  return {
    key: key.map((column) => text(column) + (column.descending ? " DESC" : "")),
    include: index.table.columns.filter((column) => column.cell && dataColumn(table, column)).map(text),
  };
}

export function createIndexText(table: PhoenixTable, index: PhoenixIndex, descriptor?: TableDescriptor): string {
  const { key, include } = indexColumns(table, index);
  const own = index.table;
  const hasTable = index.viewIndexId === undefined;
  const properties = [
    ...(hasTable && own.saltBuckets !== table.saltBuckets ? [`SALT_BUCKETS=${own.saltBuckets}`] : []),
    ...(own.encodedBytes === table.encodedBytes ? [] : [`COLUMN_ENCODED_BYTES=${own.encodedBytes}`]),
    ...(own.singleCell === table.singleCell ? [] : [schemeText(own)]),
    ...(hasTable ? hbaseProperties(own, descriptor, SYNCED) : []),
  ];
  return [
    `CREATE ${index.type === "global" ? "" : `${index.type.toUpperCase()} `}INDEX ${sqlName(own.tableName)}`,
    `ON ${tableNameText(index.parent)} (${key.join(", ")})`,
    include.length > 0 && `INCLUDE (${include.join(", ")})`,
    index.where && `WHERE ${index.where.trim()}`,
    properties.join(", "),
  ]
    .filter(Boolean)
    .join(" ");
}

function body({ header }: Entry, table: PhoenixTable, columns: readonly PhoenixColumn[], numbered: boolean): string {
  const lines = columns.map((column) =>
    [
      `${columnText(table, column, NOT_QUOTED)} ${typeSql(column.type)}`,
      !column.nullable && "NOT NULL",
      column.defaultValue && `DEFAULT ${column.defaultValue.trim().replaceAll("\\", "\\\\")}`,
      numbered && column.cell && `ENCODED_QUALIFIER ${decodeQualifier(column.cell.qualifier)}`,
    ]
      .filter(Boolean)
      .join(" "),
  );
  const key = columns
    .filter(({ cell }) => cell === undefined)
    .map(
      ({ name, descending, rowTimestamp }) =>
        sqlName(name) + (descending ? " DESC" : "") + (rowTimestamp ? " ROW_TIMESTAMP" : ""),
    );
  if (key.length > 0)
    lines.push(`CONSTRAINT ${sqlName(header.text("PK_NAME") ?? "PK")} PRIMARY KEY (${key.join(", ")})`);
  return `(\n  ${lines.join(",\n  ")}\n)`;
}

/** Whether a CREATE TABLE of its columns would number them as they are numbered. */
function hasPlainQualifiers(
  { columns, singleCell, defaultFamily }: PhoenixTable,
  counters: ReadonlyMap<string, number>,
) {
  const next = new Map<string, number>();
  const inOrder = columns.every(({ cell }) => {
    if (cell === undefined) return true;
    const counter = singleCell ? cell.family : defaultFamily;
    const number = next.get(counter) ?? FIRST_QUALIFIER;
    next.set(counter, number + 1);
    return decodeQualifier(cell.qualifier) === number;
  });
  return inOrder && [...counters].every(([counter, free]) => free === (next.get(counter) ?? FIRST_QUALIFIER));
}

function schemeText({ singleCell }: PhoenixTable): string {
  return `IMMUTABLE_STORAGE_SCHEME=${singleCell ? "SINGLE_CELL_ARRAY_WITH_OFFSETS" : "ONE_CELL_PER_COLUMN"}`;
}

function rowProperties({ immutableRows, multiTenant, storeNulls }: PhoenixTable): string[] {
  const flags = { IMMUTABLE_ROWS: immutableRows, MULTI_TENANT: multiTenant, STORE_NULLS: storeNulls };
  return Object.entries(flags).flatMap(([name, isOn]) => (isOn ? `${name}=true` : []));
}

function headerProperties({ header }: Entry, flags: readonly string[]): string[] {
  const frequency = header.number("UPDATE_CACHE_FREQUENCY", "BIGINT") || undefined;
  const texts = ["SCHEMA_VERSION", "STREAMING_TOPIC_NAME"].map((name) => [name, header.text(name)] as const);
  const values = {
    ...Object.fromEntries(flags.map((name) => [name, header.flag(name) || undefined])),
    UPDATE_CACHE_FREQUENCY: frequency !== undefined && frequency >= 2 ** 63 ? "NEVER" : frequency,
    GUIDE_POSTS_WIDTH: header.number("GUIDE_POSTS_WIDTH", "BIGINT"),
    USE_STATS_FOR_PARALLELIZATION: header.flag("USE_STATS_FOR_PARALLELIZATION"),
    IS_STRICT_TTL: header.flag("IS_STRICT_TTL") === false ? false : undefined,
    ...Object.fromEntries(texts.map(([name, text]) => [name, text && literal(text)])),
  };
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
}

function hbaseProperties(table: PhoenixTable, descriptor: TableDescriptor | undefined, leftOut: readonly string[]) {
  const used = new Set([table.emptyCell.family, ...table.columns.map(({ cell }) => cell?.family)]);
  const families = descriptor?.families.filter(({ name }) => used.has(name) && !isLocalFamily(name)) ?? [];
  const ofFamilies = Object.entries(FAMILY_PROPERTIES).flatMap(([name, { usual }]) => {
    const valueIn = ({ attributes }: (typeof families)[number]): string => attributes[name] ?? usual;
    const unusual = families.filter((family) => valueIn(family).toUpperCase() !== usual.toUpperCase());
    if (unusual.length === 0 || leftOut.includes(name)) return [];
    const isCommon = SYNCED.includes(name) || families.every((family) => valueIn(family) === valueIn(unusual[0]));
    if (isCommon) return `${name}=${attributeText(valueIn(unusual[0]))}`;
    return unusual.map((family) => `${sqlName(family.name)}.${name}=${attributeText(valueIn(family))}`);
  });
  const ofTable = Object.entries(descriptor?.attributes ?? {})
    .filter(([name, value]) => !OWN_ATTRIBUTES.test(name) && value !== LOCAL_SPLIT_POLICY)
    .map(([name, value]) => `${sqlName(name)}=${attributeText(value)}`);
  return [...ofFamilies, ...ofTable];
}
