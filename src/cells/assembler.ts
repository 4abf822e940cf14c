// The one place where cells become rows, for live scans and snapshots, and for Phoenix's tables and plain ones.

import type { VectorBuilder } from "../columnar/builder.js";
import type { Batch } from "../columnar/vector.js";
import { compareBytes, compareSlices, printableBytes } from "../common/bytes.js";
import { CorruptDataError } from "../common/errors.js";
import { BatchDecoder, type UniformRows } from "./batch-decoder.js";
import { type CellTable, LAYOUT, type TableSink } from "./cell-table.js";
import type { CellReader } from "./cells.js";
import { PlainRowMatcher } from "./plain-rows.js";
import { type CellLayout, type RowLayout, refusalOf, type ValueLayout } from "./row-layout.js";
import { checkSalt, keySplitter, saltChecksOf } from "./split-key.js";
import { PackedReader } from "./values/packed.js";
import type { Slices } from "./values/slices.js";
import { appendWideCell } from "./wide-row.js";

const { ROW_SIZE, KEY_START, KEY_END, FIRST_CELL } = LAYOUT;

/** Fewer rows are not worth a pass of their own over the columns. */
const LEAST_UNIFORM_ROWS = 16;

/** Yields a batch for each step of the reader, even an empty one, so that the caller may stop there. */
export async function* assembleBatches(
  layout: RowLayout,
  read: CellReader,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const assembler = new RowAssembler(layout);
  for await (const _ of read(assembler, signal)) yield assembler.takeBatch();
  const last = assembler.takeBatch();
  if (last.length > 0) yield last;
}

/** A listed cell. Those of a family form a chain in qualifier order, which each row's cells walk once. */
interface Link {
  readonly cell: CellLayout;
  /** Its `shortCode`, or a number that no cell has if it takes more than one `put`. */
  readonly code: number;
  /** -1 if it is not decoded. */
  readonly column: number;
  readonly next: Link | undefined;
  /** The next link is the same cell, for another column. */
  readonly repeats: boolean;
  /** 0 if it is incidental, else 1. */
  readonly weight: number;
}

/** A number of its own for an encoded qualifier or a name of up to three bytes; for any other, -1. */
function shortCode(qualifier: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 2) return (2 << 24) | (qualifier[start] << 8) | qualifier[start + 1];
  if (length === 1) return (1 << 24) | qualifier[start];
  if (length !== 3 && (length !== 4 || qualifier[start] !== 0)) return -1;
  return (length << 24) | (qualifier[end - 3] << 16) | (qualifier[end - 2] << 8) | qualifier[end - 1];
}

/** One that no reader can have. */
const NO_BUFFER: Uint8Array = new Uint8Array(0);

/** Finds each cell's column. The values are decoded later, a column at a time. */
class RowAssembler implements TableSink {
  private readonly batch: BatchDecoder;
  private readonly slices: Slices;
  private readonly chains: readonly (Link | undefined)[];
  private readonly matchers: readonly (PlainRowMatcher | undefined)[];
  private readonly splitKey: ReturnType<typeof keySplitter>;
  private saltChecks: number;
  private readonly remaining: VectorBuilder | undefined;
  private readonly starts: Int32Array;
  private readonly packed = new PackedReader();
  /** The buffers of the last key and the last value, and their positions in the slices. */
  private keys = NO_BUFFER;
  private keySource = 0;
  private values = NO_BUFFER;
  private valueSource = 0;
  /** Zero until the row has shown that it exists. */
  private weight = 0;
  private family = -1;
  private link: Link | undefined = undefined;

  constructor(private readonly layout: RowLayout) {
    this.batch = new BatchDecoder(layout);
    this.slices = this.batch.slices;
    this.chains = layout.families.map(({ cells }) => chain(cells));
    this.matchers = layout.families.map((family) => PlainRowMatcher.of(layout, family));
    this.starts = new Int32Array(layout.types.length);
    this.splitKey = keySplitter(layout.key, (column, start, end) =>
      this.slices.put(column, this.keySource, start, end),
    );
    this.saltChecks = saltChecksOf(layout.key);
    this.remaining = layout.remaining === undefined ? undefined : this.batch.builders[layout.remaining];
  }

  takeRows(table: CellTable, family: number, from: number, to: number): number {
    const { keys, rows, block } = table;
    const { slices } = this;
    const matcher = this.matchers[family];
    let row = from;
    while (matcher !== undefined && row < to) {
      const end = table.uniformEnd(row, Math.min(to, row + ROW_SIZE * slices.capacity));
      const starts = end - row >= LEAST_UNIFORM_ROWS * ROW_SIZE ? this.starts.fill(-1) : undefined;
      if (starts !== undefined) this.settle();
      if (keys !== this.keys) this.turnToKeys(keys);
      if (block !== this.values) this.turnToValues(block);
      if (!matcher.match(table, row, slices, this.keySource, this.valueSource, starts)) break;
      if (starts === undefined) {
        this.startRow(keys, rows[row + KEY_START], rows[row + KEY_END]);
        this.weight = 1;
        this.endRow();
        row += ROW_SIZE;
        continue;
      }
      const stride = table.rowCellsEnd(row) - rows[row + FIRST_CELL];
      for (; row < end; row += ROW_SIZE, slices.end += slices.stride) {
        this.startRow(keys, rows[row + KEY_START], rows[row + KEY_END]);
      }
      this.settle({ positions: table.cells, stride, starts, source: this.valueSource });
    }
    return row;
  }

