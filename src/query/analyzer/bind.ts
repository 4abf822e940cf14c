// Terms become expressions: names are bound, and types are worked out.
import { BOOLEAN, STRING, typeName } from "../../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import * as functions from "../../functions/index.js";
import type { Expression, SortOrder } from "../../plan/expression.js";
import { checkExtent } from "../sql/depth.js";
import { lineOf, type Place, pointAt } from "../sql/place.js";
import { call } from "../sql/terms.js";
import type { Term, TermOf } from "../sql/tree.js";
import { referencesOf } from "../traverse.js";
import { bindCall } from "./bind-call.js";
import { bindWindow } from "./bind-window.js";
import { type Context, mapInTurn } from "./context.js";
import { checkGrowth } from "./growth.js";
import { findColumn, ownLayers, starColumns, unknownColumn } from "./lookup.js";
import { settled } from "./quotes.js";
import { fieldOf, type Layer, type Named, projectOnly, type Scope } from "./scope.js";
import { refuseForName, refuseForTerm } from "./settings.js";
import { withoutExcepted } from "./star-except.js";

/** Where a term stands, and so what it may refer to. */
export interface Site {
  readonly context: Context;
  /** What a star, a position and an aggregate's arguments refer to. */
  readonly input: Scope;
  readonly layers: readonly Layer[];
  /** For errors: `WHERE`, `a join's condition`. */
  readonly clause: string;
  readonly allowsAggregates?: boolean;
  readonly allowsWindows?: boolean;
  /** The key of the grouping that a term spells, where that must win over the aliases inside it. */
  readonly asKey?: (term: Term) => Promise<Expression | undefined>;
  /** Receives what each column term is called in a generated name. */
  readonly names?: Map<Term, string>;
}

export function siteIn(context: Context, input: Scope, clause: string): Site {
  return { context, input, layers: ownLayers(input), clause };
}

/** Adds the place in the SQL text to an error about types or functions. */
export function at<T>(place: Place | undefined, resolve: () => T): T {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof AnalysisError) {
      throw new AnalysisError(error.message + pointAt(place), { cause: error, column: error.column });
    }
    if (error instanceof UnsupportedError) throw new UnsupportedError(error.message + pointAt(place), { cause: error });
    throw error;
  }
}

export function mistake(message: string, term: Term): AnalysisError {
  return new AnalysisError(message + pointAt(term.place), { line: lineOf(term.place) });
}

export async function bind(written: Term, site: Site): Promise<Expression> {
  checkExtent(written);
  const term = settled(written, site);
  refuseForName(term, site);
  const key = site.asKey && (await site.asKey(term));
  if (key) return key;
  const bound = checkGrowth(term, await bindTerm(term, site));
  refuseForTerm(term, bound, site.context);
  return bound;
}

async function bindTerm(term: Term, site: Site): Promise<Expression> {
  switch (term.kind) {
    case "column":
      return bindColumn(term, site);
    case "position":
      site.names?.set(term, site.input.columns[term.index].name);
      return site.input.columns[term.index].expression;
    case "literal":
      return functions.literal(term.value, term.type);
    case "alias":
      return bind(term.child, site);
    case "call":
      return bindCall(term, site);
    case "cast": {
      const child = await bind(term.child, site);
      return at(term.place, () => functions.resolveCast(child, term.type, term.orNull));
    }
    case "case": {
      const branches = await mapInTurn(term.branches, async ({ when, value }) => ({
        when: await bind(when, site),
        value: await bind(value, site),
      }));
      const otherwise = term.otherwise && (await bind(term.otherwise, site));
      return at(term.place, () => functions.resolveCase(branches, otherwise));
    }
    case "item": {
      const args = [await bind(term.child, site), await bind(term.key, site)];
      if (args[0].type.kind !== "map" && args[1].type.kind === "string") site.names?.set(term, ".");
      return at(term.place, () => functions.resolveCall("getitem", args));
    }
    case "window":
      return bindWindow(term, site);
    case "scalarSubquery":
    case "exists":
      return bindSubquery(term, site);
    case "inSubquery":
      return unknownAsFalse(await bindSubquery(term, site), site);
    case "star":
      throw mistake(`[INVALID_USAGE_OF_STAR_OR_REGEX] A * cannot be used here, in ${site.clause}.`, term);
    case "order":
      throw mistake(`asc and desc are for sorting, and cannot be used in ${site.clause}.`, term);
    case "interval":
      throw new UnsupportedError(
        `An INTERVAL is supported only where it is added to or taken from a date or timestamp.${pointAt(term.place)}`,
      );
  }
}

function bindColumn(term: TermOf<"column">, site: Site): Expression | Promise<Expression> {
  const match = findColumn(site.context, site.layers, term);
  if (match === undefined) {
    const name = term.parts.join(".").toLowerCase();
    if (name !== "current_date" && name !== "current_timestamp") throw unknownColumn(site.context, site.layers, term);
    site.names?.set(term, `${name}()`);
    return bind(call(name), site);
  }
  site.names?.set(term, [match.column.name, ...match.fields].join("."));
  return at(term.place, () => match.fields.reduce(fieldIn, match.column.expression));
}

function fieldIn(struct: Expression, name: string): Expression {
  return functions.resolveCall("getfield", [struct, functions.literal(name, STRING)]);
}

