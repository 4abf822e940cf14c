// Relations with two inputs: joins and set operations.
import { type DataType, type Field, typeName, VOID } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { literal, resolveCall, widerType } from "../../functions/index.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { balanced } from "../sql/terms.js";
import type { Relation, RelationOf } from "../sql/tree.js";
import { bindCondition, comparable, computed, siteIn } from "./bind.js";
import { type Context, newAttribute } from "./context.js";
import { requireColumn, sameName } from "./lookup.js";
import {
  columnOf,
  madeNullable,
  movedTo,
  type Named,
  projectMore,
  projectOnly,
  type Scope,
  type ScopeColumn,
  scopeOf,
} from "./scope.js";

async function joinSide(relation: Relation, context: Context): Promise<Scope> {
  const scope = await context.analyze(relation, context);
  const mark = (column: ScopeColumn): ScopeColumn => ({ ...column, joinedAs: [...column.joinedAs, relation] });
  return { ...scope, columns: scope.columns.map(mark), merged: scope.merged.map(mark), earlier: [] };
}

function padded(
  { plan, columns, merged }: Scope,
  withNulls: boolean,
): Pick<Scope, "columns" | "merged"> & Pick<Plan, "output"> {
  if (!withNulls) return { output: plan.output, columns, merged };
  const output = plan.output.map((attribute) => ({ ...attribute, nullable: true }));
  return { output, columns: columns.map(madeNullable), merged: merged.map(madeNullable) };
}

export async function analyzeJoin(join: RelationOf<"join">, context: Context): Promise<Scope> {
  const left = await joinSide(join.left, context);
  const right = await joinSide(join.right, context);
  const pairs = keyPairs(join.using, left, right, context);
  const both = { ...left, columns: [...left.columns, ...right.columns], merged: [...left.merged, ...right.merged] };
  const equalities = pairs.map(([l, r]) => resolveCall("=", [left.columns[l].expression, right.columns[r].expression]));
  const condition = join.condition
    ? await bindCondition(join.condition, siteIn(context, both, "a join"))
    : equalities.length > 0
      ? balanced(equalities, (a, b) => resolveCall("and", [a, b]))
      : undefined;
  const isInner = join.joinType === "inner" || join.joinType === "cross";
  const joinType = isInner ? (condition ? "inner" : "cross") : join.joinType;

  const l = padded(left, joinType === "right" || joinType === "full");
  const keepsRight = joinType !== "semi" && joinType !== "anti";
  const r = keepsRight
    ? padded(right, joinType === "left" || joinType === "full")
    : { output: [], columns: [], merged: [] };
  const output = [...l.output, ...r.output];
  const plan: Plan = { kind: "join", joinType, left: left.plan, right: right.plan, condition, output };

  const added: [Attribute, Expression][] = [];
  const keys = pairs.map(([leftKey, rightKey]) => {
    if (joinType !== "full") return joinType === "right" ? r.columns[rightKey] : l.columns[leftKey];
    const either = resolveCall("coalesce", [l.columns[leftKey].expression, r.columns[rightKey].expression]);
    const attribute = newAttribute(context, { name: l.columns[leftKey].name, type: either.type, nullable: true });
    added.push([attribute, either]);
    return columnOf(attribute);
  });
  const paired = pairs.flatMap(([leftKey, rightKey]) => [l.columns[leftKey], r.columns[rightKey] ?? []].flat());
  return {
    plan: projectMore(plan, added),
    columns: [...keys, ...[...l.columns, ...r.columns].filter((column) => !paired.includes(column))],
    merged: [...paired.filter((column) => !keys.includes(column)), ...l.merged, ...r.merged],
    earlier: [],
  };
}

/** The positions, on each side, of the keys of a USING or NATURAL join. */
function keyPairs(using: RelationOf<"join">["using"], left: Scope, right: Scope, context: Context): number[][] {
  const isShared = (name: string): boolean => right.columns.some((column) => sameName(column.name, name));
  const names = using === "natural" ? left.columns.map(({ name }) => name).filter(isShared) : (using ?? []);
  return names.map((name) =>
    [left, right].map(({ columns }) => {
      const { identity } = requireColumn({ ...context, outer: [] }, [columns], {
        kind: "column",
        parts: [name],
      }).column;
      return columns.findIndex((column) => column.identity === identity);
    }),
  );
}

export async function analyzeSetOperation(operation: RelationOf<"setOperation">, context: Context): Promise<Scope> {
  const { operator, all, byName } = operation;
  const left = await context.analyze(operation.left, context);
  const right = await context.analyze(operation.right, context);
  const [first, second] = byName
    ? alignByName(left.columns, right.columns, byName.allowMissingColumns, context)
    : [left.columns, right.columns];
  const what = operator.toUpperCase();
  if (first.length !== second.length) {
    throw new AnalysisError(
      `[NUM_COLUMNS_MISMATCH] The sides of ${what} have ${first.length} and ${second.length} columns.`,
    );
  }
  const fields = first.map(({ name, expression: a }, i): Field => {
    const b = second[i].expression;
    if (operator !== "union" || !all) comparable(a, `compared by ${what}`);
    const nullable = { union: a.nullable || b.nullable, intersect: a.nullable && b.nullable, except: a.nullable };
    return { name, type: commonType([a.type, b.type], `Column ${i + 1} of ${what}`), nullable: nullable[operator] };
  });
  const plans = [projectOnly(context, left.plan, first, fields), projectOnly(context, right.plan, second, fields)];
  // A cast from a string may be nullable where its input is not.
  const output = fields.map((field, i) => {
    const cast = [first, second].some((side, s) => plans[s].output[i].nullable && !side[i].expression.nullable);
    return newAttribute(context, { ...field, nullable: field.nullable || (cast && operator === "union") });
  });
  return scopeOf({ kind: operator, left: plans[0], right: plans[1], all, output }, movedTo(first, output));
}

export function commonType(types: readonly DataType[], what: string): DataType {
  const type = widerType(types);
  if (type !== undefined) return type;
  throw new AnalysisError(
    `[INCOMPATIBLE_COLUMN_TYPE] ${what} mixes ${[...new Set(types.map(typeName))].join(" and ")}.`,
  );
}

function alignByName(left: readonly Named[], right: readonly Named[], pad: boolean, context: Context): Named[][] {
  const named = (side: readonly Named[], name: string): Named[] => side.filter((one) => sameName(one.name, name));
  const all = [...left, ...right.filter(({ name }) => named(left, name).length === 0)];
  return [left, right].map((side) =>
    all.map(({ name }) => {
      const found = named(side, name);
      if (found.length > 1)
        throw new AnalysisError(`[COLUMN_ALREADY_EXISTS] A side of unionByName has "${name}" twice.`);
      if (found.length === 1 || pad) return found[0] ?? computed(context, name, literal(null, VOID));
      const hint = didYouMean(
        name,
        side.map((column) => column.name),
      );
      throw new AnalysisError(
        `[UNRESOLVED_COLUMN_AMONG_FIELD_NAMES] One side of unionByName has no column "${name}".${hint}`,
      );
    }),
  );
}
