// The kernel, in AssemblyScript, which the build compiles to WebAssembly. ../kernel/kernel.ts describes its exports.
//
//   a block  --checksum, inflate-->  differences, whole-keys  -->  a cursor's table of cells
//   cursors  --merge, visible, row-ttl-->  one row's cells  <--pushed--  a live scan
//   cells    --families-->  lanes, which say where each value lies  --row-keys, packed, numbers, text, decimal-->  columns
//
// Values are not copied until they are decoded, so the blocks of a batch stay in memory until the next batch starts.
import { forgetFamilies } from "./families";
import { clearLanes, openLanes } from "./lanes";
import { freeAll, freeRetired } from "./memory";
import { forgetFiles } from "./merge";
import { forgetPushed } from "./pushed";
import { forgetRanges } from "./ranges";
import { forgetRowTtl } from "./row-ttl";
import { forgetVisible } from "./visible";

export { checksum } from "./checksum";
export { blockAtFault, endFile, takeBlock } from "./cursor";
export { decodeDecimals } from "./decimal";
export { addFamily, addListedCell, keepUnlisted } from "./families";
export { inflate } from "./inflate";
export { fillAbsent, hollowRows, laneAt, markNulls, rowsInBatch, unlistedCell, unlistedCount } from "./lanes";
export { allocate, allocateForBatch, free } from "./memory";
export { addFile, mergeRows } from "./merge";
export { decodeNumbers } from "./numbers";
export { checkPacked, unpackSlot } from "./packed";
export { pushCell, pushRow } from "./pushed";
export { addRange } from "./ranges";
export { keysAreUsedUp, splitPart, startKeys } from "./row-keys";
export { setRowTtl } from "./row-ttl";
export { decodeText } from "./text";

/** Forgets the scan before, and all its memory. */
export function startScan(lanes: u32, families: u32): void {
  freeAll();
  openLanes(lanes);
  forgetFamilies(families);
  forgetFiles();
  forgetPushed();
  forgetRanges();
  forgetRowTtl();
  forgetVisible();
}

/** The batch before is no longer good. */
export function startBatch(): void {
  freeRetired();
  clearLanes();
}
