import { BIGINT, type DataType, DOUBLE, decimalType, INT, STRING } from "../columnar/types.js";
import type { Expression } from "../plan/expression.js";
import { castTo, literal } from "./casts.js";
import { asDecimal, boundedDecimal, isFloating } from "./coercion.js";
import { bind, call, each, type Family, firstType, type Resolver, requireConstant, signature } from "./signature.js";

function roundedType(type: DataType, digits: number): DataType {
  if (type.kind !== "decimal") return type;
  const whole = type.precision - type.scale + 1;
  if (digits < 0) return boundedDecimal(Math.max(whole, 1 - digits), 0);
  const scale = Math.min(type.scale, digits);
  return boundedDecimal(whole + scale, scale);
}

function digitsOf(name: string, arg: Expression | undefined): Expression & { value: number | null } {
  const value = arg === undefined ? 0 : (requireConstant(name, arg, "scale") as number | null);
  return { ...literal(value, INT), value };
}

const round: Resolver = (name, given) => {
  const args = bind(name, given, ["numeric", "int?"]);
  const digits = digitsOf(name, args[1]);
  return call(name, [args[0], digits], roundedType(args[0].type, digits.value ?? 0), "always");
};

const ceilOrFloor: Resolver = (name, given) => {
  const [number, scale] = bind(name, given, ["numeric", "int?"]);
  const { type } = number;
  if (scale !== undefined) {
    const digits = digitsOf(name, scale);
    const exact = isFloating(type)
      ? type.kind === "float"
        ? decimalType(14, 7)
        : decimalType(30, 15)
      : asDecimal(type);
    return call(name, [castTo(number, exact), digits], roundedType(exact, digits.value ?? 0), "always");
  }
  if (type.kind !== "decimal")
    return call(name, [type.kind === "bigint" ? number : castTo(number, DOUBLE)], BIGINT, "always");
  return call(name, [number], type.scale === 0 ? asDecimal(type) : roundedType(type, 0), "always");
};

const shift: Resolver = (name, given) => {
  const args = bind(name, given, [given[0]?.type.kind === "bigint" ? "bigint" : "int", "int"]);
  return call(name, args, args[0].type);
};

const random: Resolver = (name, given) => {
  const [seed] = bind(name, given, ["bigint?"]);
  const value = seed ? (requireConstant(name, seed, "seed") ?? 0n) : BigInt(Math.floor(Math.random() * 2 ** 48));
  return call(name, [literal(value, BIGINT)], DOUBLE, "never");
};

export const maths: Family = {
  abs: signature(["numeric"], firstType),
  ...each(
    "sqrt cbrt exp expm1 ln log10 log2 log1p sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh acosh atanh degrees radians signum rint",
    signature(["double"], DOUBLE, "always"),
  ),
  ...each("pow atan2 hypot", signature(["double", "double"], DOUBLE)),
  log: (name, args) => signature(["double", "double?"], DOUBLE, "always")(args.length === 1 ? "ln" : name, args),
  ...each("pi e", signature([], DOUBLE)),
  ...each("round bround", round),
  ...each("ceil floor", ceilOrFloor),
  ...each("shiftleft shiftright shiftrightunsigned", shift),
  ...each("rand randn", random),
  factorial: signature(["int"], BIGINT, "always"),
  bit_count: signature(["integral"], INT),
  bin: signature(["bigint"], STRING),
  conv: signature(["string", "int", "int"], STRING, "always"),
  monotonically_increasing_id: signature([], BIGINT),
};
