// The arithmetic of Java's BigDecimal, to Phoenix's 38 digits.
import { type Decimal, digitCount, rescale, stripTrailingZeros } from "../../columnar/decimal.js";
import { MAX_PRECISION } from "./typing.js";

export const wholeDecimal = (value: bigint | number): Decimal => ({ unscaled: BigInt(value), scale: 0 });

/** `down` is towards zero, and a half rounds away from it. */
export function toScale(value: Decimal, scale: number, rounding: "down" | "half"): Decimal {
  if (scale >= value.scale) return rescale(value, scale) as Decimal;
  const divisor = 10n ** BigInt(value.scale - scale);
  const half = rounding === "half" ? divisor / 2n : 0n;
  return { unscaled: (value.unscaled + (value.unscaled < 0n ? -half : half)) / divisor, scale };
}

/** As Phoenix keeps every DECIMAL. */
export function normalized(value: Decimal): Decimal {
  const excess = digitCount(value) - MAX_PRECISION;
  return stripTrailingZeros(excess > 0 ? toScale(value, value.scale - excess, "half") : value);
}

/** The divisor must not be zero. */
export function calculate(op: string, a: Decimal, b: Decimal): Decimal {
  if (op === "*") return { unscaled: a.unscaled * b.unscaled, scale: a.scale + b.scale };
  if (op === "/") {
    const more = MAX_PRECISION + 1 + digitCount(b);
    return normalized({ unscaled: (a.unscaled * 10n ** BigInt(more)) / b.unscaled, scale: a.scale - b.scale + more });
  }
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [a, b].map((term) => toScale(term, scale, "down").unscaled);
  return { unscaled: op === "+" ? x + y : x - y, scale };
}
