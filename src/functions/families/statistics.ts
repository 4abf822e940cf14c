import { arrayType, DOUBLE } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { castTo } from "../casts.js";
import type { AggregateForm, Definition, Family } from "../definition.js";
import { bind, call, each, firstType, type Resolver, requireConstant, signature } from "../signature.js";
import { withDefaults } from "../titles.js";
import { present, same } from "./aggregates.js";

const percentile: Resolver = (name, given) => {
  const exact = name === "percentile";
  const [value, fraction, accuracy] = bind(name, given, exact ? ["numeric", "any"] : ["numeric", "any", "bigint?"]);
  const several = fraction.type.kind === "array";
  for (const one of several && fraction.kind === "call" ? fraction.args : [fraction]) {
    const constant = requireConstant(name, one, "percentage");
    if (![constant].flat().every((p) => p !== null && Number(p) >= 0 && Number(p) <= 1)) {
      throw new AnalysisError(`[DATATYPE_MISMATCH] The percentage of "${name}" must be from 0 to 1.`);
    }
  }
  const type = exact ? DOUBLE : value.type;
  const args = [value, castTo(fraction, several ? arrayType(DOUBLE) : DOUBLE), ...(accuracy ? [accuracy] : [])];
  return call(name, args, several ? arrayType(type) : type, "always");
};

/** DuckDB's variance fails on NaN and infinity. A covariance with itself does not. */
const variance: AggregateForm = ({ name, args: [x], apply }) => {
  const sql = apply(name.endsWith("pop") ? "covar_pop" : "covar_samp", [x, x]);
  return name.startsWith("stddev") ? `sqrt(${sql})` : sql;
};

const percentileSql: AggregateForm = ({ name, args: [x, fraction = "0.5"], apply }) =>
  name === "percentile_approx"
    ? apply("quantile_disc", [x, fraction])
    : apply("quantile_cont", [`CAST(${x} AS DOUBLE)`, fraction]);

export const statistics: Family = {
  stddev_samp: {
    kind: "aggregate",
    aliases: ["std", "stddev"],
    resolve: signature(["double"], DOUBLE, "always"),
    duckdb: variance,
  },
  ...each<Definition>("stddev_pop var_pop", {
    kind: "aggregate",
    resolve: signature(["double"], DOUBLE, "always"),
    duckdb: variance,
  }),
  var_samp: {
    kind: "aggregate",
    aliases: ["variance"],
    resolve: signature(["double"], DOUBLE, "always"),
    duckdb: variance,
  },
  skewness: {
    kind: "aggregate",
    resolve: signature(["double"], DOUBLE, "always"),
    // DuckDB's own lose all their digits where the mean is large, and fail on NaN.
    duckdb: ({ name, args, type, apply, scalar }) =>
      scalar(name, [apply("list", args, { where: present(args) })], [arrayType(type)], type),
    scalar: (js) => js.skewness,
  },
  kurtosis: {
    kind: "aggregate",
    resolve: signature(["double"], DOUBLE, "always"),
    // DuckDB's own lose all their digits where the mean is large, and fail on NaN.
    duckdb: ({ name, args, type, apply, scalar }) =>
      scalar(name, [apply("list", args, { where: present(args) })], [arrayType(type)], type),
    scalar: (js) => js.kurtosis,
  },
  corr: {
    kind: "aggregate",
    resolve: signature(["double", "double"], DOUBLE, "always"),
    duckdb: ({ args, apply }) => {
      const [xx, yy] = args.map((arg) => apply("covar_samp", [arg, arg], { where: present(args) }));
      return `${apply("covar_samp", args)} / nullif(sqrt(${xx} * ${yy}), 0)`;
    },
  },
  ...each<Definition>("covar_samp covar_pop", {
    kind: "aggregate",
    resolve: signature(["double", "double"], DOUBLE, "always"),
    duckdb: same,
  }),
  median: { kind: "aggregate", resolve: signature(["numeric"], DOUBLE, "always"), duckdb: percentileSql },
  mode: { kind: "aggregate", resolve: signature(["orderable"], firstType, "always"), carries: "values", duckdb: same },
  percentile: { kind: "aggregate", resolve: percentile, title: withDefaults(3, "1"), duckdb: percentileSql },
  percentile_approx: {
    kind: "aggregate",
    aliases: ["approx_percentile"],
    resolve: percentile,
    title: withDefaults(3, "10000"),
    duckdb: percentileSql,
  },
};
