// Moves conditions as near to the sources as they can go, and into the scans where they are predicates.

import { isDeepStrictEqual } from "node:util";
import type { Predicate } from "../../columnar/predicate.js";
import { resolveCall, sameType } from "../../functions/index.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { JoinType, Plan } from "../../plan/plan.js";
import { balanced } from "../sql/terms.js";
import * as traverse from "../traverse.js";
import { foldConstants } from "./fold.js";
import { betterOrder, innerJoinOf, isFree, sharedKeys } from "./order-joins.js";
import { impliedPredicate, toFilters, toPredicate } from "./predicates.js";

type Conditions = readonly Expression[];
type PlanOf<Kind extends Plan["kind"]> = Plan & { readonly kind: Kind };

/** The plan, keeping only the rows that meet the conditions. Those are deterministic, and read only its output. */
export function pushFilters(plan: Plan, conditions: Conditions = []): Plan {
  switch (plan.kind) {
    case "scan":
      return intoScan(plan, conditions);
    case "filter": {
      const own = conjuncts(plan.condition);
      // A condition moved past a random one would change which rows draw which numbers.
      if (own.some(traverse.isVolatile)) {
        const drawn = own.findIndex(traverse.isVolatile);
        const [moved, kept] = split(own, (one) => own.indexOf(one) < drawn && isMovable(one, plan.child));
        return where(where(pushFilters(plan.child, moved), kept), conditions);
      }
      const [moved, kept] = split(own, (one) => isMovable(one, plan.child));
      return where(pushFilters(plan.child, [...moved, ...conditions]), kept);
    }
    case "project":
      return throughProject(plan, conditions);
    case "aggregate": {
      const canPass = plan.groupingSets === undefined && plan.keys.length > 0;
      return through(plan, conditions, canPass ? sources(plan.output, plan.keys) : undefined);
    }
    case "deduplicate":
      return through(plan, conditions, unchanged(plan.output.filter(({ id }) => plan.keys.includes(id))));
    case "sort":
    case "repartition":
    case "generate":
      return through(plan, conditions, unchanged(plan.child.output));
    case "join":
      return reordered(plan, conditions) ?? throughJoin(plan, conditions);
    case "union":
    case "intersect":
    case "except": {
      const push = (side: Plan): Plan => {
        const replacements = sources(plan.output, side.output.map(traverse.referenceTo));
        return pushFilters(
          side,
          conditions.map((one) => replaced(one, replacements)),
        );
      };
      return traverse.mapChildPlans(plan, push);
    }
    case "local":
    case "range":
    case "external":
    case "limit":
    case "sample":
    case "cache":
      return where(
        traverse.mapChildPlans(plan, (child) => pushFilters(child)),
        conditions,
      );
  }
}

export function conjuncts(condition: Expression | undefined): Expression[] {
  return condition === undefined ? [] : traverse.operandsOf("and", condition);
}

function conjunction(conditions: Conditions): Expression | undefined {
  return conditions.length === 0 ? undefined : balanced(conditions, (a, b) => resolveCall("and", [a, b]));
}

export function where(child: Plan, conditions: Conditions): Plan {
  const condition = conjunction(conditions);
  return condition === undefined ? child : { kind: "filter", child, condition, output: child.output };
}

function split(conditions: Conditions, test: (condition: Expression) => boolean): [Expression[], Expression[]] {
  const passed = new Set(conditions.filter(test));
  return [[...passed], conditions.filter((one) => !passed.has(one))];
}

function readsOnly(condition: Expression, ids: { has(id: number): boolean }): boolean {
  return [...traverse.referencesOf([condition])].every((id) => ids.has(id));
}

/** A subquery, and a condition that ties one to the query around it, stay where they were written. */
function isMovable(condition: Expression, plan: Plan): boolean {
  return (
    !traverse.hasSubquery(condition) && !traverse.isVolatile(condition) && readsOnly(condition, traverse.idsOf(plan))
  );
}

