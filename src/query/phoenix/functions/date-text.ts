// TO_CHAR and TO_DATE on every row, by the patterns of Java's SimpleDateFormat in English.
import { MONTHS } from "../../../columnar/date-pattern.js";
import { BIGINT, INT } from "../../../columnar/types.js";
import { FIRST_KNOWN_OFFSET, type JavaZone } from "../../../phoenix/sql/connection-dates.js";
import { DEFAULT_DATE_PATTERN, ISO } from "../../../phoenix/sql/instants.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { failIf, fn, type Operand, or, when } from "../build.js";
import { DAY, FIELDS, formatWithinYear, midnightOf } from "../calendar.js";
import { unsupported } from "../typed.js";

/** Runs of one letter, and the text between them. */
function piecesOf(pattern: string): { letter?: string; text: string }[] {
  return (pattern.match(/'(?:[^']|'')*'|([A-Za-z])\1*|./gs) ?? []).map((piece) => {
    if (piece === "'") throw unsupported(`the date pattern ${pattern}, whose quote is never closed,`, "Close it.");
    if (/^[A-Za-z]/.test(piece)) return { letter: piece[0], text: piece };
    return { text: piece[0] === "'" ? piece.slice(1, -1).replaceAll("''", "'") || "'" : piece };
  });
}

const refuseLetters = (text: string, where: string): Error => unsupported(`${text} in the date pattern of ${where}`);

/** What the zone's clocks show at an instant. */
export function localMillis(millis: Term, zone: JavaZone | Term): Term {
  if ("offsetAt" in zone && zone.region === undefined) return fn("+", millis, BigInt(zone.offsetAt(0)));
  const name = "offsetAt" in zone ? (zone.region as string) : zone;
  return fn("unix_millis", fn("from_utc_timestamp", fn("timestamp_millis", millis), name));
}

function knownToJava(millis: Term, { region }: JavaZone): Term {
  if (region === undefined) return millis;
  return failIf(
    fn("<", millis, BigInt(FIRST_KNOWN_OFFSET)),
    `A date before 1900 in ${region} is not supported.`,
    millis,
  );
}

/** What Spark's patterns show as Java's do. */
const AS_IN_SPARK = /^(M{1,4}|dd?|HH?|kk?|KK?|hh?|mm?|ss?|SSS|a)$/;

export function formatInstant(instant: Term, pattern: string, zone: JavaZone): Term {
  const millis = localMillis(knownToJava(instant, zone), zone);
  const isGmt = zone.region === undefined && zone.offsetAt(0) === 0;
  const field = (letter: string, text: string): Operand => {
    const digits = (number: Term, width = text.length): Term => fn("format_string", `%0${width}d`, number);
    if (text === "yy") return digits(fn("%", fn("abs", FIELDS.YEAR(millis)), 100));
    if (letter === "y") return digits(fn("abs", FIELDS.YEAR(millis)), Math.max(text.length, 4));
    if (letter === "D") return digits(FIELDS.DAYOFYEAR(millis));
    if (letter === "u") return digits(FIELDS.DAYOFWEEK(millis));
    if (letter === "S") return digits(fn("pmod", millis, 1000));
    if (letter === "E") return fn("date_format", fn("timestamp_millis", millis), text.length < 4 ? "EEE" : "EEEE");
    if (isGmt && /^(Z|X{1,3})$/.test(text)) return letter === "Z" ? "+0000" : "Z";
    throw refuseLetters(text, "TO_CHAR");
  };
  // Each run of Spark's letters and the plain signs between them is one call.
  const parts: Operand[] = [];
  let run = "";
  const endRun = (): void => {
    if (run !== "") parts.push(/[A-Za-z]/.test(run) ? formatWithinYear(millis, run) : run);
    run = "";
  };
  for (const { letter, text } of piecesOf(pattern)) {
    if (letter ? AS_IN_SPARK.test(text) : /^[-/:., ]$/.test(text)) run += text;
    else {
      endRun();
      parts.push(letter ? field(letter, text) : text);
    }
  }
  endRun();
  return when(fn("isnotnull", instant), fn("concat", "", ...parts));
}

