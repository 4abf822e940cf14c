// TTL as Phoenix 5.2 applies it: a row expires whole, by the age of its empty cell. In a live row, what was written
// before a pause longer than the TTL stays gone, since the row had expired in that pause.
import { Fault } from "../kernel/codes";
import { CELL_SIZE, cellAt, copyCell, Qualified, ROW_SIZE, rowAt, sameQualifier, setQualifier, timeOf } from "./cell";
import { placeCells } from "./families";
import { fail } from "./host";
import { clearVisible, cursorAt, findVisible, visible, visibleSize } from "./visible";

const emptyCell = changetype<Qualified>(memory.data(16, 8));

export let hasRowTtl = false;
let ttl: i64 = 0;
/** A cell before this is older than the TTL. */
let horizon: i64 = 0;
let emptyFamily: u32 = 0;
/** The cluster may have expired cells one by one instead: fail on a row where that would make a difference. */
let uncertain = false;

export function forgetRowTtl(): void {
  hasRowTtl = false;
}

export function setRowTtl(millis: f64, now: f64, family: u32, qualifier: u32, length: u32, isUncertain: bool): void {
  hasRowTtl = true;
  ttl = i64(millis);
  horizon = i64(now - millis);
  emptyFamily = family;
  setQualifier(emptyCell, qualifier, length);
  uncertain = isUncertain;
}

/** Whether the current row of the listed cursors was all written within the TTL, so that nothing of it expires. */
export function isFresh(first: u32, end: u32): bool {
  let checked: u64 = ~cellAt(rowAt(cursorAt(first).row).firstCell).storedTime;
  for (let at = first; at < end; at += 4) {
    const row = cursorAt(at).row;
    for (let cell = rowAt(row).firstCell, last = rowAt(row + ROW_SIZE).firstCell; cell < last; cell += CELL_SIZE) {
      if (cellAt(cell).storedTime === checked) continue;
      checked = cellAt(cell).storedTime;
      if (u64(timeOf(cellAt(cell)) - horizon) > u64(ttl)) return false;
    }
  }
  return true;
}

/** Puts what is left of that row into the lanes, and returns what it shows. */
export function placeLiveCells(first: u32, end: u32): u32 {
  clearVisible();
  let expired = false;
  for (let from = first; from < end; ) {
    const family = cursorAt(from).family;
    let to = from + 4;
    while (to < end && cursorAt(to).family === family) to += 4;
    const start = visibleSize;
    findVisible(from, to, true);
    family.visibleEnd = visibleSize;
    if (family.position === emptyFamily) expired = hasOldEmptyCell(visible + start, visible + visibleSize);
    from = to;
  }

  const oldestKept = expired ? i64.MAX_VALUE : afterLastPause(first, end);
  let shown: u32 = 0;
  for (let at = first, cell = visible; at < end; at += 4) {
    const family = cursorAt(at).family;
    const start = cell;
    let kept = cell;
    for (; cell < visible + family.visibleEnd; cell += CELL_SIZE) {
      const time = timeOf(cellAt(cell));
      if (uncertain && (time >= oldestKept) !== (time >= horizon)) {
        fail(Fault.UncertainTtl, rowAt(cursorAt(at).row).key, rowAt(cursorAt(at).row).keyLength);
      }
      if (time < oldestKept) continue;
      copyCell(kept, cell);
      kept += CELL_SIZE;
    }
    shown |= placeCells(family, start, kept);
  }
  return shown;
}

function hasOldEmptyCell(first: u32, end: u32): bool {
  for (let at = first; at < end; at += CELL_SIZE) {
    if (sameQualifier(cellAt(at), emptyCell)) return timeOf(cellAt(at)) < horizon;
  }
  return false;
}

/** The time of the oldest write that is kept. Every stored cell counts as one: old versions and markers too. */
function afterLastPause(first: u32, end: u32): i64 {
  let oldest = i64.MAX_VALUE;
  let newest = i64.MIN_VALUE;
  for (let at = visible; at < visible + visibleSize; at += CELL_SIZE) {
    oldest = min(oldest, timeOf(cellAt(at)));
    newest = max(newest, timeOf(cellAt(at)));
  }
  if (visibleSize === 0 || newest - oldest <= ttl) return oldest;
  let reached = i64.MIN_VALUE;
  for (let at = first; at < end; at += 4) {
    const row = cursorAt(at).row;
    for (let cell = rowAt(row).firstCell; cell < rowAt(row + ROW_SIZE).firstCell; cell += CELL_SIZE) {
      reached = max(reached, timeOf(cellAt(cell)));
    }
  }
  for (let earlier = earliestWithinTtl(first, end, reached); earlier < reached; ) {
    reached = earlier;
    earlier = earliestWithinTtl(first, end, reached);
  }
  return reached;
}

function earliestWithinTtl(first: u32, end: u32, time: i64): i64 {
  let earliest = time;
  for (let at = first; at < end; at += 4) {
    const row = cursorAt(at).row;
    for (let cell = rowAt(row).firstCell; cell < rowAt(row + ROW_SIZE).firstCell; cell += CELL_SIZE) {
      const written = timeOf(cellAt(cell));
      if (written < earliest && u64(time - written) <= u64(ttl)) earliest = written;
    }
  }
  return earliest;
}
