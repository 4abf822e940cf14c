// Phoenix's calendar, in GMT: Julian before 1582-10-15. The engines' is Gregorian throughout.
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { CYCLE_MILLIS, FIRST_GREGORIAN_DAY, LAG_MILLIS } from "../../columnar/julian.js";
import type { Comparison } from "../../columnar/predicate.js";
import { BIGINT, INT } from "../../columnar/types.js";
import type { Constant } from "../../phoenix/sql/constants.js";
import { DATE, isTimestamp, TIMESTAMP } from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";
import { cast, literal } from "../sql/terms.js";
import type { Term } from "../sql/tree.js";
import { and, failIf, fn, when } from "./build.js";
import { type Typed, typed } from "./typed.js";

export const DAY = BigInt(MILLIS_PER_DAY);
/** In the year of the change, days of the year and weeks are counted on from its Julian start. */
const FIRST_GREGORIAN_YEAR = Date.UTC(1583, 0, 1);

export const millisOf = ({ term }: Typed): Term => fn("unix_millis", term);

export const instantAt = (millis: Term, type: PhoenixType): Typed =>
  typed(cast(fn("timestamp_millis", millis), dataTypeOf(type)), type);

/** An instant near 2000 whose Gregorian date, but for the year, is the one that Phoenix sees. */
function civil(millis: Term, until = FIRST_GREGORIAN_DAY): { time: Term; shift: Term; years: Term } {
  const since = fn("-", millis, BigInt(Date.UTC(2000, 0)));
  const cycles = fn("div", fn("-", since, BigInt(CYCLE_MILLIS - 1)), BigInt(CYCLE_MILLIS));
  const ifJulian = (value: Term): Term => when(fn("<", millis, BigInt(until)), value, 0n);
  const shift = ifJulian(fn("+", fn("*", cycles, BigInt(CYCLE_MILLIS)), BigInt(LAG_MILLIS)));
  return { time: fn("timestamp_millis", fn("-", millis, shift)), shift, years: ifJulian(fn("*", cycles, 4)) };
}

/** By a pattern of Spark's that shows neither the year nor the weekday. */
export const formatWithinYear = (millis: Term, pattern: string): Term => fn("date_format", civil(millis).time, pattern);

const weekday = (millis: Term): Term => fn("div", fn("pmod", fn("+", millis, 3n * DAY), 7n * DAY), DAY);
const clock = (size: number, count: number) => (millis: Term) =>
  cast(fn("div", fn("pmod", millis, BigInt(size * count)), size), INT);
const dayOfYear = (millis: Term): Term => fn("dayofyear", civil(millis, FIRST_GREGORIAN_YEAR).time);

/** Each from an instant's milliseconds. */
export const FIELDS = {
  YEAR(millis: Term): Term {
    const { time, years } = civil(millis);
    const year = cast(fn("+", fn("year", time), years), INT);
    // There is no year 0.
    return when(fn("<=", year, 0), fn("-", year, 1), year);
  },
  MONTH: (millis: Term): Term => fn("month", civil(millis).time),
  DAYOFMONTH: (millis: Term): Term => fn("day", civil(millis).time),
  DAYOFYEAR: dayOfYear,
  /** From Monday, 1. */
  DAYOFWEEK: (millis: Term): Term => cast(fn("+", weekday(millis), 1), INT),
  /** A week is in the year of its Thursday. */
  WEEK(millis: Term): Term {
    const thursday = fn("+", millis, fn("*", fn("-", 3, weekday(millis)), DAY));
    return cast(fn("div", fn("+", dayOfYear(thursday), 6), 7), INT);
  },
  HOUR: clock(3_600_000, 24),
  MINUTE: clock(60_000, 60),
  SECOND: clock(1000, 60),
};

