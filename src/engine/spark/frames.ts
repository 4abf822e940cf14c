// Turns a plan into the datasets that compute it.
import { batchOf } from "../../columnar/builder.js";
import type { Batch } from "../../columnar/vector.js";
import { withinStack } from "../../common/limits.js";
import type { Plan } from "../../plan/plan.js";
import { type Action, itemsOf } from "./action.js";
import type { Blobs, Frame, Piped } from "./dataset.js";
import { encodeBatch, type Layout, wireTypes } from "./layout.js";
import { RddBuilder } from "./rdd/stages.js";
import { scanTasks } from "./scan-tasks.js";
import { type Leaf, querySql } from "./sql/query.js";
import { typeSql } from "./sql/text.js";
import { type BatchSink, type BatchSource, type Task, toBlob } from "./task.js";

/** A limit up to this is worth gathering in the driver's memory. */
const MOST_TAKEN = 100_000;

let lastView = 0;

/** Blobs, and how a worker makes batches of them. */
export interface BatchStage {
  readonly input: Blobs;
  readonly source: BatchSource;
  /** Left out where only Spark knows. */
  readonly partitions?: number;
}

export function layoutOf({ output }: Plan): Layout {
  return { columns: output.map(({ name, type }) => ({ name, type })), carried: true };
}

export class FrameBuilder {
  readonly rdds: RddBuilder;

  constructor(private readonly action: Action) {
    this.rdds = new RddBuilder(action, (plan) => this.stage(plan));
  }

  /** The plan's rows as Arrow batches, in `layoutOf(plan)`. */
  async arrow(plan: Plan): Promise<Blobs> {
    const input = await this.frame(plan);
    return { kind: "arrow", input: takesFew(plan) ? { kind: "taken", input } : input };
  }

  /** Plans the reads, and returns what takes the plan's rows to a sink. */
  async prepare(plan: Plan): Promise<(sink: BatchSink) => Promise<Piped>> {
    if (plan.kind === "external" && plan.rows.lineage !== undefined) {
      const fields = plan.output.map(({ name, type, nullable }) => ({ name, type, nullable }));
      const stage = await this.rdds.stage(plan.rows.lineage);
      return (sink) => this.rdds.close(stage, { kind: "rows", fields, batches: sink });
    }
    const { input, source } = await this.stage(plan);
    return async (sink) => ({ input, task: toBlob({ kind: "batches", source, sink } satisfies Task) });
  }

  /** The plan's rows for a worker. A bare scan is read by that same worker, and never enters the JVM. */
  private async stage(plan: Plan): Promise<BatchStage> {
    const base = plan.kind === "project" ? plan.child : plan;
    if (base.kind === "scan" && base.request.limit === undefined) {
      const ids =
        plan.kind === "project" ? plan.expressions.map((one) => one.kind === "attribute" && one.id) : undefined;
      const columns = ids?.map((id) => base.output.findIndex((column) => column.id === id));
      if (!columns?.includes(-1)) return this.scan(base, columns);
    }
    return { input: await this.arrow(plan), source: { kind: "arrow", layout: layoutOf(plan) } };
  }

  private async frame(plan: Plan): Promise<Frame> {
    const leaves: [string, Leaf][] = [];
    const text = withinStack("The query", () =>
      querySql(plan, (leaf) => {
        const name = `phoenix_frames_${++lastView}`;
        leaves.push([name, leaf]);
        return name;
      }),
    );
    const views = await Promise.all(leaves.map(async ([name, leaf]) => [name, await this.leaf(leaf)]));
    return { kind: "sql", text, views: Object.fromEntries(views) };
  }

  private async leaf(plan: Leaf): Promise<Frame> {
    const layout = layoutOf(plan);
    const schema = wireTypes(layout)
      .map((type, i) => `_${i} ${typeSql(type)}`)
      .join(", ");
    switch (plan.kind) {
      case "scan": {
        const { input, source } = await this.scan(plan);
        const task: Task = { kind: "batches", source, sink: { kind: "arrow", layout } };
        const rows: Frame = { kind: "produce", input, task: toBlob(task), schema };
        if (plan.request.limit === undefined) return rows;
        const name = `phoenix_frames_${++lastView}`;
        return { kind: "sql", text: `SELECT * FROM ${name} LIMIT ${plan.request.limit}`, views: { [name]: rows } };
      }
      case "local": {
        const types = plan.output.map((column) => column.type);
        const batches = plan.batches.length > 0 ? plan.batches : [batchOf(types, [])];
        return { kind: "rows", batches: batches.map((batch) => encodeBatch(layout, batch)), schema };
      }
      case "external": {
        if (plan.rows.lineage === undefined) {
          const batches: Batch[] = [];
          for await (const batch of plan.rows.batches(this.action.signal)) batches.push(batch);
          return this.leaf({ kind: "local", batches, output: plan.output });
        }
        const prepared = await this.prepare(plan);
        return { kind: "produce", ...(await prepared({ kind: "arrow", layout })), schema };
      }
      case "sample": {
        const { fraction, withReplacement, seed } = plan;
        return { kind: "sample", input: await this.frame(plan.child), fraction, withReplacement, seed };
      }
      case "cache":
        return this.action.cache(plan.key, () => this.frame(plan.child));
    }
  }

  private async scan(plan: Extract<Plan, { kind: "scan" }>, columns?: number[]): Promise<BatchStage> {
    const scan = await plan.source.planScan(plan.request);
    const { reader, spec } = scan;
    const tasks = scanTasks(scan);
    this.action.job?.advance({ totalPartitions: scan.partitions.length });
    if (plan.source.liveTable !== undefined) this.action.liveTables.add(plan.source.liveTable);
    const hosts = tasks.map(([first]) => first.hosts);
    return {
      input: itemsOf(tasks.map(toBlob), hosts),
      source: { kind: "scan", scan: { reader, spec }, columns },
      partitions: tasks.length,
    };
  }
}

function takesFew(plan: Plan): boolean {
  if (plan.kind === "project") return takesFew(plan.child);
  if (plan.kind === "scan") return plan.request.limit !== undefined && plan.request.limit <= MOST_TAKEN;
  return plan.kind === "limit" && plan.limit !== undefined && plan.limit + plan.offset <= MOST_TAKEN;
}
