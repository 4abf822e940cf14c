// How an RDD is computed. Like a plan it is immutable, and either engine can run it.
import type { Field } from "../columnar/types.js";
import type { Plan } from "./plan.js";

/** A user's function. It may return a promise. */
export type RddFunction = (...args: never[]) => unknown;

export type Lineage =
  | { readonly kind: "parallelize"; readonly items: readonly unknown[]; readonly partitions: number }
  /** A DataFrame's rows, as objects with these keys. Each action analyses the plan anew. */
  | { readonly kind: "rows"; readonly open: (signal?: AbortSignal) => Promise<{ plan: Plan; keys: readonly string[] }> }
  | { readonly kind: "step"; readonly child: Lineage; readonly step: Step }
  /** The child's items are `[key, value]`. Left out, `partitions` is the child's. */
  | { readonly kind: "reduceByKey"; readonly child: Lineage; readonly fn: RddFunction; readonly partitions?: number }
  /** The child's items are `[source, target]`, and the result's `[vertex, rank]`. */
  | { readonly kind: "pageRank"; readonly child: Lineage; readonly settings: PageRankSettings };

/** Work on one partition that needs no other. */
export type Step =
  | { readonly kind: "map" | "flatMap" | "filter" | "mapPartitions"; readonly fn: RddFunction }
  /** Leaves one item, or none of an empty partition. */
  | { readonly kind: "reduce"; readonly fn: RddFunction }
  /** Leaves the number of items. */
  | { readonly kind: "count" }
  /** Leaves each row as a tuple, with instants for the text and milliseconds in its dates and timestamps. */
  | { readonly kind: "instants"; readonly fields: readonly Field[] }
  /** Turns each edge into `[source, value]` and `[target, value]`. */
  | { readonly kind: "endpoints"; readonly value: unknown };

export interface PageRankSettings {
  readonly tolerance: number;
  readonly resetProbability: number;
  readonly normalize: boolean;
}

/** A partition's items, an array at a time. An array may be empty, and must not be changed. */
export type Chunks = AsyncIterable<readonly unknown[]>;

export interface RddEngine {
  partitionCount(lineage: Lineage, signal?: AbortSignal): Promise<number>;
  /** Streams the items in partition order, on demand. Leaving the loop stops the work. */
  items(lineage: Lineage, signal?: AbortSignal): Chunks;
}
