import type { Batch } from "../../columnar/vector.js";
import { untilAborted } from "../../common/abort.js";
import { withinStack } from "../../common/limits.js";
import { writeTask } from "../../formats/save.js";
import type { Plan } from "../../plan/plan.js";
import type { Save, Written } from "../../write/sink.js";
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

  run(plan: Plan, signal?: AbortSignal, { borrows = false } = {}): AsyncIterable<Batch> {
    return this.batches(this.inPieces(plan, true), true, signal, borrows);
  }

  async write(plan: Plan, save: Save, signal?: AbortSignal): Promise<Written[]> {
    const written: Written[] = [];
    for await (const batches of this.tasks(plan, save, signal)) written.push(await writeTask(save, batches, signal));
    return written;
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

  /** The rows of each task. They run one after another, and most saves have only one. */
  private async *tasks(plan: Plan, save: Save, signal?: AbortSignal): AsyncGenerator<AsyncIterable<Batch>> {
    if (save.isStaged) {
      if (plan.kind === "repartition") yield* eachPartition(await this.partitions(plan, signal), signal);
      else yield this.run(plan, signal);
      return;
    }
    // A stream may be reading the table, so what is computed from one is all stored before a row is written.
    const storesFirst = this.inPieces(plan, false) !== plan || (await readsWhatItWrites(plan, save, signal));
    if (!storesFirst) return yield this.batches(plan, false, signal, save.writer === "noop");
    const key = {};
    try {
      yield this.run({ kind: "cache", child: plan, key, output: plan.output }, signal);
    } finally {
      await this.uncache(key);
    }
  }

  private inPieces(plan: Plan, mayLeave: boolean): Plan {
    return withinStack("The query", () =>
      inPieces(plan, mayLeave, (piece, signal) => this.batches(piece, true, signal)),
    );
  }

  private async *batches(plan: Plan, ordered: boolean, signal?: AbortSignal, borrows = false): AsyncGenerator<Batch> {
    if (streams(plan)) return yield* streamPlan(plan, { threads: this.options.threads, signal, ordered, borrows });
    const { Databases } = await import("../duckdb/databases.js");
    this.databases ??= new Databases(this.options);
    yield* this.databases.run(plan, ordered, signal);
  }
}

/** Each must be read to its end before the next is asked for. */
async function* eachPartition(
  { count, steps }: Partitions,
  signal?: AbortSignal,
): AsyncGenerator<AsyncIterable<Batch>> {
  const iterator = untilAborted(steps(), signal);
  async function* next(): AsyncGenerator<Batch> {
    for (let step = await iterator.next(); step.value?.batch; step = await iterator.next()) yield step.value.batch;
  }
  try {
    for (let partition = 0; partition < count; partition++) yield next();
    await iterator.next();
  } finally {
    await iterator.return(undefined);
  }
}