  private turnToKeys(keys: Uint8Array): void {
    this.keys = keys;
    this.keySource = this.slices.sourceOf(keys);
  }

  private turnToValues(values: Uint8Array): void {
    this.values = values;
    this.valueSource = this.slices.sourceOf(values);
  }

  startRow(key: Uint8Array, start: number, end: number): void {
    const { slices } = this;
    this.family = -1;
    this.weight = 0;
    if (key !== this.keys) this.turnToKeys(key);
    slices.put(this.batch.keyColumn, this.keySource, start, end);
    try {
      if (this.saltChecks > 0 && this.saltChecks--) checkSalt(this.layout.key, key, start, end);
      this.splitKey(key, start, end);
    } catch (error) {
      this.batch.fail(error);
    }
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
    if (family !== this.family) {
      this.family = family;
      this.link = this.chains[family];
    }
    if (value !== this.values) this.turnToValues(value);
    // Most cells are the very one that is expected next.
    const { link } = this;
    if (link?.code !== shortCode(qualifier, qualifierStart, qualifierEnd)) {
      this.seek(qualifier, qualifierStart, qualifierEnd, valueStart, valueEnd);
      return;
    }
    this.link = link.next;
    this.weight += link.weight;
    if (link.column >= 0) this.slices.put(link.column, this.valueSource, valueStart, valueEnd);
  }

  private seek(qualifier: Uint8Array, start: number, end: number, valueStart: number, valueEnd: number): void {
    let { link } = this;
    for (; link !== undefined; link = link.next) {
      const { cell } = link;
      const order = compareSlices(cell.qualifier, 0, cell.qualifier.length, qualifier, start, end);
      if (order > 0) break;
      if (order < 0) continue;
      this.weight += link.weight;
      if (cell.slots !== undefined) this.unpack(cell, valueStart, valueEnd);
      else if (link.column >= 0) this.slices.put(link.column, this.valueSource, valueStart, valueEnd);
      if (link.repeats) continue;
      this.link = link.next;
      return;
    }
    this.link = link;
    const { name } = this.layout.families[this.family];
    const reason = this.layout.refusedCells && refusalOf(this.layout, qualifier.subarray(start, end));
    if (reason !== undefined) {
      const cell = `${printableBytes(name)}:${printableBytes(qualifier.subarray(start, end))}`;
      this.batch.fail(new CorruptDataError(`its cell ${cell} ${reason}`));
    }
    if (this.remaining === undefined) return;
    appendWideCell(name, qualifier, start, end, this.remaining.children[0]);
    this.remaining.children[1].appendBytes(this.values, valueStart, valueEnd);
  }

  private unpack({ slots = [], maxSlots = Number.POSITIVE_INFINITY }: CellLayout, start: number, end: number): void {
    const { packed, slices } = this;
    let value: ValueLayout | undefined;
    try {
      packed.open(this.values, start, end);
      if (packed.count > maxSlots) throw new CorruptDataError("its single cell has more columns than the schema");
      for (const slot of slots) {
        value = slot;
        if (packed.find(slot.slot)) slices.put(slot.column, this.valueSource, packed.start, packed.end);
      }
    } catch (error) {
      this.batch.fail(error, value);
    }
  }

  endRow(): void {
    const { slices } = this;
    if (this.weight === 0 && this.layout.dropIncidentalRows) this.batch.dropCurrentRow();
    this.remaining?.endNested();
    slices.end += slices.stride;
    if (slices.end === slices.positions.length) this.settle();
  }

  settle(uniform?: UniformRows): void {
    this.batch.decode(uniform);
    this.keys = this.values = NO_BUFFER;
  }

  takeBatch(): Batch {
    this.settle();
    return this.batch.take();
  }
}

function chain(cells: readonly CellLayout[]): Link | undefined {
  let next: Link | undefined;
  for (const cell of cells.toSorted((a, b) => compareBytes(b.qualifier, a.qualifier))) {
    const { qualifier, value, slots, incidental } = cell;
    const column = value?.column ?? -1;
    const repeats = next !== undefined && compareBytes(qualifier, next.cell.qualifier) === 0;
    const code = repeats || slots !== undefined ? 0 : Math.max(shortCode(qualifier, 0, qualifier.length), 0);
    next = { cell, code, column, next, repeats, weight: incidental ? 0 : 1 };
  }
  return next;
}
