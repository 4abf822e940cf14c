// A plan's rows by partition, for RDDs.
import { selectColumns } from "../../columnar/select.js";
import { INT } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import { readScanByPartition } from "../../formats/read-scan.js";
import { castTo, literal, resolveCall } from "../../functions/index.js";
import type { Attribute } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { referenceTo } from "../../query/traverse.js";
import { batchStep, sliceRows, streams } from "./stream.js";

/** A step with no batch ends its partition. */
interface Step {
  readonly partition: number;
  readonly batch?: Batch;
}

export interface Partitions {
  readonly count: number;
  /** The partitions, in order. */
  steps(): AsyncIterable<Step>;
}

interface Context {
  readonly threads: number;
  readonly signal?: AbortSignal;
  run(plan: Plan): AsyncIterable<Batch>;
}

/** A scan keeps its partitions through simple filters and projections. Any other result is one partition. */
export async function partitionsOf(plan: Plan, context: Context): Promise<Partitions> {
  if (plan.kind === "scan" && plan.request.limit === undefined) {
    const scan = await plan.source.planScan(plan.request);
    return { count: scan.partitions.length, steps: () => readScanByPartition(scan, context) };
  }
  if ((plan.kind === "filter" || plan.kind === "project") && streams(plan)) {
    const child = await partitionsOf(plan.child, context);
    const apply = batchStep(plan);
    return {
      count: child.count,
      async *steps() {
        for await (const { partition, batch } of child.steps()) yield { partition, batch: batch && apply(batch) };
      },
    };
  }
  if (plan.kind === "repartition") {
    const count = plan.partitions ?? context.threads;
    if (!plan.shuffle) return coalesced(await partitionsOf(plan.child, context), count);
    if (count > 1) return { count, steps: () => shuffled(plan, count, context) };
  }
  return {
    count: 1,
    async *steps() {
      for await (const batch of context.run(plan)) yield { partition: 0, batch };
      yield { partition: 0 };
    },
  };
}

function coalesced(child: Partitions, count: number): Partitions {
  if (count >= child.count) return child;
  const groupOf = (partition: number): number => Math.floor((partition * count) / child.count);
  return {
    count,
    async *steps() {
      for await (const { partition, batch } of child.steps()) {
        if (batch || groupOf(partition + 1) > groupOf(partition)) yield { partition: groupOf(partition), batch };
      }
    },
  };
}

/** Numbers each row with its partition, by Spark's hash of the keys or in turn, and sorts by that. */
async function* shuffled(
  { child, by }: Plan & { kind: "repartition" },
  count: number,
  context: Context,
): AsyncGenerator<Step> {
  const spread = by.length > 0 ? resolveCall("hash", by) : resolveCall("monotonically_increasing_id", []);
  const number: Attribute = { id: -1, name: "partition", type: INT, nullable: false };
  const output = [...child.output, number];
  const expressions = [
    ...child.output.map(referenceTo),
    castTo(resolveCall("pmod", [spread, literal(count, INT)]), INT),
  ];
  const order = [{ expression: referenceTo(number), descending: false, nullsFirst: true }];
  const sorted: Plan = { kind: "sort", child: { kind: "project", child, expressions, output }, order, output };
  let partition = 0;
  for await (const batch of context.run(sorted)) {
    const numbers = batch.columns[child.output.length].values;
    const rows = selectColumns(batch, [...child.output.keys()]);
    for (let start = 0, end = 0; start < batch.length; start = end) {
      while (partition < numbers[start]) yield { partition: partition++ };
      while (end < batch.length && numbers[end] === partition) end++;
      yield { partition, batch: end - start === batch.length ? rows : sliceRows(rows, start, end) };
    }
  }
  while (partition < count) yield { partition: partition++ };
}
