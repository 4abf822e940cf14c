// `format_number`, and the everyday part of Java's `String.format`.
import { formatDecimal } from "../../columnar/decimal.js";
import { decimalOf, roundDecimal } from "../../columnar/numbers.js";
import { type DataType, isIntegral, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { UnsupportedError, ValueError } from "../../common/errors.js";
import { formatValue, INTEGER_BITS } from "../cast-value.js";
import { isDatetime, isFloating, isNested } from "../coercion.js";
import type { Scalar } from "./scalar.js";

const grouped = (digits: string): string => digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
const isNegative = (value: Value): boolean => Number(value) < 0 || Object.is(value, -0);
const magnitude = (value: Value): string => String(value).replace("-", "");

export function formatNumber(value: number | bigint | string, digits: number): string | null {
  if (digits < 0) return null;
  const sign = isNegative(value) ? "-" : "";
  if (typeof value === "number" && !Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : `${sign}∞`;
  const printed = decimalOf(typeof value === "number" ? Math.abs(value) : magnitude(value));
  // A double that prints as a tie is rounded by its exact value.
  const exact =
    typeof value === "number" && printed.scale === digits + 1 ? decimalOf(Math.abs(value).toFixed(100)) : printed;
  return sign + grouped(formatDecimal(roundDecimal(exact, Math.min(digits, 340), "halfEven")));
}

const SPECIFIER = /%(?:(\d+)\$)?([-+ 0,#(<]*)(\d{1,6})?(?:\.(\d{1,3}))?(.?)/gs;

function convert(
  conversion: string,
  flags: string,
  precision: number | undefined,
  value: Value,
  type: DataType,
): string {
  if (conversion === "b") return String(value !== null && value !== false);
  if (value === null || conversion === "s") return formatValue(value, type).slice(0, precision);
  if (conversion === "f" ? !isFloating(type) && type.kind !== "decimal" : !isIntegral(type)) {
    throw new ValueError(`format_string cannot print a ${typeName(type)} with %${conversion}.`);
  }
  if (conversion !== "d" && conversion !== "f") {
    return BigInt.asUintN(INTEGER_BITS[type.kind], BigInt(value as number)).toString(conversion === "x" ? 16 : 8);
  }
  if (Number.isNaN(value)) return "NaN";
  const size = typeof value === "number" ? Math.abs(value) : magnitude(value);
  const places = conversion === "d" ? 0 : (precision ?? 6);
  const digits =
    size === Number.POSITIVE_INFINITY ? "Infinity" : formatDecimal(roundDecimal(decimalOf(size), places, "halfUp"));
  return (isNegative(value) ? "-" : (/[+ ]/.exec(flags)?.[0] ?? "")) + (flags.includes(",") ? grouped(digits) : digits);
}

function formatString(pattern: string, values: readonly Value[], types: readonly DataType[]): string {
  let next = 0;
  return pattern.replace(SPECIFIER, (whole, position, flags: string, width = 0, precision, letter: string) => {
    if (letter === "%" || letter === "n") return letter === "n" ? "\n" : "%";
    const index = position === undefined ? next++ : position - 1;
    if (index < 0 || index >= values.length) throw new ValueError(`format_string has no argument for ${whole}.`);
    const type = types[index];
    if (
      !/[sSbBdfxXo]/.test(letter) ||
      /[#(<]/.test(flags) ||
      isNested(type) ||
      isDatetime(type) ||
      type.kind === "binary"
    ) {
      throw new UnsupportedError(
        `format_string does not support ${whole} for ${typeName(type)}. Cast the value to a string first.`,
      );
    }
    const plain = convert(letter.toLowerCase(), flags, precision && Number(precision), values[index], type);
    const text = /[A-Z]/.test(letter) ? plain.toUpperCase() : plain;
    if (flags.includes("-")) return text.padEnd(width);
    const zeros = flags.includes("0") && !/null|NaN|Inf/i.test(text);
    return zeros
      ? text.replace(/^[-+ ]?/, (sign) => sign + "0".repeat(Math.max(width - text.length, 0)))
      : text.padStart(width);
  });
}

export const printf: Scalar =
  ({ argumentTypes: [, ...types] }) =>
  (pattern: string | null, ...values: Value[]) =>
    pattern === null ? null : formatString(pattern, values, types);
