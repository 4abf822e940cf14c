import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import { BIGINT, DATE, DOUBLE, INT, STRING, TIMESTAMP } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { microsOf, timestampOfMicros } from "../cast-value.js";
import { literal } from "../casts.js";
import { hasTimeOfDay } from "../coercion.js";
import type { Call, Definition, Family, Fold } from "../definition.js";
import { each, firstType, mismatch, type Resolver, requireConstant, signature } from "../signature.js";
import { bySpelling, renamed, withDefaults } from "../titles.js";

const UNITS = "MICROSECOND MILLISECOND SECOND MINUTE HOUR DAY DAYOFYEAR WEEK MONTH QUARTER YEAR".split(" ");

/** The unit is a string literal here, and a bare word in Spark's SQL. */
function withUnit(resolver: Resolver): Resolver {
  return (name, args) => {
    const unit = String(args.length > 0 && requireConstant(name, args[0], "unit")).toUpperCase();
    if (!UNITS.includes(unit)) throw new AnalysisError(`The unit of "${name}" must be one of ${UNITS.join(", ")}.`);
    return resolver(name, [literal(unit, STRING), ...args.slice(1)]);
  };
}

const addDays: Resolver = (name, args) => {
  const days = args[1]?.type.kind ?? "int";
  if (!["tinyint", "smallint", "int", "void", "string"].includes(days))
    throw mismatch(name, args, "the days must be an int");
  return signature(["date", "int"], firstType)(name, args);
};

const DATE_LEVELS = { year: "YEAR YYYY YY", quarter: "QUARTER", month: "MONTH MON MM", week: "WEEK" };

const TIME_LEVELS = { ...DATE_LEVELS, day: "DAY DD", hour: "HOUR", minute: "MINUTE", second: "SECOND" };

/** A level that Spark does not know gives null. */
function truncate(value: string, level: string, levels: Readonly<Record<string, string>>, more = ""): string {
  const branches = Object.entries(levels).map(
    ([unit, names]) =>
      `WHEN upper(${level}) IN ('${names.replaceAll(" ", "', '")}') THEN date_trunc('${unit}', ${value})`,
  );
  return `CASE ${branches.join(" ")} ${more} END`;
}

export const floorDivide = (sql: string, by: number): string =>
  `((${sql} - (${sql} % ${by} + ${by}) % ${by}) // ${by})`;

const MONTHS_IN: Readonly<Record<string, number>> = { MONTH: 1, QUARTER: 3, YEAR: 12 };

const MICROS_IN: Readonly<Record<string, number>> = {
  MICROSECOND: 1,
  MILLISECOND: 1e3,
  SECOND: 1e6,
  MINUTE: 6e7,
  HOUR: 36e8,
  DAY: 864e8,
  DAYOFYEAR: 864e8,
  WEEK: 6048e8,
};

/** Whole days or months from one time to another count a last one only if its time of day is reached. */
function timestampDifference({ constants }: Call): string {
  const unit = constants[0] as string;
  if (unit in MICROS_IN) return `(epoch_us($2) - epoch_us($1)) // ${MICROS_IN[unit]}`;
  const position = (slot: string): string =>
    `(CAST(year(${slot}) * 12 + month(${slot}) AS HUGEINT) * 10000000000000 + epoch_us(${slot}) - epoch_us(date_trunc('month', ${slot})))`;
  return `(${position("$2")} - ${position("$1")}) // ${MONTHS_IN[unit]}0000000000000`;
}

const addDaysSql =
  (sign: string) =>
  ({ type }: Call) =>
    `$0 ${sign} ${hasTimeOfDay(type) ? "to_days($1)" : "$1"}`;

/** A day that the month lacks becomes its last. */
function addMonths(date: Date, months: number): Date {
  const result = new Date(date.getTime());
  result.setUTCMonth(date.getUTCMonth() + months);
  if (result.getUTCDate() !== date.getUTCDate()) result.setUTCDate(0);
  return result;
}

