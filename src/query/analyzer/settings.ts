// Finds the terms and steps whose answers Spark's settings would change. The words are those of spark-refused.ts.

import { type DataType, holds, isIntegral } from "../../columnar/types.js";
import { scalarFunction } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import type { Relation, Select, Term, TermOf } from "../sql/tree.js";
import { childExpressions, isVolatile } from "../traverse.js";
import type { Site } from "./bind.js";
import type { Context } from "./context.js";
import { matchesOf } from "./lookup.js";
import type { Scope } from "./scope.js";

/** Before a term is bound, since binding these would fail for another reason. */
export function refuseForName(term: Term, { context, layers }: Site): void {
  const refuse = context.settings?.refuse;
  if (refuse === undefined || term.kind !== "column") return;
  if (term.parts.some((part) => /[^\p{L}\d_ ]/u.test(part))) refuse("a pattern as a column's name");
  if (term.origin && (context.uses.get(term.origin)?.length ?? 0) > 1) {
    refuse("df.col in a join of a DataFrame with itself");
  }
  if (layers.filter((layer) => matchesOf(context, [layer], term).length > 0).length > 1) {
    refuse("an alias that hides a column");
  }
}

export function refuseForTerm(term: Term, bound: Expression, { settings }: Context): void {
  if (settings?.refuse) for (const what of inTerm(term, bound)) settings.refuse(what);
}

export function refuseForRelation(relation: Relation, scope: Scope, { settings }: Context): void {
  if (settings?.refuse) for (const what of inRelation(relation, scope)) settings.refuse(what);
}

function* inTerm(term: Term, bound: Expression): Generator<string> {
  if (term.kind === "column" || term.kind === "position" || term.kind === "literal" || term.kind === "alias") return;
  const near = [bound, ...childExpressions(bound)];
  for (const one of near) {
    if (one.kind !== "cast") continue;
    const isNested = ["array", "map", "struct"].includes(one.child.type.kind);
    if (isNested && one.type.kind === "string") yield "a cast of an array, map or struct to a string";
  }
  if (term.kind === "cast") {
    if (holds(term.type, "timestamp")) yield "the type TIMESTAMP";
    return;
  }
  const isWidened = (one: Expression): boolean => one.kind === "cast" && isWidest(one.type);
  if (near.some(isWidened) || (bound.kind === "call" && isWidest(bound.type))) yield "a computed decimal of 38 digits";
  if ("query" in term) yield "a subquery";
  if (term.kind === "inSubquery") yield "IN with a subquery or no values";
  if (term.kind === "call") yield* inCall(term, bound);
  if (term.kind === "window" && term.call.kind === "call") yield `the function ${term.call.name}`;
}

function* inCall({ name, args, distinct }: TermOf<"call">, bound: Expression): Generator<string> {
  const { type } = bound;
  const { settings } = scalarFunction(name);
  const given = childExpressions(bound).map((arg) => (arg.kind === "cast" ? arg.child : arg));
  yield `the function ${name}`;
  // A cast of a literal is already folded.
  const isBinary = (arg: Term | Expression): boolean => "type" in arg && arg.type.kind === "binary";
  if ([...given, ...args].some(isBinary)) yield `${name === "||" ? "concat" : name} of binary values`;
  if (name === "timestamp") yield "the type TIMESTAMP";
  if (name === "in" && args.length === 1) yield "IN with a subquery or no values";
  if (name === "between" && isVolatile(bound)) yield "BETWEEN on a random value";
  if ((name === "array" || name === "map") && args.length === 0) yield "an empty array() or map()";
  if (distinct && given.some((arg) => holds(arg.type, "map"))) yield "an aggregate of distinct maps";
  const readsText = name.endsWith("unix_timestamp") && given[0]?.type.kind === "string";
  if (settings === "pattern" && (args.length > 1 || readsText)) yield "a date pattern";
  const isWhole = (arg: Term): boolean => arg.kind === "literal" && isIntegral(arg.type);
  if (settings === "arithmetic" && type.kind === "decimal" && args.some(isWhole)) {
    yield "arithmetic on a decimal and a whole literal";
  }
  if (settings === "map" && type.kind === "map") {
    if (holds(type.key, "double") || holds(type.key, "float")) yield "a map with floating-point keys";
    const keys = args.filter((_, i) => i % 2 === 0);
    const literals = keys.flatMap((key) =>
      key.kind === "literal" && key.type.kind === type.key.kind ? [key.value] : [],
    );
    const differ = keys.length <= 1 || new Set(literals.map(String)).size === keys.length;
    if (name !== "map" || !differ) yield "a map whose keys may repeat";
  }
}

function* inRelation(relation: Relation, { columns }: Scope): Generator<string> {
  switch (relation.kind) {
    case "select":
      yield* inSelect(relation);
      break;
    case "sort":
      if (relation.order.some(isOrdinal)) yield "ORDER BY a number";
      break;
    case "join": {
      const { left } = relation;
      const joins = relation.condition || relation.using;
      if (joins && left.kind === "join" && !left.condition && !left.using) yield "a JOIN after a comma";
      break;
    }
    case "values":
    case "setOperation":
      if (columns.some(({ expression }) => isWidest(expression.type))) yield "a computed decimal of 38 digits";
  }
}

function* inSelect({ items, grouping, having, order }: Select): Generator<string> {
  if (having && !grouping) yield "HAVING without GROUP BY";
  if (order?.some(isOrdinal)) yield "ORDER BY a number";
  if (items.some(({ kind, place }) => place && !["alias", "column", "star"].includes(kind))) {
    yield "a computed column with no alias";
  }
  if (grouping === undefined || grouping.keys === "all") return;
  if (grouping.refersToItems && grouping.keys.some(isOrdinal)) yield "GROUP BY a number";
  if (!grouping.refersToItems && grouping.keys.length > 0) yield "groupBy";
  if (grouping.sets?.every((set) => set.length === 0)) yield "an empty grouping set";
}

function isOrdinal(term: Term): boolean {
  return term.kind === "order" ? isOrdinal(term.child) : term.kind === "literal" && term.type.kind === "int";
}

function isWidest(type: DataType): boolean {
  return type.kind === "decimal" && (type.precision ?? 38) >= 38;
}
