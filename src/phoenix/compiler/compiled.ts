// An expression as a server will evaluate it, with what Phoenix's compiler would know of it.
import { digitCount } from "../../columnar/decimal.js";
import { NO_BYTES } from "../../common/bytes.js";
import { AnalysisError } from "../../common/errors.js";
import { call, coerce, literal, type ServerExpression } from "../pushdown/expressions.js";
import { isNumber, type Known, refuse, toValue } from "../sql/constants.js";
import { BOOLEAN, familyOf, scalar } from "../sql/typing.js";
import type { PhoenixType } from "../table.js";
import { tryEncodeValue } from "../types/encode.js";
import { typeSql } from "../types/types.js";

export interface Compiled {
  readonly write: ServerExpression;
  /** Undefined for a bare NULL. A DECIMAL has a scale where no value can have more. */
  readonly type?: PhoenixType;
  /** As Phoenix reckons it, which decides how an index's key holds the value. */
  readonly nullable: boolean;
  readonly known?: Known;
}

export function constant(known: Known): Compiled {
  const { type, value } = known;
  if (type === undefined || value === null) return { ...nullOf(type), known };
  const bare = { name: type.name, array: type.array };
  const compiled = constantAs(known, bare) ?? refuse(`a constant of the type ${typeSql(type)}`);
  if (familyOf(type) !== "decimal" || !isNumber(value)) return compiled;
  return { ...compiled, type: { ...bare, maxLength: digitCount(value), scale: Math.max(value.scale, 0) } };
}

/** Undefined if the type has no such value. */
export function constantAs(known: Known, type: PhoenixType): Compiled | undefined {
  const value = toValue(known.value, type);
  const bytes = value === undefined ? undefined : tryEncodeValue({ name: "", type, descending: false }, value);
  return bytes && { write: literal(bytes, type), type, nullable: bytes.length === 0, known };
}

export function nullOf(type: PhoenixType | undefined): Compiled {
  return { write: literal(NO_BYTES, type), type, nullable: true, known: { type, value: null } };
}

export function truth(value: boolean): Compiled {
  return constant({ type: BOOLEAN, value });
}

export function isNullConstant({ known }: Compiled): boolean {
  return known?.value === null;
}

/** The server checks that a whole number fits, and that it is whole if it was a DECIMAL. */
export function coerced(value: Compiled, { name, array }: PhoenixType): Compiled {
  if (value.type?.name === name && value.type.array === array) return value;
  const type = { name, array };
  return isNullConstant(value) ? nullOf(type) : { write: coerce(value.write, type), type, nullable: value.nullable };
}

/** A server gives up on an expression that meets an absent cell, and would go on with whatever bytes it last read. */
export function orElse(value: Compiled, fallback: Compiled): Compiled {
  return {
    write: call("coalesce", value.write, fallback.write),
    type: value.type,
    nullable: value.nullable && fallback.nullable,
  };
}

/** The most digits that a number can have after its point. */
export function scaleOf(type: PhoenixType | undefined): number {
  if (type === undefined || familyOf(type) === "whole") return 0;
  return type.scale ?? Number.POSITIVE_INFINITY;
}

/** The type of a choice between values, each of which it can hold. */
export function typeOfEither({ name, array }: PhoenixType, values: readonly Compiled[]): PhoenixType {
  if (name !== "DECIMAL" || array) return { name, array };
  const scale = Math.max(...values.map((value) => (isNullConstant(value) ? 0 : scaleOf(value.type))));
  return Number.isFinite(scale) ? { ...scalar(name), scale } : scalar(name);
}

export function mismatch(what: string, operands: readonly Compiled[]): AnalysisError {
  const types = operands.map(({ type }) => (type === undefined ? "NULL" : typeSql(type)));
  return new AnalysisError(`Type mismatch: ${what} cannot take ${types.join(" and ")}.`);
}
