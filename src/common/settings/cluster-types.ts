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
