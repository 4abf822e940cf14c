// The application's side of DuckDB, which lives on a thread of its own.
import { AsyncResource } from "node:async_hooks";
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Batch } from "../../../columnar/vector.js";
import { abortable, onAbort } from "../../../common/abort.js";
import {
  asError,
  ConfigurationError,
  ExecutionError,
  fromPortableError,
  sessionStopped,
} from "../../../common/errors.js";
import { withinStack } from "../../../common/limits.js";
import type { Plan } from "../../plan.js";
import type { LocalEngineOptions } from "../engine.js";
import { cachesOf } from "../walk.js";
import { Feeder } from "./feeder.js";
import type { Crash, Reply, Request, ThreadData } from "./protocol.js";
import { duckDbSettings, memoryLimit, SPILL_FOLDER, spillParent } from "./settings.js";
import { type Translation, translate } from "./sql/statement.js";

/** How many batches of a result may wait for their reader. */
const BATCHES_AHEAD = 4;
const EXIT_PATIENCE_MILLIS = 30_000;

interface Running {
  receive(reply: Reply): void;
  cancel(reason: unknown): void;
  readonly ended: Promise<void>;
}

interface Cached {
  readonly table: string;
  readonly filled: Promise<void>;
  /** The queries that read it. It outlives `uncache` until they end. */
  readers: number;
  released: boolean;
}

export class Database {
  private readonly worker: Worker;
  private readonly doorbell = new Int32Array(new SharedArrayBuffer(4));
  private readonly unfinished = new Int32Array(new SharedArrayBuffer(4));
  private readonly running = new Map<number, Running>();
  private readonly caches = new Map<object, Cached>();
  private readonly spillFolder: string;
  private nextId = 0;
  private waiters = 0;
  /** Why it takes no more queries. */
  failure?: Error;
  private stopped?: Promise<void>;

  constructor(private readonly options: LocalEngineOptions) {
    const memory = memoryLimit(options.conf);
    this.spillFolder = makeSpillFolder(spillParent(options.conf));
    process.once("exit", this.onExit);
    const { doorbell, unfinished } = this;
    const settings = duckDbSettings(options.threads, memory, this.spillFolder);
    const workerData: ThreadData = { settings, doorbell, unfinished };
    this.worker = new Worker(new URL("./thread/main.js", import.meta.url), { workerData, execArgv: [] });
    this.worker.on("message", (reply: Reply | Crash) => {
      if (reply.kind === "crash") this.fail(fromPortableError(reply.error));
      else this.running.get(reply.query)?.receive(reply);
    });
    this.worker.on("error", (cause) => this.fail(asError(cause)));
    this.worker.on("exit", (code) => {
      this.fail(new Error(`its thread ended with code ${code}`));
      for (const [query, running] of this.running) running.receive({ kind: "end", query });
    });
    this.worker.unref();
    // As a query, the thread's start is waited for by `stop` and `onExit`. Its failure reaches the real ones too.
    this.command("SELECT 1").catch(() => {});
  }

  /** Node aborts the process if it ends the thread in the middle of a native call, so the queries must end first. */
  private readonly onExit = (): void => {
    for (const query of this.running.keys()) this.send({ kind: "cancel", query });
    const deadline = performance.now() + EXIT_PATIENCE_MILLIS;
    while (this.running.size > 0) {
      const count = Atomics.load(this.unfinished, 0);
      if (count === 0 || Atomics.wait(this.unfinished, 0, count, deadline - performance.now()) === "timed-out") break;
    }
    rmSync(this.spillFolder, { recursive: true, force: true });
  };

  async *run(plan: Plan, ordered: boolean, signal?: AbortSignal, into?: string): AsyncGenerator<Batch> {
    const held = new Map<object, Cached>();
    try {
      for (const { key, child } of cachesOf(plan))
        if (!held.has(key)) held.set(key, await this.hold(key, child, signal));
      const query = this.nextId++;
      const cacheTable = (key: object): string => (held.get(key) as Cached).table;
      const translation = withinStack("The query", () => translate(plan, { query, ordered, into, cacheTable }));
      yield* this.execute(query, translation, signal);
    } finally {
      for (const cached of held.values()) {
        cached.readers--;
        await this.dropIfUnused(cached);
      }
    }
  }

  async uncache(key: object): Promise<void> {
    const cached = this.caches.get(key);
    if (cached === undefined) return;
    this.caches.delete(key);
    cached.released = true;
    await this.dropIfUnused(cached);
  }

  stop(): Promise<void> {
    this.failure ??= sessionStopped();
    this.stopped ??= this.close();
    return this.stopped;
  }

  private fail(cause: Error): void {
    this.failure ??= new ExecutionError(`The query engine failed: ${cause.message}`, { cause });
    // The queries have the error that matters.
    this.stop().catch(() => {});
  }

