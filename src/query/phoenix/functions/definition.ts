// The words in which Phoenix's functions state their arguments.
import { AnalysisError } from "../../../common/errors.js";
import type { DateSettings } from "../../../phoenix/sql/connection-dates.js";
import { toValue } from "../../../phoenix/sql/constants.js";
import {
  DATE,
  DOUBLE,
  type Family,
  familyOf,
  INTEGER,
  isNumeric,
  VARBINARY,
  VARCHAR,
} from "../../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../../phoenix/table.js";
import { convert } from "../casts.js";
import { isBareNull, mismatch, type Typed } from "../typed.js";

/** What the connection's settings change. */
export interface Formats {
  readonly dates: DateSettings;
  readonly numberFormat: string;
}

export interface PhoenixFunction {
  /** Families, or `number` or `any`, with spaces between. `|` joins choices, and `?` marks one that may be left out. */
  readonly parameters: string;
  lower(args: Typed[], formats: Formats): Typed;
  /** What Phoenix prints, in a column's name, for each argument that is left out. */
  readonly defaults?: readonly string[];
}

export type Functions = Readonly<Record<string, PhoenixFunction>>;

export const define = (parameters: string, lower: PhoenixFunction["lower"], defaults?: string[]): PhoenixFunction => ({
  parameters,
  lower,
  defaults,
});

const TYPE_OF_NULL: Readonly<Record<string, PhoenixType>> = {
  text: VARCHAR,
  whole: INTEGER,
  number: DOUBLE,
  instant: DATE,
  bytes: VARBINARY,
  array: { ...VARCHAR, array: true },
};

/** Checks the arguments. A bare NULL gets its parameter's type. */
export function checked(
  name: string,
  { parameters }: Pick<PhoenixFunction, "parameters">,
  args: readonly Typed[],
): Typed[] {
  const wanted = parameters.split(" ").filter((parameter) => parameter !== "");
  const least = wanted.filter((parameter) => !parameter.endsWith("?")).length;
  if (args.length < least || args.length > wanted.length) {
    const count = least === wanted.length ? least : `${least} to ${wanted.length}`;
    throw new AnalysisError(`${name} takes ${count} argument(s), not ${args.length}.`);
  }
  return args.map((arg, i) => {
    const choices = wanted[i].replace("?", "").split("|");
    if (choices[0] === "any") return arg;
    if (isBareNull(arg)) return convert(arg, TYPE_OF_NULL[choices[0]]);
    if (choices.includes(familyOf(arg.type) as Family) || (choices.includes("number") && isNumeric(arg.type)))
      return arg;
    throw mismatch(name, args);
  });
}

/** Undefined for an argument that is left out, or null. */
export function constantText(what: string, arg: Typed | undefined): string | undefined {
  if (arg === undefined || arg.constant === null) return undefined;
  if (typeof arg.constant === "string") return arg.constant;
  throw new AnalysisError(`${what} must be constant text.`);
}

export function constantCount(what: string, arg: Typed | undefined): number | undefined {
  if (arg === undefined || arg.constant === null) return undefined;
  const count =
    arg.constant !== undefined && familyOf(arg.type) === "whole" ? toValue(arg.constant, INTEGER) : undefined;
  if (count !== undefined) return count as number;
  throw new AnalysisError(`${what} must be a constant whole number.`);
}
