import type { Batch } from "../columnar/vector.js";
import type { FileOutput, PartFile } from "../files/parts.js";
import type { RddEngine } from "../plan/lineage.js";
import type { Plan } from "../plan/plan.js";
import type { Save } from "../write/sink.js";

/** Runs plans: in this process, or on Apache Spark. An idle engine does not keep the process alive. */
export interface Engine {
  readonly rdds: RddEngine;
  /** Streams a plan's rows on demand. Leaving the loop stops the work. */
  run(plan: Plan, signal?: AbortSignal): AsyncIterable<Batch>;
  /** Saves a plan's rows, and resolves to their count. */
  save(plan: Plan, save: Save, signal?: AbortSignal): Promise<number>;
  /** Writes a plan's rows as part files, and resolves to those in the order of their rows. */
  writeFiles(plan: Plan, output: FileOutput, signal?: AbortSignal): Promise<PartFile[]>;
  uncache(key: object): Promise<void>;
  stop(): Promise<void>;
}
