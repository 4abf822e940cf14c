// Phoenix's aggregate functions.
import * as spark from "../../../columnar/types.js";
import { AnalysisError } from "../../../common/errors.js";
import { toValue } from "../../../phoenix/sql/constants.js";
import { BIGINT, DECIMAL, DOUBLE, familyOf, isNumeric, MAX_PRECISION } from "../../../phoenix/sql/typing.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { and, double, fn, when } from "../build.js";
import { fixedOf, PLACES, quotient, roundable, rounded, typedDecimal } from "../decimals.js";
import { mismatch, nearOf, type Typed, typed, typedColumn, unsupported } from "../typed.js";
import { define, type Functions } from "./definition.js";

/** An average has at least so many places, and is cut after them. */
const AVERAGE_PLACES = 4;

const count = (value: Typed): Typed => ({ ...typed(fn("count", nearOf(value)), BIGINT), notNull: true });

export function countDistinct(values: readonly Typed[]): Typed {
  // Several values count as one row value, which is null only if all its parts are.
  const terms = values.map(({ term }) => term);
  const whole =
    terms.length === 1
      ? terms[0]
      : when(fn("not", and(terms.map((term) => fn("isnull", term)))), fn("struct", ...terms));
  return typed({ kind: "call", name: "count", args: [whole], distinct: true }, BIGINT);
}

function sum(value: Typed): Typed {
  if (familyOf(value.type) !== "decimal")
    return typed(fn("sum", value.term), familyOf(value.type) === "whole" ? BIGINT : DOUBLE);
  const { term, data, checks } = fixedOf(value);
  const wider = spark.decimalType(Math.min(data.precision + 10, MAX_PRECISION), data.scale);
  return typedDecimal({ term: fn("sum", term), data: wider, checks: checks.map((check) => fn("bool_and", check)) });
}

function average([value]: Typed[]): Typed {
  const scale = Math.max(AVERAGE_PLACES, value.type?.scale ?? 0);
  const mean = quotient(roundable(sum(value)), fixedOf(typed(fn("nullif", count(value).term, 0), BIGINT)));
  return typedDecimal(scale < PLACES ? rounded(mean, scale, "down") : mean, { ...DECIMAL, scale });
}

function extreme(name: string) {
  return define("any", ([value]) => {
    if (value.type?.array) throw unsupported(`${name.toUpperCase()} of an array`);
    if (!value.rough) return resultLike(value, fn(name, value.term));
    const fixed = fixedOf(value);
    return typedDecimal({
      ...fixed,
      term: fn(name, fixed.term),
      checks: fixed.checks.map((check) => fn("bool_and", check)),
    });
  });
}

function resultLike({ type, data }: Typed, term: Term): Typed {
  return typedColumn(term, { name: "", type: data, nullable: true }, type?.name === "DECIMAL" ? DECIMAL : type);
}

const deviation = (name: string) => define("number", ([x]) => typed(fn(name, cast(nearOf(x), spark.DOUBLE)), DOUBLE));

export const AGGREGATES: Functions = {
  COUNT: define("any", ([value]) => count(value)),
  APPROX_COUNT_DISTINCT: define("any", countDistinct),
  SUM: define("number", ([value]) => sum(value)),
  AVG: define("number", average),
  MIN: extreme("min"),
  MAX: extreme("max"),
  STDDEV_POP: deviation("stddev_pop"),
  STDDEV_SAMP: deviation("stddev_samp"),
};

type OrderedAggregate = (argument: Typed, key: Typed, descending: boolean) => Typed;

/** The value of the first or last row that has one. */
const valueAtEnd =
  (isFirst: boolean): OrderedAggregate =>
  (value, key, descending) => {
    const args = [value.raw && value.type?.name === "CHAR" ? value.raw : value.term, fn("struct", nearOf(key))];
    const term: Term = {
      kind: "call",
      name: isFirst === descending ? "max_by" : "min_by",
      args,
      filter: fn("isnotnull", value.term),
    };
    return resultLike(value, value.type?.name === "CHAR" ? fn("rtrim", term) : term);
  };

/** Phoenix finds the place among the sorted values in floats. */
function percentile(
  pick: (at: (place: Term) => Term, fraction: Term, count: Term, key: Typed) => Typed,
): OrderedAggregate {
  return (fraction, key, descending) => {
    if (!isNumeric(key.type)) throw mismatch("a percentile", [key]);
    const given = isNumeric(fraction.type) ? toValue(fraction.constant ?? null, DOUBLE) : undefined;
    if (typeof given !== "number" || !(given >= 0 && given <= 1))
      throw new AnalysisError("A percentile takes a constant from 0 to 1.");
    const sorted = fn("sort_array", fn("collect_list", key.term), !descending);
    const size = count(key).term;
    const at = (place: Term): Term =>
      fn("try_element_at", sorted, cast(fn("greatest", fn("least", place, size), 1), spark.INT));
    return pick(at, double(Math.fround(given)), size, key);
  };
}

const float = (term: Term): Term => cast(cast(term, spark.FLOAT), spark.DOUBLE);

/** Those that take WITHIN GROUP (ORDER BY key). */
export const ORDERED_AGGREGATES: Readonly<Record<string, OrderedAggregate>> = {
  FIRST_VALUE: valueAtEnd(true),
  LAST_VALUE: valueAtEnd(false),
  PERCENTILE_DISC: percentile((at, fraction, size, key) => {
    const below = fn("floor", fn("*", fraction, size));
    const isEnough = fn(">=", float(fn("/", below, fn("nullif", size, 0))), fraction);
    return resultLike(key, at(when(isEnough, below, fn("+", below, 1))));
  }),
  PERCENTILE_CONT: percentile((at, fraction, size) => {
    const place = float(fn("+", float(fn("*", fraction, size)), 0.5));
    const whole = fn("floor", place);
    const [a, b] = [whole, fn("+", whole, 1)].map((each) => cast(at(each), spark.DOUBLE));
    const part = float(fn("-", place, whole));
    return typed(when(fn("=", a, b), a, fn("+", fn("*", a, float(fn("-", 1, part))), fn("*", b, part))), DOUBLE);
  }),
};
