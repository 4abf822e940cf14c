// Finds the lane of each cell.
import { NoLane } from "../kernel/codes";
import { CELL_SIZE, Cell, cellAt, compareQualifiers, Qualified, sameQualifier, setQualifier, valueSlice } from "./cell";
import { HAS_CELL, HAS_SUBSTANCE, laneSize, noteUnlisted, openSlices } from "./lanes";
import { allocate } from "./memory";

@unmanaged
class Listed extends Qualified {
  lane: i32;
  /** What it shows of its row. */
  shows: u32;
}

@unmanaged
export class Family {
  /** Cells older than this have expired. */
  oldest: i64;
  position: u32;
  /** In qualifier order, and followed by one that no cell has. */
  listed: u32;
  listedEnd: u32;
  /** Its other cells are selected too. */
  whole: bool;
  /** Where its cells of the open row end among the visible ones. */
  visibleEnd: u32;
}

const LISTED_SIZE = u32(offsetof<Listed>());
const FAMILY_SIZE = u32(offsetof<Family>());

let families: u32 = 0;
let familyCount: u32 = 0;
let keepsUnlisted = false;

@inline
export function familyAt(position: u32): Family {
  return changetype<Family>(families + position * FAMILY_SIZE);
}

@inline
function listedAt(address: u32): Listed {
  return changetype<Listed>(address);
}

export function forgetFamilies(room: u32): void {
  families = allocate(room * FAMILY_SIZE);
  familyCount = 0;
  keepsUnlisted = false;
}

export function keepUnlisted(): void {
  keepsUnlisted = true;
}

/** `addListedCell` follows, `cells` times. */
export function addFamily(cells: u32, whole: bool, oldest: f64): void {
  const family = familyAt(familyCount);
  family.position = familyCount++;
  family.oldest = i64(oldest);
  family.whole = whole;
  family.listed = family.listedEnd = allocate((cells + 1) * LISTED_SIZE);
  listedAt(family.listed + cells * LISTED_SIZE).qualifierLength = u32.MAX_VALUE;
}

export function addListedCell(qualifier: u32, length: u32, lane: i32, substantial: bool): void {
  const family = familyAt(familyCount - 1);
  const listed = listedAt(family.listedEnd);
  family.listedEnd += LISTED_SIZE;
  setQualifier(listed, qualifier, length);
  listed.lane = lane;
  listed.shows = substantial ? HAS_CELL | HAS_SUBSTANCE : HAS_CELL;
}

export function isSelected(family: Family, cell: Cell): bool {
  return family.whole || sameQualifier(cell, listedAt(seek(family, family.listed, cell)));
}

/** The first listed cell, from `next` on, that is not before `cell`. */
@inline
function seek(family: Family, next: u32, cell: Cell): u32 {
  while (next < family.listedEnd && compareQualifiers(listedAt(next), cell) < 0) next += LISTED_SIZE;
  return next;
}

/**
 * Puts a family's cells into the open row, and returns what they show of it. They are puts, in HBase's order, so the
 * first of each qualifier wins.
 */
@inline
export function placeCells(family: Family, first: u32, end: u32): u32 {
  const slices = openSlices();
  const stride = laneSize;
  let shown: u32 = 0;
  let next = family.listed;
  for (let at = first; at < end; at += CELL_SIZE) {
    const cell = cellAt(at);
    // Most cells are the very one that is expected next.
    if (!sameQualifier(cell, listedAt(next))) {
      next = seek(family, next, cell);
      if (!sameQualifier(cell, listedAt(next))) {
        if (!family.whole) continue;
        shown |= HAS_CELL;
        if (keepsUnlisted && (at === first || !sameQualifier(cell, cellAt(at - CELL_SIZE)))) {
          noteUnlisted(at, family.position);
        }
        continue;
      }
    }
    const lane = listedAt(next).lane;
    shown |= listedAt(next).shows;
    next += LISTED_SIZE;
    if (lane >= 0) store<u64>(slices + lane * stride, valueSlice(cell));
    else if (lane === NoLane.Unlisted && keepsUnlisted) noteUnlisted(at, family.position);
  }
  return shown;
}
