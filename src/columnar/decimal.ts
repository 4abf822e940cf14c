/** The number `unscaled` × 10^-`scale`. The scale may be negative. */
export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

/** Exponents are bounded so that text cannot ask for a number of a billion digits. */
const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?$/;

export function parseDecimal(text: string): Decimal | undefined {
  const match = DECIMAL_TEXT.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Plain text with no exponent, and `scale` digits of fraction. */
export function formatDecimal({ unscaled, scale }: Decimal): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The same number at another scale, or undefined if digits would be lost. */
export function rescale({ unscaled, scale }: Decimal, target: number): Decimal | undefined {
  if (target >= scale) return { unscaled: unscaled * 10n ** BigInt(target - scale), scale: target };
  const divisor = 10n ** BigInt(scale - target);
  return unscaled % divisor === 0n ? { unscaled: unscaled / divisor, scale: target } : undefined;
}

export function stripTrailingZeros({ unscaled, scale }: Decimal): Decimal {
  if (unscaled === 0n) return { unscaled, scale: 0 };
  const digits = String(unscaled);
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return { unscaled: BigInt(digits.slice(0, end)), scale: scale - (digits.length - end) };
}

export function digitCount({ unscaled }: Decimal): number {
  return String(unscaled < 0n ? -unscaled : unscaled).length;
}
