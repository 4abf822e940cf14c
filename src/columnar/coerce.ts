// The way in: a user's value becomes a value of a type, or an error. Nothing is rounded, cut or wrapped.
import { inspect } from "node:util";
import { ValueError } from "../common/errors.js";
import { digitCount, formatDecimal, parseDecimal, rescale, stripTrailingZeros } from "./decimal.js";
import { nanosOfMilli, Timestamp } from "./timestamp.js";
import { type DataType, type DecimalType, FLOATING_DECIMAL, isIntegral, typeName } from "./types.js";
import type { Value } from "./vector.js";

/** A value as an error message shows it. */
export function describeValue(value: unknown): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  return inspect(value, { depth: 2, maxStringLength: 80, maxArrayLength: 16, breakLength: Number.POSITIVE_INFINITY });
}

/** The error for a value that a column cannot hold. `reason` completes "…: ". */
export function badValue(column: string, type: string, value: unknown, reason: string): ValueError {
  return new ValueError(`Column ${column} (${type}) cannot hold ${describeValue(value)}: ${reason}.`, { column });
}

class Misfit {
  constructor(readonly reason: string) {}
}

/**
 * `value` as `type` holds it. `undefined` is null. Throws a ValueError that names the column and the value.
 * Give `from` for a value out of a typed column, so that a decimal is taken as a number and not as text.
 */
export function coerceValue(value: unknown, type: DataType, column: string, from?: DataType): Value {
  const result = convert(from === undefined ? value : unwrapDecimals(value, from, type), type);
  if (result instanceof Misfit) throw badValue(column, typeName(type), value, result.reason);
  return result;
}

/** As `coerceValue`, but undefined where the type cannot hold the value. */
export function tryCoerceValue(value: unknown, type: DataType): Value | undefined {
  const result = convert(value, type);
  return result instanceof Misfit ? undefined : result;
}

/** A decimal becomes a number where that keeps its digits. Otherwise it stays text, which no other number accepts. */
function unwrapDecimals(value: unknown, from: DataType, to: DataType): unknown {
  if (Array.isArray(value) && from.kind === "array" && to.kind === "array") {
    return value.map((element) => unwrapDecimals(element, from.element, to.element));
  }
  if (typeof value !== "string" || from.kind !== "decimal" || to.kind === "decimal") return value;
  const digits = toDecimal(value, FLOATING_DECIMAL);
  if (isIntegral(to) && typeof digits === "string" && !digits.includes(".")) return BigInt(digits);
  return toDecimal(Number(value), FLOATING_DECIMAL) === digits ? Number(value) : value;
}

function convert(value: unknown, type: DataType): Value | Misfit {
  if (value === null || value === undefined) return null;
  switch (type.kind) {
    case "void":
      return new Misfit("it holds only nulls");
    case "boolean":
      return typeof value === "boolean" ? value : new Misfit("it needs a boolean");
    case "tinyint":
      return toInteger(value, 0x80);
    case "smallint":
      return toInteger(value, 0x8000);
    case "int":
      return toInteger(value, 0x80000000);
    case "bigint":
      return toLong(value);
    case "float":
      return toFloat(value);
    case "double":
      return toDouble(value);
    case "decimal":
      return toDecimal(value, type);
    case "string":
      if (typeof value !== "string") return new Misfit("it needs a string");
      return LONE_SURROGATE.test(value) ? new Misfit("UTF-8 cannot store half a surrogate pair") : value;
    case "binary":
      return value instanceof Uint8Array ? value : new Misfit("it needs a Uint8Array");
    case "date":
    case "timestamp":
      return toInstant(value, type.kind === "timestamp" && !type.millis);
    case "array":
      return Array.isArray(value) ? convertAll(value, () => type.element) : new Misfit("it needs an array");
    case "map": {
      if (!(value instanceof Map) && !isPlainObject(value)) return new Misfit("it needs a Map");
      const entries = value instanceof Map ? [...value] : Object.entries(value);
      const flat = convertAll(entries.flat(), (i) => (i % 2 === 0 ? type.key : type.value));
      if (flat instanceof Misfit) return flat;
      const map = new Map(entries.map((_, i) => [flat[2 * i], flat[2 * i + 1]]));
      return map.has(null) ? new Misfit("a key is null") : map;
    }
    case "struct": {
      const names = type.fields.map((field) => field.name);
      const fits = isPlainObject(value) && Object.keys(value).every((name) => names.includes(name));
      const given = fits ? names.map((name) => (Object.hasOwn(value, name) ? value[name] : null)) : value;
      if (!Array.isArray(given) || given.length !== names.length) return new Misfit("it needs an object of its fields");
      const values = convertAll(given, (i) => type.fields[i].type);
      return values instanceof Misfit ? values : Object.fromEntries(names.map((name, i) => [name, values[i]]));
    }
  }
}

