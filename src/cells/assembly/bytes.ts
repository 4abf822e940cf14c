// These read and write past their ends, into the slack that memory.ts leaves.

@inline
export function byteAt(address: u32): u32 {
  return load<u8>(address);
}

@inline
export function uint16At(address: u32): u32 {
  return (byteAt(address) << 8) | byteAt(address + 1);
}

@inline
export function uint32At(address: u32): u32 {
  return bswap<u32>(load<u32>(address));
}

/** WebAssembly has no instruction for it, but a shuffle is one. */
@inline
export function swap64(word: u64): u64 {
  const both = i64x2.splat(word);
  return i64x2.extract_lane(i8x16.shuffle(both, both, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8), 0);
}

const MASKS = u32(
  memory.data<u64>([0, 0xff, 0xffff, 0xffffff, 0xffffffff, 0xffffffffff, 0xffffffffffff, 0xffffffffffffff, u64.MAX_VALUE]),
);

/** A mask of a word's first bytes in memory, of which there are at most 8. */
@inline
export function firstBytes(count: u32): u64 {
  return load<u64>(8 * count, MASKS);
}

/** The first bytes of `before`, and then the rest of a word, which is stored at `at` without them. */
@inline
export function completed(before: u64, shared: u32, at: u32): u64 {
  const word = load<u64>(at - shared);
  return word ^ ((word ^ before) & firstBytes(shared));
}

/** Writes up to 32 bytes too many. The source may end where the target begins. */
@inline
export function copy(to: u32, from: u32, length: u32): void {
  const second = v128.load(from, 16);
  v128.store(to, v128.load(from));
  v128.store(to, second, 16);
  if (length > 32) for (let i: u32 = 32; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** As HBase orders keys: by unsigned bytes, a prefix first. */
@inline
export function compareBytes(a: u32, aLength: u32, b: u32, bLength: u32): i32 {
  const shared = min(aLength, bLength);
  let at: u32 = 0;
  do {
    const different = i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at))) ^ 0xffff;
    if (different !== 0) {
      at += ctz(different);
      break;
    }
    at += 16;
  } while (at < shared);
  return at < shared ? byteAt(a + at) - byteAt(b + at) : aLength - bLength;
}
