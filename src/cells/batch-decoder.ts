// Decodes the rows that the kernel holds. The kernel does what is usual. A batch's keys, packed cells or column that it
// turns down are done here, by the code that also knows the rare forms and tells what is wrong with malformed bytes.
import { VectorBuilder } from "../columnar/builder.js";
import { selectRows } from "../columnar/select.js";
import type { Batch, Vector } from "../columnar/vector.js";
import { printableBytes } from "../common/bytes.js";
import { CorruptDataError } from "../common/errors.js";
import { KEY_LANE, NoLane } from "./kernel/codes.js";
import { decodeLane, kernelDecodes, type LentVector } from "./kernel/columns.js";
import type { Kernel } from "./kernel/kernel.js";
import { type ColumnLane, forEachUnlisted, type Lanes, lanesOf, slicesOf } from "./lanes.js";
import { RowFaults } from "./row-faults.js";
import { type CellLayout, type KeyLayout, type RowLayout, refusalOf, type ValueLayout } from "./row-layout.js";
import { checkSalt, keyMisfit, keySplitter, partsToSplit, saltChecksOf } from "./split-key.js";
import { decoderOf } from "./values/decoder.js";
import { PackedReader } from "./values/packed.js";
import { appendWideCell, WIDE_ROW_TYPE } from "./wide-row.js";

/** A line for `explain()`, if the kernel leaves something of every batch to slower code. */
export function describeFallbacks(layout: RowLayout): string[] {
  const slow = lanesOf(layout).columns.flatMap((column) => {
    const stored = column?.part ?? column?.value;
    return stored === undefined || kernelDecodes(stored.form) ? [] : stored.name;
  });
  if (!kernelSplits(layout.key)) slow.unshift("the row key");
  if (layout.remaining !== undefined) slow.push("the wide-row map");
  return slow.length === 0 ? [] : [`decoded outside the kernel: ${slow.join(", ")}`];
}

function kernelSplits(key: KeyLayout): boolean {
  return key.parts.slice(0, partsToSplit(key)).every(({ separator }) => separator.length <= 1);
}

export class BatchDecoder {
  #saltChecks: number;

  constructor(
    private readonly layout: RowLayout,
    private readonly lanes: Lanes,
  ) {
    this.#saltChecks = saltChecksOf(layout.key);
  }

  /** The batch is lent: it may lie in the kernel's memory. */
  decode(kernel: Kernel): Batch {
    const { layout, lanes } = this;
    const length = kernel.call.rowsInBatch();
    const faults = new RowFaults(layout, kernel);
    this.#checkSalts(kernel, faults);
    if (!this.#splitInKernel(kernel)) this.#split(kernel, faults);
    const wideRows = lanes.keepsUnlisted ? this.#takeUnlisted(kernel, faults) : undefined;
    for (const { lane, cell } of lanes.packed) {
      if (!this.#unpackInKernel(kernel, lane, cell)) this.#unpack(kernel, lane, cell, faults);
    }
    const lent = lanes.columns.map((source, column): LentVector => {
      const type = layout.types[column];
      if (column === layout.remaining) return () => wideRows as Vector;
      const whenAbsent = source?.value?.whenAbsent;
      if (source && whenAbsent) kernel.call.fillAbsent(source.lane, kernel.copyForBatch(whenAbsent), whenAbsent.length);
      const decoded = source && decodeLane(kernel, source.lane, (source.part ?? source.value).form, type);
      return decoded ?? (() => decodeByValue(kernel, source, new VectorBuilder(type, length), faults));
    });
    const batch = { length, columns: lent.map((vector) => vector()) };

    const dropped = new Set([...faults.foreignRows(batch), ...(layout.dropIncidentalRows ? hollowRows(kernel) : [])]);
    if (dropped.size === 0) return batch;
    const kept = Array.from({ length }, (_, row) => row).filter((row) => !dropped.has(row));
    return selectRows(batch, kept);
  }

  #checkSalts(kernel: Kernel, faults: RowFaults): void {
    const count = Math.min(this.#saltChecks, kernel.call.rowsInBatch());
    this.#saltChecks -= count;
    forEachKey(kernel, count, faults, (key, start, end) => checkSalt(this.layout.key, key, start, end));
  }

  #laneOf(column: number | undefined): number {
    return column === undefined ? NoLane.Ignored : (this.lanes.columns[column] as ColumnLane).lane;
  }

  #splitInKernel({ call }: Kernel): boolean {
    const { key } = this.layout;
    const count = partsToSplit(key);
    if (count === 0) return true;
    if (!kernelSplits(key)) return false;
    call.startKeys(key.saltBuckets > 0 ? 1 : 0);
    for (let i = 0; i < count; i++) {
      const { column, width, separator, nullable, addedByView } = key.parts[i];
      const isLast = i === key.parts.length - 1;
      if (!call.splitPart(this.#laneOf(column), width, separator[0] ?? 0, isLast, !nullable && !addedByView))
        return false;
    }
    return !key.exact || call.keysAreUsedUp() !== 0;
  }

  #split(kernel: Kernel, faults: RowFaults): void {
    const slices = this.lanes.columns.map((source) => source?.part && slicesOf(kernel, source.lane).fill(0));
    let at = 0;
    const split = keySplitter(this.layout.key, (column, start, end) => {
      const lane = slices[column] as Int32Array;
      lane[at] = start;
      lane[at + 1] = end - start;
    });
    forEachKey(kernel, kernel.call.rowsInBatch(), faults, (key, start, end, row) => {
      at = 2 * row;
      split(key, start, end);
    });
  }

  /** Checks the cells that are not listed, and returns the wide-row map if there is one. */
  #takeUnlisted(kernel: Kernel, faults: RowFaults): Vector | undefined {
    const { layout } = this;
    const { bytes } = kernel;
    const length = kernel.call.rowsInBatch();
    const map = layout.remaining === undefined ? undefined : new VectorBuilder(WIDE_ROW_TYPE, length);
    forEachUnlisted(kernel, ({ row, family, qualifierStart, qualifierEnd, valueStart, valueEnd }) => {
      const { name } = layout.families[family];
      const reason = layout.refusedCells && refusalOf(layout, bytes.subarray(qualifierStart, qualifierEnd));
      if (reason !== undefined) {
        const cell = `${printableBytes(name)}:${printableBytes(bytes.subarray(qualifierStart, qualifierEnd))}`;
        faults.add(row, new CorruptDataError(`its cell ${cell} ${reason}`));
      }
      if (map === undefined) return;
      while (map.length < row) map.endNested();
      appendWideCell(name, bytes, qualifierStart, qualifierEnd, map.children[0]);
      map.children[1].appendBytes(bytes, valueStart, valueEnd);
    });
    while (map !== undefined && map.length < length) map.endNested();
    return map?.finish();
  }

