// A job is one run of an action. Its signal goes to all that works for it, and is also the way back to its progress.
import { abortable, onAbort, untilAborted } from "./abort.js";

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

export class Job {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly unwatch: () => void;
  private listener: ActionOptions["onProgress"];
  private readonly progress = { ...NO_PROGRESS };
  private timer?: NodeJS.Timeout;
  private writes?: Promise<unknown>;

  constructor({ signal, onProgress }: ActionOptions) {
    if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
      throw new TypeError("The option signal must be an AbortSignal, such as an AbortController's .signal.");
    }
    if (onProgress !== undefined && typeof onProgress !== "function") {
      throw new TypeError("The option onProgress must be a function.");
    }
    this.listener = onProgress;
    this.unwatch = onAbort(signal, () => this.controller.abort(signal?.reason));
    jobs.set(this.signal, this);
  }

  /** Whether anyone hears of its progress. */
  get isWatched(): boolean {
    return this.listener !== undefined;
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

  async end(): Promise<void> {
    await this.writes;
    this.unwatch();
    clearTimeout(this.timer);
    const { listener } = this;
    this.listener = undefined;
    listener?.({ ...this.progress });
  }
}

/** The job that a signal belongs to. An action with no options has none. */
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
): Promise<T> {
  const job = startJob(options);
  try {
    job?.signal.throwIfAborted();
    return await abortable(work(job?.signal), job?.signal);
  } finally {
    await job?.end();
  }
}

/** As `runJob`, for an action that streams. It starts when the first item is asked for. */
export async function* streamJob<T>(
  options: ActionOptions | undefined,
  work: (signal?: AbortSignal) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const job = startJob(options);
  try {
    yield* untilAborted(work(job?.signal), job?.signal);
  } finally {
    await job?.end();
  }
}

function startJob(options: ActionOptions | undefined): Job | undefined {
  return options?.signal === undefined && options?.onProgress === undefined ? undefined : new Job(options);
}
