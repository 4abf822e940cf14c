// How Spark SQL spells each call.
import { UnsupportedError } from "../../../common/errors.js";
import { scalarFunction } from "../../../functions/index.js";
import type { Expression } from "../../../plan/expression.js";
import { quoteName } from "./text.js";

export function callSql({ name, args }: { name: string; args: readonly Expression[] }, sql: readonly string[]): string {
  const literalText = (i: number): string => {
    const arg = args[i];
    if (arg.kind === "literal" && typeof arg.value === "string") return arg.value;
    throw new UnsupportedError(`On Spark, argument ${i + 1} of ${name} must be a constant string.`);
  };
  const { spark } = scalarFunction(name);
  if (spark === undefined) return `${word(name)}(${sql.join(", ")})`;
  return spark({ name, args, sql, word: (i) => word(literalText(i)), field: (i) => quoteName(literalText(i)) });
}

function word(text: string): string {
  if (/^\w+$/.test(text)) return text;
  throw new UnsupportedError(`Spark has no function or unit ${JSON.stringify(text)}.`);
}
