// Phoenix's DDL, as it was written. A name with no schema has "" for it.
import type { ParseError } from "../../common/errors.js";
import type { TableName } from "../names.js";
import type { PhoenixType } from "../table.js";
import type { Bindings } from "./constants.js";
import type { PhoenixExpression } from "./syntax.js";
import type { Token } from "./tokens.js";

/** Where something stands in its text. */
export interface Place {
  /** The message is followed by "at line ...". */
  error(message: string): ParseError;
}

export type DdlStatement =
  | CreateTable
  | CreateIndex
  | AddColumns
  | DropColumns
  | SetProperties
  | AlterIndex
  | DropTable
  | DropIndex
  | SchemaStatement
  | UpdateStatistics;

interface OnTable {
  readonly table: TableName;
  readonly place: Place;
}

export interface CreateTable extends OnTable {
  readonly kind: "createTable";
  readonly view: boolean;
  readonly immutable: boolean;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDefinition[];
  /** From the constraint, or from the column that is marked PRIMARY KEY. */
  readonly key: readonly KeyDefinition[];
  readonly keyName?: string;
  /** What a view selects from. One over an HBase table has none. */
  readonly parent?: TableName;
  readonly where?: ViewWhere;
  readonly noVerify: boolean;
  readonly properties: readonly Property[];
  readonly splits: readonly SplitPoint[];
  /** COLUMN_QUALIFIER_COUNTER, by family. */
  readonly counters: ReadonlyMap<string, number>;
}

export interface ViewWhere {
  readonly condition: PhoenixExpression;
  /** The names that were written in double quotes, which the catalog keeps. */
  readonly quoted: ReadonlySet<string>;
  readonly place: Place;
}

export interface ColumnName {
  readonly family?: string;
  readonly name: string;
  readonly place: Place;
}

export interface ColumnDefinition extends ColumnName {
  readonly type: PhoenixType;
  /** The 5 of `INTEGER[5]`, which limits nothing. */
  readonly arraySize?: number;
  /** Undefined where it says neither NULL nor NOT NULL. */
  readonly nullable?: boolean;
  readonly defaultValue?: PhoenixExpression;
  /** ENCODED_QUALIFIER, which SHOW CREATE TABLE prints for a table that has been altered. */
  readonly qualifier?: number;
  readonly key?: KeyDefinition;
}

export interface KeyDefinition {
  readonly name: string;
  readonly descending: boolean;
  readonly rowTimestamp: boolean;
  readonly place: Place;
}

export interface Property {
  readonly family?: string;
  readonly name: string;
  readonly value: Token;
  readonly place: Place;
}

export interface SplitPoint {
  /** The statement's, which only a split point may use. */
  readonly parameters?: Bindings["parameters"];
  readonly value: PhoenixExpression;
  readonly place: Place;
}

interface OnIndex extends OnTable {
  /** It lies in the schema of `table`. */
  readonly index: string;
}

export interface CreateIndex extends OnIndex {
  readonly kind: "createIndex";
  readonly type: "global" | "local" | "uncovered";
  readonly ifNotExists: boolean;
  readonly key: readonly (ColumnName & { readonly descending: boolean })[];
  readonly quoted: ReadonlySet<string>;
  readonly include: readonly ColumnName[];
  readonly async: boolean;
  readonly properties: readonly Property[];
  readonly splits: readonly SplitPoint[];
}

export interface Alter extends OnTable {
  readonly view: boolean;
}

export interface AddColumns extends Alter {
  readonly kind: "addColumns";
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDefinition[];
  readonly properties: readonly Property[];
}

export interface DropColumns extends Alter {
  readonly kind: "dropColumns";
  readonly ifExists: boolean;
  readonly columns: readonly ColumnName[];
}

export interface SetProperties extends Alter {
  readonly kind: "setProperties";
  readonly properties: readonly Property[];
}

export interface AlterIndex extends OnIndex {
  readonly kind: "alterIndex";
  readonly ifExists: boolean;
  readonly state: "USABLE" | "UNUSABLE" | "REBUILD" | "DISABLE" | "ACTIVE";
  readonly properties: readonly Property[];
}

export interface DropTable extends Alter {
  readonly kind: "dropTable";
  readonly ifExists: boolean;
  readonly cascade: boolean;
}

export interface DropIndex extends OnIndex {
  readonly kind: "dropIndex";
  readonly ifExists: boolean;
}

export interface SchemaStatement {
  readonly kind: "createSchema" | "dropSchema";
  readonly schema: string;
  /** IF EXISTS, or IF NOT EXISTS. */
  readonly optional: boolean;
}

export interface UpdateStatistics extends OnTable {
  readonly kind: "updateStatistics";
  readonly scope: "ALL" | "INDEX" | "COLUMNS";
  readonly properties: readonly Property[];
}
