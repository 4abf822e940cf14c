import {
  arrayType,
  BIGINT,
  BOOLEAN,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  isIntegral,
  STRING,
} from "../../columnar/types.js";
import type { Expression } from "../../plan/expression.js";
import { literal } from "../casts.js";
import { boundedDecimal, isNested, isOrderable } from "../coercion.js";
import type { AggregateForm, Aggregation, Definition, Family } from "../definition.js";
import { groupingKey, sortKey, sqlLiteral, sqlStruct, sqlType, typed } from "../duckdb-text.js";
import { bind, call, each, firstType, requireConstant, signature } from "../signature.js";
import { bySpelling, renamed, withDefaults } from "../titles.js";

function sumType([{ type }]: readonly Expression[]): DataType {
  return type.kind === "decimal" ? boundedDecimal(type.precision + 10, type.scale) : isIntegral(type) ? BIGINT : DOUBLE;
}

function averageType([{ type }]: readonly Expression[]): DataType {
  return type.kind === "decimal" ? boundedDecimal(type.precision + 4, type.scale + 4) : DOUBLE;
}

export const same: AggregateForm = ({ name, args, apply }) => apply(name, args);

export const present = (args: readonly string[]): string => args.map((arg) => `${arg} IS NOT NULL`).join(" AND ");

const minOrMax: AggregateForm = (call) => {
  const { name, args, types, apply } = call;
  return isNested(call.type) ? apply(`arg_${name}`, [args[0], sortKey(args[0], types[0])]) : same(call);
};

/** Also the offset functions. */
export const positional: AggregateForm = ({ name, args, ignoreNulls, windowed, apply }) => {
  const own = name === "any_value" ? "first" : name;
  if (!windowed) return apply(own, args, { where: ignoreNulls ? present(args) : undefined });
  const nulls = ignoreNulls ? " IGNORE NULLS" : "";
  return apply(own === "first" || own === "last" ? `${own}_value` : own, [args.join(", ") + nulls]);
};

/** The sum of partial sums: one column of them, or the low and the high words of bigints. DuckDB adds in 128 bits. */
function total([sum, high]: readonly string[], apply: Aggregation["apply"]): string {
  return high === undefined ? apply("sum", [sum]) : `(${apply("sum", [sum])} + ${apply("sum", [high])} * ${2 ** 32})`;
}

function quotient(sum: string, count: string, summed: DataType, { type, scalar }: Aggregation): string {
  if (summed.kind !== "decimal") return `CAST(${sum} AS DOUBLE) / ${count}`;
  return scalar("/", [sum, count], [decimalType(38, summed.scale), BIGINT], type);
}

const average: AggregateForm = (call) => {
  const { args, types, apply } = call;
  if (types[0].kind !== "decimal") return same(call);
  return quotient(apply("sum", args), apply("count", args), types[0], call);
};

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

