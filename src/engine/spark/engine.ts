import type { Batch } from "../../columnar/vector.js";
import type { Save } from "../../write/sink.js";
import type { Engine } from "../engine.js";
import type { Plan } from "../plan.js";
import { Action } from "./action.js";
import { decodeBatches } from "./arrow/codec.js";
import type { Kept } from "./dataset.js";
import { Driver } from "./driver.js";
import { FrameBuilder, layoutOf } from "./frames.js";
import { type DriverSettings, driverSettings, type SparkOptions } from "./settings.js";
import { fromBlob, type Task, toBlob } from "./task.js";

/** Runs plans on Apache Spark. The first action starts the driver, and so does the next after a driver has died. */
export class SparkEngine implements Engine {
  private readonly settings: DriverSettings;
  private driver: Driver | undefined;
  private caches = new Map<object, Promise<Kept>>();

  constructor(options: SparkOptions) {
    this.settings = driverSettings(options);
  }

  async *run(plan: Plan, signal?: AbortSignal): AsyncGenerator<Batch> {
    const { action, frames } = this.begin(signal);
    try {
      yield* decodeBatches(layoutOf(plan), action.collect(await frames.arrow(plan), true));
    } finally {
      action.end();
    }
  }

  async save(plan: Plan, save: Save, signal?: AbortSignal): Promise<number> {
    const { action, frames } = this.begin(signal);
    try {
      const { input, source } = await frames.stage(plan);
      const task: Task = { kind: "batches", source, sink: { kind: "save", save } };
      let rows = 0;
      for await (const count of action.collect({ kind: "pipe", input, task: toBlob(task) }, false)) {
        rows += fromBlob<number>(count);
      }
      return rows;
    } finally {
      action.end();
    }
  }

  async uncache(key: object): Promise<void> {
    const { driver } = this;
    const cached = this.caches.get(key);
    this.caches.delete(key);
    const kept = await cached?.catch(() => undefined);
    if (kept && driver && !driver.ended) await driver.perform({ op: "release", key: kept.id, unpersist: true });
  }

  async stop(): Promise<void> {
    await this.driver?.stop();
  }

  private begin(signal?: AbortSignal) {
    signal?.throwIfAborted();
    if (this.driver === undefined || this.driver.ended) {
      this.driver = new Driver(this.settings);
      this.caches = new Map();
    }
    const action = new Action(this.driver, signal);
    return { action, frames: new FrameBuilder(action, this.caches) };
  }
}
