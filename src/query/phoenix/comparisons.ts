// Comparisons of two values. Phoenix first makes a constant a value of the other side's type, in ways of its own.
import { type Decimal, formatDecimal, parseDecimal, rescale } from "../../columnar/decimal.js";
import { type Comparison, MIRRORED } from "../../columnar/predicate.js";
import type { Timestamp } from "../../columnar/timestamp.js";
import { utf8 } from "../../common/bytes.js";
import { calculate, toScale, wholeDecimal } from "../../phoenix/sql/big-decimal.js";
import { asDecimal } from "../../phoenix/sql/constant-arithmetic.js";
import { type Constant, isNumber, isoInstant, toValue } from "../../phoenix/sql/constants.js";
import {
  commonType,
  DECIMAL,
  familyOf,
  isNumeric,
  isTimestamp,
  signedName,
  TIMESTAMP,
  VARBINARY,
} from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { isUnsigned } from "../../phoenix/types/types.js";
import { isFloatingDecimal } from "../../plan/carriers.js";
import type { Term } from "../sql/tree.js";
import { isNegativeZero } from "./arithmetic.js";
import { and, fn, typedLiteral } from "./build.js";
import { unified } from "./casts.js";
import { constantTruth, isBareNull, mismatch, nearOf, type Typed, truth, typedConstant, unsupported } from "./typed.js";

export function compare(op: Comparison, left: Typed, right: Typed): Typed {
  if (left.constant !== undefined && right.constant === undefined) return compare(MIRRORED[op], right, left);
  if (left.constant === null || right.constant === null || isBareNull(left) || isBareNull(right))
    return constantTruth(null);
  if (isNumber(left.constant ?? null) && isNumber(right.constant ?? null)) {
    const { unscaled } = calculate("-", left.constant as Decimal, right.constant as Decimal);
    return constantTruth(unscaled === 0n ? /^[<>]?=/.test(op) : op === "!=" || op[0] === (unscaled < 0n ? "<" : ">"));
  }
  const other = right.constant === undefined || left.constant !== undefined ? right : fitted(op, left, right);
  if (typeof other === "boolean") return constantTruth(other);
  const isMixed =
    other.constant === undefined &&
    [left, other]
      .map(({ type }) => familyOf(type))
      .sort()
      .join() === "floating,whole";
  const [a, b] = isMixed ? [left, other].map(wholePart) : comparable(op, left, other);
  const isFloating = familyOf(left.type) === "floating" && familyOf(other.type) === "floating";
  const test = isFloating && (other.constant ?? 0) === 0 ? compareWithZeros(op, a, b) : fn(op, a, b);
  const implied = other.constant === undefined ? undefined : left.implies?.(op, other.constant);
  return truth(implied ? fn("and", implied, test) : test);
}

/** Terms that Spark compares as Phoenix does the values. A column stays bare where it can, for the scan's sake. */
export function comparable(what: string, left: Typed, right: Typed): Term[] {
  if (isBareNull(left) || isBareNull(right)) return [left.term, right.term];
  if (!left.type || !right.type || commonType([left.type, right.type]) === null) throw mismatch(what, [left, right]);
  if (left.type.array && /^[<>]/.test(what)) throw unsupported(`${what} between arrays`);
  const sizes = [left, right].flatMap(({ data }) => (data.kind === "decimal" ? [data] : []));
  const whole = Math.max(20, ...sizes.map(({ precision, scale }) => precision - scale));
  const wouldRound =
    sizes.some(({ scale }) => whole + scale > 38) && ![left, right].some(({ type }) => familyOf(type) === "floating");
  return (wouldRound ? unified(what, [left, right]) : [left, right]).map(nearOf);
}

/** Beside a whole number, Phoenix drops a float's fraction. */
function wholePart({ term, type }: Typed): Term {
  return familyOf(type) === "whole" ? term : fn("-", term, fn("nanvl", fn("%", term, 1), 0));
}

