import { setTimeout as sleep } from "node:timers/promises";
import { abortable } from "../common/abort.js";
import { reportRetry } from "../common/diagnostics.js";
import { ConnectionError } from "../common/errors.js";
import type { HBaseAddress } from "./address.js";
import { RetryableError, ServerError } from "./exceptions.js";

/** Multiples of `hbase.client.pause`, as in HBase's own client. */
const BACKOFF = [1, 2, 3, 5, 10, 20, 40, 100, 100, 100, 100, 200];
const DOUBTFUL_ATTEMPTS = 3;

/** Decides, for one operation, whether and when to try again. */
export class Retrier {
  private failures = 0;
  private doubts = 0;
  private firstFailure = 0;
  private firstDoubt = 0;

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

  /** A server is at work on it, though with nothing to show. Failures still count, but the time since them does not. */
  heartbeat(): void {
    this.firstFailure = performance.now();
  }

  /** Resolves when it is time to try again, or throws. */
  async recover(error: unknown): Promise<void> {
    this.signal?.throwIfAborted();
    if (!(error instanceof RetryableError)) throw error;
    const { retries, operationTimeout, connectTimeout } = this.address;
    const now = performance.now();
    if (this.failures++ === 0) this.firstFailure = now;
    const doubtful = error.remedy === "doubt";
    if (doubtful && this.doubts++ === 0) this.firstDoubt = now;
    // Where each attempt ends in a time-out, two are enough.
    const hopeless = doubtful && (this.doubts >= DOUBTFUL_ATTEMPTS || now - this.firstDoubt > connectTimeout / 2);
    const delay = this.delayAfter(error);
    if (hopeless || this.failures > retries || now + delay - this.firstFailure > operationTimeout) {
      const attempts = this.failures === 1 ? "" : `, in ${this.failures} attempts`;
      throw new ConnectionError(`Could not ${this.task}${attempts}: ${error.message}`, { cause: error });
    }
    reportRetry(this.task, this.failures, delay, error);
    await pause(delay, this.signal);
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

  private delayAfter(error: RetryableError): number {
    if (this.failures === 1 && error.remedy !== "wait") return 0;
    const answer = error instanceof ServerError ? error : undefined;
    const unit = answer?.overloaded ? this.address.overloadPause : this.address.pause;
    const backoff = unit * BACKOFF[Math.min(this.failures, BACKOFF.length) - 1];
    return Math.max(backoff, answer?.waitMillis ?? 0) * (1 + Math.random() / 10);
  }
}

/** Waits, or rejects with the signal's reason. */
export async function pause(millis: number, signal?: AbortSignal): Promise<void> {
  if (millis > 0) await sleep(millis, undefined, { signal }).catch(() => signal?.throwIfAborted());
}
