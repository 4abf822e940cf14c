// A comparison of a widened column with a constant, turned into one in the column's own type.

import { startOfDay } from "../../columnar/calendar.js";
import { tryCoerceValue } from "../../columnar/coerce.js";
import { type Decimal, formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import { type DataType, isIntegral } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { asDecimal, isExact } from "../../functions/coercion.js";

/** Where a constant lies among the values that a column can hold. */
export type Bracket =
  { readonly kind: "equal" | "justAbove"; readonly value: Value } | { readonly kind: "aboveAll" | "belowAll" };

/** Whether a cast keeps every value, so that a comparison may look through it. `bracket` checks the rest. */
export function isWidening(from: DataType, to: DataType): boolean {
  if (from.kind === "date")
    return to.kind === "timestamp" || (to.kind === "date" && (!from.timeOfDay || !!to.timeOfDay));
  if (from.kind === "timestamp") return to.kind === "timestamp" && !to.millis;
  if (to.kind === "double")
    return from.kind === "float" || isIntegral(from) || (from.kind === "decimal" && from.precision <= 15);
  if (!isExact(from) || !isExact(to) || (from.kind === "decimal" && (from.floating || isIntegral(to)))) return false;
  const [narrow, wide] = [asDecimal(from), asDecimal(to)];
  return wide.scale >= narrow.scale && wide.precision - wide.scale >= narrow.precision - narrow.scale;
}

/** Undefined where the comparison has no exact form in the column's type. */
export function bracket(value: Value, column: DataType): Bracket | undefined {
  if (value instanceof Date) {
    const time = value.getTime();
    if (column.kind === "timestamp" && !column.millis)
      return { kind: "equal", value: tryCoerceValue(value, column) as Value };
    const floor = column.kind === "date" && !column.timeOfDay ? startOfDay(time) : time;
    return { kind: floor === time && nanosOfMilli(value) === 0 ? "equal" : "justAbove", value: new Date(floor) };
  }
  if (column.kind === "float") return bracketFloat(value as number);
  if (!isExact(column)) return { kind: "equal", value };
  if (typeof value === "number") {
    if (!Number.isFinite(value)) return { kind: value < 0 ? "belowAll" : "aboveAll" };
    // Past 2^53, several bigints become one double.
    if (column.kind === "bigint" && Math.abs(value) >= 2 ** 53) return undefined;
  }
  if (column.kind === "decimal" && column.floating) {
    const own = tryCoerceValue(value, column);
    return own === undefined ? undefined : { kind: "equal", value: own };
  }
  const whole = isIntegral(column) ? tryCoerceValue(value, column) : undefined;
  if (whole !== undefined) return { kind: "equal", value: whole };
  // A double's shortest digits order as it does against every decimal of up to 15 digits.
  const { unscaled, scale } = parseDecimal(String(value)) as Decimal;
  const target = asDecimal(column).scale;
  const scaled = unscaled * 10n ** BigInt(Math.max(target - scale, 0));
  const divisor = 10n ** BigInt(Math.max(scale - target, 0));
  const floor = scaled / divisor - (scaled % divisor < 0n ? 1n : 0n);
  const own = tryCoerceValue(isIntegral(column) ? floor : formatDecimal({ unscaled: floor, scale: target }), column);
  if (own === undefined) return { kind: floor < 0n ? "belowAll" : "aboveAll" };
  return { kind: scaled % divisor === 0n ? "equal" : "justAbove", value: own };
}

function bracketFloat(value: number): Bracket {
  const nearest = new Float32Array([value]);
  if (nearest[0] === value || Number.isNaN(value)) return { kind: "equal", value };
  if (nearest[0] > value) new Int32Array(nearest.buffer)[0] += value > 0 ? -1 : 1;
  return { kind: "justAbove", value: nearest[0] };
}
