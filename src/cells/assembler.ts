// The one place where cells become rows, for live scans and snapshots, and for Phoenix's tables and plain ones.
import { copyBatch } from "../columnar/batch-memory.js";
import { batchOf } from "../columnar/builder.js";
import type { Batch } from "../columnar/vector.js";
import { BatchDecoder } from "./batch-decoder.js";
import type { CellReader, RowSink } from "./cells.js";
import type { Kernel } from "./kernel/kernel.js";
import { kernelFor, type Lanes, lanesOf } from "./lanes.js";
import { mergeFiles, type RegionFiles } from "./merge-files.js";
import type { RowLayout } from "./row-layout.js";

/** Yields a batch for each step of the reader, even an empty one, so that the caller may stop there. */
export async function* assembleBatches(
  layout: RowLayout,
  read: CellReader,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  for await (const batch of lendBatches(layout, read, signal)) yield copyBatch(batch);
}

/** As `assembleBatches`, but each batch is lent: it lies in the kernel's memory, and is good until the next. */
export async function* lendBatches(layout: RowLayout, read: CellReader, signal?: AbortSignal): AsyncGenerator<Batch> {
  const assembler = new RowAssembler(layout);
  try {
    for await (const _ of read(assembler, signal)) {
      yield assembler.lendBatch();
      assembler.endBatch();
    }
    if (assembler.hasRows) yield assembler.lendBatch();
  } finally {
    assembler.endBatch();
  }
}

/** Pushed bytes are copied this many at a time, since the slices that follow are likely to lie in them. */
const WINDOW_BYTES = 256 << 10;

class RowAssembler implements RowSink {
  readonly #lanes: Lanes;
  readonly #decoder: BatchDecoder;
  /** Holds the rows of a step through files. */
  #merged: Kernel | undefined;
  /** Holds the rows that were pushed. It is given up after each batch, so that a read which waits holds none. */
  #pushed: Kernel | undefined;
  /** The buffer that was last copied from, which part of it, and how far that moved. */
  #source: Uint8Array | undefined;
  #windowStart = 0;
  #windowEnd = 0;
  #shift = 0;
  #key = 0;
  #keyLength = 0;

  constructor(private readonly layout: RowLayout) {
    this.#lanes = lanesOf(layout);
    this.#decoder = new BatchDecoder(layout, this.#lanes);
  }

  async *takeFiles(region: RegionFiles, signal?: AbortSignal): AsyncGenerator<void> {
    for await (this.#merged of mergeFiles(region, this.#lanes, signal)) yield;
  }

  startRow(key: Uint8Array, start: number, end: number): void {
    // Whoever pushes rows has selected their cells.
    this.#pushed ??= kernelFor(
      this.#lanes,
      this.layout.families.map(() => ({})),
    );
    this.#key = this.#addressOf(key, start, end);
    this.#keyLength = end - start;
  }

  cell(
    family: number,
    qualifier: Uint8Array,
    qualifierStart: number,
    qualifierEnd: number,
    value: Uint8Array,
    valueStart: number,
    valueEnd: number,
  ): void {
    (this.#pushed as Kernel).call.pushCell(
      family,
      this.#addressOf(qualifier, qualifierStart, qualifierEnd),
      qualifierEnd - qualifierStart,
      this.#addressOf(value, valueStart, valueEnd),
      valueEnd - valueStart,
    );
  }

  endRow(): void {
    (this.#pushed as Kernel).call.pushRow(this.#key, this.#keyLength);
  }

  settle(): void {
    this.#source = undefined;
  }

  get hasRows(): boolean {
    return Boolean((this.#merged ?? this.#pushed)?.call.rowsInBatch());
  }

  lendBatch(): Batch {
    const kernel = this.#merged ?? this.#pushed;
    return kernel?.call.rowsInBatch() ? this.#decoder.decode(kernel) : batchOf(this.layout.types, []);
  }

  endBatch(): void {
    this.#pushed?.release();
    this.#merged = this.#pushed = this.#source = undefined;
  }

  #addressOf(bytes: Uint8Array, start: number, end: number): number {
    if (bytes !== this.#source || start < this.#windowStart || end > this.#windowEnd) this.#copyIn(bytes, start, end);
    return start + this.#shift;
  }

  #copyIn(bytes: Uint8Array, start: number, end: number): void {
    const window = bytes.subarray(start, Math.max(end, start + WINDOW_BYTES));
    this.#shift = (this.#pushed as Kernel).copyForBatch(window) - start;
    this.#source = bytes;
    this.#windowStart = start;
    this.#windowEnd = start + window.length;
  }
}
