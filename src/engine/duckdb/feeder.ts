import { type Batch, buffersOf } from "../../columnar/vector.js";
import { controllerWithin } from "../../common/job.js";
import type { Scan } from "../../datasource/source.js";
import type { Plan } from "../../plan/plan.js";
import { childPlans } from "../../query/traverse.js";
import { streamPlan } from "../local/stream.js";
import { leavesOf } from "../local/walk.js";
import type { Input } from "./protocol.js";
import type { Translation } from "./sql/statement.js";

const STORED_BYTES_PER_ROW = 100;
const UNKNOWN_ROWS = 1_000_000;

/** Reads a query's inputs, a batch each time that DuckDB asks for one. */
export class Feeder {
  private readonly scans = new Map<Plan, Scan>();
  private readonly streams = new Map<number, AsyncGenerator<Batch>>();
  private readonly owned: boolean[] = [];
  private readonly closing: AbortController;

  constructor(
    private readonly inputs: Translation["inputs"],
    private readonly threads: number,
    private readonly fail: (error: unknown) => void,
    private readonly send: (stream: number, batch?: Batch, transfer?: ArrayBuffer[]) => void,
    signal?: AbortSignal,
  ) {
    this.closing = controllerWithin(signal);
  }

  /** Plans the scans first, since their sizes decide which side of a join is held in memory. */
  async plan(): Promise<Input[]> {
    const leaves = this.inputs.flatMap(({ plan }) => leavesOf(plan));
    await Promise.all(
      leaves.map(
        async (leaf) => leaf.kind === "scan" && this.scans.set(leaf, await leaf.source.planScan(leaf.request)),
      ),
    );
    return this.inputs.map(({ plan, ...input }) => ({
      ...input,
      estimatedRows: Math.min(Math.ceil(this.estimate(plan)), 2 ** 48),
    }));
  }

  read(input: number, stream: number): void {
    const { signal } = this.closing;
    if (signal.aborted) return;
    const { plan, ordered } = this.inputs[input];
    const batches =
      this.streams.get(stream) ?? streamPlan(plan, { threads: this.threads, signal, ordered, scans: this.scans });
    this.streams.set(stream, batches);
    // Listed rows belong to their DataFrame, and are copied.
    this.owned[input] ??= leavesOf(plan).every(({ kind }) => kind === "scan" || kind === "range");
    const owned = this.owned[input];
    batches
      .next()
      .then(({ value }) => signal.aborted || this.send(stream, value, value && owned ? buffersOf(value) : undefined))
      .catch((error) => signal.aborted || this.fail(error));
  }

  close(): void {
    this.closing.abort();
    // The query's outcome is settled, so an error in closing has no one to go to.
    for (const batches of this.streams.values()) batches.return(undefined).catch(() => {});
    this.streams.clear();
  }

  private estimate(plan: Plan): number {
    const below = childPlans(plan).reduce((sum, child) => sum + this.estimate(child), 0);
    switch (plan.kind) {
      case "scan": {
        const bytes = this.scans.get(plan)?.estimatedBytes;
        return bytes === undefined ? UNKNOWN_ROWS : bytes / STORED_BYTES_PER_ROW;
      }
      case "local":
        return plan.batches.reduce((sum, { length }) => sum + length, 0);
      case "range":
        return Math.abs(Number((plan.end - plan.start) / plan.step));
      case "limit":
        return Math.min(below, plan.limit ?? below);
      case "aggregate":
        return 1;
      case "external":
      case "project":
      case "filter":
      case "join":
      case "union":
      case "intersect":
      case "except":
      case "deduplicate":
      case "sort":
      case "generate":
      case "sample":
      case "repartition":
      case "cache":
        return below;
    }
  }
}
