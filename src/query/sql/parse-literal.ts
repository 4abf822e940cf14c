import { tryCoerceValue } from "../../columnar/coerce.js";
import { parseDecimal, rescale } from "../../columnar/decimal.js";
import * as types from "../../columnar/types.js";
import { castValue } from "../../functions/cast-value.js";
import type { Cursor } from "./cursor.js";
import type { Token } from "./lexer.js";
import { decimalLiteral, literal } from "./terms.js";
import type { Interval, Term, TermOf } from "./tree.js";

const SUFFIXES: Record<string, types.DataType> = { Y: types.TINYINT, S: types.SMALLINT, L: types.BIGINT };

/** The literal that comes next, if one does. */
export function parseLiteral(cursor: Cursor): Term | undefined {
  const { kind, key } = cursor.peek();
  const following = cursor.peek(1);
  if (kind === "string") return string(cursor);
  if (kind === "number" || (key === "-" && following.kind === "number")) return number(cursor);
  if (cursor.accept("NULL")) return literal(null);
  if (cursor.acceptOne("TRUE", "FALSE")) return literal(key === "TRUE");
  if (key === "INTERVAL" && seesAmount(cursor, 1)) return interval(cursor);
  if (following.kind !== "string" || !/^(X|DATE|TIME|TIMESTAMP(_[LN]TZ)?)$/.test(key)) return undefined;
  const { place } = cursor;
  cursor.next();
  const text = cursor.string();
  if (key === "X") {
    if (!/^[\da-f]*$/i.test(text)) throw cursor.error("a binary literal holds hexadecimal digits", place);
    return literal(new Uint8Array(Buffer.from(text.length % 2 ? `0${text}` : text, "hex")));
  }
  if (key === "TIME" || key === "TIMESTAMP_NTZ")
    throw cursor.unsupported(`A literal of type ${key}`, "Use TIMESTAMP.", place);
  const type = key === "DATE" ? types.DATE : types.TIMESTAMP;
  const value = castValue(text, types.STRING, type);
  if (value === undefined) throw cursor.error(`this is no valid ${key}`, place);
  return { kind: "literal", value, type };
}

function string(cursor: Cursor): Term {
  const pieces: Token[] = [];
  while (cursor.peek().kind === "string") pieces.push(cursor.next());
  const term = literal(pieces.map(({ value }) => value).join("")) as TermOf<"literal">;
  if (pieces.every(({ asName }) => asName === undefined)) return term;
  return { ...term, asNames: pieces.map(({ asName, value }) => asName ?? value) };
}

function number(cursor: Cursor): Term {
  const { place } = cursor;
  const written = (cursor.accept("-") ? "-" : "") + cursor.next().value.toUpperCase();
  const digits = written.replace(/[A-Z]+$/, "");
  const term = numberTerm(digits, written.slice(digits.length));
  if (term === undefined) throw cursor.error(`${written.slice(0, 60)} is outside the range of its type`, place);
  return term;
}

function numberTerm(digits: string, suffix: string): Term | undefined {
  if (suffix === "BD") return decimalLiteral(digits);
  if (suffix === "F" || suffix === "D" || (suffix === "" && digits.includes("E"))) {
    const value = suffix === "F" ? Math.fround(Number(digits)) : Number(digits);
    const type = suffix === "F" ? types.FLOAT : types.DOUBLE;
    return Number.isFinite(value) ? { kind: "literal", value, type } : undefined;
  }
  if (/^-?\d+$/.test(digits)) {
    for (const type of suffix === "" ? [types.INT, types.BIGINT] : [SUFFIXES[suffix]]) {
      const value = tryCoerceValue(BigInt(digits), type);
      if (value !== undefined) return { kind: "literal", value, type };
    }
  }
  return suffix === "" ? decimalLiteral(digits) : undefined;
}

const MONTHS = new Map(Object.entries({ YEAR: 12n, MONTH: 1n }));
const MICROS = new Map(
  Object.entries({
    WEEK: 604_800_000_000n,
    DAY: 86_400_000_000n,
    HOUR: 3_600_000_000n,
    MINUTE: 60_000_000n,
    SECOND: 1_000_000n,
    MILLISECOND: 1000n,
    MICROSECOND: 1n,
  }),
);

