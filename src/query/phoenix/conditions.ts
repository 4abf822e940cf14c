// Conditions beyond one comparison: row values, IN, LIKE, ANY and ALL.
import { type Comparison, MIRRORED } from "../../columnar/predicate.js";
import { familyOf } from "../../phoenix/sql/typing.js";
import { elementOf } from "../../phoenix/types/types.js";
import type { Term } from "../sql/tree.js";
import { and, fn, NULL, or, when } from "./build.js";
import { conditionOf } from "./casts.js";
import { comparable, compare, fitted } from "./comparisons.js";
import { elementAt } from "./functions/arrays.js";
import { constantTruth, isBareNull, mismatch, nearOf, rawOf, type Typed, truth, typedConstant } from "./typed.js";

/** The parts of a row value. Any other value is a row of one. */
export type Row = readonly Typed[];

const NOTHING = typedConstant({ value: null });
const NEGATED = { "=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

export function isNull(value: Typed): Typed {
  return value.constant === undefined ? truth(fn("isnull", nearOf(value))) : constantTruth(value.constant === null);
}

export function not(value: Typed): Typed {
  const term = conditionOf("NOT", value);
  return value.constant === undefined
    ? truth(fn("not", term))
    : constantTruth(value.constant === null ? null : !value.constant);
}

export function compareRows(op: Comparison, left: Row, right: Row): Typed {
  if (left.length === 1 && right.length === 1) return compare(op, left[0], right[0]);
  if (isConstant(left) && !isConstant(right)) return compareRows(MIRRORED[op], right, left);
  if (op === "=" || op === "!=") {
    // A part that is missing, or a constant null, asks for a null on the other side.
    const tests = pairsOf(left, right).map(([a, b]) => {
      if (a.constant === null && b.constant === null) return constantTruth(false);
      return a.constant === null ? isNull(b) : b.constant === null ? isNull(a) : compare("=", a, b);
    });
    const all = truth(and(tests.map(({ term }) => term)));
    return op === "=" ? all : not(all);
  }
  // As in a key, a null comes before every value, and a row that ends comes before one that goes on.
  const shared = Math.min(left.length, right.length);
  const pairs = pairsOf(left, right).map(([a, b]) => partsOf(op, a, b));
  const structs = (name: string, count: number): Term =>
    fn(name, ...[0, 1].map((side) => fn("struct", ...pairs.slice(0, count).map((pair) => pair[side]))));
  const rest = [...left.slice(shared), ...right.slice(shared)];
  const goesOn = rest.some(({ notNull }) => notNull);
  const loose = `${op[0]}=`;
  const test = goesOn
    ? structs(left.length > shared === (op[0] === ">") ? loose : op[0], shared)
    : and([...(rest.length > 0 ? [structs(loose, shared)] : []), structs(op, pairs.length)]);
  return unlessAllNull(test, [left, right]);
}

const isConstant = (row: Row): boolean => row.every(({ constant }) => constant !== undefined);

function pairsOf(left: Row, right: Row): [Typed, Typed][] {
  return Array.from({ length: Math.max(left.length, right.length) }, (_, i) => [
    left[i] ?? NOTHING,
    right[i] ?? NOTHING,
  ]);
}

function partsOf(what: string, a: Typed, b: Typed): Term[] {
  const other = a.constant === undefined && b.constant !== undefined && b.constant !== null ? fitted("=", a, b) : b;
  return comparable(what, a, typeof other === "boolean" ? b : other);
}

/** A row of nothing but nulls is null. */
function unlessAllNull(test: Term, rows: readonly Row[]): Typed {
  const open = rows.filter((row) => !row.some(({ notNull }) => notNull));
  if (open.length === 0) return truth(test);
  const isUnknown = or(open.map((row) => and(row.map((part) => isNull(part).term))));
  // Not a CASE, so that the test still reaches the scan.
  return truth(and([or([test, isUnknown]), or([fn("not", isUnknown), NULL])]));
}

/** Phoenix drops the nulls of the list, and the constants that the type cannot hold. */
export function inList(left: Row, given: readonly Row[], negated: boolean): Typed {
  const list = given.filter((row) => row.length > 1 || row[0].constant !== null);
  if (list.length === 0) return constantTruth(left[0].constant === null ? null : false);
  if (list.length === 1) return compareRows(negated ? "!=" : "=", left, list[0]);
  const found =
    left.length === 1 && list.every((row) => row.length === 1)
      ? isAmong(left[0], list.flat())
      : isAmongRows(left, list);
  return negated ? not(found) : found;
}

function isAmong(subject: Typed, list: readonly Typed[]): Typed {
  const tests = list.map((item) => compare("=", subject, item));
  const possible = tests.filter(({ constant }) => constant !== false).map(({ term }) => term);
  // The analyser gathers equalities of one value into a list.
  return possible.length === 0 ? tests[0] : truth(or(possible));
}

/** Here a null equals a null. */
function isAmongRows(left: Row, list: readonly Row[]): Typed {
  const matches = (row: Row): Term =>
    and(pairsOf(left, row).map(([a, b]) => fn(a.notNull && b.notNull ? "=" : "<=>", ...partsOf("IN", a, b))));
  return unlessAllNull(or(list.map(matches)), [left]);
}

const [UPPER, LOWER] = ["ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz"];

/** A backslash makes any character plain. ILIKE knows only the cases of ASCII. */
export function like(name: string, subject: Typed, pattern: Typed): Typed {
  if ([subject, pattern].some((one) => familyOf(one.type) !== "text" && !isBareNull(one)))
    throw mismatch(name, [subject, pattern]);
  const { constant } = pattern;
  if (constant === null || subject.constant === null) return constantTruth(null);
  const inOneCase = (term: Term): Term => (name === "ILIKE" ? fn("translate", term, UPPER, LOWER) : term);
  if (typeof constant !== "string") {
    const escaped = fn("regexp_replace", rawOf(pattern), String.raw`(?s)(\\[\\%_])|\\(.?)`, "$1$2");
    return truth(fn("like", inOneCase(rawOf(subject)), inOneCase(escaped)));
  }
  if (name === "LIKE" && !/(?<!\\)[%_]/.test(constant)) {
    const text = typedConstant({ type: subject.type, value: constant.replace(/\\([%_])/g, "$1") });
    return truth(fn("=", subject.term, text.term));
  }
  const escaped = constant.replace(/(\\[\\%_])|\\(.?)/gs, "$1$2");
  // A CHAR is matched with its padding, which only a prefix is sure not to touch.
  const text = /^[^%_\\]*[^%_\\ ]%+$/.test(escaped) ? subject.term : rawOf(subject);
  return truth(
    fn("like", inOneCase(text), name === "ILIKE" ? escaped.replace(/[A-Z]/g, (c) => c.toLowerCase()) : escaped),
  );
}

/** Null elements are passed over, but a last one leaves the answer unknown. An ALL that fails is unknown too. */
export function quantified(op: Comparison, all: boolean, left: Typed, array: Typed): Typed {
  if (array.constant === null) return constantTruth(null);
  if (!array.type?.array) throw mismatch(all ? "ALL" : "ANY", [array]);
  const type = elementOf(array.type);
  if (op === "=" && !all && Array.isArray(array.constant) && !array.constant.includes(null)) {
    return isAmong(
      left,
      array.constant.map((value) => typedConstant({ type, value })),
    );
  }
  const holds = holdsForSome(all ? NEGATED[op] : op, { ...left, constant: undefined }, array);
  const isKnown = and([fn("isnotnull", nearOf(left)), fn("isnotnull", fn("try_element_at", array.term, -1))]);
  return truth(all ? when(and([fn("not", holds), isKnown]), true) : when(holds, true, when(isKnown, false)));
}

function holdsForSome(op: Comparison, left: Typed, array: Typed): Term {
  const end = (name: string): Typed => elementAt(array, fn(name, array.term));
  const test = (name: string): Term => compare(op, left, end(name)).term;
  if (op === "!=") return or([test("array_min"), test("array_max")]);
  if (op !== "=") return test(op[0] === "<" ? "array_max" : "array_min");
  return fn("array_contains", array.term, comparable(op, left, end("array_min"))[0]);
}
