import { MILLIS_PER_DAY } from "../columnar/calendar.js";
import { tryCoerceValue } from "../columnar/coerce.js";
import {
  BIGINT,
  BOOLEAN,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  INT,
  isIntegral,
  isNumeric,
} from "../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import type { CaseBranch, Expression } from "../plan/expression.js";
import { castTo, constantOf, literal } from "./casts.js";
import { asDecimal, hasTimeOfDay, isDatetime, isExact, isFloating, isOrderable } from "./coercion.js";
import { bind, call, each, type Family, firstType, mismatch, type Resolver, signature, unify } from "./signature.js";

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
function arithmetic(operator: string): Resolver {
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

const comparison: Resolver = (name, given) => {
  const args = comparable(name, bind(name, given, ["any", "any"]));
  return call(name, args, BOOLEAN, name === "<=>" ? "never" : "any");
};

const bitwise: Resolver = (name, given) => {
  const args = bind(name, unify(name, given), ["integral", "integral"]);
  return call(name, args, args[0].type);
};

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
  (nulls: "all" | "always", parameters: Parameters<typeof bind>[2]): Resolver =>
  (name, given) => {
    const args = unify(name, bind(name, given, parameters));
    return call(name, args, args[0].type, nulls);
  };

const coalesce = unified("all", ["any", "any*"]);
const isNotNull = signature(["any"], BOOLEAN, "never");
const floating = (name: string, arg: Expression): Expression =>
  isFloating(arg.type) ? arg : bind(name, [arg], ["double"])[0];

export const operators: Family = {
  ...Object.fromEntries(["+", "-", "*", "/", "%", "div", "pmod"].map((name) => [name, arithmetic(name)])),
  try_add: arithmetic("+"),
  try_subtract: arithmetic("-"),
  try_multiply: arithmetic("*"),
  try_divide: arithmetic("/"),
  try_mod: arithmetic("%"),
  ...each("negative positive", signature(["numeric"], firstType)),
  ...each("& | ^", bitwise),
  "~": signature(["integral"], firstType),
  ...each("= != < <= > >= <=>", comparison),
  ...each("and or", signature(["boolean", "boolean"], BOOLEAN)),
  not: signature(["boolean"], BOOLEAN),
  in: (name, args) => call(name, comparable(name, bind(name, args, ["any", "any*"])), BOOLEAN),
  ...each("isnull isnotnull", isNotNull),
};

export const conditionals: Family = {
  coalesce,
  ...each<Resolver>("nvl ifnull", (name, args) => coalesce("coalesce", bind(name, args, ["any", "any"]))),
  ...each("greatest least", unified("all", ["orderable", "orderable", "orderable*"])),
  if: (name, args) => {
    const [when, value, otherwise] = bind(name, args, ["boolean", "any", "any"]);
    return resolveCase([{ when, value }], otherwise);
  },
  nvl2: (name, args) => {
    const [tested, value, otherwise] = bind(name, args, ["any", "any", "any"]);
    return resolveCase([{ when: isNotNull("isnotnull", [tested]), value }], otherwise);
  },
  nullif: (name, args) => {
    const when = comparison("=", bind(name, args, ["any", "any"]));
    return resolveCase([{ when, value: literal(null, args[0].type) }], args[0]);
  },
  nullifzero: (name, args) => conditionals.nullif(name, [...bind(name, args, ["any"]), literal(0, INT)]),
  zeroifnull: (name, args) => coalesce("coalesce", [...bind(name, args, ["any"]), literal(0, INT)]),
  isnan: (name, args) => call(name, [floating(name, bind(name, args, ["any"])[0])], BOOLEAN, "never"),
  nanvl: (name, given) => {
    const args = unify(
      name,
      bind(name, given, ["any", "any"]).map((arg) => floating(name, arg)),
    );
    return call(name, args, args[0].type);
  },
  raise_error: signature(["string"], { kind: "void" }, "always"),
};
