// How hbase-spark and SHC map an HBase table to columns: by JSON, or by hbase-spark's older list.
import { z } from "zod";
import { WIDE_ROW_TYPE } from "../../cells/wide-row.js";
import type { DataType, Field } from "../../columnar/types.js";
import { asError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { withoutDefaultNamespace } from "../../hbase/schema-messages.js";
import { TYPES, widthOf } from "./java-bytes.js";

/** Plain data. */
export interface TableMapping {
  readonly table: string;
  /** In the catalog's order, with the wide-row map last. */
  readonly columns: readonly CatalogColumn[];
  /** Positions in `columns`, in key order. */
  readonly key: readonly number[];
}

export type CatalogColumn = Field &
  /** Only the last part of a key may have no width. */
  (
    | { readonly place: "key"; readonly width?: number }
    | { readonly place: "cell"; readonly family: string; readonly qualifier: string }
    | { readonly place: "remaining" }
  );

const ROW_KEY = "rowkey";

const coder = z.literal("PrimitiveType", "only PrimitiveType is supported").optional();

const columnSchema = z.strictObject({
  cf: z.string().min(1).default(ROW_KEY),
  col: z.string(),
  type: z.string().optional(),
  length: z.union([z.string(), z.number()]).optional(),
  coder,
  avro: z.unknown().optional(),
  serdes: z.unknown().optional(),
});

const catalogSchema = z.strictObject({
  table: z.strictObject({
    namespace: z.string().default("default"),
    name: z.string().min(1),
    tableCoder: coder,
    version: z.unknown().optional(),
  }),
  rowkey: z.string(),
  columns: z.record(z.string().min(1), columnSchema),
});

/** @param wideRow the name of a map column for the cells that the catalog does not name */
export function parseCatalog(json: string, wideRow?: string): TableMapping {
  return toCatalog(parseJson(json), wideRow);
}

/** @param mapping such as `ID STRING :key, N INT f:n` */
export function parseMapping(table: string, mapping: string, wideRow?: string): TableMapping {
  const option = "hbase.columns.mapping";
  const refuse = (reason: string): never => {
    throw new ConfigurationError(`Option "${option}" is wrong: ${reason}.`, { option });
  };
  const entries = mapping.split(/,(?![^(]*\))/).flatMap((item) => {
    if (item.trim() === "") return [];
    const [, name, type, cf, col] =
      /^\s*(\S+)\s+(\S+)\s+([^\s:]*):([^\s:]+)\s*$/.exec(item) ??
      refuse(`"${item.trim()}" is not like "NAME TYPE family:qualifier" or "NAME TYPE :key"`);
    return [[name, cf === "" || cf === ROW_KEY ? { cf: ROW_KEY, col: "key", type } : { cf, col, type }] as const];
  });
  const columns = Object.fromEntries(entries);
  if (Object.keys(columns).length < entries.length) refuse("it names a column twice");
  // hbase-spark would order several parts by their names' hash codes.
  if (entries.filter(([, { cf }]) => cf === ROW_KEY).length !== 1) {
    refuse('one column must be ":key". For a key of several parts, use the option "catalog"');
  }
  return toCatalog({ table: { namespace: "default", name: table.trim() }, rowkey: "key", columns }, wideRow);
}

function toCatalog(
  { table, rowkey, columns: declared }: z.output<typeof catalogSchema>,
  wideRow?: string,
): TableMapping {
  const entries = Object.entries(declared);
  const columns = entries.map(([name, column]) => toColumn(name, column));
  const key = rowkey.split(":").map((part) => {
    const position = entries.findIndex(([, { cf, col }]) => cf === ROW_KEY && col === part);
    return position >= 0 ? position : wrong(`no column has "cf": "rowkey" and "col": "${part}"`);
  });
  if (new Set(key).size < key.length) wrong('"rowkey" names a part twice');
  for (const [position, column] of columns.entries()) {
    if (column.place !== "key") continue;
    if (!key.includes(position))
      wrong(`column ${column.name} is in the row key, but is not a part that "rowkey" lists`);
    if (column.width === undefined && position !== key.at(-1)) {
      wrong(`column ${column.name} needs a "length", since it is not the last part of the row key`);
    }
  }
  if (wideRow !== undefined) {
    if (Object.hasOwn(declared, wideRow)) wrong(`it has a column ${wideRow}, so give "wideRow" another name`);
    columns.push({ name: wideRow, type: WIDE_ROW_TYPE, nullable: false, place: "remaining" });
  }
  const name = table.name.includes(":") ? table.name : `${table.namespace}:${table.name}`;
  return { table: withoutDefaultNamespace(name), columns, key };
}

function parseJson(json: string): z.output<typeof catalogSchema> {
  // A damaged qualifier would match no cell, and read as a column of nulls.
  if (json.includes("\ufffd")) wrong("it has a replacement character, as when a file is read in the wrong encoding");
  let value: unknown;
  try {
    value = JSON.parse(json.replace(/^\ufeff/, ""));
  } catch (error) {
    wrong(`it is not JSON (${asError(error).message})`);
  }
  const result = catalogSchema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  return wrong(path.length === 0 ? message : `at ${path.join(".")}, ${message}`);
}

function toColumn(name: string, column: z.output<typeof columnSchema>): CatalogColumn {
  const codec = (["avro", "serdes"] as const).find((field) => column[field] !== undefined);
  if (codec !== undefined) {
    throw new UnsupportedError(`Column ${name} uses "${codec}", which is not supported. Give it the type binary.`, {
      column: name,
    });
  }
  const type = toType(name, column.type ?? wrong(`column ${name} has no "type"`));
  if (column.cf !== ROW_KEY)
    return { name, type, nullable: true, place: "cell", family: column.cf, qualifier: column.col };

  const natural = widthOf(type);
  const width = column.length === undefined || Number(column.length) === -1 ? natural : Number(column.length);
  if (width !== undefined && !(Number.isInteger(width) && width > 0 && width === (natural ?? width))) {
    wrong(`the "length" of column ${name} must be ${natural ?? "a whole number from 1 up"}`);
  }
  return { name, type, nullable: false, place: "key", width };
}

function toType(column: string, text: string): DataType {
  const name = text.trim().toLowerCase();
  const type = TYPES.get(
    name.replace(/^(var)?char\s*\(\s*\d+\s*\)$/, "string").replace(/^timestamp_ltz$/, "timestamp"),
  );
  if (type !== undefined) return type;
  const advice = /^(decimal|array|map|struct)/.test(name)
    ? " Give it the type binary."
    : didYouMean(name, TYPES.keys());
  throw new UnsupportedError(`Column ${column} has the type "${text}", which a catalog cannot map.${advice}`, {
    column,
  });
}

function wrong(reason: string): never {
  throw new ConfigurationError(`Option "catalog" is wrong: ${reason}.`, { option: "catalog" });
}
