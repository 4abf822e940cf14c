// Expressions after analysis: every name is bound, and every implicit cast is spelt out.
import type { DataType, Field } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import type { Plan } from "./plan.js";

/** A column of a plan. Its id is unique in the query, whatever its name. */
export interface Attribute extends Field {
  readonly id: number;
}

export type Expression = ExpressionNode & { readonly type: DataType; readonly nullable: boolean };

export type ExpressionNode =
  /** In a subquery, it may be a column of the query around it. */
  | { readonly kind: "attribute"; readonly id: number }
  | { readonly kind: "literal"; readonly value: Value }
  /** Spark's ANSI cast; with `orNull`, its try_cast. An `implicit` one is the analyser's, not the user's. */
  | { readonly kind: "cast"; readonly child: Expression; readonly orNull: boolean; readonly implicit?: boolean }
  /** An operator or a scalar function, by Spark's name in lower case: `+`, `<=>`, `and`, `in`, `like`, `substring`. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: "case"; readonly branches: readonly CaseBranch[]; readonly otherwise?: Expression }
  | AggregateCall
  | WindowCall
  | { readonly kind: "scalarSubquery" | "exists"; readonly plan: Plan }
  | { readonly kind: "inSubquery"; readonly values: readonly Expression[]; readonly plan: Plan };

export interface CaseBranch {
  readonly when: Expression;
  readonly value: Expression;
}

/** An aggregate function; inside a `WindowCall`, also a ranking or offset function. `count(*)` is `count(1)`. */
export interface AggregateCall {
  readonly kind: "aggregate";
  readonly name: string;
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly filter?: Expression;
}

export interface WindowCall {
  readonly kind: "window";
  readonly call: AggregateCall;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortOrder[];
  /** Left out for the default frame. */
  readonly frame?: WindowFrame;
}

export interface WindowFrame {
  readonly unit: "rows" | "range";
  /** Offsets from the current row: negative before it, and infinite for UNBOUNDED. */
  readonly start: number;
  readonly end: number;
}

export interface SortOrder {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}
