// Moves values between their carriers and the engine's own types. What does not fit is an error.
import { vectorOf } from "../../columnar/builder.js";
import { formatDecimal, stripTrailingZeros } from "../../columnar/decimal.js";
import { decimalOf, fitDecimal } from "../../columnar/numbers.js";
import { valueReader } from "../../columnar/rows.js";
import {
  childTypes,
  type DataType,
  FLOATING_DECIMAL,
  INT,
  SMALLINT,
  STRING,
  TIMESTAMP,
  typeName,
} from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { literal } from "../../functions/index.js";
import {
  carrierType,
  EXACT,
  holds,
  isCarrier,
  LARGEST_NOMINAL,
  NANO_TIMESTAMP,
  NOMINAL_DECIMAL,
  nativeType,
  WIDE_DECIMAL,
} from "../../plan/carriers.js";
import type { Expression } from "../../plan/expression.js";
import { call, cast, choose, field, mapMembers, once, structUnlessNull, test, text } from "./build.js";
import { toCarrier } from "./vectors.js";

/** A rewritten expression, with what the user knows it as. */
export interface Operand {
  readonly value: Expression;
  /** Its type before the rewrite. */
  readonly declared: DataType;
  /** The column that it is, or comes of. */
  readonly column?: string;
}

export const memberOf = (whole: Operand, value: Expression, position: number): Operand => ({
  ...whole,
  value,
  declared: childTypes(whole.declared)[position],
});

const NO_NANOS = literal(0, SMALLINT);

function carriedLiteral(value: Value, type: DataType): Expression {
  const vector = toCarrier(vectorOf(type, [value]), type);
  return literal(valueReader(vector)(0), vector.type);
}

/** A constant in the engine's own type if it fits there, and else in its carrier. */
export function constant(expression: Expression & { kind: "literal" }): Expression {
  const { value, type } = expression;
  if (!holds(carrierType(type), isCarrier)) return expression;
  if (value === null) return literal(null, nativeType(type));
  const carried = carriedLiteral(value, type) as typeof expression;
  const parts = carried.value as Record<string, Value>;
  if (carried.type === NANO_TIMESTAMP && parts.nanos === 0) return expression;
  if (carried.type !== WIDE_DECIMAL || parts.rank !== EXACT) return carried;
  return literal(fitDecimal(decimalOf(value as string), NOMINAL_DECIMAL) as string, NOMINAL_DECIMAL);
}

function carriedAlike(a: DataType, b: DataType): boolean {
  if (isCarrier(a) || isCarrier(b)) return a === b;
  return childTypes(a).every((child, i) => carriedAlike(child, childTypes(b)[i]));
}

/** The operand as a value of `to`, which differs from its type only in what is carried. */
export function convert(operand: Operand, to: DataType): Expression {
  const { value } = operand;
  if (carriedAlike(value.type, to)) return value;
  if (value.kind === "literal" && value.value === null) return literal(null, to);
  if (isCarrier(to)) return intoCarrier(value, to);
  if (value.type === NANO_TIMESTAMP) {
    return once([value], (x) => choose(hasNanos(x), misfit(operand, x), field(x, "micros")));
  }
  if (value.type === WIDE_DECIMAL)
    return once([value], (x) => choose(isInexact(x), misfit(operand, x), field(x, "near")));
  return mapMembers(value, to, (member, i) => convert(memberOf(operand, member, i), childTypes(to)[i]));
}

export const native = (operand: Operand): Expression => convert(operand, nativeType(operand.declared));

function intoCarrier(value: Expression, carrier: DataType): Expression {
  if (carrier === NANO_TIMESTAMP) {
    if (value.kind === "literal") return carriedLiteral(value.value, TIMESTAMP);
    return once([value], (x) => structUnlessNull(x, carrier, [x, NO_NANOS]));
  }
  if (value.kind === "literal") {
    return carriedLiteral(formatDecimal(stripTrailingZeros(decimalOf(value.value as string))), FLOATING_DECIMAL);
  }
  return once([value], (x) => structUnlessNull(x, carrier, [x, text(EXACT), withoutTrailingZeros(x)]));
}

export const trimEnd = (character: string, value: Expression): Expression =>
  call("rtrim", STRING, text(character), value);

export const withoutTrailingZeros = (decimal: Expression): Expression =>
  trimEnd(".", trimEnd("0", cast(decimal, STRING)));

export const hasNanos = (timestamp: Expression): Expression => test("!=", field(timestamp, "nanos"), NO_NANOS);

export const isInexact = (decimal: Expression): Expression => test("!=", field(decimal, "rank"), text(EXACT));

/** A carried timestamp by a pattern that ends with microseconds, and then so many more digits. */
export function withNanoDigits(timestamp: Expression, pattern: string, digits = 3): Expression {
  const nanos = call("lpad", STRING, cast(field(timestamp, "nanos"), STRING), literal(3, INT), text("0"));
  const start = call("date_format", STRING, field(timestamp, "micros"), text(pattern));
  return call("concat", STRING, start, call("left", STRING, nanos, literal(digits, INT)));
}

/** A carried decimal, for a function that looks at fewer places than the nominal type has. */
export function nearValue(operand: Operand): Expression {
  return once([operand.value], (x) => {
    const near = field(x, "near");
    const isLargest = test("in", near, ...["", "-"].map((sign) => literal(sign + LARGEST_NOMINAL, NOMINAL_DECIMAL)));
    return choose(isInexact(x), choose(isLargest, misfit(operand, x), near), near);
  });
}

/** The call `misfit` fails the query. It takes the message, and the column if there is one. */
function misfit({ column, declared }: Operand, carried: Expression): Expression {
  const isTimestamp = carried.type === NANO_TIMESTAMP;
  const subject = `${column === undefined ? "An expression" : `Column ${column}`} (${typeName(declared)}) holds `;
  const shown = isTimestamp ? withNanoDigits(carried, "yyyy-MM-dd'T'HH:mm:ss.SSSSSS") : field(carried, "text");
  const reason = isTimestamp
    ? "Z: the engine computes this in microseconds. Use date_trunc to drop the rest."
    : ": the engine computes this within that precision and scale. Round it, or cast it to a type that holds it.";
  const message = call("concat", STRING, text(subject), shown, text(reason));
  return call(
    "misfit",
    isTimestamp ? TIMESTAMP : NOMINAL_DECIMAL,
    message,
    ...(column === undefined ? [] : [text(column)]),
  );
}
