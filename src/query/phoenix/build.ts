// Short ways to write Spark's terms. A bare number, bigint, string or boolean is a literal.
import { type DataType, DOUBLE, VOID } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { balanced, literal } from "../sql/terms.js";
import type { Term } from "../sql/tree.js";

export type Operand = Term | number | bigint | string | boolean;

const termOf = (operand: Operand): Term => (typeof operand === "object" ? operand : literal(operand));

export const typedLiteral = (value: Value, type: DataType): Term => ({ kind: "literal", value, type });

export const double = (value: number): Term => typedLiteral(value, DOUBLE);

export const NULL = typedLiteral(null, VOID);

export const fn = (name: string, ...args: readonly Operand[]): Term => ({ kind: "call", name, args: args.map(termOf) });

export function when(condition: Term, value: Operand, otherwise?: Operand): Term {
  const branches = [{ when: condition, value: termOf(value) }];
  return { kind: "case", branches, otherwise: otherwise === undefined ? undefined : termOf(otherwise) };
}

export const and = (terms: readonly Term[]): Term => balanced(terms, (left, right) => fn("and", left, right));

export const or = (terms: readonly Term[]): Term => balanced(terms, (left, right) => fn("or", left, right));

/** The value, but an error for a row where `isWrong` holds. */
export function failIf(isWrong: Term, message: Operand, value: Term): Term {
  return when(isWrong, fn("raise_error", message), value);
}

/** Phoenix has no empty text. */
export const nullIfEmpty = (text: Term): Term => fn("nullif", text, "");
