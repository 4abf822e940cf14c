// Phoenix's operators on numbers, dates and text.
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import * as spark from "../../columnar/types.js";
import { calculate, toScale, wholeDecimal } from "../../phoenix/sql/big-decimal.js";
import { asDecimal, constantArithmetic } from "../../phoenix/sql/constant-arithmetic.js";
import { arithmeticType, BIGINT, familyOf, isTimestamp, VARCHAR } from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { cast } from "../sql/terms.js";
import type { Term } from "../sql/tree.js";
import { double, failIf, fn, nullIfEmpty, when } from "./build.js";
import { DAY, instantAt, millisOf } from "./calendar.js";
import {
  type Fixed,
  fixedLiteral,
  fixedOf,
  PLACES,
  plainText,
  product,
  quotient,
  rounded,
  sum,
  typedDecimal,
} from "./decimals.js";
import { isBareNull, mismatch, type Recipe, rawOf, type Typed, typed, typedConstant, unsupported } from "./typed.js";

const INFINITY = double(Number.POSITIVE_INFINITY);
const FIXED_DAY = fixedLiteral(wholeDecimal(MILLIS_PER_DAY));

export const isNegativeZero = (term: Term): Term => fn("=", cast(term, spark.STRING), "-0.0");

/** As Java divides doubles: by zero too. */
export function divideDoubles(a: Term, b: Term): Term {
  const infinity = when(isNegativeZero(b), fn("negative", INFINITY), INFINITY);
  return when(fn("=", b, 0), fn("*", a, infinity), fn("/", a, b));
}

/** A chain of `+`, `-`, `*`, `/` or `%`. Phoenix's servers are not told a result's scale, so only its client cuts one. */
export function lowerArithmetic(op: string, operands: readonly Typed[], isOnServer: boolean): Typed {
  const type = arithmeticType(
    op,
    operands.map((operand) => operand.type),
  );
  if (type === null || operands.some((operand) => !operand.type && !isBareNull(operand))) throw mismatch(op, operands);
  if (type === undefined || operands.some(({ constant }) => constant === null))
    return typedConstant({ type, value: null });
  switch (familyOf(type)) {
    case "whole": {
      const longs = operands.map(({ term }) => cast(term, spark.BIGINT));
      return typed(
        longs.reduce((a, b) => fn(op === "/" ? "div" : op, a, b)),
        type,
      );
    }
    case "floating": {
      const doubles = operands.map(finite);
      // A sum starts from 0.0, and so is never -0.0.
      const terms = op === "+" ? [double(0), ...doubles] : doubles;
      return typed(
        terms.reduce((a, b) => (op === "/" ? divideDoubles(a, b) : fn(op, a, b))),
        type,
      );
    }
    case "instant":
      return isTimestamp(type) ? timestampArithmetic(op, operands, type) : dateArithmetic(op, operands, type);
    default:
      return decimalArithmetic(op, operands, type, isOnServer);
  }
}

/** Arithmetic on NaN or an infinity is null. */
function finite({ term, type, constant }: Typed): Term {
  const value = cast(term, spark.DOUBLE);
  const surelyIs = familyOf(type) !== "floating" || Number.isFinite(constant);
  return surelyIs ? value : when(fn("<", fn("abs", value), INFINITY), value);
}

function decimalArithmetic(op: string, operands: readonly Typed[], type: PhoenixType, isOnServer: boolean): Typed {
  const isDate = ({ type }: Typed): boolean => familyOf(type) === "instant";
  const fixed = operands.map((one) => fixedOf(isDate(one) ? typed(millisOf(one), BIGINT) : one));
  let result = fixed.reduce((a, b, i): Fixed => {
    if (op === "*" || op === "/") return op === "*" ? product(a, b) : quotient(a, b);
    return isDate(operands[i]) ? quotient(sum(op, a, b), FIXED_DAY) : sum(op, a, b);
  });
  if (isOnServer) return typedDecimal(result, type);
  if (type.scale !== undefined && type.scale < PLACES) result = rounded(result, type.scale, "down");
  return typedDecimal(result, type, recipeOf(op, operands));
}

