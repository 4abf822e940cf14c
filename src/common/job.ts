// A job is one run of an action. Its signal goes to all that works for it, and is also the way back to its progress.
import { setMaxListeners } from "node:events";
import { abortable, onAbort, untilAborted } from "./abort.js";
import { drainThreads, errorClass, isHeard, listenToThreads, millisSince, publish } from "./diagnostics.js";

/** How far an action has come. No count ever falls. */
export interface Progress {
  /** Rows read from tables, after the filters that their scans apply. */
  readonly rows: number;
  /** The size of those rows' values, uncompressed. */
  readonly bytes: number;
  /** Partitions read to their end. */
  readonly partitions: number;
  /** Partitions to read. It grows as each of the action's scans starts. */
  readonly totalPartitions: number;
  /** Rows of a save that are acknowledged. */
  readonly rowsWritten: number;
}

export interface ActionOptions {
  /** Aborting it stops the work, and rejects the action with its reason. */
  readonly signal?: AbortSignal;
  /** Called up to ten times a second, and once more as the action ends, however it ends. If it throws, the action fails. */
  readonly onProgress?: (progress: Progress) => void;
}

const REPORT_MILLIS = 100;
export const NO_PROGRESS: Progress = { rows: 0, bytes: 0, partitions: 0, totalPartitions: 0, rowsWritten: 0 };

const jobs = new WeakMap<AbortSignal, Job>();
const streamSignals = new WeakMap<object, AbortSignal>();

let lastOrder = 0;

/** A number above that of every action so far. */
export function nextOrder(): number {
  return ++lastOrder;
}

export class Job {
  /** Its place among the actions, by when it was called. One that streams may start much later. */
  readonly order = nextOrder();
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  /** What lets go of it as it ends. Undefined from then on. */
  private releases?: (() => void)[] = [];
  private listener: ActionOptions["onProgress"];
  private readonly progress = { ...NO_PROGRESS };
  private timer?: NodeJS.Timeout;
  private writes?: Promise<unknown>;

  /** When it started, if its end is to be published. */
  private startedAt?: number;

  /** @param action its name in diagnostics */
  constructor(private readonly action = "other") {
    setMaxListeners(0, this.signal);
    jobs.set(this.signal, this);
  }

  start({ signal, onProgress }: ActionOptions): void {
    if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
      throw new TypeError("The option signal must be an AbortSignal, such as an AbortController's .signal.");
    }
    if (onProgress !== undefined && typeof onProgress !== "function") {
      throw new TypeError("The option onProgress must be a function.");
    }
    this.listener = onProgress;
    this.releases?.push(onAbort(signal, () => this.controller.abort(signal?.reason)));
    listenToThreads();
    if (isHeard("action:end")) this.startedAt = performance.now();
    if (isHeard("action:start")) publish("action:start", { id: this.order, action: this.action });
  }

  /** Puts it in the set until it ends. */
  join(running: Set<Job>): void {
    if (running.has(this) || this.releases === undefined) return;
    running.add(this);
    this.releases.push(() => running.delete(this));
  }

  /** Resolves once it can write no more. */
  async abort(reason: Error): Promise<void> {
    this.controller.abort(reason);
    await this.writes;
  }

  /** Whether anyone hears of its progress. */
  get isWatched(): boolean {
    return this.listener !== undefined || this.startedAt !== undefined;
  }

  advance(step: Partial<Progress>): void {
    if (!this.isWatched) return;
    for (const key of Object.keys(step) as (keyof Progress)[]) this.progress[key] += step[key] ?? 0;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      try {
        this.listener?.({ ...this.progress });
      } catch (error) {
        this.listener = undefined;
        this.controller.abort(error);
      }
    }, REPORT_MILLIS).unref();
  }

  /** Even an aborted job waits for these, so that no row is written after it has ended. */
  waitFor(writes: Promise<unknown>): void {
    this.writes = Promise.allSettled([this.writes, writes]);
  }

  async end(failure?: { error: unknown }): Promise<void> {
    await this.writes;
    for (const release of this.releases ?? []) release();
    this.releases = undefined;
    clearTimeout(this.timer);
    const { listener, startedAt, order: id, action } = this;
    this.listener = this.startedAt = undefined;
    drainThreads();
    if (startedAt !== undefined) {
      const error = failure && { error: errorClass(failure.error) };
      publish("action:end", { id, action, millis: millisSince(startedAt), ...this.progress, ...error });
    }
    listener?.({ ...this.progress });
  }
}

/** The job that a signal belongs to. */
export function jobOf(signal: AbortSignal | undefined): Job | undefined {
  return signal && jobs.get(signal);
}

/** A controller for a part of `parent`'s job. It does not follow the parent's abort. */
export function controllerWithin(parent: AbortSignal | undefined): AbortController {
  const controller = new AbortController();
  const job = jobOf(parent);
  if (job !== undefined) jobs.set(controller.signal, job);
  return controller;
}

/** Runs an action. An abort rejects it at once, whatever it waits for, but for writes in flight. */
export async function runJob<T>(
  options: ActionOptions | undefined,
  work: (signal?: AbortSignal) => Promise<T>,
  action?: string,
): Promise<T> {
  const job = new Job(action);
  let failure: { error: unknown } | undefined;
  try {
    job.start(options ?? {});
    job.signal.throwIfAborted();
    return await abortable(work(job.signal), job.signal);
  } catch (error) {
    failure = { error };
    throw error;
  } finally {
    await job.end(failure);
  }
}

/** As `runJob`, for an action that streams. It starts when the first item is asked for. */
export function streamJob<T>(
  options: ActionOptions | undefined,
  work: (signal?: AbortSignal) => AsyncIterable<T>,
  action?: string,
): AsyncGenerator<T> {
  const job = new Job(action);
  async function* run(): AsyncGenerator<T> {
    let failure: { error: unknown } | undefined;
    try {
      job.start(options ?? {});
      yield* untilAborted(work(job.signal), job.signal);
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      await job.end(failure);
    }
  }
  const items = run();
  streamSignals.set(items, job.signal);
  return items;
}

/** The signal of what `streamJob` gave. Whoever hands out a chunk of it item by item must heed that. */
export function signalOf(items: AsyncIterable<unknown>): AbortSignal | undefined {
  return streamSignals.get(items);
}
