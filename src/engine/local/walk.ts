// Questions about a whole plan.
import type { Plan } from "../../plan/plan.js";
import { childPlans, subqueriesOf } from "../../query/traverse.js";

export function leavesOf(plan: Plan): Plan[] {
  const children = childPlans(plan);
  return children.length === 0 ? [plan] : children.flatMap(leavesOf);
}

/** Whether any of its leaves has rows that JavaScript computes. */
export function readsExternalRows(plan: Plan): boolean {
  return plan.kind === "external" || childPlans(plan).some(readsExternalRows);
}

/** The `cache` nodes that the plan reads, but not those beneath them. */
export function cachesOf(plan: Plan): (Plan & { kind: "cache" })[] {
  return plan.kind === "cache" ? [plan] : [...childPlans(plan), ...subqueriesOf(plan)].flatMap(cachesOf);
}
