// Functions of numbers, and the rounding that numbers and dates share.
import * as spark from "../../../columnar/types.js";
import { AnalysisError } from "../../../common/errors.js";
import { DOUBLE, familyOf, INTEGER } from "../../../phoenix/sql/typing.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { divideDoubles } from "../arithmetic.js";
import { double, fn, when } from "../build.js";
import { type Direction, roundInstant, UNITS } from "../calendar.js";
import { fixedOf, roundable, rounded, typedDecimal } from "../decimals.js";
import { nearOf, type Typed, typed, unsupported } from "../typed.js";
import { constantCount, constantText, define, type Functions } from "./definition.js";

const asDouble = (value: Typed): Term => cast(nearOf(value), spark.DOUBLE);
const ofDouble = (name: string) => define("number", ([x]) => typed(fn(name, asDouble(x)), DOUBLE));

/** Spark's is null where Java's is NaN or an infinity. */
function logarithm(x: Term): Term {
  return when(fn("<", x, 0), double(Number.NaN), when(fn("=", x, 0), double(Number.NEGATIVE_INFINITY), fn("ln", x)));
}

function rounding(name: string, direction: Direction) {
  const lower = ([value, by, multiple]: Typed[]): Typed => {
    if (familyOf(value.type) !== "instant") {
      const places = constantCount(`The scale of ${name}`, by) ?? 0;
      // Phoenix leaves a whole number alone, whatever the scale.
      return familyOf(value.type) === "whole" ? value : typedDecimal(rounded(roundable(value), places, direction));
    }
    const unit = constantText(`The unit of ${name}`, by)?.toUpperCase() ?? "";
    const count = constantCount(`The multiplier of ${name}`, multiple) ?? 1;
    if (Object.hasOwn(UNITS, unit) && count > 0) return roundInstant(value, direction, unit, count);
    throw new AnalysisError(
      `${name} of a date takes one of ${Object.keys(UNITS).join(", ")}, and a multiplier above 0.`,
    );
  };
  return define("number|instant whole|text? whole?", lower, ["", "1"]);
}

export const MATH_FUNCTIONS: Functions = {
  ROUND: rounding("ROUND", "half"),
  FLOOR: rounding("FLOOR", "floor"),
  TRUNC: rounding("TRUNC", "floor"),
  CEIL: rounding("CEIL", "ceil"),
  ABS: define("number", ([x]) => {
    if (!x.rough) return { term: fn("abs", x.term), type: x.type && { name: x.type.name, array: false }, data: x.data };
    const fixed = fixedOf(x);
    return typedDecimal({ ...fixed, term: fn("abs", fixed.term) });
  }),
  SIGN: define("number", ([x]) => typed(cast(fn("signum", asDouble(x)), spark.INT), INTEGER)),
  ...Object.fromEntries(
    ["SQRT", "CBRT", "EXP", "SIN", "COS", "TAN"].map((name) => [name, ofDouble(name.toLowerCase())]),
  ),
  LN: define("number", ([x]) => typed(logarithm(asDouble(x)), DOUBLE)),
  LOG: define(
    "number number?",
    ([x, base]) =>
      typed(divideDoubles(logarithm(asDouble(x)), base ? logarithm(asDouble(base)) : double(Math.LN10)), DOUBLE),
    ["10.0"],
  ),
  POWER: define("number number", (args) => typed(fn("pow", ...args.map(asDouble)), DOUBLE)),
  PI: define("", () => typed(double(Math.PI), DOUBLE)),
  RAND: define("whole?", ([seed]) => {
    if (seed !== undefined)
      throw unsupported("RAND with a seed", "Leave the seed out, or use the DataFrame's rand(seed).");
    return typed(fn("rand"), DOUBLE);
  }),
};