  private async close(): Promise<void> {
    for (const running of this.running.values()) running.cancel(this.failure);
    await this.keepingAlive(Promise.all([...this.running.values()].map(({ ended }) => ended)));
    await this.keepingAlive(this.worker.terminate());
    process.off("exit", this.onExit);
    this.onExit();
  }

  /** Fills a cache, or waits for the query that is filling it. If that one fails or is aborted, this one tries. */
  private async hold(key: object, plan: Plan, signal?: AbortSignal): Promise<Cached> {
    for (;;) {
      const known = this.caches.get(key);
      const table = `cache${this.nextId++}`;
      const cached = known ?? {
        table,
        filled: drain(this.run(plan, true, signal, table)),
        readers: 0,
        released: false,
      };
      this.caches.set(key, cached);
      cached.readers++;
      try {
        await (known === undefined ? cached.filled : abortable(cached.filled, signal));
        return cached;
      } catch (error) {
        cached.readers--;
        if (known !== undefined) signal?.throwIfAborted();
        if (this.caches.get(key) === cached) this.caches.delete(key);
        if (known === undefined) throw error;
      }
    }
  }

  private async dropIfUnused({ table, readers, released }: Cached): Promise<void> {
    if (!released || readers > 0 || this.failure) return;
    await this.command(`DROP TABLE ${table}`);
  }

  private command(sql: string): Promise<void> {
    return drain(this.execute(this.nextId++, { sql, inputs: [], sites: [] }));
  }

  private async *execute(query: number, translation: Translation, signal?: AbortSignal): AsyncGenerator<Batch> {
    const batches: Batch[] = [];
    let failure: { reason: unknown } | undefined;
    let wake = (): void => {};
    let markEnded = (): void => {};
    const cancel = (reason: unknown): void => {
      failure ??= { reason };
      feeder.close();
      if (this.running.has(query)) this.send({ kind: "cancel", query });
      wake();
    };
    const feeder = new Feeder(
      translation.inputs,
      this.options.threads,
      cancel,
      (stream, batch, transfer) => this.send({ kind: "feed", query, stream, batch }, transfer),
      signal,
    );
    // An input may call the user's code, which belongs in the action's context, not in that of the thread's messages.
    const read = AsyncResource.bind((input: number, stream: number) => feeder.read(input, stream));
    const receive = (reply: Reply): void => {
      if (reply.kind === "read") read(reply.input, reply.stream);
      else if (reply.kind === "batch") batches.push(reply.batch);
      else {
        if (reply.error) failure ??= { reason: fromPortableError(reply.error) };
        this.running.delete(query);
        feeder.close();
        markEnded();
      }
      wake();
    };
    const inputs = translation.inputs.length === 0 ? [] : await feeder.plan();
    signal?.throwIfAborted();
    if (this.failure) throw this.failure;
    const ended = new Promise<void>((resolve) => (markEnded = resolve));
    this.running.set(query, { receive, cancel, ended });
    const unwatch = onAbort(signal, () => cancel(signal?.reason));
    try {
      Atomics.add(this.unfinished, 0, 1);
      this.send({ kind: "start", query, statement: { ...translation, inputs } });
      for (let i = 0; i < BATCHES_AHEAD; i++) this.send({ kind: "pull", query });
      for (;;) {
        if (failure) throw failure.reason;
        const batch = batches.shift();
        if (batch !== undefined) {
          this.send({ kind: "pull", query });
          yield batch;
        } else if (!this.running.has(query)) return;
        else await this.keepingAlive(new Promise<void>((resolve) => (wake = resolve)));
      }
    } finally {
      unwatch();
      cancel(undefined);
      await this.keepingAlive(ended);
    }
  }

  private send(request: Request, transfer?: ArrayBuffer[]): void {
    this.worker.postMessage(request, transfer);
    Atomics.add(this.doorbell, 0, 1);
    Atomics.notify(this.doorbell, 0);
  }

  /** The thread holds the process open only while someone waits for it. */
  private async keepingAlive(work: Promise<unknown>): Promise<void> {
    if (this.waiters++ === 0) this.worker.ref();
    try {
      await work;
    } finally {
      if (--this.waiters === 0) this.worker.unref();
    }
  }
}

function makeSpillFolder(parent: string): string {
  try {
    return mkdtempSync(join(parent, "phoenix-frames-"));
  } catch (cause) {
    throw new ConfigurationError(`Cannot make a folder in ${parent} for the engine to spill to. Set ${SPILL_FOLDER}.`, {
      cause,
    });
  }
}

async function drain(batches: AsyncIterable<Batch>): Promise<void> {
  for await (const _ of batches);
}
