// The application's side of DuckDB, which lives on a thread of its own.

import { AsyncResource } from "node:async_hooks";
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Batch } from "../../columnar/vector.js";
import { abortable, onAbort } from "../../common/abort.js";
import { ConfigurationError, ExecutionError, fromPortableError, sessionStopped } from "../../common/errors.js";
import { withinStack } from "../../common/limits.js";
import type { Plan } from "../../plan/plan.js";
import type { LocalEngineOptions } from "../local/engine.js";
import { cachesOf } from "../local/walk.js";
import { Feeder } from "./feeder.js";
import { type Link, startProcess, startThread } from "./link.js";
import { type ParquetPlan, readingParquet, withParquetScans } from "./parquet-scans.js";
import type { Reply } from "./protocol.js";
import { duckDbSettings, memoryLimit, SPILL_FOLDER, spillParent } from "./settings.js";
import { type Translation, translate } from "./sql/statement.js";

/** How many batches of a result may wait for their reader. */
const BATCHES_AHEAD = 4;
/** With less, DuckDB can hardly spill. */
const LEAST_HALVED_MEMORY = 128 << 20;

/** Past so many files, those of earlier queries are forgotten. */
const MOST_KEPT_FILES = 10_000;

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

/** One listener serves them all, since Node warns of a leak at the eleventh. */
const exitHandlers = new Set<() => void>();

function runExitHandlers(): void {
  for (const handler of exitHandlers) handler();
}

export class Database {
  private readonly link: Link;
  private readonly running = new Map<number, Running>();
  private readonly caches = new Map<object, Cached>();
  private readonly spillFolder: string;
  private readonly started: Promise<void>;
  /** Those that DuckDB may read. */
  private files: ReadonlySet<string> = new Set();
  private runs = 0;
  private nextId = 0;
  private waiters = 0;
  /** Why it takes no more queries. */
  failure?: Error;
  private stopped?: Promise<void>;

  constructor(
    private readonly options: LocalEngineOptions,
    place: "thread" | "process",
  ) {
    const limit = memoryLimit(options.conf);
    const memory = place === "process" && limit >= LEAST_HALVED_MEMORY ? Math.floor(limit / 2) : limit;
    this.spillFolder = makeSpillFolder(spillParent(options.conf));
    const settings = duckDbSettings(options.threads, memory, this.spillFolder);
    this.link = (place === "thread" ? startThread : startProcess)(
      { settings, memory: limit },
      {
        message: (reply) => {
          if (reply.kind === "crash") this.fail(fromPortableError(reply.error));
          else this.running.get(reply.query)?.receive(reply);
        },
        error: (cause) => this.fail(cause),
        exit: (code) => {
          this.fail(new Error(`its ${place} ended with code ${code}`));
          for (const [query, running] of this.running) running.receive({ kind: "end", query });
        },
      },
    );
    if (exitHandlers.size === 0) process.on("exit", runExitHandlers);
    exitHandlers.add(this.onExit);
    // As a query, the thread's start is waited for by `stop` and `onExit`. Its failure reaches the real ones too.
    this.started = this.command("SELECT 1").catch(() => {});
  }

  /** Node aborts the process if it ends the thread in the middle of a native call, so the queries must end first. */
  private readonly onExit = (): void => {
    for (const query of this.running.keys()) this.link.send({ kind: "cancel", query });
    if (this.running.size > 0) this.link.abandon();
    rmSync(this.spillFolder, { recursive: true, force: true });
  };

  get isStalled(): boolean {
    return this.link.isStalled;
  }

