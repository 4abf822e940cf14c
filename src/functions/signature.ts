// The words in which the families of functions state their arguments and results.
import { BIGINT, type DataType, DOUBLE, INT, isIntegral, isNumeric, typeName } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { AnalysisError } from "../common/errors.js";
import type { Expression } from "../plan/expression.js";
import { castTo, constantOf } from "./casts.js";
import { canCastImplicitly, hasTimeOfDay, isOrderable, widerType } from "./coercion.js";

/** Checks a call's arguments, and gives the call with its casts and its type. */
export type Resolver = (name: string, args: readonly Expression[]) => Expression;

type Parameter =
  | "boolean"
  | "int"
  | "bigint"
  | "double"
  | "string"
  | "binary"
  | "date"
  | "timestamp"
  | "numeric"
  | "integral"
  | "text"
  | "bytes"
  | "array"
  | "map"
  | "orderable"
  | "any";

/** `?` marks an optional parameter, and `*` one that repeats or is absent. `text` and `bytes` take string or binary. */
export type Parameters = readonly (Parameter | `${Parameter}?` | `${Parameter}*`)[];

/** When a result may be null: `always`, `never`, or by default when `any` argument may. */
export type Nullability = "always" | "never" | "any" | "all" | "first";

export function mismatch(name: string, args: readonly Expression[], need: string): AnalysisError {
  const given = args.map((arg) => typeName(arg.type)).join(", ");
  return new AnalysisError(`[DATATYPE_MISMATCH] "${name}" cannot take (${given}): ${need}.`);
}

/** Checks the count of the arguments, and casts each to its parameter. */
export function bind(name: string, args: readonly Expression[], parameters: Parameters): Expression[] {
  const least = parameters.filter((parameter) => !/[?*]$/.test(parameter)).length;
  const most = parameters.at(-1)?.endsWith("*") ? Number.POSITIVE_INFINITY : parameters.length;
  if (args.length < least || args.length > most) {
    const wanted = least === most ? least : most > parameters.length ? `at least ${least}` : `${least} to ${most}`;
    throw new AnalysisError(`[WRONG_NUM_ARGS] "${name}" takes ${wanted} argument(s), not ${args.length}.`);
  }
  return args.map((arg, i) => {
    const parameter = parameters[Math.min(i, parameters.length - 1)].replace(/[?*]$/, "") as Parameter;
    const type = typeFor(parameter, arg.type);
    if (type === undefined) throw mismatch(name, args, `argument ${i + 1} must be ${parameter}`);
    return castTo(arg, type);
  });
}

function typeFor(parameter: Parameter, given: DataType): DataType | undefined {
  const untyped = given.kind === "void" || given.kind === "string";
  switch (parameter) {
    case "any":
      return given;
    case "orderable":
      return isOrderable(given) ? given : undefined;
    case "numeric":
      return isNumeric(given) ? given : untyped ? DOUBLE : undefined;
    case "integral":
      return isIntegral(given) ? given : given.kind === "void" ? INT : untyped ? BIGINT : undefined;
    case "text":
      return given.kind === "binary" ? given : typeFor("string", given);
    case "bytes":
      return given.kind === "string" ? given : typeFor("binary", given);
    case "array":
      return given.kind === "array" ? given : given.kind === "void" ? { kind: "array", element: given } : undefined;
    case "map":
      return given.kind === "map" ? given : undefined;
    default:
      if (parameter === "date" && hasTimeOfDay(given)) return given;
      return canCastImplicitly(given, { kind: parameter }) ? { kind: parameter } : undefined;
  }
}

export function call(
  name: string,
  args: readonly Expression[],
  type: DataType,
  nulls: Nullability = "any",
): Expression {
  const nullable = {
    always: true,
    never: false,
    any: args.some((arg) => arg.nullable),
    all: args.every((arg) => arg.nullable),
    first: args[0]?.nullable,
  }[nulls];
  return { kind: "call", name, args, type, nullable };
}

export type ResultType = DataType | ((args: readonly Expression[], name: string) => DataType);

/** A function with one list of parameters. */
export function signature(parameters: Parameters, result: ResultType, nulls?: Nullability): Resolver {
  return (name, given) => {
    const args = bind(name, given, parameters);
    return call(name, args, typeof result === "function" ? result(args, name) : result, nulls);
  };
}

export const firstType = (args: readonly Expression[]): DataType => args[0].type;

/** The same entry under each of the names, which spaces divide. */
export function each<T>(names: string, entry: T): Record<string, T> {
  return Object.fromEntries(names.split(" ").map((name) => [name, entry]));
}

/** The arguments, cast to their wider type. */
export function unify(name: string, args: readonly Expression[]): Expression[] {
  const type = widerType(args.map((arg) => arg.type));
  if (type === undefined) throw mismatch(name, args, "they have no common type");
  return args.map((arg) => castTo(arg, type));
}

export function requireConstant(name: string, arg: Expression, what: string): Value {
  const value = constantOf(arg);
  if (value === undefined) throw new AnalysisError(`[DATATYPE_MISMATCH] The ${what} of "${name}" must be a literal.`);
  return value;
}
