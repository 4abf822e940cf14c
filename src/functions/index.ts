// Spark's operators and functions, as the analyser needs them: names, implicit casts, result types and nullability.
import { type DataType, STRING, typeName } from "../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { AggregateCall, Expression } from "../plan/expression.js";
import { aggregates, windowFunctions } from "./aggregates.js";
import { literal, resolveCast } from "./casts.js";
import { collections } from "./collections.js";
import { dates } from "./dates.js";
import { maths } from "./maths.js";
import { conditionals, operators } from "./operators.js";
import { isRefused } from "./refused.js";
import { bind, each, type Family, type Resolver, requireConstant } from "./signature.js";
import { strings } from "./strings.js";

export { formatValue } from "./cast-value.js";
export { castTo, constantOf, literal, resolveCast } from "./casts.js";
export { isOrderable, sameType, widerType } from "./coercion.js";
export { resolveCase } from "./operators.js";

type FunctionKind = "scalar" | "aggregate" | "window";

const conversions: Family = {
  ...each<Resolver>("boolean tinyint smallint int bigint float double string binary date timestamp", (name, args) =>
    resolveCast(bind(name, args, ["any"])[0], { kind: name } as DataType),
  ),
  typeof: (name, args) => literal(typeName(bind(name, args, ["any"])[0].type), STRING),
};

const FAMILIES: Readonly<Record<FunctionKind, ReadonlyMap<string, Resolver>>> = {
  scalar: new Map(
    [operators, conditionals, conversions, maths, strings, dates, collections].flatMap((f) => Object.entries(f)),
  ),
  aggregate: new Map(Object.entries(aggregates)),
  window: new Map(Object.entries(windowFunctions)),
};

/** A resolved call has the name on the right. */
const ALIASES: ReadonlyMap<string, string> = new Map(
  `==:= <>:!= !:not ||:concat <<:shiftleft >>:shiftright >>>:shiftrightunsigned mod:% equal_null:<=> power:pow
  ceiling:ceil sign:signum random:rand ucase:upper lcase:lower len:length char_length:length character_length:length
  substr:substring position:locate char:chr printf:format_string sha:sha1 regexp:rlike regexp_like:rlike
  dayofmonth:day dateadd:date_add date_diff:datediff extract:date_part datepart:date_part now:current_timestamp
  curdate:current_date to_unix_timestamp:unix_timestamp cardinality:size mean:avg std:stddev_samp stddev:stddev_samp
  variance:var_samp first_value:first last_value:last every:bool_and any:bool_or some:bool_or array_agg:collect_list
  string_agg:listagg
  approx_percentile:percentile_approx getitem:[] getfield:[]`
    .split(/\s+/)
    .map((pair) => pair.split(":") as [string, string]),
);

function canonical(name: string): string {
  const lower = name.toLowerCase();
  return ALIASES.get(lower) ?? lower;
}

/** Every function that is accepted, with its aliases, and without the operators that are symbols. */
export function functionNames(): string[] {
  const names = [...Object.values(FAMILIES).flatMap((family) => [...family.keys()]), ...ALIASES.keys()];
  return names.filter((name) => /^(?!getitem|getfield)[a-z]/.test(name)).sort();
}

export function isDeterministic(name: string): boolean {
  return !["rand", "randn", "uuid", "monotonically_increasing_id"].includes(canonical(name));
}

/** Throws for a name that is unknown, or that Spark has and we refuse. */
export function functionKind(name: string): FunctionKind {
  const known = canonical(name);
  const kind = (["scalar", "aggregate", "window"] as const).find((one) => FAMILIES[one].has(known));
  if (kind !== undefined) return kind;
  if (isRefused(known)) {
    throw new UnsupportedError(`Spark's function ${known} is not supported. Compute the value in df.rdd.map instead.`);
  }
  throw new AnalysisError(`[UNRESOLVED_ROUTINE] There is no function "${name}".${didYouMean(name, functionNames())}`);
}

/**
 * An operator or a scalar function. The result may be a call by another name, a cast, a CASE or a literal.
 * `in` takes the value and then the list; `[]` takes an array, map or struct and then an index, key or field name.
 */
export function resolveCall(name: string, args: readonly Expression[]): Expression {
  const kind = functionKind(name);
  if (kind !== "scalar") throw new AnalysisError(`The ${kind} function "${name}" is not allowed here.`);
  const unary = args.length === 1 && (name === "-" || name === "+");
  const known = unary ? (name === "-" ? "negative" : "positive") : canonical(name);
  return (FAMILIES.scalar.get(known) as Resolver)(known, args);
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
  const kind = functionKind(name);
  if (kind === "scalar") throw new AnalysisError(`"${name}" is not an aggregate or window function.`);
  const known = canonical(name);
  const flagged = /^(first|last|any_value)$/.test(known) && given.length === 2;
  const resolved = (FAMILIES[kind].get(known) as Resolver)(known, flagged ? given.slice(0, 1) : given);
  const { args, type, nullable } = resolved as Expression & { kind: "call" };
  return {
    kind: "aggregate",
    name: known,
    args,
    distinct,
    ignoreNulls: flagged ? requireConstant(name, given[1], "second argument") === true : ignoreNulls,
    filter: filter && bind("FILTER", [filter], ["boolean"])[0],
    type,
    nullable,
  };
}
