// Merges the files of a region, of all families, into whole rows. It returns to the host for every block, and can
// go on from there at any time.
import { Encoding, Merge } from "../kernel/codes";
import { compareBytes } from "./bytes";
import { ROW_SIZE, rowAt } from "./cell";
import { blame, Cursor, carryLastRow, makeRoom, newCursor } from "./cursor";
import { decodeDiff, decodeFastDiff } from "./differences";
import { familyAt, placeCells } from "./families";
import { endRow, rowCount } from "./lanes";
import { allocate, retiredBytes, withRoom } from "./memory";
import { findWindow, isPastRanges } from "./ranges";
import { hasRowTtl, isFresh, placeLiveCells } from "./row-ttl";
import { Tags } from "./tags";
import { clearVisible, cursorAt, findVisible, visible, visibleSize } from "./visible";
import { decodePlain, decodePrefix } from "./whole-keys";

/** A batch ends when this much memory waits for it, however few its rows. */
const MOST_RETIRED_BYTES: u32 = 8 << 20;
/** Beside the results of `mergeRows`. */
const READY = -3;

/** Lists of cursors, by position: those that may have rows left, and those of them that are on the least row. */
let open: u32 = 0;
let openSize: u32 = 0;
let holders: u32 = 0;

export function forgetFiles(): void {
  open = allocate(4);
  holders = allocate(4);
  openSize = 0;
}

/** Files come family by family, and the newest of each first. */
export function addFile(
  family: u32,
  encoding: Encoding,
  hasTags: bool,
  compressedTags: bool,
  hasSequenceIds: bool,
  sequenceId: f64,
  now: f64,
): Cursor {
  const cursor = newCursor();
  cursor.position = openSize / 4;
  cursor.family = familyAt(family);
  cursor.encoding = encoding;
  // ROW_INDEX_V1 files say that their tags are compressed, and they are not.
  if (hasTags) cursor.tags = Tags.open(compressedTags && encoding !== Encoding.ROW_INDEX_V1, now);
  cursor.hasSequenceIds = hasSequenceIds;
  cursor.sequenceId = i64(sequenceId);
  openSize += 4;
  open = withRoom(open, openSize);
  holders = withRoom(holders, openSize);
  store<Cursor>(open + openSize - 4, cursor);
  return cursor;
}

/** Adds rows to the batch. Returns a `Merge`, or the position of a file that needs `takeBlock` or `endFile`. */
export function mergeRows(mostRows: u32): i32 {
  while (rowCount < mostRows) {
    const state = advanceAll();
    if (state !== READY) return state;
    if (openSize === 4) takeAlone(cursorAt(open), mostRows);
    else takeInTurn(mostRows);
  }
  return Merge.Full;
}

/** Gives each open cursor a current row, or closes it. */
function advanceAll(): i32 {
  for (let at = open; at < open + openSize; ) {
    const state = advance(cursorAt(at));
    if (state === READY) at += 4;
    else if (state !== Merge.Done) return state;
    else {
      openSize -= 4;
      memory.copy(at, at + 4, open + openSize - at);
    }
  }
  return openSize === 0 ? Merge.Done : READY;
}

function advance(cursor: Cursor): i32 {
  if (cursor.row < cursor.windowEnd) return READY;
  blame(cursor);
  while (!findWindow(cursor)) {
    if (cursor.atLastBlock || isPastRanges(cursor)) return Merge.Done;
    carryLastRow(cursor);
    if (retiredBytes > MOST_RETIRED_BYTES) return Merge.Full;
    if (cursor.at === cursor.end) return cursor.position;
    makeRoom(cursor);
    const encoding = cursor.encoding;
    if (encoding === Encoding.FAST_DIFF) decodeFastDiff(cursor);
    else if (encoding === Encoding.DIFF) decodeDiff(cursor);
    else if (encoding === Encoding.PREFIX) decodePrefix(cursor);
    else decodePlain(cursor);
    cursor.wholeRowsEnd = max(cursor.rows, cursor.rowsEnd - ROW_SIZE);
  }
  return READY;
}

/** With one file, there is nothing to compare. */
function takeAlone(cursor: Cursor, mostRows: u32): void {
  const family = cursor.family;
  const end = cursor.windowEnd;
  const expires = hasRowTtl || family.oldest !== i64.MIN_VALUE;
  for (; cursor.row < end && rowCount < mostRows; cursor.row += ROW_SIZE) {
    const row = rowAt(cursor.row);
    if (expires || row.marked !== 0) takeRow(open, open + 4);
    else endRow(row.key, row.keyLength, placeCells(family, row.firstCell, rowAt(cursor.row + ROW_SIZE).firstCell));
  }
}

/** Takes the least row of all, until a window runs out. A region has few files, so a search beats a heap. */
function takeInTurn(mostRows: u32): void {
  for (let drained = false; !drained && rowCount < mostRows; ) {
    let least = rowAt(cursorAt(open).row);
    let end = holders + 4;
    store<Cursor>(holders, cursorAt(open));
    for (let at = open + 4, last = open + openSize; at < last; at += 4) {
      const row = rowAt(cursorAt(at).row);
      const order = compareBytes(row.key, row.keyLength, least.key, least.keyLength);
      if (order > 0) continue;
      if (order < 0) {
        least = row;
        end = holders;
      }
      store<Cursor>(end, cursorAt(at));
      end += 4;
    }
    takeRow(holders, end);
    for (let at = holders; at < end; at += 4) {
      const cursor = cursorAt(at);
      cursor.row += ROW_SIZE;
      if (cursor.row === cursor.windowEnd) drained = true;
    }
  }
}

/** Adds the current row of the listed cursors to the batch. */
function takeRow(first: u32, end: u32): void {
  const row = rowAt(cursorAt(first).row);
  if (hasRowTtl && !isFresh(first, end)) return endRow(row.key, row.keyLength, placeLiveCells(first, end));
  let shown: u32 = 0;
  for (let from = first; from < end; ) {
    const cursor = cursorAt(from);
    const family = cursor.family;
    let to = from + 4;
    while (to < end && cursorAt(to).family === family) to += 4;
    let cells = rowAt(cursor.row).firstCell;
    let cellsEnd = rowAt(cursor.row + ROW_SIZE).firstCell;
    if (to > from + 4 || rowAt(cursor.row).marked !== 0 || family.oldest !== i64.MIN_VALUE) {
      clearVisible();
      findVisible(from, to, false);
      cells = visible;
      cellsEnd = visible + visibleSize;
    }
    shown |= placeCells(family, cells, cellsEnd);
    from = to;
  }
  endRow(row.key, row.keyLength, shown);
}
