// The one place where cells become rows, for live scans and snapshots, and for Phoenix's tables and plain ones.
import { VectorBuilder } from "../../columnar/builder.js";
import { selectRows } from "../../columnar/select.js";
import type { DataType } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { compareBytes, compareSlices, printableBytes } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { CellReader, FamilySelection, RowSink } from "../../hbase/cells.js";
import type { KeyDecoder } from "../row-key.js";
import type { Decoder } from "../types/codec.js";
import { PackedReader } from "../types/packed.js";
import { WordCopier } from "../types/word-copier.js";
import { appendWideCell } from "./wide-row.js";

/** How a table's keys and cells become the columns of a batch. A column with no cell in a row is null there. */
export interface RowLayout {
  /** For errors. */
  readonly table: string;
  readonly types: readonly DataType[];
  readonly decodeKey?: KeyDecoder;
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
  /** For errors. */
  readonly name: string;
  readonly column: number;
  readonly decode: Decoder;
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
  if (assembler.length > 0) yield assembler.takeBatch();
}

/** HBase stores a row key's length in an int16. */
const MAX_KEY_LENGTH = 0x8000;

/** A listed cell. Those of a family form a chain in qualifier order, which each row's cells walk once. */
interface Link {
  readonly qualifier: Uint8Array;
  /** Its `shortCode`, or a number that no cell has. */
  readonly code: number;
  readonly name: string;
  readonly decode: Decoder | undefined;
  readonly builder: VectorBuilder;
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

class RowAssembler implements RowSink {
  /** The rows since the last batch. */
  length = 0;
  private readonly builders: readonly VectorBuilder[];
  private readonly chains: readonly (Link | undefined)[];
  private readonly decodeKey: KeyDecoder | undefined;
  private readonly remaining: VectorBuilder | undefined;
  /** The row's key, kept for errors. */
  private readonly key = Buffer.allocUnsafeSlow(MAX_KEY_LENGTH);
  private keyLength = 0;
  private readonly keyCopier = new WordCopier();
  /** By row of the batch, the first error of a row that may yet prove to be foreign. */
  private readonly faults = new Map<number, Error>();
  private readonly dropped = new Set<number>();
  /** Zero until the row has shown that it exists. */
  private weight = 0;
  private family = -1;
  private link: Link | undefined = undefined;

  constructor(private readonly layout: RowLayout) {
    this.builders = layout.types.map((type) => new VectorBuilder(type));
    this.chains = layout.families.map(({ cells }) => this.chain(cells));
    this.decodeKey = layout.decodeKey;
    this.remaining = layout.remaining === undefined ? undefined : this.builders[layout.remaining];
  }

  startRow(key: Uint8Array, start: number, end: number): void {
    this.family = -1;
    this.weight = 0;
    this.keyLength = end - start;
    this.keyCopier.copy(key, start, end, this.key, 0);
    try {
      this.decodeKey?.(key, start, end, this.builders);
    } catch (error) {
      this.fail(error, "");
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
    // Most cells are the very one that is expected next.
    const { link } = this;
    if (link?.code !== shortCode(qualifier, qualifierStart, qualifierEnd)) {
      this.seek(qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd);
      return;
    }
    this.link = link.next;
    this.weight += link.weight;
    try {
      link.decode?.(value, valueStart, valueEnd, link.builder);
    } catch (error) {
      this.fail(error, link.name);
    }
  }

  private seek(
    qualifier: Uint8Array,
    qualifierStart: number,
    qualifierEnd: number,
    value: Uint8Array,
    valueStart: number,
    valueEnd: number,
  ): void {
    const { family } = this;
    let { link } = this;
    for (; link !== undefined; link = link.next) {
      const order = compareSlices(link.qualifier, 0, link.qualifier.length, qualifier, qualifierStart, qualifierEnd);
      if (order > 0) break;
      if (order < 0) continue;
      this.weight += link.weight;
      try {
        link.decode?.(value, valueStart, valueEnd, link.builder);
      } catch (error) {
        this.fail(error, link.name);
      }
      if (link.repeats) continue;
      this.link = link.next;
      return;
    }
    this.link = link;
    const { families, checkUnlisted } = this.layout;
    try {
      checkUnlisted?.(families[family].name, qualifier, qualifierStart, qualifierEnd);
    } catch (error) {
      this.fail(error, "");
    }
    if (this.remaining === undefined) return;
    appendWideCell(families[family].name, qualifier, qualifierStart, qualifierEnd, this.remaining.children[0]);
    this.remaining.children[1].appendBytes(value, valueStart, valueEnd);
  }

  endRow(): void {
    const { builders } = this;
    if (this.weight === 0 && this.layout.dropIncidentalRows) this.dropped.add(this.length);
    const length = ++this.length;
    this.remaining?.endNested();
    for (let column = 0; column < builders.length; column++) {
      if (builders[column].length !== length) this.fillAbsent(column);
    }
  }

  /** Call it between rows. */
  takeBatch(): Batch {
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

  private fillAbsent(column: number): void {
    const builder = this.builders[column];
    const fallback = this.layout.defaults?.[column];
    // An array that failed half way has left elements, which must not join the next row's.
    if (builder.children.length > 0 && this.faults.has(this.length - 1)) builder.endNested();
    else if (fallback === undefined) builder.appendNull();
    else builder.appendFrom(fallback, 0);
  }

  private fail(cause: unknown, name: string): void {
    if (!(cause instanceof CorruptDataError)) throw cause;
    if (this.faults.has(this.length)) return;
    const { table, advice, isForeign } = this.layout;
    const place = `Row ${printableBytes(this.key.subarray(0, this.keyLength))} of ${table}${name === "" ? "" : `, column ${name}`}`;
    const error = new CorruptDataError(`${place}: ${cause.message}.${advice === undefined ? "" : ` ${advice}`}`);
    if (isForeign === undefined) throw error;
    this.faults.set(this.length, error);
  }

  private chain(cells: readonly CellLayout[]): Link | undefined {
    let next: Link | undefined;
    for (const cell of cells.toSorted((a, b) => compareBytes(b.qualifier, a.qualifier))) {
      const { qualifier, name = "", column = 0 } = cell;
      const repeats = next !== undefined && compareBytes(qualifier, next.qualifier) === 0;
      const decode = cell.slots === undefined ? cell.decode : this.unpacker(cell);
      const code = repeats ? 0 : Math.max(shortCode(qualifier, 0, qualifier.length), 0);
      next = {
        qualifier,
        code,
        name,
        decode,
        builder: this.builders[column],
        next,
        repeats,
        weight: cell.incidental ? 0 : 1,
      };
    }
    return next;
  }

  private unpacker({ slots = [], maxSlots = Number.POSITIVE_INFINITY }: CellLayout): Decoder {
    const packed = new PackedReader();
    return (bytes, start, end) => {
      packed.open(bytes, start, end);
      if (packed.count > maxSlots) throw new CorruptDataError("its single cell has more columns than the schema");
      for (const { slot, name, column, decode } of slots) {
        try {
          if (packed.find(slot)) decode(bytes, packed.start, packed.end, this.builders[column]);
        } catch (error) {
          this.fail(error, name);
        }
      }
    };
  }
}
