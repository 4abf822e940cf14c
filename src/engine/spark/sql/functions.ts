// How Spark SQL spells each call, and which functions can work on a date's time of day.
import { UnsupportedError } from "../../../common/errors.js";
import { constantOf } from "../../../functions/index.js";
import type { Expression } from "../../../plan/expression.js";
import { quoteName } from "./text.js";

const names = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

/** Functions that look at no more than a date's day. */
export const IGNORES_TIME_OF_DAY =
  names(`year quarter month day dayofweek weekday dayofyear weekofyear dayname monthname
  datediff trunc last_day next_day unix_date`);

/** Functions that keep a date's time of day, with the unit and sign that make timestampadd do the same. */
export const SHIFTS_DATE: Readonly<Record<string, string>> = {
  date_add: "DAY, +",
  date_sub: "DAY, -",
  add_months: "MONTH, +",
};

const INFIX = names("+ - * / % div = != <=> < <= > >= and or & | ^");

export function callSql({ name, args }: { name: string; args: readonly Expression[] }, sql: readonly string[]): string {
  const literalText = (i: number): string => {
    const arg = args[i];
    if (arg.kind === "literal" && typeof arg.value === "string") return arg.value;
    throw new UnsupportedError(`On Spark, argument ${i + 1} of ${name} must be a constant string.`);
  };
  if (INFIX.has(name)) return `(${sql.join(` ${name} `)})`;
  switch (name) {
    case "not":
    case "~":
      return `(${name} ${sql[0]})`;
    case "in":
      return sql.length === 1 ? "false" : `(${sql[0]} IN (${sql.slice(1).join(", ")}))`;
    case "like":
    case "ilike":
      return `(${sql[0]} ${name} ${sql[1]}${sql.length > 2 ? ` ESCAPE ${sql[2]}` : ""})`;
    case "[]": {
      const isField = args[0].type.kind !== "map" && args[1].type.kind === "string";
      return isField ? `(${sql[0]}).${quoteName(literalText(1))}` : `(${sql[0]})[${sql[1]}]`;
    }
    case "misfit":
      return `raise_error(${sql[0]})`;
    case "uuid":
      // The seed must be a bare literal.
      return `uuid(${constantOf(args[0])}L)`;
    case "timestampadd":
    case "timestampdiff":
      return `${name}(${word(literalText(0))}, ${sql.slice(1).join(", ")})`;
    default:
      return `${word(name)}(${sql.join(", ")})`;
  }
}

function word(text: string): string {
  if (/^\w+$/.test(text)) return text;
  throw new UnsupportedError(`Spark has no function or unit ${JSON.stringify(text)}.`);
}
