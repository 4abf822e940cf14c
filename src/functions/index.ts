// Finds the record of a function, and resolves calls by it: implicit casts, result types and nullability.
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { AggregateCall, Expression } from "../plan/expression.js";
import type { AggregateFunction, Definition, ScalarFunction } from "./definition.js";
import { FAMILIES } from "./families/index.js";
import { isRefused } from "./refused.js";
import { bind, type Resolver, requireConstant } from "./signature.js";

export { formatValue } from "./cast-value.js";
export { castTo, constantOf, literal, resolveCast } from "./casts.js";
export { isOrderable, sameType, widerType } from "./coercion.js";
export { resolveCase } from "./families/conditions.js";

type FunctionKind = "scalar" | "aggregate" | "window";

/** By every spelling. A resolved call has the record's own `name`. */
const RECORDS = new Map<string, Definition & { readonly name: string }>();
for (const [name, definition] of Object.values(FAMILIES).flatMap((family) => Object.entries(family))) {
  for (const spelling of [name, ...(definition.aliases ?? [])]) {
    if (RECORDS.has(spelling)) throw new TypeError(`Two functions are named ${spelling}.`);
    RECORDS.set(spelling, { ...definition, name });
  }
}

const NOTHING_KNOWN: ScalarFunction = {};

/** The record of any function, by its name or an alias. It is empty for a form of the analyser's own, such as `struct`. */
export function definitionOf(name: string): Definition {
  return RECORDS.get(name) ?? NOTHING_KNOWN;
}

/** As `definitionOf`, and empty for an aggregate too. */
export function scalarFunction(name: string): ScalarFunction {
  const definition = definitionOf(name);
  return definition.kind === undefined ? definition : NOTHING_KNOWN;
}

/** The record of a resolved aggregate or window call. */
export function aggregateFunction(name: string): AggregateFunction {
  const definition = definitionOf(name);
  if (definition.kind === undefined) throw new TypeError(`${name} is no aggregate.`);
  return definition;
}

/** Every function that is accepted, with its aliases, and without the operators that are symbols. */
export function functionNames(): string[] {
  const names = [...RECORDS].flatMap(([name, { resolve }]) => (resolve ? [name] : []));
  return names.filter((name) => /^(?!getitem|getfield)[a-z]/.test(name)).sort();
}

export function isDeterministic(name: string): boolean {
  return !scalarFunction(name).volatile;
}

function callable(name: string): Definition & { readonly name: string; readonly resolve: Resolver } {
  const lower = name.toLowerCase();
  const record = RECORDS.get(lower);
  if (record?.resolve) return record as ReturnType<typeof callable>;
  if (isRefused(lower)) {
    throw new UnsupportedError(`Spark's function ${lower} is not supported. Compute the value in df.rdd.map instead.`);
  }
  throw new AnalysisError(`[UNRESOLVED_ROUTINE] There is no function "${name}".${didYouMean(name, functionNames())}`);
}

/** Throws for a name that is unknown, or that Spark has and we refuse. */
export function functionKind(name: string): FunctionKind {
  return callable(name).kind ?? "scalar";
}

/**
 * An operator or a scalar function. The result may be a call by another name, a cast, a CASE or a literal.
 * `in` takes the value and then the list; `[]` takes an array, map or struct and then an index, key or field name.
 */
export function resolveCall(name: string, args: readonly Expression[]): Expression {
  const kind = functionKind(name);
  if (kind !== "scalar") throw new AnalysisError(`The ${kind} function "${name}" is not allowed here.`);
  const unary = args.length === 1 && (name === "-" || name === "+");
  const record = callable(unary ? (name === "-" ? "negative" : "positive") : name);
  return record.resolve(record.name, args);
}

/** What a call such as `now()` or `rand()` stands for in a query. Undefined for other functions. */
export function resolveWithoutArguments(name: string, now: Date, seed: () => Expression): Expression | undefined {
  const record = RECORDS.get(name);
  return record && scalarFunction(name).withoutArguments?.({ name: record.name, now, seed });
}

interface AggregateOptions {
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly filter?: Expression;
}

/** An aggregate, ranking or offset function. A window takes it as its `call`, and has its type and nullability. */
export function resolveAggregate(
  name: string,
  given: readonly Expression[],
  { distinct = false, ignoreNulls = false, filter }: AggregateOptions = {},
): Expression & AggregateCall {
  const record = callable(name);
  if (record.kind === undefined) throw new AnalysisError(`"${name}" is not an aggregate or window function.`);
  const flagged = record.takesIgnoreNulls && given.length === 2;
  const resolved = record.resolve(record.name, flagged ? given.slice(0, 1) : given);
  const { args, type, nullable } = resolved as Expression & { kind: "call" };
  return {
    kind: "aggregate",
    name: record.name,
    args,
    distinct,
    ignoreNulls: flagged ? requireConstant(name, given[1], "second argument") === true : ignoreNulls,
    filter: filter && bind("FILTER", [filter], ["boolean"])[0],
    type,
    nullable,
  };
}
