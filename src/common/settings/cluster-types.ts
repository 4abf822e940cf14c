// What the text of HBase's, Hadoop's and Phoenix's settings may be. A site file keeps the white space around a value.
import { LONGEST_TIMER } from "../limits.js";
import { type ValueType, wholeNumber } from "./value-types.js";

/** Blank text parses to "", which stands for none. */
export const trimmed: ValueType<string> = { description: "text", parse: (given) => given.trim() };

export const list: ValueType<string[]> = {
  description: "a list, joined by commas",
  parse: (given) => given.match(/[^\s,]+/g) ?? [],
};

/** To HBase a time limit of 0 is none. */
export const timeLimit: ValueType<number, number | string> = {
  description: "a whole number of milliseconds, or 0 for no limit",
  parse(given) {
    const millis = wholeNumber().parse(given);
    return millis === undefined ? undefined : Math.min(millis || LONGEST_TIMER, LONGEST_TIMER);
  },
};

const UNIT_MILLIS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** In milliseconds. A bare number counts in units of `bareMillis`. */
export function duration(bareMillis: number): ValueType<number> {
  return {
    description: "a time such as 500ms, 30s or 1h",
    parse(given) {
      const [, number, unit] = /^\s*(\d{1,9})\s*(ms|[smhd])?\s*$/i.exec(given) ?? [];
      return number === undefined ? undefined : Number(number) * (unit ? UNIT_MILLIS[unit.toLowerCase()] : bareMillis);
    },
  };
}

export const byteSize: ValueType<number> = {
  description: "a size such as 64M",
  parse(given) {
    const [, number, unit = " "] = /^\s*(\d{1,13})([kmg])?\s*$/i.exec(given) ?? [];
    return number === undefined ? undefined : Number(number) * 1024 ** " kmg".indexOf(unit.toLowerCase());
  },
};
