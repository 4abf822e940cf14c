// How psql.py reads the dates of each of Phoenix's types.
import { type Clock, MILLIS_PER_DAY, midnightOf, zoneNamed } from "../../columnar/calendar.js";
import { FIRST_GREGORIAN_DAY, hybridMidnight } from "../../columnar/julian.js";
import { ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { DATE_FORMATS, DATE_ZONE, PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import { DEFAULT_DATE_PATTERN } from "../../phoenix/sql/instants.js";
import { simpleDateParser } from "../../phoenix/sql/simple-date-format.js";
import { parseInstant, type TextField } from "./parse-value.js";

/** java.util.TimeZone knows no region's clocks before 1900. */
const FIRST_KNOWN_OFFSET = Date.UTC(1900, 0, 2);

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
  const toInstant = type === "TIMESTAMP" ? (local: number) => local : zoneOf(conf, isIso);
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

/** Phoenix reads ISO 8601 with Joda-Time and a pattern with SimpleDateFormat, and they differ where clocks change. */
function zoneOf(conf: Conf, isIso: boolean): Clock["toInstant"] {
  const given = setting(PHOENIX_SETTINGS, conf, DATE_ZONE);
  const name = /^local$/i.test(given) ? new Intl.DateTimeFormat().resolvedOptions().timeZone : given;
  const isRegion = name.includes("/");
  // Java takes a name that it does not know for GMT, and its libraries disagree on such names as EST.
  const zone = isRegion || /^(UTC|GMT([+-]\d\d?(:?\d\d)?)?)$/.test(name) ? zoneNamed(name) : undefined;
  if (zone === undefined) {
    return () => {
      const message = `Setting "${DATE_ZONE}" is wrong: it must be a region such as Asia/Shanghai, an offset such as GMT+8, or LOCAL.`;
      throw new ConfigurationError(message, { option: DATE_ZONE });
    };
  }
  if (!isRegion) return (local) => local - zone.offsetAt(local);
  return (local) => {
    if (!isIso && local < FIRST_KNOWN_OFFSET) return undefined;
    const [before, after] = [local - MILLIS_PER_DAY, local + MILLIS_PER_DAY].map(zone.offsetAt);
    if (before === after) return local - before;
    const fitting = (isIso ? [before, after] : [after, before]).find((each) => zone.offsetAt(local - each) === each);
    return fitting === undefined && isIso ? undefined : local - (fitting ?? before);
  };
}