/** The text's milliseconds. Text that does not fit the pattern is an error. */
export function parseInstant(text: Term, pattern: string, zone: JavaZone): Term {
  const isIso = pattern === DEFAULT_DATE_PATTERN;
  const source = isIso ? ISO.source : regexOf(pattern);
  const groups = [...source.matchAll(/\(\?<(\w+)>/g)].map(([, name]) => name);
  const regex = source.replace(/\(\?<\w+>/g, "(");
  const group = (name: string): Term => fn("regexp_extract", text, regex, groups.indexOf(name) + 1);
  const number = (name: string, absent = 0, digits = group(name)): Term =>
    cast(groups.includes(name) ? fn("coalesce", fn("nullif", digits, ""), String(absent)) : fn("int", absent), INT);
  const month = groups.includes("name")
    ? cast(
        fn(
          "array_position",
          fn("array", ...MONTHS.map((name) => name.slice(0, 3).toLowerCase())),
          fn("lower", fn("left", group("name"), 3)),
        ),
        INT,
      )
    : number("M", 1);
  const afternoon = groups.includes("a") ? when(fn("=", fn("upper", group("a")), "PM"), 12, 0) : 0;
  const hour = groups.includes("h")
    ? fn("+", fn("coalesce", fn("nullif", number("h"), 12), 0), afternoon)
    : number("H");
  const fraction = isIso ? number("S", 0, fn("rpad", group("S"), 3, "0")) : number("S");
  const time = [
    [number("m"), 60],
    [number("s"), 60],
    [fraction, 1000],
  ].reduce<Term>((total, [part, size]) => fn("+", fn("*", total, size), part), cast(hour, BIGINT));
  const local = fn("+", midnightOf(number("y", 1970), month, number("d", 1)), time);
  let instant = fromLocal(local, zone, isIso);
  const wrongs = [fn("not", fn("rlike", text, regex))];
  if (isIso) {
    const minutes = fn("+", fn("*", fn("abs", number("zone")), 60), number("zoneMinutes"));
    const ahead = fn("*", minutes, when(fn("startswith", group("zone"), "-"), -60_000n, 60_000n));
    instant = when(fn("=", fn("concat", group("utc"), group("zone")), ""), instant, fn("-", local, ahead));
    wrongs.push(fn(">", hour, 23), fn(">", number("m"), 59), fn(">", number("s"), 59));
  }
  const message = fn("concat", "The text '", text, `' is no date of the pattern ${pattern}.`);
  return when(fn("isnotnull", text), failIf(or(wrongs), message, instant));
}

function regexOf(pattern: string): string {
  const pieces = piecesOf(pattern);
  const isNumber = (text = ""): boolean => /^(y{3,}|y|MM?|[dHhmsS]+)$/.test(text);
  const letters = pieces.flatMap(({ letter }) => letter ?? []);
  const parts = pieces.map(({ letter, text }, i) => {
    if (letter === undefined) return text.replace(/[^\w\s\u0080-\uffff]/g, "\\$&");
    const isAlone =
      letters.indexOf(letter) === letters.lastIndexOf(letter) && !(letter === "h" && letters.includes("H"));
    // A number's width counts only where another follows at once.
    const next = pieces[i + 1];
    if (isAlone && isNumber(text) && text !== "y")
      return `(?<${letter}>\\d{${next?.letter && isNumber(next.text) ? text.length : "1,9"}})`;
    if (isAlone && letter === "M")
      return `(?<name>${[...MONTHS, ...MONTHS.map((name) => name.slice(0, 3))].join("|")})`;
    if (isAlone && letter === "a" && letters.includes("h")) return "(?<a>AM|PM)";
    throw refuseLetters(text, "a column's TO_DATE");
  });
  return `(?i)^${parts.join("")}$`;
}

/** Of a time that the clocks showed twice, ISO 8601 means the first, and a pattern the second. */
function fromLocal(local: Term, zone: JavaZone, isIso: boolean): Term {
  const { region } = zone;
  if (region === undefined) return fn("-", local, BigInt(zone.offsetAt(0)));
  const earlier = (millis: Term): Term =>
    fn("unix_millis", fn("to_utc_timestamp", fn("timestamp_millis", millis), region));
  const fits = (instant: Term): Term => fn("=", localMillis(instant, zone), local);
  if (isIso)
    return failIf(
      fn("not", fits(earlier(local))),
      `The clocks of ${region} skipped a time that was given.`,
      earlier(local),
    );
  const later = fn("-", earlier(fn("+", local, DAY)), DAY);
  return when(fits(later), later, earlier(knownToJava(local, zone)));
}
