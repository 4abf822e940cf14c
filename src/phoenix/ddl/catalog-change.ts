// Changes to the rows of SYSTEM.CATALOG, which Phoenix's endpoint applies as one.
import { FOREVER } from "../../cells/cells.js";
import { utf8 } from "../../common/bytes.js";
import type { RowMutation } from "../../hbase/row-calls.js";
import type { Entry, EntryName } from "../catalog/entries.js";
import type { PhoenixColumn, PhoenixTable, ScalarName } from "../table.js";
import { encodeValue } from "../types/encode.js";
import { sqlTypeNumber } from "../types/types.js";
import type { Qualifiers } from "./define-columns.js";
import type { Properties } from "./properties.js";

/** By the catalog's column. Undefined leaves a cell as it is, null deletes it, and bytes are stored as they are. */
export type Cells = Readonly<Record<string, string | number | bigint | boolean | Date | Uint8Array | null | undefined>>;

export const CATALOG_FAMILY = utf8("0");

/** The numbers that are not INTEGERs. */
const NUMBER_TYPES: Readonly<Record<string, ScalarName>> = {
  TABLE_SEQ_NUM: "BIGINT",
  UPDATE_CACHE_FREQUENCY: "BIGINT",
  GUIDE_POSTS_WIDTH: "BIGINT",
  INDEX_DISABLE_TIMESTAMP: "BIGINT",
  ASYNC_REBUILD_TIMESTAMP: "BIGINT",
  KEY_SEQ: "SMALLINT",
  IMMUTABLE_STORAGE_SCHEME: "TINYINT",
  ENCODING_SCHEME: "TINYINT",
  VIEW_TYPE: "UNSIGNED_TINYINT",
  INDEX_TYPE: "UNSIGNED_TINYINT",
  LINK_TYPE: "UNSIGNED_TINYINT",
};

function encodeCell(name: string, value: NonNullable<Cells[string]>): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === "string") return utf8(value);
  const type =
    typeof value === "boolean" ? "BOOLEAN" : value instanceof Date ? "DATE" : (NUMBER_TYPES[name] ?? "INTEGER");
  return encodeValue({ name, type: { name: type, array: false }, descending: false }, value);
}

export function catalogKey({ tenantId, schemaName, tableName }: EntryName, column = "", family = ""): string {
  return [tenantId, schemaName, tableName, column, family].join("\0").replace(/\0+$/, "");
}

/** The endpoint takes the first row for the subject's header, and the last for an index's parent. */
export class CatalogChange {
  /** Null for a row to delete. */
  private readonly rows = new Map<string, Cells | null>();

  get key(): Uint8Array {
    return utf8([...this.rows.keys()][0]);
  }

  /** A row that is put twice keeps its place. */
  put(owner: EntryName, cells: Cells, column?: string, family?: string): this {
    const key = catalogKey(owner, column, family);
    this.rows.set(key, { ...this.rows.get(key), ...cells });
    return this;
  }

  delete(owner: EntryName, column?: string, family?: string): this {
    this.rows.set(catalogKey(owner, column, family), null);
    return this;
  }

  /** `position` is among all the table's columns, without the salt. */
  column(owner: EntryName, column: PhoenixColumn, position: number, more: Cells): this {
    const { name, type, cell } = column;
    const cells = {
      DATA_TYPE: sqlTypeNumber(type),
      NULLABLE: column.nullable ? 1 : 0,
      COLUMN_SIZE: type.maxLength,
      DECIMAL_DIGITS: type.scale,
      ORDINAL_POSITION: position + 1,
      SORT_ORDER: column.descending ? 1 : 2,
      IS_VIEW_REFERENCED: false,
      COLUMN_DEF: column.defaultValue,
      COLUMN_QUALIFIER: cell?.qualifier,
      IS_ROW_TIMESTAMP: column.rowTimestamp ?? false,
    };
    return this.put(owner, { ...cells, ...more }, name, cell?.family);
  }

  /** Puts the columns from position `first` on. */
  columns(owner: EntryName, all: readonly PhoenixColumn[], first: number, more: (i: number) => Cells): this {
    let keySeq = 0;
    for (const [position, column] of all.entries()) {
      const KEY_SEQ = column.cell === undefined ? ++keySeq : undefined;
      if (position >= first) this.column(owner, column, position, { KEY_SEQ, ...more(position - first) });
    }
    return this;
  }

  counters(owner: EntryName, { changed }: Qualifiers): this {
    for (const [family, QUALIFIER_COUNTER] of changed) this.put(owner, { QUALIFIER_COUNTER }, "", family);
    return this;
  }

