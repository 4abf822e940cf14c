import { VectorBuilder } from "../../columnar/builder.js";
import { selectRows } from "../../columnar/select.js";
import type { Batch } from "../../columnar/vector.js";
import { printableBytes } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import { SLICE_SIZE, Slices } from "../types/slices.js";
import type { RowLayout, ValueLayout } from "./row-layout.js";

/** Decodes the slices that the assembler has found into a batch. A row is known by the position of any of its slices. */
export class BatchDecoder {
  /** The rows decoded since the last batch. */
  private length = 0;
  readonly builders: readonly VectorBuilder[];
  readonly slices: Slices;
  /** After the batch's columns, the slices have each row's whole key, for errors. */
  readonly keyColumn: number;
  /** By column. One that nothing is stored for has none. */
  private readonly values: (ValueLayout | undefined)[] = [];
  /** By row of the batch, the first error of a row that may yet prove to be foreign. */
  private readonly faults = new Map<number, Error>();
  private readonly dropped = new Set<number>();

  constructor(private readonly layout: RowLayout) {
    const { types, keyParts, families } = layout;
    this.builders = types.map((type) => new VectorBuilder(type));
    this.keyColumn = types.length;
    this.slices = new Slices(types.length + 1);
    const cells = families
      .flatMap((family) => family.cells)
      .flatMap<Partial<ValueLayout>>((cell) => cell.slots ?? cell);
    for (const { name = "", column, decode, decodeRun } of [...keyParts, ...cells]) {
      if (column !== undefined && decode !== undefined) this.values[column] = { name, column, decode, decodeRun };
    }
  }

  /** Empties the slices, after which their buffers may be reused. */
  decode(): void {
    const { slices, builders } = this;
    const rows = slices.end / slices.stride;
    for (let column = 0; column < builders.length; column++) {
      if (column === this.layout.remaining) continue;
      const builder = builders[column];
      const decodeRun = this.values[column]?.decodeRun;
      builder.reserve(rows);
      for (let at = column * SLICE_SIZE; at < slices.end; at += slices.stride) {
        if (decodeRun !== undefined && slices.positions[at] !== 0) at = decodeRun(slices, at, builder);
        if (at < slices.end) this.decodeValue(column, at);
      }
    }
    this.length += rows;
    slices.clear();
  }

  private decodeValue(column: number, at: number): void {
    const { positions, buffers } = this.slices;
    const builder = this.builders[column];
    const value = this.values[column];
    if (positions[at] !== 0 && value !== undefined) {
      try {
        value.decode(buffers[positions[at]], positions[at + 1], positions[at + 2], builder);
      } catch (error) {
        this.fail(error, at, value.name);
        // An array that failed half way has left elements, which must not join the next row's.
        if (builder.children.length > 0) builder.endNested();
        else builder.appendNull();
      }
      return;
    }
    const fallback = this.layout.defaults?.[column];
    if (fallback === undefined) builder.appendNull();
    else builder.appendFrom(fallback, 0);
  }

  take(): Batch {
    const batch = { length: this.length, columns: this.builders.map((builder) => builder.finish()) };
    this.length = 0;
    const { faults, dropped } = this;
    for (const [row, error] of faults) {
      if (!this.layout.isForeign?.(selectRows(batch, [row]))) throw error;
      dropped.add(row);
    }
    if (dropped.size === 0) return batch;
    const kept = Array.from({ length: batch.length }, (_, row) => row).filter((row) => !dropped.has(row));
    faults.clear();
    dropped.clear();
    return selectRows(batch, kept);
  }

  drop(at: number): void {
    this.dropped.add(this.length + Math.floor(at / this.slices.stride));
  }

  /** Throws, unless the row may prove to be another view's. */
  fail(cause: unknown, at: number, name: string): void {
    if (!(cause instanceof CorruptDataError)) throw cause;
    const { positions, buffers, stride } = this.slices;
    const row = Math.floor(at / stride);
    if (this.faults.has(this.length + row)) return;
    const { table, advice, isForeign } = this.layout;
    const [source, start, end] = positions.subarray(row * stride + this.keyColumn * SLICE_SIZE);
    const place = `Row ${printableBytes(buffers[source].subarray(start, end))} of ${table}${name === "" ? "" : `, column ${name}`}`;
    const error = new CorruptDataError(`${place}: ${cause.message}.${advice === undefined ? "" : ` ${advice}`}`);
    if (isForeign === undefined) throw error;
    this.faults.set(this.length + row, error);
  }
}
