import { setTimeout as sleep } from "node:timers/promises";
import { ConnectionError } from "../common/errors.js";
import type { HBaseAddress } from "./address.js";
import { RetryableError } from "./exceptions.js";

/** Multiples of `hbase.client.pause`, as in HBase's own client. */
const BACKOFF = [1, 2, 3, 5, 10, 20, 40, 100, 100, 100, 100, 200];
const DOUBTFUL_ATTEMPTS = 3;

/** Decides, for one operation, whether and when to try again. */
export class Retrier {
  private failures = 0;
  private doubts = 0;
  private firstFailure = 0;

  /** @param task completes "Could not ...", as in `read T` */
  constructor(
    private readonly address: HBaseAddress,
    private readonly task: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** The operation has moved on: earlier failures no longer count. */
  progress(): void {
    this.failures = 0;
    this.doubts = 0;
  }

  /** Resolves when it is time to try again, or throws. */
  async recover(error: unknown): Promise<void> {
    this.signal?.throwIfAborted();
    if (!(error instanceof RetryableError)) throw error;
    const { retries, pause, operationTimeout } = this.address;
    if (this.failures++ === 0) this.firstFailure = performance.now();
    if (error.remedy === "doubt") this.doubts++;
    const atOnce = this.failures === 1 && error.remedy !== "wait";
    const delay = atOnce ? 0 : pause * BACKOFF[Math.min(this.failures, BACKOFF.length) - 1] * (1 + Math.random() / 10);
    const late = performance.now() + delay - this.firstFailure > operationTimeout;
    if (late || this.failures > retries || this.doubts >= DOUBTFUL_ATTEMPTS) {
      const attempts = this.failures === 1 ? "" : `, in ${this.failures} attempts`;
      throw new ConnectionError(`Could not ${this.task}${attempts}: ${error.message}`, { cause: error });
    }
    if (delay > 0) await sleep(delay, undefined, { signal: this.signal }).catch(() => this.signal?.throwIfAborted());
  }

  async run<T>(attempt: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await abortable(attempt(), this.signal);
      } catch (error) {
        await this.recover(error);
      }
    }
  }
}

/** Stops waiting for `promise` once the signal aborts. */
export function abortable<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
