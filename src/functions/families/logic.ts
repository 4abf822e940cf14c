import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { tryCoerceValue } from "../../columnar/coerce.js";
import { BOOLEAN, type DataType, isIntegral } from "../../columnar/types.js";
import type { Expression } from "../../plan/expression.js";
import { constantOf, literal } from "../casts.js";
import { hasTimeOfDay, isDatetime, isExact, isFloating, isOrderable } from "../coercion.js";
import { type Call, type Definition, type Family, infixOnSpark } from "../definition.js";
import { sortKey } from "../duckdb-text.js";
import { bind, call, each, mismatch, type Resolver, signature, unify } from "../signature.js";
import { bySpelling, infix } from "../titles.js";

/** A constant as a value of `type`, if comparing in `type` gives the answers that comparing in its own type does. */
function narrowed(constant: Expression, type: DataType): Expression | undefined {
  const value = constantOf(constant);
  const wide = constant.type;
  const faithful =
    (isExact(type) && isExact(wide)) ||
    (isFloating(wide) && isIntegral(type) && type.kind !== "bigint") ||
    (type.kind === "float" && Math.fround(value as number) === value) ||
    (isDatetime(type) &&
      isDatetime(wide) &&
      (type.kind !== "date" || hasTimeOfDay(type) || Number(value) % MILLIS_PER_DAY === 0));
  if (value === undefined || (value !== null && !faithful)) return undefined;
  const whole = isIntegral(type) && typeof value === "string" && /^-?\d+(\.0*)?$/.test(value);
  const fitted = tryCoerceValue(whole ? BigInt(value.split(".")[0]) : value, type);
  return fitted === undefined ? undefined : { ...literal(fitted, type), nullable: constant.nullable };
}

/** Operands of one type. Constants take the other side's type where they can, so that a source can run the filter. */
function comparable(name: string, given: readonly Expression[]): Expression[] {
  const args = unify(name, given);
  if (!isOrderable(args[0].type)) throw mismatch(name, given, "maps cannot be compared");
  const variables = given.filter((arg) => constantOf(arg) === undefined);
  if (variables.length !== 1) return args;
  const { type } = variables[0];
  const narrow = given.map((arg, i) => {
    if (arg === variables[0]) return arg;
    return narrowed(isExact(arg.type) && isExact(args[i].type) ? arg : args[i], type);
  });
  return narrow.every((arg) => arg !== undefined) ? narrow : args;
}

export const comparison: Resolver = (name, given) => {
  const args = comparable(name, bind(name, given, ["any", "any"]));
  return call(name, args, BOOLEAN, name === "<=>" ? "never" : "any");
};

export const logic: Family = {
  "=": {
    aliases: ["=="],
    resolve: comparison,
    neverFails: true,
    commutes: true,
    title: bySpelling({ "=": infix }),
    carries: "values",
    duckdb: "$0 = $1",
    spark: infixOnSpark,
  },
  "!=": {
    aliases: ["<>"],
    resolve: comparison,
    neverFails: true,
    carries: "values",
    duckdb: "$0 <> $1",
    spark: infixOnSpark,
  },
  ...each<Definition>("< <= > >=", {
    resolve: comparison,
    neverFails: true,
    title: infix,
    carries: "values",
    duckdb: ({ name, types }: Call) => `${sortKey("$0", types[0])} ${name} ${sortKey("$1", types[1])}`,
    spark: infixOnSpark,
  }),
  "<=>": {
    aliases: ["equal_null"],
    resolve: comparison,
    neverFails: true,
    title: bySpelling({ "<=>": infix }),
    carries: "values",
    duckdb: "$0 IS NOT DISTINCT FROM $1",
    spark: infixOnSpark,
  },
  ...each<Definition>("and or", {
    resolve: signature(["boolean", "boolean"], BOOLEAN),
    neverFails: true,
    title: infix,
    spark: infixOnSpark,
  }),
  not: {
    aliases: ["!"],
    resolve: signature(["boolean"], BOOLEAN),
    neverFails: true,
    title: bySpelling({ not: (_, [value]) => `(NOT ${value})` }),
    duckdb: "NOT $0",
    spark: ({ name, sql }) => `(${name} ${sql[0]})`,
  },
  in: {
    resolve: (name, args) => call(name, comparable(name, bind(name, args, ["any", "any*"])), BOOLEAN),
    neverFails: true,
    title: (_, [value, ...list]) => `(${value} IN (${list.join(", ")}))`,
    carries: "values",
    duckdb: ({ slots }) => (slots.length === 1 ? "false" : `$0 IN (${slots.slice(1).join(", ")})`),
    spark: ({ sql }) => (sql.length === 1 ? "false" : `(${sql[0]} IN (${sql.slice(1).join(", ")}))`),
  },
};
