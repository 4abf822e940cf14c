import { formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import {
  BIGINT,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  INT,
  isIntegral,
  isNumeric,
} from "../../columnar/types.js";
import { UnsupportedError } from "../../common/errors.js";
import type { Expression } from "../../plan/expression.js";
import { byZero } from "../by-zero.js";
import { castTo } from "../casts.js";
import { asDecimal, isDatetime, isExact, isFloating } from "../coercion.js";
import { type Call, type Family, type Fold, infixOnSpark } from "../definition.js";
import { fail, sqlType, typed } from "../duckdb-text.js";
import { bind, call, firstType, mismatch, type Resolver, signature, unify } from "../signature.js";
import { bySpelling, infix } from "../titles.js";

/** Past 38 digits Spark gives up digits of the fraction, down to six. */
function adjusted(precision: number, scale: number): DecimalType {
  if (precision <= 38) return decimalType(precision, scale);
  return decimalType(38, Math.max(38 - (precision - scale), Math.min(scale, 6)));
}

function decimalResult(operator: string, a: DecimalType, b: DecimalType): DataType {
  const scale = Math.max(a.scale, b.scale);
  const wholes = [a.precision - a.scale, b.precision - b.scale];
  if (operator === "+" || operator === "-") return adjusted(Math.max(...wholes) + scale + 1, scale);
  if (operator === "*") return adjusted(a.precision + b.precision + 1, a.scale + b.scale);
  if (operator === "div") return BIGINT;
  if (operator !== "/") return adjusted(Math.min(...wholes) + scale, scale);
  const quotientScale = Math.max(6, a.scale + b.precision + 1);
  return adjusted(wholes[0] + b.scale + quotientScale, quotientScale);
}

function decimalOperand(arg: Expression): Expression {
  if (arg.type.kind === "decimal") return arg;
  const counted = arg.kind === "literal" && arg.value !== null && arg.type.kind !== "tinyint";
  return castTo(arg, counted ? decimalType(String(arg.value).replace("-", "").length, 0) : asDecimal(arg.type));
}

function dateArithmetic(name: string, args: readonly Expression[]): Expression {
  const [date, days] = name === "+" && args[1].type.kind === "date" ? [args[1], args[0]] : args;
  if (date.type.kind === "date" && ["tinyint", "smallint", "int", "void"].includes(days.type.kind)) {
    return call(name === "+" ? "date_add" : "date_sub", [date, castTo(days, INT)], date.type);
  }
  if (name === "+" || isNumeric(args[1].type)) throw mismatch(name, args, "use date_add or timestampadd");
  throw new UnsupportedError(
    "Subtracting dates gives an interval, which is not supported. Use datediff or timestampdiff.",
  );
}

/** The arithmetic of `operator`, under its own name or that of its `try_` form. */
function operation(operator: string): Resolver {
  return (name, given) => {
    bind(name, given, ["any", "any"]);
    const nulls = name === "+" || name === "-" || name === "*" ? "any" : "always";
    if ((name === "+" || name === "-") && given.some((arg) => isDatetime(arg.type))) return dateArithmetic(name, given);
    const exact = given.every((arg) => isExact(arg.type));
    let args =
      exact && given.some((arg) => arg.type.kind === "decimal") ? given.map(decimalOperand) : unify(name, given);
    if (args[0].type.kind === "void") args = args.map((arg) => castTo(arg, operator === "div" ? BIGINT : DOUBLE));
    const [a, b] = args.map((arg) => arg.type);
    if (a.kind === "decimal" && b.kind === "decimal") return call(name, args, decimalResult(operator, a, b), nulls);
    if (!isNumeric(a) || (operator === "div" && !isIntegral(a))) throw mismatch(name, given, "it needs exact numbers");
    const type = operator === "/" ? DOUBLE : operator === "div" ? BIGINT : a;
    return call(
      name,
      args.map((arg) => castTo(arg, type)),
      type,
      nulls,
    );
  };
}

/** DuckDB's decimals keep every digit. Where Spark's result type gives some up, the scalar rounds as it does. */
function arithmeticSql(call: Call): string {
  const { name, type } = call;
  if (type.kind !== "decimal") return `$0 ${name} $1`;
  const [a, b] = call.types as DecimalType[];
  if (type.scale < (name === "*" ? a.scale + b.scale : Math.max(a.scale, b.scale))) return call.scalar();
  if (name !== "*") return `${typed("$0", type)} ${name} ${typed("$1", type)}`;
  // A product of two decimals of up to 18 digits is otherwise held to 18 digits.
  return type.precision > 18 ? `CAST($0 AS DECIMAL(${Math.max(a.precision, 19)},${a.scale})) * $1` : "$0 * $1";
}

function division(sql: (call: Call) => string): (call: Call) => string {
  return (call) => {
    if (call.types[0].kind === "decimal") return call.scalar();
    const divisor = call.constants[1];
    if (divisor !== undefined && Number(divisor) !== 0) return sql(call);
    const zero = call.name.startsWith("try_") ? "NULL" : fail(...byZero(call.name));
    return `CASE WHEN $1 = 0 AND $0 IS NOT NULL THEN ${zero} ELSE ${sql(call)} END`;
  };
}

/** The least integer over -1 overflows in DuckDB, even for a remainder. */
function remainder({ type, constants }: Call): string {
  return isIntegral(type) && !(Number(constants[1]) > 0) ? "($0 % CASE WHEN $1 = -1 THEN 1 ELSE $1 END)" : "($0 % $1)";
}

function attempt(operator: string): (call: Call) => string {
  return (call) => {
    if (call.type.kind === "decimal") return call.scalar();
    if (isFloating(call.type)) return `$0 ${operator} $1`;
    return `TRY_CAST(CAST($0 AS HUGEINT) ${operator} $1 AS ${sqlType(call.type)})`;
  };
}

const foldArithmetic: Fold = ([left, right], { name, type }) => {
  if (!isIntegral(type) && type.kind !== "double") return undefined;
  const [a, b] = [left, right].map((value) => (isIntegral(type) ? BigInt(value as number) : value)) as number[];
  return name === "+" ? a + b : name === "-" ? a - b : a * b;
};

const foldNegation: Fold = ([value], { type }) => {
  const decimal = type.kind === "decimal" ? parseDecimal(value as string) : undefined;
  return decimal ? formatDecimal({ ...decimal, unscaled: -decimal.unscaled }) : -(value as number);
};

export const arithmetic: Family = {
  "+": {
    resolve: operation("+"),
    commutes: true,
    title: infix,
    fold: foldArithmetic,
    settings: "arithmetic",
    duckdb: arithmeticSql,
    scalar: (js, site) => js.addDecimals(site),
    spark: infixOnSpark,
  },
  "-": {
    resolve: operation("-"),
    title: infix,
    fold: foldArithmetic,
    settings: "arithmetic",
    duckdb: arithmeticSql,
    scalar: (js, site) => js.subtractDecimals(site),
    spark: infixOnSpark,
  },
  "*": {
    resolve: operation("*"),
    commutes: true,
    title: infix,
    fold: foldArithmetic,
    settings: "arithmetic",
    duckdb: arithmeticSql,
    scalar: (js, site) => js.multiplyDecimals(site),
    spark: infixOnSpark,
  },
  "/": {
    resolve: operation("/"),
    title: infix,
    settings: "arithmetic",
    duckdb: division(() => "$0 / $1"),
    scalar: (js, site) => js.divideDecimals(site),
    spark: infixOnSpark,
  },
  "%": {
    aliases: ["mod"],
    resolve: operation("%"),
    title: bySpelling({ "%": infix }),
    settings: "arithmetic",
    duckdb: division(remainder),
    scalar: (js, site) => js.decimalRemainder(site),
    spark: infixOnSpark,
  },
  div: {
    resolve: operation("div"),
    title: infix,
    duckdb: division(() => "$0 // $1"),
    scalar: (js, site) => js.decimalDiv(site),
    spark: infixOnSpark,
  },
  pmod: {
    resolve: operation("pmod"),
    settings: "arithmetic",
    duckdb: division(
      (call) =>
        `CASE WHEN ${remainder(call)} < 0 THEN (${remainder(call)} + ${isIntegral(call.type) ? "CAST($1 AS HUGEINT)" : "$1"}) % $1 ELSE ${remainder(call)} END`,
    ),
    scalar: (js, site) => js.decimalPmod(site),
  },
  negative: { resolve: signature(["numeric"], firstType), fold: foldNegation, carries: "negation", duckdb: "-($0)" },
  positive: {
    resolve: signature(["numeric"], firstType),
    title: (_, [value]) => `(+ ${value})`,
    carries: "identity",
    duckdb: "$0",
  },
  try_add: {
    resolve: operation("+"),
    settings: "arithmetic",
    duckdb: attempt("+"),
    scalar: (js, site) => js.addDecimals(site),
  },
  try_subtract: {
    resolve: operation("-"),
    settings: "arithmetic",
    duckdb: attempt("-"),
    scalar: (js, site) => js.subtractDecimals(site),
  },
  try_multiply: {
    resolve: operation("*"),
    settings: "arithmetic",
    duckdb: attempt("*"),
    scalar: (js, site) => js.multiplyDecimals(site),
  },
  try_divide: {
    resolve: operation("/"),
    settings: "arithmetic",
    duckdb: division(() => "$0 / $1"),
    scalar: (js, site) => js.divideDecimals(site),
  },
  try_mod: {
    resolve: operation("%"),
    settings: "arithmetic",
    duckdb: division(remainder),
    scalar: (js, site) => js.decimalRemainder(site),
  },
  exact_add: { scalar: (js) => js.exactAdd },
};
