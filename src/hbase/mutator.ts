// Streams rows to all regions of a table at once, in bounded memory.
import { setMaxListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { ALL_KEYS } from "../cells/key-range.js";
import { Pacer } from "../common/pacer.js";
import type { Region } from "./cluster.js";
import { floorRange, type Locator } from "./locator.js";
import { Retrier } from "./retry.js";
import { type ColumnName, RowBatch, RowBuilder } from "./row-batch.js";
import { type SendOptions, sendBatch } from "./send-batch.js";

export interface MutateOptions extends SendOptions {
  /** The most rows in one request. */
  readonly batchRows?: number;
  readonly rowsPerSecond?: number;
}

/** Takes rows, copying their bytes at once. Of rows with one key the last wins, unless they are `atomic`. */
export interface Mutator {
  /** Without a timestamp, cells get the server's time. A row that is never ended is dropped. */
  startRow(key: Uint8Array, start: number, end: number, timestamp?: number): void;
  put(column: ColumnName, value: Uint8Array, start: number, end: number): void;
  /** Deletes every version. A row must not put and delete the same column. */
  deleteColumn(column: ColumnName): void;
  /** Deletes every cell of the row in that family. */
  deleteFamily(family: Uint8Array): void;
  endRow(): void;
  /** When this is true, await `drain` before the next row. */
  readonly full: boolean;
  drain(): Promise<void>;
  /** Resolves when every row so far is acknowledged. */
  flush(): Promise<void>;
}

/** With a Put and a Delete for each row, this stays below the 5000 actions at which servers warn or refuse. */
const BATCH_ROWS = 2000;
const BATCH_BYTES = 2 << 20;
const MOST_BUFFERED = 32 << 20;
const MOST_REQUESTS = 32;
/** A table with fewer regions than this has each region's keys dealt to several lanes. */
const FEWEST_LANES = 4;

/** A key always takes the same lane, and a lane has one batch in flight, so a key's rows stay in order through retries. */
interface Lane {
  filling: RowBatch | undefined;
  readonly queue: RowBatch[];
  busy: boolean;
}

/** Resolves when all that `produce` wrote is acknowledged. On a failure, requests in flight settle and no more are sent. */
export async function mutateTable(
  locator: Locator,
  options: MutateOptions,
  produce: (mutator: Mutator) => void | Promise<void>,
): Promise<void> {
  const mutator = new LaneMutator(locator, options);
  const abort = () => mutator.stop(options.signal?.reason);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", abort);
  try {
    await mutator.planLanes();
    await produce(mutator);
    await mutator.flush();
  } catch (error) {
    mutator.stop(error);
    await mutator.settle();
    throw error;
  } finally {
    options.signal?.removeEventListener("abort", abort);
  }
}

class LaneMutator implements Mutator {
  full = false;
  private readonly row = new RowBuilder();
  private readonly stopper = new AbortController();
  private readonly batchRows: number;
  private readonly pacer: Pacer | undefined;
  private regions: readonly Region[] = [];
  private enabledAt: number | undefined;
  private lanes: Lane[] = [];
  private lanesPerRegion = 1;
  /** Lanes that have a batch to send, and none in flight. */
  private readonly ready = new Set<Lane>();
  private readonly inFlight = new Set<Promise<void>>();
  private buffered = 0;
  /** The part of `buffered` that is queued or in flight. */
  private sealed = 0;
  private regionsChanged = false;

  constructor(
    private readonly locator: Locator,
    private readonly options: MutateOptions,
  ) {
    this.pacer = options.rowsPerSecond === undefined ? undefined : new Pacer(options.rowsPerSecond);
    this.batchRows = Math.min(options.batchRows ?? BATCH_ROWS, this.pacer?.stepRows ?? Number.POSITIVE_INFINITY);
    setMaxListeners(2 * MOST_REQUESTS, this.stopper.signal);
  }

  /** Only while no row is buffered. */
  async planLanes(): Promise<void> {
    const { locator } = this;
    const task = `write to the HBase table ${locator.table}`;
    this.regions = await new Retrier(locator.cluster.address, task, this.stopper.signal).run(() =>
      locator.regions(ALL_KEYS),
    );
    this.enabledAt ??= this.regions[0].enabledAt;
    this.lanesPerRegion = Math.ceil(FEWEST_LANES / this.regions.length);
    const length = this.regions.length * this.lanesPerRegion;
    this.lanes = Array.from({ length }, () => ({ filling: undefined, queue: [], busy: false }));
    this.regionsChanged = false;
  }

  startRow(key: Uint8Array, start: number, end: number, timestamp?: number): void {
    this.row.start(key, start, end, timestamp);
  }

  put(column: ColumnName, value: Uint8Array, start: number, end: number): void {
    this.row.put(column, value, start, end);
  }

  deleteColumn(column: ColumnName): void {
    this.row.deleteColumn(column);
  }

  deleteFamily(family: Uint8Array): void {
    this.row.deleteFamily(family);
  }

  endRow(): void {
    const { row, lanesPerRegion } = this;
    if (row.putCount + row.deleteCount === 0) throw new RangeError("A row must have a cell.");
    const region = floorRange(this.regions, row.key.bytes, 0, row.key.length);
    const lane = this.lanes[region * lanesPerRegion + (row.hash % lanesPerRegion)];
    let before = lane.filling?.cells.length ?? 0;
    if (lane.filling?.add(row) !== true) {
      this.seal(lane);
      lane.filling = new RowBatch(1024, this.options.atomic?.mostMerged);
      lane.filling.add(row);
      before = 0;
    }
    this.buffered += lane.filling.cells.length - before;
    if (lane.filling.length >= this.batchRows || lane.filling.cells.length >= BATCH_BYTES) this.seal(lane);
    if (this.buffered >= MOST_BUFFERED) this.full = true;
  }

  async drain(): Promise<void> {
    if (this.regionsChanged) {
      await this.flush();
      await this.planLanes();
    }
    // Replies are read only while the producer pauses.
    await nextTurn();
    while (this.buffered >= MOST_BUFFERED && !this.stopper.signal.aborted) {
      // With very many regions, memory fills before any batch does.
      if (this.sealed < MOST_BUFFERED / 2) for (const lane of this.lanes) this.seal(lane);
      await Promise.race(this.inFlight);
    }
    this.stopper.signal.throwIfAborted();
    this.full = false;
  }

  async flush(): Promise<void> {
    for (const lane of this.lanes) this.seal(lane);
    await this.settle();
    this.stopper.signal.throwIfAborted();
  }

  stop(reason: unknown): void {
    this.stopper.abort(reason);
    this.full = true;
  }

  async settle(): Promise<void> {
    while (this.inFlight.size > 0) await Promise.all(this.inFlight);
  }

  private seal(lane: Lane): void {
    if (lane.filling === undefined) return;
    this.sealed += lane.filling.cells.length;
    lane.queue.push(lane.filling);
    lane.filling = undefined;
    if (!lane.busy) this.ready.add(lane);
    this.full = true;
    this.dispatch();
  }

  private dispatch(): void {
    for (const lane of this.ready) {
      if (this.inFlight.size >= MOST_REQUESTS || this.stopper.signal.aborted) return;
      this.ready.delete(lane);
      const sending: Promise<void> = this.send(lane).then(() => {
        this.inFlight.delete(sending);
        this.dispatch();
      });
      this.inFlight.add(sending);
    }
  }

  private async send(lane: Lane): Promise<void> {
    const batch = lane.queue.shift() as RowBatch;
    lane.busy = true;
    try {
      if (this.pacer !== undefined) await this.pacer.take(batch.length, this.stopper.signal);
      const options = { ...this.options, signal: this.stopper.signal };
      const regions = await sendBatch(this.locator, batch, options, this.enabledAt);
      if (regions > 1) this.regionsChanged = true;
    } catch (error) {
      this.stop(error);
    }
    this.buffered -= batch.cells.length;
    this.sealed -= batch.cells.length;
    lane.busy = false;
    if (lane.queue.length > 0) this.ready.add(lane);
  }
}
