// The kernel notes where a batch's values lie in lanes, one for each key part, cell and packed slot that is decoded.
import { asBuffer, compareBytes } from "../common/bytes.js";
import { KEY_LANE, NoLane } from "./kernel/codes.js";
import { Kernel } from "./kernel/kernel.js";
import type { CellLayout, KeyPartLayout, RowLayout, ValueLayout } from "./row-layout.js";

export interface Lanes {
  readonly count: number;
  /** By column of the batch. One that nothing is stored for has none. */
  readonly columns: readonly (ColumnLane | undefined)[];
  /** By family, in qualifier order. */
  readonly listed: readonly (readonly ListedCell[])[];
  readonly packed: readonly { readonly lane: number; readonly cell: CellLayout }[];
  /** Whether anything looks at the cells that are not listed. */
  readonly keepsUnlisted: boolean;
}

export type ColumnLane = { readonly lane: number } & (
  | { readonly part: KeyPartLayout; readonly value?: undefined }
  | { readonly value: ValueLayout; readonly part?: undefined }
);

interface ListedCell {
  readonly qualifier: Uint8Array;
  lane: number;
  substantial: boolean;
}

/** Which cells of a family are read from its files. */
export interface FamilyRule {
  /** Sorted. Undefined for the whole family. */
  readonly qualifiers?: readonly Uint8Array[];
  /** Cells older than this have expired. Undefined where they do not expire one by one. */
  readonly oldest?: number;
}

/** For a reader that wants the cells themselves. */
export const NO_COLUMNS: Lanes = { count: KEY_LANE + 1, columns: [], listed: [], packed: [], keepsUnlisted: true };

const lanesByLayout = new WeakMap<RowLayout, Lanes>();

export function lanesOf(layout: RowLayout): Lanes {
  const lanes = lanesByLayout.get(layout) ?? assignLanes(layout);
  lanesByLayout.set(layout, lanes);
  return lanes;
}

function assignLanes({ types, key, families, remaining, refusedCells }: RowLayout): Lanes {
  let count = KEY_LANE + 1;
  const columns = types.map((): ColumnLane | undefined => undefined);
  const packed: { lane: number; cell: CellLayout }[] = [];
  for (const part of key.parts) if (part.column !== undefined) columns[part.column] = { lane: count++, part };
  const listed = families.map(({ cells }) => {
    const distinct: ListedCell[] = [];
    for (const cell of cells.toSorted((a, b) => compareBytes(a.qualifier, b.qualifier))) {
      const { qualifier, value, slots, incidental } = cell;
      const before = distinct.at(-1);
      const repeats = before !== undefined && compareBytes(before.qualifier, qualifier) === 0;
      const one = repeats ? before : { qualifier, lane: NoLane.Ignored as number, substantial: false };
      if (!repeats) distinct.push(one);
      one.substantial ||= !incidental;
      if ((value ?? slots) !== undefined && one.lane < 0) one.lane = count++;
      if (value !== undefined) columns[value.column] = { lane: one.lane, value };
      if (slots !== undefined) packed.push({ lane: one.lane, cell });
      for (const slot of slots ?? []) columns[slot.column] = { lane: count++, value: slot };
    }
    return distinct;
  });
  return { count, columns, listed, packed, keepsUnlisted: remaining !== undefined || refusedCells !== undefined };
}

/** A kernel that puts the cells which `families` select into these lanes. Release it after use. */
export function kernelFor(lanes: Lanes, families: readonly FamilyRule[]): Kernel {
  const kernel = Kernel.acquire(lanes.count, families.length);
  const { call } = kernel;
  if (lanes.keepsUnlisted) call.keepUnlisted();
  for (const [position, { qualifiers, oldest = -(2 ** 63) }] of families.entries()) {
    const listed = lanes.listed[position] ?? [];
    const selected = qualifiers === undefined ? listed : select(listed, qualifiers);
    call.addFamily(selected.length, qualifiers === undefined, oldest);
    for (const { qualifier, lane, substantial } of selected) {
      call.addListedCell(kernel.copyIn(qualifier), qualifier.length, lane, substantial);
    }
  }
  return kernel;
}

function select(listed: readonly ListedCell[], qualifiers: readonly Uint8Array[]): ListedCell[] {
  const textOf = (qualifier: Uint8Array) => asBuffer(qualifier).toString("latin1");
  const known = new Map(listed.map((cell) => [textOf(cell.qualifier), cell]));
  return qualifiers.map(
    (qualifier) => known.get(textOf(qualifier)) ?? { qualifier, lane: NoLane.Unlisted, substantial: false },
  );
}

export interface UnlistedCell {
  row: number;
  family: number;
  qualifierStart: number;
  qualifierEnd: number;
  valueStart: number;
  valueEnd: number;
  timestamp: number;
}

/** Visits the batch's cells that are not listed, in order, with one object for them all. */
export function forEachUnlisted(kernel: Kernel, visit: (cell: UnlistedCell) => void): void {
  const { call, words, bytes } = kernel;
  const cell = { row: 0, family: 0, qualifierStart: 0, qualifierEnd: 0, valueStart: 0, valueEnd: 0, timestamp: 0 };
  for (let i = 0, count = call.unlistedCount(); i < count; i++) {
    const address = call.unlistedCell(i);
    const at = address >> 2;
    cell.row = words[at];
    cell.family = words[at + 1];
    cell.qualifierStart = words[at + 2];
    cell.qualifierEnd = words[at + 2] + words[at + 3];
    cell.valueStart = words[at + 4];
    cell.valueEnd = words[at + 4] + words[at + 5];
    cell.timestamp = bytes.readInt32BE(address + 24) * 2 ** 32 + bytes.readUInt32BE(address + 28);
    visit(cell);
  }
}

/** A lane's slices: an address and a length for each row, or two zeros. Good until the kernel next allocates. */
export function slicesOf(kernel: Kernel, lane: number): Int32Array {
  const start = kernel.call.laneAt(lane) >> 2;
  return kernel.words.subarray(start, start + 2 * kernel.call.rowsInBatch());
}