  async *run(plan: Plan, ordered: boolean, signal?: AbortSignal, into?: string): AsyncGenerator<Batch> {
    const held = new Map<object, Cached>();
    this.runs++;
    try {
      for (const { key, child } of cachesOf(plan))
        if (!held.has(key)) held.set(key, await this.hold(key, child, signal));
      const cacheTable = (key: object): string => (held.get(key) as Cached).table;
      const attempt = (root: Plan, parquet?: ParquetPlan["scans"], onUnnamed?: () => void): AsyncGenerator<Batch> => {
        const query = this.nextId++;
        const translation = withinStack("The query", () =>
          translate(root, { query, ordered, into, parquet, cacheTable }),
        );
        return this.execute(query, translation, signal, onUnnamed);
      };
      const direct = await withParquetScans(plan, signal);
      if (direct === undefined || !(await this.allow(direct))) return yield* attempt(plan);
      yield* readingParquet(
        direct,
        (onUnnamed) => attempt(direct.plan, direct.scans, onUnnamed),
        () => attempt(plan),
        signal,
      );
    } finally {
      for (const cached of held.values()) {
        cached.readers--;
        await this.dropIfUnused(cached);
      }
      this.runs--;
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

  /** Lets DuckDB read the plan's files. That takes a new database, and so cannot be done while this one is in use. */
  private async allow({ scans }: ParquetPlan): Promise<boolean> {
    await this.started;
    const paths = [...scans.values()].flatMap((files) => files.paths);
    if (paths.every((path) => this.files.has(path))) return true;
    if (this.runs > 1 || this.running.size > 0 || this.caches.size > 0 || this.failure) return false;
    this.files = new Set(this.files.size > MOST_KEPT_FILES ? paths : [...this.files, ...paths]);
    this.link.send({ kind: "reopen", query: this.nextId++, files: [...this.files] });
    return true;
  }

  private fail(cause: Error): void {
    this.failure ??= new ExecutionError(`The query engine failed: ${cause.message}`, { cause });
    // The queries have the error that matters.
    this.stop().catch(() => {});
  }

  private async close(): Promise<void> {
    for (const running of this.running.values()) running.cancel(this.failure);
    await this.keepingAlive(Promise.all([...this.running.values()].map(({ ended }) => ended)));
    await this.keepingAlive(this.link.terminate());
    exitHandlers.delete(this.onExit);
    if (exitHandlers.size === 0) process.off("exit", runExitHandlers);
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

  private async *execute(
    query: number,
    translation: Translation,
    signal?: AbortSignal,
    onUnnamed?: () => void,
  ): AsyncGenerator<Batch> {
    const batches: Batch[] = [];
    let failure: { reason: unknown } | undefined;
    let wake = (): void => {};
    let markEnded = (): void => {};
    const cancel = (reason: unknown): void => {
      failure ??= { reason };
      feeder.close();
      if (this.running.has(query)) this.link.send({ kind: "cancel", query });
      wake();
    };
    const feeder = new Feeder(
      translation.inputs,
      this.options.threads,
      cancel,
      (stream, batch, transfer) => this.link.send({ kind: "feed", query, stream, batch }, transfer),
      signal,
    );
    // An input may call the user's code, which belongs in the action's context, not in that of the thread's messages.
    const read = AsyncResource.bind((input: number, stream: number) => feeder.read(input, stream));
    const receive = (reply: Reply): void => {
      if (reply.kind === "read") read(reply.input, reply.stream);
      else if (reply.kind === "batch") batches.push(reply.batch);
      else {
        if (reply.isUnnamed && failure === undefined) onUnnamed?.();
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
      this.link.send({ kind: "start", query, statement: { ...translation, inputs } });
      for (let i = 0; i < BATCHES_AHEAD; i++) this.link.send({ kind: "pull", query });
      for (;;) {
        if (failure) throw failure.reason;
        const batch = batches.shift();
        if (batch !== undefined) {
          this.link.send({ kind: "pull", query });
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

  /** The thread holds the process open only while someone waits for it. */
  private async keepingAlive(work: Promise<unknown>): Promise<void> {
    if (this.waiters++ === 0) this.link.keepAlive(true);
    try {
      await work;
    } finally {
      if (--this.waiters === 0) this.link.keepAlive(false);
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
