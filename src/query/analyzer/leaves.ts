// Relations that are leaves of a plan.

import { batchOf } from "../../columnar/builder.js";
import { BIGINT, type Field, typeName } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { remember } from "../../common/remember.js";
import type { Definition, Source, TableReference } from "../../datasource/source.js";
import { openSource } from "../../formats/sources.js";
import { castTo, constantOf } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan, PlanNode } from "../../plan/plan.js";
import { lowerQuery } from "../phoenix/index.js";
import { pointAt } from "../sql/place.js";
import { balanced, ONE_ROW } from "../sql/terms.js";
import type { RelationOf } from "../sql/tree.js";
import { bind, mistake, siteIn } from "./bind.js";
import { commonType } from "./combine.js";
import { type Context, mapInTurn, newAttribute } from "./context.js";
import { fieldOf, movedTo, projectOnly, type Scope, scopeOf } from "./scope.js";

export function leaf(context: Context, node: PlanNode, fields: readonly Field[]): Scope {
  return scopeOf({ ...node, output: fields.map((field) => newAttribute(context, field)) });
}

export function sourceOf(table: TableReference, context: Context): Promise<Source> {
  return remember(context.memo, table, () => openSource(table, context.signal));
}

export async function analyzeSource(table: TableReference, context: Context): Promise<Scope> {
  const source = await sourceOf(table, context);
  const { definition, fields } = source;
  const scope = definition
    ? await analyzeDefinition(definition, fields, context)
    : leaf(context, { kind: "scan", source, request: { columns: [...fields.keys()], filters: [] } }, fields);
  return { ...scope, columns: scope.columns.map((column) => ({ ...column, hasFamily: source.hasFamilies })) };
}

async function analyzeDefinition(definition: Definition, fields: readonly Field[], context: Context): Promise<Scope> {
  const child = await remember(context.memo, definition, async () => lowerQuery(definition.query, definition));
  const columns = fields.length > 0 ? fields.map(({ name }) => name) : undefined;
  const scope = await context.analyze({ kind: "alias", child, qualifier: [], columns, isView: true }, context);
  definition.check?.(scope.columns.map(fieldOf));
  return scope;
}

export async function analyzeTable(
  { name, table, views, place }: RelationOf<"table">,
  context: Context,
): Promise<Scope> {
  const notFound = `There is no view "${name}".${didYouMean(name, views)}`;
  if (table === undefined) {
    const wayOut = 'To name Phoenix tables, give the session an address: config("zkUrl", ...).';
    throw new AnalysisError(`[TABLE_OR_VIEW_NOT_FOUND] ${notFound} ${wayOut}${pointAt(place)}`, {
      table: name,
      option: "zkUrl",
    });
  }
  try {
    return await analyzeSource(table, context);
  } catch (error) {
    if (!(error instanceof AnalysisError)) throw error;
    const message = views.length > 0 ? `${error.message} ${notFound}` : error.message;
    throw new AnalysisError(`[TABLE_OR_VIEW_NOT_FOUND] ${message}${pointAt(place)}`, { cause: error });
  }
}

/** The columns stay the child's, so that `df.col` and an alias still find them. */
export async function analyzeMapBatches(relation: RelationOf<"mapBatches">, context: Context): Promise<Scope> {
  const { plan, columns } = await context.analyze(relation.child, context);
  const child = projectOnly(context, plan, columns);
  const input = await context.subplan(child);
  const map = relation.mapper(child.output);
  async function* batches(signal?: AbortSignal): AsyncGenerator<Batch> {
    for await (const batch of input.run(signal)) yield map(batch);
  }
  const rows = { name: relation.name, input: input.plan, batches };
  const mapped = leaf(context, { kind: "external", rows }, child.output).plan;
  return scopeOf(mapped, movedTo(columns, mapped.output));
}

export function analyzeRange(range: RelationOf<"range">, context: Context): Scope {
  if (range.step === 0n) throw new AnalysisError("The step of a range cannot be 0.");
  return leaf(context, range, [{ name: "id", type: BIGINT, nullable: false }]);
}

export async function analyzeValues({ rows }: RelationOf<"values">, context: Context): Promise<Scope> {
  const site = siteIn(context, await context.analyze(ONE_ROW, context), "VALUES");
  const bound = await mapInTurn(rows, (row) => {
    if (row.length === rows[0].length) return mapInTurn(row, (term) => bind(term, site));
    throw mistake(`This row of VALUES has ${row.length} columns, and the first has ${rows[0].length}.`, row[0]);
  });
  const fields = rows[0].map((_, i): Field => {
    const types = bound.map((row) => row[i].type);
    const type = commonType(types, `Column ${i + 1} of VALUES`);
    if (type.kind !== "string" && types.some(({ kind }) => kind === "string")) {
      throw mistake(`[INVALID_INLINE_TABLE] Column ${i + 1} of VALUES mixes string and ${typeName(type)}.`, rows[0][i]);
    }
    return { name: `col${i + 1}`, type, nullable: bound.some((row) => row[i].nullable) };
  });
  const typed = bound.map((row) => row.map((cell, i) => castTo(cell, fields[i].type)));
  const constantRow = (row: readonly Expression[]): Scope | undefined => constantRows([row], fields, context);
  const constant = constantRows(typed, fields, context);
  if (constant !== undefined) return constant;
  const plans = typed.map((row) => {
    const cells = row.map((expression, i) => ({ name: fields[i].name, expression }));
    return constantRow(row)?.plan ?? projectOnly(context, site.input.plan, cells);
  });
  const union = (left: Plan, right: Plan): Plan =>
    leaf(context, { kind: "union", left, right, all: true }, fields).plan;
  return scopeOf(balanced(plans, union));
}

/** Undefined if a value must be computed by the engine. */
function constantRows(rows: readonly (readonly Expression[])[], fields: Field[], context: Context): Scope | undefined {
  const values = rows.map((row) => row.map(constantOf).filter((value) => value !== undefined));
  if (values.some((row) => row.length < fields.length)) return undefined;
  const batch = batchOf(
    fields.map(({ type }) => type),
    values,
  );
  return leaf(context, { kind: "local", batches: [batch] }, fields);
}
