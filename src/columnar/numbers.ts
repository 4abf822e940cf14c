// Numbers as the JVM rounds and prints them.
import { type Decimal, digitCount, formatDecimal, parseDecimal } from "./decimal.js";
import type { DecimalType } from "./types.js";

export type Rounding = "halfUp" | "halfEven" | "down" | "floor" | "ceiling";

const POWERS_OF_TEN = Array.from({ length: 80 }, (_, exponent) => 10n ** BigInt(exponent));

export const powerOfTen = (exponent: number): bigint => POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);

export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n || rounding === "down") return quotient;
  const sign = dividend < 0n !== divisor < 0n ? -1n : 1n;
  if (rounding === "floor") return sign < 0n ? quotient - 1n : quotient;
  if (rounding === "ceiling") return sign > 0n ? quotient + 1n : quotient;
  const excess = 2n * (remainder < 0n ? -remainder : remainder) - (divisor < 0n ? -divisor : divisor);
  const away = excess > 0n || (excess === 0n && (rounding === "halfUp" || quotient % 2n !== 0n));
  return away ? quotient + sign : quotient;
}

export function roundDecimal({ unscaled, scale }: Decimal, target: number, rounding: Rounding): Decimal {
  if (target >= scale) return { unscaled: unscaled * powerOfTen(target - scale), scale: target };
  return { unscaled: divideRounding(unscaled, powerOfTen(scale - target), rounding), scale: target };
}

/** The text of a number rounded to a type's scale, or undefined if it has too many digits. */
export function fitDecimal(decimal: Decimal, type: DecimalType): string | undefined {
  const rounded = roundDecimal(decimal, type.scale, "halfUp");
  return digitCount(rounded) > type.precision ? undefined : formatDecimal(rounded);
}

/** A finite number, or a decimal's text, by the digits with which it prints. */
export function decimalOf(value: number | bigint | string): Decimal {
  return parseDecimal(String(value)) as Decimal;
}

/** The double with the fewest digits that names the same float. */
export function shortestFloat(value: number): number {
  for (let digits = 2; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

/** Java's `Double.toString`: `1.0`, `0.001`, `1.0E7`. */
export function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits, exponent] = value.toExponential(size === Number.MIN_VALUE ? 1 : undefined).split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}E${Number(exponent)}`;
}
