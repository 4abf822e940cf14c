// The unresolved tree: what DataFrame calls and SQL text both build. Names are not yet bound, and nothing has a type.
import type { DataType, Field } from "../../columnar/types.js";
import type { Batch, Value } from "../../columnar/vector.js";
import type { Source, TableReference } from "../../datasource/source.js";
import type { WindowFrame } from "../../plan/expression.js";
import type { ExternalRows, JoinType } from "../../plan/plan.js";
import type { Place } from "./place.js";

/** An expression as it was written. */
export type Term = TermNode & { readonly place?: Place };

type TermNode =
  /** `origin` is the DataFrame of `df.col(name)`. */
  | {
      readonly kind: "column";
      readonly parts: readonly string[];
      readonly origin?: Relation;
      readonly inAnyFamily?: boolean;
    }
  /** A column of the input of a `derived` relation, by its position, since names may repeat. */
  | { readonly kind: "position"; readonly index: number }
  | {
      readonly kind: "star";
      readonly qualifier: readonly string[];
      readonly origin?: Relation;
      readonly except?: readonly Term[];
    }
  /** `asNames` is for a string that was written with double quotes: its pieces, were they names. */
  | { readonly kind: "literal"; readonly value: Value; readonly type: DataType; readonly asNames?: readonly string[] }
  | Interval
  /** Only a generator takes several names. */
  | { readonly kind: "alias"; readonly child: Term; readonly names: readonly string[] }
  | Call
  | { readonly kind: "cast"; readonly child: Term; readonly type: DataType; readonly orNull: boolean }
  | {
      readonly kind: "case";
      readonly branches: readonly { readonly when: Term; readonly value: Term }[];
      readonly otherwise?: Term;
    }
  /** An element of an array or map, or a field of a struct. */
  | { readonly kind: "item"; readonly child: Term; readonly key: Term }
  | { readonly kind: "window"; readonly call: Term; readonly spec: WindowDefinition }
  | { readonly kind: "order"; readonly child: Term; readonly descending: boolean; readonly nullsFirst: boolean }
  | { readonly kind: "scalarSubquery" | "exists"; readonly query: Relation }
  | { readonly kind: "inSubquery"; readonly values: readonly Term[]; readonly query: Relation };

export type TermOf<Kind extends Term["kind"]> = Term & { readonly kind: Kind };

/** An operator or a function of any kind, by its name in lower case. */
interface Call {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly Term[];
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly filter?: Term;
}

/** It has no type of its own: it can only be added to or taken from a date or timestamp. */
export interface Interval {
  readonly kind: "interval";
  readonly months: number;
  readonly micros: bigint;
  /** Whether it names a unit below the day, and so turns a date into a timestamp. */
  readonly hasTime: boolean;
  /** As a generated column name shows it. */
  readonly text: string;
}

export interface WindowDefinition {
  readonly partitionBy: readonly Term[];
  readonly orderBy: readonly Term[];
  readonly frame?: WindowFrame;
}

