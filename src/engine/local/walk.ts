// Questions about a whole plan.
import type { Plan } from "../plan.js";
import { childPlans, descendants, expressionsOf, subqueriesOf } from "../traverse.js";
import { streams } from "./stream.js";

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

/** The ids of the columns that DuckDB computes, or computes with. The others only pass through it. */
export function computedColumns(root: Plan): Set<number> {
  const computed = new Set<number>();
  const renamed: [number, number][] = [];
  const addOutput = ({ output }: Plan): void => {
    for (const { id } of output) computed.add(id);
  };
  const visit = (plan: Plan): void => {
    if (streams(plan)) return;
    for (const [i, expression] of expressionsOf(plan).entries()) {
      if (expression.kind === "attribute" && plan.kind === "project") renamed.push([expression.id, plan.output[i].id]);
      else if (plan.kind === "project") computed.add(plan.output[i].id);
      // A timestamp's carrier sorts as the timestamp does.
      const sorts = plan.kind === "sort" && expression.type.kind === "timestamp";
      if (expression.kind === "attribute" && (plan.kind === "project" || sorts)) continue;
      for (const part of descendants(expression)) if (part.kind === "attribute") computed.add(part.id);
    }
    if (plan.kind === "deduplicate") for (const id of plan.keys) computed.add(id);
    if (plan.kind === "generate") for (const { id } of plan.output.slice(plan.child.output.length)) computed.add(id);
    if (plan.kind === "aggregate") addOutput(plan);
    if ("all" in plan) [plan, plan.left, plan.right].forEach(addOutput);
    if (plan.kind === "cache") return;
    subqueriesOf(plan).forEach(addOutput);
    [...childPlans(plan), ...subqueriesOf(plan)].forEach(visit);
  };
  visit(root);
  for (let size = -1; size !== computed.size; ) {
    size = computed.size;
    for (const [a, b] of renamed) if (computed.has(a) || computed.has(b)) computed.add(a).add(b);
  }
  return computed;
}