/** The columns of a table, or the fields of a struct. */
export function expandStar(star: TermOf<"star">, site: Site): Named[] {
  const all = starColumns(site.context, site.input, star) ?? structFields(star, site);
  const columns = withoutExcepted(site.context, all, star);
  site.names?.set(star, columns.map(({ name }) => name).join(", "));
  return columns;
}

function structFields(star: TermOf<"star">, { context, input }: Site): Named[] {
  const match = findColumn(context, [input.columns], { kind: "column", parts: star.qualifier });
  const struct = match?.fields.reduce(fieldIn, match.column.expression);
  if (struct?.type.kind !== "struct") {
    const name = star.qualifier.join(".");
    const hint = didYouMean(name, new Set(input.columns.flatMap(({ qualifier }) => qualifier.slice(-1))));
    throw mistake(`[CANNOT_RESOLVE_STAR_EXPAND] There is no table or struct "${name}".${hint}`, star);
  }
  return struct.type.fields.map(({ name }) => computed(context, name, fieldIn(struct, name)));
}

export function computed(context: Context, name: string, expression: Expression): Named {
  return { name, qualifier: [], identity: context.nextId(), joinedAs: [], expression };
}

export async function bindCondition(term: Term, site: Site): Promise<Expression> {
  const condition = await bind(term, site);
  if (condition.type.kind === "boolean" || condition.type.kind === "void") return functions.castTo(condition, BOOLEAN);
  throw mistake(
    `[DATATYPE_MISMATCH] The condition in ${site.clause} is ${typeName(condition.type)}, not boolean.`,
    term,
  );
}

/** `bindKey` may give a meaning of its own to a key, such as an ordinal. */
export function bindOrder(
  terms: readonly Term[],
  bindKey: (term: Term) => Expression | Promise<Expression>,
): Promise<SortOrder[]> {
  return mapInTurn(terms, async (term) => {
    const { child, descending, nullsFirst } =
      term.kind === "order" ? term : { child: term, descending: false, nullsFirst: true };
    return { expression: comparable(await bindKey(child), "sorted", child), descending, nullsFirst };
  });
}

export function comparable(expression: Expression, verb: string, term?: Term): Expression {
  if (functions.isOrderable(expression.type)) return expression;
  const condition = verb.startsWith("compared ") ? "UNSUPPORTED_FEATURE" : "DATATYPE_MISMATCH";
  throw new AnalysisError(`[${condition}] A ${typeName(expression.type)} cannot be ${verb}.${pointAt(term?.place)}`);
}

/** The column that a number means in ORDER BY or GROUP BY, if the term is a number. */
export function ordinal(term: Term, columns: Layer, clause: string): Expression | undefined {
  if (term.kind !== "literal" || term.type.kind !== "int" || term.value === null) return undefined;
  const column = columns[Number(term.value) - 1];
  if (column !== undefined) return column.expression;
  const condition = `${clause.replace(" ", "_")}_POS_OUT_OF_RANGE`;
  throw mistake(`[${condition}] ${clause} ${term.value} is not a position from 1 to ${columns.length}.`, term);
}

/** As an item of a SELECT, Spark's IN or NOT IN over a subquery is false where the standard's is null. */
export function unknownAsFalse(test: Expression, { clause }: Site): Expression {
  if (clause !== "SELECT" || !test.nullable) return test;
  return { ...functions.resolveCall("coalesce", [test, functions.literal(false, BOOLEAN)]), nullable: true };
}

async function bindSubquery(term: TermOf<"scalarSubquery" | "exists" | "inSubquery">, site: Site): Promise<Expression> {
  const { context } = site;
  const visible = site.layers.map((layer) => layer.filter(({ expression }) => expression.kind === "attribute"));
  const { plan, columns } = await context.analyze(term.query, { ...context, outer: [...visible, ...context.outer] });
  const read = referencesOf([{ kind: "exists", plan, type: BOOLEAN, nullable: false }]);
  const isRead = ({ expression }: Named): boolean => expression.kind === "attribute" && read.has(expression.id);
  site.names?.set(
    term,
    site.input.columns
      .filter(isRead)
      .map(({ name }) => name)
      .join(", "),
  );
  if (term.kind === "exists") {
    return { kind: "exists", plan: projectOnly(context, plan, columns), type: BOOLEAN, nullable: false };
  }
  const wanted = term.kind === "inSubquery" ? term.values.length : 1;
  if (columns.length !== wanted)
    throw mistake(
      `[${term.kind === "inSubquery" ? "DATATYPE_MISMATCH" : "INVALID_SUBQUERY_EXPRESSION"}] The subquery has ${columns.length} columns, not ${wanted}.`,
      term,
    );
  if (term.kind !== "inSubquery") {
    const { type } = columns[0].expression;
    return { kind: "scalarSubquery", plan: projectOnly(context, plan, columns), type, nullable: true };
  }
  const values = await mapInTurn(term.values, (value) => bind(value, site));
  const fields = columns.map(fieldOf).map((field, i) => {
    const type = functions.widerType([comparable(values[i], "compared", term).type, field.type]);
    if (type !== undefined) return { ...field, type };
    throw mistake(
      `[DATATYPE_MISMATCH] IN cannot compare ${typeName(values[i].type)} with ${typeName(field.type)}.`,
      term,
    );
  });
  return {
    kind: "inSubquery",
    values: values.map((value, i) => functions.castTo(value, fields[i].type)),
    plan: projectOnly(context, plan, columns, fields),
    type: BOOLEAN,
    nullable: [...values, ...fields].some(({ nullable }) => nullable),
  };
}
