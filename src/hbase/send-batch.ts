// Gets one batch of rows written, wherever its regions have gone.
import { setTimeout as sleep } from "node:timers/promises";
import { abortable } from "../common/abort.js";
import { describeServer } from "./address.js";
import { type AtomicWrite, answersIn, checkFateKnown } from "./atomic-write.js";
import { ROW_OFFSET, rowLength } from "./cell-block.js";
import type { Location } from "./cluster.js";
import { isUnanswered, RetryableError } from "./exceptions.js";
import { checkSameTable, type Locator } from "./locator.js";
import { multi } from "./multi.js";
import type { Input } from "./protobuf.js";
import { Retrier } from "./retry.js";
import type { RowBatch } from "./row-batch.js";
import { type Action, type Attributes, toNamedBytes } from "./rpc-messages.js";

export interface SendOptions {
  readonly atomic?: AtomicWrite;
  /** Awaited before every request, retries too. The result goes on each Put and Delete. */
  readonly attributes?: () => Attributes | undefined | Promise<Attributes | undefined>;
  /** Called with each count of rows newly written. */
  readonly acknowledge?: (rows: number) => void;
  /** Stops retries. Requests in flight still settle. */
  readonly signal?: AbortSignal;
}

const INCREMENT = 1;
const PUT = 2;
const DELETE = 3;

/**
 * Resolves, once every row is written, to the number of regions over which the rows were last spread.
 * @param enabledAt of the table with which the save began
 */
export async function sendBatch(
  locator: Locator,
  batch: RowBatch,
  options: SendOptions,
  enabledAt?: number,
): Promise<number> {
  const { cluster, table, lateWrites } = locator;
  const retrier = new Retrier(cluster.address, `write to the HBase table ${table}`, options.signal);
  let rows = [...batch.weights.keys()].filter((row) => batch.weights[row] > 0);
  const keysOf = (some: Iterable<number>) => Array.from(some, (row) => batch.keyOf(row));
  if (!lateWrites.isEmpty) await lateWrites.outwait(keysOf(rows), options.signal);
  const unanswered: Unanswered = new Map();
  try {
    for (;;) {
      const groups = await retrier.run(() => groupByRegion(locator, batch, rows, enabledAt));
      const attributes = await abortable(Promise.resolve(options.attributes?.()), options.signal);
      options.signal?.throwIfAborted();
      const failures = new Map<number, unknown>();
      let written = 0;
      await Promise.all(
        [...groups].map(async ([location, group]) => {
          const sent = await sendRows(
            locator,
            location,
            batch,
            group,
            { attributes, atomic: options.atomic },
            failures,
          );
          written += sent;
          if (failures.size + unanswered.size > 0) noteAnswers(unanswered, location, group, failures);
        }),
      );
      if (written > 0) options.acknowledge?.(written);
      if (failures.size < rows.length) retrier.progress();
      if (options.atomic?.isIdempotent === false) checkFateKnown(table, batch, failures);
      if (failures.size === 0) {
        // A delete hides a later put of the same millisecond, so let the server's clock move on.
        if (options.atomic || batch.deleteCounts.some((count) => count > 0)) await sleep(2);
        return groups.size;
      }
      rows = rows.filter((row) => failures.has(row));
      await retrier.recover(gravest([...new Set(failures.values())]));
    }
  } finally {
    lateWrites.add(keysOf(unanswered.keys()));
  }
}

/** For each row that a server may yet write, those servers. */
type Unanswered = Map<number, Set<string>>;

function noteAnswers(
  unanswered: Unanswered,
  location: Location,
  rows: readonly number[],
  failures: ReadonlyMap<number, unknown>,
): void {
  const server = describeServer(location.server);
  for (const row of rows) {
    if (isUnanswered(failures.get(row))) unanswered.set(row, (unanswered.get(row) ?? new Set<string>()).add(server));
    // A server that has lost the region can write no more to it.
    else if (!failures.has(row) && !unanswered.get(row)?.has(server)) unanswered.delete(row);
  }
}

/** The error that ends the save, or else one that asks for a pause. */
function gravest(errors: readonly unknown[]): unknown {
  const final = errors.find((error) => !(error instanceof RetryableError));
  return final ?? errors.find((error) => (error as RetryableError).remedy === "wait") ?? errors[0];
}

async function groupByRegion(locator: Locator, batch: RowBatch, rows: readonly number[], enabledAt?: number) {
  const { bytes } = batch.cells;
  const groups = new Map<Location, number[]>();
  for (const row of rows) {
    const start = batch.offsets[row] + ROW_OFFSET;
    const end = start + rowLength(bytes, batch.offsets[row]);
    const location = locator.cached(bytes, start, end) ?? (await locator.locate(batch.keyOf(row)));
    const group = groups.get(location);
    if (group === undefined) groups.set(location, [row]);
    else group.push(row);
  }
  for (const location of groups.keys()) {
    try {
      checkSameTable(location, enabledAt);
    } catch (error) {
      locator.failed(location, error);
      throw error;
    }
  }
  return groups;
}

/** One request, which resolves to the count of rows written. If a row's Put or Delete fails, both are sent again. */
async function sendRows(
  locator: Locator,
  location: Location,
  batch: RowBatch,
  rows: readonly number[],
  { attributes: given, atomic }: { attributes?: Attributes; atomic?: AtomicWrite },
  failures: Map<number, unknown>,
): Promise<number> {
  const shared = toNamedBytes(given);
  const actions: Input<typeof Action>[] = [];
  const rowOfAction: number[] = [];
  // A mutation takes its key from its first cell.
  const addAction = (row: number, type: number, cellCount: number): void => {
    if (cellCount === 0) return;
    const attributes = atomic ? [...shared, ...toNamedBytes(atomic.attributes(batch.weights[row]))] : shared;
    actions.push({ index: actions.length, mutation: { type, attributes, cellCount } });
    rowOfAction.push(row);
  };
  for (const row of rows) {
    addAction(row, atomic?.asIncrement ? INCREMENT : PUT, batch.putCounts[row]);
    addAction(row, DELETE, batch.deleteCounts[row]);
  }
  const fail = (row: number, error: unknown): void => {
    failures.set(row, error);
    locator.failed(location, error);
  };
  try {
    const { cluster } = locator;
    const { outcomes, reply } = await multi(
      cluster,
      location,
      actions,
      cluster.address.writeTimeout,
      batch.cellsOf(rows),
    );
    for (let i = 0; i < outcomes.length; i++) if (typeof outcomes[i] !== "number") fail(rowOfAction[i], outcomes[i]);
    const answers = atomic && answersIn(reply.body);
    const count = (row: number, i: number): number =>
      atomic?.count(batch.weights[row], answers?.get(i)) ?? batch.weights[row];
    return rows.reduce((sum, row, i) => sum + (failures.has(row) ? 0 : count(row, i)), 0);
  } catch (error) {
    for (const row of rows) fail(row, error);
    return 0;
  }
}
