// The entry point of a worker thread. It reads any number of partitions at once, each over a port of its own.
import { type MessagePort, parentPort } from "node:worker_threads";
import { deserialize } from "../columnar/serialize.js";
import { type Batch, buffersOf, byteSize } from "../columnar/vector.js";
import { type PortableError, toPortableError } from "../common/errors.js";
import { readPartition } from "./formats.js";
import type { Partition, Scan } from "./source.js";

export interface ReadTask {
  /** The scan's reader and spec, serialised. */
  readonly scan: string;
  readonly partition: string;
  /** How many bytes may be sent ahead of the consumer. */
  readonly window: number;
  /** Takes the count of bytes that the consumer has used. Closing it ends the read. */
  readonly port: MessagePort;
}

export type ReadReply = { batch: Batch; size: number } | { error: PortableError } | { end: true };

/** A scan's partitions come one after another, and share one decoded spec. */
let last: { text: string; scan: Pick<Scan, "reader" | "spec"> } | undefined;

async function read({ scan, partition, window, port }: ReadTask): Promise<void> {
  const closed = new AbortController();
  let credit = window;
  let resume = (): void => {};
  port.on("message", (used: number) => {
    credit += used;
    resume();
  });
  port.on("close", () => {
    closed.abort();
    resume();
  });
  const reply = (message: ReadReply, transfer?: ArrayBuffer[]): void => port.postMessage(message, transfer);
  try {
    if (last?.text !== scan) last = { text: scan, scan: deserialize(scan) };
    for await (const batch of readPartition(last.scan, deserialize<Partition>(partition), closed.signal)) {
      if (batch.length > 0) {
        const size = byteSize(batch) + 1024;
        credit -= size;
        reply({ batch, size }, buffersOf(batch));
      }
      // A reader of local files may never wait, and would not see its port close.
      await new Promise(setImmediate);
      while (credit <= 0 && !closed.signal.aborted) await new Promise<void>((resolve) => (resume = resolve));
      if (closed.signal.aborted) return;
    }
    reply({ end: true });
  } catch (error) {
    reply({ error: toPortableError(error) });
  }
}

parentPort?.on("message", read);
