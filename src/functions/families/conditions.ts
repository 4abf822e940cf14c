import { BOOLEAN, INT } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import type { CaseBranch, Expression } from "../../plan/expression.js";
import { literal } from "../casts.js";
import { isFloating, isNested } from "../coercion.js";
import type { Call, Definition, Family } from "../definition.js";
import { sortKey } from "../duckdb-text.js";
import { bind, call, each, type Parameters, type Resolver, signature, unify } from "../signature.js";
import { capitals } from "../titles.js";
import { comparison } from "./logic.js";

export function resolveCase(branches: readonly CaseBranch[], otherwise?: Expression): Expression {
  const conditions = branches.map(({ when }) => bind("CASE WHEN", [when], ["boolean"])[0]);
  const values = unify("CASE", [...branches.map(({ value }) => value), ...(otherwise ? [otherwise] : [])]);
  if (branches.length === 0) throw new AnalysisError("A CASE needs a WHEN.");
  return {
    kind: "case",
    branches: conditions.map((when, i) => ({ when, value: values[i] })),
    otherwise: values.at(branches.length),
    type: values[0].type,
    nullable: otherwise === undefined || values.some((value) => value.nullable),
  };
}

const unified =
  (nulls: "all" | "always", parameters: Parameters): Resolver =>
  (name, given) => {
    const args = unify(name, bind(name, given, parameters));
    return call(name, args, args[0].type, nulls);
  };

const nullIf: Resolver = (name, args) => {
  const when = comparison("=", bind(name, args, ["any", "any"]));
  return resolveCase([{ when, value: literal(null, args[0].type) }], args[0]);
};

const coalesce = unified("all", ["any", "any*"]);

const floating = (name: string, arg: Expression): Expression =>
  isFloating(arg.type) ? arg : bind(name, [arg], ["double"])[0];

function extremeSql({ name, slots, type }: Call): string {
  if (!isNested(type)) return `${name}(${slots.join(", ")})`;
  const keyed = slots.map((slot) => `CASE WHEN ${slot} IS NOT NULL THEN {k: ${sortKey(slot, type)}, v: ${slot}} END`);
  return `struct_extract(${name}(${keyed.join(", ")}), 'v')`;
}

export const conditions: Family = {
  coalesce: { resolve: coalesce, carries: "values", duckdb: ({ slots }) => `coalesce(${slots.join(", ")})` },
  ...each<Definition>("nvl ifnull", {
    resolve: (name, args) => coalesce("coalesce", bind(name, args, ["any", "any"])),
  }),
  nvl2: {
    resolve: (name, args) => {
      const [tested, value, otherwise] = bind(name, args, ["any", "any", "any"]);
      return resolveCase([{ when: call("isnotnull", [tested], BOOLEAN, "never"), value }], otherwise);
    },
  },
  if: {
    resolve: (name, args) => {
      const [when, value, otherwise] = bind(name, args, ["boolean", "any", "any"]);
      return resolveCase([{ when, value }], otherwise);
    },
    title: (name, args) => `(${capitals(name, args)})`,
  },
  nullif: { resolve: nullIf },
  nullifzero: { resolve: (name, args) => nullIf(name, [...bind(name, args, ["any"]), literal(0, INT)]) },
  zeroifnull: { resolve: (name, args) => coalesce("coalesce", [...bind(name, args, ["any"]), literal(0, INT)]) },
  ...each<Definition>("greatest least", {
    resolve: unified("all", ["orderable", "orderable", "orderable*"]),
    carries: "values",
    duckdb: extremeSql,
  }),
  isnull: {
    resolve: signature(["any"], BOOLEAN, "never"),
    neverFails: true,
    title: (_, [value]) => `(${value} IS NULL)`,
    carries: "values",
    duckdb: "$0 IS NULL",
  },
  isnotnull: {
    resolve: signature(["any"], BOOLEAN, "never"),
    neverFails: true,
    title: (_, [value]) => `(${value} IS NOT NULL)`,
    carries: "values",
    duckdb: "$0 IS NOT NULL",
  },
  isnan: {
    resolve: (name, args) => call(name, [floating(name, bind(name, args, ["any"])[0])], BOOLEAN, "never"),
    duckdb: "coalesce(isnan($0), false)",
  },
  nanvl: {
    resolve: (name, given) => {
      const args = unify(
        name,
        bind(name, given, ["any", "any"]).map((arg) => floating(name, arg)),
      );
      return call(name, args, args[0].type);
    },
    duckdb: "CASE WHEN isnan($0) THEN $1 ELSE $0 END",
  },
  raise_error: {
    resolve: signature(["string"], { kind: "void" }, "always"),
    duckdb: "error('[USER_RAISED_EXCEPTION] ' || coalesce($0, 'null'))",
  },
};
