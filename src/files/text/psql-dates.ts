// How psql.py reads the dates of each of Phoenix's types.
import { type Clock, midnightOf } from "../../columnar/calendar.js";
import { FIRST_GREGORIAN_DAY, hybridMidnight } from "../../columnar/julian.js";
import { UnsupportedError } from "../../common/errors.js";
import { DATE_FORMATS, PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import { dateSettings, localToInstant } from "../../phoenix/sql/connection-dates.js";
import { DEFAULT_DATE_PATTERN } from "../../phoenix/sql/instants.js";
import { simpleDateParser } from "../../phoenix/sql/simple-date-format.js";
import { parseInstant, type TextField } from "./parse-value.js";

/** The days of one load. Left to the default, it warns of the first that Spark's calendar would read otherwise. */
export function calendarOf(given: "julian" | "gregorian" | undefined): Clock["midnightOf"] {
  if (given !== undefined) return given === "julian" ? hybridMidnight : midnightOf;
  let hasWarned = false;
  return (year, month, day) => {
    const midnight = hybridMidnight(year, month, day);
    if (hasWarned || midnight === undefined || midnight >= FIRST_GREGORIAN_DAY) return midnight;
    hasWarned = true;
    process.emitWarning(
      "Dates before 1582-10-15 are loaded in the Julian calendar, as psql.py loads them. For a file that Spark or " +
        'phoenix-frames wrote, set the option "calendar" (--calendar) to gregorian. To silence this, set it to julian.',
    );
    return midnight;
  };
}

/** Undefined for a type that holds no dates. */
export function psqlDates(type: string, conf: Conf, days: Clock["midnightOf"]): TextField["dates"] {
  const kind = type.replace("UNSIGNED_", "");
  if (!Object.hasOwn(DATE_FORMATS, kind)) return undefined;
  const option = DATE_FORMATS[kind as keyof typeof DATE_FORMATS];
  const pattern = setting(PHOENIX_SETTINGS, conf, option) ?? DEFAULT_DATE_PATTERN;
  const isIso = pattern === DEFAULT_DATE_PATTERN;
  // psql.py applies neither the pattern nor the zone to a TIMESTAMP, though it does to an UNSIGNED_TIMESTAMP.
  const toInstant = type === "TIMESTAMP" ? (local: number) => local : localToInstant(dateSettings(conf).zone, isIso);
  const clock = { midnightOf: days, toInstant };
  if (isIso) return { clock };
  if (type === "TIMESTAMP") {
    const whyNot = `psql.py reads only ISO 8601 into it, whatever ${option} says; give its pattern in the option "timestampFormat"`;
    // The text is in that pattern, so the order of day and month must not be guessed.
    return { clock, only: { parse: (text) => parseInstant(text, clock), whyNot, option: "timestampFormat" } };
  }
  const parse = simpleDateParser(pattern, clock) ?? (() => refusePattern(option));
  return { clock, only: { parse, whyNot: `it does not fit the setting ${option}, or is no real time`, option } };
}

function refusePattern(option: string): never {
  throw new UnsupportedError(
    `The pattern in the setting ${option} is not supported. It may have each of the letters yMdEaHkKhmsSzZX once.`,
    { option },
  );
}
