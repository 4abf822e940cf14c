// Works out expressions that name no column, as Phoenix would.
import { describeValue, tryCoerceValue } from "../../columnar/coerce.js";
import { type Decimal, digitCount, formatDecimal, parseDecimal, rescale } from "../../columnar/decimal.js";
import { hybridMidnight } from "../../columnar/julian.js";
import { Timestamp } from "../../columnar/timestamp.js";
import type { Value } from "../../columnar/vector.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, ValueError } from "../../common/errors.js";
import type { PhoenixType, ScalarName } from "../table.js";
import { dataTypeOf, elementOf } from "../types/types.js";
import { normalized, wholeDecimal } from "./big-decimal.js";
import { type DateSettings, dateSettings, localToInstant } from "./connection-dates.js";
import { constantArithmetic, constantCast } from "./constant-arithmetic.js";
import { DEFAULT_DATE_PATTERN, parseInstant } from "./instants.js";
import { simpleDateParser } from "./simple-date-format.js";
import type { PhoenixExpression } from "./syntax.js";
import * as types from "./typing.js";

/** We cannot be sure of Phoenix's answer. The message is a phrase, for the caller's UnsupportedError. */
export class CannotEvaluate extends Error {
  /** @param what the function, constant or comparison, in words that "is not supported" can follow */
  constructor(readonly what: string) {
    super(what);
  }
}

/** A FLOAT or DOUBLE is a `number`, and every other number a `Decimal`. */
export type Constant = null | boolean | string | number | Decimal | Timestamp | Uint8Array | Constant[];

export interface Known {
  readonly type?: PhoenixType;
  readonly value: Constant;
}

export interface Bindings {
  readonly parameters?: readonly unknown[];
  readonly dates?: DateSettings;
  /** Without it, CURRENT_DATE() and its kin are refused. */
  readonly now?: Date;
}

export function isNumber(constant: Constant): constant is Decimal {
  return typeof constant === "object" && constant !== null && "unscaled" in constant;
}

export function refuse(what: string): never {
  throw new CannotEvaluate(what);
}

export function evaluate(expression: PhoenixExpression, bindings: Bindings = {}): Constant {
  return evaluateTyped(expression, bindings).value;
}

export function evaluateTyped(expression: PhoenixExpression, bindings: Bindings = {}): Known {
  switch (expression.kind) {
    case "null":
      return { value: null };
    case "boolean":
      return knownOf(expression.value);
    case "string":
      return knownOf(expression.text);
    case "bytes":
      return knownOf(new Uint8Array(Buffer.from(expression.text, "hex")));
    case "number":
      return numberOf(expression.text);
    case "instant": {
      const type = types.scalar(expression.type as ScalarName);
      return { type, value: isoInstant(expression.text, type) };
    }
    case "parameter": {
      const value = bindings.parameters?.[expression.index];
      if (value === undefined) throw new AnalysisError(`Parameter ${expression.index + 1} has no value.`);
      return knownOf(value);
    }
    case "column":
      return refuse(`an expression over the column ${expression.name}`);
    case "cast":
      return constantCast(evaluateTyped(expression.child, bindings), expression.type);
    case "call":
      return evaluateCall(
        expression.name,
        expression.args.map((arg) => evaluateTyped(arg, bindings)),
        bindings,
      );
    default:
      return refuse(expression.kind === "quantified" ? "ANY or ALL" : "a subquery");
  }
}

function numberOf(text: string): Known {
  if (/e|\.$/i.test(text)) return { type: types.DOUBLE, value: Number(text) };
  const value = parseDecimal(text) as Decimal;
  const fits = (bits: number): boolean => !text.includes(".") && BigInt.asIntN(bits, value.unscaled) === value.unscaled;
  return fits(64)
    ? { type: fits(32) ? types.INTEGER : types.BIGINT, value }
    : { type: types.DECIMAL, value: digitCount(value) > types.MAX_PRECISION ? normalized(value) : value };
}

/** A JavaScript value means what it would if it were typed in. Empty text and bytes are null. */
export function knownOf(value: unknown): Known {
  if (value === null || value === "" || (value instanceof Uint8Array && value.length === 0)) return { value: null };
  if (typeof value === "boolean") return { type: types.BOOLEAN, value };
  if (typeof value === "string") return { type: types.VARCHAR, value };
  if (value instanceof Uint8Array) return { type: types.VARBINARY, value };
  if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0)))
    return { type: types.DOUBLE, value };
  if (typeof value === "number" || typeof value === "bigint") return numberOf(String(value));
  if (Array.isArray(value) && value.length > 0) return arrayOf(value.map(knownOf));
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return { type: value instanceof Timestamp ? types.TIMESTAMP : types.DATE, value: new Timestamp(value) };
  }
  throw new ValueError(`${describeValue(value)} cannot be a parameter in Phoenix's SQL.`);
}

