// The PySpark driver process, and the requests under way in it.
import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { onAbort } from "../../common/abort.js";
import { ConfigurationError, ConnectionError, ExecutionError, sessionStopped } from "../../common/errors.js";
import { type Job, jobOf, type Progress } from "../../common/job.js";
import { packageFile } from "../../common/package-file.js";
import { type Message, receive, send } from "./channel.js";
import { encodeRequest, type Request } from "./dataset.js";
import { type Failure, toError } from "./failure.js";
import type { DriverSettings } from "./settings.js";

const STARTUP = 0;
const STOP_TIMEOUT_MS = 30_000;
const LOG_TAIL = 16_384;
const NO_EXECUTORS = "Initial job has not accepted any resources";

interface Reply {
  readonly id: number;
  readonly kind: "data" | "done" | "failed" | "progress";
  readonly progress: Progress;
  readonly failure: Failure;
}

/** The replies to one request that have not been taken yet. The driver sends only a few ahead. */
interface Inbox {
  readonly replies: Message<Reply>[];
  readonly job?: Job;
  wake?: () => void;
}

/** It lives until `stop` or until this process ends, however that ends: it leaves when its channel closes. */
export class Driver {
  private readonly child: ChildProcess;
  private readonly channel: Socket;
  private readonly inboxes = new Map<number, Inbox>();
  private readonly exited: Promise<void>;
  private readonly ready: Promise<void>;
  private nextId = STARTUP + 1;
  private waiters = 0;
  private log = "";
  private warned = false;
  /** Why it takes no more requests. */
  ended: Error | undefined;

  constructor(private readonly settings: DriverSettings) {
    const script = fileURLToPath(packageFile("python/run_driver.py"));
    // In a group of its own, Ctrl-C reaches the program alone, which may still want its session.
    this.child = spawn(settings.python, [script], { stdio: ["ignore", "pipe", "pipe", "pipe"], detached: true });
    this.channel = this.child.stdio[3] as Socket;
    for (const output of [this.child.stdout, this.child.stderr] as Socket[]) {
      output.setEncoding("utf8").on("data", (text: string) => this.record(text));
      output.unref();
    }
    this.exited = new Promise((resolve) => {
      this.child.once("error", (cause) => resolve(this.end(missingPython(settings.python, cause))));
      this.child.once("exit", () => resolve());
    });
    void this.dispatch();
    this.hold(0);
    this.ready = this.start();
    this.ready.catch((error) => this.end(error));
  }

  /** Sends a request and yields the blobs that answer it. Leaving the loop cancels its Spark jobs. */
  async *request(request: Request, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
    const id = this.nextId++;
    const { header, body } = encodeRequest(request);
    // The driver reads requests in order, so one that is sent during start-up waits there.
    const replies = this.exchange(id, { id, kind: "request", request: header }, body, signal);
    for await (const blob of replies) {
      void send(this.channel, { id, kind: "more" });
      yield blob;
    }
  }

  async perform(request: Request, signal?: AbortSignal): Promise<Uint8Array[]> {
    const blobs = [];
    for await (const blob of this.request(request, signal)) blobs.push(blob);
    return blobs;
  }

  /** Sends a request whose answer does not matter. */
  tell(request: Request): void {
    if (this.ended === undefined) void send(this.channel, { id: this.nextId++, kind: "request", request });
  }

  /** Resolves when the process is gone. */
  async stop(): Promise<void> {
    this.end(sessionStopped());
    const timer = setTimeout(() => this.child.kill("SIGKILL"), STOP_TIMEOUT_MS);
    await this.exited;
    clearTimeout(timer);
  }

  private async start(): Promise<void> {
    const { conf, node, startTimeoutMs } = this.settings;
    const late = (): void => {
      const advice = "Check the master's address, or raise spark.phoenix.startTimeout.";
      this.end(
        new ConnectionError(`Spark did not start within ${startTimeoutMs / 1000} s. ${advice}${this.complaint()}`),
      );
    };
    const timer = setTimeout(late, startTimeoutMs).unref();
    try {
      await this.exchange(STARTUP, { conf, node }, [], undefined, false).next();
    } finally {
      clearTimeout(timer);
    }
  }

  private async *exchange(id: number, header: object, body: Uint8Array[], signal?: AbortSignal, hold = true) {
    signal?.throwIfAborted();
    const inbox: Inbox = { replies: [], job: jobOf(signal) };
    const abort = (): void => {
      this.cancel(id);
      inbox.wake?.();
    };
    this.inboxes.set(id, inbox);
    const unwatch = onAbort(signal, abort);
    try {
      if (this.ended === undefined) void send(this.channel, header, ...body);
      while (true) {
        signal?.throwIfAborted();
        const reply = inbox.replies.shift();
        if (reply === undefined) {
          if (this.ended) throw this.ended;
          this.hold(Number(hold));
          await new Promise<void>((resolve) => {
            inbox.wake = resolve;
          });
          this.hold(-Number(hold));
        } else if (reply.header.kind === "data") yield reply.body;
        else {
          this.inboxes.delete(id);
          if (reply.header.kind === "done") return;
          throw toError(reply.header.failure, this.complaint());
        }
      }
    } finally {
      unwatch();
      this.cancel(id);
    }
  }

  private cancel(id: number): void {
    if (this.inboxes.delete(id) && this.ended === undefined) void send(this.channel, { id, kind: "cancel" });
  }

  private async dispatch(): Promise<void> {
    try {
      for await (const message of receive<Reply>(this.channel)) {
        const inbox = this.inboxes.get(message.header.id);
        if (message.header.kind === "progress") inbox?.job?.advance(message.header.progress);
        else inbox?.replies.push(message);
        inbox?.wake?.();
      }
    } catch {
      // A reset says no more than the end does.
    }
    await this.exited;
    const status = this.child.signalCode ?? `code ${this.child.exitCode}`;
    this.end(new ExecutionError(`The Spark driver ended unexpectedly (${status}).${this.complaint()}`));
  }

  private end(reason: Error): void {
    this.ended ??= reason;
    this.channel.destroy();
    for (const inbox of this.inboxes.values()) inbox.wake?.();
  }

  /** The process keeps Node alive only while somebody waits for it. */
  private hold(change: number): void {
    this.waiters += change;
    for (const handle of [this.child, this.channel]) handle[this.waiters > 0 ? "ref" : "unref"]();
  }

  private record(text: string): void {
    this.log = (this.log + text).slice(-LOG_TAIL);
    if (this.settings.showLog) process.stderr.write(text);
    else if (!this.warned && text.includes(NO_EXECUTORS)) {
      this.warned = true;
      process.emitWarning(
        "Spark has given this job no executor yet. Check that the cluster has free cores and memory.",
      );
    }
  }

  /** The last lines of Spark's log that tell of an error. */
  private complaint(): string {
    const lines = this.log.split("\n").filter((line) => /error|exception/i.test(line) && !/^\s+at /.test(line));
    return lines.length === 0 ? "" : ` Its log says: ${lines.slice(-2).join(" ").slice(0, 600)}`;
  }
}

function missingPython(python: string, cause: Error): Error {
  const advice = "Install Python 3.11 or later and `pip install 'pyspark[sql]>=4.1'`, and point PYSPARK_PYTHON at it.";
  return new ConfigurationError(`This master needs Python, but ${python} could not be run. ${advice}`, { cause });
}
