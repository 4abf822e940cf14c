import { batchOf } from "../../../columnar/builder.js";
import type { Batch, Vector } from "../../../columnar/vector.js";
import { toCarrier } from "../../../query/carriers/vectors.js";
import type { Input } from "../protocol.js";
import { CHUNK_ROWS, duckdb } from "./bindings.js";
import { writeVector } from "./write-vector.js";

const BATCHES_AHEAD = 4;
const READY = new Uint8Array(CHUNK_ROWS).fill(1);
const NOT_READY = new Uint8Array(1);

/** One reading of an input. Its chunks have the input's columns, and then `ready`. */
export class InputStream {
  private readonly batches: Batch[] = [];
  /** The columns of the batch that is being written. */
  private carried: Vector[] = [];
  private position = 0;
  private ended = false;

  /** @param ask asks the application's thread for one more batch */
  constructor(
    private readonly input: Input,
    private readonly ask: () => void,
  ) {
    for (let i = 0; i < BATCHES_AHEAD; i++) ask();
  }

  get waiting(): boolean {
    return this.batches.length === 0 && !this.ended;
  }

  receive(batch: Batch | undefined): void {
    if (batch === undefined) this.ended = true;
    else this.batches.push(batch);
  }

  /**
   * Fills a chunk and returns its size, which is 0 at the end. DuckDB cannot be told to come back later, so while
   * `waiting` the chunk has one row that is not `ready`, and the SQL drops it.
   */
  fill(chunk: duckdb.DataChunk): number {
    if (this.waiting) {
      const types = this.input.columns.map(({ type }) => type);
      return this.write(chunk, batchOf(types, [types.map(() => null)]), 0, NOT_READY);
    }
    const batch = this.batches.at(0);
    if (batch === undefined) return 0;
    const count = this.write(chunk, batch, this.position, READY);
    this.position += count;
    if (this.position === batch.length) {
      this.batches.shift();
      this.position = 0;
      if (!this.ended) this.ask();
    }
    return count;
  }

  private write(chunk: duckdb.DataChunk, batch: Batch, start: number, ready: Uint8Array): number {
    const { columns } = this.input;
    const count = Math.min(CHUNK_ROWS, batch.length - start);
    if (start === 0) this.carried = columns.map(({ type }, i) => toCarrier(batch.columns[i], type));
    for (const [i, { name }] of columns.entries()) {
      writeVector(duckdb.data_chunk_get_vector(chunk, i), this.carried[i], start, count, name);
    }
    duckdb.copy_data_to_vector(
      duckdb.data_chunk_get_vector(chunk, columns.length),
      0,
      ready.buffer as ArrayBuffer,
      0,
      count,
    );
    duckdb.data_chunk_set_size(chunk, count);
    return count;
  }
}
