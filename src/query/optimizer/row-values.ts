// `(A, B) > (1, 2)`, part by part, so that it can reach a row key.
import { BOOLEAN } from "../../columnar/types.js";
import { isNested, sameType, widerOfTwo } from "../../functions/coercion.js";
import { literal, resolveCall } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import { foldConstants } from "./fold.js";

/** Each part nests the condition two deeper. */
const MOST_PARTS = 32;

/**
 * A comparison of a row value with constants as `A > 1 OR (A = 1 AND B > 2)`. Spark compares structs, in which a null
 * equals a null and is below every value, so the answer is never unknown.
 */
export function partByPart(op: string, args: readonly Expression[]): Expression | undefined {
  const [left, right] = args.map(partsOf);
  if (!["<", "<=", ">", ">="].includes(op) || !left || !right || left.length > MOST_PARTS) return undefined;
  // A cast that the user wrote may change a value. The analyser's is made again below.
  const { type } = args[0];
  const isPlain = left.every((part, i) => {
    const wider = widerOfTwo(part.type, right[i].type);
    return type.kind === "struct" && wider && !isNested(wider) && sameType(wider, type.fields[i].type);
  });
  if (!isPlain || left.length === 0) return undefined;
  const [low, high] = op[0] === "<" ? [left, right] : [right, left];
  const last = low.length - 1;
  let condition = isBelow(low[last], high[last], op.endsWith("="));
  for (let i = last - 1; i >= 0; i--) {
    const tied = resolveCall("and", [resolveCall("<=>", [low[i], high[i]]), condition]);
    condition = resolveCall("or", [isBelow(low[i], high[i], false), tied]);
  }
  return foldConstants(condition);
}

function partsOf(row: Expression): Expression[] | undefined {
  const made = row.kind === "cast" ? row.child : row;
  return made.kind === "call" && made.name === "named_struct" ? made.args.filter((_, i) => i % 2 === 1) : undefined;
}

function isBelow(low: Expression, high: Expression, orEqual: boolean): Expression {
  const isNull = (part: Expression): Expression =>
    part.nullable || part.kind === "literal" ? resolveCall("isnull", [part]) : literal(false, BOOLEAN);
  const hasValue = resolveCall("not", [isNull(high)]);
  const below = resolveCall("and", [hasValue, resolveCall(orEqual ? "<=" : "<", [low, high])]);
  const nullBelow = orEqual ? isNull(low) : resolveCall("and", [isNull(low), hasValue]);
  return resolveCall("or", [nullBelow, resolveCall("and", [resolveCall("not", [isNull(low)]), below])]);
}
