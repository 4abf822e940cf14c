// The thread that owns DuckDB. It copies vectors in and out and runs scalars/, so that the application's need not.
import { join } from "node:path";
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { toPortableError } from "../../../common/errors.js";
import type { Crash, Reply, Request, Statement, ThreadData } from "../protocol.js";
import type { Host } from "./callbacks.js";
import { Instance } from "./instance.js";
import { Query } from "./query.js";

/** How long one query's slow input may hold up the others. */
const LONGEST_WAIT_MILLIS = 20;

const port = parentPort as MessagePort;
const { settings, memory, doorbell, unfinished, stalled, share } = workerData as ThreadData;
const queries = new Map<number, Query>();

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

let instance = Instance.open(settings, [], host);
await instance;
port.on("message", receive);
// A thread that dies in the middle of a native call takes the process with it.
process.on("uncaughtException", crash);

function crash(error: unknown): void {
  port.postMessage({ kind: "crash", error: toPortableError(error) } satisfies Crash);
}

function receive(request: Request): void {
  if (request.kind === "start") void start(request.query, request.statement);
  else if (request.kind === "reopen") instance = reopen(request.query, request.files);
  else queries.get(request.query)?.receive(request);
}

async function reopen(id: number, files: readonly string[]): Promise<Instance> {
  (await instance).close();
  // The old one ends only when its results are collected, and then empties its folder.
  return Instance.open({ ...settings, temp_directory: join(settings.temp_directory, String(id)) }, files, host);
}

async function start(id: number, statement: Statement): Promise<void> {
  const query = new Query(id, statement, share, (reply, transfer) => port.postMessage(reply, transfer));
  queries.set(id, query);
  let end: Reply = { kind: "end", query: id };
  try {
    const opened = await instance;
    opened.register(statement.sites);
    end = await query.run(opened.database);
  } catch (error) {
    crash(error);
  }
  queries.delete(id);
  Atomics.sub(unfinished, 0, 1);
  Atomics.notify(unfinished, 0);
  port.postMessage(end);
}
