// The entry point of a worker thread. It reads any number of partitions at once, each over a port of its own.
import { type MessagePort, parentPort } from "node:worker_threads";
import { batchMemory } from "../columnar/batch-memory.js";
import { deserialize } from "../columnar/serialize.js";
import { type Batch, buffersOf, byteSize } from "../columnar/vector.js";
import { type PortableError, toPortableError } from "../common/errors.js";
import type { Partition, Scan } from "../datasource/source.js";
import { readPartition } from "./sources.js";

export interface ReadTask {
  /** The scan's reader and spec, serialised. It may be megabytes, so it is left out when it is that of the last task. */
  readonly scan?: string;
  readonly partition: string;
  /** How many bytes may be sent ahead of the consumer. */
  readonly window: number;
  /** Takes the count of bytes that the consumer has used. Closing it ends the read. */
  readonly port: MessagePort;
}

/** The buffers of a batch that its consumer had only borrowed. */
export interface EndedLoan {
  readonly spare: readonly ArrayBuffer[];
}

export type ReadReply = { batch: Batch; size: number } | { error: PortableError } | { end: true };

/** A scan's partitions come one after another, and share one decoded spec. */
let last: Pick<Scan, "reader" | "spec">;

async function read({ scan, partition, window, port }: ReadTask): Promise<void> {
  // A failure here ends the thread, since the next task would be read with the spec before.
  if (scan !== undefined) last = deserialize(scan);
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
    for await (const batch of readPartition(last, deserialize<Partition>(partition), closed.signal)) {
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

parentPort?.on("message", (message: ReadTask | EndedLoan) => {
  if ("spare" in message) for (const buffer of message.spare) batchMemory.add(buffer);
  else void read(message);
});
