// A loop of `df.union` makes a tree as deep as it is long, and every row and every walk would pay for that depth.
import type { Plan } from "../../plan/plan.js";
import { balanced } from "../sql/terms.js";
import { mapChildPlans } from "../traverse.js";

type Union = Plan & { readonly kind: "union"; readonly all: boolean; readonly left: Plan; readonly right: Plan };

/** The same rows in the same order. A union's sides go by position, so its attributes can serve every level. */
export function balanceUnions(plan: Plan): Plan {
  if (plan.kind !== "union") return mapChildPlans(plan, balanceUnions);
  const sides = sidesOf(plan as Union).map(balanceUnions);
  const tree = balanced(sides, (left, right): Plan => ({ ...plan, left, right, all: true }));
  return { ...(tree as Union), all: plan.all };
}

function sidesOf(union: Union): Plan[] {
  const sides: Plan[] = [];
  const pending = [union.right, union.left];
  for (let side = pending.pop(); side !== undefined; side = pending.pop()) {
    const inner = side.kind === "project" && keepsColumns(side) ? side.child : side;
    // Below a UNION, another need not drop duplicates.
    if (inner.kind === "union" && (inner.all || !union.all)) pending.push(inner.right, inner.left);
    else sides.push(side);
  }
  return sides;
}

function keepsColumns({ child, expressions }: Plan & { kind: "project" }): boolean {
  return (
    expressions.length === child.output.length &&
    expressions.every((one, i) => one.kind === "attribute" && one.id === child.output[i].id)
  );
}
