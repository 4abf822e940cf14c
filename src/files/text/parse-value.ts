// From a cell's text to a value of its column's type, or an error. Nothing is rounded or cut.
import { type Clock, halfOf, MILLIS_PER_DAY, timeOn, UTC_CLOCK, zoneNamed } from "../../columnar/calendar.js";
import { badValue, coerceValue } from "../../columnar/coerce.js";
import { dateParser } from "../../columnar/date-pattern.js";
import { type Timestamp, timestampOf } from "../../columnar/timestamp.js";
import { type Field, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { addFields, UnsupportedError } from "../../common/errors.js";
import type { Conventions } from "./conventions.js";
import { DAY_AND_MONTH, respellDate, wayOfPattern } from "./respell.js";

export interface ValueSyntax {
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
  readonly nanValue?: string;
  readonly positiveInf?: string;
  readonly negativeInf?: string;
  /** With these, people's spellings are read as well as the plain ones. */
  readonly conventions?: Conventions;
}

/** A column whose dates are read by other rules than Spark's. */
export interface TextField extends Field {
  readonly dates?: {
    readonly clock: Clock;
    /** Unless an option gives a pattern, only this reads them. `option` names what gave it. */
    readonly only?: { parse(text: string): Timestamp | undefined; readonly whyNot: string; readonly option: string };
  };
}

export const INTEGER = /^[+-]?\d+$/;
export const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const TRUTHS = new Map(Object.entries({ true: true, false: false }));
const PEOPLES_TRUTHS = new Map([
  ...TRUTHS,
  ...Object.entries({ t: true, yes: true, y: true, 1: true, f: false, no: false, n: false, 0: false }),
]);

/** For a type that is not nested. Binary is Base64. Spaces around any other value than a string are ignored. */
export function valueParser(field: Field, syntax: ValueSyntax): (text: string) => Value {
  if (field.type.kind === "string") return (text) => text;
  const parse = trimmedParser(field, syntax, (text, reason, option) => {
    throw addFields(badValue(field.name, typeName(field.type), text, reason), { option });
  });
  return (text) => {
    const trimmed = text.trim();
    return trimmed === "" && field.type.kind !== "binary" ? null : parse(trimmed);
  };
}

type Fail = (text: string, reason: string, option?: string) => never;

function trimmedParser(field: Field, syntax: ValueSyntax, fail: Fail): (text: string) => Value {
  const { name, type } = field;
  const { conventions } = syntax;
  const plainNumber = (text: string): string => {
    if (INTEGER.test(text)) return text;
    const plain = conventions === undefined ? NUMBER.exec(text)?.[0] : conventions.respell("number", name, text);
    return plain ?? fail(text, "it is not a number");
  };
  switch (type.kind) {
    case "boolean": {
      const truths = conventions === undefined ? TRUTHS : PEOPLES_TRUTHS;
      return (text) => truths.get(text.toLowerCase()) ?? fail(text, "it needs true or false");
    }
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
      return (text) => {
        let digits = text;
        if (!INTEGER.test(text)) {
          // An exponent is refused: 1.23457E+15 is what a spreadsheet leaves of a long id.
          digits = conventions === undefined ? text : plainNumber(text).replace(/\.0*$/, "");
          if (!INTEGER.test(digits)) fail(text, "it needs a whole number, in digits");
        }
        return coerceValue(digits.length < 16 ? Number(digits) : BigInt(digits), type, name);
      };
    case "float":
    case "double": {
      const special = specialNumbers(syntax);
      // As Python writes them.
      if (conventions !== undefined)
        special
          .set("nan", Number.NaN)
          .set("inf", 1 / 0)
          .set("-inf", -1 / 0);
      return (text) => {
        const named = special.get(text);
        if (named !== undefined) return named;
        const double = Number(plainNumber(text));
        const value = type.kind === "float" ? Math.fround(double) : double;
        return Number.isFinite(value) ? value : fail(text, "it is too large");
      };
    }
    case "decimal": {
      // Most values are written just as they are kept.
      const { precision, scale } = type;
      const whole = precision > scale ? `-?[1-9]\\d{0,${precision - scale - 1}}|0` : "0";
      const asKept = new RegExp(`^(?:${whole})${scale > 0 ? `\\.\\d{${scale}}` : ""}$`);
      return (text) => {
        const plain = plainNumber(text);
        return !type.floating && scale >= 0 && asKept.test(plain) ? plain : coerceValue(plain, type, name);
      };
    }
    case "binary":
      return (text) =>
        BASE64.test(text) && text.length % 4 === 0 ? Buffer.from(text, "base64") : fail(text, "it needs Base64");
    case "date":
    case "timestamp":
      return instantParser(field, syntax, fail);
    case "void":
      return (text) => fail(text, "it holds only nulls");
    default:
      throw new UnsupportedError(`Column ${name} is ${typeName(type)}, which text cannot hold. Use JSON or Parquet.`, {
        column: name,
      });
  }
}

export function specialNumbers({ nanValue = "NaN", positiveInf = "Inf", negativeInf = "-Inf" }: ValueSyntax) {
  const texts = [nanValue, positiveInf, negativeInf, "NaN", "Infinity", "+Infinity", "-Infinity"];
  const values = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  return new Map(texts.map((text, i) => [text, values[i] ?? Number(text)]));
}

function instantParser({ name, type, dates }: TextField, syntax: ValueSyntax, fail: Fail): (text: string) => Value {
  const { conventions } = syntax;
  const option = type.kind === "date" ? "dateFormat" : "timestampFormat";
  const pattern = syntax[option];
  const clock = dates?.clock ?? UTC_CLOCK;
  const only = pattern === undefined ? dates?.only : undefined;
  const byPattern = pattern === undefined ? undefined : dateParser(pattern, true, clock);
  const way = wayOfPattern(pattern);
  const parse = (text: string): Timestamp | undefined => {
    const found = byPattern === undefined ? parseInstant(text, clock) : byPattern(text);
    if (found !== undefined || conventions === undefined) return found;
    // A pattern that starts with the day or the month says which is first, whatever the padding or the time of day.
    const dayAndMonth = DAY_AND_MONTH.test(text) && (pattern === undefined || way !== undefined);
    if (dayAndMonth) return parseInstant(conventions.respell("date", name, text, way) ?? "", clock);
    if (pattern !== undefined) return undefined;
    // Phoenix's TIME is a time of day on the first day of 1970.
    const isTime = type.kind === "timestamp" && type.millis && /^\d\d?:/.test(text);
    return parseInstant(isTime ? `1970-01-01 ${text}` : (respellDate(text) ?? ""), clock);
  };
  const whyNot = (text: string): string => {
    if (dates !== undefined && parseInstant(text) !== undefined && parseInstant(text, clock) === undefined)
      return "its calendar or its time zone has no such time";
    if (pattern !== undefined) return `it does not fit the option "${option}"`;
    if (/^\d{5}([.,]\d+)?$/.test(text))
      return "it may be a spreadsheet's count of days; format the column as dates there";
    const shortYear = /^\d\d?[/. -](\d\d?|[a-z]+)[/. -]\d\d(?!\d)/i.test(text);
    return `${shortYear ? "its year has two digits" : "it is no date that is known"}; give its pattern in the option "${option}"`;
  };
  return (text) => {
    const instant =
      only === undefined
        ? (parse(text) ?? fail(text, whyNot(text), option))
        : (only.parse(text) ?? fail(text, only.whyNot, only.option));
    if (type.kind === "date" && !type.timeOfDay && instant.getTime() % MILLIS_PER_DAY !== 0) {
      fail(text, "it has a time of day, so read it as a timestamp");
    }
    // A builder takes a Timestamp for any instant, so only one that may not fit needs a closer look.
    return instant.nanosOfMilli === 0 ? instant : coerceValue(instant, type, name);
  };
}

const INSTANT =
  /^([+-]\d{4,6}|\d{4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-][\d:]+|\w+\/[\w/+-]+)?)?$/i;

/** ISO 8601 and its near kin, to the nanosecond. */
export function parseInstant(text: string, clock = UTC_CLOCK): Timestamp | undefined {
  const match = INSTANT.exec(text);
  if (match === null) return undefined;
  const [, year, month, day, hour, minute, second, fraction = "", half, zone] = match;
  const midnight = clock.midnightOf(Number(year), Number(month), Number(day));
  const local = timeOn(midnight, { hour, minute, second, half: half === undefined ? undefined : halfOf(half) });
  if (local === undefined) return undefined;
  const millis = zone === undefined ? clock.toInstant(local) : zone === "Z" ? local : zoneNamed(zone)?.toInstant(local);
  const nanos = fraction === "" ? 0 : Number(fraction.padEnd(9, "0"));
  return millis === undefined ? undefined : timestampOf(millis + Math.floor(nanos / 1e6), nanos % 1e6);
}