export type Relation =
  | { readonly kind: "source"; readonly table: TableReference }
  /** A name that is no view: Phoenix may have such a table. `views` are for the error if it does not. */
  | {
      readonly kind: "table";
      readonly name: string;
      readonly table?: TableReference;
      readonly views: readonly string[];
      readonly place?: Place;
    }
  | { readonly kind: "local"; readonly fields: readonly Field[]; readonly batches: readonly Batch[] }
  | { readonly kind: "range"; readonly start: bigint; readonly end: bigint; readonly step: bigint }
  | {
      readonly kind: "external";
      open(signal?: AbortSignal): Promise<{ readonly fields: readonly Field[]; readonly rows: ExternalRows }>;
    }
  | { readonly kind: "values"; readonly rows: readonly (readonly Term[])[] }
  /** Qualifies the columns, and may rename them all. */
  | {
      readonly kind: "alias";
      readonly child: Relation;
      readonly qualifier: readonly string[];
      readonly columns?: readonly string[];
      /** A view or WITH table never sees the columns of a query around the place where it is used. */
      readonly isView?: boolean;
    }
  | Select
  | { readonly kind: "filter"; readonly child: Relation; readonly condition: Term }
  | {
      readonly kind: "join";
      readonly joinType: JoinType;
      readonly left: Relation;
      readonly right: Relation;
      readonly condition?: Term;
      readonly using?: readonly string[] | "natural";
    }
  | {
      readonly kind: "setOperation";
      readonly operator: "union" | "intersect" | "except";
      readonly left: Relation;
      readonly right: Relation;
      readonly all: boolean;
      readonly byName?: { readonly allowMissingColumns: boolean };
    }
  /** With no keys, whole rows are compared. */
  | { readonly kind: "deduplicate"; readonly child: Relation; readonly keys?: readonly Term[] }
  | { readonly kind: "sort"; readonly child: Relation; readonly order: readonly Term[] }
  | { readonly kind: "limit"; readonly child: Relation; readonly limit?: Term; readonly offset?: Term }
  | {
      readonly kind: "lateralView";
      readonly child: Relation;
      readonly generator: Term;
      readonly outer: boolean;
      readonly qualifier: readonly string[];
      readonly columns?: readonly string[];
    }
  | {
      readonly kind: "sample";
      readonly child: Relation;
      readonly fraction: number;
      readonly withReplacement: boolean;
      readonly seed: number;
    }
  | {
      readonly kind: "repartition";
      readonly child: Relation;
      readonly partitions?: number;
      readonly by: readonly Term[];
      readonly shuffle: boolean;
    }
  /** Passes the child's batches through a function in this process. It keeps their columns and types. */
  | {
      readonly kind: "mapBatches";
      readonly child: Relation;
      /** For `explain()`. */
      readonly name: string;
      mapper(fields: readonly Field[]): (batch: Batch) => Promise<Batch>;
    }
  /** A relation that can be written only once its child's columns are known, as `drop` and `pivot` are. */
  | {
      readonly kind: "derived";
      readonly child: Relation;
      /** Set if what it derives is a query of this table and of nothing else. */
      readonly table?: TableReference;
      derive(input: DerivedInput): Relation | Promise<Relation>;
    };

export type RelationOf<Kind extends Relation["kind"]> = Relation & { readonly kind: Kind };

/** A projection, or an aggregation if it has a grouping or an aggregate function. */
export interface Select {
  readonly kind: "select";
  readonly child: Relation;
  readonly items: readonly Term[];
  readonly grouping?: Grouping;
  readonly having?: Term;
  readonly distinct?: boolean;
  readonly order?: readonly Term[];
}

export interface Grouping {
  /** With `all`, the items that hold no aggregate. */
  readonly keys: readonly Term[] | "all";
  /** Positions in `keys`. */
  readonly sets?: readonly (readonly number[])[];
  /** Whether a key may be an item's number or alias, as in SQL. */
  readonly refersToItems?: boolean;
}

export interface DerivedInput {
  /** The child's columns. Name one with a `position` term. */
  readonly fields: readonly Field[];
  /** The positions of the columns that a `column` term may mean: none, one or several. */
  find(column: Term): number[];
  /** The position of the one column that a `column` term means, or an error. */
  require(column: Term): number;
  fieldsOf(relation: Relation): Promise<readonly Field[]>;
  sourceOf(table: TableReference): Promise<Source>;
  rowsOf(relation: Relation): Promise<Value[][]>;
}

export type Statement =
  | { readonly kind: "query"; readonly query: Relation }
  | { readonly kind: "explain"; readonly query: Relation }
  | { readonly kind: "describe"; readonly query: Relation }
  | { readonly kind: "showTables" }
  | {
      readonly kind: "create";
      readonly name: string;
      readonly definition: Relation | { readonly kind: "using"; format: string; options: Record<string, string> };
      readonly ifExists: "fail" | "replace" | "keep";
    }
  | { readonly kind: "drop"; readonly name: string; readonly ifExists: boolean }
  | { readonly kind: "cache" | "uncache"; readonly target: Relation }
  | {
      readonly kind: "insert";
      readonly target: Relation;
      /** Left out, they are all the table's, in order. */
      readonly columns?: readonly string[] | "byName";
      readonly query: Relation;
    };
