import { BIGINT, DATE, DOUBLE, decimalType, INT, STRING, TIMESTAMP } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import type { Expression } from "../plan/expression.js";
import { literal, resolveCast } from "./casts.js";
import { isDatetime } from "./coercion.js";
import {
  bind,
  call,
  each,
  type Family,
  firstType,
  mismatch,
  type Resolver,
  requireConstant,
  signature,
} from "./signature.js";

const UNITS = "MICROSECOND MILLISECOND SECOND MINUTE HOUR DAY DAYOFYEAR WEEK MONTH QUARTER YEAR".split(" ");

/** The unit is a string literal here, and a bare word in Spark's SQL. */
function withUnit(resolver: Resolver): Resolver {
  return (name, args) => {
    const unit = String(args.length > 0 && requireConstant(name, args[0], "unit")).toUpperCase();
    if (!UNITS.includes(unit)) throw new AnalysisError(`The unit of "${name}" must be one of ${UNITS.join(", ")}.`);
    return resolver(name, [literal(unit, STRING), ...args.slice(1)]);
  };
}

const DATE_PARTS: Readonly<Record<string, string>> = {
  ...each("year y years yr yrs", "year"),
  ...each("quarter qtr", "quarter"),
  ...each("month mon mons months", "month"),
  ...each("week w weeks", "weekofyear"),
  ...each("day d days", "day"),
  ...each("dayofweek dow", "dayofweek"),
  doy: "dayofyear",
  ...each("hour h hours hr hrs", "hour"),
  ...each("minute m min mins minutes", "minute"),
};

const datePart: Resolver = (name, given) => {
  const [field, source] = bind(name, given, ["string", "any"]);
  const part = String(requireConstant(name, field, "field")).toLowerCase();
  if (Object.hasOwn(DATE_PARTS, part)) return dates[DATE_PARTS[part]](DATE_PARTS[part], [source]);
  const seconds = /^(s|secs?|seconds?)$/.test(part);
  if (!seconds && !/^(yearofweek|dayofweek_iso|dow_iso)$/.test(part)) {
    throw new AnalysisError(`[INVALID_EXTRACT_FIELD] Cannot extract "${part}" from a date or timestamp.`);
  }
  const args: Expression[] = [literal(seconds ? "second" : part, STRING), source];
  const type = seconds ? decimalType(8, 6) : INT;
  return signature(["string", "timestamp"], type)(name, args);
};

/** Parses text by a pattern. With no pattern it is a cast, and a date or timestamp ignores the pattern. */
function parser(type: typeof DATE, orNull: boolean): Resolver {
  return (name, args) => {
    bind(name, args, ["any", "string?"]);
    if (args.length === 2 && !isDatetime(args[0].type))
      return signature(["string", "string"], type, "always")(name, args);
    return { ...resolveCast(args[0], type, orNull), nullable: true };
  };
}

const addDays: Resolver = (name, args) => {
  const days = args[1]?.type.kind ?? "int";
  if (!["tinyint", "smallint", "int", "void", "string"].includes(days))
    throw mismatch(name, args, "the days must be an int");
  return signature(["date", "int"], firstType)(name, args);
};

/** With no argument, the analyser turns it into a literal. */
const unixTimestamp: Resolver = (name, args) =>
  signature([args[0] && isDatetime(args[0].type) ? "timestamp" : "string", "string?"], BIGINT)(name, args);

export const dates: Family = {
  // The analyser turns these two into literals, so that a query sees one instant.
  current_date: signature([], DATE),
  current_timestamp: signature([], TIMESTAMP),
  ...each("year quarter month day dayofweek weekday dayofyear weekofyear unix_date", signature(["date"], INT)),
  ...each("dayname monthname", signature(["date"], STRING)),
  ...each("hour minute second", signature(["timestamp"], INT)),
  date_part: datePart,
  ...each("date_add date_sub", addDays),
  add_months: signature(["date", "int"], firstType),
  datediff: signature(["date", "date"], INT),
  months_between: signature(["timestamp", "timestamp", "boolean?"], DOUBLE),
  last_day: signature(["date"], DATE),
  ...each("next_day trunc", signature(["date", "string"], DATE, "always")),
  date_trunc: signature(["string", "timestamp"], TIMESTAMP, "always"),
  timestampadd: withUnit(signature(["string", "bigint", "timestamp"], TIMESTAMP)),
  timestampdiff: withUnit(signature(["string", "timestamp", "timestamp"], BIGINT)),
  make_date: signature(["int", "int", "int"], DATE),
  make_timestamp: (name, given) => {
    const args = bind(name, given, ["int", "int", "int", "int", "int", "numeric"]);
    return call(name, [...args.slice(0, 5), resolveCast(args[5], decimalType(16, 6))], TIMESTAMP);
  },
  date_format: signature(["timestamp", "string"], STRING),
  from_unixtime: signature(["bigint", "string?"], STRING, "always"),
  unix_timestamp: unixTimestamp,
  to_date: parser(DATE, false),
  try_to_date: parser(DATE, true),
  to_timestamp: parser(TIMESTAMP, false),
  try_to_timestamp: parser(TIMESTAMP, true),
  ...each("unix_seconds unix_millis unix_micros", signature(["timestamp"], BIGINT)),
  timestamp_seconds: signature(["numeric"], TIMESTAMP),
  ...each("timestamp_millis timestamp_micros", signature(["integral"], TIMESTAMP)),
  date_from_unix_date: signature(["int"], DATE),
  ...each("from_utc_timestamp to_utc_timestamp", signature(["timestamp", "string"], TIMESTAMP)),
};
