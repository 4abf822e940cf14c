// A column's DEFAULT, which the catalog keeps as SQL text.
import { formatDecimal, parseDecimal } from "../../columnar/decimal.js";
import type { Value } from "../../columnar/vector.js";
import { AnalysisError, ParseError, UnsupportedError } from "../../common/errors.js";
import type { PhoenixColumn } from "../table.js";
import { decodeValue } from "../types/decode.js";
import { tryEncodeValue } from "../types/encode.js";
import { typeSql } from "../types/types.js";
import { CannotEvaluate, evaluate, refuse, toValue } from "./constants.js";
import { parseWholeExpression } from "./data-statement.js";
import { formatInstant, parseInstant } from "./instants.js";
import type { PhoenixExpression } from "./syntax.js";

/** Null for a column with no DEFAULT. By way of its bytes, it is padded as a stored value would be. */
export function defaultValue(column: PhoenixColumn): Value {
  const stored = storedDefault(column);
  return stored === undefined ? null : decodeValue(column, stored);
}

export function storedDefault(column: PhoenixColumn): Uint8Array | undefined {
  const { name, type, defaultValue: text, dates } = column;
  if (text === undefined) return undefined;
  try {
    const value = toValue(evaluate(parseWholeExpression(text, "a DEFAULT"), { dates }), type);
    const stored = value === undefined ? undefined : tryEncodeValue(column, value);
    return stored ?? refuse(`its conversion to ${typeSql(type)}`);
  } catch (error) {
    if (!(error instanceof CannotEvaluate || error instanceof ParseError || error instanceof AnalysisError))
      throw error;
    throw new UnsupportedError(
      `Column ${name} has DEFAULT ${text.trim()}, and ${error instanceof CannotEvaluate ? error.message : "its syntax"} ` +
        "is not supported. Leave the column out of a read, and give it a value in a save.",
      { cause: error, column: name },
    );
  }
}

/**
 * A DEFAULT as Phoenix would write it into the catalog. It reads that text back, so what the writing loses is lost:
 * a timestamp's nanoseconds, and one level of backslashes.
 */
export function catalogText(expression: PhoenixExpression): string {
  switch (expression.kind) {
    case "null":
      return " null ";
    case "boolean":
      return String(expression.value);
    case "string":
      return `'${expression.text.replaceAll("'", "''")}'`;
    case "bytes":
      return `X'${expression.text}'`;
    case "number": {
      const exact = /e|\.$/i.test(expression.text) ? undefined : parseDecimal(expression.text);
      return exact === undefined ? javaDouble(Number(expression.text)) : formatDecimal(exact);
    }
    case "instant": {
      const instant = parseInstant(expression.text);
      return `${expression.type} '${instant === undefined ? expression.text : formatInstant(instant)}'`;
    }
    case "column":
      return `"${expression.name}"`;
    case "cast":
      return ` CAST(${catalogText(expression.child)} AS ${typeSql(expression.type)})`;
    case "call": {
      const { name } = expression;
      const args = expression.args.map(catalogText);
      if (name === "ARRAY") return ` ARRAY[${args.join(",")}]`;
      return /^\w/.test(name) ? ` ${name}(${args.join(",")})` : `(${args.join(` ${name} `)})`;
    }
    default:
      throw new UnsupportedError("A DEFAULT with a parameter, a subquery, ANY or ALL is not supported.");
  }
}

function javaDouble(value: number): string {
  const plain = value === 0 || (value >= 1e-3 && value < 1e7);
  const text = plain ? String(value) : value.toExponential().replace(/e\+?/, "E");
  return text.includes(".") ? text : text.replace(/E|$/, ".0$&");
}
