// The table that a CREATE TABLE makes, or a CREATE VIEW over an HBase table.
import type { HonouredName } from "../../common/settings/declare.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import { emptyCellOf } from "../qualifiers.js";
import { conditionalTtl, transactionalTable } from "../refusals.js";
import type { CreateTable, Property } from "../sql/ddl-tree.js";
import { fullName, mappedColumns, type PhoenixTable } from "../table.js";
import { type DefinedColumn, defineColumns, keyPositions, Qualifiers } from "./define-columns.js";

/** How SHOW CREATE TABLE gives COLUMN_ENCODED_BYTES of 0 to 4. */
const ENCODINGS = ["NON_ENCODED", "ONE_BYTE", "TWO_BYTE", "THREE_BYTE", "FOUR_BYTE"];

type Storage = Pick<
  PhoenixTable,
  | "saltBuckets"
  | "multiTenant"
  | "immutableRows"
  | "storeNulls"
  | "singleCell"
  | "encodedBytes"
  | "defaultFamily"
  | "strictTtl"
>;

export interface DefinedTable {
  readonly table: PhoenixTable;
  readonly columns: readonly DefinedColumn[];
  readonly qualifiers: Qualifiers;
}

/** It checks only what the stored bytes depend on. `minor` is that of Phoenix 5. */
export function defineTable(statement: CreateTable, conf: Conf, minor = 2): DefinedTable {
  const storage = storageOf(statement, conf, minor);
  const appendOnly = propertyOf(statement.properties, "APPEND_ONLY_SCHEMA")?.value.text === "TRUE";
  const qualifiers = new Qualifiers({ ...storage, appendOnly }, new Map(), statement.counters);
  const columns = defineColumns(statement, qualifiers);
  const plain = columns.map(({ column }) => column);
  const table: PhoenixTable = {
    kind: statement.view ? "view" : "table",
    ...(statement.view && { view: { type: "mapped" } }),
    ...statement.table,
    physicalName: fullName(statement.table),
    columns: statement.view ? mappedColumns(plain) : plain,
    primaryKey: keyPositions(plain, statement.key),
    rowKeyOrderOptimizable: true,
    ...storage,
    emptyCell: emptyCellOf(plain, storage.defaultFamily, storage.encodedBytes),
    indexes: [],
  };
  return { table, columns, qualifiers };
}

function propertyOf(properties: readonly Property[], name: string): Property | undefined {
  return properties.findLast((property) => property.name === name && property.family === undefined);
}

function wordOf(properties: readonly Property[], name: string, allowed: RegExp, wanted: string): string | undefined {
  const property = propertyOf(properties, name);
  if (property && !allowed.test(property.value.text)) throw property.place.error(`${name} must be ${wanted}`);
  return property?.value.text.toUpperCase();
}

/** What the properties say of how rows are stored. Each is undefined where they do not say. */
export function layoutOf(properties: readonly Property[]) {
  const encoding = wordOf(properties, "COLUMN_ENCODED_BYTES", /^([0-4]|none)$/i, "0 to 4, or NONE");
  const names = new RegExp(`^(${ENCODINGS.join("|")})_QUALIFIERS$`);
  const named = wordOf(properties, "ENCODING_SCHEME", names, "a known scheme");
  const scheme = wordOf(
    properties,
    "IMMUTABLE_STORAGE_SCHEME",
    /^(ONE_CELL_PER_COLUMN|SINGLE_CELL_ARRAY_WITH_OFFSETS)$/i,
    "ONE_CELL_PER_COLUMN or SINGLE_CELL_ARRAY_WITH_OFFSETS",
  );
  const salt = wordOf(properties, "SALT_BUCKETS", /^(1?\d?\d|2[0-4]\d|25[0-6])$/, "0 to 256");
  const byName = named === undefined ? undefined : ENCODINGS.findIndex((name) => named.startsWith(name));
  return {
    encodedBytes: encoding === undefined ? byName : Number(encoding.replace("NONE", "0")),
    singleCell: scheme === undefined ? undefined : scheme !== "ONE_CELL_PER_COLUMN",
    saltBuckets: salt === undefined ? undefined : Number(salt),
  };
}

function storageOf({ table, place, view, immutable, properties }: CreateTable, conf: Conf, minor: number): Storage {
  const isOn = (name: string, fallback: boolean): boolean =>
    (wordOf(properties, name, /^(true|false)$/i, "true or false") ?? String(fallback).toUpperCase()) === "TRUE";
  const byDefault = <Name extends HonouredName<typeof PHOENIX_SETTINGS>>(name: Name) =>
    setting(PHOENIX_SETTINGS, conf, name);

  const isTransactional = isOn("TRANSACTIONAL", byDefault("phoenix.table.istransactional.default"));
  if (isTransactional || propertyOf(properties, "TRANSACTION_PROVIDER")) throw transactionalTable(fullName(table));
  const ttl = propertyOf(properties, "TTL")?.value.text;
  if (ttl !== undefined && !/^(\d+|none|forever)$/i.test(ttl)) throw conditionalTtl(fullName(table), ttl);
  const given = layoutOf(properties);
  const encodedBytes = view
    ? 0
    : Number(given.encodedBytes ?? byDefault("phoenix.default.column.encoded.bytes.attrib"));
  const immutableRows = immutable || isOn("IMMUTABLE_ROWS", byDefault("phoenix.mutate.immutableRows"));
  const multiTenant = isOn("MULTI_TENANT", false);
  const defaultScheme = byDefault(`phoenix.default.${multiTenant ? "multitenant." : ""}immutable.storage.scheme`);
  // From 5.2 on, a multi-tenant table gets its default scheme even where its rows are mutable.
  const hasScheme = immutableRows || (minor > 1 && multiTenant && given.singleCell === undefined);
  const singleCell = hasScheme && !view && (given.singleCell ?? defaultScheme !== "ONE_CELL_PER_COLUMN");
  if (singleCell && encodedBytes === 0) {
    throw (propertyOf(properties, "COLUMN_ENCODED_BYTES")?.place ?? place).error(
      "An immutable table with no encoding needs IMMUTABLE_STORAGE_SCHEME=ONE_CELL_PER_COLUMN",
    );
  }
  return {
    saltBuckets: given.saltBuckets ?? 0,
    multiTenant,
    immutableRows,
    storeNulls: isOn("STORE_NULLS", byDefault("phoenix.table.default.store.nulls")),
    singleCell,
    encodedBytes,
    defaultFamily: propertyOf(properties, "DEFAULT_COLUMN_FAMILY")?.value.text ?? "0",
    strictTtl: isOn("IS_STRICT_TTL", true),
  };
}