  /** The header of an entry that is altered. The endpoint refuses it if another change came first. */
  alter(entry: Entry, columnCount: number, cells: Cells = {}): this {
    const TABLE_TYPE = entry.header.text("TABLE_TYPE");
    return this.put(entry, { TABLE_TYPE, TABLE_SEQ_NUM: sequenceOf(entry) + 1, COLUMN_COUNT: columnCount, ...cells });
  }

  mutations(): RowMutation[] {
    return [...this.rows].flatMap(([key, cells]): RowMutation[] => {
      const at = { row: utf8(key), family: CATALOG_FAMILY };
      if (cells === null) return [{ kind: "delete", ...at, cells: [] }];
      const entries = Object.entries({ ...cells, _0: "x" } as Cells);
      const values = entries.flatMap(([name, value]) =>
        value === undefined || value === null ? [] : { qualifier: utf8(name), value: encodeCell(name, value) },
      );
      const nulls = entries.flatMap(([name, value]) => (value === null ? { qualifier: utf8(name) } : []));
      const put: RowMutation = { kind: "put", ...at, cells: values };
      return nulls.length === 0 ? [put] : [put, { kind: "delete", ...at, cells: nulls }];
    });
  }
}

export function sequenceOf({ header }: Entry): number {
  return header.number("TABLE_SEQ_NUM", "BIGINT") ?? 0;
}

export function countersOf({ rows }: Entry): Map<string, number> {
  return new Map(
    rows.flatMap((row) => {
      const counter = row.column === "" ? row.number("QUALIFIER_COUNTER") : undefined;
      return counter === undefined ? [] : [[row.family, counter] as const];
    }),
  );
}

/** The properties that the header keeps under their own names. */
const IN_HEADER = [
  "IMMUTABLE_ROWS",
  "MULTI_TENANT",
  "DISABLE_WAL",
  "STORE_NULLS",
  "APPEND_ONLY_SCHEMA",
  "GUIDE_POSTS_WIDTH",
  "UPDATE_CACHE_FREQUENCY",
  "USE_STATS_FOR_PARALLELIZATION",
  "CHANGE_DETECTION_ENABLED",
  "SCHEMA_VERSION",
  "STREAMING_TOPIC_NAME",
  "IS_STRICT_TTL",
];

export function propertyCells({ phoenix, allFamilies: { TTL } }: Properties, minor: number): Cells {
  const cells = Object.fromEntries(IN_HEADER.flatMap((name) => (name in phoenix ? [[name, phoenix[name]]] : [])));
  if (typeof cells.SCHEMA_VERSION === "string") cells.SCHEMA_VERSION = cells.SCHEMA_VERSION.toUpperCase();
  // From 5.3 on, -1 says that the TTL is in the HBase descriptor.
  return minor >= 3 && TTL !== undefined ? { ...cells, TTL: Number(TTL) === FOREVER ? null : "-1" } : cells;
}

/** What the header of every new table, view and index has. */
export function newHeader(table: PhoenixTable, minor: number, cells: Cells): Cells {
  const header: Cells = {
    TABLE_TYPE: { table: "u", view: "v", index: "i" }[table.kind],
    TABLE_SEQ_NUM: 0,
    COLUMN_COUNT: countWithSalt(table),
    SALT_BUCKETS: table.saltBuckets || undefined,
    IMMUTABLE_ROWS: table.immutableRows,
    DISABLE_WAL: false,
    MULTI_TENANT: table.multiTenant,
    STORE_NULLS: table.storeNulls,
    BASE_COLUMN_COUNT: -1,
    APPEND_ONLY_SCHEMA: false,
    IMMUTABLE_STORAGE_SCHEME: table.singleCell ? 2 : 1,
    ENCODING_SCHEME: table.encodedBytes,
    SYNC_INDEX_CREATED_DATE: new Date(),
    IS_STRICT_TTL: minor >= 3 ? table.strictTtl : undefined,
  };
  const given = Object.entries(cells).filter(([name, value]) => value !== undefined || !(name in header));
  return { ...header, ...Object.fromEntries(given.map(([name, value]) => [name, value ?? undefined])) };
}

export function countWithSalt({ columns, saltBuckets }: PhoenixTable): number {
  return columns.length + (saltBuckets > 0 ? 1 : 0);
}

/** The header's cells of these names, as they are stored. */
export function inherited({ header }: Entry, ...names: string[]): Cells {
  return Object.fromEntries(names.map((name) => [name, header.cells.get(name)?.value]));
}
