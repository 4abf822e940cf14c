// Works out expressions that name no column, as Phoenix would.
import { tryCoerceValue } from "../../columnar/coerce.js";
import { type Decimal, formatDecimal, parseDecimal, rescale } from "../../columnar/decimal.js";
import { Timestamp } from "../../columnar/timestamp.js";
import type { Value } from "../../columnar/vector.js";
import { utf8 } from "../../common/bytes.js";
import type { PhoenixType } from "../table.js";
import { dataTypeOf, elementOf } from "../types/types.js";
import type { PhoenixExpression } from "./expression.js";
import { parseInstant } from "./instants.js";

/** We cannot be sure of Phoenix's answer. The message is a phrase, for the caller's UnsupportedError. */
export class CannotEvaluate extends Error {
  /** @param what the function, constant or comparison, in words that "is not supported" can follow */
  constructor(readonly what: string) {
    super(what);
  }
}

/** Every number is exact until a column gives it a type. */
export type Constant = null | boolean | string | Decimal | Timestamp | Uint8Array | Constant[];

export function isNumber(constant: Constant): constant is Decimal {
  return typeof constant === "object" && constant !== null && "unscaled" in constant;
}

export function evaluate(expression: PhoenixExpression): Constant {
  switch (expression.kind) {
    case "null":
      return null;
    case "boolean":
      return expression.value;
    case "string":
      return expression.text === "" ? null : expression.text;
    case "bytes":
      return expression.text === "" ? null : new Uint8Array(Buffer.from(expression.text, "hex"));
    case "number":
      return parseDecimal(expression.text) ?? refuse(`the number ${expression.text}`);
    case "instant":
      return instant(expression.type, expression.text);
    case "column":
      return refuse(`an expression over the column ${expression.name}`);
    case "cast": {
      // Only a cast that changes nothing.
      const constant = evaluate(expression.child);
      if (expression.type.name.endsWith("FLOAT") || toValue(constant, expression.type) === undefined) refuse("a CAST");
      return constant;
    }
    case "call":
      return evaluateCall(expression.name, expression.args.map(evaluate));
  }
}

export function refuse(what: string): never {
  throw new CannotEvaluate(what);
}

function evaluateCall(name: string, args: Constant[]): Constant {
  const [a, b, zone = "GMT"] = args;
  if (name === "ARRAY") return args;
  if (isNumber(a) && isNumber(b)) {
    if (name === "*") return { unscaled: a.unscaled * b.unscaled, scale: a.scale + b.scale };
    const scale = Math.max(a.scale, b.scale);
    const [x, y] = [a, b].map((term) => (rescale(term, scale) as Decimal).unscaled);
    if (name === "+" || name === "-") return { unscaled: name === "+" ? x + y : x - y, scale };
  }
  if (typeof a === "string") {
    if (name === "||" && typeof b === "string") return a + b;
    const isParser = /^TO_(DATE|TIME|TIMESTAMP)$/.test(name) && (zone === "GMT" || zone === "UTC");
    if (isParser && (b === undefined || typeof b === "string")) return instant(name, a, b);
  }
  return refuse(name === "ROW" ? "a row value" : `this use of ${name}`);
}

function instant(type: string, text: string, pattern?: string): Timestamp {
  const parsed = parseInstant(text, pattern) ?? refuse(`the date '${text}'`);
  return type.endsWith("TIMESTAMP") ? parsed : new Timestamp(parsed.getTime());
}

/** The constant as a column of this type would give it, or undefined if it has no such value. Floats take the nearest. */
export function toValue(constant: Constant, type: PhoenixType): Value | undefined {
  if (constant === null) return null;
  if (type.array) {
    const elements = Array.isArray(constant) ? constant.map((element) => toValue(element, elementOf(type))) : undefined;
    return elements?.every((element) => element !== undefined) ? elements : undefined;
  }
  const dataType = dataTypeOf(type);
  if (typeof constant === "string") {
    if (dataType.kind === "binary") return utf8(constant);
    if (dataType.kind === "string") return type.name === "CHAR" ? constant.replace(/ +$/, "") : constant;
    return dataType.kind === "date" || dataType.kind === "timestamp"
      ? tryCoerceValue(instant(type.name, constant), dataType)
      : undefined;
  }
  if (!isNumber(constant)) return tryCoerceValue(constant, dataType);
  const text = formatDecimal(constant);
  if (dataType.kind === "double") return Number(text);
  if (dataType.kind === "float") return Math.fround(Number(text));
  if (dataType.kind === "decimal") return tryCoerceValue(text, dataType);
  const whole = rescale(constant, 0);
  return whole && tryCoerceValue(whole.unscaled, dataType);
}
