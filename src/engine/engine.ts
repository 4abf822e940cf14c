import type { Batch } from "../columnar/vector.js";
import type { RddEngine } from "../plan/lineage.js";
import type { Plan } from "../plan/plan.js";
import type { Save, Written } from "../write/sink.js";

export interface RunOptions {
  /** The caller is done with each batch when it asks for the next. Otherwise it owns them all. */
  readonly borrows?: boolean;
}

/** Runs plans: in this process, or on Apache Spark. An idle engine does not keep the process alive. */
export interface Engine {
  readonly rdds: RddEngine;
  /** Streams a plan's rows on demand. Leaving the loop stops the work. */
  run(plan: Plan, signal?: AbortSignal, options?: RunOptions): AsyncIterable<Batch>;
  /** Runs the tasks of a save that has begun, and resolves to what each wrote, in the order of their rows. */
  write(plan: Plan, save: Save, signal?: AbortSignal): Promise<Written[]>;
  uncache(key: object): Promise<void>;
  stop(): Promise<void>;
}