/** The milliseconds of a day's midnight. A day that its month lacks is an error. */
export function midnightOf(year: Term, month: Term, day: Term): Term {
  const isJulian = fn("<", fn("+", fn("*", fn("+", fn("*", year, 100), month), 100), day), 1582_10_15);
  const alike = fn("make_date", when(isJulian, fn("+", 2000, fn("%", year, 4)), year), month, day);
  const shift = fn("+", fn("*", fn("-", fn("div", year, 4), 500), BigInt(CYCLE_MILLIS)), BigInt(LAG_MILLIS));
  return fn("+", fn("*", cast(fn("unix_date", alike), BIGINT), DAY), when(isJulian, shift, 0n));
}

/** The most milliseconds that each has. */
export const UNITS: Readonly<Record<string, number>> = {
  MILLISECOND: 1,
  SECOND: 1000,
  MINUTE: 60_000,
  HOUR: 3_600_000,
  DAY: MILLIS_PER_DAY,
  WEEK: 7 * MILLIS_PER_DAY,
  MONTH: 31 * MILLIS_PER_DAY,
  YEAR: 366 * MILLIS_PER_DAY,
};

export type Direction = "floor" | "half" | "ceil";

/** Phoenix counts no multiples of a week, a month or a year. */
export function roundInstant(value: Typed, direction: Direction, unit: string, multiple: number): Typed {
  const millis = millisOf(value);
  const isLong = UNITS[unit] > MILLIS_PER_DAY;
  const size = UNITS[unit] * (isLong ? 1 : multiple);
  if (size === 1 && direction !== "floor" && isTimestamp(value.type)) {
    const past = fn("timestampadd", "MICROSECOND", direction === "half" ? 500 : 0, fn("timestamp_millis", millis));
    const next = fn("timestamp_millis", fn("+", millis, 1));
    return typed(when(fn(direction === "half" ? ">=" : ">", value.term, past), next, value.term), TIMESTAMP);
  }
  // The division is towards zero, so before 1970 even TRUNC goes up.
  const up = { floor: 0, half: Math.floor(size / 2), ceil: size - 1 }[direction];
  const result = isLong
    ? roundByCalendar(millis, direction, unit)
    : fn("*", fn("div", fn("+", millis, BigInt(up)), BigInt(size)), BigInt(size));
  const implies = (op: Comparison, constant: Constant): Term | undefined => {
    if (!(constant instanceof Date) || op === "!=") return undefined;
    const at = constant.getTime();
    const [before, after] = at > 2 * size ? [direction === "floor" ? 0 : size, size] : [2 * size, 2 * size];
    const lower = op[0] === "<" ? [] : [fn(">=", value.term, literal(new Date(at - before)))];
    return and([...lower, ...(op[0] === ">" ? [] : [fn("<", value.term, literal(new Date(at + after)))])]);
  };
  return { ...instantAt(result, isTimestamp(value.type) ? DATE : (value.type ?? DATE)), implies };
}

function roundByCalendar(millis: Term, direction: Direction, unit: string): Term {
  const { time, shift } = civil(millis);
  const start = fn("date_trunc", unit, time);
  const monday = fn("-", millis, fn("pmod", fn("+", millis, 3n * DAY), 7n * DAY));
  const [floor, next] =
    unit === "WEEK"
      ? [monday, fn("+", monday, 7n * DAY)]
      : [start, fn("timestampadd", unit, 1, start)].map((end) => fn("+", fn("unix_millis", end), shift));
  let result = floor;
  if (direction === "ceil") result = when(fn("=", millis, floor), floor, next);
  if (direction === "half") {
    // From the very middle, it goes to the even week, month or year.
    const isOdd = fn("pmod", FIELDS[unit as "WEEK" | "MONTH" | "YEAR"](next), 2);
    result = when(fn("<", fn("*", millis, 2), fn("+", fn("+", floor, next), isOdd)), floor, next);
  }
  if (unit === "WEEK") return result;
  const isAtChange = fn("between", millis, BigInt(Date.UTC(1582, 0, 1)), BigInt(FIRST_GREGORIAN_YEAR));
  return failIf(
    isAtChange,
    `Rounding a date of 1582, when the calendar changed, to a ${unit} is not supported.`,
    result,
  );
}
