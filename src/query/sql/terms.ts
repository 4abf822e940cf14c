// Short ways to build the unresolved tree.
import { describeValue, isPlainObject, tryCoerceValue } from "../../columnar/coerce.js";
import { digitCount, formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import * as types from "../../columnar/types.js";
import { AnalysisError, ValueError } from "../../common/errors.js";
import type { Relation, Term } from "./tree.js";

export const STAR: Term = { kind: "star", qualifier: [] };

/** What a SELECT with no FROM reads. */
export const ONE_ROW: Relation = { kind: "local", fields: [], batches: [{ length: 1, columns: [] }] };

export function call(name: string, ...args: Term[]): Term {
  return { kind: "call", name, args };
}

export function alias(child: Term, name: string): Term {
  return { kind: "alias", child, names: [name] };
}

export function cast(child: Term, type: types.DataType, orNull = false): Term {
  return { kind: "cast", child, type, orNull };
}

export function position(index: number): Term {
  return { kind: "position", index };
}

export function select(child: Relation, items: readonly Term[]): Relation {
  return { kind: "select", child, items };
}

/** Joins items pairwise into a tree of least depth, so that ten thousand ORs overflow no stack. */
export function balanced<T>(items: readonly T[], join: (left: T, right: T) => T): T {
  if (items.length === 1) return items[0];
  const middle = (items.length + 1) >> 1;
  return join(balanced(items.slice(0, middle), join), balanced(items.slice(middle), join));
}

/** A JavaScript value as a literal. A whole `number` is an int where it fits, as in SQL text. */
export function literal(value: unknown): Term {
  if (Array.isArray(value)) return call("array", ...value.map(literal));
  if (value instanceof Map) return call("map", ...[...value].flat().map(literal));
  if (isPlainObject(value)) return call("named_struct", ...Object.entries(value).flat().map(literal));
  if (typeof value === "bigint" && BigInt.asIntN(64, value) !== value) {
    const decimal = decimalLiteral(String(value));
    if (decimal !== undefined) return decimal;
  }
  const type = literalType(value);
  const coerced = type && tryCoerceValue(value, type);
  if (type === undefined || coerced === undefined) throw new ValueError(`${describeValue(value)} cannot be a literal.`);
  return { kind: "literal", value: coerced, type };
}

/** Undefined for a value that is no scalar. */
export function literalType(value: unknown): types.DataType | undefined {
  if (value === null) return types.VOID;
  if (value instanceof Date) return types.TIMESTAMP;
  if (value instanceof Uint8Array) return types.BINARY;
  if (typeof value === "string") return types.STRING;
  if (typeof value === "boolean") return types.BOOLEAN;
  if (typeof value === "bigint") return types.BIGINT;
  if (typeof value !== "number") return undefined;
  if (Object.is(value | 0, value)) return types.INT;
  return Number.isSafeInteger(value) && value !== 0 ? types.BIGINT : types.DOUBLE;
}

/** Undefined if the text is no number, or has more than 38 digits. */
export function decimalLiteral(text: string): Term | undefined {
  const written = parseDecimal(text);
  const decimal = written && parseDecimal(formatDecimal(written));
  if (decimal === undefined) return undefined;
  const precision = Math.max(digitCount(decimal), decimal.scale);
  if (precision > 38) return undefined;
  return { kind: "literal", value: formatDecimal(decimal), type: types.decimalType(precision, decimal.scale) };
}

/** A name as `col` takes it: parts joined by dots, each perhaps in backticks, or a star. */
export function columnTerm(name: string, origin?: Relation): Term {
  if (typeof name !== "string") throw new TypeError(`A column's name must be a string, not ${describeValue(name)}.`);
  if (name === "*") return { kind: "star", qualifier: [], origin };
  if (name.endsWith(".*")) return { kind: "star", qualifier: nameParts(name.slice(0, -2)), origin };
  return { kind: "column", parts: nameParts(name), origin };
}

function nameParts(name: string): string[] {
  const part = /(?:`((?:[^`]|``)*)`|([^.`]+))(\.(?!$)|$)/y;
  const parts: string[] = [];
  do {
    const match = part.exec(name);
    if (match === null) {
      throw new AnalysisError(`"${name}" is no column name. Put a name with dots in backticks, and double a backtick.`);
    }
    parts.push(match[2] ?? match[1].replaceAll("``", "`"));
  } while (part.lastIndex < name.length);
  return parts;
}

/** The terms directly inside a term. Those of a subquery belong to the subquery. */
export function childTerms(term: Term): readonly Term[] {
  switch (term.kind) {
    case "alias":
    case "cast":
    case "order":
      return [term.child];
    case "call":
      return term.filter ? [...term.args, term.filter] : term.args;
    case "case":
      return [...term.branches.flatMap(({ when, value }) => [when, value]), term.otherwise ?? []].flat();
    case "item":
      return [term.child, term.key];
    case "window":
      return [...childTerms(term.call), ...term.spec.partitionBy, ...term.spec.orderBy];
    case "inSubquery":
      return term.values;
    default:
      return [];
  }
}

/** The grouping sets of ROLLUP or CUBE over these items, in Spark's order. */
export function groupingSets<T>(kind: "rollup" | "cube", items: readonly T[]): T[][] {
  if (kind === "rollup") return Array.from({ length: items.length + 1 }, (_, i) => items.slice(0, items.length - i));
  if (items.length > 12) throw new AnalysisError(`CUBE takes at most 12 keys, not ${items.length}.`);
  const isLeftOut = (set: number, i: number): boolean => (set & (1 << (items.length - 1 - i))) !== 0;
  return Array.from({ length: 1 << items.length }, (_, set) => items.filter((_, i) => !isLeftOut(set, i)));
}
