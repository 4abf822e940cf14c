// Dates and timestamps as text, by Spark's rules, in UTC and the proleptic Gregorian calendar.
import { nanosOfMilli, type Timestamp, timestampOf } from "./timestamp.js";

/** How far from 1970 a Date can be. */
export const MOST_MILLIS = 8.64e15;
export const MILLIS_PER_DAY = 86_400_000;

export const padded = (value: number, width: number): string => String(value).padStart(width, "0");

export const startOfDay = (millis: number): number => Math.floor(millis / MILLIS_PER_DAY) * MILLIS_PER_DAY;

/** The milliseconds of a day's midnight, or undefined if the calendar has no such day. */
export function midnightOf(year: number, month: number, day: number): number | undefined {
  const surelyExists = year >= 100 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 28;
  if (surelyExists) return Date.UTC(year, month - 1, day);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** A time of day on the clock of 24 hours or, with `half`, on that of 12. A field that is absent is 0. */
export interface TimeFields {
  readonly hour?: number | string;
  readonly minute?: number | string;
  readonly second?: number | string;
  /** Whether the hour counts from noon, or from midnight. Its 12 is its 0. */
  readonly half?: "am" | "pm";
}

export const halfOf = (mark = "am"): "am" | "pm" => (/^p/i.test(mark) ? "pm" : "am");

/** The time that the letters of a Java pattern found. `k` runs from 1 to 24, `K` from 0 to 11, and `h` to 12. */
export function timeOfLetters({ a, H, k, K, h, m, s }: Readonly<Record<string, string | undefined>>): TimeFields {
  if (H ?? k) return { hour: H ?? (Number(k) === 24 ? 0 : k), minute: m, second: s };
  return { hour: h ?? (Number(K) > 11 ? Number.POSITIVE_INFINITY : K), minute: m, second: s, half: halfOf(a) };
}

/** The milliseconds of a time on the day of `midnight`, or undefined if there is no such day or no such time. */
export function timeOn(
  midnight: number | undefined,
  { hour = 0, minute = 0, second = 0, half }: TimeFields,
): number | undefined {
  const [h, m, s] = [Number(hour), Number(minute), Number(second)];
  if (midnight === undefined || Math.min(h, m, s) < 0 || h > (half ? 12 : 23) || m > 59 || s > 59) return undefined;
  const hours = half ? (h % 12) + (half === "pm" ? 12 : 0) : h;
  return midnight + ((hours * 60 + m) * 60 + s) * 1000;
}

/** How a date and a time of day in some text become an instant. Each gives undefined for what never was. */
export interface Clock {
  midnightOf(year: number, month: number, day: number): number | undefined;
  /** For text that names no zone. */
  toInstant(local: number): number | undefined;
}

/** Spark's. */
export const UTC_CLOCK: Clock = { midnightOf, toInstant: (local) => local };

export function formatDate(date: Date): string {
  const year = date.getUTCFullYear();
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${padded(Math.abs(year), 4)}-${padded(date.getUTCMonth() + 1, 2)}-${padded(date.getUTCDate(), 2)}`;
}

export function formatTimestamp(date: Date): string {
  const time = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()].map((part) => padded(part, 2));
  const fraction = `.${padded(date.getUTCMilliseconds() * 1e6 + nanosOfMilli(date), 9)}`.replace(/\.?0*$/, "");
  return `${formatDate(date)} ${time.join(":")}${fraction}`;
}

const DATE_TEXT = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;

export function parseDate(text: string): Date | undefined {
  const match = DATE_TEXT.exec(text);
  const millis = match ? midnightOf(Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)) : undefined;
  return millis === undefined ? undefined : new Date(millis);
}

const TIME = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?\s*([^\d\s].*)?)?)?`;
const TIMESTAMP_TEXT = new RegExp(String.raw`^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${TIME})?)?)?$`);

/** Keeps six digits of the fraction, as Spark does. */
export function parseTimestamp(text: string): Timestamp | undefined {
  const timeOnly = /^(T\d|\d\d?:)/.test(text);
  const match = TIMESTAMP_TEXT.exec(timeOnly ? `${formatDate(new Date())} ${text.replace(/^T/, "")}` : text);
  if (match === null) return undefined;
  const [, year, month = 1, day = 1, hour, minute, second, fraction = "", zone] = match;
  const local = timeOn(midnightOf(Number(year), Number(month), Number(day)), { hour, minute, second });
  if (local === undefined) return undefined;
  const micros = Number(fraction.slice(0, 6).padEnd(6, "0"));
  const instant = zone === undefined ? local : zoneNamed(zone)?.toInstant(local);
  return instant === undefined ? undefined : timestampOf(instant + Math.floor(micros / 1000), (micros % 1000) * 1000);
}

class Zone {
  /** @param offsetAt how far the zone's clocks are ahead of UTC at an instant, in milliseconds */
  constructor(readonly offsetAt: (instant: number) => number) {}

  /** A time that clocks skipped or repeated takes the offset from before the change, as in Java. */
  toInstant(local: number): number {
    const before = this.offsetAt(local - MILLIS_PER_DAY);
    if (this.offsetAt(local - before) === before) return local - before;
    const after = this.offsetAt(local + MILLIS_PER_DAY);
    return local - (this.offsetAt(local - after) === after ? after : before);
  }
}

const regions = new Map<string, Zone>();

/** An offset such as `+02:00` or `GMT-3`, or a region such as `Asia/Tokyo`. */
export function zoneNamed(name: string): Zone | undefined {
  const offset = fixedOffset(name);
  if (offset !== undefined) return new Zone(() => offset);
  if (!regions.has(name)) {
    if (!/^[A-Z]/.test(name)) return undefined;
    try {
      const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
      regions.set(name, new Zone((instant) => fixedOffset(format.format(instant).replace(/^.* /, "")) ?? 0));
    } catch {
      return undefined;
    }
  }
  return regions.get(name);
}

function fixedOffset(name: string): number | undefined {
  if (/^(Z|UTC?|GMT)$/.test(name)) return 0;
  const match = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?|:(\d))?$/.exec(name);
  if (match === null) return undefined;
  const minutes = Number(match[3] ?? match[5] ?? 0);
  const seconds = (Number(match[2]) * 60 + minutes) * 60 + Number(match[4] ?? 0);
  return minutes > 59 || seconds > 18 * 3600 ? undefined : (match[1] === "-" ? -1000 : 1000) * seconds;
}
