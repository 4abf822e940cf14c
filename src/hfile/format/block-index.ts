// The nodes of an HFile's block index. An entry's key is above every cell before its block, and not above any in it.

import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { compareBytes, concatBytes } from "../../common/bytes.js";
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

export function rowOfKey(bytes: Buffer, start: number, end: number): Buffer {
  if (end > bytes.length || end - start < KEY_OVERHEAD || bytes.readUInt16BE(start) > end - start - KEY_OVERHEAD) {
    throw new Malformed("a key is cut short");
  }
  return bytes.subarray(start + 2, start + 2 + bytes.readUInt16BE(start));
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
  const offset = content.readUInt32BE(at) * 2 ** 32 + content.readUInt32BE(at + 4);
  const size = content.readUInt32BE(at + 8);
  const previous = entries[entries.length - 1];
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
    let first = next;
    for (let high = entries.length - 1; first < high; ) {
      const middle = (first + high + 1) >> 1;
      const order = compareBytes(entries[middle].row, start);
      if (order < 0 || (order === 0 && entries[middle].startsRow)) first = middle;
      else high = middle - 1;
    }
    for (let i = first; i < entries.length && compareBytes(entries[i].row, stop) < 0; i++) {
      chosen.push(i);
      next = i + 1;
    }
  }
  return chosen;
}
