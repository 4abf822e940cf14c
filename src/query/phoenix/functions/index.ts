// Phoenix's built-in functions, by name.
import { AnalysisError } from "../../../common/errors.js";
import { didYouMean } from "../../../common/nearest.js";
import { commonType, familyOf } from "../../../phoenix/sql/typing.js";
import { fn, when } from "../build.js";
import { chosen, unified } from "../casts.js";
import { fitted } from "../comparisons.js";
import { isBareNull, mismatch, nearOf, type Typed, unsupported } from "../typed.js";
import { AGGREGATES, ORDERED_AGGREGATES } from "./aggregates.js";
import { ARRAY_FUNCTIONS } from "./arrays.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { define, type Functions, type PhoenixFunction } from "./definition.js";
import { MATH_FUNCTIONS } from "./maths.js";
import { STRING_FUNCTIONS } from "./strings.js";

/** It has the first argument's type. Phoenix would cut a wider second one to fit. */
function coalesce([first, second]: Typed[]): Typed {
  const type = isBareNull(first) ? second.type : first.type;
  if (commonType([type, second.type]) === null) throw mismatch("COALESCE", [first, second]);
  const isCut = familyOf(type) === "whole" && familyOf(second.type) !== "whole" && !isBareNull(second);
  if (isCut && (second.constant === undefined || typeof fitted("=", first, second) === "boolean")) {
    throw unsupported("COALESCE of a whole number with a fraction", "CAST the first to the type of the second.");
  }
  const values = unified("COALESCE", [first, second], type);
  const isRough = values.some(({ rough }) => rough);
  return chosen(values, ([a, b]) => (isRough ? when(fn("isnull", nearOf(first)), b, a) : fn("coalesce", a, b)));
}

export const FUNCTIONS: Functions = {
  ...STRING_FUNCTIONS,
  ...MATH_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...ARRAY_FUNCTIONS,
  ...AGGREGATES,
  COALESCE: define("any any", coalesce),
};

/** Phoenix has these, and we have no exact form of them. */
const REFUSED = new Set(
  `COLLATION_KEY ENCODE INVERT GET_BIT GET_BYTE SET_BIT SET_BYTE NTH_VALUE FIRST_VALUES LAST_VALUES PERCENT_RANK
  PHOENIX_ROW_TIMESTAMP ROWKEY_BYTES_STRING JSON_VALUE JSON_QUERY JSON_EXISTS JSON_MODIFY BSON_VALUE
  BSON_CONDITION_EXPRESSION BSON_UPDATE_EXPRESSION DECODE_BINARY ENCODE_BINARY SUBBINARY PARTITION_ID`.split(/\s+/),
);

export function functionNamed(name: string): PhoenixFunction {
  if (Object.hasOwn(FUNCTIONS, name)) return FUNCTIONS[name];
  if (REFUSED.has(name)) throw unsupported(`the function ${name}`);
  if (Object.hasOwn(ORDERED_AGGREGATES, name)) throw new AnalysisError(`${name} needs WITHIN GROUP (ORDER BY ...).`);
  if (/^(NOW|CURRENT_DATE|CURRENT_TIME)$/.test(name)) throw new AnalysisError(`${name} takes no arguments.`);
  throw new AnalysisError(
    `Phoenix has no built-in function ${name}, and functions from its jars are not supported.${didYouMean(name, Object.keys(FUNCTIONS))}`,
  );
}