function seesAmount(cursor: Cursor, ahead: number): boolean {
  const signed = ["+", "-"].includes(cursor.peek(ahead).key);
  const { kind } = cursor.peek(signed ? ahead + 1 : ahead);
  return kind === "number" || kind === "string";
}

function unitOf(word: string): string | undefined {
  const unit = word.toUpperCase().replace(/S$/, "");
  return MONTHS.has(unit) || MICROS.has(unit) ? unit : undefined;
}

/** `INTERVAL 1 DAY 2 HOURS`, `INTERVAL '1' DAY` or `INTERVAL '1 day 2 hours'`. */
function interval(cursor: Cursor): Interval {
  const { place } = cursor;
  cursor.expect("INTERVAL");
  const words: string[] = [];
  const seesPair = (): boolean => {
    const signed = ["+", "-"].includes(cursor.peek().key);
    return seesAmount(cursor, 0) && unitOf(cursor.peek(signed ? 2 : 1).key) !== undefined;
  };
  if (!seesPair()) words.push(...cursor.string().trim().split(/\s+/));
  else while (seesPair()) words.push((cursor.acceptOne("+", "-") ?? "") + cursor.next().value, cursor.next().key);
  if (cursor.sees("TO")) throw cursor.unsupported("INTERVAL with TO", "Name each unit: INTERVAL 1 DAY 2 HOURS.");

  let months = 0n;
  let micros = 0n;
  const units: string[] = [];
  for (let i = 0; i < words.length; i += 2) {
    const unit = unitOf(words[i + 1] ?? "");
    const written = parseDecimal(words[i]);
    const amount = written && rescale(written, unit === "SECOND" ? 6 : 0)?.unscaled;
    if (unit === undefined || amount === undefined) {
      throw cursor.error("an interval is whole numbers, each with a unit such as DAYS", place);
    }
    months += amount * (MONTHS.get(unit) ?? 0n);
    micros += unit === "SECOND" ? amount : amount * (MICROS.get(unit) ?? 0n);
    units.push(unit);
  }
  if (units.some((unit) => MONTHS.has(unit)) && units.some((unit) => MICROS.has(unit))) {
    throw cursor.error("an interval cannot mix years or months with smaller units", place);
  }
  if (BigInt.asIntN(32, months) !== months || BigInt.asIntN(64, micros) !== micros) {
    throw cursor.error("the interval is too long", place);
  }
  const hasTime = units.some((unit) => MICROS.has(unit) && unit !== "DAY" && unit !== "WEEK");
  return { kind: "interval", months: Number(months), micros, hasTime, text: intervalText(months + micros, units) };
}

export function signedInterval(sign: string, interval: Interval): Interval {
  const text = `(${sign} ${interval.text})`;
  return sign === "-"
    ? { ...interval, months: 0 - interval.months, micros: -interval.micros, text }
    : { ...interval, text };
}

/** Spark names an interval in the standard's form: `INTERVAL '1 02' DAY TO HOUR`. */
function intervalText(total: bigint, units: readonly string[]): string {
  const sizes = MONTHS.has(units[0]) ? [...MONTHS] : [...MICROS].slice(1, 5);
  const used = units.map((unit) => (unit === "WEEK" ? "DAY" : unit.replace(/^M\w+SECOND$/, "SECOND")));
  const isUsed = ([unit]: [string, bigint]): boolean => used.includes(unit);
  const fields = sizes.slice(sizes.findIndex(isUsed), sizes.findLastIndex(isUsed) + 1);
  let rest = total < 0n ? -total : total;
  let text = total < 0n ? "-" : "";
  for (const [i, [unit, size]] of fields.entries()) {
    const isClock = unit === "HOUR" || unit === "MINUTE" || unit === "SECOND";
    if (i > 0) text += unit === "MONTH" ? "-" : unit === "HOUR" ? " " : ":";
    text += String(rest / size).padStart(isClock ? 2 : 1, "0");
    rest %= size;
  }
  if (rest > 0n) text += `.${String(rest).padStart(6, "0").replace(/0+$/, "")}`;
  return `INTERVAL '${text}' ${fields[0][0]}${fields.length > 1 ? ` TO ${fields[fields.length - 1][0]}` : ""}`;
}
