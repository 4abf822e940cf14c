// A view's WHERE as predicates. Those have Spark's meaning, so whatever Phoenix means otherwise is rewritten or refused.
import { type Decimal, rescale } from "../../columnar/decimal.js";
import { type Comparison, type LikePattern, MIRRORED, type Predicate } from "../../columnar/predicate.js";
import { isIntegral } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ParseError, UnsupportedError } from "../../common/errors.js";
import { lookUpColumn } from "../names.js";
import { fullName, type PhoenixTable, type PhoenixType } from "../table.js";
import { tryEncodeValue } from "../types/encode.js";
import { dataTypeOf, typeSql } from "../types/types.js";
import { CannotEvaluate, type Constant, evaluate, isNumber, refuse, toValue } from "./constants.js";
import { parseWholeExpression } from "./data-statement.js";
import type { PhoenixExpression } from "./syntax.js";

const UNKNOWN: Predicate = { kind: "constant", value: null };

/** A condition, as the predicates that a scan can apply and the parts that need an engine. */
export interface SplitCondition {
  /** Columns are positions in the table's. */
  readonly filters: Predicate[];
  readonly residual: { readonly condition: PhoenixExpression; readonly reason: CannotEvaluate }[];
}

export function splitCondition(table: PhoenixTable, condition: PhoenixExpression): SplitCondition {
  const parts = (one: PhoenixExpression): PhoenixExpression[] =>
    one.kind === "call" && one.name === "AND" ? one.args.flatMap(parts) : [one];
  const split: SplitCondition = { filters: [], residual: [] };
  for (const part of parts(condition)) {
    try {
      split.filters.push(...conjuncts(toPredicate(table, part)));
    } catch (reason) {
      if (!(reason instanceof CannotEvaluate)) throw reason;
      split.residual.push({ condition: part, reason });
    }
  }
  return split;
}

export function splitView(table: PhoenixTable): SplitCondition {
  const where = table.view?.where;
  if (where === undefined) return { filters: [], residual: [] };
  try {
    return splitCondition(table, parseWholeExpression(where, "a view's WHERE"));
  } catch (error) {
    throw error instanceof ParseError ? refusal(table, "its syntax", error) : error;
  }
}

/** A row is in the view if it passes all of these. Unless the view is `partial`, a residual condition is refused. */
export function viewFilters(table: PhoenixTable): Predicate[] {
  const { filters, residual } = splitView(table);
  if (residual.length === 0 || table.view?.partial) return filters;
  throw refusal(table, residual[0].reason.what, residual[0].reason);
}

function refusal(table: PhoenixTable, what: string, cause: Error): UnsupportedError {
  return new UnsupportedError(
    `View ${fullName(table)} is defined by WHERE ${table.view?.where}, and ${what} is not supported there. ` +
      "Use the view's parent, with a filter of your own.",
    { cause, table: fullName(table) },
  );
}

function constantIn({ dates }: PhoenixTable, expression: PhoenixExpression): Constant {
  return evaluate(expression, { dates });
}

/** By position, the columns that the WHERE holds equal to a constant. A save through the view writes them. */
export function viewConstants(table: PhoenixTable): Map<number, Value> {
  const equalities = viewFilters(table).flatMap((filter) =>
    filter.kind === "compare" && filter.op === "=" ? [[filter.column, filter.value] as const] : [],
  );
  return new Map(equalities);
}

function conjuncts(predicate: Predicate): Predicate[] {
  return predicate.kind === "and" ? predicate.children.flatMap(conjuncts) : [predicate];
}

function toPredicate(table: PhoenixTable, expression: PhoenixExpression): Predicate {
  if (expression.kind === "boolean") return { kind: "constant", value: expression.value };
  if (expression.kind !== "call") return compare(table, positionOf(table, expression), "=", true);
  const { name, args } = expression;
  switch (name) {
    case "AND":
    case "OR":
      return { kind: name === "AND" ? "and" : "or", children: args.map((arg) => toPredicate(table, arg)) };
    case "NOT":
      return { kind: "not", child: toPredicate(table, args[0]) };
    case "IS NULL":
      return { kind: "isNull", column: positionOf(table, args[0]) };
    case "IN":
      return inList(table, args[0], args.slice(1));
    case "NOT IN":
      return { kind: "not", child: inList(table, args[0], args.slice(1)) };
    case "LIKE":
      return like(table, positionOf(table, args[0]), constantIn(table, args[1]));
    default:
      return name in MIRRORED ? comparison(table, args[0], name as Comparison, args[1]) : refuse(name);
  }
}

function positionOf(table: PhoenixTable, expression: PhoenixExpression): number {
  if (expression.kind !== "column")
    return refuse(expression.kind === "call" ? expression.name : "a test of a constant");
  if (expression.table !== undefined) refuse("a column with its table's name");
  return lookUpColumn(table, expression.family, expression.name) ?? refuse(`the missing column ${expression.name}`);
}

