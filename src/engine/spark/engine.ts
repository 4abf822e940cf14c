import type { Batch } from "../../columnar/vector.js";
import { sessionStopped } from "../../common/errors.js";
import type { Chunks, Lineage, RddEngine } from "../../plan/lineage.js";
import type { Plan } from "../../plan/plan.js";
import type { Save, Written } from "../../write/sink.js";
import type { Engine } from "../engine.js";
import { Action, SparkCluster } from "./action.js";
import { Driver } from "./driver.js";
import { FrameBuilder, layoutOf } from "./frames.js";
import { decodeBatches } from "./layout.js";
import { writeOnSpark } from "./save.js";
import { type DriverSettings, driverSettings, type SparkOptions } from "./settings.js";
import { fromBlob } from "./task.js";

/** Runs plans on Apache Spark. The first action starts the driver, and so does the next after a driver has died. */
export class SparkEngine implements Engine {
  readonly rdds: RddEngine = {
    partitionCount: (lineage, signal) => this.perform(signal, (frames) => frames.rdds.partitionCount(lineage)),
    items: (lineage, signal) => this.stream(signal, (frames, action) => itemsOf(lineage, frames, action)),
  };
  private readonly settings: DriverSettings;
  private cluster: SparkCluster | undefined;
  private isStopped = false;

  constructor(options: SparkOptions) {
    this.settings = driverSettings(options);
  }

  run(plan: Plan, signal?: AbortSignal): AsyncIterable<Batch> {
    return this.stream(signal, async function* (frames, action) {
      yield* decodeBatches(layoutOf(plan), action.collect(await frames.arrow(plan), true));
    });
  }

  write(plan: Plan, save: Save, signal?: AbortSignal): Promise<Written[]> {
    return this.perform(signal, (frames, action) => writeOnSpark(plan, save, frames, action));
  }

  async uncache(key: object): Promise<void> {
    await this.cluster?.uncache(key);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.cluster?.driver.stop();
  }

  private async perform<T>(
    signal: AbortSignal | undefined,
    work: (frames: FrameBuilder, action: Action) => Promise<T>,
  ) {
    const action = this.begin(signal);
    try {
      return await work(new FrameBuilder(action), action);
    } finally {
      action.end();
    }
  }

  private async *stream<T>(
    signal: AbortSignal | undefined,
    work: (frames: FrameBuilder, action: Action) => AsyncIterable<T>,
  ) {
    const action = this.begin(signal);
    try {
      yield* work(new FrameBuilder(action), action);
    } finally {
      action.end();
    }
  }

  private begin(signal?: AbortSignal): Action {
    signal?.throwIfAborted();
    if (this.isStopped) throw sessionStopped();
    if (this.cluster === undefined || this.cluster.driver.ended)
      this.cluster = new SparkCluster(new Driver(this.settings));
    return new Action(this.cluster, signal);
  }
}

async function* itemsOf(lineage: Lineage, frames: FrameBuilder, action: Action): Chunks {
  const isSummary = lineage.kind === "step" && (lineage.step.kind === "count" || lineage.step.kind === "reduce");
  const piped = await frames.rdds.close(await frames.rdds.stage(lineage), { kind: "chunks" });
  for await (const chunk of action.collect({ kind: "pipe", ...piped }, !isSummary)) yield fromBlob<unknown[]>(chunk);
}
