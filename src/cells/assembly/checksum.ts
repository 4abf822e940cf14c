// WebAssembly has no CRC instruction, and tables alone would take half of a scan's time. So CRC32C first shortens its
// input, by adding multiples of its polynomial, which change no remainder.
import { Checksum } from "../kernel/codes";
import { byteAt } from "./bytes";
import { allocate, free } from "./memory";

/** Eight tables of 256 words, to take eight bytes at a step. */
const TABLES_SIZE = 8192;
const crc32Tables = u32(memory.data(TABLES_SIZE, 4));
const crc32cTables = u32(memory.data(TABLES_SIZE, 4));

/**
 * x^209 + x^144 + x^54 + x^39 + x^14 + 1 is a multiple of CRC32C's polynomial, and so is its 32nd power. By that, a
 * byte can be taken out of a message by adding it to the five that lie these distances after it.
 */
const FAR: u32 = 4 * 209;
const NEAR_1: u32 = FAR - 4 * 14;
const NEAR_2: u32 = FAR - 4 * 39;
const NEAR_3: u32 = FAR - 4 * 54;
const NEAR_4: u32 = FAR - 4 * 144;
const SHORTEST_FOLDED: u32 = 2048;

export function checksum(type: Checksum, start: u32, length: u32): u32 {
  if (type === Checksum.Crc32) return ~byTables(filled(crc32Tables, 0xedb88320), ~0, start, start + length);
  const tables = filled(crc32cTables, 0x82f63b78);
  return ~(length < SHORTEST_FOLDED ? byTables(tables, ~0, start, start + length) : byFolding(tables, start, length));
}

function byFolding(tables: u32, start: u32, length: u32): u32 {
  // Zeros for what lies before the message; then each byte of its head, as it was when it was taken out.
  const scratch = allocate(FAR + 12 + length + 16);
  const taken = scratch + FAR + 12;
  memory.fill(scratch, 0, FAR + 12);
  const head = (length - FAR) & ~15;
  // A CRC starts from all ones.
  v128.store(taken, v128.xor(v128.load(start), i32x4(-1, 0, 0, 0)));
  let at: u32 = 16;
  for (; at < head; at += 16) v128.store(taken + at, folded(start + at, taken + at - FAR));
  // The bytes of the tail stay, and so add nothing to those after them. They are gathered where the head began.
  memory.fill(taken + head, 0, length - head + 16);
  for (; at < length; at += 16) v128.store(scratch + at - head, folded(start + at, taken + at - FAR));
  const crc = byTables(tables, 0, scratch, scratch + length - head);
  free(scratch);
  return crc;
}

@inline
function folded(from: u32, far: u32): v128 {
  const first = v128.xor(v128.xor(v128.load(from), v128.load(far)), v128.load(far, FAR - NEAR_1));
  const second = v128.xor(v128.load(far, FAR - NEAR_2), v128.load(far, FAR - NEAR_3));
  return v128.xor(v128.xor(first, second), v128.load(far, FAR - NEAR_4));
}

function byTables(tables: u32, crc: u32, at: u32, end: u32): u32 {
  for (; at + 8 <= end; at += 8) crc = lookUp(tables, load<u32>(at, 4)) ^ lookUp(tables + 4096, load<u32>(at) ^ crc);
  for (; at < end; at++) crc = load<u32>(tables + 4 * ((crc ^ byteAt(at)) & 255)) ^ (crc >> 8);
  return crc;
}

@inline
function lookUp(tables: u32, word: u32): u32 {
  const low = load<u32>(tables + 4 * (word & 255), 3072) ^ load<u32>(tables + 4 * ((word >> 8) & 255), 2048);
  return low ^ (load<u32>(tables + 4 * ((word >> 16) & 255), 1024) ^ load<u32>(tables + 4 * (word >> 24)));
}

function filled(tables: u32, polynomial: u32): u32 {
  if (load<u32>(tables, 4) !== 0) return tables;
  for (let byte: u32 = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? polynomial : 0);
    store<u32>(tables + 4 * byte, crc);
  }
  for (let at = tables + 1024; at < tables + TABLES_SIZE; at += 4) {
    const before = load<u32>(at - 1024);
    store<u32>(at, (before >> 8) ^ load<u32>(tables + 4 * (before & 255)));
  }
  return tables;
}
