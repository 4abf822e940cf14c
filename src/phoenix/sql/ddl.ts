// A table from its CREATE TABLE text: what Phoenix, with the same settings, would put into its catalog.

import type { TableDescriptor } from "../../cells/cells.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, CorruptDataError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { HonouredName } from "../../common/settings/declare.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import { emptyCellOf, encodeQualifier, FIRST_QUALIFIER } from "../qualifiers.js";
import { conditionalTtl, transactionalTable } from "../refusals.js";
import { fullName, mappedColumns, type PhoenixColumn, type PhoenixTable } from "../table.js";
import { type CreateTable, parseColumnHead, parseCreateTable } from "./ddl-syntax.js";
import { catalogText } from "./defaults.js";
import { Tokens } from "./tokens.js";

export const DDL_ADVICE =
  "The stored data contradicts the ddl option, as it would after an ALTER TABLE, or under other default settings such as " +
  "phoenix.default.column.encoded.bytes.attrib. " +
  "Take a snapshot of SYSTEM.CATALOG, and name it in catalogSnapshot instead.";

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

/** `schema` is the default schema, or "" for none. */
export function tableFromDdl(
  text: string,
  { schema = "", conf = {} }: { schema?: string; conf?: Conf } = {},
): PhoenixTable {
  const tokens = new Tokens(text, "the ddl option");
  const parsed = parseCreateTable(tokens);
  const statement = { ...parsed, schemaName: parsed.schemaName || schema };
  const storage = storageOf(statement, tokens, conf);
  const columns = columnsOf(statement, storage, tokens);
  const primaryKey = statement.key.map(({ name, at }, i) => {
    const position = columns.findIndex((column) => column.name === name && column.cell === undefined);
    const names = columns.map((column) => column.name);
    if (position < 0) throw tokens.error(`Unknown column ${name}.${didYouMean(name, names)} It is`, at);
    if (columns.slice(0, position).filter((column) => column.cell === undefined).length !== i) {
      throw tokens.error("The key must list each of its columns once, in the order of their declaration", at);
    }
    const { type } = columns[position];
    if (i < statement.key.length - 1 && (type.array || type.name === "VARBINARY")) {
      throw tokens.error("A VARBINARY or an array may only end the key", at);
    }
    return position;
  });
  return {
    kind: statement.view ? "view" : "table",
    ...(statement.view && { view: { type: "mapped" } }),
    schemaName: statement.schemaName,
    tableName: statement.tableName,
    physicalName: fullName(statement),
    columns: statement.view ? mappedColumns(columns) : columns,
    primaryKey,
    rowKeyOrderOptimizable: true,
    ...storage,
    emptyCell: emptyCellOf(columns, storage.defaultFamily, storage.encodedBytes),
    indexes: [],
  };
}

function storageOf(statement: CreateTable, tokens: Tokens, conf: Conf): Storage {
  const { properties } = statement;
  const property = (name: string, allowed: RegExp, wanted: string): string | undefined => {
    const token = properties.get(name);
    if (token !== undefined && !allowed.test(token.text)) throw tokens.error(`${name} must be ${wanted}`, token.at);
    return token?.text.toUpperCase();
  };
  const flag = (name: string): string | undefined => property(name, /^(true|false)$/i, "true or false");
  const isOn = (name: string, fallback: boolean): boolean =>
    flag(name) === undefined ? fallback : flag(name) === "TRUE";
  const byDefault = <Name extends HonouredName<typeof PHOENIX_SETTINGS>>(name: Name) =>
    setting(PHOENIX_SETTINGS, conf, name);

  if (isOn("TRANSACTIONAL", byDefault("phoenix.table.istransactional.default")))
    throw transactionalTable(fullName(statement));
  const ttl = properties.get("TTL")?.text;
  if (ttl !== undefined && !/^(\d+|none|forever)$/i.test(ttl)) throw conditionalTtl(fullName(statement), ttl);
  const encoding = property("COLUMN_ENCODED_BYTES", /^([0-4]|none)$/i, "0 to 4, or NONE")?.replace("NONE", "0");
  const named = property("ENCODING_SCHEME", new RegExp(`^(${ENCODINGS.join("|")})_QUALIFIERS$`), "a known scheme");
  const encodedBytes = statement.view
    ? 0
    : Number(
        encoding ??
          (named
            ? ENCODINGS.findIndex((name) => named.startsWith(name))
            : byDefault("phoenix.default.column.encoded.bytes.attrib")),
      );
  const scheme = property(
    "IMMUTABLE_STORAGE_SCHEME",
    /^(ONE_CELL_PER_COLUMN|SINGLE_CELL_ARRAY_WITH_OFFSETS)$/i,
    "ONE_CELL_PER_COLUMN or SINGLE_CELL_ARRAY_WITH_OFFSETS",
  );
  const immutableRows = statement.immutable || isOn("IMMUTABLE_ROWS", byDefault("phoenix.mutate.immutableRows"));
  const multiTenant = flag("MULTI_TENANT") === "TRUE";
  const defaultScheme = byDefault(`phoenix.default.${multiTenant ? "multitenant." : ""}immutable.storage.scheme`);
  // Phoenix gives a multi-tenant table its default scheme even where its rows are mutable.
  const hasScheme = immutableRows || (multiTenant && scheme === undefined);
  const singleCell = hasScheme && !statement.view && (scheme ?? defaultScheme) !== "ONE_CELL_PER_COLUMN";
  if (singleCell && encodedBytes === 0) {
    const { at = 0 } = properties.get("COLUMN_ENCODED_BYTES") ?? {};
    throw tokens.error("An immutable table with no encoding needs IMMUTABLE_STORAGE_SCHEME=ONE_CELL_PER_COLUMN", at);
  }
  return {
    saltBuckets: Number(property("SALT_BUCKETS", /^(1?\d?\d|2[0-4]\d|25[0-6])$/, "0 to 256") ?? 0),
    multiTenant,
    immutableRows,
    storeNulls: isOn("STORE_NULLS", byDefault("phoenix.table.default.store.nulls")),
    singleCell,
    encodedBytes,
    defaultFamily: properties.get("DEFAULT_COLUMN_FAMILY")?.text ?? "0",
    strictTtl: flag("IS_STRICT_TTL") !== "FALSE",
  };
}

