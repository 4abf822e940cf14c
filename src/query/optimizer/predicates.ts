// Conditions become the predicates that sources take, with the same three-valued answers.
import { parseLike } from "../../columnar/like.js";
import { type Comparison, type LikePattern, MIRRORED, type Predicate } from "../../columnar/predicate.js";
import type { DataType } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { isFloating, isNested } from "../../functions/coercion.js";
import type { Expression } from "../../plan/expression.js";
import { bracket, isWidening } from "./bracket.js";
import { partByPart } from "./row-values.js";

/** The position in the source of the attribute with this id, if it is the source's. */
type Positions = (id: number) => number | undefined;

interface Operand {
  readonly column: number;
  readonly type: DataType;
}

const UNKNOWN: Predicate = { kind: "constant", value: null };
const NEGATED: Record<Comparison, Comparison> = { "=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

/** Undefined unless the whole condition has an exact form. */
export function toPredicate(condition: Expression, positions: Positions): Predicate | undefined {
  if (condition.kind === "literal") return { kind: "constant", value: condition.value as boolean | null };
  if (condition.kind === "attribute") return compare(operand(condition, positions), "=", true);
  if (condition.kind !== "call") return undefined;
  const { name, args } = condition;
  if (name === "and" || name === "or") {
    const children = args.map((arg) => toPredicate(arg, positions));
    return children.every((child) => child !== undefined) ? junction(name, children) : undefined;
  }
  if (name === "not") {
    const child = toPredicate(args[0], positions);
    return child && not(child);
  }
  const parts = args[0]?.type.kind === "struct" ? partByPart(name, args) : undefined;
  if (parts !== undefined) return toPredicate(parts, positions);
  if (Object.hasOwn(MIRRORED, name) || name === "<=>") return comparison(name as Comparison | "<=>", args, positions);
  const subject = args.length > 0 ? operand(args[0], positions) : undefined;
  if (subject === undefined) return undefined;
  const { column, type } = subject;
  if (name === "isnull" || name === "isnotnull") return name === "isnull" ? isNull(column) : not(isNull(column));
  if (name === "isnan") {
    return isFloating(type) ? nullSafe(subject, compare(subject, "=", Number.NaN)) : undefined;
  }
  const constants = args.slice(1).flatMap((arg) => (arg.kind === "literal" ? [arg.value] : []));
  if (constants.length < args.length - 1 || isNested(type)) return undefined;
  if (name === "in") return inList(subject, constants);
  if (type.kind !== "string" || !["like", "startswith", "endswith", "contains"].includes(name)) return undefined;
  if (constants[0] === null) return UNKNOWN;
  const pattern = likePattern(name, constants as string[]);
  return pattern && { kind: "like", column, pattern };
}

/** A predicate that keeps every row that the condition keeps, from its parts that have an exact form. */
export function impliedPredicate(condition: Expression, positions: Positions): Predicate | undefined {
  if (condition.kind !== "call" || (condition.name !== "and" && condition.name !== "or")) {
    return toPredicate(condition, positions);
  }
  const children = condition.args.flatMap((arg) => impliedPredicate(arg, positions) ?? []);
  const isEnough = condition.name === "and" ? children.length > 0 : children.length === condition.args.length;
  return isEnough ? junction(condition.name, children) : undefined;
}

function operand(expression: Expression, positions: Positions): Operand | undefined {
  if (expression.kind === "cast" && isWidening(expression.child.type, expression.type)) {
    const inner = operand(expression.child, positions);
    // Each step must keep the column's own values: a bigint does not stay exact as a double.
    return inner && isWidening(inner.type, expression.type) ? inner : undefined;
  }
  const column = expression.kind === "attribute" ? positions(expression.id) : undefined;
  return column === undefined ? undefined : { column, type: expression.type };
}

function comparison(op: Comparison | "<=>", args: readonly Expression[], positions: Positions): Predicate | undefined {
  const [left, right] = args;
  if (left.kind === "literal" && right.kind !== "literal") {
    return comparison(op === "<=>" ? op : MIRRORED[op], [right, left], positions);
  }
  const subject = operand(left, positions);
  if (subject === undefined || isNested(subject.type)) return undefined;
  if (right.kind === "literal") {
    if (op !== "<=>") return compare(subject, op, right.value);
    return right.value === null ? isNull(subject.column) : nullSafe(subject, compare(subject, "=", right.value));
  }
  const other = left.kind === "attribute" && right.kind === "attribute" ? positions(right.id) : undefined;
  if (other === undefined) return undefined;
  const { column } = subject;
  if (op !== "<=>") return { kind: "compareColumns", column, op, other };
  const equal: Predicate = { kind: "compareColumns", column, op: "=", other };
  const [a, b] = [isNull(column), isNull(other)];
  return junction("or", [junction("and", [a, b]), junction("and", [not(a), not(b), equal])]);
}

function compare(subject: Operand | undefined, op: Comparison, constant: Value): Predicate | undefined {
  if (subject === undefined) return undefined;
  if (constant === null) return UNKNOWN;
  const { column, type } = subject;
  const place = bracket(constant, type);
  if (place === undefined) return undefined;
  if (place.kind === "equal") return { kind: "compare", column, op, value: place.value };
  if (op === "=" || op === "!=") return unlessNull(column, op === "!=");
  const wantsLess = op === "<" || op === "<=";
  if (place.kind === "justAbove") return { kind: "compare", column, op: wantsLess ? "<=" : ">", value: place.value };
  return unlessNull(column, wantsLess === (place.kind === "aboveAll"));
}

function inList({ column, type }: Operand, constants: readonly Value[]): Predicate | undefined {
  const places = constants.filter((value) => value !== null).map((value) => bracket(value, type));
  if (places.includes(undefined)) return undefined;
  const values = places.flatMap((place) => (place?.kind === "equal" ? [place.value] : []));
  const found: Predicate = values.length > 0 ? { kind: "in", column, values } : unlessNull(column, false);
  return constants.includes(null) ? junction("or", [found, UNKNOWN]) : found;
}

function likePattern(name: string, [text, escaper]: readonly string[]): LikePattern | undefined {
  if (name === "like") return parseLike(text, escaper);
  if (text === "") return ["%"];
  return name === "startswith" ? [{ text }, "%"] : name === "endswith" ? ["%", { text }] : ["%", { text }, "%"];
}

function isNull(column: number): Predicate {
  return { kind: "isNull", column };
}

function not(child: Predicate): Predicate {
  if (child.kind === "not") return child.child;
  if (child.kind === "constant") return child.value === null ? child : { ...child, value: !child.value };
  if (child.kind === "compare" || child.kind === "compareColumns") return { ...child, op: NEGATED[child.op] };
  if (child.kind === "and" || child.kind === "or")
    return junction(child.kind === "and" ? "or" : "and", child.children.map(not));
  return { kind: "not", child };
}

function junction(kind: "and" | "or", children: readonly Predicate[]): Predicate {
  if (children.length === 1) return children[0];
  return { kind, children: children.flatMap((child) => (child.kind === kind ? child.children : [child])) };
}

function nullSafe({ column }: Operand, predicate: Predicate | undefined): Predicate | undefined {
  return predicate && junction("and", [not(isNull(column)), predicate]);
}

/** The answer for every value, and unknown for a null. */
function unlessNull(column: number, answer: boolean): Predicate {
  return answer ? junction("or", [not(isNull(column)), UNKNOWN]) : junction("and", [isNull(column), UNKNOWN]);
}

/** Filters that keep the same rows as the predicate. Only truth counts in a filter, so unknown may become false. */
export function toFilters(predicate: Predicate): readonly Predicate[] {
  const simplify = (one: Predicate): Predicate => {
    if (one.kind === "constant") return { kind: "constant", value: one.value === true };
    if (one.kind !== "and" && one.kind !== "or") return one;
    const decides = one.kind === "or";
    const children = one.children.map(simplify);
    const open = children.filter((child) => child.kind !== "constant");
    if (children.some((child) => child.kind === "constant" && child.value === decides))
      return { kind: "constant", value: decides };
    return open.length === 0 ? { kind: "constant", value: !decides } : junction(one.kind, open);
  };
  const simple = simplify(predicate);
  return simple.kind === "and" ? simple.children : simple.kind === "constant" && simple.value ? [] : [simple];
}
