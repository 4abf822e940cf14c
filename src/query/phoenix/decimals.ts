// Phoenix's DECIMAL has 38 significant digits. The engines' have fixed places, and Spark rounds a result whose type
// would pass 38 digits. So each operation here is exact in a type that it chooses, or says on which rows it is not.
import { type Decimal, formatDecimal } from "../../columnar/decimal.js";
import * as spark from "../../columnar/types.js";
import { asDecimal as decimalTypeOf } from "../../functions/coercion.js";
import { toScale } from "../../phoenix/sql/big-decimal.js";
import { asDecimal } from "../../phoenix/sql/constant-arithmetic.js";
import { DECIMAL, familyOf, MAX_PRECISION } from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { isFloatingDecimal, NOMINAL_DECIMAL } from "../../plan/carriers.js";
import { cast, decimalLiteral, literal } from "../sql/terms.js";
import type { Term, TermOf } from "../sql/tree.js";
import { and, failIf, fn, type Operand, when } from "./build.js";
import { type Recipe, type Typed, unsupported } from "./typed.js";

export const PLACES = NOMINAL_DECIMAL.scale;
const WHOLE = spark.decimalType(MAX_PRECISION, 0);
/** Spark keeps at least so many places. */
const KEPT_PLACES = 6;

export interface Fixed {
  readonly term: Term;
  readonly data: spark.DecimalType;
  /** It is exact where all of these hold. */
  readonly checks: readonly Term[];
}

export function fixedLiteral(value: Decimal): Fixed {
  const term = decimalLiteral(formatDecimal(value)) as TermOf<"literal"> | undefined;
  if (term === undefined) throw unsupported(`arithmetic on ${formatDecimal(value)}`, "Cast it to DOUBLE.");
  return { term, data: term.type as spark.DecimalType, checks: [] };
}

const step = (places: number): Term => fixedLiteral({ unscaled: 1n, scale: places }).term;

const retyped = (x: Fixed, data: spark.DecimalType): Fixed => ({ ...x, term: cast(x.term, data), data });

export function fixedOf({ term, type, data, constant, rough }: Typed): Fixed {
  if (constant !== undefined && constant !== null) {
    const value = asDecimal(constant);
    if (value.scale <= PLACES) return fixedLiteral(value);
    return { ...fixedLiteral(toScale(value, PLACES, "half")), checks: [literal(false)] };
  }
  if (rough !== undefined) return { term: rough.near, data: data as spark.DecimalType, checks: [rough.isExact] };
  // Rounding a value of no declared scale to these places changes nothing, and fails if it has more.
  if (isFloatingDecimal(data)) return { term: fn("round", term, PLACES), data: NOMINAL_DECIMAL, checks: [] };
  if (data.kind === "decimal") return { term, data, checks: [] };
  if (familyOf(type) !== "floating") {
    return retyped({ term, data: WHOLE, checks: [] }, decimalTypeOf(type ? data : spark.TINYINT));
  }
  const double = cast(term, spark.DOUBLE);
  const near = cast(double, NOMINAL_DECIMAL);
  const isExact = fn("=", cast(near, spark.DOUBLE), double);
  const isLost = fn("and", fn("<", fn("abs", double), 1e-9), fn("not", isExact));
  const message = "A DOUBLE below 1e-9 cannot be worked out as a DECIMAL here. Write the other operand as 1.5e0.";
  return { term: failIf(isLost, message, near), data: NOMINAL_DECIMAL, checks: [isExact] };
}

export function typedDecimal({ term, data, checks }: Fixed, type: PhoenixType = DECIMAL, recipe?: Recipe): Typed {
  if (checks.length === 0) return { term, type, data };
  const isExact = and(checks);
  const message = `A DECIMAL has more than the ${PLACES} places that can be held here. ROUND it, or CAST it to DOUBLE.`;
  return { term: failIf(fn("not", isExact), message, term), type, data, rough: { near: term, isExact, recipe } };
}

function narrowed(x: Fixed): Fixed {
  if (x.data.scale <= PLACES) return x;
  return { ...retyped(x, NOMINAL_DECIMAL), checks: [...x.checks, fn("=", fn("%", x.term, step(PLACES)), 0)] };
}

