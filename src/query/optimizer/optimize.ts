// The optimiser reads less, and joins on keys. Which key to join on first is left to the engines.
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { hasWindow, mapChildPlans, mapChildren, mapExpressions } from "../traverse.js";
import { balanceUnions } from "./balance-unions.js";
import { foldConstants } from "./fold.js";
import { pruneColumns } from "./prune.js";
import { pushFilters } from "./push-filters.js";
import { settleOrder } from "./settle-order.js";

/** A plan with the same rows and output. */
export function optimize(plan: Plan): Plan {
  // Pruning first drops the unused windows and random columns that would hold filters back.
  return pushLimits(pruneColumns(pushFilters(pruneColumns(simplify(settleOrder(balanceUnions(plan)))))));
}

function simplify(plan: Plan): Plan {
  return mapExpressions(mapChildPlans(plan, simplify), (expression) => optimizeSubqueries(foldConstants(expression)));
}

function optimizeSubqueries(expression: Expression): Expression {
  const result = mapChildren(expression, optimizeSubqueries);
  if (result.kind === "exists") {
    return { ...result, plan: optimize({ kind: "project", child: result.plan, expressions: [], output: [] }) };
  }
  return "plan" in result ? { ...result, plan: optimize(result.plan) } : result;
}

/** Tells scans that no more than `wanted` rows will be read from the plan. The limit itself stays where it is. */
function pushLimits(plan: Plan, wanted?: number): Plan {
  if (plan.kind === "scan")
    return wanted === undefined ? plan : { ...plan, request: { ...plan.request, limit: wanted } };
  let position = 0;
  return mapChildPlans(plan, (child) => pushLimits(child, rowsWantedOf(plan, position++, wanted)));
}

/** How many rows of a node's first or second child it takes, at most, to give `wanted` of its own. */
export function rowsWantedOf(plan: Plan, child: number, wanted: number | undefined): number | undefined {
  switch (plan.kind) {
    case "limit": {
      const rows = Math.min(plan.limit ?? Number.POSITIVE_INFINITY, wanted ?? Number.POSITIVE_INFINITY);
      return Number.isFinite(rows) ? rows + plan.offset : undefined;
    }
    case "project":
      return plan.expressions.some(hasWindow) ? undefined : wanted;
    case "union":
      return plan.all ? wanted : undefined;
    case "join":
      return plan.joinType === "left" && child === 0 ? wanted : undefined;
    case "scan":
    case "local":
    case "range":
    case "external":
    case "filter":
    case "aggregate":
    case "intersect":
    case "except":
    case "deduplicate":
    case "sort":
    case "generate":
    case "sample":
    case "repartition":
    case "cache":
      return undefined;
  }
}