const LONE_SURROGATE = /\p{Surrogate}/u;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function convertAll(values: readonly unknown[], typeAt: (index: number) => DataType): Value[] | Misfit {
  const converted: Value[] = [];
  for (let i = 0; i < values.length; i++) {
    const result = convert(values[i], typeAt(i));
    if (result instanceof Misfit) return new Misfit(`for ${describeValue(values[i])}, ${result.reason}`);
    converted.push(result);
  }
  return converted;
}

function toInteger(value: unknown, bound: number): number | Misfit {
  const number = typeof value === "bigint" ? Number(value) : value;
  if (typeof number !== "number" || !Number.isInteger(number)) return new Misfit("it needs a whole number");
  return number >= -bound && number < bound ? number | 0 : new Misfit(`its range is ${-bound} to ${bound - 1}`);
}

function toLong(value: unknown): bigint | Misfit {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : new Misfit("it has 64 bits");
  return Number.isSafeInteger(value) ? BigInt(value as number) : new Misfit("it needs a bigint or a safe integer");
}

function toDouble(value: unknown): number | Misfit {
  if (typeof value === "number") return value;
  if (typeof value !== "bigint") return new Misfit("it needs a number");
  const number = Number(value);
  return Number.isFinite(number) && BigInt(number) === value ? number : new Misfit("it would be rounded");
}

/** A float takes its own values, and numbers such as 0.1 whose written digits it gives back. */
function toFloat(value: unknown): number | Misfit {
  const double = toDouble(value);
  if (double instanceof Misfit) return double;
  const float = Math.fround(double);
  if (float === double || Number.isNaN(double)) return float;
  const digits = Math.abs(double)
    .toExponential()
    .replace(/\.|e.*/g, "").length;
  if (digits <= 9 && Number(float.toPrecision(digits)) === double) return float;
  return new Misfit("it would be rounded to 32 bits; use Math.fround, or cast to float");
}

function toDecimal(value: unknown, type: DecimalType): string | Misfit {
  const numeric = typeof value === "string" || typeof value === "number" || typeof value === "bigint";
  const given = numeric ? parseDecimal(String(value)) : undefined;
  if (given === undefined) return new Misfit("it needs a decimal number, as a string, number or bigint");
  const decimal = type.floating ? stripTrailingZeros(given) : rescale(given, type.scale);
  if (decimal === undefined) return new Misfit(`it has ${type.scale} digits after the point`);
  return digitCount(decimal) > type.precision ? new Misfit(`it has ${type.precision} digits`) : formatDecimal(decimal);
}

function toInstant(value: unknown, withNanos: boolean): Date | Misfit {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return new Misfit("it needs a valid Date");
  if (withNanos) return value instanceof Timestamp ? value : new Timestamp(value);
  if (nanosOfMilli(value) !== 0) return new Misfit("it keeps only milliseconds");
  return value instanceof Timestamp ? new Date(value.getTime()) : value;
}
