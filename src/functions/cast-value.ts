// Spark's ANSI cast of one value.

import {
  formatDate,
  formatTimestamp,
  MILLIS_PER_DAY,
  MOST_MILLIS,
  parseDate,
  parseTimestamp,
  startOfDay,
} from "../columnar/calendar.js";
import { type Decimal, parseDecimal } from "../columnar/decimal.js";
import {
  decimalOf,
  divideRounding,
  fitDecimal,
  formatDouble,
  roundDecimal,
  shortestFloat,
} from "../columnar/numbers.js";
import { nanosOfMilli, Timestamp, timestampOf } from "../columnar/timestamp.js";
import { type DataType, typeName } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { asBuffer, utf8 } from "../common/bytes.js";
import { ValueError } from "../common/errors.js";

export const INTEGER_BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

/** A value as `CAST(value AS STRING)` gives it. A date shows its time of day if it has one. */
export function formatValue(value: Value, type: DataType): string {
  if (value === null) return "null";
  switch (type.kind) {
    case "float":
      return formatDouble(value === 0 ? value : shortestFloat(value as number));
    case "double":
      return formatDouble(value as number);
    case "binary":
      return asBuffer(value as Uint8Array).toString();
    case "date":
      return ((value as Date).getTime() % MILLIS_PER_DAY === 0 ? formatDate : formatTimestamp)(value as Date);
    case "timestamp":
      return formatTimestamp(value as Date);
    case "array":
      return `[${(value as Value[]).map((element) => formatValue(element, type.element)).join(", ")}]`;
    case "map": {
      const entries = [...(value as Map<Value, Value>)];
      return `{${entries.map(([k, v]) => `${formatValue(k, type.key)} -> ${formatValue(v, type.value)}`).join(", ")}}`;
    }
    case "struct": {
      const record = value as Record<string, Value>;
      return `{${type.fields.map((field) => formatValue(record[field.name], field.type)).join(", ")}}`;
    }
    default:
      return String(value);
  }
}

export function castError(value: Value, from: DataType, to: DataType): ValueError {
  const overflow = to.kind === "decimal" ? "NUMERIC_VALUE_OUT_OF_RANGE" : "CAST_OVERFLOW";
  const malformed =
    from.kind === "string"
      ? to.kind !== "decimal" || parseDecimal(trimmed(value as string)) === undefined
      : to.kind === "timestamp" && !Number.isFinite(Number(value));
  return new ValueError(
    `[${malformed ? "CAST_INVALID_INPUT" : overflow}] The ${typeName(from)} '${formatValue(value, from).slice(0, 200)}' ` +
      `cannot be cast to ${typeName(to)}. Use try_cast to get NULL instead.`,
  );
}

/** Casts to a string, or between types that are not nested. Undefined stands for Spark's error. */
export function castValue(value: Value, from: DataType, to: DataType): Value | undefined {
  if (value === null) return null;
  if (to.kind === "string") return formatValue(value, from);
  if (from.kind === "string") return to.kind === "binary" ? utf8(value as string) : parse(trimmed(value as string), to);
  if (value instanceof Date) {
    if (to.kind === "timestamp") return new Timestamp(value);
    if (to.kind === "date") return new Date(to.timeOfDay ? value.getTime() : startOfDay(value.getTime()));
    const micros = microsOf(value);
    if (to.kind in INTEGER_BITS) return fitInteger(divideRounding(micros, 1_000_000n, "floor"), to);
    return fromNumber(Number(micros) / 1e6, to);
  }
  if (value instanceof Uint8Array) return value;
  return fromNumber(typeof value === "boolean" ? Number(value) : (value as number | bigint | string), to, from);
}

export function microsOf(date: Date): bigint {
  return BigInt(date.getTime()) * 1000n + BigInt(Math.floor(nanosOfMilli(date) / 1000));
}

export function timestampOfMicros(micros: bigint): Timestamp | undefined {
  const millis = divideRounding(micros, 1000n, "floor");
  return Math.abs(Number(millis)) > MOST_MILLIS
    ? undefined
    : timestampOf(Number(millis), Number(micros - millis * 1000n) * 1000);
}

export function fitInteger(value: bigint, { kind }: DataType): number | bigint | undefined {
  if (BigInt.asIntN(INTEGER_BITS[kind], value) !== value) return undefined;
  return kind === "bigint" ? value : Number(value);
}

function fromNumber(value: number | bigint | string, to: DataType, from?: DataType): Value | undefined {
  if (to.kind === "boolean") return Number(value) !== 0;
  if (to.kind === "double") return Number(value);
  if (to.kind === "float") return Math.fround(Number(value));
  if (typeof value === "number" && !Number.isFinite(value)) return to.kind === "decimal" ? null : undefined;
  if (to.kind === "decimal") return fitDecimal(decimalOf(value), to);
  const truncate = (decimal: Decimal, scale: number): bigint => roundDecimal(decimal, scale, "down").unscaled;
  if (to.kind === "timestamp") {
    const inexact = from?.kind === "double" || from?.kind === "float";
    if (inexact && Math.abs(Number(value)) > 1e13) return undefined;
    return timestampOfMicros(inexact ? BigInt(Math.trunc(Number(value) * 1e6)) : truncate(decimalOf(value), 6));
  }
  if (value === 2 ** 63 && to.kind === "bigint") return 2n ** 63n - 1n;
  return fitInteger(typeof value === "number" ? BigInt(Math.trunc(value)) : truncate(decimalOf(value), 0), to);
}

function trimmed(text: string): string {
  const blank = (at: number): boolean => text.charCodeAt(at) <= 0x20 || text.charCodeAt(at) === 0x7f;
  let start = 0;
  let end = text.length;
  while (start < end && blank(start)) start++;
  while (end > start && blank(end - 1)) end--;
  return text.slice(start, end);
}

function parse(text: string, to: DataType): Value | undefined {
  switch (to.kind) {
    case "boolean":
      return /^(t|true|y|yes|1)$/i.test(text) ? true : /^(f|false|n|no|0)$/i.test(text) ? false : undefined;
    case "float":
    case "double": {
      const double = parseDouble(text);
      return to.kind === "float" && double !== undefined ? Math.fround(double) : double;
    }
    case "decimal": {
      const decimal = parseDecimal(text);
      return decimal && fitDecimal(decimal, to);
    }
    case "date":
      // Beside a date that has a time of day, text keeps its own.
      return to.timeOfDay ? withoutNanos(parseTimestamp(text)) : parseDate(text);
    case "timestamp":
      return parseTimestamp(text);
    default:
      return /^[+-]?\d{1,400}$/.test(text) ? fitInteger(BigInt(text), to) : undefined;
  }
}

function withoutNanos(timestamp: Timestamp | undefined): Date | undefined {
  return timestamp?.nanosOfMilli === 0 ? new Date(timestamp.getTime()) : undefined;
}

function parseDouble(text: string): number | undefined {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[df]?$/i.test(text)) return Number.parseFloat(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === "-" ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  return /^nan$/i.test(text) || /^[+-]NaN$/.test(text) ? Number.NaN : undefined;
}
