// Runs RDDs in this process. Users' functions run on the application's thread, which is why closures work.
import { rowChunker } from "../../columnar/rows.js";
import { onAbort } from "../../common/abort.js";
import type { Chunks, Lineage, RddEngine, RddFunction } from "../../plan/lineage.js";
import type { Plan } from "../../plan/plan.js";
import type { Partitions } from "../local/partitions.js";
import { pageRank } from "./page-rank.js";
import { applyStep, inChunks, reduceByKey, sliceOf } from "./steps.js";

/** An RDD that has been planned, but not read. */
interface Planned {
  readonly count: number;
  /** Each partition is read, or abandoned, before the next is asked for. */
  partitions(): AsyncIterable<Chunks>;
}

export class LocalRddEngine implements RddEngine {
  constructor(private readonly partitionsOf: (plan: Plan, signal?: AbortSignal) => Promise<Partitions>) {}

  async partitionCount(lineage: Lineage, signal?: AbortSignal): Promise<number> {
    return (await this.plan(lineage, signal)).count;
  }

  async *items(lineage: Lineage, signal?: AbortSignal): Chunks {
    yield* concatenate(await this.plan(lineage, signal), signal);
  }

  private async plan(lineage: Lineage, signal?: AbortSignal): Promise<Planned> {
    if (lineage.kind === "parallelize") return sliced(lineage.partitions, async () => lineage.items, signal);
    if (lineage.kind === "rows") {
      const { plan, keys } = await lineage.open(signal);
      return asRows(await this.partitionsOf(plan, signal), keys);
    }
    const child = await this.plan(lineage.child, signal);
    switch (lineage.kind) {
      case "step": {
        const given = lineage.step;
        const step =
          "fn" in given && given.kind !== "mapPartitions" ? { ...given, fn: stoppable(given.fn, signal) } : given;
        return {
          count: child.count,
          async *partitions() {
            for await (const chunks of child.partitions()) yield applyStep(step, chunks, signal);
          },
        };
      }
      case "reduceByKey":
        return sliced(
          lineage.partitions ?? child.count,
          () => reduceByKey(concatenate(child, signal), stoppable(lineage.fn, signal)),
          signal,
        );
      case "pageRank":
        return sliced(child.count, () => pageRank(concatenate(child, signal), lineage.settings, signal), signal);
    }
  }
}

/** A chunk of slow calls could outlast an abort by hours. */
function stoppable(fn: RddFunction, signal?: AbortSignal): RddFunction {
  if (signal === undefined) return fn;
  // The signal's own flag takes longer to read than a simple function takes to run.
  let aborted = false;
  onAbort(signal, () => (aborted = true));
  const call = fn as (a: unknown, b?: unknown) => unknown;
  return (...args: unknown[]) => {
    if (aborted) throw signal.reason;
    return args.length === 1 ? call(args[0]) : call(args[0], args[1]);
  };
}

async function* concatenate(planned: Planned, signal?: AbortSignal): Chunks {
  signal?.throwIfAborted();
  for await (const chunks of planned.partitions()) {
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      yield chunk;
    }
  }
}

function sliced(count: number, compute: () => Promise<readonly unknown[]>, signal?: AbortSignal): Planned {
  async function* chunksOf(items: readonly unknown[]): Chunks {
    for await (const chunk of inChunks(items)) {
      yield chunk;
      // Nothing else here waits, and timers, sockets and an abort must get their turn.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
  }
  return {
    count,
    async *partitions() {
      const items = await compute();
      for (let partition = 0; partition < count; partition++) yield chunksOf(sliceOf(items, partition, count));
    },
  };
}

function asRows(source: Partitions, keys: readonly string[]): Planned {
  const toRows = rowChunker(keys);
  return {
    count: source.count,
    async *partitions() {
      const steps = source.steps()[Symbol.asyncIterator]();
      try {
        for (let partition = 0; partition < source.count; partition++) {
          let ended = false;
          const batches = async function* () {
            while (!ended) {
              const batch = (await steps.next()).value?.batch;
              if (batch === undefined) ended = true;
              else yield batch;
            }
          };
          yield (async function* () {
            for await (const batch of batches()) yield* toRows(batch);
          })();
          // A function given to mapPartitions may have left rows unread.
          for await (const _unread of batches());
        }
      } finally {
        await steps.return?.();
      }
    },
  };
}
