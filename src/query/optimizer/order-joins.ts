// Puts the tables of inner joins in an order in which each has a condition to join on, however FROM lists them.
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";

type Join = Plan & { readonly kind: "join" };

/** What a condition reads, as positions among the tables. An equality has two such sides. */
interface Link {
  readonly tables: readonly number[];
  readonly sides?: readonly (readonly number[])[];
}

/** The inner join that a plan is, but for projections that only drop columns. */
export function innerJoinOf(plan: Plan): Join | undefined {
  if (plan.kind === "join") return plan.joinType === "inner" || plan.joinType === "cross" ? plan : undefined;
  if (plan.kind !== "project") return undefined;
  const onlyDrops = plan.expressions.every((one, i) => one.kind === "attribute" && one.id === plan.output[i].id);
  return onlyDrops ? innerJoinOf(plan.child) : undefined;
}

/**
 * The tables under a tree of inner joins in a better order, with the conditions of those joins. Undefined where the
 * written order does as well. `above` are the conditions on the whole tree.
 */
export function betterOrder(
  root: Join,
  above: readonly Expression[],
): { tables: Plan[]; on: Expression[] } | undefined {
  const tables: Plan[] = [];
  const on: Expression[] = [];
  /** For each join, where its tables start, where those of its right side do, and where they end. */
  const spans: (readonly [number, number, number])[] = [];
  const flatten = (plan: Plan): void => {
    const join = innerJoinOf(plan);
    if (join === undefined || !isFree(join)) return void tables.push(plan);
    const start = tables.length;
    flatten(join.left);
    const middle = tables.length;
    flatten(join.right);
    spans.push([start, middle, tables.length]);
    if (join.condition) on.push(...traverse.operandsOf("and", join.condition));
  };
  flatten(root);
  if (tables.length < 3) return undefined;
  const owners = new Map(tables.flatMap(({ output }, i) => output.map(({ id }) => [id, i])));
  const links = [...on, ...above].flatMap((one) => [one, ...sharedKeys(one)]).map((one) => linkOf(one, owners));
  const between = (from: number, to: number) => (table: number) => table >= from && table < to;
  const isKeyed = ([start, middle, end]: (typeof spans)[number]): boolean =>
    links.some((link) => isKey(link, between(start, middle), between(middle, end)));
  if (spans.every(isKeyed)) return undefined;
  const order = linkedOrder(tables.length, links);
  const isAsWritten = order.every((table, i) => table === i) && spans.every(([start]) => start === 0);
  return isAsWritten ? undefined : { tables: order.map((i) => tables[i]), on };
}

/** Whether its condition may be tested at another join. */
export function isFree({ condition, left, right }: Join): boolean {
  if (condition === undefined) return true;
  const ids = new Set([...left.output, ...right.output].map(({ id }) => id));
  const isClosed = [...traverse.referencesOf([condition])].every((id) => ids.has(id));
  return isClosed && !traverse.hasSubquery(condition) && !traverse.isVolatile(condition);
}

function sidesOf(condition: Expression): readonly Expression[] | undefined {
  return condition.kind === "call" && (condition.name === "=" || condition.name === "<=>") ? condition.args : undefined;
}

/** The equalities of two columns that every branch of an OR asks for, and so the OR does. */
export function sharedKeys(condition: Expression): Expression[] {
  const [first, ...others] = traverse.operandsOf("or", condition).map((one) => traverse.operandsOf("and", one));
  if (others.length === 0) return [];
  return first
    .filter((one) => sidesOf(one)?.every(({ kind }) => kind === "attribute"))
    .filter((key) => others.every((branch) => branch.some((one) => traverse.sameExpression(key, one))));
}

function linkOf(condition: Expression, owners: ReadonlyMap<number, number>): Link {
  const tablesOf = (part: Expression): number[] => [...traverse.referencesOf([part])].map((id) => owners.get(id) ?? -1);
  return { tables: tablesOf(condition), sides: sidesOf(condition)?.map(tablesOf) };
}

type Tables = (table: number) => boolean;

function isKey({ sides }: Link, left: Tables, right: Tables): boolean {
  if (sides === undefined || sides.some(({ length }) => length === 0)) return false;
  const [a, b] = sides;
  return (a.every(left) && b.every(right)) || (a.every(right) && b.every(left));
}

/** Next comes the first table with a key to those before it, or else with any condition, or else the first. */
function linkedOrder(count: number, links: readonly Link[]): number[] {
  const joined = new Set([0]);
  const isJoined: Tables = (table) => joined.has(table);
  const rest = Array.from({ length: count - 1 }, (_, i) => i + 1);
  const own = Array.from({ length: count }, (_, table) => links.filter(({ tables }) => tables.includes(table)));
  const hasKey: Tables = (next) => own[next].some((link) => isKey(link, isJoined, (table) => table === next));
  const hasCondition: Tables = (next) =>
    own[next].some(({ tables }) => tables.some(isJoined) && tables.every((one) => one === next || isJoined(one)));
  while (rest.length > 0) {
    const next = rest.find(hasKey) ?? rest.find(hasCondition) ?? rest[0];
    rest.splice(rest.indexOf(next), 1);
    joined.add(next);
  }
  return [...joined];
}
