import { MILLIS_PER_DAY, midnightOf, startOfDay, timeOn, zoneNamed } from "../../columnar/calendar.js";
import { DEFAULT_DATE_PATTERN, dateFormatter, dateParser, WEEKDAYS } from "../../columnar/date-pattern.js";
import { nanosOfMilli, timestampOf } from "../../columnar/timestamp.js";
import { TIMESTAMP } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { castError, castValue, microsOf } from "../cast-value.js";
import { remembering, type Scalar } from "./scalar.js";

export const parseInstant: Scalar = ({ name, type }) => {
  const parserOf = remembering(dateParser);
  return (text: string, pattern = DEFAULT_DATE_PATTERN) => {
    const instant = parserOf(pattern)(text);
    if (instant !== undefined && type.kind === "bigint") return microsOf(instant) / 1_000_000n;
    if (instant !== undefined) return castValue(instant, TIMESTAMP, type) as Value;
    if (name.startsWith("try_")) return null;
    throw new ValueError(
      `[CANNOT_PARSE_TIMESTAMP] '${text.slice(0, 200)}' does not fit '${pattern}'. Use try_to_timestamp to get NULL instead.`,
    );
  };
};

export const formatInstant: Scalar = () => {
  const formatterOf = remembering(dateFormatter);
  return (instant: Date | bigint, pattern = DEFAULT_DATE_PATTERN) => {
    const date = instant instanceof Date ? instant : new Date(Number(instant) * 1000);
    if (Number.isNaN(date.getTime())) throw new ValueError(`[DATETIME_OVERFLOW] ${instant} seconds is out of range.`);
    return formatterOf(pattern)(date);
  };
};

/** Whole for the same day of two months, or the last of both. Otherwise every month has 31 days. */
export function monthsBetween(end: Date, start: Date, rounded = true): number {
  const months = (end.getUTCFullYear() - start.getUTCFullYear()) * 12 + end.getUTCMonth() - start.getUTCMonth();
  const isLast = (date: Date): boolean => new Date(date.getTime() + MILLIS_PER_DAY).getUTCDate() === 1;
  if (end.getUTCDate() === start.getUTCDate() || (isLast(end) && isLast(start))) return months;
  const seconds = (date: Date): number =>
    date.getUTCDate() * 86_400 + Math.floor((date.getTime() - startOfDay(date.getTime())) / 1000);
  const exact = months + (seconds(end) - seconds(start)) / (31 * 86_400);
  return rounded ? Math.round(exact * 1e8) / 1e8 + 0 : exact;
}

export function nextDay(date: Date, name: string): Date {
  const spells = (day: string): boolean => [day, day.slice(0, 2), day.slice(0, 3)].includes(name.toUpperCase());
  const wanted = WEEKDAYS.findIndex((day) => spells(day.toUpperCase()));
  if (wanted < 0) throw new ValueError(`[ILLEGAL_DAY_OF_WEEK] '${name}' is not a day of the week.`);
  return new Date(startOfDay(date.getTime()) + (((wanted - date.getUTCDay() + 6) % 7) + 1) * MILLIS_PER_DAY);
}

export function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: string,
): Date {
  const start = timeOn(midnightOf(year, month, day), { hour, minute });
  const micros = Math.round(Number(second) * 1e6);
  if (start === undefined || micros < 0 || micros > 60e6) {
    throw new ValueError(
      `[DATETIME_FIELD_OUT_OF_BOUNDS] ${year}-${month}-${day} ${hour}:${minute}:${second} is not a time.`,
    );
  }
  return timestampOf(start + Math.floor(micros / 1000), (micros % 1000) * 1000);
}

export const shiftZone: Scalar = ({ name }) => {
  const zoneOf = remembering(zoneNamed);
  return (timestamp: Date, zoneName: string) => {
    const zone = zoneOf(zoneName);
    if (zone === undefined) throw new ValueError(`[INVALID_TIMEZONE] '${zoneName}' is not a time zone.`);
    const millis = timestamp.getTime();
    return timestampOf(
      name === "to_utc_timestamp" ? zone.toInstant(millis) : millis + zone.offsetAt(millis),
      nanosOfMilli(timestamp),
    );
  };
};

export const timestampSeconds: Scalar =
  ({ argumentTypes: [from] }) =>
  (seconds: number | bigint | string) => {
    if (typeof seconds === "number" && !Number.isFinite(seconds)) return null;
    const timestamp =
      typeof seconds === "string" && /\.\d{6}\d*[1-9]/.test(seconds) ? undefined : castValue(seconds, from, TIMESTAMP);
    if (timestamp === undefined) throw castError(seconds, from, TIMESTAMP);
    return timestamp;
  };
