// The process that an executor's Python starts: see python/phoenix_frames/worker.py. It runs one task at a time.
import { Socket } from "node:net";
import { asBuffer } from "../../../common/bytes.js";
import { toPortableError } from "../../../common/errors.js";
import { type Message, receive, send } from "../channel.js";
import { fromBlob, type Task } from "../task.js";
import { beginAttempt, readBatches, takeProgress, writeBatches } from "./batches.js";

type Run = (input: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

interface Header {
  readonly kind: "task" | "data" | "end";
  readonly attempt?: number;
}

const [fd, files] = process.argv.slice(2);
const channel = new Socket({ fd: Number(fd) });
const messages = receive<Header>(channel);
channel.on("close", () => process.exit());
process.on("uncaughtException", fail);

/** Python ends the process once it has read this. */
function fail(error: unknown): Promise<void> {
  return send(channel, { kind: "failed", error: toPortableError(error) });
}

async function nextMessage(): Promise<Message<Header>> {
  const { done, value } = await messages.next();
  return done ? process.exit() : value;
}

/** A task's input. It keeps one blob on order, so that Spark fetches while we work. */
class Input implements AsyncIterable<Uint8Array> {
  ordered = this.order();

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for (let message = await this.ordered; message.header.kind === "data"; message = await this.ordered) {
      this.ordered = this.order();
      yield message.body;
    }
  }

  private order(): Promise<Message<Header>> {
    void send(channel, { kind: "more" });
    return nextMessage();
  }
}

async function prepare(task: Task): Promise<Run> {
  switch (task.kind) {
    case "batches":
      return (input) => writeBatches(task.sink, readBatches(task.source, input));
    case "items":
      return (await import("./items.js")).prepareItems(task, files);
    case "pageRank":
      return (await import("../rdd/page-rank-blocks.js")).runPhase.bind(undefined, task);
    case "pyspark":
      return (await import("./pyspark.js")).answer.bind(undefined, task);
  }
}

// The partitions of a stage share one task, so its functions and values are built once.
let last: { blob: Uint8Array; run: Run } | undefined;
while (true) {
  const { header, body } = await nextMessage();
  beginAttempt(header.attempt ?? 0);
  try {
    if (!last || !asBuffer(last.blob).equals(body)) last = { blob: body, run: await prepare(fromBlob(body)) };
    const input = new Input();
    for await (const blob of last.run(input)) await send(channel, { kind: "data" }, blob);
    await input.ordered;
    await send(channel, { kind: "done", progress: takeProgress() });
  } catch (error) {
    await fail(error);
  }
}
