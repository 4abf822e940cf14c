// Arrays, which count from 1. Only one of a type without a fixed width can hold a null.
import { arrayType, childTypes, INT, STRING } from "../../../columnar/types.js";
import { commonType, familyOf, INTEGER, VARCHAR } from "../../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../../phoenix/table.js";
import { elementOf, fixedWidth } from "../../../phoenix/types/types.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { failIf, fn, nullIfEmpty, or, when } from "../build.js";
import { convert, unified } from "../casts.js";
import { isBareNull, mismatch, rawOf, type Typed, typed, typedColumn, unsupported } from "../typed.js";
import { define, type Functions } from "./definition.js";

/** The term is one of the array's elements. */
export function elementAt({ type, data }: Typed, term: Term): Typed {
  return typedColumn(term, { name: "", type: childTypes(data)[0], nullable: true }, elementOf(type as PhoenixType));
}

function arrayOf(name: string, elements: readonly Typed[], build: (terms: Term[]) => Term): Typed {
  const [{ type, data }] = elements;
  if (type === undefined || type.array) throw mismatch(name, elements);
  const term = build(elements.map((element) => element.term));
  const message = `${name} was given a null, which an array of ${type.name} cannot hold.`;
  const nulls = elements.filter(({ notNull }) => !notNull).map((element) => fn("isnull", element.term));
  const isFixed = fixedWidth(type) !== undefined && nulls.length > 0;
  return {
    term: isFixed ? failIf(or(nulls), message, term) : term,
    type: { name: type.name, array: true },
    data: arrayType(data),
  };
}

export function lowerArray(elements: readonly Typed[]): Typed {
  return arrayOf("ARRAY", unified("ARRAY", elements), (terms) => fn("array", ...terms));
}

/** The value as one of the array's elements. */
function asElement(name: string, array: Typed, value: Typed): Term {
  const type = elementOf(array.type as PhoenixType);
  if (!isBareNull(value) && !(value.type && commonType([type, value.type]))) throw mismatch(name, [array, value]);
  const element = convert(value, type);
  const [data] = childTypes(array.data);
  const term = cast(element.term, data);
  if (familyOf(type) === "text") return term;
  return failIf(fn("!=", term, value.term), `${name} was given a value that its array cannot hold.`, term);
}

/** A null array has no elements, and a null is not added. */
function added(name: string, array: Typed, value: Typed, atEnd: boolean): Typed {
  const element = asElement(name, array, value);
  const longer = fn(
    "coalesce",
    fn(atEnd ? "array_append" : "array_prepend", array.term, element),
    fn("array", element),
  );
  return { type: array.type, data: array.data, term: when(fn("isnull", element), array.term, longer) };
}

export const ARRAY_FUNCTIONS: Functions = {
  ARRAY_ELEM: define("array whole", ([array, index]) => {
    const position = failIf(
      fn("<", index.term, 1),
      "The elements of an array are counted from 1.",
      cast(index.term, INT),
    );
    const element = fn("try_element_at", rawOf(array), position);
    return elementAt(array, array.raw ? nullIfEmpty(element) : element);
  }),
  ARRAY_LENGTH: define("array", ([array]) => typed(fn("array_size", rawOf(array)), INTEGER)),
  ARRAY_APPEND: define("array any", ([array, value]) => added("ARRAY_APPEND", array, value, true)),
  ARRAY_PREPEND: define("any array", ([value, array]) => added("ARRAY_PREPEND", array, value, false)),
  ARRAY_REMOVE: define("array any", ([array, value]) => {
    const rest = fn("array_remove", array.term, asElement("ARRAY_REMOVE", array, value));
    return { type: array.type, data: array.data, term: fn("coalesce", rest, array.term) };
  }),
  ARRAY_CAT: define("array array", ([first, second]) => {
    const [a, b] = first.constant === null ? [second, second] : [first, second];
    if (commonType([a.type, b.type])?.name !== commonType([a.type, a.type])?.name) throw mismatch("ARRAY_CAT", [a, b]);
    const terms = [first, second].map(({ term }) => cast(term, a.data));
    return { type: a.type, data: a.data, term: fn("coalesce", fn("concat", ...terms), ...terms) };
  }),
  ARRAY_FILL: define("any whole", ([value, count]) => {
    const length = failIf(fn("<", count.term, 1), "The length of ARRAY_FILL must be above 0.", cast(count.term, INT));
    return arrayOf("ARRAY_FILL", [value], ([element]) => fn("array_repeat", element, length));
  }),
  ARRAY_TO_STRING: define(
    "array text text?",
    ([array, delimiter, forNull]) => {
      const family = familyOf(elementOf(array.type as PhoenixType));
      if (!["text", "whole", "floating", "boolean"].includes(family ?? "")) {
        throw unsupported(`ARRAY_TO_STRING of an array of ${array.type?.name}`);
      }
      const join = (...rest: Term[]): Term =>
        fn("array_join", cast(array.term, arrayType(STRING)), delimiter.term, ...rest);
      return typed(nullIfEmpty(forNull ? fn("coalesce", join(forNull.term), join()) : join()), VARCHAR);
    },
    [""],
  ),
};
