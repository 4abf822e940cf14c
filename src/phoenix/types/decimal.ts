// Writes a DECIMAL, whose form is told in cells/values/decimal.ts, from its ASCII digits.
import {
  COMPLEMENT,
  DIGIT_0,
  MAX_PAIRS,
  MINUS,
  NEGATIVE_BIAS,
  POINT,
  POSITIVE_BIAS,
  TERMINATOR,
  ZERO,
} from "../../cells/values/decimal.js";
import type { PhoenixType } from "../table.js";
import { type Encoder, Misfit } from "./codec.js";

const MAX_PRECISION = 38;
/** Beyond these, Phoenix misreads the first byte or takes it for a separator. */
const MIN_EXPONENT = -63;
const MAX_EXPONENT = 61;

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
