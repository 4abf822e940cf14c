// Spark's inference of types from text.
import * as types from "../../columnar/types.js";
import { INTEGER, NUMBER, parseInstant } from "./parse-value.js";

/** The narrowest type that holds a plainly spelt value. */
export function typeOfText(text: string): types.DataType {
  if (INTEGER.test(text)) {
    if (text.length < 10 || Number(text) === (Number(text) | 0)) return types.INT;
    const digits = text.replace(/^[+-]?0*/, "").length;
    if (digits > 38) return types.DOUBLE;
    return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? types.BIGINT : types.decimalType(digits, 0);
  }
  if (NUMBER.test(text)) return types.DOUBLE;
  if (parseInstant(text) !== undefined) return text.includes(":") ? types.TIMESTAMP : types.DATE;
  return /^(true|false)$/i.test(text) ? types.BOOLEAN : types.STRING;
}

/** Of two types that are not nested, one that holds the values of both. */
export function widerType(a: types.DataType, b: types.DataType): types.DataType {
  if (a === b || b.kind === "void") return a;
  if (a.kind === "void") return b;
  const kinds = [a.kind, b.kind];
  if (kinds.includes("date") && kinds.includes("timestamp")) return types.TIMESTAMP;
  if (!types.isNumeric(a) || !types.isNumeric(b)) return types.STRING;
  if (kinds.includes("double")) return types.DOUBLE;
  if (!kinds.includes("decimal")) return types.BIGINT;
  const digits = (type: types.DataType): number =>
    type.kind === "decimal" ? type.precision : type.kind === "int" ? 10 : 20;
  return types.decimalType(Math.max(digits(a), digits(b)), 0);
}