function columnsOf(statement: CreateTable, storage: Storage, tokens: Tokens): PhoenixColumn[] {
  const { defaultFamily, encodedBytes, singleCell } = storage;
  // Single-cell storage numbers each family by itself.
  const counters = new Map<string, number>();
  const seen = new Set<string>();
  const bare = statement.columns.flatMap(({ family, name }) => (family === undefined ? name : []));
  const appendOnly = statement.properties.get("APPEND_ONLY_SCHEMA")?.text === "TRUE";
  return statement.columns.map((definition, position) => {
    const { at, name, type, family = defaultFamily } = definition;
    // A cell of a named family may have the name of a key column.
    const isNamesake = definition.family !== undefined && definition.key === undefined && bare.includes(name);
    const key = isNamesake ? undefined : statement.key.find((part) => part.name === name);
    if (key !== undefined && definition.family !== undefined) throw tokens.error("A key column has no family", at);
    if (seen.has(`${family}\0${name}`)) throw tokens.error(`Column ${name} is declared twice`, at);
    seen.add(`${family}\0${name}`);
    const text = definition.defaultValue && catalogText(definition.defaultValue);
    const column = {
      name,
      type,
      nullable: definition.nullable ?? !(key !== undefined && statement.key.length === 1),
      descending: key?.descending ?? false,
      ...(text !== undefined && text !== " null " && text !== "''" && { defaultValue: text }),
    };
    if (key !== undefined) return { ...column, ...(key.rowTimestamp && { rowTimestamp: true }) };
    const counter = singleCell ? family : defaultFamily;
    const byPosition = FIRST_QUALIFIER + position + (storage.saltBuckets > 0 ? 1 : 0);
    const number = definition.qualifier ?? (appendOnly ? byPosition : (counters.get(counter) ?? FIRST_QUALIFIER));
    counters.set(counter, Math.max(number + 1, counters.get(counter) ?? 0));
    return {
      ...column,
      cell: { family, qualifier: encodedBytes === 0 ? utf8(name) : encodeQualifier(number, encodedBytes) },
    };
  });
}

/** Phoenix never drops a family, so the HBase table may have more than the DDL names, but not fewer. */
export function checkDdlFamilies(table: PhoenixTable, descriptor: TableDescriptor): void {
  const stored = descriptor.families.map((family) => family.name);
  const cells = table.columns.flatMap((column) => column.cell ?? []);
  for (const { family } of table.kind === "view" ? cells : [table.emptyCell, ...cells]) {
    if (stored.includes(family)) continue;
    throw new CorruptDataError(`${descriptor.name} has no family ${family}, only ${stored.join(", ")}. ${DDL_ADVICE}`, {
      table: fullName(table),
    });
  }
}

/** The table with the columns of `EXTRA INTEGER, F.NOTE VARCHAR` after its own. */
export function withDynamicColumns(table: PhoenixTable, text: string): PhoenixTable {
  const tokens = new Tokens(text, "the dynamicColumns option");
  const definitions = tokens.list(() => parseColumnHead(tokens));
  tokens.expectEnd();
  const columns = [...table.columns];
  const families = new Set([table.emptyCell.family, ...columns.flatMap((column) => column.cell?.family ?? [])]);
  for (const { name, type, family = table.emptyCell.family } of definitions) {
    const fields = { table: fullName(table), column: name, option: "dynamicColumns" };
    if (!families.has(family)) {
      throw new AnalysisError(
        `Table ${fullName(table)} has no family ${family}.${didYouMean(family, families)}`,
        fields,
      );
    }
    if (columns.some((column) => column.name === name && (column.cell?.family ?? family) === family)) {
      throw new AnalysisError(
        `Table ${fullName(table)} already has a column ${name}: leave it out of dynamicColumns.`,
        fields,
      );
    }
    columns.push({
      name,
      type,
      nullable: true,
      descending: false,
      cell: { family, qualifier: utf8(name) },
      dynamic: true,
    });
  }
  return { ...table, columns };
}
