// Walking and rewriting analysed expressions and plans.
import { isDeepStrictEqual } from "node:util";
import { isNested } from "../functions/coercion.js";
import { isDeterministic, sameType, scalarFunction } from "../functions/index.js";
import type { AggregateCall, Attribute, Expression, SortOrder, WindowFrame } from "../plan/expression.js";
import type { Plan } from "../plan/plan.js";

type Rewrite = (expression: Expression) => Expression;

export type Reference = Expression & { readonly kind: "attribute" };

let lastId = 2 ** 40;

/** For a column that a rewrite adds. It is far above the ids of any analysis. */
export function newId(): number {
  return ++lastId;
}

export function referenceTo({ id, type, nullable }: Attribute): Reference {
  return { kind: "attribute", id, type, nullable };
}

/** A window's children are those of its call, and its keys. A subquery's plan is no child. */
export function mapChildren(expression: Expression, rewrite: Rewrite): Expression {
  switch (expression.kind) {
    case "attribute":
    case "literal":
    case "scalarSubquery":
    case "exists":
      return expression;
    case "cast":
      return { ...expression, child: rewrite(expression.child) };
    case "call":
      return { ...expression, args: expression.args.map((arg) => rewrite(arg)) };
    case "case":
      return {
        ...expression,
        branches: expression.branches.map(({ when, value }) => ({ when: rewrite(when), value: rewrite(value) })),
        otherwise: expression.otherwise && rewrite(expression.otherwise),
      };
    case "aggregate":
      return mapArguments(expression, rewrite);
    case "window":
      return {
        ...expression,
        call: mapArguments(expression.call, rewrite),
        partitionBy: expression.partitionBy.map((key) => rewrite(key)),
        orderBy: mapOrder(expression.orderBy, rewrite),
      };
    case "inSubquery":
      return { ...expression, values: expression.values.map((value) => rewrite(value)) };
  }
}

function mapArguments<Call extends AggregateCall>(call: Call, rewrite: Rewrite): Call {
  return { ...call, args: call.args.map((arg) => rewrite(arg)), filter: call.filter && rewrite(call.filter) };
}

export function mapOrder(order: readonly SortOrder[], rewrite: Rewrite): SortOrder[] {
  return order.map((key) => ({ ...key, expression: rewrite(key.expression) }));
}

export function childExpressions(expression: Expression): readonly Expression[] {
  return expression.kind === "call" ? expression.args : visited((visit) => mapChildren(expression, visit));
}

function visited<T>(map: (visit: (item: T) => T) => unknown): T[] {
  const items: T[] = [];
  map((item) => {
    items.push(item);
    return item;
  });
  return items;
}

const sizes = new WeakMap<Expression, number>();

/** The nodes of an expression, short of its subqueries. One that is shared counts at each use, but is walked once. */
export function sizeOf(expression: Expression): number {
  if (expression.kind === "attribute" || expression.kind === "literal") return 1;
  const size = sizes.get(expression) ?? childExpressions(expression).reduce((sum, child) => sum + sizeOf(child), 1);
  sizes.set(expression, size);
  return size;
}

export function contains(expression: Expression, test: (expression: Expression) => boolean): boolean {
  return test(expression) || childExpressions(expression).some((child) => contains(child, test));
}

/** The operands of a chain of ANDs, or of ORs. */
export function operandsOf(operator: "and" | "or", expression: Expression): Expression[] {
  if (expression.kind !== "call" || expression.name !== operator) return [expression];
  return expression.args.flatMap((arg) => operandsOf(operator, arg));
}

export function hasWindow(expression: Expression): boolean {
  return contains(expression, ({ kind }) => kind === "window");
}

export function hasSubquery(expression: Expression): boolean {
  return contains(expression, (inner) => "plan" in inner);
}

/** Whether a frame's ends are found by adding to the value of the sort key. */
export function measuresDistance(frame: WindowFrame | undefined): boolean {
  return frame?.unit === "range" && [frame.start, frame.end].some((end) => end !== 0 && Number.isFinite(end));
}

/** Whether two evaluations on one row may differ. */
export function isVolatile(expression: Expression): boolean {
  return contains(expression, (inner) => inner.kind === "call" && !isDeterministic(inner.name));
}

