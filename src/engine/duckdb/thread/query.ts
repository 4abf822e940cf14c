import { BOOLEAN } from "../../../columnar/types.js";
import { type Batch, buffersOf } from "../../../columnar/vector.js";
import { asError, ExecutionError, toPortableError } from "../../../common/errors.js";
import { sqlType } from "../../../functions/duckdb-text.js";
import { carrierType } from "../../../plan/carriers.js";
import { fromCarrier } from "../../../query/carriers/vectors.js";
import { inTurn } from "../pool.js";
import type { Column, Reply, Request, Statement } from "../protocol.js";
import { MEMORY_LIMIT } from "../settings.js";
import { duckdb, logicalType } from "./bindings.js";
import { isUnnamed, translateError } from "./errors.js";
import { InputStream } from "./input-stream.js";
import { type Compute, instantiate } from "./instantiate.js";
import { readVector } from "./read-vector.js";

/** DuckDB keeps only the text of a callback's error, so it is given this in place of one. */
const CALLBACK_FAILED = "frames_callback_failed";

/** An interrupt is lost if it comes just before DuckDB starts, so it is repeated. */
const INTERRUPT_EVERY_MILLIS = 20;

export class Query {
  cancelled = false;
  /** What a callback of ours last threw. DuckDB may have gone on, if it was only trying out a constant. */
  private thrown?: Error;
  private readonly streams: InputStream[] = [];
  private readonly computes: Compute[] = [];
  private connection?: duckdb.Connection;
  private interrupts?: NodeJS.Timeout;
  private wanted = 0;
  private wake = (): void => {};

  constructor(
    private readonly id: number,
    readonly statement: Statement,
    private readonly share: Int32Array,
    private readonly send: (reply: Reply, transfer?: ArrayBuffer[]) => void,
  ) {}

  receive(request: Request): void {
    if (request.kind === "feed") this.streams[request.stream].receive(request.batch);
    else if (request.kind === "pull") this.wanted++;
    else if (!this.cancelled) {
      this.cancelled = true;
      const interrupt = (): void => this.connection && duckdb.interrupt(this.connection);
      interrupt();
      this.interrupts = setInterval(interrupt, INTERRUPT_EVERY_MILLIS);
    }
    this.wake();
  }

  throwIfCancelled(): void {
    if (this.cancelled) throw new Error("The query was cancelled.");
  }

  /** Keeps what a callback threw, and returns the text to give DuckDB. */
  keep(error: unknown): string {
    this.thrown = asError(error);
    return CALLBACK_FAILED;
  }

  open(input: number): InputStream {
    const stream = this.streams.length;
    this.streams.push(
      new InputStream(this.statement.inputs[input], () => this.send({ kind: "read", query: this.id, input, stream })),
    );
    return this.streams[stream];
  }

  /** The function of a call site, with the state that it keeps through the query. */
  compute(site: number): Compute {
    this.computes[site] ??= instantiate(this.statement.sites[site]);
    return this.computes[site];
  }

  async run(database: duckdb.Database): Promise<Reply> {
    const connection = await duckdb.connect(database);
    this.connection = connection;
    try {
      for (const [i, input] of this.statement.inputs.entries()) if (input.staged) await this.stage(connection, i);
      await this.execute(connection);
      return { kind: "end", query: this.id };
    } catch (error) {
      const cause = this.thrown && asError(error).message.includes(CALLBACK_FAILED) ? this.thrown : error;
      return {
        kind: "end",
        query: this.id,
        error: toPortableError(translateError(cause)),
        isUnnamed: isUnnamed(cause),
      };
    } finally {
      this.cancelled = true;
      this.connection = undefined;
      clearInterval(this.interrupts);
      // Tasks of an unfinished query may be waiting for this thread. A new query ends them from another.
      await duckdb.query(connection, "SELECT 1").catch(() => {});
      duckdb.disconnect_sync(connection);
    }
  }

  private async execute(connection: duckdb.Connection): Promise<void> {
    const { sql, output } = this.statement;
    const prepared = await this.blocking(() => duckdb.prepare(connection, sql));
    try {
      const result = await this.blocking(() => duckdb.execute_prepared_streaming(prepared));
      while (output !== undefined) {
        await this.until(() => this.wanted > 0);
        const chunk = await this.blocking(() => duckdb.fetch_chunk(result));
        if (chunk === null || duckdb.data_chunk_get_size(chunk) === 0) {
          if (duckdb.result_return_type(result) === duckdb.ResultType.INVALID) await this.explainFailure(connection);
          return;
        }
        const batch = readChunk(chunk, output);
        this.wanted--;
        this.send({ kind: "batch", query: this.id, batch }, buffersOf(batch));
      }
    } finally {
      duckdb.destroy_prepare_sync(prepared);
    }
  }

  /**
   * A result that fails after its first rows simply ends, and the bindings give no way to its message. So the query
   * runs again with its rows thrown away, and fails in a call that has one.
   */
  private async explainFailure(connection: duckdb.Connection): Promise<never> {
    if (this.thrown) throw this.thrown;
    this.computes.length = 0;
    await this.blocking(() => duckdb.query(connection, `SELECT bit_xor(hash(r)) FROM (${this.statement.sql}) r`));
    throw new ExecutionError(
      `The query failed after its first rows. The engine may lack disk space, or memory (${MEMORY_LIMIT}).`,
    );
  }

  /** Stores an input in a table that lasts as long as the connection. */
  private async stage(connection: duckdb.Connection, input: number): Promise<void> {
    const types = this.statement.inputs[input].columns.map(({ type }) => carrierType(type));
    const columns = types.map((type, i) => `i${i} ${sqlType(type)}, `).join("");
    await duckdb.query(connection, `CREATE TEMP TABLE input${input} (${columns}ready BOOLEAN)`);
    const appender = duckdb.appender_create_ext(connection, "temp", "main", `input${input}`);
    const chunk = duckdb.create_data_chunk([...types, BOOLEAN].map(logicalType));
    const stream = this.open(input);
    try {
      for (;;) {
        await this.until(() => !stream.waiting);
        duckdb.data_chunk_reset(chunk);
        if (stream.fill(chunk) === 0) return;
        duckdb.append_data_chunk(appender, chunk);
      }
    } finally {
      duckdb.appender_close_sync(appender);
    }
  }

  private async until(holds: () => boolean): Promise<void> {
    while (!this.cancelled && !holds()) await new Promise<void>((resolve) => (this.wake = resolve));
    this.throwIfCancelled();
  }

  private blocking<T>(call: () => Promise<T>): Promise<T> {
    return inTurn(this.share, () => this.throwIfCancelled(), call);
  }
}

function readChunk(chunk: duckdb.DataChunk, output: readonly Column[]): Batch {
  const length = duckdb.data_chunk_get_size(chunk);
  const columns = output.map(({ type }, i) => {
    const vector = readVector(duckdb.data_chunk_get_vector(chunk, i), carrierType(type), length);
    return fromCarrier(vector, type);
  });
  return { length, columns };
}
