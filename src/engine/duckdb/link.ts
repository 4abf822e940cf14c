// The way to the thread that owns DuckDB: in this process, or in a child with a pool of its own.
import { fork } from "node:child_process";
import { Deserializer, Serializer } from "node:v8";
import { Worker } from "node:worker_threads";
import { asError } from "../../common/errors.js";
import { packageFile } from "../../common/package-file.js";
import { newShare, returnShare } from "./pool.js";
import type { Crash, EngineSettings, Reply, Request, ThreadData } from "./protocol.js";

const EXIT_PATIENCE_MILLIS = 30_000;
const CHILD_POOL_SIZE = 32;

export interface Listener {
  message(reply: Reply | Crash): void;
  error(cause: Error): void;
  exit(code: number | string | null): void;
}

export interface Link {
  /** Whether it is in a function of one query, and so can serve no other. */
  readonly isStalled: boolean;
  send(request: Request, transfer?: ArrayBuffer[]): void;
  /** Whether it holds the process open. At first it does not. */
  keepAlive(keeps: boolean): void;
  /** Blocks until the queries, which must have been cancelled, are over. */
  abandon(): void;
  terminate(): Promise<unknown>;
}

export function startThread(engine: EngineSettings, listener: Listener): Link {
  const [doorbell, unfinished, stalled] = [0, 1, 2].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const workerData: ThreadData = { ...engine, doorbell, unfinished, stalled, share: newShare() };
  const worker = new Worker(packageFile("dist/engine/duckdb/thread/main.js"), { workerData, execArgv: [] });
  worker.on("message", listener.message);
  worker.on("error", (cause) => listener.error(asError(cause)));
  worker.on("exit", (code) => {
    returnShare(workerData.share);
    listener.exit(code);
  });
  worker.unref();
  return {
    get isStalled() {
      return Atomics.load(stalled, 0) > 0;
    },
    send(request, transfer) {
      if (request.kind === "start") Atomics.add(unfinished, 0, 1);
      worker.postMessage(request, transfer);
      Atomics.add(doorbell, 0, 1);
      Atomics.notify(doorbell, 0);
    },
    keepAlive: (keeps) => (keeps ? worker.ref() : worker.unref()),
    abandon() {
      const deadline = performance.now() + EXIT_PATIENCE_MILLIS;
      for (;;) {
        const count = Atomics.load(unfinished, 0);
        if (count === 0 || Atomics.wait(unfinished, 0, count, deadline - performance.now()) === "timed-out") return;
      }
    },
    terminate: () => worker.terminate(),
  };
}

export function startProcess(engine: EngineSettings, listener: Listener): Link {
  const child = fork(packageFile("dist/engine/duckdb/child.js"), [JSON.stringify(engine)], {
    execArgv: [],
    env: { ...process.env, UV_THREADPOOL_SIZE: String(CHILD_POOL_SIZE) },
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    // In a group of its own, Ctrl-C reaches the program alone.
    detached: true,
  });
  child.on("message", (bytes: Uint8Array) => listener.message(unpack(bytes)));
  child.on("error", listener.error);
  // Unlike `exit`, it also comes for a child that could not be started.
  const closed = new Promise<void>((resolve) =>
    child.once("close", (code, signal) => resolve(listener.exit(signal ?? code))),
  );
  const keepAlive = (keeps: boolean): void => {
    for (const handle of [child, child.channel]) handle?.[keeps ? "ref" : "unref"]();
  };
  const kill = (): void => void child.kill("SIGKILL");
  keepAlive(false);
  return {
    isStalled: false,
    // A failure to send means that the child has ended, which `exit` tells.
    send: (request) => void child.send?.(pack(request), () => {}),
    keepAlive,
    abandon: kill,
    terminate() {
      kill();
      return closed;
    },
  };
}

/** The channel's own format would make each typed array a view of one large buffer. This is `postMessage`'s. */
export function pack(message: Request | Reply | Crash): Uint8Array {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(message);
  return serializer.releaseBuffer();
}

export function unpack<Message>(bytes: Uint8Array): Message {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
