import { hasTimeOfDay } from "../../../functions/coercion.js";
import { each } from "../../../functions/signature.js";
import type { Call, Translators } from "./translator.js";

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

const floorDivide = (sql: string, by: number): string => `((${sql} - (${sql} % ${by} + ${by}) % ${by}) // ${by})`;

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

const addDays =
  (sign: string) =>
  ({ type }: Call) =>
    `$0 ${sign} ${hasTimeOfDay(type) ? "to_days($1)" : "$1"}`;

export const dates: Translators = {
  ...each("year quarter month day dayofyear weekofyear hour minute second last_day", ({ name }: Call) => `${name}($0)`),
  dayofweek: "dayofweek($0) + 1",
  weekday: "isodow($0) - 1",
  ...each("dayname monthname", ({ name }: Call) => `left(${name}($0), 3)`),
  date_part: ({ constants: [part] }) =>
    part === "second"
      ? "CAST(microsecond($1) AS INTEGER) * 0.000001"
      : part === "yearofweek"
        ? "isoyear($1)"
        : "isodow($1)",
  date_add: addDays("+"),
  date_sub: addDays("-"),
  add_months: "$0 + to_months($1)",
  datediff: "CAST($0 AS DATE) - CAST($1 AS DATE)",
  unix_date: "CAST($0 AS DATE) - DATE '1970-01-01'",
  date_from_unix_date: "DATE '1970-01-01' + $0",
  trunc: truncate("$0", "$1", DATE_LEVELS),
  date_trunc: truncate(
    "$1",
    "$0",
    TIME_LEVELS,
    `WHEN upper($0) = 'MILLISECOND' THEN make_timestamp(1000 * ${floorDivide("epoch_us($1)", 1000)}) WHEN upper($0) = 'MICROSECOND' THEN $1`,
  ),
  timestampadd: ({ constants: [unit] }) =>
    String(unit) in MONTHS_IN
      ? `$2 + to_months(CAST($1 * ${MONTHS_IN[String(unit)]} AS INTEGER))`
      : `make_timestamp(epoch_us($2) + $1 * ${MICROS_IN[String(unit)]})`,
  timestampdiff: timestampDifference,
  make_date: "make_date($0, $1, $2)",
  unix_timestamp: (call) => (call.types[0].kind === "string" ? call.scalar() : "epoch_us($0) // 1000000"),
  unix_seconds: floorDivide("epoch_us($0)", 1e6),
  unix_millis: floorDivide("epoch_us($0)", 1000),
  unix_micros: "epoch_us($0)",
  timestamp_millis: "make_timestamp(CAST($0 AS BIGINT) * 1000)",
  timestamp_micros: "make_timestamp(CAST($0 AS BIGINT))",
};
