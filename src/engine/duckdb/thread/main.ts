// The thread that owns DuckDB. It copies vectors in and out and runs scalars/, so that the application's need not.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { toPortableError } from "../../../common/errors.js";
import type { Crash, Reply, Request, Statement, ThreadData } from "../protocol.js";
import { duckdb } from "./bindings.js";
import { type Host, registerInputFunction, registerScalarFunction } from "./callbacks.js";
import { Query } from "./query.js";

/** How long one query's slow input may hold up the others. */
const LONGEST_WAIT_MILLIS = 20;

const port = parentPort as MessagePort;
const { settings, memory, doorbell, unfinished, stalled, share } = workerData as ThreadData;
const queries = new Map<number, Query>();
const registered = new Set<string>();

const host: Host = {
  mostChunkBytes: memory / 2,
  query: (id) => queries.get(id) as Query,
  awaitMessages(holds) {
    const deadline = performance.now() + LONGEST_WAIT_MILLIS;
    while (!holds()) {
      const rung = Atomics.load(doorbell, 0);
      const received = receiveMessageOnPort(port);
      if (received !== undefined) receive(received.message);
      else if (Atomics.wait(doorbell, 0, rung, deadline - performance.now()) === "timed-out") return;
    }
  },
  takeMessages() {
    for (let next = receiveMessageOnPort(port); next !== undefined; next = receiveMessageOnPort(port))
      receive(next.message);
  },
  stallUntil(holds) {
    Atomics.store(stalled, 0, 1);
    try {
      while (!holds()) this.awaitMessages(holds);
    } finally {
      Atomics.store(stalled, 0, 0);
    }
  },
};

const config = duckdb.create_config();
for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
const database = await duckdb.open(":memory:", config);
/** It runs no query, so that registering a function never waits for one. */
const catalog = await duckdb.connect(database);
registerInputFunction(catalog, host);
port.on("message", receive);
// A thread that dies in the middle of a native call takes the process with it.
process.on("uncaughtException", crash);

function crash(error: unknown): void {
  port.postMessage({ kind: "crash", error: toPortableError(error) } satisfies Crash);
}

function receive(request: Request): void {
  if (request.kind === "start") void start(request.query, request.statement);
  else queries.get(request.query)?.receive(request);
}

async function start(id: number, statement: Statement): Promise<void> {
  const query = new Query(id, statement, share, (reply, transfer) => port.postMessage(reply, transfer));
  queries.set(id, query);
  let end: Reply = { kind: "end", query: id };
  try {
    for (const site of statement.sites) {
      if (!registered.has(site.functionName)) registerScalarFunction(catalog, site, host);
      registered.add(site.functionName);
    }
    end = await query.run(database);
  } catch (error) {
    crash(error);
  }
  queries.delete(id);
  Atomics.sub(unfinished, 0, 1);
  Atomics.notify(unfinished, 0);
  port.postMessage(end);
}
