// A function of scalars/ on one chunk of rows, within bounds on memory and in a way that an abort can end.

import { createContext, Script } from "node:vm";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { VectorBuilder } from "../../../columnar/builder.js";
import type { Value, Vector } from "../../../columnar/vector.js";
import { fromPortableError, LimitError, type PortableError } from "../../../common/errors.js";
import { definitionOf } from "../../../functions/index.js";
import { type CallSite, RESERVE } from "../protocol.js";
import { MEMORY_LIMIT } from "../settings.js";
import type { Host } from "./callbacks.js";
import type { Query } from "./query.js";

export interface SlowCall {
  readonly site: CallSite;
  readonly args: readonly Value[];
  readonly port: MessagePort;
}

export type SlowAnswer = { readonly value: Value } | { readonly error: PortableError };

const SLICE_MILLIS = 250;

/** A script's time-out is the one way to break off JavaScript and keep its thread. */
const slice = { script: new Script("work()"), context: createContext({}) };

/** @param argumentsOf may give the same array each time */
export function computeChunk(
  query: Query,
  position: number,
  count: number,
  argumentsOf: (row: number) => readonly Value[],
  host: Host,
): Vector {
  const site = query.statement.sites[position];
  const results = new VectorBuilder(site.type, count);
  let bytes = 0;
  const spend = (name: string, more: number): void => {
    bytes += more;
    if (bytes > host.mostChunkBytes) throw tooLarge(name, count, host.mostChunkBytes);
  };
  if (site.name === RESERVE) {
    for (let row = 0; row < count; row++) {
      const [name, size] = argumentsOf(row);
      spend(name as string, size as number);
      results.append(1);
    }
    return results.finish();
  }
  // V8 joins strings lazily, so a long one has cost little until it is stored.
  const counted = (value: Value): Value => {
    if (typeof value === "string") spend(site.name, value.length);
    return value;
  };
  const compute = query.compute(position);
  try {
    if (!definitionOf(site.name).mayRunAway) {
      for (let row = 0; row < count; row++) results.append(counted(compute(argumentsOf(row))));
      return results.finish();
    }
    const values: Value[] = [];
    while (values.length < count) {
      query.throwIfCancelled();
      const before = values.length;
      runForSlice(() => {
        while (values.length < count) values.push(counted(compute(argumentsOf(values.length))));
      });
      if (values.length === before) values.push(counted(computeAside(site, argumentsOf(before), query, host)));
      else if (values.length < count) host.takeMessages();
    }
    for (const value of values) results.append(value);
    return results.finish();
  } catch (error) {
    const isTooLong = error instanceof RangeError && /^Invalid (string|array) length/.test(error.message);
    throw isTooLong ? new LimitError(`A result of ${site.name} is longer than JavaScript can hold.`) : error;
  }
}

function tooLarge(name: string, rows: number, limit: number): LimitError {
  const what = rows === 1 ? `The result of ${name}` : `The results of ${name} for ${rows} rows`;
  return new LimitError(
    `${what} would take more than ${Math.floor(limit / 2 ** 20)} MB, half of the engine's memory. Ask for less, or raise ${MEMORY_LIMIT}.`,
    { option: MEMORY_LIMIT },
  );
}

function runForSlice(work: () => void): void {
  slice.context.work = work;
  try {
    slice.script.runInContext(slice.context, { timeout: SLICE_MILLIS, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
  } finally {
    slice.context.work = undefined;
  }
}

/** Makes one call on a thread that can be ended. This one cannot return to DuckDB meanwhile, but it can listen. */
function computeAside(site: CallSite, args: readonly Value[], query: Query, host: Host): Value {
  const { port1, port2 } = new MessageChannel();
  const workerData: SlowCall = { site, args, port: port2 };
  const worker = new Worker(new URL("./slow-call.js", import.meta.url), { workerData, transferList: [port2] });
  try {
    let answer: SlowAnswer | undefined;
    host.stallUntil(() => {
      answer ??= receiveMessageOnPort(port1)?.message;
      return query.cancelled || answer !== undefined;
    });
    query.throwIfCancelled();
    const given = answer as SlowAnswer;
    if ("error" in given) throw fromPortableError(given.error);
    return given.value;
  } finally {
    port1.close();
    void worker.terminate();
  }
}