type Sources = ReadonlyMap<number, Expression>;

function sources(output: readonly Attribute[], expressions: Conditions): Map<number, Expression> {
  return new Map(expressions.map((expression, i) => [output[i].id, expression]));
}

function unchanged(attributes: readonly Attribute[]): Sources {
  return sources(attributes, attributes.map(traverse.referenceTo));
}

function replaced(condition: Expression, replacements: Sources): Expression {
  return foldConstants(traverse.substitute(condition, (reference) => replacements.get(reference.id) ?? reference));
}

/** Beyond this many nodes a condition stays put: each step down may double it. */
const MAX_GROWTH = 200;

/** Moves the conditions that read only attributes whose sources, in the child, are known. */
function through(plan: Extract<Plan, { child: Plan }>, conditions: Conditions, known: Sources | undefined): Plan {
  const moved: Expression[] = [];
  const kept = conditions.filter((condition) => {
    if (known === undefined || !readsOnly(condition, known)) return true;
    const below = replaced(condition, known);
    if (!isMovable(below, plan.child) || traverse.sizeOf(below) > Math.max(traverse.sizeOf(condition), MAX_GROWTH))
      return true;
    moved.push(below);
    return false;
  });
  return where({ ...plan, child: pushFilters(plan.child, moved) }, kept);
}

function throughProject(plan: PlanOf<"project">, conditions: Conditions): Plan {
  if (conditions.length === 0 || plan.expressions.some(traverse.isVolatile))
    return through(plan, conditions, undefined);
  const known = sources(plan.output, plan.expressions);
  // A window sees its whole partition, so only whole partitions may be dropped before it.
  const visit = (expression: Expression): void => {
    traverse.childExpressions(expression).forEach(visit);
    if (expression.kind !== "window") return;
    for (const [id, source] of known) {
      if (!expression.partitionBy.some((key) => traverse.sameExpression(key, source))) known.delete(id);
    }
  };
  plan.expressions.forEach(visit);
  return through(plan, conditions, known);
}

function intoScan(scan: PlanOf<"scan">, conditions: Conditions): Plan {
  const columns = new Map(scan.output.map(({ id }, i) => [id, scan.request.columns[i]]));
  const positions = (id: number): number | undefined => columns.get(id);
  const filters: Predicate[] = [...scan.request.filters];
  const kept = conditions.filter((condition) => {
    const exact = toPredicate(condition, positions);
    const predicate = exact ?? impliedPredicate(condition, positions);
    for (const filter of predicate ? toFilters(predicate) : []) {
      if (!filters.some((known) => isDeepStrictEqual(known, filter))) filters.push(filter);
    }
    return exact === undefined;
  });
  return where({ ...scan, request: { ...scan.request, filters } }, kept);
}

function reordered(join: PlanOf<"join">, conditions: Conditions): Plan | undefined {
  const better = betterOrder(join, conditions);
  if (better === undefined) return undefined;
  const product = better.tables.reduce(
    (left, right): Plan => ({
      kind: "join",
      joinType: "cross",
      left,
      right,
      output: [...left.output, ...right.output],
    }),
  );
  const child = throughJoin(product as typeof join, [...better.on, ...conditions]);
  return { kind: "project", child, expressions: join.output.map(traverse.referenceTo), output: join.output };
}

/** The order of a tree of inner joins is chosen once, at its top. */
function intoSide(side: Plan, conditions: Conditions, isOrdered: boolean): Plan {
  if (!isOrdered || innerJoinOf(side) === undefined) return pushFilters(side, conditions);
  if (side.kind === "join") return throughJoin(side, conditions);
  return traverse.mapChildPlans(side, (child) => intoSide(child, conditions, true));
}

/** An engine finds no key inside an OR, so one that every branch has is also asked for alone. */
function withSharedKeys(conditions: Conditions): Expression[] {
  const isNew = (key: Expression): boolean => !conditions.some((one) => traverse.sameExpression(key, one));
  return [...conditions.flatMap(sharedKeys).filter(isNew), ...conditions];
}

