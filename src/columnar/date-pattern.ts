// Spark's datetime patterns, such as `yyyy-MM-dd HH:mm:ss`, in English and UTC.

import { UnsupportedError } from "../common/errors.js";
import {
  type Clock,
  MILLIS_PER_DAY,
  midnightOf,
  padded,
  timeOfLetters,
  timeOn,
  UTC_CLOCK,
  zoneNamed,
} from "./calendar.js";
import { nanosOfMilli, type Timestamp, timestampOf } from "./timestamp.js";

export const DEFAULT_DATE_PATTERN = "yyyy-MM-dd HH:mm:ss";

export const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);
export const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const QUARTERS = ["1st", "2nd", "3rd", "4th"];

/** How many times each letter may be repeated. */
const LONGEST: Readonly<Record<string, number>> = {
  y: 6,
  M: 4,
  L: 4,
  d: 2,
  D: 3,
  E: 4,
  Q: 4,
  q: 4,
  a: 1,
  H: 2,
  h: 2,
  K: 2,
  k: 2,
  m: 2,
  s: 2,
  S: 9,
  X: 5,
  x: 5,
  Z: 3,
  z: 3,
};

type Token = { readonly text: string } | { readonly letter: string; readonly count: number };

function tokenize(pattern: string): Token[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|./gs), ([whole, quoted, letter]): Token => {
    if (quoted !== undefined) return { text: quoted === "" ? "'" : quoted.replaceAll("''", "'") };
    if (letter === undefined && !/['#{}]/.test(whole))
      return /[[\]]/.test(whole) ? { letter: whole, count: 1 } : { text: whole };
    if (whole.length <= LONGEST[letter]) return { letter, count: whole.length };
    throw new UnsupportedError(`The datetime pattern '${pattern}' has "${whole}", which is not supported.`);
  });
}

const named = (names: readonly string[], count: number): string[] =>
  names.map((name) => (count < 4 ? name.slice(0, 3) : name));

function printer(letter: string, count: number): (date: Date) => string {
  const number = (of: (date: Date) => number) => (date: Date) => padded(of(date), count);
  const word = (names: readonly string[], of: (date: Date) => number) => (date: Date) => names[of(date)];
  const quarter = (date: Date): number => Math.floor(date.getUTCMonth() / 3);
  switch (letter) {
    case "y":
      return (date) => {
        const year = date.getUTCFullYear();
        if (count === 2) return padded(Math.abs(year) % 100, 2);
        return (year < 0 ? "-" : count >= 4 && year >= 10 ** count ? "+" : "") + padded(Math.abs(year), count);
      };
    case "M":
    case "L":
      return count < 3
        ? number((date) => date.getUTCMonth() + 1)
        : word(named(MONTHS, count), (date) => date.getUTCMonth());
    case "d":
      return number((date) => date.getUTCDate());
    case "D":
      return number(
        (date) =>
          1 + Math.floor((date.getTime() - (midnightOf(date.getUTCFullYear(), 1, 1) as number)) / MILLIS_PER_DAY),
      );
    case "E":
      return word(named(WEEKDAYS, count), (date) => date.getUTCDay());
    case "Q":
    case "q":
      if (count < 3) return number((date) => quarter(date) + 1);
      return word(
        QUARTERS.map((ordinal, i) => (count === 3 ? `Q${i + 1}` : `${ordinal} quarter`)),
        quarter,
      );
    case "a":
      return (date) => (date.getUTCHours() < 12 ? "AM" : "PM");
    case "H":
      return number((date) => date.getUTCHours());
    case "h":
      return number((date) => date.getUTCHours() % 12 || 12);
    case "K":
      return number((date) => date.getUTCHours() % 12);
    case "k":
      return number((date) => date.getUTCHours() || 24);
    case "m":
      return number((date) => date.getUTCMinutes());
    case "s":
      return number((date) => date.getUTCSeconds());
    case "S":
      return (date) => padded(date.getUTCMilliseconds() * 1e6 + nanosOfMilli(date), 9).slice(0, count);
    default: {
      const text =
        { X: "Z", Z: "+0000", z: "UTC", x: ["+00", "+0000", "+00:00", "+0000", "+00:00"][count - 1] }[letter] ?? "";
      return () => text;
    }
  }
}