/** Phoenix compares floats by their bytes, where -0.0 is less than 0.0. */
function compareWithZeros(op: Comparison, a: Term, b: Term): Term {
  const tie = fn(op, isNegativeZero(b), isNegativeZero(a));
  const unlessTied = fn("or", fn("!=", a, b), tie);
  if (op === "!=") return unlessTied;
  if (b.kind === "literal" && Object.is(b.value, 0) && (op === ">" || op === "<=")) return fn(op, a, b);
  return and([fn(op === "=" ? op : `${op[0]}=`, a, b), unlessTied]);
}

/**
 * The constant as Phoenix compares `subject` with it. A boolean is the answer for every row, even one with a null:
 * Phoenix gives that for a constant which the type cannot hold.
 */
export function fitted(op: Comparison, subject: Typed, given: Typed): Typed | boolean {
  const { type, data } = subject;
  const other = type && reread(given, type);
  if (!type || !other?.type || commonType([type, other.type]) === null) return given;
  const value = other.constant as Constant;
  const isEquality = op === "=" || op === "!=";
  const unequal = isEquality ? op === "!=" : other;
  const own = (constant: Constant): Typed =>
    typedConstant({ type: { name: type.name, array: false }, value: constant });
  switch (familyOf(type)) {
    case "whole": {
      if (typeof value === "number" && !Number.isFinite(value)) return unequal;
      const exact = asDecimal(value);
      const cut = toScale(exact, 0, "down");
      const fits = (whole: Decimal): boolean =>
        toValue(whole, type) !== undefined && !(isUnsigned(type) && whole.unscaled < 0n);
      if (fits(cut) && (typeof value === "number" || rescale(exact, 0))) return own(cut);
      if (isEquality) return unequal;
      if (other.type.name === "BIGINT" && !fits(cut) && /^(INTEGER|UNSIGNED_INT|UNSIGNED_LONG)$/.test(type.name)) {
        return cut.unscaled > 0n === (op[0] === "<");
      }
      // This goes the wrong way for a negative fraction, as Phoenix does.
      const bound = wholeDecimal(cut.unscaled + (op === ">=" || op === "<" ? 1n : 0n));
      return fits(cut) && fits(bound) ? own(bound) : other;
    }
    case "floating":
      return signedName(type) === "FLOAT" &&
        !Number.isFinite(toValue(value, type)) &&
        Number.isFinite(toValue(value, { ...type, name: "DOUBLE" }))
        ? unequal
        : own(toValue(value, type) as number);
    case "decimal": {
      if (typeof value === "number" && !Number.isFinite(value)) return unequal;
      const exact = typedConstant({ type: DECIMAL, value: asDecimal(value) });
      return isFloatingDecimal(data)
        ? { ...exact, data, term: typedLiteral(formatDecimal(exact.constant as Decimal), data) }
        : exact;
    }
    case "text": {
      const isTooLong = type.maxLength !== undefined && [...(value as string)].length > type.maxLength;
      return isTooLong && isEquality ? unequal : own(value);
    }
    case "instant":
      return isTimestamp(type) || (value as Timestamp).nanosOfMilli === 0 ? other : unequal;
    case "bytes": {
      const bytes = value as Uint8Array;
      const length = Math.max(bytes.length, type.name === "BINARY" ? (type.maxLength ?? 0) : 0);
      return own(Uint8Array.from({ length }, (_, i) => bytes[i] ?? 0));
    }
    default:
      return other;
  }
}

/** Text stands for bytes, and for a date. As a parameter it also stands for a number, since rows give a DECIMAL as text. */
function reread(value: Typed, type: PhoenixType): Typed {
  const { constant } = value;
  if (typeof constant !== "string") return value;
  if (familyOf(type) === "bytes") return typedConstant({ type: VARBINARY, value: utf8(constant) });
  if (familyOf(type) === "instant") return typedConstant({ type: TIMESTAMP, value: isoInstant(constant, TIMESTAMP) });
  const number = value.isParameter && isNumeric(type) ? parseDecimal(constant) : undefined;
  return number ? typedConstant({ type: DECIMAL, value: number }) : value;
}
