// Which cells of a row HBase would show: the newest version of each that no delete marker or TTL hides.
import { Fault } from "../kernel/codes";
import {
  CELL_SIZE,
  Cell,
  cellAt,
  compareQualifiers,
  copyCell,
  DELETE_COLUMN,
  DELETE_FAMILY,
  DELETE_VERSION,
  EXPIRED,
  MOB_REFERENCE,
  PUT,
  qualifierOf,
  ROW_SIZE,
  rowAt,
  sameQualifier,
  timeOf,
} from "./cell";
import { sequenceIdOf } from "./cell-parts";
import { blame, Cursor } from "./cursor";
import { isSelected } from "./families";
import { fail } from "./host";
import { allocate, withRoom } from "./memory";

/** Copies of the cells that were found, in qualifier order. */
export let visible: u32 = 0;
export let visibleSize: u32 = 0;
/** The stored timestamps of the markers that delete one version of a whole family. */
let familyVersions: u32 = 0;

@inline
export function cursorAt(address: u32): Cursor {
  return load<Cursor>(address);
}

export function forgetVisible(): void {
  visible = allocate(CELL_SIZE);
  familyVersions = allocate(8);
  visibleSize = 0;
}

@inline
export function clearVisible(): void {
  visibleSize = 0;
}

/** Returns where to write the cell. */
@inline
export function addVisible(): u32 {
  visibleSize += CELL_SIZE;
  visible = withRoom(visible, visibleSize);
  return visible + visibleSize - CELL_SIZE;
}

/**
 * Adds the visible cells of the current row of the listed cursors, which are of one family. It visits their cells in
 * HBase's order, in which a marker precedes all that it hides: those of a whole family have no qualifier.
 */
export function findVisible(from: u32, to: u32, onlySelected: bool): void {
  for (let at = from; at < to; at += 4) {
    const cursor = cursorAt(at);
    cursor.cell = rowAt(cursor.row).firstCell;
    cursor.rowCellsEnd = rowAt(cursor.row + ROW_SIZE).firstCell;
  }
  const family = cursorAt(from).family;
  // Cells before this are hidden. It is the family's TTL, until a marker raises it.
  let oldest = family.oldest;
  let familyVersionsSize: u32 = 0;
  let column: Cell | null = null;
  let settled = false;
  let deletedVersion: Cell | null = null;

  for (let cursor = least(from, to); cursor !== null; cursor = least(from, to)) {
    const cell = cellAt(cursor.cell);
    cursor.cell += CELL_SIZE;
    if (cell.marks & EXPIRED) continue;
    if (column === null || !sameQualifier(cell, column)) {
      column = cell;
      settled = false;
      deletedVersion = null;
    }

    const type = u32(cell.type);
    if (type === PUT) {
      if (settled || (deletedVersion !== null && deletedVersion.storedTime === cell.storedTime)) continue;
      if (familyVersionsSize > 0 && isDeletedVersion(cell, familyVersionsSize)) continue;
      settled = true;
      if (oldest !== i64.MIN_VALUE && timeOf(cell) < oldest) continue;
      if ((onlySelected || cell.marks !== 0) && !isSelected(family, cell)) continue;
      if (cell.marks & MOB_REFERENCE) refuseMob(cursor, cell);
      copyCell(addVisible(), changetype<u32>(cell));
    } else if (type === DELETE_COLUMN) settled = true;
    else if (type === DELETE_VERSION) deletedVersion = cell;
    else if (type === DELETE_FAMILY) oldest = max(oldest, min(timeOf(cell), i64.MAX_VALUE - 1) + 1);
    else {
      familyVersions = withRoom(familyVersions, familyVersionsSize + 8);
      store<u64>(familyVersions + familyVersionsSize, cell.storedTime);
      familyVersionsSize += 8;
    }
  }
}

function isDeletedVersion(cell: Cell, size: u32): bool {
  for (let at: u32 = 0; at < size; at += 8) if (load<u64>(familyVersions + at) === cell.storedTime) return true;
  return false;
}

/** The cursor whose next cell comes first; of equals, the earliest. */
@inline
function least(from: u32, to: u32): Cursor | null {
  let best: Cursor | null = null;
  for (let at = from; at < to; at += 4) {
    const cursor = cursorAt(at);
    if (cursor.cell < cursor.rowCellsEnd && (best === null || precedes(cursor, best))) best = cursor;
  }
  return best;
}

/** By qualifier, then from the highest down by timestamp, type and sequence id. */
function precedes(a: Cursor, b: Cursor): bool {
  const x = cellAt(a.cell);
  const y = cellAt(b.cell);
  const order = compareQualifiers(x, y);
  if (order !== 0) return order < 0;
  if (x.storedTime !== y.storedTime) return timeOf(x) > timeOf(y);
  return x.type !== y.type ? x.type > y.type : sequenceIdOf(a, x) > sequenceIdOf(b, y);
}

function refuseMob(cursor: Cursor, cell: Cell): void {
  blame(cursor);
  fail(Fault.MobReference, rowAt(cursor.row).key, rowAt(cursor.row).keyLength, qualifierOf(cell), cell.qualifierLength);
}
