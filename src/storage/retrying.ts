import { setTimeout as sleep } from "node:timers/promises";
import { reportRetry, watchesRequests, watchRequest } from "../common/diagnostics.js";
import { asError, ConnectionError, PhoenixFramesError } from "../common/errors.js";
import { LONGEST_TIMER } from "../common/limits.js";
import { PHOENIX_SETTINGS } from "../common/settings/phoenix.js";
import { setting } from "../common/settings/read.js";
import type { Conf, Storage, Tuning } from "./storage.js";

const counters = { requests: 0, bytes: 0 };

/** What this thread has asked of all stores so far, retries included. */
export function storageCounters(): { readonly requests: number; readonly bytes: number } {
  return { ...counters };
}

/** Gives each request a time limit, and tries again after any failure that a store has not put a name to. */
export class RetryingStorage implements Storage {
  readonly tuning: Tuning;
  readonly #attempts: number;
  readonly #timeoutMs: number;

  constructor(
    private readonly inner: Storage,
    conf: Conf,
  ) {
    this.tuning = inner.tuning;
    this.#attempts = this.tuning.retries ? setting(PHOENIX_SETTINGS, conf, "phoenix.snapshot.request.attempts") : 1;
    this.#timeoutMs = Math.min(setting(PHOENIX_SETTINGS, conf, "phoenix.snapshot.request.timeout.ms"), LONGEST_TIMER);
  }

  locate(path: string): string {
    return this.inner.locate(path);
  }

  async read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number> {
    if (into.length === 0) return 0;
    const what = `${this.locate(path)} at offset ${offset}`;
    const filled = await this.#retry("read", what, signal, (limit) => this.inner.read(path, offset, into, limit));
    counters.bytes += filled;
    return filled;
  }

  size(path: string, signal?: AbortSignal): Promise<number> {
    return this.#retry("size", this.locate(path), signal, (limit) => this.inner.size(path, limit));
  }

  folders(path: string, signal?: AbortSignal): Promise<string[]> {
    return this.#retry("list", this.locate(path), signal, (limit) => this.inner.folders(path, limit));
  }

  async #retry<T>(
    method: string,
    what: string,
    signal: AbortSignal | undefined,
    call: (limit: AbortSignal) => Promise<T>,
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      signal?.throwIfAborted();
      counters.requests++;
      const report = watchesRequests() ? watchRequest({ server: this.locate(""), method }, 0) : undefined;
      try {
        const result = await this.#limited(signal, call);
        report?.(method === "read" ? Number(result) : 0);
        return result;
      } catch (error) {
        report?.(0, error);
        signal?.throwIfAborted();
        if (error instanceof PhoenixFramesError) throw error;
        if (attempt === this.#attempts) {
          const reason = asError(error).message || (error as NodeJS.ErrnoException).code;
          const tries = attempt > 1 ? ` in ${attempt} attempts` : "";
          throw new ConnectionError(`Could not read ${what}${tries}: ${reason}.`, { cause: error });
        }
        const pause = Math.min(100 * 2 ** (attempt - 1), 5000) * (0.5 + Math.random() / 2);
        reportRetry(`read ${what}`, attempt, pause, error);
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