export function dateFormatter(pattern: string): (date: Date) => string {
  const parts = tokenize(pattern).map((token) =>
    "text" in token ? () => token.text : printer(token.letter, token.count),
  );
  return (date) => {
    let text = "";
    for (const part of parts) text += part(date);
    return text;
  };
}

/** What a field looks like in the text. */
function shape(letter: string, count: number): string {
  if (letter === "y")
    return count === 2 ? "\\d\\d" : count < 4 ? `-?\\d{${count},6}` : `\\d{${count}}|[+-]\\d{${count},6}`;
  if ((letter === "M" || letter === "L") && count > 2) return named(MONTHS, count).join("|");
  if (letter === "a") return "AM|PM";
  if (letter === "S") return `\\d{1,${count}}`;
  if (letter === "D") return `\\d{${count},3}`;
  if (letter === "z") return "[A-Z][\\w/+:-]*";
  if (!"XxZ".includes(letter)) return `\\d{${count},2}`;
  const offset = letter === "Z" || count % 2 === 0 ? "\\d{4}" : count === 1 ? "\\d\\d(?:\\d\\d)?" : "\\d\\d:\\d\\d";
  return `${letter === "X" ? "Z|" : ""}[+-]${offset}`;
}

/**
 * The parser gives undefined for text that does not fit, or that names no instant.
 * It keeps six digits of the fraction, as Spark does, unless it is told to keep all nine.
 */
export function dateParser(
  pattern: string,
  keepNanos = false,
  clock = UTC_CLOCK,
): (text: string) => Timestamp | undefined {
  const fields: { letter: string; count: number }[] = [];
  const parts = tokenize(pattern).map((token) => {
    if ("text" in token) return token.text.replace(/[^\w\s]/g, "\\$&");
    if (token.letter === "[" || token.letter === "]") return token.letter === "[" ? "(?:" : ")?";
    if ("EQq".includes(token.letter))
      throw new UnsupportedError(`The letter ${token.letter} of '${pattern}' can format, but not parse.`);
    fields.push(token);
    return `(${shape(token.letter, token.count)})`;
  });
  const regex = new RegExp(`^${parts.join("")}$`, "i");
  return (text) => {
    const match = regex.exec(text);
    if (match === null) return undefined;
    const found: Record<string, string> = {};
    for (const [i, { letter, count }] of fields.entries()) {
      if (match[i + 1] !== undefined)
        found[letter] = letter === "y" && count === 2 ? `20${match[i + 1]}` : match[i + 1];
    }
    return instantOf(found, keepNanos ? 9 : 6, clock);
  };
}

function instantOf(
  found: Readonly<Record<string, string | undefined>>,
  digits: number,
  clock: Clock,
): Timestamp | undefined {
  const { y = 1970, L = "1", M = L, d = 1, D, S = "", X, x = X, Z = x, z = Z } = found;
  const month = /\d/.test(M)
    ? Number(M)
    : MONTHS.findIndex((name) => name.toLowerCase().startsWith(M.toLowerCase())) + 1;
  let midnight = clock.midnightOf(Number(y), month, Number(d));
  if (D !== undefined) {
    const [first, last] = [clock.midnightOf(Number(y), 1, 1), clock.midnightOf(Number(y), 12, 31)];
    if (first === undefined || Number(D) < 1) return undefined;
    midnight = first + (Number(D) - 1) * MILLIS_PER_DAY;
    if (last === undefined || midnight > last) return undefined;
  }
  const local = timeOn(midnight, timeOfLetters(found));
  // Unlike SimpleDateFormat, Spark's parser takes no 0 for an hour that counts from 1.
  if (local === undefined || Number(found.h) === 0 || Number(found.k) === 0) return undefined;
  const instant = z === undefined ? clock.toInstant(local) : zoneNamed(z === "z" ? "Z" : z)?.toInstant(local);
  const nanos = Number(S.slice(0, digits).padEnd(9, "0"));
  return instant === undefined ? undefined : timestampOf(instant + Math.floor(nanos / 1e6), nanos % 1e6);
}
