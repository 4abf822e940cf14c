// A random number, a UUID or a sample is drawn for each row in turn, from a seed. A relation that is used twice, or by
// two actions, gives each row the same draw only if its rows come in the same order. Joins, groups and windows promise
// no order, so their rows are sorted first. This must precede pruning, after which two uses have different columns.

import { constantOf, isDeterministic, isOrderable } from "../../functions/index.js";
import type { Attribute, Expression, SortOrder } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";

/** Whether this node itself draws for the rows of its input. */
export function draws(plan: Plan): boolean {
  return plan.kind === "sample" || traverse.expressionsOf(plan).some(traverse.isVolatile);
}

export function settleOrder(root: Plan): Plan {
  const uses = new Map<string, number>();
  const count = (plan: Plan): void => {
    for (const key of drawsOf(plan)) uses.set(key, (uses.get(key) ?? 0) + 1);
    [...traverse.childPlans(plan), ...traverse.subqueriesOf(plan)].forEach(count);
  };
  count(root);
  const inSubqueries = (expression: Expression): Expression => {
    const result = traverse.mapChildren(expression, inSubqueries);
    return "plan" in result ? { ...result, plan: visit(result.plan) } : result;
  };
  const visit = (plan: Plan): Plan => {
    const node = traverse.mapExpressions(traverse.mapChildPlans(plan, visit), inSubqueries);
    if (!draws(node)) return node;
    const isRepeated = [...drawsOf(node)].some((key) => uses.get(key) !== 1);
    const hasWindow = node.kind === "project" && node.expressions.some(traverse.hasWindow);
    const settle = (child: Plan): Plan => settled(child, isRepeated);
    return hasWindow ? drawnFirst(node, settle(node.child)) : traverse.mapChildPlans(node, settle);
  };
  return uses.size === 0 ? root : visit(root);
}

/** The node's draws, each by its function and its seed. */
function drawsOf(plan: Plan): Set<string> {
  if (plan.kind === "sample") return new Set([`sample ${plan.seed}`]);
  const all = traverse.expressionsOf(plan).filter(traverse.isVolatile).flatMap(traverse.descendants);
  const calls = all.flatMap((one) => (one.kind === "call" && !isDeterministic(one.name) ? [one] : []));
  return new Set(calls.map(({ name, args }) => `${name} ${args.map(constantOf)}`));
}

/** A window reorders its rows, so the draws beside it, and in it, move to a projection beneath. */
function drawnFirst(plan: Plan & { kind: "project" }, child: Plan): Plan {
  const output = [...child.output];
  const drawn: Expression[] = output.map(traverse.referenceTo);
  const hoist = (expression: Expression): Expression => {
    if (expression.kind !== "call" || isDeterministic(expression.name)) return traverse.mapChildren(expression, hoist);
    const column = { id: traverse.newId(), name: expression.name, type: expression.type, nullable: false };
    output.push(column);
    drawn.push(expression);
    return traverse.referenceTo(column);
  };
  const expressions = plan.expressions.map(hoist);
  return { ...plan, expressions, child: { kind: "project", child, expressions: drawn, output } };
}

/** The same rows, in an order that depends on nothing but the data. */
function settled(plan: Plan, isRepeated: boolean): Plan {
  const beneath = (): Plan => traverse.mapChildPlans(plan, (child) => settled(child, isRepeated));
  switch (plan.kind) {
    case "cache":
      return plan;
    case "project":
    case "filter": {
      const reorders = traverse.expressionsOf(plan).some((one) => traverse.hasWindow(one) || traverse.hasSubquery(one));
      if (!reorders) return beneath();
      const isSorted = plan.child.kind === "sort" && !traverse.expressionsOf(plan).some(traverse.hasWindow);
      return isSorted ? beneath() : sortedBy(plan, plan.output);
    }
    case "sort": {
      const child = { ...plan, order: withTiesBroken(plan.order, plan.child.output) };
      if (!isRepeated || plan.withinPartitions) return child;
      // Spark cuts each sort into partitions at other places, and each partition draws from its own seed.
      return { kind: "repartition", child, partitions: 1, by: [], shuffle: false, output: plan.output };
    }
    case "aggregate": {
      const groupingId = plan.groupingSets ? plan.output.slice(-1) : [];
      return sortedBy(plan, [...plan.output.slice(0, plan.keys.length), ...groupingId]);
    }
    case "deduplicate":
      return sortedBy(
        plan,
        plan.output.filter(({ id }) => plan.keys.includes(id)),
      );
    case "union":
      return plan.all ? beneath() : sortedBy(plan, plan.output);
    case "join":
    case "intersect":
    case "except":
      return sortedBy(plan, plan.output);
    case "scan":
    case "local":
    case "range":
    case "external":
    case "limit":
    case "generate":
    case "sample":
    case "repartition":
      return beneath();
  }
}

function sortedBy(child: Plan, columns: readonly Attribute[]): Plan {
  const order = withTiesBroken([], columns);
  return order.length === 0 ? child : { kind: "sort", child, order, withinPartitions: true, output: child.output };
}

function withTiesBroken(order: readonly SortOrder[], columns: readonly Attribute[]): SortOrder[] {
  const known = new Set(order.map(({ expression }) => expression.kind === "attribute" && expression.id));
  const keys = columns.filter(({ id, type }) => !known.has(id) && isOrderable(type)).map(traverse.referenceTo);
  return [...order, ...keys.map((expression) => ({ expression, descending: false, nullsFirst: true }))];
}
