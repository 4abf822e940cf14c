// Aggregate and window functions.
import { arrayType, BIGINT, type DataType, type DecimalType, decimalType, STRING } from "../../../columnar/types.js";
import { isNested, isOrderable } from "../../../functions/coercion.js";
import { groupingKey, sortKey, sqlLiteral, sqlStruct, sqlType, typed } from "../../../functions/duckdb-text.js";
import { each } from "../../../functions/signature.js";
import type { CallScalar } from "./casts.js";

export interface Aggregation {
  readonly name: string;
  readonly type: DataType;
  readonly args: readonly string[];
  readonly types: readonly DataType[];
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly windowed: boolean;
  /** One of DuckDB's aggregates over this call's rows: with its DISTINCT, FILTER and OVER. */
  apply(name: string, args: readonly string[], options?: { where?: string; distinct?: boolean }): string;
  readonly scalar: CallScalar;
}

type Translator = (call: Aggregation) => string;

const same: Translator = ({ name, args, apply }) => apply(name, args);
const present = (args: readonly string[]): string => args.map((arg) => `${arg} IS NOT NULL`).join(" AND ");

/** DuckDB's variance fails on NaN and infinity. A covariance with itself does not. */
const variance: Translator = ({ name, args: [x], apply }) => {
  const sql = apply(name.endsWith("pop") ? "covar_pop" : "covar_samp", [x, x]);
  return name.startsWith("stddev") ? `sqrt(${sql})` : sql;
};

const extreme: Translator = (call) => {
  const { name, args, types, apply } = call;
  return isNested(call.type) ? apply(`arg_${name}`, [args[0], sortKey(args[0], types[0])]) : same(call);
};

/** Also the offset functions. */
const positional: Translator = ({ name, args, ignoreNulls, windowed, apply }) => {
  const own = name === "any_value" ? "first" : name;
  if (!windowed) return apply(own, args, { where: ignoreNulls ? present(args) : undefined });
  const nulls = ignoreNulls ? " IGNORE NULLS" : "";
  return apply(own === "first" || own === "last" ? `${own}_value` : own, [args.join(", ") + nulls]);
};

const percentile: Translator = ({ name, args: [x, fraction = "0.5"], apply }) =>
  name === "percentile_approx"
    ? apply("quantile_disc", [x, fraction])
    : apply("quantile_cont", [`CAST(${x} AS DOUBLE)`, fraction]);

/** The sum of partial sums: one column of them, or the low and the high words of bigints. DuckDB adds in 128 bits. */
function total([sum, high]: readonly string[], apply: Aggregation["apply"]): string {
  return high === undefined ? apply("sum", [sum]) : `(${apply("sum", [sum])} + ${apply("sum", [high])} * ${2 ** 32})`;
}

function quotient(sum: string, count: string, summed: DataType, { type, scalar }: Aggregation): string {
  if (summed.kind !== "decimal") return `CAST(${sum} AS DOUBLE) / ${count}`;
  return scalar("/", [sum, count], [decimalType(38, summed.scale), BIGINT], type);
}

/** Sums of these may overflow DuckDB's 128 bits. */
const isWide = (type: DataType): type is DecimalType => type.kind === "decimal" && type.precision > 28;

/** A sum of any size, as text. The high and the low digits are summed apart. */
function wideSum({ args, distinct, apply, scalar }: Aggregation, summed: DecimalType): string {
  const unscaled = `CAST(replace(CAST(${args[0]} AS VARCHAR), '.', '') AS HUGEINT)`;
  // DISTINCT must compare whole values.
  const sum = (by: string): string =>
    distinct
      ? `list_sum(list_transform(${apply("list", [unscaled])}, lambda e: e ${by}))`
      : apply("sum", [`${unscaled} ${by}`]);
  const part = (operator: string, exponent: number): string =>
    `${sum(`${operator} ${10n ** 18n}`)} || 'e${exponent - summed.scale}'`;
  return scalar("exact_add", [part("//", 18), part("%", 0)], [STRING, STRING], STRING);
}

export const aggregates: Readonly<Record<string, Translator>> = {
  // DuckDB lets a sum run past 38 digits, and checks only an addition.
  sum: (call) => (call.type.kind === "decimal" ? `${same(call)} + ${sqlLiteral("0", call.type)}` : same(call)),
  try_sum: (call) => {
    const [summed] = call.types;
    if (isWide(summed)) return call.scalar("try_cast", [wideSum(call, summed)], [STRING], call.type);
    return `TRY_CAST(${call.apply("sum", call.args)} AS ${sqlType(call.type)})`;
  },
  try_avg: (call) => {
    const { args, types, type, apply, scalar } = call;
    if (!isWide(types[0])) return aggregates.avg({ ...call, name: "avg" });
    return scalar("try_divide", [wideSum(call, types[0]), apply("count", args)], [STRING, BIGINT], type);
  },
  listagg: (call) => {
    if (call.type.kind === "string") return same(call);
    const digits = call.args.map((arg) => `hex(${arg})`);
    return `unhex(${call.apply("listagg", digits)})`;
  },
  ...each("mode covar_samp covar_pop bool_and bool_or bit_and bit_or bit_xor", same),
  ...each("row_number rank dense_rank percent_rank cume_dist ntile", same),
  count: ({ args, types, apply }) => {
    const keys = args.map((arg, i) => (isOrderable(types[i]) ? arg : groupingKey(arg, types[i])));
    return args.length === 1 ? apply("count", keys) : apply("count", [sqlStruct(keys)], { where: present(args) });
  },
  count_if: ({ args: [test], apply }) => apply("count", [test], { where: test }),
  approx_count_distinct: ({ args: [x], apply }) => apply("count", [x], { distinct: true }),
  avg: (call) => {
    const { args, types, apply } = call;
    if (types[0].kind !== "decimal") return same(call);
    return quotient(apply("sum", args), apply("count", args), types[0], call);
  },
  merge_count: ({ args, apply }) => `coalesce(${total(args, apply)}, 0)`,
  merge_sum: ({ args, apply }) => total(args, apply),
  merge_avg: (call) => {
    const [count, ...sums] = call.args;
    return quotient(total(sums, call.apply), typed(total([count], call.apply), BIGINT), call.types[1], call);
  },
  ...each("min max", extreme),
  ...each("first last any_value lag lead nth_value", positional),
  ...each<Translator>("min_by max_by", ({ name, args, types, apply }) =>
    apply(`arg_${name.slice(0, 3)}_null`, [args[0], sortKey(args[1], types[1])], { where: present([args[1]]) }),
  ),
  ...each<Translator>("collect_list collect_set", ({ name, args, types, apply }) => {
    const distinct = name === "collect_set";
    const value = distinct ? groupingKey(args[0], types[0]) : args[0];
    return `coalesce(${apply("list", [value], { where: present(args), distinct })}, [])`;
  }),
  ...each("stddev_samp stddev_pop var_samp var_pop", variance),
  // DuckDB's own lose all their digits where the mean is large, and fail on NaN.
  ...each<Translator>("skewness kurtosis", ({ name, args, type, apply, scalar }) =>
    scalar(name, [apply("list", args, { where: present(args) })], [arrayType(type)], type),
  ),
  corr: ({ args, apply }) => {
    const [xx, yy] = args.map((arg) => apply("covar_samp", [arg, arg], { where: present(args) }));
    return `${apply("covar_samp", args)} / nullif(sqrt(${xx} * ${yy}), 0)`;
  },
  ...each("median percentile percentile_approx", percentile),
};
