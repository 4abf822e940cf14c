// Cuts an RDD's lineage into stages, each of which is one task for the workers.
import type { Lineage } from "../../../plan/lineage.js";
import type { Plan } from "../../../plan/plan.js";
import { sliceOf } from "../../rdd/steps.js";
import { type Action, itemsOf } from "../action.js";
import type { Blobs, Piped } from "../dataset.js";
import type { BatchStage } from "../frames.js";
import { type ItemSink, type ItemSource, type ItemTask, type StageStep, toBlob } from "../task.js";
import { Packer } from "./pack.js";
import { pageRank } from "./page-rank.js";

/** Every partition of a PageRank sends to every other in each round, so there must not be too many. */
const MOST_GRAPH_PARTITIONS = 1000;

interface Stage {
  readonly input: Blobs;
  readonly source: ItemSource;
  readonly steps: readonly StageStep[];
  /** Left out where only Spark knows. */
  readonly partitions?: number;
}

export class RddBuilder {
  constructor(
    private readonly action: Action,
    private readonly batchStage: (plan: Plan) => Promise<BatchStage>,
  ) {}

  async partitionCount(lineage: Lineage): Promise<number> {
    switch (lineage.kind) {
      case "step":
        return this.partitionCount(lineage.child);
      case "reduceByKey":
        return lineage.partitions ?? this.partitionCount(lineage.child);
      case "pageRank":
        return Math.min(await this.partitionCount(lineage.child), MOST_GRAPH_PARTITIONS);
      case "parallelize":
      case "rows":
        return (await this.counted(await this.stage(lineage))).partitions;
    }
  }

  async stage(lineage: Lineage): Promise<Stage> {
    if (lineage.kind === "parallelize") {
      const { items, partitions } = lineage;
      const blobs = Array.from({ length: partitions }, (_, partition) => toBlob(sliceOf(items, partition, partitions)));
      return { input: itemsOf(blobs), source: { kind: "chunks" }, steps: [], partitions };
    }
    if (lineage.kind === "rows") {
      const { plan, keys } = await lineage.open(this.action.signal);
      const { input, source, partitions } = await this.batchStage(plan);
      return { input, source: { kind: "rows", batches: source, keys }, steps: [], partitions };
    }
    const child = await this.stage(lineage.child);
    if (lineage.kind === "step") return { ...child, steps: [...child.steps, lineage.step] };
    if (lineage.kind === "pageRank") {
      const edges = await this.counted(child);
      const partitions = Math.max(1, Math.min(edges.partitions, MOST_GRAPH_PARTITIONS));
      const shuffled = await this.shuffle(edges, "edges", partitions);
      return { ...(await pageRank(this.action, shuffled, partitions, lineage.settings)), steps: [], partitions };
    }
    const reduce: StageStep = { kind: "reduceByKey", fn: lineage.fn };
    const pairs = lineage.partitions === undefined ? await this.counted(child) : child;
    const partitions = lineage.partitions ?? (pairs.partitions || 1);
    const input = await this.shuffle({ ...pairs, steps: [...pairs.steps, reduce] }, "pairs", partitions);
    return { input, source: { kind: "chunks" }, steps: [reduce], partitions };
  }

  /** Spark may run a query's shuffles to tell its partitions, so what it built is kept for use. */
  private async counted(stage: Stage): Promise<Stage & { partitions: number }> {
    if (stage.partitions !== undefined) return { ...stage, partitions: stage.partitions };
    const { kept, partitions } = await this.action.keep(stage.input, "none");
    return { ...stage, input: kept, partitions };
  }

  private async shuffle(stage: Stage, kind: "pairs" | "edges", partitions: number): Promise<Blobs> {
    return { kind: "shuffle", input: { kind: "pipe", ...(await this.close(stage, { kind, partitions })) }, partitions };
  }

  /** Ends a stage in a sink. */
  async close({ input, source, steps }: Stage, sink: ItemSink): Promise<Piped> {
    const packer = new Packer();
    const packed = steps.map((step) => ("fn" in step ? { ...step, fn: packer.pack(step.fn) } : step));
    const broadcasts = await Promise.all(
      packer.broadcasts.map(async (value) =>
        value.kind === "module" && !value.path.startsWith("node:")
          ? { ...value, path: await this.action.shipModule(value.path) }
          : value,
      ),
    );
    return { input, task: toBlob({ kind: "items", source, steps: packed, sink, broadcasts } satisfies ItemTask) };
  }
}