function recipeOf(op: string, operands: readonly Typed[]): Recipe | undefined {
  const parts = operands.map((operand): Recipe | undefined => {
    if (operand.constant !== undefined) return { inputs: [], compute: () => operand.constant ?? null };
    return operand.rough ? operand.rough.recipe : { inputs: [operand], compute: ([value]) => value };
  });
  if (!parts.every((part) => part !== undefined)) return undefined;
  return {
    inputs: parts.flatMap(({ inputs }) => inputs),
    compute(values) {
      const rest = [...values];
      const known = parts.map((part, i) => ({
        type: operands[i].type,
        value: part.compute(rest.splice(0, part.inputs.length)),
      }));
      return constantArithmetic(op, known).value;
    },
  };
}

/** Numbers are days, cut to the millisecond. */
function dateArithmetic(op: string, operands: readonly Typed[], type: PhoenixType): Typed {
  const millis = operands.map((operand) => {
    const family = familyOf(operand.type);
    if (family === "instant") return millisOf(operand);
    if (family !== "decimal")
      return cast(fn("*", cast(operand.term, family === "whole" ? spark.BIGINT : spark.DOUBLE), DAY), spark.BIGINT);
    if (operand.constant === undefined) return cast(product(fixedOf(exactly(operand)), FIXED_DAY).term, spark.BIGINT);
    const exact = calculate("*", asDecimal(operand.constant), wholeDecimal(DAY));
    return cast(fixedLiteral(toScale(exact, 0, "down")).term, spark.BIGINT);
  });
  return instantAt(
    millis.reduce((a, b) => fn(op, a, b)),
    type,
  );
}

/** Whether a cut falls before or after a whole millisecond hangs on the last digit. */
const exactly = (value: Typed): Typed => ({ ...value, rough: undefined });

function timestampArithmetic(op: string, operands: readonly Typed[], type: PhoenixType): Typed {
  const [instant, other] = operands.filter((operand) => familyOf(operand.type) === "instant");
  if (other !== undefined) {
    throw unsupported(
      "the difference of two timestamps, which to Phoenix is a timestamp,",
      "Cast both to DATE to get days.",
    );
  }
  const term = operands.reduce((total, days) => {
    if (days === instant) return total;
    const nanos = rounded(product(fixedOf(days), fixedLiteral(wholeDecimal(DAY * 1_000_000n))), 0, "half").term;
    const message =
      "Adding less than a microsecond to a TIMESTAMP is not supported. ROUND the days, or CAST it to DATE.";
    const micros = failIf(fn("!=", fn("%", nanos, 1000), 0), message, fn("div", nanos, 1000));
    return fn("timestampadd", "MICROSECOND", op === "-" ? fn("negative", micros) : micros, total);
  }, instant.term);
  return typed(term, type);
}

/** `||` passes over nulls. */
export function lowerConcat(operands: readonly Typed[]): Typed {
  return typed(nullIfEmpty(fn("concat_ws", "", ...operands.map(javaText))), VARCHAR);
}

/** As Java's toString. */
function javaText(value: Typed): Term {
  const family = familyOf(value.type);
  if (family === "text") return rawOf(value);
  if (family === "instant") throw unsupported("|| on a date, which Phoenix prints in its JVM's zone,", "Use TO_CHAR.");
  if (family === "bytes" || family === "array" || (!family && !isBareNull(value))) throw mismatch("||", [value]);
  if (family !== "decimal") return cast(value.term, spark.STRING);
  // Phoenix strips a DECIMAL of its zeros, so that 100 is 1E+2.
  const text = plainText(fixedOf(exactly(value)));
  const digits = fn("regexp_replace", text, "^-?[0.]*|\\.|0+$", "");
  const isLarge = fn("rlike", text, "^-?[1-9]\\d*0$");
  const zeros = (pattern: string): Term => fn("length", fn("regexp_extract", text, pattern, 1));
  const exponent = when(isLarge, fn("concat", "E+", zeros("\\d(\\d+)")), fn("concat", "E-", zeros("\\.(0*\\d)")));
  const scientific = fn(
    "concat",
    fn("regexp_extract", text, "^(-?)", 1),
    fn("regexp_replace", digits, "^(\\d)(\\d)", "$1.$2"),
    exponent,
  );
  return when(fn("or", isLarge, fn("rlike", text, "^-?0\\.0{6}")), scientific, text);
}
