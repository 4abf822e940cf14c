// A random number, a UUID or a sample is drawn for each row in turn, from a seed. A relation that is used twice, or by
// two actions, gives each row the same draw only if its rows come in the same order. Joins, groups and windows promise
// no order, so their rows are sorted first. This must precede pruning, after which two uses have different columns.
import type { Attribute, Expression, SortOrder } from "../expression.js";
import { isDeterministic, isOrderable } from "../functions/index.js";
import type { Plan } from "../plan.js";
import * as traverse from "../traverse.js";

/** Whether this node itself draws for the rows of its input. */
export function draws(plan: Plan): boolean {
  return plan.kind === "sample" || traverse.expressionsOf(plan).some(traverse.isVolatile);
}

export function settleOrder(plan: Plan): Plan {
  const node = traverse.mapChildPlans(plan, settleOrder);
  if (!draws(node)) return node;
  if (node.kind === "project" && node.expressions.some(traverse.hasWindow)) return drawnFirst(node);
  return traverse.mapChildPlans(node, settled);
}

/** A window reorders its rows, so the draws beside it, and in it, move to a projection beneath. */
function drawnFirst(plan: Plan & { kind: "project" }): Plan {
  const output = [...plan.child.output];
  const drawn: Expression[] = output.map(traverse.referenceTo);
  const hoist = (expression: Expression): Expression => {
    if (expression.kind !== "call" || isDeterministic(expression.name)) return traverse.mapChildren(expression, hoist);
    const column = { id: traverse.newId(), name: expression.name, type: expression.type, nullable: false };
    output.push(column);
    drawn.push(expression);
    return traverse.referenceTo(column);
  };
  const expressions = plan.expressions.map(hoist);
  return { ...plan, expressions, child: { kind: "project", child: settled(plan.child), expressions: drawn, output } };
}

/** The same rows, in an order that depends on nothing but the data. */
function settled(plan: Plan): Plan {
  switch (plan.kind) {
    case "cache":
      return plan;
    case "project":
    case "filter": {
      const reorders = traverse.expressionsOf(plan).some((one) => traverse.hasWindow(one) || traverse.hasSubquery(one));
      if (!reorders) return traverse.mapChildPlans(plan, settled);
      const isSorted = plan.child.kind === "sort" && !traverse.expressionsOf(plan).some(traverse.hasWindow);
      return isSorted ? traverse.mapChildPlans(plan, settled) : sortedBy(plan, plan.output);
    }
    case "sort":
      return { ...plan, order: withTiesBroken(plan.order, plan.child.output) };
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
      return plan.all ? traverse.mapChildPlans(plan, settled) : sortedBy(plan, plan.output);
    case "join":
    case "intersect":
    case "except":
      return sortedBy(plan, plan.output);
    default:
      return traverse.mapChildPlans(plan, settled);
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
