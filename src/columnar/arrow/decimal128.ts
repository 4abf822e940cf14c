// A decimal's text to and from Arrow's 128 bits: four little-endian words.

import { asBuffer } from "../../common/bytes.js";
import { digitCount, formatDecimal, parseDecimal, rescale } from "../decimal.js";
import type { DecimalType } from "../types.js";

const WORD = 2 ** 32;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** Whole numbers of this many digits are exact in a double. */
const SAFE_DIGITS = 15;
const POWERS = Array.from({ length: SAFE_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

/** False if the type cannot hold the number. */
export function writeDecimal128(
  text: Uint8Array,
  start: number,
  end: number,
  { precision, scale }: DecimalType,
  words: Int32Array,
  row: number,
): boolean {
  const negative = text[start] === MINUS;
  let magnitude = 0;
  let fraction = 0;
  for (let i = negative ? start + 1 : start; i < end; i++) {
    if (text[i] === POINT) fraction = end - i - 1;
    else magnitude = magnitude * 10 + (text[i] - ZERO);
  }
  const padding = scale - fraction;
  if (
    padding >= 0 &&
    padding <= SAFE_DIGITS &&
    magnitude * POWERS[padding] < POWERS[Math.min(precision, SAFE_DIGITS)]
  ) {
    const unscaled = (negative ? -magnitude : magnitude) * POWERS[padding];
    words[4 * row] = unscaled;
    words[4 * row + 1] = Math.floor(unscaled / WORD);
    words[4 * row + 2] = words[4 * row + 3] = unscaled < 0 ? -1 : 0;
    return true;
  }
  const given = parseDecimal(asBuffer(text).toString("latin1", start, end));
  const decimal = given && rescale(given, scale);
  if (decimal === undefined || digitCount(decimal) > precision) return false;
  for (let i = 0; i < 4; i++) words[4 * row + i] = Number(BigInt.asIntN(32, decimal.unscaled >> BigInt(32 * i)));
  return true;
}

export function readDecimal128(longs: BigUint64Array, row: number, scale: number): string {
  return formatDecimal({ unscaled: BigInt.asIntN(128, (longs[2 * row + 1] << 64n) | longs[2 * row]), scale });
}
