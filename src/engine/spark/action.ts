import { vectorOf } from "../../columnar/builder.js";
import { arrayType, BINARY, STRING } from "../../columnar/types.js";
import { encodeArrow } from "./arrow/encode.js";
import type { Blobs, Frame, Kept, Storage } from "./dataset.js";
import type { Driver } from "./driver.js";
import { fromBlob } from "./task.js";

let lastKey = 0;

/** One action's use of the driver. What it keeps there is let go when it ends. */
export class Action {
  private readonly keys: number[] = [];

  constructor(
    readonly driver: Driver,
    readonly signal?: AbortSignal,
  ) {}

  collect(input: Blobs, onDemand: boolean): AsyncIterable<Uint8Array> {
    return this.driver.request({ op: "collect", input, onDemand }, this.signal);
  }

  async keep(input: Blobs, storage: Exclude<Storage, "cache">): Promise<{ kept: Kept; partitions: number }> {
    const key = ++lastKey;
    this.keys.push(key);
    const [count] = await this.driver.perform({ op: "keep", key, input, storage }, this.signal);
    return { kept: { kind: "kept", id: key }, partitions: fromBlob(count) };
  }

  /** It outlasts the action. */
  async cache(input: Frame): Promise<Kept> {
    const key = ++lastKey;
    await this.driver.perform({ op: "keep", key, input, storage: "cache" });
    return { kind: "kept", id: key };
  }

  /** Spark drops a dataset's blocks in its own time, once nothing is built on it. */
  end(): void {
    for (const key of this.keys) this.driver.perform({ op: "release", key, unpersist: false }).catch(() => {});
  }
}

/** A partition for each blob. */
export function itemsOf(blobs: readonly Uint8Array[], hosts: readonly (readonly string[] | undefined)[] = []): Blobs {
  const preferred = blobs.map((_, i) => [...(hosts[i] ?? [])]);
  return { kind: "items", table: encodeArrow([vectorOf(BINARY, blobs), vectorOf(arrayType(STRING), preferred)], []) };
}
