// The plans that need no query engine: their batches pass from the source to the caller, one at a time.
import { batchOf, VectorBuilder, vectorOf } from "../../columnar/builder.js";
import { compileFilter } from "../../columnar/filter.js";
import type { Predicate } from "../../columnar/predicate.js";
import { toTuples } from "../../columnar/rows.js";
import { limitBatches, selectRows } from "../../columnar/select.js";
import { BIGINT } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import type { Scan } from "../../datasource/source.js";
import { readScan } from "../../formats/read-scan.js";
import type { AggregateCall, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { toPredicate } from "../../query/optimizer/predicates.js";
import { extremesOf, takesExtremes } from "./extremes.js";

interface StreamOptions {
  readonly threads: number;
  readonly signal?: AbortSignal;
  /** Whether the rows must come in the table's order. */
  readonly ordered: boolean;
  /** The caller keeps no batch past the next. A step that does must turn this off for its input. */
  readonly borrows?: boolean;
  /** The scans that are already planned. */
  readonly scans?: ReadonlyMap<Plan, Scan>;
}

const RANGE_BATCH_ROWS = 16_384;

/** Whether `streamPlan` can run the whole plan. */
export function streams(plan: Plan): boolean {
  switch (plan.kind) {
    case "scan":
    case "local":
    case "range":
    case "external":
      return true;
    case "project":
      return (
        plan.expressions.every(({ kind }) => kind === "attribute" || kind === "literal") &&
        streams(plan.child) &&
        isClosed(plan)
      );
    case "filter":
      return predicateOf(plan) !== undefined && streams(plan.child);
    case "limit":
    case "repartition":
      return streams(plan.child);
    case "union":
      return plan.all && streams(plan.left) && streams(plan.right);
    case "aggregate":
      if (plan.keys.length > 0 || plan.groupingSets) return false;
      return takesExtremes(plan) || (plan.aggregates.every(isCount) && streams(plan.child));
    case "join":
    case "intersect":
    case "except":
    case "deduplicate":
    case "sort":
    case "generate":
    case "sample":
    case "cache":
      return false;
  }
}

/** False inside a subquery that picks a column of the query around it. */
function isClosed({ child, expressions }: Plan & { kind: "project" }): boolean {
  return expressions.every((one) => one.kind !== "attribute" || positionIn(child, one.id) !== undefined);
}

function isCount(call: Expression): boolean {
  if (call.kind !== "aggregate" || call.distinct || call.filter) return false;
  if (call.name === "merge_count") return true;
  return call.name === "count" && call.args.every((arg) => arg.kind === "literal" && arg.value !== null);
}

/** What a batch adds to a count: its rows, or the partial counts in them. */
function counter(call: AggregateCall, child: Plan): (batch: Batch) => bigint {
  const [arg] = call.args;
  if (arg.kind !== "attribute") return ({ length }) => BigInt(length);
  const position = positionIn(child, arg.id) as number;
  return (batch) => toTuples(batch).reduce((sum, row) => sum + (row[position] as bigint), 0n);
}

function positionIn({ output }: Plan, id: number): number | undefined {
  const position = output.findIndex((attribute) => attribute.id === id);
  return position < 0 ? undefined : position;
}

function predicateOf({ child, condition }: Plan & { kind: "filter" }): Predicate | undefined {
  return toPredicate(condition, (id) => positionIn(child, id));
}

/** What a streaming filter or projection does to each batch. */
export function batchStep(plan: Plan & { kind: "filter" | "project" }): (batch: Batch) => Batch {
  const { child } = plan;
  if (plan.kind === "filter") {
    const types = child.output.map(({ type }) => type);
    return compileFilter([predicateOf(plan) as Predicate], types);
  }
  const makers = plan.expressions.map((expression): ((batch: Batch) => Vector) => {
    if (expression.kind === "literal") {
      const one = vectorOf(expression.type, [expression.value]);
      return ({ length }) => selectRows({ length: 1, columns: [one] }, new Int32Array(length)).columns[0];
    }
    const position = positionIn(child, (expression as Expression & { kind: "attribute" }).id) as number;
    return ({ columns }) => columns[position];
  });
  return (batch) => ({ length: batch.length, columns: makers.map((make) => make(batch)) });
}

export async function* streamPlan(plan: Plan, options: StreamOptions): AsyncGenerator<Batch> {
  for await (const batch of batchesOf(plan, options)) {
    options.signal?.throwIfAborted();
    if (batch.length > 0) yield batch;
  }
}

async function* batchesOf(plan: Plan, options: StreamOptions): AsyncGenerator<Batch> {
  switch (plan.kind) {
    case "scan": {
      const { limit } = plan.request;
      const scan = options.scans?.get(plan) ?? (await plan.source.planScan(plan.request));
      return yield* limitBatches(readScan(scan, { ...options, limit }), limit);
    }
    case "local":
      return yield* plan.batches;
    case "range":
      return yield* rangeBatches(plan);
    case "external":
      return yield* plan.rows.batches(options.signal);
    case "filter":
    case "project": {
      const step = batchStep(plan);
      for await (const batch of streamPlan(plan.child, options)) yield step(batch);
      return;
    }
    case "limit":
      return yield* limitBatches(skip(streamPlan(plan.child, { ...options, ordered: true }), plan.offset), plan.limit);
    case "repartition":
      return yield* streamPlan(plan.child, options);
    case "union":
      yield* streamPlan(plan.left, options);
      return yield* streamPlan(plan.right, options);
    case "aggregate": {
      if (takesExtremes(plan)) return yield await extremesOf(plan, streamPlan(plan.child, options));
      const counters = plan.aggregates.map((call) => counter(call as AggregateCall, plan.child));
      let counts = counters.map(() => 0n);
      for await (const batch of streamPlan(plan.child, { ...options, ordered: false, borrows: true })) {
        counts = counts.map((count, i) => count + counters[i](batch));
      }
      const types = counts.map(() => BIGINT);
      yield batchOf(types, [counts]);
      return;
    }
    case "join":
    case "intersect":
    case "except":
    case "deduplicate":
    case "sort":
    case "generate":
    case "sample":
    case "cache":
      throw new TypeError(`A ${plan.kind} node does not stream.`);
    default:
      plan satisfies never;
  }
}

async function* skip(batches: AsyncIterable<Batch>, count: number): AsyncGenerator<Batch> {
  let left = count;
  for await (const batch of batches) {
    if (left <= 0) yield batch;
    else if (left < batch.length) yield sliceRows(batch, left, batch.length);
    left -= batch.length;
  }
}

/** A copy of the rows from `start` up to `end`. */
export function sliceRows(batch: Batch, start: number, end: number): Batch {
  return selectRows(
    batch,
    Int32Array.from({ length: end - start }, (_, i) => start + i),
  );
}

async function* rangeBatches({ start, end, step, output }: Plan & { kind: "range" }): AsyncGenerator<Batch> {
  const builder = new VectorBuilder(BIGINT, RANGE_BATCH_ROWS);
  const within = (value: bigint): boolean => (step > 0n ? value < end : value > end);
  for (let next = start; within(next); ) {
    for (; builder.length < RANGE_BATCH_ROWS && within(next); next += step) builder.append(next);
    const vector = builder.finish();
    yield { length: vector.length, columns: output.map(() => vector) };
    // Nothing else here waits, and a long range must let timers and an abort through.
    await new Promise(setImmediate);
  }
}