function throughJoin(join: PlanOf<"join">, conditions: Conditions): Plan {
  const [leftIds, rightIds] = [traverse.idsOf(join.left), traverse.idsOf(join.right)];
  const joinType = narrowed(join.joinType, conditions, leftIds, rightIds);
  const isInner = joinType === "inner" || joinType === "cross";
  const both = { ...join, output: [...join.left.output, ...join.right.output] };
  const toLeft: Expression[] = [];
  const toRight: Expression[] = [];
  const distribute = (all: Conditions, left: boolean, right: boolean): Expression[] =>
    all.filter((one) => {
      if (!isMovable(one, both)) return true;
      if (left && readsOnly(one, leftIds)) toLeft.push(one);
      else if (right && readsOnly(one, rightIds)) toRight.push(one);
      else return true;
      return false;
    });
  // ON may thin a side whose rows the join does not preserve, and WHERE a side that it does not pad with nulls.
  const thinsLeft = isInner || joinType === "right" || joinType === "semi";
  const thinsRight = joinType !== "right" && joinType !== "full";
  const on = distribute(withSharedKeys(conjuncts(join.condition)), thinsLeft, thinsRight);
  const above = distribute(
    isInner ? withSharedKeys(conditions) : conditions,
    thinsRight,
    isInner || joinType === "right",
  );
  if (isInner) on.push(...above.splice(0));

  const isOrdered = innerJoinOf(join) !== undefined && isFree(join);
  const moreLeft = thinsLeft ? carriedOver(toRight, on, leftIds) : [];
  const moreRight = thinsRight ? carriedOver(toLeft, on, rightIds) : [];
  const left = intoSide(join.left, [...toLeft, ...moreLeft], isOrdered);
  const right = intoSide(join.right, [...toRight, ...moreRight], isOrdered);
  const condition = conjunction(on);
  return where(
    { ...join, joinType: isInner ? (condition ? "inner" : "cross") : joinType, left, right, condition },
    above,
  );
}

/** An outer join is an inner one to a condition that drops its padded rows. */
function narrowed(joinType: JoinType, conditions: Conditions, leftIds: Set<number>, rightIds: Set<number>): JoinType {
  if (joinType !== "left" && joinType !== "right" && joinType !== "full") return joinType;
  const drops = (ids: Set<number>): boolean =>
    conditions.some((condition) => {
      const predicate = toPredicate(condition, (id) => (ids.has(id) ? id : undefined));
      return predicate !== undefined && toFilters(predicate).some(rejectsNulls);
    });
  const padsLeft = joinType !== "left" && !drops(leftIds);
  const padsRight = joinType !== "right" && !drops(rightIds);
  return padsLeft ? (padsRight ? "full" : "right") : padsRight ? "left" : "inner";
}

/** Whether it drops a row of nulls. */
function rejectsNulls(predicate: Predicate): boolean {
  if (predicate.kind === "and") return predicate.children.some(rejectsNulls);
  if (predicate.kind === "or") return predicate.children.every(rejectsNulls);
  return predicate.kind !== "isNull" && predicate.kind !== "constant";
}

/** With `a.k = b.k`, what is asked of `a.k` may be asked of `b.k`, and so reach its row key too. */
function carriedOver(conditions: Conditions, on: Conditions, targetIds: Set<number>): Expression[] {
  const twins = new Map<number, Expression>();
  for (const equality of on) {
    const args = equality.kind === "call" && equality.name === "=" ? equality.args : [];
    for (const [from, to] of args.length === 2 ? [args, args.toReversed()] : []) {
      const isPair = from.kind === "attribute" && to.kind === "attribute" && sameType(from.type, to.type);
      if (isPair && targetIds.has(to.id)) twins.set(from.id, to);
    }
  }
  const simple = conditions.filter((one) => toPredicate(one, (id) => (twins.has(id) ? id : undefined)) !== undefined);
  return simple.map((one) => replaced(one, twins));
}
