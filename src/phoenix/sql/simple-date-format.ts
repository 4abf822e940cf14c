// The patterns of java.text.SimpleDateFormat, in English. They look like Spark's, but widths, S and yy mean other things.
import { type Clock, timeOfLetters, timeOn, zoneNamed } from "../../columnar/calendar.js";
import { MONTHS, WEEKDAYS } from "../../columnar/date-pattern.js";
import { Timestamp } from "../../columnar/timestamp.js";

type Found = Readonly<Record<string, string | undefined>>;

const anyName = (names: readonly string[]): string => [...names, ...names.map((name) => name.slice(0, 3))].join("|");
const isNumber = (part = ""): boolean => /^(?:[ydHkKhmsS]|MM?$)/.test(part);

const ZONE = String.raw`GMT(?:[+-]\d\d?:\d\d)?|UTC|[+-]\d{4}`;
const WORDS: Found = { M: anyName(MONTHS), E: anyName(WEEKDAYS), a: "AM|PM", z: ZONE, Z: ZONE };
const OFFSETS = [String.raw`Z|[+-]\d\d`, String.raw`Z|[+-]\d{4}`, String.raw`Z|[+-]\d\d:\d\d`];

/**
 * Undefined for a pattern that we cannot be sure of. The parser gives undefined for text that does not fit, and also
 * where Java would roll 30 February over into March, or pass over the end of the text.
 */
export function simpleDateParser(pattern: string, clock: Clock): ((text: string) => Timestamp | undefined) | undefined {
  const parts = pattern.match(/'(?:[^']|'')*'|([A-Za-z])\1*|./gs) ?? [];
  const counts = new Map<string, number>();
  let source = "";
  for (const [i, part] of parts.entries()) {
    const [letter] = part;
    if (!/[A-Za-z]/.test(letter)) {
      if (part === "'") return undefined;
      const literal = letter !== "'" ? part : part.slice(1, -1).replaceAll("''", "'") || "'";
      source += literal.replace(/[^\w\s]/g, "\\$&");
      continue;
    }
    // A number's width counts only where another follows at once.
    const digits = isNumber(parts[i + 1]) ? `\\d{${part.length}}` : "\\d{1,9}";
    const shape = isNumber(part) ? digits : letter === "X" ? OFFSETS[part.length - 1] : WORDS[letter];
    if (shape === undefined || counts.has(letter)) return undefined;
    counts.set(letter, part.length);
    source += `(?<${letter}>${shape})`;
  }
  const used = (letters: string): number => [...letters].filter((letter) => counts.has(letter)).length;
  if (used("HkKh") > 1 || used("zZX") > 1 || used("a") > used("Kh") || used("E") > used("d")) return undefined;
  const regex = new RegExp(`^${source}$`, "i");
  const hasShortYear = (counts.get("y") ?? 4) <= 2;
  return (text) => {
    const found = regex.exec(text)?.groups;
    const millis = found && (hasShortYear && found.y.length === 2 ? inCentury(found, clock) : millisOf(found, clock));
    return millis === undefined ? undefined : new Timestamp(millis);
  };
}

/** A year of two digits lies from 80 years ago to 20 years ahead. */
function inCentury(found: Found, clock: Clock): number | undefined {
  const start = new Date();
  start.setUTCFullYear(start.getUTCFullYear() - 80);
  const year = Math.floor(start.getUTCFullYear() / 100) * 100 + Number(found.y);
  return [year, year + 100]
    .map((each) => millisOf({ ...found, y: String(each) }, clock))
    .find(
      (millis, i) => millis !== undefined && millis >= start.getTime() && (i === 0 || year <= start.getUTCFullYear()),
    );
}

function millisOf(found: Found, clock: Clock): number | undefined {
  const { y = 1970, M = "1", d = 1, S = 0, X, Z = X, z = Z } = found;
  const named = MONTHS.findIndex((name) => name.toLowerCase().startsWith(M.toLowerCase())) + 1;
  const midnight = clock.midnightOf(Number(y), named || Number(M), Number(d));
  const local = timeOn(midnight, timeOfLetters(found));
  if (local === undefined || Number(S) > 999) return undefined;
  return (z === undefined ? clock : zoneNamed(z.toUpperCase()))?.toInstant(local + Number(S));
}
