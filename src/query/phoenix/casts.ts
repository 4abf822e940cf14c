// CAST, and the coercion of several values to one type.
import * as spark from "../../columnar/types.js";
import { constantCast } from "../../phoenix/sql/constant-arithmetic.js";
import type { Constant } from "../../phoenix/sql/constants.js";
import { commonType, DECIMAL, familyOf, isNumeric, isTimestamp, signedName } from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { dataTypeOf, isUnsigned, typeSql } from "../../phoenix/types/types.js";
import { isFloatingDecimal } from "../../plan/carriers.js";
import { cast, literal } from "../sql/terms.js";
import type { Term } from "../sql/tree.js";
import { failIf, fn } from "./build.js";
import { instantAt, millisOf } from "./calendar.js";
import { aligned, fixedOf, PLACES, rounded, typedDecimal } from "./decimals.js";
import { folded, isBareNull, mismatch, nearOf, rawOf, type Typed, typed, typedText, unsupported } from "./typed.js";

/** Phoenix takes no notice of the length or scale that a CAST names. */
export function convert(value: Typed, { name, array }: PhoenixType): Typed {
  const type = { name, array };
  if (value.type?.name === name && value.type.array === array) return value;
  const constant = folded([value], ([known]) => constantCast(known, type));
  if (constant !== undefined) return constant;
  const result = converted(value, type);
  if (!isUnsigned(type) || array) return result;
  const isNegative = fn("<", familyOf(type) === "instant" ? millisOf(result) : result.term, 0);
  return typed(failIf(isNegative, `A negative value cannot be cast to ${name}.`, result.term), type);
}

function converted(value: Typed, type: PhoenixType): Typed {
  const [from, to] = [familyOf(value.type), familyOf(type)];
  const plain = (term: Term): Typed => typed(cast(term, dataTypeOf(type)), type);
  if (isBareNull(value)) return plain(value.term);
  if (from === "text" && to === "text") return typedText(rawOf(value), type);
  if ((from === "text" || from === "bytes") && to === "bytes") return plain(rawOf(value));
  if (from === "instant" && to === "instant")
    return isTimestamp(type) ? plain(value.term) : instantAt(millisOf(value), type);
  if (from === "whole" && to === "instant") return instantAt(value.term, type);
  if (from === "instant" && (to === "decimal" || signedName(type) === "BIGINT")) {
    if (isTimestamp(value.type))
      throw unsupported("a CAST of a TIMESTAMP to a number", "Use TO_NUMBER for its milliseconds.");
    return convert(typed(millisOf(value), { name: "BIGINT", array: false }), type);
  }
  if (isNumeric(value.type) && isNumeric(type)) {
    if (to === "decimal") {
      const recipe = {
        inputs: [value],
        compute: ([x]: readonly Constant[]) => constantCast({ type: value.type, value: x }, type).value,
      };
      return typedDecimal(fixedOf(value), DECIMAL, recipe);
    }
    return plain(from === "decimal" && to === "whole" ? rounded(fixedOf(value), 0, "half").term : nearOf(value));
  }
  const wider = value.type && commonType([value.type, type]);
  if (from === "array" && wider?.name === signedName(type) && !/CHAR|DECIMAL/.test(`${value.type?.name}${type.name}`)) {
    return plain(value.term);
  }
  if (from === "array" || from === "bytes" || to === "bytes" || [from, to].sort().join() === "boolean,decimal") {
    throw unsupported(`a CAST of ${typeSql(value.type as PhoenixType)} to ${typeSql(type)}`);
  }
  throw mismatch(`a CAST to ${typeSql(type)}`, [value]);
}

/** The values in one type, both to Phoenix and to the engines. */
export function unified(
  what: string,
  values: readonly Typed[],
  type = commonType(values.map((value) => value.type)),
): Typed[] {
  if (type === null || values.some((value) => value.type === undefined && !isBareNull(value)))
    throw mismatch(what, values);
  if (type === undefined) return [...values];
  const all = values.map((value) => convert(value, type));
  const data = familyOf(type) === "decimal" ? undefined : dataTypeOf({ name: type.name, array: type.array });
  if (data !== undefined) return all.map((value) => ({ ...value, term: cast(value.term, data), data }));
  if (
    all.some((value) => isFloatingDecimal(value.data) && value.constant !== null) &&
    !all.some(({ rough }) => rough)
  ) {
    // These keep every digit for as long as they are only compared or chosen from.
    return all.map((value) => {
      if (isFloatingDecimal(value.data)) return value;
      const fixed = fixedOf(value);
      if (fixed.data.scale > PLACES)
        throw unsupported(`${what} of a DECIMAL with no scale and one with over ${PLACES} places`);
      return { ...value, term: cast(fixed.term, spark.FLOATING_DECIMAL), data: spark.FLOATING_DECIMAL };
    });
  }
  const fixed = all.map((value, i) => fixedOf(isBareNull(values[i]) ? values[i] : value));
  return aligned(fixed).map((value) => typedDecimal(value));
}

/** One of the values, as `choose` picks among their terms. */
export function chosen(values: readonly Typed[], choose: (terms: Term[]) => Term): Typed {
  const [{ type: first, data }] = values;
  const type = first && { name: first.name, array: first.array };
  if (values.some(({ rough }) => rough)) {
    const checks = [choose(values.map(({ rough }) => rough?.isExact ?? literal(true)))];
    return typedDecimal({ term: choose(values.map(nearOf)), data: data as spark.DecimalType, checks });
  }
  if (familyOf(type) === "text") return typedText(choose(values.map(rawOf)), type as PhoenixType);
  return { term: choose(values.map(({ term }) => term)), type, data };
}

/** CASE: pairs of a condition and a value, and then any ELSE. */
export function lowerCase(args: readonly Typed[]): Typed {
  const isCondition = (i: number): boolean => i % 2 === 0 && i < args.length - 1;
  const conditions = args.filter((_, i) => isCondition(i)).map((arg) => conditionOf("WHEN", arg));
  const results = args.filter((_, i) => !isCondition(i));
  const type = commonType(results.map((result) => result.type));
  // Beside a bare NULL, Phoenix makes every number a DECIMAL.
  const values = unified("CASE", results, type && isNumeric(type) && results.some(isBareNull) ? DECIMAL : type);
  return chosen(values, (terms) => ({
    kind: "case",
    branches: conditions.map((condition, i) => ({ when: condition, value: terms[i] })),
    otherwise: terms.at(conditions.length),
  }));
}

export function conditionOf(what: string, value: Typed): Term {
  if (familyOf(value.type) !== "boolean" && !isBareNull(value)) throw mismatch(what, [value]);
  return isBareNull(value) ? cast(value.term, spark.BOOLEAN) : value.term;
}
