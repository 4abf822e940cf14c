import { MessageChannel, type MessagePort, SHARE_ENV, Worker } from "node:worker_threads";
import { packageFile } from "../common/package-file.js";
import type { EndedLoan, ReadTask } from "./reader-thread.js";

const IDLE_MILLIS = 30_000;

interface Thread {
  readonly worker: Worker;
  reads: number;
  lastScan?: string;
  idleTimer?: NodeJS.Timeout;
}

export interface ThreadRead {
  /** The caller closes it. */
  readonly port: MessagePort;
  /** Returns the memory of a batch to the thread, for a later one. It may be called after the port has closed. */
  giveBack(buffers: ArrayBuffer[]): void;
}

const threads = new Set<Thread>();

/**
 * Starts a read on the least busy of up to `size` threads.
 * Reads are never queued, so one that waits for its consumer cannot block another. Threads keep no process alive.
 */
export function readOnThread(task: Omit<ReadTask, "port">, size: number): ThreadRead {
  const [leastBusy] = [...threads].slice(0, size).sort((a, b) => a.reads - b.reads);
  const thread = leastBusy !== undefined && (leastBusy.reads === 0 || threads.size >= size) ? leastBusy : startThread();
  clearTimeout(thread.idleTimer);
  thread.reads++;
  const { port1, port2 } = new MessageChannel();
  const fail = (error: Error): boolean => port1.emit("messageerror", error);
  thread.worker.on("error", fail);
  port1.once("close", () => {
    thread.worker.off("error", fail);
    if (--thread.reads === 0) thread.idleTimer = setTimeout(() => stopThread(thread), IDLE_MILLIS).unref();
  });
  const scan = thread.lastScan === task.scan ? undefined : task.scan;
  thread.lastScan = task.scan;
  thread.worker.postMessage({ ...task, scan, port: port2 } satisfies ReadTask, [port2]);
  return { port: port1, giveBack: (spare) => thread.worker.postMessage({ spare } satisfies EndedLoan, spare) };
}

export function threadCount(): number {
  return threads.size;
}

function startThread(): Thread {
  const worker = new Worker(packageFile("dist/formats/reader-thread.js"), {
    // The application's flags, such as --input-type or a loader, are not meant for this script.
    execArgv: [],
    env: SHARE_ENV,
    // A quarter of V8's default. Readers make few objects, so the rest would be memory for no speed.
    resourceLimits: { maxYoungGenerationSizeMb: 12 },
  });
  const thread: Thread = { worker, reads: 0 };
  worker.setMaxListeners(0);
  worker.on("error", () => threads.delete(thread));
  worker.on("exit", () => threads.delete(thread));
  worker.unref();
  threads.add(thread);
  return thread;
}

function stopThread(thread: Thread): void {
  threads.delete(thread);
  void thread.worker.terminate();
}
