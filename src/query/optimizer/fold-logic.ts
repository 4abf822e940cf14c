// Conditions that are decided once a query's parameters are known, such as `:k IS NULL OR K = :k`.
import { vectorOf } from "../../columnar/builder.js";
import { rowComparator } from "../../columnar/compare.js";
import { BOOLEAN } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { isNested } from "../../functions/coercion.js";
import { castTo, literal, resolveCall } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";

type Call = Expression & { readonly kind: "call" };
type Literal = Expression & { readonly kind: "literal" };

const HOLDS: Readonly<Record<string, (order: number) => boolean>> = {
  "=": (order) => order === 0,
  "<=>": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

const isLiteral = (expression: Expression): expression is Literal => expression.kind === "literal";
const isConstant = (expression: Expression, value: Value): boolean =>
  isLiteral(expression) && expression.value === value;
const isScalar = (expression: Expression): expression is Literal => isLiteral(expression) && !isNested(expression.type);

/** A simpler expression of the same value and type, if there is one. Its children are already folded. */
export function foldLogic(expression: Expression): Expression | undefined {
  if (expression.kind === "case") return foldCase(expression);
  if (expression.kind !== "call") return undefined;
  const { name, args, type } = expression;
  switch (name) {
    case "and":
    case "or": {
      const neutral = args.findIndex((arg) => isConstant(arg, name === "and"));
      return args.find((arg) => isConstant(arg, name === "or")) ?? (neutral < 0 ? undefined : args[1 - neutral]);
    }
    case "not":
      return isLiteral(args[0]) ? literal(args[0].value === null ? null : !args[0].value, type) : undefined;
    case "isnull":
    case "isnotnull": {
      const isKnown = isLiteral(args[0]) || elementsOf(args[0]) !== undefined;
      return isKnown ? literal(isConstant(args[0], null) === (name === "isnull"), type) : undefined;
    }
    case "coalesce": {
      const first = args.find((arg) => !isConstant(arg, null)) ?? args[0];
      return isLiteral(first) || first === args.at(-1) ? first : undefined;
    }
    case "greatest":
    case "least": {
      if (!args.every(isScalar)) return undefined;
      const sign = name === "least" ? 1 : -1;
      return args.filter(({ value }) => value !== null).sort((a, b) => sign * compare(a, b))[0] ?? args[0];
    }
    case "size": {
      const elements = elementsOf(args[0]);
      return elements && literal(elements.length, type);
    }
    case "array_contains":
      return asInList(expression);
    default:
      return name === "in" || Object.hasOwn(HOLDS, name) ? foldComparison(expression) : undefined;
  }
}

function foldCase(expression: Expression & { kind: "case" }): Expression | undefined {
  const { branches, otherwise = literal(null, expression.type) } = expression;
  const first = branches.find(({ when }) => !isConstant(when, false) && !isConstant(when, null));
  return first === undefined ? otherwise : isConstant(first.when, true) ? first.value : undefined;
}

function foldComparison({ name, args }: Call): Expression | undefined {
  if (!args.every(isScalar)) {
    // The analyser gives a constant a floating decimal's own type, but these were not constants then.
    const [variable, ...others] = args.filter((arg) => !isScalar(arg));
    if (others.length > 0 || variable.kind !== "cast" || !variable.implicit) return undefined;
    return resolveCall(
      name,
      args.map((arg) => (arg === variable ? variable.child : arg)),
    );
  }
  const [subject, ...list] = args;
  const known = subject.value === null ? [] : list.filter(({ value }) => value !== null);
  if (known.some((arg) => HOLDS[name === "in" ? "=" : name](compare(subject, arg)))) return literal(true, BOOLEAN);
  if (name === "<=>") return literal(subject.value === null && list[0].value === null, BOOLEAN);
  return literal(known.length < list.length ? null : false, BOOLEAN);
}

function compare(a: Literal, b: Literal): number {
  return rowComparator(vectorOf(a.type, [a.value]), vectorOf(b.type, [b.value]))(0, 0);
}

/** `array_contains` of constants is an IN, with the same answer for a null on either side. */
function asInList({ args: [list, value] }: Call): Expression | undefined {
  if (isConstant(list, null)) return literal(null, BOOLEAN);
  const elements = isNested(value.type) ? undefined : elementsOf(list);
  if (elements === undefined) return undefined;
  if (elements.length === 0) return resolveCall("and", [resolveCall("isnull", [value]), literal(null, BOOLEAN)]);
  const test = resolveCall("in", [value, ...elements]);
  return foldLogic(test) ?? test;
}

/** The elements of an array of constants. */
function elementsOf(array: Expression): readonly Expression[] | undefined {
  if (array.kind === "call") return array.name === "array" && array.args.every(isLiteral) ? array.args : undefined;
  if (array.kind !== "cast" || array.type.kind !== "array") return undefined;
  const { element } = array.type;
  const cast = elementsOf(array.child)?.map((one) => castTo(one, element));
  return cast?.every(isLiteral) ? cast : undefined;
}
