// The name that Phoenix's driver gives a result column that has no alias: the expression, as it prints it.
import { type Decimal, formatDecimal } from "../../columnar/decimal.js";
import { quoteIdentifier } from "../../phoenix/names.js";
import { formatInstant } from "../../phoenix/sql/instants.js";
import type { Call, PhoenixExpression } from "../../phoenix/sql/syntax.js";
import { familyOf, isTimestamp } from "../../phoenix/sql/typing.js";
import { FUNCTIONS } from "./functions/index.js";
import { requireColumn, type Scope, writtenName } from "./scope.js";
import type { Typed } from "./typed.js";

type Lower = (expression: PhoenixExpression) => Typed;

export function labelOf(item: PhoenixExpression, scope: Scope, lower: Lower): string {
  const isJoin = scope.tables.length > 1;
  if (item.kind === "column") return isJoin ? writtenName(item) : requireColumn(scope, item).column.name;

  function print(expression: PhoenixExpression): string {
    if (expression.kind === "column") {
      const { table, column } = requireColumn(scope, expression);
      const qualifier = isJoin ? (table.alias ?? table.name?.name) : column.needsFamily ? column.family : undefined;
      return [qualifier ?? [], column.name].flat().map(quoteIdentifier).join(".");
    }
    if (expression.kind === "call" && expression.name === "ROW") return `(${expression.args.map(print).join(", ")})`;
    if (expression.kind === "subquery" || expression.kind === "exists") return expression.kind.toUpperCase();
    const value = lower(expression);
    if (value.constant !== undefined) return printConstant(value);
    if (expression.kind === "quantified") {
      return `${print(expression.left)} ${expression.op} ${expression.all ? "ALL" : "ANY"}(${print(expression.right)})`;
    }
    if (expression.kind !== "cast") return printCall(expression as Call);
    const from = lower(expression.child).type;
    const child = print(expression.child);
    if (from?.name === expression.type.name) return child;
    const isRounded = familyOf(from) === "decimal" && familyOf(value.type) === "whole";
    return `TO_${expression.type.name}(${isRounded ? `ROUND(${child}, 0)` : child})`;
  }

  function printCall({ name, args, distinct, withinGroup }: Call): string {
    const texts = args.map(print);
    const [first, ...rest] = texts;
    if (/^([-+*/%]|\|\||AND|OR)$/.test(name)) return `(${texts.join(` ${name} `)})`;
    if (/^([<>!]?=|[<>]|I?LIKE)$/.test(name)) return texts.join(` ${name} `);
    if (name === "IS NULL") return `${first} IS NULL`;
    if (name === "NOT") return first.endsWith(" IS NULL") ? first.replace(/NULL$/, "NOT NULL") : `NOT (${first})`;
    if (name === "IN") return `${first} IN (${rest.join(",")})`;
    if (name === "NOT IN") return `NOT (${first} IN (${rest.join(",")}))`;
    if (name === "ARRAY") return `ARRAY[${texts.join(",")}]`;
    if (name === "CASE") {
      const words = texts.map((text, i) => `${i % 2 ? "THEN" : i === texts.length - 1 ? "ELSE" : "WHEN"} ${text}`);
      return `CASE ${words.join(" ")} END`;
    }
    if (withinGroup)
      return `${name}(${[...withinGroup.keys.map(print), !withinGroup.descending, ...texts].join(", ")})`;
    const shown = distinct ? "DISTINCT_COUNT" : name === "TRUNC" ? "FLOOR" : name;
    const roundsDate = /^(ROUND|FLOOR|CEIL)$/.test(shown) && familyOf(lower(args[0]).type) === "instant";
    if (roundsDate) {
      const byCalendar = /^'(WEEK|MONTH|YEAR)'$/i.test(texts[1]);
      return `${byCalendar ? "ROUND" : shown}(${isTimestamp(lower(args[0]).type) && !/MILLI/i.test(texts[1]) ? `TO_DATE(${first})` : first})`;
    }
    if (name === "TO_CHAR" || name === "TO_NUMBER") return `${shown}(${first})`;
    const { parameters, defaults = [] } = FUNCTIONS[name];
    const missing = parameters.split(" ").length - args.length;
    return `${shown}(${[...texts, ...(missing > 0 ? defaults.slice(-missing) : [])].join(", ")})`;
  }

  return print(item) || "NULL";
}

function printConstant({ type, constant }: Pick<Typed, "type" | "constant">): string {
  if (constant === null) return "";
  if (Array.isArray(constant))
    return `ARRAY[${constant.map((one) => printConstant({ type, constant: one }) || "null").join(",")}]`;
  if (constant instanceof Date) return `${type?.name} '${formatInstant(constant)}'`;
  if (constant instanceof Uint8Array) return `X'${Buffer.from(constant).toString("hex")}'`;
  if (typeof constant === "string") return `'${constant.replaceAll("'", "''")}'`;
  if (typeof constant === "number") return Number.isInteger(constant) ? constant.toFixed(1) : String(constant);
  return typeof constant === "boolean" ? String(constant) : formatDecimal(constant as Decimal);
}
