// Dates in Phoenix's text, which are Julian before 1582-10-15, and in GMT unless they name an offset.
import { type Clock, padded, timeOn } from "../../columnar/calendar.js";
import { hybridDate, hybridMidnight } from "../../columnar/julian.js";
import { Timestamp } from "../../columnar/timestamp.js";
import { simpleDateParser } from "./simple-date-format.js";

/** Phoenix takes this pattern to mean ISO 8601 in any of its forms. */
export const DEFAULT_DATE_PATTERN = "yyyy-MM-dd HH:mm:ss.SSS";

const GMT: Clock = { midnightOf: hybridMidnight, toInstant: (local) => local };

export const ISO =
  /^(?<y>\d{4})(?:-(?<M>\d\d?)(?:-(?<d>\d\d?))?)?(?:[ T](?<H>\d\d?)(?::(?<m>\d\d?)(?::(?<s>\d\d?)(?:\.(?<S>\d{1,9}))?)?)?(?:(?<utc>Z)|(?<zone>[+-]\d\d):?(?<zoneMinutes>\d\d)?)?)?$/;

/** Undefined where we cannot be sure of Phoenix's reading. `pattern` is one of Java's date formats. */
export function parseInstant(text: string, pattern?: string, clock = GMT): Timestamp | undefined {
  if (pattern === undefined) return parseIso(text, clock);
  if (pattern !== DEFAULT_DATE_PATTERN) return simpleDateParser(pattern, clock)?.(text);
  const instant = parseIso(text, clock);
  return instant?.nanosOfMilli === 0 ? instant : undefined;
}

function parseIso(text: string, clock: Clock): Timestamp | undefined {
  const fields = ISO.exec(text)?.groups;
  if (fields === undefined) return undefined;
  const { y, M = "1", d = "1", H, m, s, S = "", zone = "+00", zoneMinutes = "0" } = fields;
  const local = timeOn(hybridMidnight(Number(y), Number(M), Number(d)), { hour: H, minute: m, second: s });
  if (local === undefined) return undefined;
  const minutesAhead = Number(zone) * 60 + Number(zone[0] + zoneMinutes);
  const millis = (fields.utc ?? fields.zone) ? local - minutesAhead * 60_000 : clock.toInstant(local);
  return millis === undefined ? undefined : new Timestamp(millis, Number(S.padEnd(9, "0")));
}

/** As Phoenix prints it, to the millisecond. */
export function formatInstant(instant: Date): string {
  const [year, month, day] = hybridDate(instant.getTime());
  const time = new Date(instant.getTime()).toISOString().slice(-13, -1);
  return `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)} ${time}`;
}
