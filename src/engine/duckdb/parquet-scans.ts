// The scans whose Parquet files DuckDB reads itself, many times faster than we can hand it their rows.

import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import type { Batch } from "../../columnar/vector.js";
import { jobOf } from "../../common/job.js";
import { withinStack } from "../../common/limits.js";
import { offersParquet, type ParquetFiles } from "../../datasource/parquet-files.js";
import { resolveCall } from "../../functions/index.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { toCondition } from "../../query/optimizer/conditions.js";
import { balanced } from "../../query/sql/terms.js";
import * as traverse from "../../query/traverse.js";
import { streamPlan } from "../local/stream.js";
import { canName } from "./sql/parquet.js";

type ScanPlan = Plan & { readonly kind: "scan" };

export interface ParquetPlan {
  /** The same plan, with the filters of those scans above them. */
  readonly plan: Plan;
  readonly scans: ReadonlyMap<Plan, ParquetFiles>;
  /** A stream gives its rows only once. */
  readonly isRepeatable: boolean;
}

/** A longer list is faster as our reader's set than as SQL. */
const MOST_VALUES = 1000;

/** Undefined if there are none. */
export async function withParquetScans(root: Plan, signal?: AbortSignal): Promise<ParquetPlan | undefined> {
  const scans = new Map<Plan, ParquetFiles>();
  const replacements = new Map<Plan, { bare: ScanPlan; conditions: Expression[] }>();
  for (const scan of withinStack("The query", () => readWhole(root, "streamed"))) {
    if (!offersParquet(scan.source) || scan.request.filters.some(isLong)) continue;
    const { bare, conditions } = withoutFilters(scan);
    const files = await scan.source.parquetFiles({ ...bare.request, filters: scan.request.filters }, signal);
    if (files === undefined || !canName(files)) continue;
    scans.set(bare, files);
    replacements.set(scan, { bare, conditions });
  }
  const inSubqueries = (expression: Expression): Expression => {
    const result = traverse.mapChildren(expression, inSubqueries);
    return "plan" in result ? { ...result, plan: rewrite(result.plan) } : result;
  };
  let isRepeatable = true;
  const rewrite = (plan: Plan): Plan => {
    if (plan.kind === "external") isRepeatable = false;
    if (plan.kind === "cache") return plan;
    const found = replacements.get(plan.kind === "filter" ? plan.child : plan);
    if (found === undefined) return traverse.mapExpressions(traverse.mapChildPlans(plan, rewrite), inSubqueries);
    // In one condition, so that the scan's filters still guard those that may fail.
    const conditions = [...found.conditions, ...(plan.kind === "filter" ? [inSubqueries(plan.condition)] : [])];
    if (conditions.length === 0) return found.bare;
    const condition = balanced(conditions, (left, right) => resolveCall("and", [left, right]));
    const child: Plan = { kind: "filter", child: found.bare, condition, output: found.bare.output };
    return { kind: "project", child, expressions: plan.output.map(traverse.referenceTo), output: plan.output };
  };
  if (scans.size === 0) return undefined;
  const plan = withinStack("The query", () => rewrite(root));
  return { plan, scans, isRepeatable };
}

/**
 * The rows of `direct`. Where DuckDB's reader may be what failed, ours has the last word: it names the damage, or reads
 * what DuckDB's would not, such as text that is not UTF-8.
 * @param direct calls `onUnnamed` before it throws such an error
 * @param fed runs the query with our reader
 */
export async function* readingParquet(
  { scans, isRepeatable }: ParquetPlan,
  direct: (onUnnamed: () => void) => AsyncIterable<Batch>,
  fed: () => AsyncIterable<Batch>,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const all = [...scans.values()];
  const checkUnchanged = (): Promise<unknown> => Promise.all(all.map((files) => files.checkUnchanged()));
  let [hasAnswered, isUnnamed] = [false, false];
  try {
    for await (const batch of direct(() => (isUnnamed = true))) {
      if (!hasAnswered) await checkUnchanged();
      hasAnswered = true;
      yield batch;
    }
  } catch (error) {
    if (!isUnnamed) throw error;
    if (isRepeatable && !hasAnswered) return yield* fed();
    for (const scan of scans.keys()) for await (const _ of streamPlan(scan, { threads: 1, ordered: false, signal }));
    throw error;
  }
  await checkUnchanged();
  for (const { size } of all) jobOf(signal)?.advance({ ...size, totalPartitions: size.partitions });
}

/** Every page is checked before DuckDB starts, so a scan that may stop early, or answer early, is left to our reader. */
function readWhole(plan: Plan, need: "streamed" | "limited" | "whole"): ScanPlan[] {
  const below = (own: typeof need): ScanPlan[] => traverse.childPlans(plan).flatMap((child) => readWhole(child, own));
  const subqueries = traverse.subqueriesOf(plan);
  const inSubqueries = subqueries.flatMap((subquery) => readWhole(subquery, "whole"));
  const joined = need === "limited" ? need : "whole";
  switch (plan.kind) {
    case "scan":
      return need === "whole" && plan.request.aggregation === undefined ? [plan] : [];
    case "cache":
    case "local":
    case "range":
    case "external":
      return [];
    case "limit":
      return below("limited");
    case "join":
      return [...below(joined), ...inSubqueries];
    case "union":
      return below(plan.all ? need : "whole");
    case "aggregate":
    case "deduplicate":
    case "sort":
    case "intersect":
    case "except":
      return [...below("whole"), ...inSubqueries];
    case "project":
    case "filter":
    case "generate":
    case "sample":
    case "repartition": {
      const hasWindow = traverse.expressionsOf(plan).some(traverse.hasWindow);
      return [...below(hasWindow ? "whole" : subqueries.length > 0 ? joined : need), ...inSubqueries];
    }
  }
}

function isLong(predicate: Predicate): boolean {
  if (predicate.kind === "in") return predicate.values.length > MOST_VALUES;
  if (predicate.kind === "not") return isLong(predicate.child);
  return "children" in predicate && (predicate.children.length > MOST_VALUES || predicate.children.some(isLong));
}

/** A scan that also gives the columns that its filters read, and those filters as conditions on it. */
function withoutFilters({ source, request, output }: ScanPlan): { bare: ScanPlan; conditions: Expression[] } {
  const added = columnsOf(request.filters).filter((column) => !request.columns.includes(column));
  const columns = [...request.columns, ...added];
  const all: Attribute[] = [...output, ...added.map((column) => ({ ...source.fields[column], id: traverse.newId() }))];
  const columnAt = (position: number): Expression => traverse.referenceTo(all[columns.indexOf(position)]);
  return {
    bare: { kind: "scan", source, request: { columns, filters: [] }, output: all },
    conditions: request.filters.map((filter) => toCondition(filter, columnAt)),
  };
}
