import { setTimeout as sleep } from "node:timers/promises";
import { reportRetry, watchesRequests, watchRequest } from "../common/diagnostics.js";
import { asError, ConnectionError, PhoenixFramesError } from "../common/errors.js";
import { LONGEST_TIMER } from "../common/limits.js";
import { PHOENIX_SETTINGS } from "../common/settings/phoenix.js";
import { type Conf, setting } from "../common/settings/read.js";

const counters = { requests: 0, bytes: 0 };

/** What this thread has asked of all stores so far, retries included. */
export function storageCounters(): { readonly requests: number; readonly bytes: number } {
  return { ...counters };
}

/** How one kind of failure is waited out. */
export interface Backoff {
  readonly retries: number;
  /** In milliseconds, before the retry with this number, from 0. */
  pause(retry: number): number;
}

export const NO_RETRY: Backoff = { retries: 0, pause: () => 0 };

export function doubling(retries: number, first: number, most: number): Backoff {
  return { retries, pause: (retry) => Math.min(first * 2 ** retry, most) };
}

/** Gives each request a time limit, and tries again after any failure that a store has not put a name to. */
export class Requests {
  readonly #attempts?: number;
  readonly #timeoutMs: number;

  /** Each Backoff that `backoffOf` gives has its own count of retries. */
  constructor(
    private readonly root: string,
    conf: Conf,
    private readonly backoffOf: (error: unknown) => Backoff,
  ) {
    this.#attempts = setting(PHOENIX_SETTINGS, conf, "phoenix.snapshot.request.attempts");
    this.#timeoutMs = Math.min(setting(PHOENIX_SETTINGS, conf, "phoenix.snapshot.request.timeout.ms"), LONGEST_TIMER);
  }

  /** @param method a verb. For `read`, the call resolves to its count of bytes. */
  async make<T>(
    method: string,
    file: string,
    signal: AbortSignal | undefined,
    call: (limit: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const used = new Map<Backoff, number>();
    for (let attempt = 1; ; attempt++) {
      signal?.throwIfAborted();
      counters.requests++;
      const report = watchesRequests() ? watchRequest({ server: this.root, method }, 0) : undefined;
      try {
        const result = await this.#limited(signal, call);
        const bytes = method === "read" ? Number(result) : 0;
        counters.bytes += bytes;
        report?.(bytes);
        return result;
      } catch (error) {
        report?.(0, error);
        signal?.throwIfAborted();
        if (error instanceof PhoenixFramesError) throw error;
        const backoff = this.backoffOf(error);
        const retry = used.get(backoff) ?? 0;
        if (backoff === NO_RETRY || (this.#attempts ? attempt >= this.#attempts : retry >= backoff.retries)) {
          const reason = asError(error).message || (error as NodeJS.ErrnoException).code;
          const tries = attempt > 1 ? ` in ${attempt} attempts` : "";
          const verb = method === "stat" ? "read" : method;
          throw new ConnectionError(`Could not ${verb} ${file}${tries}: ${reason}.`, { cause: error, file });
        }
        used.set(backoff, retry + 1);
        const pause = backoff.pause(retry) * (0.5 + Math.random());
        reportRetry(`${method} ${file}`, attempt, pause, error);
        await sleep(pause, undefined, { signal }).catch(() => {});
      }
    }
  }

  /** Ends on time even where the call cannot be aborted, as on a hung mount. */
  #limited<T>(signal: AbortSignal | undefined, call: (limit: AbortSignal) => Promise<T>): Promise<T> {
    const limit = new AbortController();
    const abort = () => limit.abort(signal?.reason);
    const timer = setTimeout(() => limit.abort(new Error(`no answer in ${this.#timeoutMs} ms`)), this.#timeoutMs);
    signal?.addEventListener("abort", abort);
    return new Promise<T>((resolve, reject) => {
      limit.signal.addEventListener("abort", () => reject(limit.signal.reason));
      call(limit.signal).then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    });
  }
}
