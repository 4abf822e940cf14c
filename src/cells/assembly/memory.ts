// Chunks in size classes, each with a list of those that are free. Addresses and sizes are below 2^31, so a sum of
// two never wraps.
import { Fault } from "../kernel/codes";
import { fail } from "./host";

/**
 * Every allocation is followed by this many bytes that may be read and overwritten. `copy` runs at most 32 past its
 * end, and a decoder reads less than 48 before it checks its position. A guard word follows, and is checked.
 */
const SLACK: u32 = 64;
const GUARD: u32 = 0x5ca1ab1e;
const LARGEST: u32 = 1 << 30;
const CLASSES = 128;

/** Precedes an allocation. */
@unmanaged
class Chunk {
  /** The next allocation in whichever list has this one. */
  next: u32;
  size: u32;
  sizeClass: u32;
  span: u32;
}

const HEADER: u32 = 16;
const freeLists = u32(memory.data(4 * CLASSES, 4));
const bottom = (u32(__heap_base) + 15) & ~15;
let top = bottom;
let retired: u32 = 0;
/** Of the allocations that wait for the batch to end. */
export let retiredBytes: u32 = 0;

@inline
function chunkOf(address: u32): Chunk {
  return changetype<Chunk>(address - HEADER);
}

@inline
export function sizeOf(address: u32): u32 {
  return chunkOf(address).size;
}

/** Aligned to 16, and not cleared. */
export function allocate(size: u32): u32 {
  if (size > LARGEST) fail(Fault.OutOfMemory);
  // Four classes to each doubling.
  const last = HEADER + size + SLACK + 3;
  const shift = 29 - clz(last);
  const sizeClass = 4 * shift + ((last >> shift) & 3);
  let address = load<u32>(freeLists + 4 * sizeClass);
  if (address !== 0) store<u32>(freeLists + 4 * sizeClass, chunkOf(address).next);
  else address = extend(((last >> shift) + 1) << shift);
  const chunk = chunkOf(address);
  chunk.size = size;
  chunk.sizeClass = sizeClass;
  store<u32>(address + size, GUARD, SLACK);
  return address;
}

function extend(span: u32): u32 {
  const missing = i32((top + span + 0xffff) >> 16) - memory.size();
  // To grow is costly for the host, so it is done in steps of 4 MB.
  if (missing > 0 && memory.grow(max(missing, 64)) < 0) fail(Fault.OutOfMemory);
  const address = top + HEADER;
  top += span;
  chunkOf(address).span = span;
  return address;
}

export function allocateCleared(size: u32): u32 {
  const address = allocate(size);
  memory.fill(address, 0, size);
  return address;
}

export function allocateForBatch(size: u32): u32 {
  const address = allocate(size);
  retire(address);
  return address;
}

/** The allocation itself if it has `size` bytes, or else a larger copy. */
@inline
export function withRoom(address: u32, size: u32): u32 {
  return size <= sizeOf(address) ? address : enlarge(address, size);
}

function enlarge(address: u32, size: u32): u32 {
  const larger = allocate(max(size, min(2 * sizeOf(address), LARGEST)));
  memory.copy(larger, address, sizeOf(address));
  free(address);
  return larger;
}

function checkGuard(address: u32): void {
  if (load<u32>(address + sizeOf(address), SLACK) !== GUARD) fail(Fault.Overrun);
}

export function free(address: u32): void {
  checkGuard(address);
  const list = freeLists + 4 * chunkOf(address).sizeClass;
  store<u32>(list, linked(address, load<u32>(list)));
}

/** The list with `address` before it. An empty list is 0. */
export function linked(address: u32, list: u32): u32 {
  chunkOf(address).next = list;
  return address;
}

/** Frees it when the batch ends, since the batch's lanes may point into it. */
function retire(address: u32): void {
  retired = linked(address, retired);
  retiredBytes += sizeOf(address);
}

export function retireList(list: u32): void {
  while (list !== 0) {
    const next = chunkOf(list).next;
    retire(list);
    list = next;
  }
}

export function freeRetired(): void {
  while (retired !== 0) {
    const next = chunkOf(retired).next;
    free(retired);
    retired = next;
  }
  retiredBytes = 0;
}

export function freeAll(): void {
  for (let address = bottom + HEADER; address < top; address += chunkOf(address).span) checkGuard(address);
  memory.fill(freeLists, 0, 4 * CLASSES);
  top = bottom;
  retired = retiredBytes = 0;
}
