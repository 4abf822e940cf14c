import { realpath } from "node:fs/promises";
import { encodeArrow } from "../../columnar/arrow/encode.js";
import { vectorOf } from "../../columnar/builder.js";
import { arrayType, BINARY, STRING } from "../../columnar/types.js";
import { type Job, jobOf } from "../../common/job.js";
import { remember } from "../../common/remember.js";
import type { Blobs, Frame, Kept, Storage } from "./dataset.js";
import type { Driver } from "./driver.js";
import { LIBRARY_ALIAS, moduleFiles } from "./ship/modules.js";
import { fromBlob } from "./task.js";

let lastKey = 0;

/** What a driver holds from one action to the next. */
export class SparkCluster {
  readonly caches = new Map<object, Promise<Kept>>();
  readonly modules = new Map<string, Promise<string>>();

  constructor(readonly driver: Driver) {}

  async uncache(key: object): Promise<void> {
    const cached = this.caches.get(key);
    this.caches.delete(key);
    const kept = await cached?.catch(() => undefined);
    if (kept) this.driver.tell({ op: "release", key: kept.id, unpersist: true });
  }
}

/** One action's use of the driver. What it keeps there is let go when it ends. */
export class Action {
  /** The HBase tables that it reads from region servers. */
  readonly liveTables = new Set<string>();
  private readonly keys: number[] = [];

  private readonly driver: Driver;

  constructor(
    private readonly cluster: SparkCluster,
    readonly signal?: AbortSignal,
  ) {
    this.driver = cluster.driver;
  }

  get job(): Job | undefined {
    return jobOf(this.signal);
  }

  collect(input: Blobs, onDemand: boolean, atOnce?: number): AsyncIterable<Uint8Array> {
    return this.driver.request({ op: "collect", input, onDemand, atOnce }, this.signal);
  }

  async keep(input: Blobs, storage: Exclude<Storage, "cache">): Promise<{ kept: Kept; partitions: number }> {
    const key = ++lastKey;
    this.keys.push(key);
    const [count] = await this.driver.perform({ op: "keep", key, input, storage }, this.signal);
    return { kept: { kind: "kept", id: key }, partitions: fromBlob(count) };
  }

  /** Frees a checkpoint that nothing needs any more. */
  discard({ id }: Kept): void {
    this.driver.tell({ op: "release", key: id, unpersist: true });
  }

  /** The cached frame of this key, which outlasts the action. */
  cache(cacheKey: object, build: () => Promise<Frame>): Promise<Kept> {
    return remember(this.cluster.caches, cacheKey, async () => {
      const key = ++lastKey;
      await this.driver.perform({ op: "keep", key, input: await build(), storage: "cache" });
      return { kind: "kept", id: key };
    });
  }

  /** Sends a module to the executors, and gives its path among their files. */
  shipModule(url: string): Promise<string> {
    return remember(this.cluster.modules, url, async () => {
      const { files, entry } = moduleFiles(await realpath(new URL(url)));
      const folder = `phoenix-frames-module-${++lastKey}`;
      await this.driver.perform({ op: "ship", folder, files, texts: LIBRARY_ALIAS });
      return `${folder}/${entry}`;
    });
  }

  /** Spark drops a dataset's blocks in its own time, once nothing is built on it. */
  end(): void {
    for (const key of this.keys) this.driver.tell({ op: "release", key, unpersist: false });
  }
}

/** A partition for each blob. */
export function itemsOf(blobs: readonly Uint8Array[], hosts: readonly (readonly string[] | undefined)[] = []): Blobs {
  const preferred = blobs.map((_, i) => [...(hosts[i] ?? [])]);
  return { kind: "items", table: encodeArrow([vectorOf(BINARY, blobs), vectorOf(arrayType(STRING), preferred)], []) };
}
