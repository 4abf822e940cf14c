import { tryCoerceValue } from "../columnar/coerce.js";
import { type DataType, isIntegral, typeName } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { AnalysisError } from "../common/errors.js";
import { holds, isFloatingDecimal } from "../plan/carriers.js";
import type { Expression } from "../plan/expression.js";
import { castValue } from "./cast-value.js";
import { canCast, castMayGiveNull, isNested, sameType } from "./coercion.js";

export function literal(value: Value, type: DataType): Expression {
  return { kind: "literal", value, type, nullable: value === null };
}

/** The value of a literal, or of a cast of one; otherwise undefined. */
export function constantOf(expression: Expression): Value | undefined {
  if (expression.kind === "literal") return expression.value;
  if (expression.kind !== "cast") return undefined;
  const { child, type } = expression;
  const value = constantOf(child);
  if (value === null) return null;
  if (value === undefined || isNested(child.type) || isNested(type)) return undefined;
  const result = castValue(value, child.type, type);
  return result === undefined ? undefined : tryCoerceValue(result, type);
}

/** An implicit cast: nothing where the type is right, and a literal where the input is one and fits. */
export function castTo(child: Expression, type: DataType): Expression {
  if (sameType(child.type, type)) return child;
  const expression = cast(child, type, false);
  // Only for a floating decimal does it matter who asked, and elsewhere both kinds of cast are one expression.
  return folded(holds(child.type, isFloatingDecimal) ? { ...expression, implicit: true } : expression);
}

/** A CAST, or with `orNull` a TRY_CAST, that the user wrote. */
export function resolveCast(child: Expression, type: DataType, orNull = false): Expression {
  const expression = cast(child, type, orNull);
  // Beside a decimal, an integer literal counts its digits, and a cast counts its type's.
  if (isIntegral(type) && constantOf(child) !== undefined) return expression;
  return sameType(child.type, type) && !orNull && type.kind !== "struct" ? child : folded(expression);
}

function cast(child: Expression, type: DataType, orNull: boolean): Expression & { kind: "cast" } {
  if (!canCast(child.type, type)) {
    throw new AnalysisError(`[DATATYPE_MISMATCH] Cannot cast ${typeName(child.type)} to ${typeName(type)}.`);
  }
  return { kind: "cast", child, orNull, type, nullable: child.nullable || orNull || castMayGiveNull(child.type, type) };
}

function folded(expression: Expression): Expression {
  const value = constantOf(expression);
  return value === undefined ? expression : { ...literal(value, expression.type), nullable: expression.nullable };
}
