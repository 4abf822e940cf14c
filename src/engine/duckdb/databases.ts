import type { Batch } from "../../columnar/vector.js";
import type { Plan } from "../../plan/plan.js";
import type { LocalEngineOptions } from "../local/engine.js";
import { cachesOf, readsExternalRows } from "../local/walk.js";
import { Database } from "./database.js";
import { admit } from "./pool.js";

type Place = "thread" | "process";

/** A session's DuckDB, and a second in a child process for the queries that long ones would keep waiting. */
export class Databases {
  private readonly started = new Map<Place, Database>();

  constructor(private readonly options: LocalEngineOptions) {}

  async *run(plan: Plan, ordered: boolean, signal?: AbortSignal): AsyncGenerator<Batch> {
    signal?.throwIfAborted();
    // Cached rows are in the first alone.
    if (cachesOf(plan).length > 0) return yield* this.at("thread").run(plan, ordered, signal);
    const hasStarted = await admit(() => this.started.get("thread")?.isStalled === true, signal);
    try {
      // Such rows are stored first, which takes no turn, and may take other queries.
      if (readsExternalRows(plan)) hasStarted?.();
      signal?.throwIfAborted();
      for await (const batch of this.at(hasStarted ? "thread" : "process").run(plan, ordered, signal)) {
        hasStarted?.();
        yield batch;
      }
    } finally {
      hasStarted?.();
    }
  }

  async uncache(key: object): Promise<void> {
    await this.started.get("thread")?.uncache(key);
  }

  async stop(): Promise<void> {
    await Promise.all([...this.started.values()].map((database) => database.stop()));
  }

  private at(place: Place): Database {
    const known = this.started.get(place);
    if (known !== undefined && known.failure === undefined) return known;
    const database = new Database(this.options, place);
    this.started.set(place, database);
    return database;
  }
}
