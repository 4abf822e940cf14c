// Aggregate functions, and the functions that exist only over a window.
import { arrayType, BIGINT, BOOLEAN, type DataType, DOUBLE, INT, isIntegral } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import type { Expression } from "../plan/expression.js";
import { castTo, literal } from "./casts.js";
import { boundedDecimal } from "./coercion.js";
import { bind, call, each, type Family, firstType, type Resolver, requireConstant, signature } from "./signature.js";

function sumType([{ type }]: readonly Expression[]): DataType {
  return type.kind === "decimal" ? boundedDecimal(type.precision + 10, type.scale) : isIntegral(type) ? BIGINT : DOUBLE;
}

function averageType([{ type }]: readonly Expression[]): DataType {
  return type.kind === "decimal" ? boundedDecimal(type.precision + 4, type.scale + 4) : DOUBLE;
}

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

export const aggregates: Family = {
  count: signature(["any", "any*"], BIGINT, "never"),
  count_if: signature(["boolean"], BIGINT, "never"),
  approx_count_distinct: signature(["orderable", "double?"], BIGINT, "never"),
  ...each("sum try_sum", signature(["numeric"], sumType, "always")),
  listagg: (name, given) => {
    const binary = given[0]?.type.kind === "binary" && given[1]?.type.kind !== "string";
    const args = bind(name, given, binary ? ["binary", "binary?"] : ["string", "string?"]);
    const { type } = args[0];
    const delimiter = args.length > 1 ? requireConstant(name, args[1], "delimiter") : null;
    return call(name, [args[0], literal(delimiter ?? (binary ? new Uint8Array() : ""), type)], type, "always");
  },
  ...each("avg try_avg", signature(["numeric"], averageType, "always")),
  ...each("min max mode", signature(["orderable"], firstType, "always")),
  ...each("first last any_value", signature(["any"], firstType, "always")),
  ...each("min_by max_by", signature(["any", "orderable"], firstType, "always")),
  collect_list: signature(["any"], (args) => arrayType(args[0].type), "never"),
  collect_set: signature(["orderable"], (args) => arrayType(args[0].type), "never"),
  ...each("stddev_samp stddev_pop var_samp var_pop skewness kurtosis", signature(["double"], DOUBLE, "always")),
  ...each("corr covar_samp covar_pop", signature(["double", "double"], DOUBLE, "always")),
  ...each("bool_and bool_or", signature(["boolean"], BOOLEAN, "always")),
  ...each("bit_and bit_or bit_xor", signature(["integral"], firstType, "always")),
  median: signature(["numeric"], DOUBLE, "always"),
  ...each("percentile percentile_approx", percentile),
};

function positive(name: string, arg: Expression): Expression {
  const value = requireConstant(name, arg, "count");
  if (value === null || Number(value) <= 0)
    throw new AnalysisError(`[DATATYPE_MISMATCH] "${name}" needs a count above 0.`);
  return literal(value, INT);
}

const offset: Resolver = (name, given) => {
  const [value, by, fallback] = bind(name, given, ["any", "int?", "any?"]);
  const rows = literal(by ? requireConstant(name, by, "offset") : 1, INT);
  const args = [value, rows, castTo(fallback ?? literal(null, value.type), value.type)];
  return call(name, args, value.type);
};

export const windowFunctions: Family = {
  ...each("row_number rank dense_rank", signature([], INT)),
  ...each("percent_rank cume_dist", signature([], DOUBLE)),
  ntile: (name, args) => call(name, [positive(name, bind(name, args, ["int"])[0])], INT),
  ...each("lag lead", offset),
  nth_value: (name, given) => {
    const [value, n] = bind(name, given, ["any", "int"]);
    return call(name, [value, positive(name, n)], value.type, "always");
  },
};