/** In one type, in which they can be compared or chosen from. A value that is too large for it is an error. */
export function aligned(values: readonly Fixed[], spareDigits = 0): Fixed[] {
  const scale = Math.max(...values.map(({ data }) => data.scale));
  const whole = Math.max(...values.map(({ data }) => data.precision - data.scale));
  const precision = Math.max(Math.min(whole + scale, MAX_PRECISION - spareDigits), scale);
  return values.map((value) => retyped(value, spark.decimalType(precision, scale)));
}

export function sum(op: string, left: Fixed, right: Fixed): Fixed {
  const [a, b] = aligned(
    [left, right].map((x) => (x.data.scale < MAX_PRECISION ? x : narrowed(x))),
    1,
  );
  const data = spark.decimalType(a.data.precision + 1, a.data.scale);
  return { term: fn(op, a.term, b.term), data, checks: [...a.checks, ...b.checks] };
}

/** Plain text, without the zeros that end a fraction. */
export function plainText({ term, data }: Fixed): Term {
  const text = cast(term, spark.STRING);
  return data.scale === 0 ? text : fn("rtrim", ".", fn("rtrim", "0", text));
}

/** The value's digits as a whole number, and how many of them follow the point. */
function digitsOf(x: Fixed): { digits: Term; places: Term | number } {
  if (x.data.scale === 0) return { digits: cast(x.term, WHOLE), places: 0 };
  const text = plainText(x);
  return { digits: cast(fn("replace", text, ".", ""), WHOLE), places: fn("length", fn("split_part", text, ".", 2)) };
}

/** Only text moves the point without a product's loss of places. */
function shifted(term: Term, exponent: Operand): Term {
  return cast(fn("concat", cast(term, spark.STRING), "E", exponent), NOMINAL_DECIMAL);
}

export function product(a: Fixed, b: Fixed): Fixed {
  const checks = [...a.checks, ...b.checks];
  const [precision, scale] = [a.data.precision + b.data.precision + 1, a.data.scale + b.data.scale];
  if (precision <= MAX_PRECISION || scale <= KEPT_PLACES) {
    return {
      term: fn("*", a.term, b.term),
      data: spark.decimalType(Math.min(precision, MAX_PRECISION), scale),
      checks,
    };
  }
  const [x, y] = [a, b].map(digitsOf);
  const places = fn("+", x.places, y.places);
  const term = shifted(fn("*", x.digits, y.digits), fn("negative", places));
  return { term, data: NOMINAL_DECIMAL, checks: scale <= PLACES ? checks : [...checks, fn("<=", places, PLACES)] };
}

export function quotient(dividend: Fixed, divisor: Fixed): Fixed {
  const a = retyped(narrowed(dividend), NOMINAL_DECIMAL);
  const { digits, places } = digitsOf(divisor);
  // The point moves first, so that the rounding comes last.
  const scaled = places === 0 ? a.term : shifted(a.term, places);
  const unscaled = cast(fn("replace", cast(scaled, spark.STRING), ".", ""), WHOLE);
  const checks = [...a.checks, ...divisor.checks, fn("=", fn("%", unscaled, digits), 0)];
  return { term: fn("/", scaled, digits), data: NOMINAL_DECIMAL, checks };
}

/** As `fixedOf`, for a value that will be rounded: there even the smallest double matters only by its sign. */
export function roundable(value: Typed): Fixed {
  if (familyOf(value.type) !== "floating") return fixedOf(value);
  const x = cast(value.term, spark.DOUBLE);
  const term = cast(when(fn("<", fn("abs", x), 1e-18), fn("*", fn("signum", x), 1e-18), x), NOMINAL_DECIMAL);
  return { term, data: NOMINAL_DECIMAL, checks: [fn("=", cast(term, spark.DOUBLE), x)] };
}

export type Rounding = "half" | "down" | "floor" | "ceil";

export function rounded(x: Fixed, places: number, rounding: Rounding): Fixed {
  const { term, data } = x;
  if (places >= data.scale) return x;
  const to = (name: string): Term => fn(name, term, places);
  const result =
    rounding === "down"
      ? when(fn("<", term, 0), to("ceil"), to("floor"))
      : to(rounding === "half" ? "round" : rounding);
  const scale = Math.max(places, 0);
  const whole = Math.max(data.precision - data.scale + 1, 1 - places);
  return retyped({ term: result, data, checks: [] }, spark.decimalType(Math.min(whole + scale, MAX_PRECISION), scale));
}
