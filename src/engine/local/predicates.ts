import type { Comparison, LikePattern, Predicate } from "../../columnar/predicate.js";
import type { Expression } from "../expression.js";
import { isNested } from "../functions/coercion.js";

const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

const UNKNOWN: Predicate = { kind: "constant", value: null };
const not = (child: Predicate): Predicate => ({ kind: "not", child });

/** A LIKE pattern's parts; undefined if the escape character stands before anything but itself, `%` or `_`. */
export function parseLike(pattern: string, escapeWith = "\\"): LikePattern | undefined {
  const parts: ({ text: string } | "%" | "_")[] = [];
  for (let i = 0; i < pattern.length; i++) {
    const escaped = pattern[i] === escapeWith;
    const character = pattern[escaped ? ++i : i];
    const wildcard = character === "%" || character === "_";
    if (escaped && !wildcard && character !== escapeWith) return undefined;
    const last = parts.at(-1);
    if (wildcard && !escaped) parts.push(character);
    else if (typeof last === "object") last.text += character;
    else parts.push({ text: character });
  }
  return parts;
}

/** A condition as a simple predicate, if it is one. `positionOf` gives an attribute's column. */
export function toPredicate(
  condition: Expression,
  positionOf: (id: number) => number | undefined,
): Predicate | undefined {
  const columnOf = (arg: Expression): number | undefined => (arg.kind === "attribute" ? positionOf(arg.id) : undefined);
  if (condition.kind === "literal") return { kind: "constant", value: condition.value as boolean | null };
  if (condition.kind !== "call") {
    const column = columnOf(condition);
    return column === undefined ? undefined : { kind: "compare", column, op: "=", value: true };
  }
  const { name, args } = condition;
  if (name === "and" || name === "or" || name === "not") {
    const children = args.map((arg) => toPredicate(arg, positionOf));
    if (!children.every((child) => child !== undefined)) return undefined;
    return name === "not" ? not(children[0]) : { kind: name, children };
  }
  if (args.length === 2 && args[0].kind === "literal" && args[1].kind === "attribute") {
    const mirrored = name === "<=>" ? name : Object.hasOwn(MIRRORED, name) && MIRRORED[name as Comparison];
    return mirrored ? toPredicate({ ...condition, name: mirrored, args: args.toReversed() }, positionOf) : undefined;
  }
  const column = args.length > 0 ? columnOf(args[0]) : undefined;
  if (column === undefined) return undefined;
  const isNull: Predicate = { kind: "isNull", column };
  if (name === "isnull" || name === "isnotnull") return name === "isnull" ? isNull : not(isNull);
  if (isNested(args[0].type) || args[0].type.kind === "void") return undefined;
  const op = Object.hasOwn(MIRRORED, name) ? (name as Comparison) : undefined;
  const other = op && columnOf(args[1]);
  if (op && other !== undefined) return { kind: "compareColumns", column, op, other };
  const values = args.slice(1).map((arg) => (arg.kind === "literal" ? arg.value : undefined));
  if (!values.every((value) => value !== undefined)) return undefined;
  const [value] = values;
  if (op) return value === null ? UNKNOWN : { kind: "compare", column, op, value };
  if (name === "<=>") {
    return value === null
      ? isNull
      : { kind: "and", children: [not(isNull), { kind: "compare", column, op: "=", value }] };
  }
  if (name === "in") {
    const present = values.filter((one) => one !== null);
    if (present.length === 0) return values.length === 0 ? { kind: "constant", value: false } : UNKNOWN;
    const listed: Predicate = { kind: "in", column, values: present };
    return present.length === values.length ? listed : { kind: "or", children: [listed, UNKNOWN] };
  }
  const pattern = typeof value === "string" ? textPattern(name, value, values[1] as string | undefined) : undefined;
  return pattern && { kind: "like", column, pattern };
}

function textPattern(name: string, text: string, escapeWith?: string): LikePattern | undefined {
  if (name === "like") return parseLike(text, escapeWith);
  if (name !== "startswith" && name !== "endswith" && name !== "contains") return undefined;
  if (text === "") return ["%"];
  return name === "startswith" ? [{ text }, "%"] : name === "endswith" ? ["%", { text }] : ["%", { text }, "%"];
}
