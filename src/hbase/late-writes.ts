// A write that was sent and never answered may still be applied, after its retry and over a later row of its key.
// HBase has no way to cancel it, and its nonces do not cover puts. But a server drops a call that has not locked its
// rows by the deadline that came with it, so later rows of those keys can wait for that.
import { asBuffer } from "../common/bytes.js";
import { pause } from "./retry.js";

/** The keys of one table that an unanswered write may still reach. */
export class LateWrites {
  /** When each key is safe again, soonest first. */
  private readonly deadlines = new Map<string, number>();

  /** @param millis how long a server may keep a call after it has received it */
  constructor(private readonly millis: number) {}

  get isEmpty(): boolean {
    for (const [key, deadline] of this.deadlines) {
      if (deadline > performance.now()) return false;
      this.deadlines.delete(key);
    }
    return true;
  }

  /** Call it once the keys' retries are over: by then the server has received what it ever will. */
  add(keys: readonly Uint8Array[]): void {
    const deadline = performance.now() + this.millis;
    for (const key of keys.map(asText)) {
      this.deadlines.delete(key);
      this.deadlines.set(key, deadline);
    }
  }

  /** Resolves when no earlier write can land on any of the keys. */
  async outwait(keys: readonly Uint8Array[], signal?: AbortSignal): Promise<void> {
    const last = keys.reduce((latest, key) => Math.max(latest, this.deadlines.get(asText(key)) ?? 0), 0);
    await pause(last - performance.now(), signal);
  }
}

function asText(key: Uint8Array): string {
  return asBuffer(key).toString("latin1");
}
