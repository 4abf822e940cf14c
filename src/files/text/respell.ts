// From the ways in which people write numbers and dates to the plain ones: `1234.5` and `2031-03-04`.
import { MONTHS } from "../../columnar/date-pattern.js";

/** Two conventions. For numbers, 0 is the decimal point and 1 the comma; for dates, 0 puts the month first. */
export type Way = 0 | 1;

const SPACES = String.raw` \u00a0\u202f'’`;
/** As in 12,34,567.8. */
const LAKHS = String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}`;
const numberPattern = (mark: string, group: string, otherGroups = ""): RegExp =>
  new RegExp(
    String.raw`^([+-]?)(\d*|[1-9]\d{0,2}(?:[${group}${SPACES}]\d{3})+${otherGroups})(?:${mark}(\d*))?([eE][+-]?\d+)?$`,
  );
const PLAIN_NUMBER = /^-?\d+\.\d+$/;
const NUMBERS = [numberPattern("\\.", ",", LAKHS), numberPattern(",", "\\.")];

export const BARE_GROUPS = new RegExp(String.raw`^[+\u2212-]?[1-9]\d{0,2}(?:[${SPACES}]\d{3})+$`);

/** Undefined if the text is no number in that way. */
export function respellNumber(text: string, way: Way): string | undefined {
  if (way === 0 && PLAIN_NUMBER.test(text)) return text;
  const match = NUMBERS[way].exec(text.replace("\u2212", "-"));
  if (match === null) return undefined;
  const [, sign, whole, fraction, exponent = ""] = match;
  if (whole === "" && !fraction) return undefined;
  return `${sign}${whole.replace(/\D/g, "")}${fraction === undefined ? "" : `.${fraction}`}${exponent}`;
}

/** A day and a month as numbers, before the year. */
export const DAY_AND_MONTH = /^(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:,?\s+|T|$)(.*)$/;

/** Undefined unless the pattern starts with the month or the day. */
export function wayOfPattern(pattern: string | undefined): Way | undefined {
  return pattern?.[0] === "d" ? 1 : pattern?.[0] === "M" ? 0 : undefined;
}

/** Undefined if the text is no such date in that way. A year of two digits is left for a pattern to explain. */
export function respellDayAndMonth(text: string, way: Way): string | undefined {
  const [, first, , second, year, time] = DAY_AND_MONTH.exec(text) ?? [];
  const [month, day] = way === 0 ? [first, second] : [second, first];
  return year?.length === 4 && Number(month) <= 12 ? isoText(year, month, day, time) : undefined;
}

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const TIME = String.raw`(?:(?:,?\s+(?:at\s+)?|T)(?<time>.+))?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const MONTH = String.raw`(?<month>[a-z]{3,9})\.?`;
const DATES = [
  String.raw`(?<year>\d{4})[/.](?<month>\d\d?)[/.](?<day>\d\d?)`,
  String.raw`(?<year>\d{4})[ /-]${MONTH}[ /-](?<day>\d\d?)`,
  String.raw`${DAY}[ /-]?${MONTH},?[ /-]?(?<year>\d{4})`,
  String.raw`${MONTH}[ /-]${DAY},?[ /-](?<year>\d{4})`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
].map((date) => new RegExp(`^${date}${TIME}$`, "i"));

/** The spellings that can mean only one day: with the year first, or with the month's name in English. */
export function respellDate(text: string): string | undefined {
  const rest = text.replace(WEEKDAY, "");
  for (const pattern of DATES) {
    const { year, month, day, time } = pattern.exec(rest)?.groups ?? {};
    if (year === undefined) continue;
    const named = MONTHS.findIndex((name) => name.toLowerCase().startsWith(month.toLowerCase())) + 1;
    return isoText(year, named > 0 ? String(named) : month, day, time);
  }
  return undefined;
}

function isoText(year: string, month: string, day: string, time?: string): string {
  return `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}${time ? ` ${time}` : ""}`;
}
