// The plan that engines run: analysed, optimised and immutable.
import type { Batch } from "../columnar/vector.js";
import type { ScanRequest, Source } from "../datasource/source.js";
import type { Attribute, Expression, SortOrder } from "./expression.js";
import type { Lineage } from "./lineage.js";

/** Every node lists its output. Where a node has `expressions`, they pair with the output that it adds. */
export type Plan = PlanNode & { readonly output: readonly Attribute[] };

export type JoinType = "inner" | "left" | "right" | "full" | "cross" | "semi" | "anti";

export type PlanNode =
  /** The output pairs with `request.columns`, or with the keys and partials of `request.aggregation`. */
  | { readonly kind: "scan"; readonly source: Source; readonly request: ScanRequest }
  /** Rows in this process, from `createDataFrame` or VALUES. A SELECT with no FROM reads one row of no columns. */
  | { readonly kind: "local"; readonly batches: readonly Batch[] }
  | { readonly kind: "range"; readonly start: bigint; readonly end: bigint; readonly step: bigint }
  /** Rows that JavaScript computes: those of an RDD, a stream or a check. */
  | { readonly kind: "external"; readonly rows: ExternalRows }
  /** Windows appear only in these expressions. */
  | { readonly kind: "project"; readonly child: Plan; readonly expressions: readonly Expression[] }
  | { readonly kind: "filter"; readonly child: Plan; readonly condition: Expression }
  /**
   * The output is the keys, then the aggregates, which are bare `aggregate` expressions. With `groupingSets`
   * (positions in `keys`), a last column holds Spark's grouping_id.
   */
  | {
      readonly kind: "aggregate";
      readonly child: Plan;
      readonly keys: readonly Expression[];
      readonly aggregates: readonly Expression[];
      readonly groupingSets?: readonly (readonly number[])[];
    }
  /** The output is the left's and then the right's attributes, which share no id; the left's alone for semi and anti. */
  | {
      readonly kind: "join";
      readonly joinType: JoinType;
      readonly left: Plan;
      readonly right: Plan;
      readonly condition?: Expression;
    }
  /** Both sides have the output's types, by position. */
  | {
      readonly kind: "union" | "intersect" | "except";
      readonly left: Plan;
      readonly right: Plan;
      readonly all: boolean;
    }
  /** Keeps one row for each value of the attributes with these ids. */
  | { readonly kind: "deduplicate"; readonly child: Plan; readonly keys: readonly number[] }
  /** The order lasts through the projections, filters, limits and generators above it. */
  | {
      readonly kind: "sort";
      readonly child: Plan;
      readonly order: readonly SortOrder[];
      /** Whether it is enough to sort each partition. */
      readonly withinPartitions?: boolean;
    }
  | { readonly kind: "limit"; readonly child: Plan; readonly limit?: number; readonly offset: number }
  /** `explode`. The output is the child's, then the position if asked for, then the element, or the key and value. */
  | {
      readonly kind: "generate";
      readonly child: Plan;
      readonly collection: Expression;
      readonly outer: boolean;
      readonly position: boolean;
    }
  | {
      readonly kind: "sample";
      readonly child: Plan;
      readonly fraction: number;
      readonly withReplacement: boolean;
      readonly seed: number;
    }
  /** `repartition`, or `coalesce` when there is no shuffle. */
  | {
      readonly kind: "repartition";
      readonly child: Plan;
      readonly partitions?: number;
      readonly by: readonly Expression[];
      readonly shuffle: boolean;
    }
  /** The engine computes the child once for `key`, and keeps its rows until `Engine.uncache`. */
  | { readonly kind: "cache"; readonly child: Plan; readonly key: object };

export interface ExternalRows {
  /** Computes the rows in this process. */
  batches(signal?: AbortSignal): AsyncIterable<Batch>;
  /** For `explain()`. */
  readonly name: string;
  /** An RDD's lineage, for an engine that runs it elsewhere. Other rows can be computed only here. */
  readonly lineage?: Lineage;
  /** The plan that `batches` runs, if there is one. */
  readonly input?: Plan;
}
