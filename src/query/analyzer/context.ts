import type { Field } from "../../columnar/types.js";
import type { Batch, Value } from "../../columnar/vector.js";
import type { Attribute } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import type { SqlSettings } from "../sql/settings.js";
import type { Relation } from "../sql/tree.js";
import type { StepCounter } from "./growth.js";
import type { Layer, Scope } from "./scope.js";

/** What has been fetched for an analysis: opened sources, an RDD's schema, the values of a pivot. */
export type Memo = Map<object, Promise<unknown>>;

/** What the session lends to an analysis. */
export interface Environment {
  /** The relations to cache. Each keeps what it fetched, so that its plan goes on matching its rows. */
  readonly cached: ReadonlyMap<Relation, Memo>;
  /** Where the analysis finds and leaves what it fetches for the other relations. */
  readonly memo?: Memo;
  readonly signal?: AbortSignal;
  readonly settings?: SqlSettings;
  collect(plan: Plan): Promise<Value[][]>;
  /** A plan that is computed on its own, by the session's engine. */
  subplan(plan: Plan): Promise<{ readonly plan: Plan; run(signal?: AbortSignal): AsyncIterable<Batch> }>;
}

export interface Context extends Environment {
  readonly memo: Memo;
  /** One instant for the whole query. */
  readonly now: Date;
  /** The columns of the queries around a subquery, nearest first. */
  readonly outer: readonly Layer[];
  /** Each use of a relation in this query, for `df.col`. */
  readonly uses: Map<Relation, Scope[]>;
  /** Relations that are already analysed, each for its next use only. */
  readonly ready: Map<Relation, Scope>;
  readonly steps: StepCounter;
  analyze(relation: Relation, context: Context): Promise<Scope>;
  nextId(): number;
}

export function newAttribute(context: Context, { name, type, nullable }: Field): Attribute {
  return { id: context.nextId(), name, type, nullable };
}

/** In order, so that of two mistakes the first is reported. */
export async function mapInTurn<T, R>(items: readonly T[], map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await map(item));
  return results;
}