  #unpackInKernel({ call }: Kernel, lane: number, { slots = [], maxSlots = 2 ** 31 - 1 }: CellLayout): boolean {
    if (!call.checkPacked(lane, maxSlots)) return false;
    return slots.every(({ slot, column }) => call.unpackSlot(lane, slot, this.#laneOf(column)));
  }

  #unpack(kernel: Kernel, lane: number, cell: CellLayout, faults: RowFaults): void {
    const { slots = [], maxSlots = Number.POSITIVE_INFINITY } = cell;
    const cells = slicesOf(kernel, lane);
    const targets = slots.map(({ column }) => slicesOf(kernel, this.#laneOf(column)).fill(0));
    const packed = new PackedReader();
    for (let at = 0; at < cells.length; at += 2) {
      if (cells[at] === 0) continue;
      let value: ValueLayout | undefined;
      try {
        packed.open(kernel.bytes, cells[at], cells[at] + cells[at + 1]);
        if (packed.count > maxSlots) throw new CorruptDataError("its single cell has more columns than the schema");
        for (let i = 0; i < slots.length; i++) {
          value = slots[i];
          if (!packed.find(slots[i].slot)) continue;
          targets[i][at] = packed.start;
          targets[i][at + 1] = packed.end - packed.start;
        }
      } catch (error) {
        faults.add(at / 2, error, value);
      }
    }
  }
}

function forEachKey(
  kernel: Kernel,
  count: number,
  faults: RowFaults,
  visit: (key: Uint8Array, start: number, end: number, row: number) => void,
): void {
  const { bytes } = kernel;
  const keys = slicesOf(kernel, KEY_LANE);
  for (let row = 0; row < count; row++) {
    try {
      visit(bytes, keys[2 * row], keys[2 * row] + keys[2 * row + 1], row);
    } catch (error) {
      faults.add(row, error);
    }
  }
}

function decodeByValue(kernel: Kernel, source: ColumnLane | undefined, out: VectorBuilder, faults: RowFaults): Vector {
  const length = kernel.call.rowsInBatch();
  if (source === undefined) {
    while (out.length < length) out.appendNull();
    return out.finish();
  }
  const { lane, part, value } = source;
  const { bytes } = kernel;
  const slices = slicesOf(kernel, lane);
  const decode = decoderOf((part ?? value).form);
  for (let row = 0; row < length; row++) {
    const start = slices[2 * row];
    try {
      if (start === 0) out.appendNull();
      else decode(bytes, start, start + slices[2 * row + 1], out);
    } catch (error) {
      faults.add(row, part && error instanceof CorruptDataError ? keyMisfit(part, error.message) : error, value);
      // An array that failed half way has left elements, which must not join the next row's.
      if (out.children.length > 0) out.endNested();
      else out.appendNull();
    }
  }
  return out.finish();
}

/** The rows that have none but incidental and unlisted cells. */
function hollowRows(kernel: Kernel): Int32Array {
  const at = kernel.call.hollowRows() >> 2;
  return kernel.words.subarray(at + 1, at + 1 + kernel.words[at]);
}
