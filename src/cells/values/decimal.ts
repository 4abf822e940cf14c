// A DECIMAL is a byte of sign and exponent, then digits in base 100, the first of which has the weight 100^exponent.
// It is decoded to ASCII digits, which needs no bigint.
import { CorruptDataError } from "../../common/errors.js";
import type { Decoder, StoredForm } from "./stored-form.js";

export const ZERO = 0x80;
export const POSITIVE_BIAS = 193;
export const NEGATIVE_BIAS = 62;
/** A negative number's digits are taken from this. */
export const COMPLEMENT = 101;
/** Ends a negative number, unless it has `MAX_PAIRS` digits. */
export const TERMINATOR = 102;
export const MAX_PAIRS = 20;

export const MINUS = 0x2d;
export const POINT = 0x2e;
export const DIGIT_0 = 0x30;

const digits = new Uint8Array(2 * MAX_PAIRS);

/** Phoenix holds a column's values to its declared scale, but not an array's elements: those keep what they have. */
export function decimalDecoder({ precision, scale = 0, array }: StoredForm): Decoder {
  const bounded = precision !== undefined && array === undefined;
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
    if (bounded && (count - point > scale || point - first > precision - scale)) {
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
