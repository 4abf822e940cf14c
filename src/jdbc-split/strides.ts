// Where Spark's JDBC source cuts a range. Spark reckons in decimals of 34 digits, whose rounding can move a cut by one.

/** Numbers here are whole multiples of 10^-80. */
const ONE = 10n ** 80n;
const DIGITS = 34;

/**
 * The values at which one partition ends and the next begins. There are fewer than `partitions - 1` if the range has
 * fewer values than that.
 */
export function strideCuts(lower: bigint, upper: bigint, partitions: number): bigint[] {
  const count = upper - lower < partitions ? upper - lower : BigInt(partitions);
  if (count <= 1n) return [];
  const share = (bound: bigint): bigint => roundTo(significant((bound * ONE) / count), ONE / 10n ** 18n);
  const exact = significant(share(upper) - share(lower));
  const stride = exact < ONE ? 1n : exact / ONE;
  // Whole strides fall short of the range. The first and the last partition share what is left over.
  const leftOver = significant(significant((exact - stride * ONE) * count) / stride);
  const shift = significant(significant(leftOver / 2n) * stride);
  const first = lower + (shift + ONE / 2n) / ONE;
  return Array.from({ length: Number(count) - 1 }, (_, i) => first + BigInt(i + 1) * stride);
}

function significant(value: bigint): bigint {
  const excess = String(value < 0n ? -value : value).length - DIGITS;
  return excess > 0 ? roundTo(value, 10n ** BigInt(excess)) : value;
}

/** Halves go to the even multiple. */
function roundTo(value: bigint, unit: bigint): bigint {
  if (value < 0n) return -roundTo(-value, unit);
  const [quotient, twiceRest] = [value / unit, 2n * (value % unit)];
  return (twiceRest > unit || (twiceRest === unit && quotient % 2n === 1n) ? quotient + 1n : quotient) * unit;
}
