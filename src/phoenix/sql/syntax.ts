// Phoenix's queries and changes of rows, as they were written. All of it is plain data. Names are as Phoenix keeps them.
import type { PhoenixType } from "../table.js";

/** `at` is an offset in the text, for errors. */
export type PhoenixExpression = ExpressionNode & { readonly at?: number };

type ExpressionNode =
  | { readonly kind: "null" }
  | { readonly kind: "boolean"; readonly value: boolean }
  /** Bytes are hex. */
  | { readonly kind: "string" | "number" | "bytes"; readonly text: string }
  /** `DATE '2031-03-04'` and its kin. */
  | { readonly kind: "instant"; readonly type: string; readonly text: string }
  /** `?` or `:1`, counted from 0. */
  | { readonly kind: "parameter"; readonly index: number }
  /** In a query, `family` may be a table instead, and `table` a schema. */
  | { readonly kind: "column"; readonly table?: string; readonly family?: string; readonly name: string }
  | { readonly kind: "cast"; readonly child: PhoenixExpression; readonly type: PhoenixType }
  | Call
  /** `left op ANY (right)`, over an array or a subquery. */
  | {
      readonly kind: "quantified";
      readonly op: string;
      readonly all: boolean;
      readonly left: PhoenixExpression;
      readonly right: PhoenixExpression;
    }
  | { readonly kind: "subquery" | "exists"; readonly query: Query };

export type ExpressionOf<Kind extends PhoenixExpression["kind"]> = PhoenixExpression & { readonly kind: Kind };

/**
 * A function or an operator. `AND`, `OR`, `+`, `-` and `||` take a whole chain. `IN` takes the value, and then the list or
 * one subquery. `IS NULL` and `LIKE` are negated by a `NOT` around them, but `NOT IN` is an operator. `ARRAY` and `ROW` are
 * the constructors, and `a[i]` is `ARRAY_ELEM`. `CASE` takes pairs of a condition and a value, and then any ELSE.
 */
export interface Call {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly PhoenixExpression[];
  readonly distinct?: boolean;
  readonly withinGroup?: { readonly keys: readonly PhoenixExpression[]; readonly descending: boolean };
}

/** `schema` is left out where none was written. */
export interface TableName {
  readonly schema?: string;
  readonly name: string;
}

export interface ColumnName {
  readonly family?: string;
  readonly name: string;
}

export interface DynamicColumn extends ColumnName {
  readonly type: PhoenixType;
}

export interface NamedTable {
  readonly kind: "table";
  readonly table: TableName;
  readonly alias?: string;
  readonly dynamicColumns: readonly DynamicColumn[];
}

export type From =
  | NamedTable
  | { readonly kind: "derived"; readonly query: Query; readonly alias?: string }
  | {
      readonly kind: "join";
      readonly type: "inner" | "left" | "right" | "full";
      readonly left: From;
      readonly right: From;
      readonly on?: PhoenixExpression;
    };

export type SelectItem =
  | { readonly kind: "expression"; readonly expression: PhoenixExpression; readonly alias?: string }
  /** `*`, `F.*`, `T.*` or `S.T.*`. */
  | { readonly kind: "star"; readonly qualifier: readonly string[] };

export interface Select {
  /** The words of a hint, without what they have in brackets. */
  readonly hints: readonly string[];
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: From;
  readonly where?: PhoenixExpression;
  readonly groupBy: readonly PhoenixExpression[];
  readonly having?: PhoenixExpression;
}

export interface OrderKey {
  readonly expression: PhoenixExpression;
  readonly descending: boolean;
  readonly nullsLast: boolean;
}

export interface Query {
  /** Several are joined by UNION ALL. */
  readonly selects: readonly Select[];
  readonly orderBy: readonly OrderKey[];
  readonly limit?: PhoenixExpression;
  readonly offset?: PhoenixExpression;
}

export interface Upsert {
  readonly kind: "upsert";
  readonly table: TableName;
  /** Left out, they are the table's, in order. One with a type is a dynamic column. */
  readonly columns?: readonly (ColumnName & { readonly type?: PhoenixType })[];
  readonly source:
    | { readonly kind: "values"; readonly values: readonly PhoenixExpression[] }
    | { readonly kind: "query"; readonly query: Query };
  readonly onDuplicateKey?: OnDuplicateKey;
}

export type OnDuplicateKey = "ignore" | readonly { readonly column: ColumnName; readonly value: PhoenixExpression }[];

export interface Delete extends Omit<Query, "selects" | "offset"> {
  readonly kind: "delete";
  readonly hints: readonly string[];
  readonly table: TableName;
  readonly where?: PhoenixExpression;
}

export type DataStatement = { readonly kind: "query"; readonly query: Query } | Upsert | Delete;

/** `SELECT items FROM from WHERE where`. */
export function selectFrom(from: From | undefined, items: readonly SelectItem[], where?: PhoenixExpression): Query {
  return { selects: [{ hints: [], distinct: false, items, from, where, groupBy: [] }], orderBy: [] };
}

export const ALL_COLUMNS: readonly SelectItem[] = [{ kind: "star", qualifier: [] }];

export function namedTable(table: TableName): NamedTable {
  return { kind: "table", table, dynamicColumns: [] };
}
