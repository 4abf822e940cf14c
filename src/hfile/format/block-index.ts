// The nodes of an HFile's block index. An entry's key is above every cell before its block, and not above any in it.

import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { compareBytes, concatBytes, int32At } from "../../common/bytes.js";
import { checkBlockSize, Malformed } from "../../common/malformed.js";
import { readVint, vintSize } from "../../common/vint.js";
import { HEADER_SIZE } from "./block.js";

export interface IndexEntry {
  readonly offset: number;
  readonly size: number;
  readonly row: Uint8Array;
  /** No cell of `row` lies in an earlier block. */
  readonly startsRow: boolean;
}

/** An offset and a size precede each key. */
const POINTER_SIZE = 12;
/** A key's row length, family length, timestamp and type. */
const KEY_OVERHEAD = 12;
/** The root of a multi-level index ends with the place of the middle key. */
const MID_KEY_SIZE = 16;
/** The type of the made-up key that sorts before all cells of its row. */
const FIRST_ON_ROW = 255;

export function rowOfKey(bytes: Buffer, start: number, end: number): Uint8Array {
  const length = (bytes[start] << 8) | bytes[start + 1];
  if (end > bytes.length || length > end - start - KEY_OVERHEAD) throw new Malformed("a key is cut short");
  // A Buffer's own methods take several times as long, and a root index may have thousands of keys.
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start + 2, length);
}

/** A node is written after all that it points to, so its own `offset` bounds them, and no walk can loop. */
export function parseRootIndex(content: Buffer, count: number, levels: number, offset: number): IndexEntry[] {
  const entries: IndexEntry[] = [];
  let at = 0;
  while (entries.length < count) {
    const lengthAt = at + POINTER_SIZE;
    if (lengthAt >= content.length) throw new Malformed("the root index has fewer entries than the trailer says");
    const keyStart = lengthAt + vintSize(content[lengthAt]);
    const keyEnd = keyStart <= content.length ? keyStart + readVint(content, lengthAt) : keyStart;
    addEntry(entries, content, at, keyStart, keyEnd, offset);
    at = keyEnd;
  }
  if (content.length - at !== (levels > 1 ? MID_KEY_SIZE : 0)) {
    throw new Malformed("the root index does not have the length that the trailer implies");
  }
  return entries;
}

/** A leaf or an intermediate node: a count, where each entry starts and the last ends, then the entries. */
export function parseIndexNode(content: Buffer, offset: number): IndexEntry[] {
  const count = content.length >= 4 ? content.readUInt32BE(0) : 0;
  const base = 4 * (count + 2);
  if (count === 0 || base > content.length || base + content.readUInt32BE(base - 4) !== content.length) {
    throw new Malformed("an index block does not have the length that it implies");
  }
  const entries: IndexEntry[] = [];
  for (let i = 0; i < count; i++) {
    const start = base + content.readUInt32BE(4 + 4 * i);
    addEntry(entries, content, start, start + POINTER_SIZE, base + content.readUInt32BE(8 + 4 * i), offset);
  }
  return entries;
}

function addEntry(entries: IndexEntry[], content: Buffer, at: number, keyStart: number, keyEnd: number, limit: number) {
  const row = rowOfKey(content, keyStart, keyEnd);
  const offset = (int32At(content, at) >>> 0) * 2 ** 32 + (int32At(content, at + 4) >>> 0);
  const size = int32At(content, at + 8) >>> 0;
  const previous = entries.at(-1);
  if (size < HEADER_SIZE || offset + size > limit) {
    throw new Malformed("an index entry points outside the data");
  }
  checkBlockSize(size);
  if (previous !== undefined && (offset < previous.offset + previous.size || compareBytes(row, previous.row) < 0)) {
    throw new Malformed("the index is out of order");
  }
  const startsRow = keyEnd - keyStart === KEY_OVERHEAD + row.length && content[keyEnd - 1] === FIRST_ON_ROW;
  entries.push({ offset, size, row, startsRow });
}

/** The positions of the entries under which rows of `ranges` may lie. No row of this node is above `lastRow`. */
export function entriesInRanges(
  entries: readonly IndexEntry[],
  lastRow: Uint8Array,
  ranges: readonly KeyRange[],
): number[] {
  const chosen: number[] = [];
  if (entries.length === 0) return chosen;
  let next = 0;
  for (const { start, stop } of clipRanges(ranges, { start: entries[0].row, stop: concatBytes(lastRow, [0]) })) {
    // The last entry before which `start` cannot have begun.
    const isAfterStart = ({ row, startsRow }: IndexEntry) => compareBytes(row, start) >= Number(startsRow);
    const first = firstWhere(entries, next + 1, isAfterStart) - 1;
    const end = firstWhere(entries, first, ({ row }) => compareBytes(row, stop) >= 0);
    for (let i = first; i < end; i++) chosen.push(i);
    if (end > first) next = end;
  }
  return chosen;
}

/** The first position, not below `from`, that passes a test which all later entries pass too, or their end. */
function firstWhere(entries: readonly IndexEntry[], from: number, passes: (entry: IndexEntry) => boolean): number {
  let low = from;
  for (let high = entries.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (passes(entries[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
