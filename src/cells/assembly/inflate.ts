// Snappy and LZ4, in Hadoop's framing. A library would give each block a new buffer, and collecting those costs more
// than the decompression. At damage these return 0, and storage/compression.ts takes the block.
import { Codec } from "../kernel/codes";
import { byteAt, copy, firstBytes, uint32At } from "./bytes";
import { allocate, free } from "./memory";

/** Returns a new allocation of `size` bytes. */
export function inflate(codec: Codec, at: u32, end: u32, size: u32): u32 {
  const content = allocate(size);
  if (inflateFrames(codec, at, end, content, content + size)) return content;
  free(content);
  return 0;
}

/** A plain length, then chunks, each after its stored length, until they make that much; and again. */
function inflateFrames(codec: Codec, at: u32, end: u32, to: u32, limit: u32): bool {
  while (to < limit) {
    if (at + 4 > end || uint32At(at) > limit - to) return false;
    const frameEnd = to + uint32At(at);
    at += 4;
    while (to < frameEnd) {
      if (at + 4 > end || uint32At(at) > end - at - 4) return false;
      const chunkEnd = at + 4 + uint32At(at);
      const reached = codec === Codec.SNAPPY ? snappy(at + 4, chunkEnd, to, frameEnd) : lz4(at + 4, chunkEnd, to, frameEnd);
      if (reached <= to) return false;
      to = reached;
      at = chunkEnd;
    }
  }
  return true;
}

/** These two return where their output ends. */
function snappy(at: u32, end: u32, start: u32, limit: u32): u32 {
  let size: u32 = 0;
  for (let shift: u32 = 0; ; shift += 7) {
    if (shift > 21) return 0;
    size |= (byteAt(at) & 0x7f) << shift;
    if (byteAt(at++) < 0x80) break;
  }
  if (size > limit - start) return 0;
  limit = start + size;
  let to = start;
  while (at < end) {
    const tag = byteAt(at++);
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      // A literal. From 61 on, its length tells how many bytes hold the real one.
      if (length > 60) {
        const count = length - 60;
        length = (load<u32>(at) & u32(firstBytes(count))) + 1;
        at += count;
      }
      if (length - 1 >= limit - to) return 0;
      if (at + length > end) return 0;
      copy(to, at, length);
      at += length;
    } else {
      let distance = load<u32>(at);
      if ((tag & 3) === 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | (distance & 0xff);
      } else if ((tag & 3) === 2) distance &= 0xffff;
      at += (1 << (tag & 3)) >> 1;
      if (distance - 1 >= to - start) return 0;
      if (length > limit - to) return 0;
      repeat(to, distance, length);
    }
    to += length;
  }
  return at === end && to === limit ? to : 0;
}

function lz4(at: u32, end: u32, start: u32, limit: u32): u32 {
  let to = start;
  while (at < end) {
    // The lengths of a literal and of a match. Each goes on in further bytes if it is 15.
    const token = byteAt(at++);
    let length = token >> 4;
    for (let more = length === 15; more; more = byteAt(at++) === 0xff) {
      length += byteAt(at);
      if (at >= end || length > limit - to) return 0;
    }
    if (length > limit - to || at + length > end) return 0;
    copy(to, at, length);
    to += length;
    at += length;
    if (at === end) return to;

    const distance = u32(load<u16>(at));
    at += 2;
    length = (token & 15) + 4;
    for (let more = length === 19; more; more = byteAt(at++) === 0xff) {
      length += byteAt(at);
      if (at >= end || length > limit - to) return 0;
    }
    if (distance - 1 >= to - start || length > limit - to) return 0;
    repeat(to, distance, length);
    to += length;
  }
  return 0;
}

/** Copies what lies `distance` back, which may reach into the copy itself. Writes up to 15 bytes too many. */
@inline
function repeat(to: u32, distance: u32, length: u32): void {
  let at = to;
  if (distance >= min(length, 16)) {
    do v128.store(at, v128.load(at - distance));
    while ((at += 16) < to + length);
  } else {
    do store<u8>(at, byteAt(at - distance));
    while (++at < to + length);
  }
}
