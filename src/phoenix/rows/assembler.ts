// The one place where cells become rows, for live scans and snapshots, and for Phoenix's tables and plain ones.
import type { VectorBuilder } from "../../columnar/builder.js";
import type { DataType } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { compareBytes, compareSlices } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { CellReader, FamilySelection, RowSink } from "../../hbase/cells.js";
import type { KeySplitter } from "../row-key.js";
import type { Decoder } from "../types/codec.js";
import { PackedReader } from "../types/packed.js";
import type { RunDecoder } from "../types/runs.js";
import type { Slices } from "../types/slices.js";
import { BatchDecoder } from "./batch-decoder.js";
import { appendWideCell } from "./wide-row.js";

/** How a table's keys and cells become the columns of a batch. A column with no cell in a row is null there. */
export interface RowLayout {
  /** For errors. */
  readonly table: string;
  readonly types: readonly DataType[];
  readonly splitKey: KeySplitter;
  readonly keyParts: readonly ValueLayout[];
  readonly families: readonly FamilyLayout[];
  /** By column: a vector whose one value stands in for an absent cell. */
  readonly defaults?: readonly (Vector | undefined)[];
  /** The column, of `WIDE_ROW_TYPE`, that takes the cells not listed in `families`. */
  readonly remaining?: number;
  /** Leave out a row that has none but `incidental` and unlisted cells, as if those had not been fetched. */
  readonly dropIncidentalRows?: boolean;
  /** Throws if a cell that is not listed shows the layout to be wrong. */
  readonly checkUnlisted?: (family: Uint8Array, qualifier: Uint8Array, start: number, end: number) => void;
  /** Ends the message about bytes that do not fit the layout. */
  readonly advice?: string;
  /** Given one row that did not decode, tells whether it is another view's, and so to be dropped without an error. */
  readonly isForeign?: (row: Batch) => boolean;
}

export interface FamilyLayout {
  readonly name: Uint8Array;
  /** Fetch all its cells, and not only those listed. */
  readonly whole?: boolean;
  readonly cells: readonly CellLayout[];
}

/** A cell with no `column` and no `slots` is known, but not decoded. */
export interface CellLayout extends Partial<ValueLayout> {
  readonly qualifier: Uint8Array;
  readonly incidental?: boolean;
  /** The values packed into it, under single-cell storage. */
  readonly slots?: readonly (ValueLayout & { readonly slot: number })[];
  /** More slots than this show the layout to be wrong. */
  readonly maxSlots?: number;
}

export interface ValueLayout {
  /** For errors. Empty for a part of the key. */
  readonly name: string;
  readonly column: number;
  readonly decode: Decoder;
  /** Quicker, for the values that it takes. */
  readonly decodeRun?: RunDecoder;
}

/** What to fetch for a layout. A sink's family numbers are positions in this list. */
export function familiesOf({ families, remaining }: RowLayout): FamilySelection[] {
  return families.map(({ name, whole, cells }) => {
    if (whole || remaining !== undefined || cells.length === 0) return { name };
    const sorted = cells.map((cell) => cell.qualifier).sort(compareBytes);
    return { name, qualifiers: sorted.filter((qualifier, i) => i === 0 || compareBytes(sorted[i - 1], qualifier) < 0) };
  });
}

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
class RowAssembler implements RowSink {
  private readonly batch: BatchDecoder;
  private readonly slices: Slices;
  private readonly chains: readonly (Link | undefined)[];
  private readonly splitKey: KeySplitter;
  private readonly remaining: VectorBuilder | undefined;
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
    this.splitKey = layout.splitKey;
    this.remaining = layout.remaining === undefined ? undefined : this.batch.builders[layout.remaining];
  }

  startRow(key: Uint8Array, start: number, end: number): void {
    const { slices } = this;
    this.family = -1;
    this.weight = 0;
    if (key !== this.keys) {
      this.keys = key;
      this.keySource = slices.sourceOf(key);
    }
    slices.put(this.batch.keyColumn, this.keySource, start, end);
    try {
      this.splitKey(key, start, end, slices, this.keySource);
    } catch (error) {
      this.batch.fail(error, slices.end, "");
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
    if (value !== this.values) {
      this.values = value;
      this.valueSource = this.slices.sourceOf(value);
    }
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
    try {
      this.layout.checkUnlisted?.(name, qualifier, start, end);
    } catch (error) {
      this.batch.fail(error, this.slices.end, "");
    }
    if (this.remaining === undefined) return;
    appendWideCell(name, qualifier, start, end, this.remaining.children[0]);
    this.remaining.children[1].appendBytes(this.values, valueStart, valueEnd);
  }

  private unpack({ slots = [], maxSlots = Number.POSITIVE_INFINITY }: CellLayout, start: number, end: number): void {
    const { packed, slices } = this;
    let name = "";
    try {
      packed.open(this.values, start, end);
      if (packed.count > maxSlots) throw new CorruptDataError("its single cell has more columns than the schema");
      for (const value of slots) {
        name = value.name;
        if (packed.find(value.slot)) slices.put(value.column, this.valueSource, packed.start, packed.end);
      }
    } catch (error) {
      this.batch.fail(error, slices.end, name);
    }
  }

  endRow(): void {
    const { slices } = this;
    if (this.weight === 0 && this.layout.dropIncidentalRows) this.batch.drop(slices.end);
    this.remaining?.endNested();
    slices.end += slices.stride;
    if (slices.end === slices.positions.length) this.settle();
  }

  settle(): void {
    this.batch.decode();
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
    const { qualifier, column = -1, slots, incidental } = cell;
    const repeats = next !== undefined && compareBytes(qualifier, next.cell.qualifier) === 0;
    const code = repeats || slots !== undefined ? 0 : Math.max(shortCode(qualifier, 0, qualifier.length), 0);
    next = { cell, code, column, next, repeats, weight: incidental ? 0 : 1 };
  }
  return next;
}