export const aggregates: Family = {
  count: {
    kind: "aggregate",
    resolve: signature(["any", "any*"], BIGINT, "never"),
    carries: "values",
    duckdb: ({ args, types, apply }) => {
      const keys = args.map((arg, i) => (isOrderable(types[i]) ? arg : groupingKey(arg, types[i])));
      return args.length === 1 ? apply("count", keys) : apply("count", [sqlStruct(keys)], { where: present(args) });
    },
  },
  count_if: {
    kind: "aggregate",
    resolve: signature(["boolean"], BIGINT, "never"),
    duckdb: ({ args: [test], apply }) => apply("count", [test], { where: test }),
  },
  approx_count_distinct: {
    kind: "aggregate",
    resolve: signature(["orderable", "double?"], BIGINT, "never"),
    carries: "values",
    duckdb: ({ args: [x], apply }) => apply("count", [x], { distinct: true }),
  },
  sum: {
    kind: "aggregate",
    resolve: signature(["numeric"], sumType, "always"),
    // DuckDB lets a sum run past 38 digits, and checks only an addition.
    duckdb: (call) => (call.type.kind === "decimal" ? `${same(call)} + ${sqlLiteral("0", call.type)}` : same(call)),
  },
  try_sum: {
    kind: "aggregate",
    resolve: signature(["numeric"], sumType, "always"),
    duckdb: (call) => {
      const [summed] = call.types;
      if (isWide(summed)) return call.scalar("try_cast", [wideSum(call, summed)], [STRING], call.type);
      return `TRY_CAST(${call.apply("sum", call.args)} AS ${sqlType(call.type)})`;
    },
  },
  avg: {
    kind: "aggregate",
    aliases: ["mean"],
    resolve: signature(["numeric"], averageType, "always"),
    duckdb: average,
  },
  try_avg: {
    kind: "aggregate",
    resolve: signature(["numeric"], averageType, "always"),
    duckdb: (call) => {
      const { args, types, type, apply, scalar } = call;
      if (!isWide(types[0])) return average({ ...call, name: "avg" });
      return scalar("try_divide", [wideSum(call, types[0]), apply("count", args)], [STRING, BIGINT], type);
    },
  },
  ...each<Definition>("min max", {
    kind: "aggregate",
    resolve: signature(["orderable"], firstType, "always"),
    carries: "values",
    duckdb: minOrMax,
  }),
  ...each<Definition>("min_by max_by", {
    kind: "aggregate",
    resolve: signature(["any", "orderable"], firstType, "always"),
    carries: "values",
    duckdb: ({ name, args, types, apply }) =>
      apply(`arg_${name.slice(0, 3)}_null`, [args[0], sortKey(args[1], types[1])], { where: present([args[1]]) }),
  }),
  first: {
    kind: "aggregate",
    aliases: ["first_value"],
    resolve: signature(["any"], firstType, "always"),
    takesIgnoreNulls: true,
    carries: "values",
    duckdb: positional,
  },
  last: {
    kind: "aggregate",
    aliases: ["last_value"],
    resolve: signature(["any"], firstType, "always"),
    takesIgnoreNulls: true,
    carries: "values",
    duckdb: positional,
  },
  any_value: {
    kind: "aggregate",
    resolve: signature(["any"], firstType, "always"),
    takesIgnoreNulls: true,
    carries: "values",
    duckdb: positional,
  },
  collect_list: {
    kind: "aggregate",
    aliases: ["array_agg"],
    resolve: signature(["any"], (args) => arrayType(args[0].type), "never"),
    title: bySpelling({ array_agg: renamed("collect_list") }),
    carries: "values",
    duckdb: ({ name, args, types, apply }) => {
      const distinct = name === "collect_set";
      const value = distinct ? groupingKey(args[0], types[0]) : args[0];
      return `coalesce(${apply("list", [value], { where: present(args), distinct })}, [])`;
    },
  },
  collect_set: {
    kind: "aggregate",
    resolve: signature(["orderable"], (args) => arrayType(args[0].type), "never"),
    carries: "values",
    duckdb: ({ name, args, types, apply }) => {
      const distinct = name === "collect_set";
      const value = distinct ? groupingKey(args[0], types[0]) : args[0];
      return `coalesce(${apply("list", [value], { where: present(args), distinct })}, [])`;
    },
  },
  listagg: {
    kind: "aggregate",
    aliases: ["string_agg"],
    resolve: (name, given) => {
      const binary = given[0]?.type.kind === "binary" && given[1]?.type.kind !== "string";
      const args = bind(name, given, binary ? ["binary", "binary?"] : ["string", "string?"]);
      const { type } = args[0];
      const delimiter = args.length > 1 ? requireConstant(name, args[1], "delimiter") : null;
      return call(name, [args[0], literal(delimiter ?? (binary ? new Uint8Array() : ""), type)], type, "always");
    },
    title: withDefaults(2, "NULL"),
    duckdb: (call) => {
      if (call.type.kind === "string") return same(call);
      const digits = call.args.map((arg) => `hex(${arg})`);
      return `unhex(${call.apply("listagg", digits)})`;
    },
  },
  bool_and: { kind: "aggregate", aliases: ["every"], resolve: signature(["boolean"], BOOLEAN, "always"), duckdb: same },
  bool_or: {
    kind: "aggregate",
    aliases: ["any", "some"],
    resolve: signature(["boolean"], BOOLEAN, "always"),
    duckdb: same,
  },
  ...each<Definition>("bit_and bit_or bit_xor", {
    kind: "aggregate",
    resolve: signature(["integral"], firstType, "always"),
    duckdb: same,
  }),
  merge_count: { kind: "aggregate", duckdb: ({ args, apply }) => `coalesce(${total(args, apply)}, 0)` },
  merge_sum: { kind: "aggregate", duckdb: ({ args, apply }) => total(args, apply) },
  merge_avg: {
    kind: "aggregate",
    duckdb: (call) => {
      const [count, ...sums] = call.args;
      return quotient(total(sums, call.apply), typed(total([count], call.apply), BIGINT), call.types[1], call);
    },
  },
};