function arrayOf(elements: readonly Known[]): Known {
  const type = types.commonType(elements.map((element) => element.type));
  if (!type || type.array) return refuse("an array with no one type");
  const value = elements.map((element) => constantCast(element, type).value);
  return { type: { name: type.name, array: true }, value };
}

/** The operators, and the functions that a key's range or a DEFAULT most often has. */
export function evaluateCall(name: string, args: readonly Known[], bindings: Bindings): Known {
  const values = args.map(({ value }) => value);
  if (/^[-+*/%]$/.test(name)) return constantArithmetic(name, args);
  if (name === "ARRAY") return arrayOf(args);
  if (/^(NOW|CURRENT_DATE|CURRENT_TIME)$/.test(name) && args.length === 0 && bindings.now) {
    return {
      type: types.scalar(name === "CURRENT_TIME" ? "TIME" : "DATE"),
      value: new Timestamp(bindings.now.getTime()),
    };
  }
  if (values.every((value) => value === null || typeof value === "string")) {
    if (name === "||") return { type: types.VARCHAR, value: values.join("") || null };
    const kind = /^TO_(DATE|TIME|TIMESTAMP)$/.exec(name)?.[1] as "DATE" | "TIME" | "TIMESTAMP" | undefined;
    if (kind !== undefined && args.length >= 1 && args.length <= 3) {
      const dates = bindings.dates ?? dateSettings();
      const [text, pattern, zone] = values;
      return { type: types.scalar(kind), value: text && parsed(text, pattern ?? dates[kind], zone ?? dates.zone) };
    }
  }
  return refuse(name === "ROW" ? "a row value" : `this use of ${name}`);
}

/** Even TO_TIMESTAMP stops at the millisecond. */
function parsed(text: string, pattern: string, zone: string): Timestamp {
  const isIso = pattern === DEFAULT_DATE_PATTERN;
  const clock = { midnightOf: hybridMidnight, toInstant: localToInstant(zone, isIso) };
  const instant = isIso
    ? parseInstant(text, undefined, clock)
    : (simpleDateParser(pattern, clock) ?? refuse(`the date pattern '${pattern}'`))(text);
  return new Timestamp((instant ?? refuse(`the date '${text}'`)).getTime());
}

/** As a literal of the type reads it: in GMT, whatever the connection's zone. */
export function isoInstant(text: string, type: PhoenixType): Timestamp {
  const instant = parseInstant(text) ?? refuse(`the date '${text}'`);
  return types.isTimestamp(type) ? instant : new Timestamp(instant.getTime());
}

/** The constant as a column of this type would give it, or undefined if it has no such value. Floats take the nearest. */
export function toValue(constant: Constant, type: PhoenixType): Value | undefined {
  if (constant === null) return null;
  if (type.array) {
    const elements = Array.isArray(constant) ? constant.map((element) => toValue(element, elementOf(type))) : undefined;
    return elements?.every((element) => element !== undefined) ? elements : undefined;
  }
  const dataType = dataTypeOf(type);
  if (typeof constant === "string") {
    if (dataType.kind === "binary") return utf8(constant);
    if (dataType.kind === "string") return type.name === "CHAR" ? constant.replace(/(?<! ) +$/, "") : constant;
    return dataType.kind === "date" || dataType.kind === "timestamp"
      ? tryCoerceValue(isoInstant(constant, type), dataType)
      : undefined;
  }
  if (typeof constant !== "number" && !isNumber(constant)) return tryCoerceValue(constant, dataType);
  const text = typeof constant === "number" ? String(constant) : formatDecimal(constant);
  const double = typeof constant === "number" ? constant : Number(text);
  if (dataType.kind === "double") return double;
  if (dataType.kind === "float") return Math.fround(double);
  const exact = parseDecimal(text);
  if (exact === undefined || !types.isNumeric(type)) return undefined;
  if (dataType.kind === "decimal") return tryCoerceValue(formatDecimal(exact), dataType);
  const whole = rescale(exact, 0);
  return whole && tryCoerceValue(whole.unscaled, dataType);
}

/** The reverse of `toValue`. */
export function fromValue(value: Value, type: PhoenixType): Constant {
  if (Array.isArray(value)) return value.map((element) => fromValue(element, elementOf(type)));
  if (value instanceof Date) return new Timestamp(value);
  const family = value === null ? undefined : types.familyOf(type);
  if (family === "whole") return wholeDecimal(value as number | bigint);
  return family === "decimal" ? (parseDecimal(value as string) as Decimal) : (value as Constant);
}
