// Phoenix's operators and casts on values, without an engine.
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { type Decimal, formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import { nanosOfMilli, Timestamp, timestampOf } from "../../columnar/timestamp.js";
import type { PhoenixType } from "../table.js";
import { calculate, normalized, toScale, wholeDecimal } from "./big-decimal.js";
import { type Constant, type Known, refuse, toValue } from "./constants.js";
import { arithmeticType, familyOf, isNumeric, isTimestamp, signedName } from "./typing.js";

const DAY = wholeDecimal(MILLIS_PER_DAY);
const NANOS_PER_MILLI = 1_000_000n;

/** A double is its shortest digits, and an instant its milliseconds. */
export function asDecimal(value: Constant): Decimal {
  if (value instanceof Date) {
    return { unscaled: BigInt(value.getTime()) * NANOS_PER_MILLI + BigInt(nanosOfMilli(value)), scale: 6 };
  }
  return typeof value === "number"
    ? (parseDecimal(String(value)) ?? refuse(`${value} as a DECIMAL`))
    : (value as Decimal);
}

const asDouble = (value: Constant): number =>
  typeof value === "number" ? value : Number(formatDecimal(value as Decimal));

const asLong = (value: Constant): bigint =>
  typeof value === "number" && Number.isFinite(value)
    ? BigInt(Math.trunc(value))
    : toScale(asDecimal(value), 0, "down").unscaled;

function instantAt(millis: Decimal): Timestamp {
  const nanos = toScale(millis, 6, "half").unscaled;
  const rest = ((nanos % NANOS_PER_MILLI) + NANOS_PER_MILLI) % NANOS_PER_MILLI;
  const instant = timestampOf(Number((nanos - rest) / NANOS_PER_MILLI), Number(rest));
  return Number.isNaN(instant.getTime()) ? refuse("a date so far away") : instant;
}

/** A chain of `+`, `-`, `*`, `/` or `%`. */
export function constantArithmetic(op: string, operands: readonly Known[]): Known {
  const type = arithmeticType(
    op,
    operands.map((operand) => operand.type),
  );
  if (type === null) return refuse(`${op} on these types`);
  const values = operands.map(({ value }) => value);
  if (type === undefined || values.includes(null)) return { type, value: null };
  if (
    (op === "/" || op === "%") &&
    (familyOf(type) === "whole" ? asLong(values[1]) === 0n : asDouble(values[1]) === 0)
  ) {
    refuse("a division by zero");
  }
  return { type, value: chain(op, values, type) };
}

function chain(op: string, values: readonly Constant[], type: PhoenixType): Constant {
  switch (familyOf(type)) {
    case "whole": {
      const result = values.map(asLong).reduce((a, b) => operate(op, a, b));
      return BigInt.asIntN(64, result) === result ? wholeDecimal(result) : refuse("a result past the range of BIGINT");
    }
    case "floating": {
      const doubles = values.map(asDouble);
      if (!doubles.every(Number.isFinite)) return null;
      return (op === "+" ? [0, ...doubles] : doubles).reduce((a, b) => operate(op, a, b));
    }
    case "instant": {
      const millis = values.map((value) => {
        if (value instanceof Date) return asDecimal(value);
        if (isTimestamp(type)) return toScale(calculate("*", asDecimal(value), DAY), 6, "half");
        return wholeDecimal(
          asLong(typeof value === "number" ? value * MILLIS_PER_DAY : calculate("*", asDecimal(value), DAY)),
        );
      });
      return instantAt(millis.reduce((a, b) => calculate(op, a, b)));
    }
    default: {
      const result = values.slice(1).reduce<Decimal>((left, right) => {
        const next = calculate(op, left, asDecimal(right));
        return right instanceof Date ? calculate("/", next, DAY) : next;
      }, asDecimal(values[0]));
      return normalized(type.scale === undefined ? result : toScale(result, type.scale, "down"));
    }
  }
}

function operate<T extends number | bigint>(op: string, left: T, right: T): T {
  const [a, b] = [left as number, right as number];
  return (op === "+" ? a + b : op === "-" ? a - b : op === "*" ? a * b : op === "/" ? a / b : a % b) as T;
}

/** Phoenix takes no notice of the length or scale that a CAST names. A DECIMAL is rounded, and a DOUBLE is cut. */
export function constantCast({ type: from, value }: Known, { name, array }: PhoenixType): Known {
  const type = { name, array };
  if (value === null) return { type, value };
  const [source, target] = [familyOf(from), familyOf(type)];
  let result: Constant = value;
  if (isNumeric(from) || source === "instant") {
    if (target === "whole")
      result = source === "floating" ? wholeDecimal(asLong(value)) : toScale(asDecimal(value), 0, "half");
    else if (target === "decimal") result = normalized(asDecimal(value));
    else if (target === "floating" && source !== "instant") {
      result = signedName(type) === "FLOAT" ? Math.fround(asDouble(value)) : asDouble(value);
    } else if (target === "instant" && (source === "instant" || source === "whole")) {
      result =
        value instanceof Date && !isTimestamp(type) ? new Timestamp(value.getTime()) : instantAt(asDecimal(value));
    } else refuse("this CAST");
  } else if (source !== target) refuse("this CAST");
  return toValue(result, type) === undefined ? refuse("this CAST") : { type, value: result };
}
