// A DECIMAL is a byte of sign and exponent, then digits in base 100, the first of which has the weight 100^exponent.
// Both directions work on ASCII digits, so neither needs a bigint.
import { CorruptDataError } from "../../common/errors.js";
import type { PhoenixType } from "../table.js";
import { type Decoder, type Encoder, Misfit } from "./codec.js";

const ZERO = 0x80;
const POSITIVE_BIAS = 193;
const NEGATIVE_BIAS = 62;
/** A negative number's digits are taken from this. */
const COMPLEMENT = 101;
/** Ends a negative number, unless it has `MAX_PAIRS` digits. */
const TERMINATOR = 102;
const MAX_PAIRS = 20;
const MAX_PRECISION = 38;
/** Beyond these, Phoenix misreads the first byte or takes it for a separator. */
const MIN_EXPONENT = -63;
const MAX_EXPONENT = 61;

const MINUS = 0x2d;
const POINT = 0x2e;
const DIGIT_0 = 0x30;

const digits = new Uint8Array(2 * MAX_PAIRS);

/** Phoenix holds a column's values to its declared scale, but not an array's elements: those keep what they have. */
export function decimalDecoder({ maxLength, scale = 0 }: PhoenixType, inArray: boolean): Decoder {
  const bounded = maxLength !== undefined && !inArray;
  return (bytes, start, end, out) => {
    if (start === end) {
      out.appendNull();
      return;
    }
    const head = bytes[start];
    const negative = head < ZERO;
    const isZero = head === ZERO && end - start === 1;
    const count = isZero ? 0 : readDigits(bytes, start + 1, end, negative);
    // The digits before the point, counting a leading zero; negative for a small fraction.
    const point = isZero ? 0 : 2 * (negative ? NEGATIVE_BIAS - head : head - POSITIVE_BIAS) + 2;
    const first = count > 0 && digits[0] === 0 ? 1 : 0;
    if (bounded && (count - point > scale || point - first > maxLength - scale)) {
      throw new CorruptDataError("it has more digits than its type allows");
    }
    const fraction = Math.max(scale, count - point);
    const text = out.data.reserve(Math.max(point, 0) + fraction + 3);
    let at = out.data.length;
    if (negative) text[at++] = MINUS;
    if (point <= first) text[at++] = DIGIT_0;
    for (let i = Math.min(first, point); i < point + fraction; i++) {
      if (i === point) text[at++] = POINT;
      text[at++] = i >= 0 && i < count ? DIGIT_0 + digits[i] : DIGIT_0;
    }
    out.data.length = at;
    out.endBytes();
  };
}

/** Fills `digits`, and returns their count without trailing zeros. */
function readDigits(bytes: Uint8Array, start: number, end: number, negative: boolean): number {
  const stop = negative && bytes[end - 1] === TERMINATOR ? end - 1 : end;
  if (stop <= start || stop - start > MAX_PAIRS) throw new CorruptDataError("it is not a decimal number");
  let count = 0;
  for (let i = start; i < stop; i++) {
    const pair = negative ? COMPLEMENT - bytes[i] : bytes[i] - 1;
    if (pair < (i === start ? 1 : 0) || pair > 99) throw new CorruptDataError("it is not a decimal number");
    digits[count++] = pair / 10;
    digits[count++] = pair % 10;
  }
  while (digits[count - 1] === 0) count--;
  return count;
}

export function decimalEncoder({ maxLength, scale = 0 }: PhoenixType): Encoder {
  return ({ values: text, offsets }, row, out) => {
    const end = offsets[row + 1];
    const negative = text[offsets[row]] === MINUS;
    let first = offsets[row] + (negative ? 1 : 0);
    let point = first;
    while (point < end && text[point] !== POINT) point++;
    while (first < end && text[first] <= DIGIT_0) first++;
    if (first === end) {
      out.byte(ZERO);
      return;
    }
    let last = end - 1;
    while (text[last] <= DIGIT_0) last--;
    // The powers of ten of the first and last digits that are not zero.
    const high = point - first - (first < point ? 1 : 0);
    const low = point - last - (last < point ? 1 : 0);
    if (maxLength !== undefined && -low > scale) throw new Misfit(`it has ${scale} digits after the point`);
    if (maxLength !== undefined && high >= maxLength - scale) throw new Misfit(`it has ${maxLength} digits`);
    if (high - low >= MAX_PRECISION) throw new Misfit(`it has ${MAX_PRECISION} digits`);
    const exponent = high >> 1;
    if (exponent < MIN_EXPONENT || exponent > MAX_EXPONENT) throw new Misfit("its range is 1e-126 to below 1e124");

    const bytes = out.reserve(MAX_PAIRS + 2);
    let at = out.length;
    bytes[at++] = negative ? NEGATIVE_BIAS - exponent : POSITIVE_BIAS + exponent;
    let pair = 0;
    for (let power = 2 * exponent + 1; power >= (low & ~1); power--) {
      const digit = power > high || power < low ? 0 : text[point - power - (power >= 0 ? 1 : 0)] - DIGIT_0;
      if (power & 1) pair = 10 * digit;
      else bytes[at++] = negative ? COMPLEMENT - pair - digit : pair + digit + 1;
    }
    if (negative && at - out.length <= MAX_PAIRS) bytes[at++] = TERMINATOR;
    out.length = at;
  };
}
