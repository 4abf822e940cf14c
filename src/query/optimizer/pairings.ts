// The places where a plan matches the rows of two inputs by equal values: joins, IN and EXISTS.
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";
import { conjuncts, where } from "./push-filters.js";

type Both<T> = readonly [T, T];

export interface Pairing {
  /** Each can be computed by itself. */
  readonly sides: Both<Plan>;
  /** For each side, its expressions that must equal the other's. */
  readonly keys: Both<readonly Expression[]>;
  /** For each side, whether its rows that match nothing have no bearing on the result. */
  readonly mayThin: Both<boolean>;
  /** The node over other sides. With `isMatched`, the first has lost every row that matches nothing. */
  rebuild(sides: Both<Plan>, isMatched: boolean): Plan;
}

/** Those of this node alone. */
export function pairingsOf(plan: Plan): Pairing[] {
  if (plan.kind === "filter") {
    const conditions = conjuncts(plan.condition);
    return conditions.flatMap((_, i) => subqueryPairing(plan.child, conditions, i) ?? []);
  }
  if (plan.kind !== "join") return [];
  const { joinType, left, right } = plan;
  return [
    {
      sides: [left, right],
      keys: equalities(plan.condition, left, right),
      mayThin: [["inner", "right", "semi"].includes(joinType), joinType !== "right" && joinType !== "full"],
      rebuild: ([left, right]) => ({ ...plan, left, right }),
    },
  ];
}

function subqueryPairing(outer: Plan, conditions: readonly Expression[], position: number): Pairing | undefined {
  const condition = conditions[position];
  if (condition.kind === "inSubquery") {
    const { values, plan } = condition;
    if (isCorrelated(plan) || !values.every((value) => isOver(value, outer))) return undefined;
    return {
      sides: [outer, plan],
      keys: [values, plan.output.map(traverse.referenceTo)],
      mayThin: [true, !isSorted(outer)],
      rebuild: ([outer, plan], isMatched) =>
        where(outer, isMatched ? conditions.toSpliced(position, 1) : conditions.with(position, { ...condition, plan })),
    };
  }
  const isNegated = condition.kind === "call" && condition.name === "not";
  const exists = isNegated ? condition.args[0] : condition;
  if (exists.kind !== "exists") return undefined;
  const tie = exists.plan.kind === "project" ? exists.plan.child : exists.plan;
  if (tie.kind !== "filter" || isCorrelated(tie.child) || traverse.isVolatile(tie.condition)) return undefined;
  return {
    sides: [outer, tie.child],
    keys: equalities(tie.condition, outer, tie.child),
    mayThin: [!isNegated, !isSorted(outer)],
    rebuild([outer, child]) {
      const tied: Plan = { ...tie, child };
      const test = { ...exists, plan: tie === exists.plan ? tied : traverse.mapChildPlans(exists.plan, () => tied) };
      return where(outer, conditions.with(position, isNegated ? traverse.mapChildren(condition, () => test) : test));
    },
  };
}

function equalities(condition: Expression | undefined, left: Plan, right: Plan): Pairing["keys"] {
  const pairs = conjuncts(condition).flatMap((one) => {
    const args = one.kind === "call" && one.name === "=" ? [one.args, one.args.toReversed()] : [];
    return args.filter(([a, b]) => isOver(a, left) && isOver(b, right));
  });
  return [pairs.map(([a]) => a), pairs.map(([, b]) => b)];
}

/** Whether one row of the plan settles its value. */
function isOver(expression: Expression, plan: Plan): boolean {
  if (traverse.hasSubquery(expression) || traverse.isVolatile(expression)) return false;
  const [read, ids] = [traverse.referencesOf([expression]), traverse.idsOf(plan)];
  return read.size > 0 && [...read].every((id) => ids.has(id));
}

/** An engine keeps a sort's order through a subquery's test only while it sees the sort. */
function isSorted(plan: Plan): boolean {
  if (plan.kind === "scan") return plan.request.order !== undefined;
  return plan.kind === "sort" || ("child" in plan && isSorted(plan.child));
}

/** Whether a subquery reads a column of the query around it. */
export function isCorrelated(subquery: Plan): boolean {
  const nodes = (plan: Plan): Plan[] => [
    plan,
    ...[...traverse.childPlans(plan), ...traverse.subqueriesOf(plan)].flatMap(nodes),
  ];
  const all = nodes(subquery);
  const own = new Set(all.flatMap(({ output }) => output.map(({ id }) => id)));
  return [...traverse.referencesOf(all.flatMap(traverse.expressionsOf))].some((id) => !own.has(id));
}
