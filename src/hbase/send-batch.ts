// Gets one batch of rows written, wherever its regions have gone.
import { setTimeout as sleep } from "node:timers/promises";
import { ROW_OFFSET, rowLength } from "./cell-block.js";
import type { Location } from "./cluster.js";
import { RetryableError } from "./exceptions.js";
import type { Locator } from "./locator.js";
import { multi } from "./multi.js";
import type { Input } from "./protobuf.js";
import { Retrier } from "./retry.js";
import type { RowBatch } from "./row-batch.js";
import { type Action, type Attributes, toNamedBytes } from "./rpc-messages.js";

export interface SendOptions {
  /** Awaited before every request, retries too. The result goes on each Put and Delete. */
  readonly attributes?: () => Attributes | undefined | Promise<Attributes | undefined>;
  /** Called with each count of rows newly written. */
  readonly acknowledge?: (rows: number) => void;
  /** Stops retries. Requests in flight still settle. */
  readonly signal?: AbortSignal;
}

const PUT = 2;
const DELETE = 3;

/** Resolves, once every row is written, to the number of regions over which the rows were last spread. */
export async function sendBatch(locator: Locator, batch: RowBatch, options: SendOptions): Promise<number> {
  const retrier = new Retrier(locator.cluster.address, `write to the HBase table ${locator.table}`, options.signal);
  let rows = [...batch.weights.keys()].filter((row) => batch.weights[row] > 0);
  for (;;) {
    const groups = await retrier.run(() => groupByRegion(locator, batch, rows));
    const attributes = await options.attributes?.();
    options.signal?.throwIfAborted();
    const failures = new Map<number, unknown>();
    await Promise.all(
      [...groups].map(([location, group]) => sendRows(locator, location, batch, group, attributes, failures)),
    );
    const written = rows.reduce((sum, row) => sum + (failures.has(row) ? 0 : batch.weights[row]), 0);
    if (written > 0) {
      options.acknowledge?.(written);
      retrier.progress();
    }
    if (failures.size === 0) {
      // A delete hides a later put of the same millisecond, so let the server's clock move on.
      if (batch.deleteCounts.some((count) => count > 0)) await sleep(2);
      return groups.size;
    }
    rows = rows.filter((row) => failures.has(row));
    const errors = [...new Set(failures.values())];
    await retrier.recover(errors.find((error) => !(error instanceof RetryableError)) ?? errors[0]);
  }
}

async function groupByRegion(locator: Locator, batch: RowBatch, rows: readonly number[]) {
  const { bytes } = batch.cells;
  const groups = new Map<Location, number[]>();
  for (const row of rows) {
    const start = batch.offsets[row] + ROW_OFFSET;
    const end = start + rowLength(bytes, batch.offsets[row]);
    const location = locator.cached(bytes, start, end) ?? (await locator.locate(bytes.subarray(start, end)));
    const group = groups.get(location);
    if (group === undefined) groups.set(location, [row]);
    else group.push(row);
  }
  return groups;
}

/** One request. If a row's Put or Delete fails, the row has failed, and both are sent again. */
async function sendRows(
  locator: Locator,
  location: Location,
  batch: RowBatch,
  rows: readonly number[],
  given: Attributes | undefined,
  failures: Map<number, unknown>,
): Promise<void> {
  const attributes = toNamedBytes(given);
  const actions: Input<typeof Action>[] = [];
  const rowOfAction: number[] = [];
  // A mutation takes its key from its first cell.
  const addAction = (row: number, type: number, cellCount: number): void => {
    if (cellCount === 0) return;
    actions.push({ index: actions.length, mutation: { type, attributes, cellCount } });
    rowOfAction.push(row);
  };
  for (const row of rows) {
    addAction(row, PUT, batch.putCounts[row]);
    addAction(row, DELETE, batch.deleteCounts[row]);
  }
  const fail = (row: number, error: unknown): void => {
    failures.set(row, error);
    locator.failed(location, error);
  };
  try {
    const { outcomes } = await multi(locator.cluster, location, actions, batch.cellsOf(rows));
    for (let i = 0; i < outcomes.length; i++) if (typeof outcomes[i] !== "number") fail(rowOfAction[i], outcomes[i]);
  } catch (error) {
    for (const row of rows) fail(row, error);
  }
}
