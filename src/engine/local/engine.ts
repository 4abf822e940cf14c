import type { Batch } from "../../columnar/vector.js";
import { withinStack } from "../../common/limits.js";
import type { FileOutput, PartFile } from "../../files/parts.js";
import { runSave } from "../../formats/save.js";
import type { Plan } from "../../plan/plan.js";
import type { Save } from "../../write/sink.js";
import type { Databases } from "../duckdb/databases.js";
import type { Engine } from "../engine.js";
import { LocalRddEngine } from "../rdd/local.js";
// Now, so that the threads which the application starts share the count of turns.
import "../duckdb/pool.js";
import { type Partitions, partitionsOf } from "./partitions.js";
import { inPieces } from "./pieces.js";
import { readsWhatItWrites } from "./self-save.js";
import { streamPlan, streams } from "./stream.js";

export interface LocalEngineOptions {
  readonly threads: number;
  /** The session's settings. */
  readonly conf: Readonly<Record<string, string>>;
}

/** Runs plans in this process. DuckDB is loaded by the first plan that does not simply stream. */
export class LocalEngine implements Engine {
  readonly rdds = new LocalRddEngine((plan, signal) => this.partitions(plan, signal));
  private databases?: Databases;

  constructor(private readonly options: LocalEngineOptions) {}

  run(plan: Plan, signal?: AbortSignal): AsyncIterable<Batch> {
    return this.batches(this.inPieces(plan, true), true, signal);
  }

  async save(plan: Plan, save: Save, signal?: AbortSignal): Promise<number> {
    // A stream may be reading the table, so what is computed from one is all stored before a row is written.
    const storesFirst = this.inPieces(plan, false) !== plan || (await readsWhatItWrites(plan, save, signal));
    if (!storesFirst) return runSave(save, this.batches(plan, false, signal), signal);
    const key = {};
    try {
      return await runSave(save, this.run({ kind: "cache", child: plan, key, output: plan.output }, signal), signal);
    } finally {
      await this.uncache(key);
    }
  }

  /** One part, unless the plan ends by asking for partitions. */
  async writeFiles(plan: Plan, output: FileOutput, signal?: AbortSignal): Promise<PartFile[]> {
    const { writeParts } = await import("../../files/parts.js");
    if (plan.kind !== "repartition") return writeParts(output, this.run(plan, signal), signal);
    const steps = (await this.partitions(plan, signal)).steps();
    return writeParts(output, batchesOf(steps), signal);
  }

  partitions(plan: Plan, signal?: AbortSignal): Promise<Partitions> {
    return partitionsOf(plan, { threads: this.options.threads, signal, run: (part) => this.run(part, signal) });
  }

  async uncache(key: object): Promise<void> {
    await this.databases?.uncache(key);
  }

  async stop(): Promise<void> {
    await this.databases?.stop();
  }

  private inPieces(plan: Plan, mayLeave: boolean): Plan {
    return withinStack("The query", () =>
      inPieces(plan, mayLeave, (piece, signal) => this.batches(piece, true, signal)),
    );
  }

  private async *batches(plan: Plan, ordered: boolean, signal?: AbortSignal): AsyncGenerator<Batch> {
    if (streams(plan)) return yield* streamPlan(plan, { threads: this.options.threads, signal, ordered });
    const { Databases } = await import("../duckdb/databases.js");
    this.databases ??= new Databases(this.options);
    yield* this.databases.run(plan, ordered, signal);
  }
}

async function* batchesOf(steps: AsyncIterable<{ batch?: Batch }>): AsyncGenerator<Batch | undefined> {
  for await (const { batch } of steps) yield batch;
}
