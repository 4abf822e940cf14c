// The analyser: an unresolved tree becomes a plan, with Spark's names, types and nullability.

import { isIntegral } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { remember } from "../../common/remember.js";
import { constantOf, functionKind } from "../../functions/index.js";
import type { Plan } from "../../plan/plan.js";
import { foldConstants } from "../optimizer/fold.js";
import { checkExtent } from "../sql/depth.js";
import { call, childTerms, ONE_ROW } from "../sql/terms.js";
import type { DerivedInput, Relation, RelationOf, Select, Term, TermOf } from "../sql/tree.js";
import { referenceTo } from "../traverse.js";
import { bind, bindCondition, bindOrder, comparable, mistake, ordinal, type Site, siteIn } from "./bind.js";
import { analyzeJoin, analyzeSetOperation } from "./combine.js";
import { type Context, type Environment, mapInTurn, newAttribute } from "./context.js";
import { bindGenerator, isGenerator } from "./generators.js";
import { StepCounter } from "./growth.js";
import {
  analyzeMapBatches,
  analyzeRange,
  analyzeSource,
  analyzeTable,
  analyzeValues,
  leaf,
  sourceOf,
} from "./leaves.js";
import { matchesOf, ownLayers, requireColumn } from "./lookup.js";
import { fieldOf, movedTo, projectMore, projectOnly, type Scope, scopeOf } from "./scope.js";
import { analyzeSelect } from "./select.js";
import { refuseForRelation } from "./settings.js";
import { filtered, sorted } from "./steps.js";

/** The plan's output is the relation's columns. Sources are opened anew, unless the relation is cached. */
export async function analyze(relation: Relation, environment: Environment): Promise<Plan> {
  let lastId = 0;
  const context: Context = {
    ...environment,
    memo: environment.memo ?? new Map(),
    now: new Date(),
    outer: [],
    uses: new Map(),
    ready: new Map(),
    steps: new StepCounter(),
    analyze: analyzeRelation,
    nextId: () => ++lastId,
  };
  const { plan, columns } = await analyzeRelation(relation, context);
  return projectOnly(context, plan, columns);
}

async function analyzeRelation(relation: Relation, context: Context): Promise<Scope> {
  // Waiting first empties the stack, so that a long chain of DataFrames cannot overflow it.
  await undefined;
  context.signal?.throwIfAborted();
  const ready = context.ready.get(relation);
  if (context.ready.delete(relation) && ready) return ready;
  context.steps.count(relation);
  if (relation.kind === "table" && relation.table) context.settings?.refuse?.("a table that is no view");
  const memo = context.cached.get(relation);
  let scope = await analyzeNode(relation, memo ? { ...context, memo } : context);
  refuseForRelation(relation, scope, context);
  if (memo) {
    const child = projectOnly(context, scope.plan, scope.columns);
    scope = scopeOf({ kind: "cache", child, key: memo, output: child.output }, movedTo(scope.columns, child.output));
  }
  if (!context.uses.get(relation)?.push(scope)) context.uses.set(relation, [scope]);
  return scope;
}

async function analyzeNode(relation: Relation, context: Context): Promise<Scope> {
  switch (relation.kind) {
    case "source":
      return analyzeSource(relation.table, context);
    case "table":
      return analyzeTable(relation, context);
    case "local":
      return leaf(context, { kind: "local", batches: relation.batches }, relation.fields);
    case "range":
      return analyzeRange(relation, context);
    case "external": {
      const { fields, rows } = await remember(context.memo, relation, () => relation.open(context.signal));
      return leaf(context, { kind: "external", rows }, fields);
    }
    case "values":
      return analyzeValues(relation, context);
    case "select":
      return analyzeSelect(relation, context);
    case "join":
      return analyzeJoin(relation, context);
    case "setOperation":
      return analyzeSetOperation(relation, context);
    case "alias": {
      const child = await analyzeRelation(relation.child, relation.isView ? { ...context, outer: [] } : context);
      return renamed(relation, child, context);
    }
    case "mapBatches":
      return analyzeMapBatches(relation, context);
    case "derived":
      return analyzeDerived(relation, context);
    default: {
      const select = withAggregates(relation);
      if (select !== undefined) return analyzeSelect(select, context);
      return analyzeStep(relation, await analyzeRelation(relation.child, context), context);
    }
  }
}

type Step = RelationOf<"filter" | "sort" | "limit" | "deduplicate" | "lateralView" | "sample" | "repartition">;

/** `groupBy(...).agg(...).orderBy(sum("x"))` adds an aggregate to the step before it, and so does such a filter. */
function withAggregates(step: Step): Select | undefined {
  const { child } = step;
  if (child.kind !== "select" || child.grouping === undefined || child.order || child.distinct) return undefined;
  if (step.kind === "sort" && callsAggregate(step.order)) return { ...child, order: step.order };
  if (step.kind !== "filter" || !callsAggregate([step.condition])) return undefined;
  return { ...child, having: child.having ? call("and", child.having, step.condition) : step.condition };
}

function callsAggregate(terms: readonly Term[]): boolean {
  terms.forEach(checkExtent);
  const pending = [...terms];
  for (let term = pending.pop(); term !== undefined; term = pending.pop()) {
    if (term.kind === "call" && isAggregate(term.name)) return true;
    for (const child of childTerms(term)) pending.push(child);
  }
  return false;
}

function isAggregate(name: string): boolean {
  try {
    return name.startsWith("grouping") || functionKind(name) === "aggregate";
  } catch {
    // Binding reports an unknown name, with its place.
    return false;
  }
}