function rowValues(expression: PhoenixExpression): readonly PhoenixExpression[] | undefined {
  return expression.kind === "call" && expression.name === "ROW" ? expression.args : undefined;
}

function comparison(table: PhoenixTable, left: PhoenixExpression, op: Comparison, right: PhoenixExpression): Predicate {
  const [lefts, rights] = [rowValues(left), rowValues(right)];
  if (op === "=" && lefts !== undefined && lefts.length === rights?.length) {
    const children = lefts.map((part, i) => comparison(table, part, op, rights[i]));
    // In a row value, Phoenix takes a null to ask for one.
    return children.includes(UNKNOWN) ? refuse("a null in a row value") : { kind: "and", children };
  }
  if (right.kind !== "column") return compare(table, positionOf(table, left), op, constantIn(table, right));
  if (left.kind !== "column") return compare(table, positionOf(table, right), MIRRORED[op], constantIn(table, left));
  const [column, other] = [positionOf(table, left), positionOf(table, right)];
  const [kind, otherKind] = [column, other].map((position) => dataTypeOf(table.columns[position].type).kind);
  if (kind !== otherKind || ["array", "float", "double"].includes(kind))
    refuse(`comparing ${left.name} with ${right.name}`);
  return { kind: "compareColumns", column, op, other };
}

function compare(table: PhoenixTable, column: number, op: Comparison, constant: Constant): Predicate {
  if (constant === null) return UNKNOWN;
  const { name, type } = table.columns[column];
  const dataType = dataTypeOf(type);
  const value = type.array ? undefined : toValue(constant, type);
  if ((dataType.kind === "float" || dataType.kind === "double") && value === 0 && op !== ">" && op !== "<=") {
    refuse(`${name} ${op} 0, which in Phoenix sets -0.0 apart from 0.0,`);
  }
  // Phoenix folds a test against a constant that the column cannot hold into true or false, even for a null.
  const stored = value === undefined ? undefined : tryEncodeValue({ name, type, descending: false }, value);
  const isPadded = value instanceof Uint8Array && type.name === "BINARY" && value.length !== type.maxLength;
  if (value !== undefined && stored?.length && !isPadded) return { kind: "compare", column, op, value };

  const lower = isNumber(constant) && op !== "=" && op !== "!=" ? valueBelow(constant, type) : undefined;
  if (lower === undefined) return refuse(`this constant for ${name} (${typeSql(type)})`);
  return { kind: "compare", column, op: op.startsWith("<") ? "<=" : ">", value: lower };
}

/** For a number between two of a type's values, the lower. Phoenix rounds a negative one the wrong way. */
function valueBelow(number: Decimal, type: PhoenixType): Value | undefined {
  const scale = isIntegral(dataTypeOf(type)) ? 0 : type.scale;
  if (scale === undefined || number.unscaled < 0n || rescale(number, scale) !== undefined) return undefined;
  return toValue({ unscaled: number.unscaled / 10n ** BigInt(number.scale - scale), scale }, type);
}

function inList(table: PhoenixTable, left: PhoenixExpression, list: readonly PhoenixExpression[]): Predicate {
  // Among several row values, one with a null is absent to Phoenix, not unknown.
  const mayBeNull = (part: PhoenixExpression): boolean => table.columns[positionOf(table, part)].nullable;
  if (list.length > 1 && rowValues(left)?.some(mayBeNull)) refuse("IN on a row value that may hold a null");
  const children = list.map((item) => comparison(table, left, "=", item));
  // Phoenix drops a null from the list, where SQL's NOT IN would never hold.
  if (children.includes(UNKNOWN)) refuse("a null in an IN list");
  const values = children.flatMap((child) => (child.kind === "compare" ? [child.value] : []));
  if (children.length === 1) return children[0];
  if (values.length < children.length) return { kind: "or", children };
  return { kind: "in", column: positionOf(table, left), values };
}

function like(table: PhoenixTable, column: number, text: Constant): Predicate {
  if (text === null) return UNKNOWN;
  const { name, type } = table.columns[column];
  if (typeof text !== "string" || dataTypeOf(type).kind !== "string") return refuse(`LIKE on ${name}`);
  // Phoenix matches a CHAR with its padding, which only a prefix is sure not to touch.
  if (type.name === "CHAR" && !/^[^%_\\]*[^%_\\ ]%$/.test(text)) refuse(`this LIKE on the CHAR column ${name}`);
  const pattern: LikePattern = (text.match(/[%_]|(?:[^%_\\]|\\[\s\S])+/g) ?? []).map((part) =>
    part === "%" || part === "_" ? part : { text: part.replace(/\\([\s\S])/g, "$1") },
  );
  return { kind: "like", column, pattern };
}
