// A Phoenix table as the catalog or its DDL describes it. All of it is plain data.
import type { DateSettings } from "./sql/connection-dates.js";

export type ScalarName =
  | "TINYINT"
  | "SMALLINT"
  | "INTEGER"
  | "BIGINT"
  | "FLOAT"
  | "DOUBLE"
  | "UNSIGNED_TINYINT"
  | "UNSIGNED_SMALLINT"
  | "UNSIGNED_INT"
  | "UNSIGNED_LONG"
  | "UNSIGNED_FLOAT"
  | "UNSIGNED_DOUBLE"
  | "DECIMAL"
  | "BOOLEAN"
  | "DATE"
  | "TIME"
  | "TIMESTAMP"
  | "UNSIGNED_DATE"
  | "UNSIGNED_TIME"
  | "UNSIGNED_TIMESTAMP"
  | "CHAR"
  | "VARCHAR"
  | "BINARY"
  | "VARBINARY"
  | "VARBINARY_ENCODED";

export interface PhoenixType {
  /** The type, or that of an array's elements. */
  readonly name: ScalarName;
  readonly array: boolean;
  /** COLUMN_SIZE: a length, or a DECIMAL's precision. */
  readonly maxLength?: number;
  readonly scale?: number;
}

export interface PhoenixColumn {
  readonly name: string;
  readonly type: PhoenixType;
  readonly nullable: boolean;
  readonly descending: boolean;
  /** Where the value is kept. A key column has no cell. */
  readonly cell?: { readonly family: string; readonly qualifier: Uint8Array };
  /** COLUMN_DEF: the DEFAULT's SQL text. For an index's key column, it is the indexed expression. */
  readonly defaultValue?: string;
  /** How a date in the DEFAULT is read. */
  readonly dates?: DateSettings;
  readonly rowTimestamp?: boolean;
  readonly dynamic?: boolean;
  /** A key column that a view added. Rows written through the view's parent, or straight to HBase, may lack it. */
  readonly addedByView?: boolean;
}

export interface PhoenixTable {
  readonly kind: "table" | "view" | "index";
  /** Empty for a table in no schema. */
  readonly schemaName: string;
  readonly tableName: string;
  /** The tenant that owns this view or index. */
  readonly tenantId?: string;
  /** The HBase table: `S.T`, or `S:T` when namespaces are mapped. */
  readonly physicalName: string;
  /** In Phoenix's order, a view's inherited ones first. The tenant column is among them; the salt byte is not. */
  readonly columns: readonly PhoenixColumn[];
  /** Positions in `columns`, in key order. */
  readonly primaryKey: readonly number[];
  /** 0 if the table is not salted. */
  readonly saltBuckets: number;
  /** False on old tables, whose descending key parts end in 00 rather than FF. */
  readonly rowKeyOrderOptimizable: boolean;
  /** The first key column holds the tenant id. */
  readonly multiTenant: boolean;
  readonly immutableRows: boolean;
  readonly storeNulls: boolean;
  /** A family's columns are packed into one cell. */
  readonly singleCell: boolean;
  /** COLUMN_ENCODED_BYTES: 0 where qualifiers are the columns' names, else 1 to 4. */
  readonly encodedBytes: number;
  readonly defaultFamily: string;
  /** The cell that every UPSERT writes. */
  readonly emptyCell: { readonly family: string; readonly qualifier: Uint8Array };
  readonly view?: View;
  /** How the connection reads a date in a condition. */
  readonly dates?: DateSettings;
  /** Phoenix 5.3's TTL in the catalog, in seconds. Earlier versions keep it in the HBase descriptor. */
  readonly ttlSeconds?: number;
  /** IS_STRICT_TTL. When false, expired rows stay visible until they are compacted away. */
  readonly strictTtl: boolean;
  /** In every state; a view's include those that it inherits. */
  readonly indexes: readonly PhoenixIndex[];
}

export interface View {
  /** The WHERE of VIEW_STATEMENT, which Phoenix has already joined with those of the view's parents. */
  readonly where?: string;
  /** The reader applies the parts of the WHERE that no scan can. */
  readonly partial?: boolean;
  /** A `mapped` view lies over an HBase table that Phoenix did not create. */
  readonly type: "updatable" | "readOnly" | "mapped";
}

export interface PhoenixIndex {
  /** The index as a table. Its columns are named `FAMILY:COLUMN`, or `:COLUMN` for the data table's key columns. */
  readonly table: PhoenixTable;
  readonly type: "global" | "local" | "uncovered";
  /** INDEX_STATE's letter: `a` is active. */
  readonly state: string;
  /** The table or view that it was created on. */
  readonly parent: { readonly schemaName: string; readonly tableName: string };
  /** Set for local and view indexes, whose first key column holds it. */
  readonly viewIndexId?: bigint;
  /** The WHERE of a partial index. */
  readonly where?: string;
  readonly eventuallyConsistent?: boolean;
}

/** The columns of a view over an HBase table, whose keys may end before the view's does. */
export function mappedColumns(columns: readonly PhoenixColumn[]): readonly PhoenixColumn[] {
  const key = columns.filter(({ cell }) => cell === undefined);
  return columns.map((column) => (key.indexOf(column) > 0 ? { ...column, addedByView: true } : column));
}

export function fullName({ schemaName, tableName }: Pick<PhoenixTable, "schemaName" | "tableName">): string {
  return schemaName === "" ? tableName : `${schemaName}.${tableName}`;
}
