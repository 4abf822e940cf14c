// Hands values that are known only while a query runs to a scan of its optimised plan, as filters on the scan's key.
import { isDeepStrictEqual } from "node:util";
import { serialize } from "../../columnar/serialize.js";
import { BOOLEAN } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { literal } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { expressionsOf, hasWindow, idsOf, mapChildPlans, referencesOf, substitute } from "../traverse.js";
import { toFilters, toPredicate } from "./predicates.js";
import { draws } from "./settle-order.js";

type ScanPlan = Plan & { readonly kind: "scan" };

/** Each row that is read is tried against each of them. Of more, only the first column's values are used. */
const MOST_TUPLES = 1000;

/** Expressions over a plan whose values would narrow one of its scans. */
export interface KeyTarget {
  readonly scan: ScanPlan;
  /** Positions among the expressions, in the order of the key's parts. */
  readonly used: readonly number[];
  /** The source's column for each id that those read. */
  readonly columns: ReadonlyMap<number, number>;
}

/** Undefined unless some of `expressions` are the next parts of a key, after those that the scan's filters fix. */
export function keyTarget(plan: Plan, expressions: readonly Expression[]): KeyTarget | undefined {
  const places = expressions.map((expression) => {
    const [id] = referencesOf([expression]);
    const place = isColumn(expression) ? placeOf(plan, id) : undefined;
    return place && { ...place, id };
  });
  let best: KeyTarget | undefined;
  for (const scan of new Set(places.flatMap((place) => place?.scan ?? []))) {
    const isFixed = (column: number): boolean =>
      scan.request.filters.some(
        (one) => (one.kind === "in" || (one.kind === "compare" && one.op === "=")) && one.column === column,
      );
    const { keys = [] } = scan.source;
    if (keys[0]?.every(isFixed)) continue;
    const columns = new Map(places.flatMap((place) => (place?.scan === scan ? [[place.id, place.column]] : [])));
    for (const key of keys) {
      const found = key.map((part) => places.findIndex((place) => place?.scan === scan && place.column === part));
      const open = key.findIndex((part, i) => found[i] < 0 && !isFixed(part));
      const used = found.slice(0, open < 0 ? undefined : open).filter((position) => position >= 0);
      if (used.length > (best?.used.length ?? 0)) best = { scan, used, columns };
    }
  }
  return best;
}

/** Perhaps widened. */
function isColumn(expression: Expression): boolean {
  return toPredicate(test("isnull", [expression]), () => 0)?.kind === "isNull";
}

/** The scan's column that an attribute is, if dropping rows by it there drops just the plan's rows that have those values. */
function placeOf(plan: Plan, id: number): { scan: ScanPlan; column: number } | undefined {
  const position = plan.output.findIndex((attribute) => attribute.id === id);
  if (position < 0 || draws(plan)) return undefined;
  const below = (child: Plan, source?: Expression) =>
    source && isColumn(source) ? placeOf(child, [...referencesOf([source])][0]) : undefined;
  switch (plan.kind) {
    case "scan": {
      const { columns, aggregation, limit } = plan.request;
      const read = aggregation === undefined ? position : aggregation.keys.at(position);
      return limit === undefined && read !== undefined ? { scan: plan, column: columns[read] } : undefined;
    }
    case "project":
      return expressionsOf(plan).some(hasWindow) ? undefined : below(plan.child, plan.expressions[position]);
    case "aggregate":
      return plan.groupingSets ? undefined : below(plan.child, plan.keys[position]);
    case "deduplicate":
      return plan.keys.includes(id) ? placeOf(plan.child, id) : undefined;
    case "filter":
    case "sort":
    case "generate":
      return placeOf(plan.child, id);
    case "join": {
      const side = idsOf(plan.left).has(id) ? "left" : "right";
      const isPadded = plan.joinType === "full" || plan.joinType === (side === "left" ? "right" : "left");
      return isPadded ? undefined : placeOf(plan[side], id);
    }
    case "local":
    case "range":
    case "external":
    case "union":
    case "intersect":
    case "except":
    case "limit":
    case "sample":
    case "repartition":
    case "cache":
      return undefined;
  }
}

/** That `columns` equal one of `tuples`, or at least that the first column does. A tuple with a null equals nothing. */
export function amongTuples(columns: readonly Expression[], tuples: readonly (readonly Value[])[]): Expression {
  const whole = tuples.filter((tuple) => !tuple.includes(null));
  const distinct = [...new Map(whole.map((tuple) => [serialize(tuple), tuple])).values()];
  const [first] = columns;
  if (distinct.length === 0) return literal(false, BOOLEAN);
  if (columns.length === 1) return test("in", [first, ...distinct.map(([value]) => literal(value, first.type))]);
  if (distinct.length > MOST_TUPLES) {
    return amongTuples(
      [first],
      distinct.map(([value]) => [value]),
    );
  }
  const equals = (tuple: readonly Value[]): Expression[] =>
    columns.map((column, i) => test("=", [column, literal(tuple[i], column.type)]));
  return test(
    "or",
    distinct.map((tuple) => test("and", equals(tuple))),
  );
}

/** The plan's rows that meet `condition`, and the scan that now tests it. Undefined if no scan can test it exactly. */
export function narrowScan(
  plan: Plan,
  { scan, columns }: KeyTarget,
  condition: Expression,
): { plan: Plan; scan: Plan } | undefined {
  const overColumns = substitute(condition, (reference) => {
    const { type } = scan.source.fields[columns.get(reference.id) ?? -1] ?? reference;
    if (isDeepStrictEqual(type, reference.type)) return reference;
    return { kind: "cast", child: { ...reference, type }, orNull: false, type: reference.type, nullable: true };
  });
  const predicate = toPredicate(overColumns, (id) => columns.get(id));
  if (predicate === undefined) return undefined;
  const { request } = scan;
  const narrow: Plan = { ...scan, request: { ...request, filters: [...request.filters, ...toFilters(predicate)] } };
  const replace = (node: Plan): Plan => (node === scan ? narrow : mapChildPlans(node, replace));
  return { plan: replace(plan), scan: narrow };
}

/** Only for `toPredicate`, which takes any number of operands, and converts the constants itself. */
function test(name: string, args: readonly Expression[]): Expression {
  return { kind: "call", name, args, type: BOOLEAN, nullable: true };
}
