import { type Decimal, formatDecimal } from "../../columnar/decimal.js";
import {
  decimalOf,
  divideRounding,
  fitDecimal,
  powerOfTen,
  type Rounding,
  roundDecimal,
} from "../../columnar/numbers.js";
import { BIGINT, type DataType, DOUBLE, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { byZero } from "../by-zero.js";
import { castValue, fitInteger, INTEGER_BITS } from "../cast-value.js";
import type { Scalar } from "./scalar.js";

/** A decimal as a value of an integral or decimal type, or undefined if it does not fit. */
function fit(decimal: Decimal, type: DataType): Value | undefined {
  return type.kind === "decimal"
    ? fitDecimal(decimal, type)
    : fitInteger(roundDecimal(decimal, 0, "down").unscaled, type);
}

function overflow(what: string, type: DataType): never {
  const code = type.kind === "decimal" ? "NUMERIC_VALUE_OUT_OF_RANGE" : "ARITHMETIC_OVERFLOW";
  throw new ValueError(`[${code}] The result of ${what} does not fit ${typeName(type)}.`);
}

/** `operate` takes both numbers at one scale, and the scale of the result's type. */
function decimalOperator(
  divides: boolean,
  operate: (a: bigint, b: bigint, scale: number, wanted: number) => Decimal,
): Scalar {
  return ({ name, type }) =>
    (left: string, right: string | bigint) => {
      const [a, b] = [decimalOf(left), decimalOf(right)];
      const orNull = name.startsWith("try_");
      if (divides && b.unscaled === 0n) {
        if (orNull) return null;
        const [condition, message] = byZero(name);
        throw new ValueError(`[${condition}] ${message}`);
      }
      const scale = Math.max(a.scale, b.scale);
      const [x, y] = [a, b].map((operand) => roundDecimal(operand, scale, "down").unscaled);
      const result = fit(operate(x, y, scale, type.kind === "decimal" ? type.scale : 0), type);
      return result ?? (orNull ? null : overflow(`${left} ${name} ${right}`, type));
    };
}

/** Past this many places, rounding any number changes nothing, or gives zero. */
const FARTHEST_PLACE = 400;

function rounding(mode: Rounding): Scalar {
  return ({ name, type }) =>
    (value: number | bigint | string, digits?: number) => {
      if (digits === undefined) {
        const whole = name === "ceil" ? Math.ceil(value as number) : Math.floor(value as number);
        return castValue(Number.isNaN(whole) ? 0 : whole, DOUBLE, BIGINT) ?? overflow(`${name}(${value})`, BIGINT);
      }
      if (typeof value === "number" && !Number.isFinite(value)) return value;
      const rounded = roundDecimal(decimalOf(value), Math.max(-FARTHEST_PLACE, Math.min(digits, FARTHEST_PLACE)), mode);
      if (type.kind === "double" || type.kind === "float") return Number(`${rounded.unscaled}e${-rounded.scale}`);
      return fit(rounded, type) ?? overflow(`${name}(${value}, ${digits})`, type);
    };
}

export const shift: Scalar = ({ name, type }) => {
  const bits = INTEGER_BITS[type.kind];
  return (value: number | bigint, places: number) => {
    const by = BigInt(places & (bits - 1));
    const operand = name === "shiftrightunsigned" ? BigInt.asUintN(bits, BigInt(value)) : BigInt(value);
    return fitInteger(BigInt.asIntN(bits, name === "shiftleft" ? operand << by : operand >> by), type) as Value;
  };
};

/** Reads the digits that it can as an unsigned 64-bit number. A negative base gives signed digits. */
export function convertBase(text: string, from: number, to: number): string | null {
  const digits = text.replace(/^ +| +$/g, "");
  if (from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36 || digits === "") return null;
  let negative = digits[0] === "-";
  let value = 0n;
  for (const character of digits.slice(negative ? 1 : 0)) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
    if (value >= 2n ** 64n) overflow(`conv('${text.slice(0, 80)}')`, BIGINT);
  }
  const topBit = value >= 2n ** 63n;
  if (negative && to > 0) value = topBit ? 2n ** 64n - 1n : BigInt.asUintN(64, -value);
  if (to < 0 && topBit) [value, negative] = [BigInt.asUintN(64, -value), true];
  return (negative && to < 0 ? "-" : "") + value.toString(Math.abs(to)).toUpperCase();
}

export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** A population's central moment, in standard deviations. */
function standardMoment(values: readonly number[], order: number): number | null {
  const average = (of: (value: number) => number): number =>
    values.reduce((sum, value) => sum + of(value), 0) / values.length;
  const mean = values[0] + average((value) => value - values[0]);
  const variance = average((value) => (value - mean) ** 2);
  return variance === 0 ? null : average((value) => (value - mean) ** order) / variance ** (order / 2);
}

export const skewness = (values: number[]) => standardMoment(values, 3);

export const kurtosis = (values: number[]) => {
  const moment = standardMoment(values, 4);
  return moment === null ? null : moment - 3;
};

export const addDecimals: Scalar = decimalOperator(false, (a, b, scale) => ({ unscaled: a + b, scale }));

export const subtractDecimals: Scalar = decimalOperator(false, (a, b, scale) => ({ unscaled: a - b, scale }));

export const multiplyDecimals: Scalar = decimalOperator(false, (a, b, scale) => ({
  unscaled: a * b,
  scale: 2 * scale,
}));

export const divideDecimals: Scalar = decimalOperator(true, (a, b, _, scale) => ({
  unscaled: divideRounding(a * powerOfTen(scale), b, "halfUp"),
  scale,
}));

export const decimalRemainder: Scalar = decimalOperator(true, (a, b, scale) => ({ unscaled: a % b, scale }));

export const exactAdd = (left: string, right: string) => {
  const terms = [decimalOf(left), decimalOf(right)];
  const scale = Math.max(...terms.map((term) => term.scale));
  const [a, b] = terms.map((term) => roundDecimal(term, scale, "down").unscaled);
  return formatDecimal({ unscaled: a + b, scale });
};

export const decimalPmod: Scalar = decimalOperator(true, (a, b, scale) => ({
  unscaled: a % b < 0n ? ((a % b) + b) % b : a % b,
  scale,
}));

export const decimalDiv: Scalar = decimalOperator(true, (a, b) => ({ unscaled: a / b, scale: 0 }));

export const round: Scalar = rounding("halfUp");

export const bround: Scalar = rounding("halfEven");

export const ceil: Scalar = rounding("ceiling");

export const floor: Scalar = rounding("floor");
