// Gives a sort with a limit, and a min or a max, to a source that keeps its rows in that order.
import type { SortKey } from "../../columnar/sorted/order.js";
import { isNested } from "../../functions/coercion.js";
import type { Expression, SortOrder } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";
import { rowsWantedOf } from "./optimize.js";

type PlanOf<Kind extends Plan["kind"]> = Plan & { readonly kind: Kind };

/**
 * Comes after `optimize`, and before `pushAggregates`.
 * @param wanted how many of the plan's rows will be read
 * @param passedOn whether all steps above hand rows on as they come. Under any other, the engine must see the sort.
 */
export async function pushOrder(plan: Plan, wanted?: number, passedOn = true): Promise<Plan> {
  if (plan.kind === "sort" && wanted !== undefined && !plan.withinPartitions) {
    const child = await sorted(plan.child, plan.order, wanted);
    if (child !== undefined) return passedOn ? child : { ...plan, child };
  }
  const extremes = plan.kind === "aggregate" ? await overExtremes(plan) : undefined;
  if (extremes !== undefined) return extremes;

  const passesOn = passedOn && (plan.kind === "limit" || isRowByRow(plan));
  const inner = [...traverse.childPlans(plan), ...traverse.subqueriesOf(plan)];
  const children = traverse.childPlans(plan).length;
  const pushed = await Promise.all(
    inner.map((one, i) => (i < children ? pushOrder(one, rowsWantedOf(plan, i, wanted), passesOn) : pushOrder(one))),
  );
  if (pushed.every((one, i) => one === inner[i])) return plan;
  const inExpression = (expression: Expression): Expression => {
    const result = traverse.mapChildren(expression, inExpression);
    return "plan" in result ? { ...result, plan: pushed[inner.indexOf(result.plan, children)] } : result;
  };
  let next = 0;
  return traverse.mapExpressions(
    traverse.mapChildPlans(plan, () => pushed[next++]),
    inExpression,
  );
}

/** Whether it makes each row from one row of its child, whichever came before. */
function isRowByRow(plan: Plan): plan is PlanOf<"project" | "filter"> {
  if (plan.kind !== "project" && plan.kind !== "filter") return false;
  return !traverse
    .expressionsOf(plan)
    .some((one) => traverse.hasWindow(one) || traverse.hasSubquery(one) || traverse.isVolatile(one));
}

/** The first rows of a scan, or of a projection of one, if its source gives them in this order. */
async function sorted(plan: Plan, given: readonly SortOrder[], limit: number): Promise<Plan | undefined> {
  const order = given.filter(({ expression }) => expression.kind !== "literal");
  const positions = order.map(({ expression }) =>
    plan.output.findIndex(({ id, type }) => expression.kind === "attribute" && expression.id === id && !isNested(type)),
  );
  if (positions.includes(-1)) return undefined;
  if (plan.kind === "project" && isRowByRow(plan)) {
    const below = order.map((key, i) => ({ ...key, expression: plan.expressions[positions[i]] }));
    const child = await sorted(plan.child, below, limit);
    return child && { ...plan, child };
  }
  if (plan.kind !== "scan" || plan.request.limit !== undefined) return undefined;
  const keys = order.map(
    ({ descending, nullsFirst }, i): SortKey => ({
      column: plan.request.columns[positions[i]],
      descending,
      nullsFirst,
    }),
  );
  const request = { ...plan.request, order: keys, limit };
  return (await plan.source.sorts?.(request)) ? { ...plan, request } : undefined;
}

/** The same aggregate over only the rows that have its least and greatest values. */
async function overExtremes(plan: PlanOf<"aggregate">): Promise<Plan | undefined> {
  const { child, keys, aggregates, groupingSets } = plan;
  if (child.kind !== "scan" || keys.length > 0 || groupingSets || aggregates.length === 0) return undefined;
  const ends: Plan[] = [];
  for (const call of aggregates) {
    if (!isExtreme(call)) return undefined;
    const order = [{ expression: call.args[0], descending: call.name === "max", nullsFirst: false }];
    // The sides of a union share no column.
    const output = ends.length === 0 ? child.output : child.output.map((one) => ({ ...one, id: traverse.newId() }));
    const first = await sorted(child, order, 1);
    if (first === undefined) return undefined;
    ends.push({ kind: "limit", child: { ...first, output }, limit: 1, offset: 0, output });
  }
  const rows = ends.reduce((left, right) => ({ kind: "union", all: true, left, right, output: child.output }));
  return { ...plan, child: rows };
}

export function isExtreme(call: Expression): call is Expression & { kind: "aggregate" } {
  return call.kind === "aggregate" && (call.name === "min" || call.name === "max") && call.filter === undefined;
}
