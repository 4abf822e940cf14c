import { VectorBuilder } from "../columnar/builder.js";
import { compileFilter } from "../columnar/filter.js";
import { selectRows } from "../columnar/select.js";
import type { Batch } from "../columnar/vector.js";
import { printableBytes } from "../common/bytes.js";
import { CorruptDataError } from "../common/errors.js";
import type { KeyPartLayout, RowLayout, ValueLayout } from "./row-layout.js";
import { keyMisfit } from "./split-key.js";
import { decoderOf } from "./values/decoder.js";
import { type Run, type RunDecoder, runDecoderOf } from "./values/runs.js";
import { SLICE_SIZE, Slices } from "./values/slices.js";
import type { Decoder } from "./values/stored-form.js";

/** Its keys, its block, its carried values, and the empty buffer of absent values. */
const ONE_FILES_BUFFERS = 4;

/** Rows that all have the same cells, so that a column's values can be read from their table at even steps. */
export interface UniformRows {
  readonly positions: Int32Array;
  readonly stride: number;
  /** By column, the position of its first value's start and end; or -1. */
  readonly starts: Int32Array;
  /** The position of the values' buffer in the slices. */
  readonly source: number;
}

/** Decodes the slices that the assembler has found into a batch. */
export class BatchDecoder {
  /** The rows decoded since the last batch. */
  private length = 0;
  readonly builders: readonly VectorBuilder[];
  readonly slices: Slices;
  /** After the batch's columns, the slices have each row's whole key, for errors. */
  readonly keyColumn: number;
  /** By column. One that nothing is stored for has none. */
  private readonly values: { value?: ValueLayout; part?: KeyPartLayout; decode: Decoder; decodeRun?: RunDecoder }[] =
    [];
  /** By row of the batch, the first error of a row that may yet prove to be foreign. */
  private readonly faults = new Map<number, Error>();
  private readonly dropped = new Set<number>();
  private readonly run: Run;
  private readonly keepOwn: ((row: Batch) => Batch) | undefined;

  constructor(private readonly layout: RowLayout) {
    const { types, key, families } = layout;
    this.builders = types.map((type) => new VectorBuilder(type));
    this.keyColumn = types.length;
    this.slices = new Slices(types.length + 1);
    const { positions, buffers, views } = this.slices;
    this.run = { positions, stride: 0, end: 0, bytes: buffers[0], view: views[0] };
    this.keepOwn = layout.ownRows?.length ? compileFilter(layout.ownRows, types) : undefined;
    for (const part of key.parts) {
      if (part.column !== undefined)
        this.values[part.column] = { part, decode: decoderOf(part.form), decodeRun: runDecoderOf(part.form) };
    }
    for (const value of families
      .flatMap(({ cells }) => cells)
      .flatMap<ValueLayout>((cell) => cell.slots ?? cell.value ?? [])) {
      this.values[value.column] = { value, decode: decoderOf(value.form), decodeRun: runDecoderOf(value.form) };
    }
  }

  /** Empties the slices, after which their buffers may be reused. With `uniform`, they hold only those rows' keys. */
  decode(uniform?: UniformRows): void {
    const { slices, builders, run } = this;
    const rows = slices.end / slices.stride;
    if (rows === 0) return;
    if (uniform === undefined && slices.buffers.length > ONE_FILES_BUFFERS) slices.gather();
    for (let column = 0; column < builders.length; column++) {
      if (column === this.layout.remaining) continue;
      builders[column].reserve(rows);
      if (uniform === undefined || uniform.starts[column] < 0) this.decodeSlices(column);
      else {
        this.aim(uniform.positions, uniform.stride, uniform.source);
        run.end = uniform.starts[column] + rows * uniform.stride;
        this.decodeRun(column, uniform.starts[column]);
      }
    }
    this.length += rows;
    slices.clear();
  }

  private decodeSlices(column: number): void {
    const { positions, stride, end } = this.slices;
    const builder = this.builders[column];
    const { value, decode } = this.values[column] ?? {};
    const fallback = value?.whenAbsent;
    for (let at = column * SLICE_SIZE; at < end; ) {
      const source = positions[at + 2];
      const from = at;
      do at += stride;
      while (at < end && positions[at + 2] === source);
      if (source !== 0) {
        this.aim(positions, stride, source);
        this.run.end = at;
        this.decodeRun(column, from);
      } else if (fallback === undefined) for (let i = from; i < at; i += stride) builder.appendNull();
      else for (let i = from; i < at; i += stride) decode(fallback, 0, fallback.length, builder);
    }
  }

  private aim(positions: Int32Array, stride: number, source: number): void {
    const { run, slices } = this;
    run.positions = positions;
    run.stride = stride;
    run.bytes = slices.buffers[source];
    run.view = slices.views[source];
  }

  private decodeRun(column: number, from: number): void {
    const { run } = this;
    const { positions, stride, end, bytes } = run;
    const { decode, decodeRun, value, part } = this.values[column];
    const builder = this.builders[column];
    for (let at = from; at < end; at += stride) {
      if (decodeRun !== undefined) at = decodeRun(run, at, builder);
      if (at >= end) return;
      try {
        decode(bytes, positions[at], positions[at + 1], builder);
      } catch (error) {
        this.fail(
          part && error instanceof CorruptDataError ? keyMisfit(part, error.message) : error,
          value,
          builder.length,
        );
        // An array that failed half way has left elements, which must not join the next row's.
        if (builder.children.length > 0) builder.endNested();
        else builder.appendNull();
      }
    }
  }

  take(): Batch {
    const batch = { length: this.length, columns: this.builders.map((builder) => builder.finish()) };
    this.length = 0;
    const { faults, dropped } = this;
    for (const [row, error] of faults) {
      if (this.keepOwn?.(selectRows(batch, [row])).length !== 0) throw error;
      dropped.add(row);
    }
    if (dropped.size === 0) return batch;
    const kept = Array.from({ length: batch.length }, (_, row) => row).filter((row) => !dropped.has(row));
    faults.clear();
    dropped.clear();
    return selectRows(batch, kept);
  }

  /** The place in the batch of the row that is being filled. */
  private get currentRow(): number {
    return this.length + this.slices.end / this.slices.stride;
  }

  dropCurrentRow(): void {
    this.dropped.add(this.currentRow);
  }

  /** Throws, unless the row may prove to be another view's. */
  fail(cause: unknown, value?: ValueLayout, row = this.currentRow): void {
    if (!(cause instanceof CorruptDataError)) throw cause;
    if (this.faults.has(row)) return;
    const { positions, buffers, stride } = this.slices;
    const { table, advice } = this.layout;
    const [start, end, source] = positions.subarray((row - this.length) * stride + this.keyColumn * SLICE_SIZE);
    const column = value?.name;
    const type = value?.type === undefined ? "" : ` (${value.type})`;
    const place = `Row ${printableBytes(buffers[source].subarray(start, end))} of ${table}${column === undefined ? "" : `, column ${column}${type}`}`;
    const error = new CorruptDataError(`${place}: ${cause.message}.${advice === undefined ? "" : ` ${advice}`}`, {
      table,
      column,
    });
    if (this.keepOwn === undefined) throw error;
    this.faults.set(row, error);
  }
}
