// Rows from a Node stream, or any async iterable. They are pulled only as fast as the action takes them.
import { Readable } from "node:stream";
import { describeValue } from "../columnar/coerce.js";
import { rowsToBatch } from "../columnar/from-rows.js";
import type { Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { abortable } from "../common/abort.js";
import { AnalysisError } from "../common/errors.js";
import { jobOf } from "../common/job.js";
import type { Relation } from "../query/sql/tree.js";
import { inferFields, namesOnly, SAMPLED_ROWS, type SchemaLike } from "./local-rows.js";

/** A stream, which can be read once, or a function that opens a new one for each read. */
export type RowStream = AsyncIterable<unknown> | (() => AsyncIterable<unknown>);

const BATCH_ROWS = 4096;
/** The rows of a slow stream go on after this long, without waiting to fill a batch. */
const LINGER_MILLIS = 100;

/** @internal */
export function streamRelation(stream: RowStream, schema?: SchemaLike): Relation {
  const reopen = typeof stream === "function" ? () => new RowPuller(stream()) : undefined;
  let unread = typeof stream === "function" ? undefined : new RowPuller(stream);
  let fields: readonly Field[] | undefined;

  async function infer(signal?: AbortSignal): Promise<readonly Field[]> {
    if (!namesOnly(schema)) return inferFields([], schema);
    const sampled = reopen?.() ?? unread ?? alreadyRead();
    try {
      return inferFields(await sampled.peek(SAMPLED_ROWS, signal), schema);
    } catch (error) {
      unread = undefined;
      throw error;
    } finally {
      if (sampled !== unread) sampled.close();
    }
  }

  async function* batches(columns: readonly Field[], signal?: AbortSignal): AsyncGenerator<Batch> {
    const puller = reopen?.() ?? unread ?? alreadyRead();
    unread = undefined;
    try {
      for (let rows = await puller.take(signal); rows.length > 0; rows = await puller.take(signal)) {
        jobOf(signal)?.advance({ rows: rows.length });
        yield rowsToBatch(rows, columns);
      }
    } finally {
      puller.close();
    }
  }

  return {
    kind: "external",
    async open(signal) {
      fields ??= await infer(signal);
      const columns = fields;
      return { fields, rows: { name: "stream", batches: (running) => batches(columns, running) } };
    },
  };
}

function alreadyRead(): never {
  throw new AnalysisError(
    "The stream has been read already. Call cache() on its DataFrame, or give fromStream a function that opens it.",
  );
}

/** Gathers an iterator's items into arrays. */
class RowPuller {
  private readonly iterator: AsyncIterator<unknown>;
  private rows: unknown[] = [];
  private filling?: Promise<void>;
  private ended = false;

  constructor(private readonly source: AsyncIterable<unknown>) {
    if (typeof source?.[Symbol.asyncIterator] !== "function") {
      throw new TypeError(`fromStream takes a stream or an async iterable, not ${describeValue(source)}.`);
    }
    if (source instanceof Readable) {
      if (!source.readableObjectMode) {
        throw new TypeError("fromStream takes a stream of rows, in object mode. Parse the bytes, or use spark.read.");
      }
      // An error before the first read would end the process. The stream keeps it, and the read throws it.
      source.on("error", () => {});
    }
    // At once, since some sources, such as readline, drop what comes before.
    this.iterator = source[Symbol.asyncIterator]();
  }

  /** The first rows, which stay to be taken. */
  async peek(count: number, signal?: AbortSignal): Promise<readonly unknown[]> {
    await abortable(this.fill(count), signal);
    return this.rows;
  }

  /** The next rows. None means the end. */
  async take(signal?: AbortSignal): Promise<unknown[]> {
    let isFirst = true;
    do {
      let timer: NodeJS.Timeout | undefined;
      const lingered = new Promise((resolve) => {
        timer = setTimeout(resolve, LINGER_MILLIS);
      });
      // Rows that are ready must go on, but a source that is dead must not keep the process alive.
      if (!isFirst) timer?.unref();
      isFirst = false;
      await abortable(Promise.race([this.fill(BATCH_ROWS), lingered]), signal).finally(() => clearTimeout(timer));
    } while (this.rows.length === 0 && !this.ended);
    const { rows } = this;
    this.rows = [];
    // A source that never waits must let timers, sockets and an abort through.
    await new Promise(setImmediate);
    return rows;
  }

  /** Does not wait: an iterator's `return` queues behind a `next` that may never settle. */
  close(): void {
    if (this.ended) return;
    this.ended = true;
    if (this.source instanceof Readable) this.source.destroy();
    Promise.resolve(this.iterator.return?.()).catch(() => {});
  }

  /** One fill runs at a time, and goes on while its first rows are away. A failed one stays, to fail every call. */
  private fill(count: number): Promise<void> {
    this.filling ??= this.pull(count).then(() => {
      this.filling = undefined;
    });
    return this.filling;
  }

  private async pull(count: number): Promise<void> {
    while (this.rows.length < count && !this.ended) {
      const { done, value } = await this.iterator.next();
      if (done) this.ended = true;
      else this.rows.push(value);
    }
  }
}
