import { serialize } from "../columnar/serialize.js";
import { type Batch, buffersOf, byteSize } from "../columnar/vector.js";
import { asError, ExecutionError, fromPortableError } from "../common/errors.js";
import { LEAST_REUSED_BYTES } from "../common/spare-memory.js";
import type { Partition, Scan } from "../datasource/source.js";
import type { ReadReply } from "./reader-thread.js";
import { readPartition } from "./sources.js";
import { readOnThread, type ThreadRead } from "./thread-pool.js";

/** Up to this size a read is done before a thread would have started. */
export const SMALL_READ_BYTES = 4 << 20;
/** A reader yields once for each few megabytes that it has looked at, however few rows it keeps. */
const BYTES_PER_STEP = 1 << 20;

/** Made once, since the default reason costs a stack trace for each partition. */
const ENDED = new DOMException("The read has ended.", "AbortError");

/** What the reads of one scan share. */
export interface ScanState {
  readonly scan: Scan;
  readonly threads: number;
  /** How many bytes a partition may run ahead of the consumer. */
  readonly window: number;
  /** How much more may be read on the application's thread. */
  smallBudget: number;
  serialized?: string;
  /** Called whenever a read has news. */
  wake(): void;
}

/**
 * One partition, read ahead of its consumer. While the scan is small it is read on this thread, and held back until
 * it is whole; so if the scan proves large, it can start again on a worker with no row given twice.
 */
export class PartitionRead {
  error?: Error;
  private ended = false;
  private readonly queue: { batch: Batch; size: number }[] = [];
  private readonly cancelled = new AbortController();
  private onThread?: ThreadRead;
  private awaited = false;

  constructor(
    private readonly state: ScanState,
    private readonly partition: Partition,
  ) {
    this.start().catch((error) => this.fail(asError(error)));
  }

  get finished(): boolean {
    return this.ended && this.queue.length === 0;
  }

  get hasNews(): boolean {
    return this.ended || this.queue.length > 0;
  }

  take(): Batch | undefined {
    const next = this.queue.shift();
    if (next !== undefined && !this.ended) this.onThread?.port.postMessage(next.size);
    return next?.batch;
  }

  /** Ends the loan of a batch that `take` gave. If its memory goes back to a thread, the batch is left empty. */
  giveBack(batch: Batch): void {
    if (this.onThread === undefined) return;
    const buffers = buffersOf(batch).filter(({ byteLength }) => byteLength >= LEAST_REUSED_BYTES);
    if (buffers.length > 0) this.onThread.giveBack(buffers);
  }

  /** Only a read that someone waits for keeps the process alive. */
  setAwaited(awaited: boolean): void {
    this.awaited = awaited;
    if (awaited) this.onThread?.port.ref();
    else this.onThread?.port.unref();
  }

  cancel(): void {
    this.ended = true;
    this.cancelled.abort(ENDED);
    this.onThread?.port.close();
  }

  private async start(): Promise<void> {
    if (this.state.smallBudget > 0 && (await this.readHere())) this.end();
    else if (!this.ended) this.readOnWorker();
  }

  private async readHere(): Promise<boolean> {
    const { state } = this;
    const held: Batch[] = [];
    for await (const batch of readPartition(state.scan, this.partition, this.cancelled.signal)) {
      state.smallBudget -= Math.max(byteSize(batch), held.length < 2 ? 0 : BYTES_PER_STEP);
      if (state.smallBudget <= 0 || this.ended) return false;
      held.push(batch);
    }
    for (const batch of held) if (batch.length > 0) this.queue.push({ batch, size: 0 });
    return true;
  }

  private readOnWorker(): void {
    const { state } = this;
    state.serialized ??= serialize({ reader: state.scan.reader, spec: state.scan.spec });
    const task = { scan: state.serialized, partition: serialize(this.partition), window: state.window };
    this.onThread = readOnThread(task, state.threads);
    const { port } = this.onThread;
    port.on("message", (reply: ReadReply) => {
      if ("error" in reply) this.fail(fromPortableError(reply.error));
      else if ("end" in reply) this.end();
      else {
        this.queue.push(reply);
        state.wake();
      }
    });
    const lost = (cause?: Error): void =>
      this.fail(new ExecutionError(`A reader thread stopped${cause ? `: ${cause.message}` : "."}`, { cause }));
    port.on("messageerror", lost);
    port.on("close", () => lost());
    this.setAwaited(this.awaited);
  }

  private fail(error: Error): void {
    if (this.ended) return;
    this.error = error;
    this.end();
  }

  private end(): void {
    this.cancel();
    this.state.wake();
  }
}