/** Whether both always have the same value. */
export function sameExpression(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || !sameType(a.type, b.type) || "plan" in a) return false;
  if (a.kind === "attribute") return a.id === (b as Reference).id;
  if (a.kind === "call" && (a.name !== (b as typeof a).name || !isDeterministic(a.name))) return false;
  const hole: Expression = { kind: "attribute", id: 0, type: a.type, nullable: true };
  const shape = (expression: Expression): unknown => ({ ...mapChildren(expression, () => hole), ...hole });
  const others = childExpressions(b);
  const pairsWith = (list: readonly Expression[]): boolean =>
    childExpressions(a).every((x, i) => sameExpression(x, list[i]));
  if (!isDeepStrictEqual(shape(a), shape(b))) return false;
  return (
    pairsWith(others) ||
    (a.kind === "call" && scalarFunction(a.name).commutes === true && pairsWith(others.toReversed()))
  );
}

/** Text that is equal for expressions that are the same, and seldom for others: a key under which to look for them. */
export function fingerprint(expression: Expression): string {
  if (expression.kind === "attribute") return `#${expression.id}`;
  if (expression.kind === "literal") return isNested(expression.type) ? "" : String(expression.value).slice(0, 80);
  return `(${childExpressions(expression).map(fingerprint).sort()})`;
}

export function mapChildPlans(plan: Plan, rewrite: (child: Plan) => Plan): Plan {
  if ("child" in plan) return { ...plan, child: rewrite(plan.child) };
  return "left" in plan ? { ...plan, left: rewrite(plan.left), right: rewrite(plan.right) } : plan;
}

export function childPlans(plan: Plan): Plan[] {
  return visited((visit) => mapChildPlans(plan, visit));
}

/** Rewrites the expressions of this node alone. */
export function mapExpressions(plan: Plan, rewrite: Rewrite): Plan {
  const all = (expressions: readonly Expression[]): Expression[] => expressions.map((one) => rewrite(one));
  switch (plan.kind) {
    case "project":
      return { ...plan, expressions: all(plan.expressions) };
    case "filter":
      return { ...plan, condition: rewrite(plan.condition) };
    case "aggregate":
      return { ...plan, keys: all(plan.keys), aggregates: all(plan.aggregates) };
    case "join":
      return { ...plan, condition: plan.condition && rewrite(plan.condition) };
    case "sort":
      return { ...plan, order: mapOrder(plan.order, rewrite) };
    case "generate":
      return { ...plan, collection: rewrite(plan.collection) };
    case "repartition":
      return { ...plan, by: all(plan.by) };
    case "scan":
    case "local":
    case "range":
    case "external":
    case "union":
    case "intersect":
    case "except":
    case "deduplicate":
    case "limit":
    case "sample":
    case "cache":
      return plan;
  }
}

export function expressionsOf(plan: Plan): Expression[] {
  return visited((visit) => mapExpressions(plan, visit));
}

/** The expression and all within it, short of those in its subqueries. */
export function descendants(expression: Expression): Expression[] {
  return [expression, ...childExpressions(expression).flatMap(descendants)];
}

/** The subqueries in the expressions of this node alone. */
export function subqueriesOf(plan: Plan): Plan[] {
  const all = expressionsOf(plan).flatMap((expression) => descendants(expression));
  return all.flatMap((expression) => ("plan" in expression ? [expression.plan] : []));
}

/** Replaces the attributes that expressions read, inside their subqueries too. */
export function substitute(expression: Expression, replace: (reference: Reference) => Expression): Expression {
  if (expression.kind === "attribute") return replace(expression);
  const inner: Rewrite = (child) => substitute(child, replace);
  const inPlan = (plan: Plan): Plan => mapExpressions(mapChildPlans(plan, inPlan), inner);
  const result = mapChildren(expression, inner);
  return "plan" in result ? { ...result, plan: inPlan(result.plan) } : result;
}

/** The ids that expressions read, inside their subqueries too. */
export function referencesOf(expressions: readonly Expression[]): Set<number> {
  const ids = new Set<number>();
  const visitPlan = (plan: Plan): void => {
    expressionsOf(plan).forEach(visit);
    childPlans(plan).forEach(visitPlan);
  };
  const visit = (expression: Expression): void => {
    if (expression.kind === "attribute") ids.add(expression.id);
    else childExpressions(expression).forEach(visit);
    if ("plan" in expression) visitPlan(expression.plan);
  };
  expressions.forEach(visit);
  return ids;
}

export function idsOf(plan: Plan): Set<number> {
  return new Set(plan.output.map(({ id }) => id));
}