const foldTimestampAdd: Fold = ([unit, amount, start]) => {
  if (nanosOfMilli(start as Date) !== 0) return undefined;
  if (unit === "MONTH") return addMonths(start as Date, Number(amount));
  return unit === "MICROSECOND" ? timestampOfMicros(microsOf(start as Date) + BigInt(amount as bigint)) : undefined;
};

export const dateArithmetic: Family = {
  date_add: {
    aliases: ["dateadd"],
    resolve: addDays,
    title: bySpelling({ dateadd: renamed("date_add") }),
    fold: ([date, days]) => new Date(Number(date) + Number(days) * MILLIS_PER_DAY),
    duckdb: addDaysSql("+"),
    shiftsDate: "DAY, +",
  },
  date_sub: {
    resolve: addDays,
    fold: ([date, days]) => new Date(Number(date) - Number(days) * MILLIS_PER_DAY),
    duckdb: addDaysSql("-"),
    shiftsDate: "DAY, -",
  },
  add_months: {
    resolve: signature(["date", "int"], firstType),
    fold: ([date, months]) => addMonths(date as Date, Number(months)),
    duckdb: "$0 + to_months($1)",
    shiftsDate: "MONTH, +",
  },
  timestampadd: {
    resolve: withUnit(signature(["string", "bigint", "timestamp"], TIMESTAMP)),
    fold: foldTimestampAdd,
    carries: "shift",
    duckdb: ({ constants: [unit] }) =>
      String(unit) in MONTHS_IN
        ? `$2 + to_months(CAST($1 * ${MONTHS_IN[String(unit)]} AS INTEGER))`
        : `make_timestamp(epoch_us($2) + $1 * ${MICROS_IN[String(unit)]})`,
    spark: ({ name, sql, word }) => `${name}(${word(0)}, ${sql.slice(1).join(", ")})`,
  },
  datediff: {
    aliases: ["date_diff"],
    resolve: signature(["date", "date"], INT),
    duckdb: "CAST($0 AS DATE) - CAST($1 AS DATE)",
    ignoresTimeOfDay: true,
  },
  months_between: {
    resolve: signature(["timestamp", "timestamp", "boolean?"], DOUBLE),
    title: withDefaults(3, "true"),
    carries: "micros",
    scalar: (js) => js.monthsBetween,
  },
  timestampdiff: {
    resolve: withUnit(signature(["string", "timestamp", "timestamp"], BIGINT)),
    carries: "difference",
    duckdb: timestampDifference,
    spark: ({ name, sql, word }) => `${name}(${word(0)}, ${sql.slice(1).join(", ")})`,
  },
  last_day: { resolve: signature(["date"], DATE), duckdb: ({ name }: Call) => `${name}($0)`, ignoresTimeOfDay: true },
  next_day: {
    resolve: signature(["date", "string"], DATE, "always"),
    scalar: (js) => js.nextDay,
    ignoresTimeOfDay: true,
  },
  trunc: {
    resolve: signature(["date", "string"], DATE, "always"),
    duckdb: truncate("$0", "$1", DATE_LEVELS),
    ignoresTimeOfDay: true,
  },
  date_trunc: {
    resolve: signature(["string", "timestamp"], TIMESTAMP, "always"),
    carries: "micros",
    duckdb: truncate(
      "$1",
      "$0",
      TIME_LEVELS,
      `WHEN upper($0) = 'MILLISECOND' THEN make_timestamp(1000 * ${floorDivide("epoch_us($1)", 1000)}) WHEN upper($0) = 'MICROSECOND' THEN $1`,
    ),
  },
  ...each<Definition>("from_utc_timestamp to_utc_timestamp", {
    resolve: signature(["timestamp", "string"], TIMESTAMP),
    carries: "shift",
    scalar: (js, site) => js.shiftZone(site),
  }),
};
