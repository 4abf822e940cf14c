// What names mean at one point of a query.
import type { Field } from "../../columnar/types.js";
import { castTo } from "../../functions/index.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import type { Relation } from "../sql/tree.js";
import { idsOf, type Reference, referenceTo } from "../traverse.js";
import { type Context, newAttribute } from "./context.js";

/** Something that a name can mean. */
export interface Named {
  readonly name: string;
  readonly qualifier: readonly string[];
  /** It comes from a Phoenix table, where `FAMILY.COLUMN` also answers to `COLUMN`. */
  readonly hasFamily?: boolean;
  /** Stays the same for as long as the column is passed on without an alias. */
  readonly identity: number;
  /** The sides of the joins that it came through. */
  readonly joinedAs: readonly Relation[];
  readonly expression: Expression;
}

/** Names that compete: two matches in one layer are ambiguous, and a match hides the layers after it. */
export type Layer = readonly Named[];

export interface ScopeColumn extends Named {
  readonly expression: Reference;
}

/**
 * An analysed relation. Its plan gives more than its columns: a projection passes its whole input on, because Spark
 * lets a later filter or sort use a column that was projected away. The optimiser prunes what nothing uses.
 */
export interface Scope {
  readonly plan: Plan;
  readonly columns: readonly ScopeColumn[];
  /** The keys that a USING join merged. They answer only to a qualified name. */
  readonly merged: readonly ScopeColumn[];
  /** The columns of earlier steps, nearest first. */
  readonly earlier: readonly Layer[];
}

export function columnOf(attribute: Attribute, qualifier: readonly string[] = []): ScopeColumn {
  return { name: attribute.name, qualifier, identity: attribute.id, joinedAs: [], expression: referenceTo(attribute) };
}

export function scopeOf(plan: Plan, columns: readonly ScopeColumn[] = plan.output.map((a) => columnOf(a))): Scope {
  return { plan, columns, merged: [], earlier: [] };
}

export function fieldOf({ name, expression }: Named): Field {
  return { name, type: expression.type, nullable: expression.nullable };
}

export function madeNullable(column: ScopeColumn): ScopeColumn {
  return { ...column, expression: { ...column.expression, nullable: true } };
}

/** The same columns, now found in these attributes. */
export function movedTo(columns: readonly Named[], output: readonly Attribute[]): ScopeColumn[] {
  return columns.map((column, i) => ({ ...column, expression: referenceTo(output[i]) }));
}

/** A plan whose output is these expressions and no more. */
export function projectOnly(
  context: Context,
  child: Plan,
  columns: readonly Pick<Named, "name" | "expression">[],
  fields?: readonly Field[],
): Plan {
  const unused = idsOf(child);
  const expressions = columns.map(({ expression }, i) => (fields ? castTo(expression, fields[i].type) : expression));
  const output = expressions.map((expression, i) => {
    const field = { name: columns[i].name, type: expression.type, nullable: expression.nullable };
    const keepsId = expression.kind === "attribute" && unused.delete(expression.id);
    return keepsId ? { ...field, id: expression.id } : newAttribute(context, field);
  });
  return { kind: "project", child, expressions, output };
}

/** The child's whole output, and then these attributes. */
export function projectMore(child: Plan, added: readonly (readonly [Attribute, Expression])[]): Plan {
  if (added.length === 0) return child;
  return {
    kind: "project",
    child,
    expressions: [...child.output.map(referenceTo), ...added.map(([, expression]) => expression)],
    output: [...child.output, ...added.map(([attribute]) => attribute)],
  };
}
