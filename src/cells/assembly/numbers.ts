// The types of fixed width. At a value that is malformed or in any other way unusual these return false, and
// ../values/numbers.ts takes the batch's column.
import { NumberCode, Sign } from "../kernel/codes";
import { swap64 } from "./bytes";
import { laneAt, lengthOf, rowCount, startOf } from "./lanes";

const SIGN_BIT: u64 = 1 << 63;
const MAX_MILLIS: i64 = 8_640_000_000_000_000;
const NANOS_PER_MILLI: u32 = 1_000_000;

/** A null is written as 0. `nanos` is used only for a timestamp. */
export function decodeNumbers(lane: u32, code: NumberCode, sign: Sign, descending: bool, out: u32, nanos: u32): bool {
  const slices = laneAt(lane);
  const inversion: u64 = descending ? u64.MAX_VALUE : 0;
  switch (code) {
    case NumberCode.Boolean:
      return decode(slices, NumberCode.Boolean, 1, sign, inversion, out, 0);
    case NumberCode.Tinyint:
      return decode(slices, NumberCode.Tinyint, 1, sign, inversion, out, 0);
    case NumberCode.Smallint:
      return decode(slices, NumberCode.Smallint, 2, sign, inversion, out, 0);
    case NumberCode.Int:
      return decode(slices, NumberCode.Int, 4, sign, inversion, out, 0);
    case NumberCode.Bigint:
      return decode(slices, NumberCode.Bigint, 8, sign, inversion, out, 0);
    case NumberCode.Float:
      return decode(slices, NumberCode.Float, 4, sign, inversion, out, 0);
    case NumberCode.Double:
      return decode(slices, NumberCode.Double, 8, sign, inversion, out, 0);
    case NumberCode.Millis:
      return decode(slices, NumberCode.Millis, 8, sign, inversion, out, 0);
    default:
      return decode(slices, NumberCode.Timestamp, 12, sign, inversion, out, nanos);
  }
}

/** `code` and `width` are constants at each use, so that each type gets a loop of its own. */
@inline
function decode(slices: u32, code: NumberCode, width: u32, sign: Sign, inversion: u64, out: u32, nanos: u32): bool {
  const size = min(width, 8);
  const bias = sign === Sign.Biased ? SIGN_BIT : 0;
  let allBits: u64 = 0;
  let wrong = false;
  for (let row: u32 = 0, count = rowCount; row < count; row++) {
    const slice = slices + 8 * row;
    // The value is at the top of this word, whatever its width.
    let word: u64 = 0;
    let nanosOfMilli: u32 = 0;
    if (lengthOf(slice) === width) {
      word = swap64(load<u64>(startOf(slice))) ^ inversion;
      if (code === NumberCode.Boolean) word = u64((inversion ? (word >> 56) & 1 : word >> 56) !== 0) << 56;
      else if (code === NumberCode.Float || code === NumberCode.Double) word = bias ? unbiasFloat(word, width) : word;
      else word ^= bias;
      allBits |= word;
      if (code === NumberCode.Timestamp) nanosOfMilli = bswap<u32>(load<u32>(startOf(slice), 8)) ^ u32(inversion);
    } else if (lengthOf(slice) !== 0) wrong = true;

    if (code === NumberCode.Millis || code === NumberCode.Timestamp) {
      if (word + MAX_MILLIS > 2 * MAX_MILLIS || nanosOfMilli >= NANOS_PER_MILLI) wrong = true;
      store<f64>(out + 8 * row, f64(i64(word)));
      if (code === NumberCode.Timestamp) store<u32>(nanos + 4 * row, nanosOfMilli);
    } else if (size === 1) store<u8>(out + row, u32(word >> 56));
    else if (size === 2) store<u16>(out + 2 * row, u32(word >> 48));
    else if (size === 4) store<u32>(out + 4 * row, u32(word >> 32));
    else store<u64>(out + 8 * row, word);
  }
  return !wrong && (sign !== Sign.Unsigned || (allBits & SIGN_BIT) === 0);
}

/** Phoenix flips the sign bit of a positive number and all bits of a negative one, and then adds one. */
@inline
function unbiasFloat(word: u64, width: u32): u64 {
  const flipped = word - (u64(1) << u64(64 - 8 * width));
  return flipped ^ (u64(i64(~flipped) >> 63) | SIGN_BIT);
}
