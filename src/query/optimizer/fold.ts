// Works out the constants that people write in filters, so that such filters reach the source without an engine.

import { MILLIS_PER_DAY, startOfDay } from "../../columnar/calendar.js";
import { tryCoerceValue } from "../../columnar/coerce.js";
import { dateParser } from "../../columnar/date-pattern.js";
import { formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import { isIntegral } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { microsOf, timestampOfMicros } from "../../functions/cast-value.js";
import { constantOf, literal } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import { mapChildren } from "../traverse.js";

/** What would fail, such as an overflow, is left for the engine to report. */
export function foldConstants(expression: Expression): Expression {
  const folded = mapChildren(expression, foldConstants);
  const result = folded.kind === "call" ? evaluate(folded) : folded.kind === "cast" ? constantOf(folded) : undefined;
  const value = result === undefined ? undefined : tryCoerceValue(result, folded.type);
  return value === undefined ? folded : { ...literal(value, folded.type), nullable: folded.nullable };
}

function evaluate({ name, args, type }: Expression & { kind: "call" }): Value | undefined {
  if (!args.every((arg) => arg.kind === "literal" && arg.value !== null)) return undefined;
  const values = args.map((arg) => constantOf(arg) as Value);
  const [a, b, c] = values;
  switch (name) {
    case "+":
    case "-":
    case "*":
      if (isIntegral(type)) return arithmetic(name, BigInt(a as number), BigInt(b as number));
      return type.kind === "double" ? arithmetic(name, a as number, b as number) : undefined;
    case "negative": {
      const decimal = type.kind === "decimal" ? parseDecimal(a as string) : undefined;
      return decimal ? formatDecimal({ ...decimal, unscaled: -decimal.unscaled }) : -(a as number);
    }
    case "concat":
      return type.kind === "string" ? values.join("") : undefined;
    case "to_timestamp":
    case "to_date": {
      const instant = parsed(a as string, b as string);
      return instant && name === "to_date" ? new Date(startOfDay(instant.getTime())) : instant;
    }
    case "date_add":
    case "date_sub":
      return new Date(Number(a) + Number(b) * (name === "date_add" ? MILLIS_PER_DAY : -MILLIS_PER_DAY));
    case "add_months":
      return addMonths(a as Date, Number(b));
    case "timestampadd":
      if (nanosOfMilli(c as Date) !== 0) return undefined;
      if (a === "MONTH") return addMonths(c as Date, Number(b));
      return a === "MICROSECOND" ? timestampOfMicros(microsOf(c as Date) + BigInt(b as bigint)) : undefined;
    default:
      return undefined;
  }
}

function parsed(text: string, pattern: string): Date | undefined {
  try {
    return dateParser(pattern)(text);
  } catch {
    return undefined;
  }
}

function arithmetic<T extends number | bigint>(operator: string, left: T, right: T): T {
  const [a, b] = [left as number, right as number];
  return (operator === "+" ? a + b : operator === "-" ? a - b : a * b) as T;
}

/** A day that the month lacks becomes its last. */
function addMonths(date: Date, months: number): Date {
  const result = new Date(date.getTime());
  result.setUTCMonth(date.getUTCMonth() + months);
  if (result.getUTCDate() !== date.getUTCDate()) result.setUTCDate(0);
  return result;
}