async function analyzeStep(step: Step, input: Scope, context: Context): Promise<Scope> {
  const { plan: child, columns } = input;
  const { output } = child;
  const withEarlier = (clause: string): Site => ({
    context,
    input,
    clause,
    layers: [...ownLayers(input), ...input.earlier],
  });
  switch (step.kind) {
    case "filter":
      return { ...input, plan: filtered(child, await bindCondition(step.condition, withEarlier("WHERE"))) };
    case "sort": {
      const site = { ...withEarlier("ORDER BY"), allowsWindows: true };
      const order = await bindOrder(step.order, (key) => ordinal(key, columns, "ORDER BY") ?? bind(key, site));
      return { ...input, plan: sorted(context, child, order) };
    }
    case "limit": {
      const limit = step.limit && (await rowCount(step.limit, "LIMIT", context));
      const offset = step.offset ? await rowCount(step.offset, "OFFSET", context) : 0;
      return { ...input, plan: { kind: "limit", child, limit, offset, output } };
    }
    case "deduplicate": {
      const named = step.keys?.map((key) => requireColumn(context, [columns], key as TermOf<"column">).column);
      const compared = (named ?? columns).map(({ expression }) => comparable(expression, "compared for duplicates"));
      const keys = [...new Set(compared.flatMap((key) => (key.kind === "attribute" ? [key.id] : [])))];
      return { ...input, plan: { kind: "deduplicate", child, keys, output } };
    }
    case "lateralView":
      return analyzeLateralView(step, input, context);
    case "sample": {
      const { fraction, withReplacement, seed } = step;
      if (!(fraction >= 0 && Number.isFinite(fraction)) || (fraction > 1 && !withReplacement)) {
        throw new AnalysisError(`The fraction of a sample must be from 0 to 1, not ${fraction}.`);
      }
      return { ...input, plan: { kind: "sample", child, fraction, withReplacement, seed, output } };
    }
    case "repartition": {
      const by = await mapInTurn(step.by, (key) => bind(key, withEarlier("repartition")));
      return { ...input, plan: { ...step, child, by, output } };
    }
  }
}

async function rowCount(term: Term, clause: string, context: Context): Promise<number> {
  const count = foldConstants(await bind(term, siteIn(context, await analyzeRelation(ONE_ROW, context), clause)));
  const value = constantOf(count);
  if (isIntegral(count.type) && value !== null && Number(value) >= 0) return Number(value);
  throw mistake(`[INVALID_LIMIT_LIKE_EXPRESSION] ${clause} takes a constant whole number from 0 up.`, term);
}

function renamed(
  { qualifier, columns: names }: RelationOf<"alias">,
  { plan, columns }: Scope,
  context: Context,
): Scope {
  if (names !== undefined && names.length !== columns.length) {
    throw new AnalysisError(
      `[ASSIGNMENT_ARITY_MISMATCH] There are ${columns.length} columns, but ${names.length} names: ${names.join(", ")}.`,
    );
  }
  const rename = (i: number): object | undefined => names && { name: names[i], identity: context.nextId() };
  return scopeOf(
    plan,
    columns.map((column, i) => ({ ...column, qualifier, ...rename(i) })),
  );
}

async function analyzeLateralView(view: RelationOf<"lateralView">, input: Scope, context: Context): Promise<Scope> {
  const term = view.generator as TermOf<"call">;
  if (!isGenerator(term)) {
    throw mistake(
      `There is no generator "${term.name}": there are explode, posexplode, inline and their _outer forms.`,
      term,
    );
  }
  const generator = await bindGenerator(term, siteIn(context, input, "LATERAL VIEW"), view.columns, view.outer);
  const added = generator.columns.map((column) => [newAttribute(context, fieldOf(column)), column.expression] as const);
  const columns = generator.columns.map((column, i) => {
    return { ...column, qualifier: view.qualifier, expression: referenceTo(added[i][0]) };
  });
  const plan = projectMore(generator.over(input.plan, generator.collection), added);
  return { ...input, plan, columns: [...input.columns, ...columns] };
}

async function analyzeDerived(relation: RelationOf<"derived">, context: Context): Promise<Scope> {
  const scope = await analyzeRelation(relation.child, context);
  const { columns } = scope;
  const over = (result: Relation): Promise<Scope> => {
    context.ready.set(relation.child, scope);
    return analyzeRelation(result, context).finally(() => context.ready.delete(relation.child));
  };
  const positionsOf = (identity: number): number[] =>
    [...columns.keys()].filter((i) => columns[i].identity === identity);
  const input: DerivedInput = {
    fields: columns.map(fieldOf),
    find: (term) => {
      const matches = term.kind === "column" ? matchesOf(context, [columns], term) : [];
      return matches.flatMap(({ column, fields }) => (fields.length === 0 ? positionsOf(column.identity) : []));
    },
    require: (term) => {
      const { column, fields } = requireColumn({ ...context, outer: [] }, [columns], term as TermOf<"column">);
      if (fields.length > 0) throw mistake(`A column is wanted here, not a field of "${column.name}".`, term);
      return positionsOf(column.identity)[0];
    },
    fieldsOf: async (other) => (await over(other)).columns.map(fieldOf),
    sourceOf: (table) => sourceOf(table, context),
    rowsOf: (other) =>
      remember(context.memo, relation, async () => {
        const result = await over(other);
        return context.collect(projectOnly(context, result.plan, result.columns));
      }),
  };
  return over(await relation.derive(input));
}
