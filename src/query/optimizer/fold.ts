// Works out the constants that people write in filters, so that such filters reach the source without an engine.

import { tryCoerceValue } from "../../columnar/coerce.js";
import type { Value } from "../../columnar/vector.js";
import { constantOf, literal, scalarFunction } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import { mapChildren } from "../traverse.js";
import { foldLogic } from "./fold-logic.js";

/** What would fail, such as an overflow, is left for the engine to report. */
export function foldConstants(expression: Expression): Expression {
  const folded = mapChildren(expression, foldConstants);
  const simpler = foldLogic(folded);
  if (simpler !== undefined) return simpler.kind === "literal" ? { ...simpler, nullable: folded.nullable } : simpler;
  const result = folded.kind === "call" ? evaluate(folded) : folded.kind === "cast" ? constantOf(folded) : undefined;
  const value = result === undefined ? undefined : tryCoerceValue(result, folded.type);
  return value === undefined ? folded : { ...literal(value, folded.type), nullable: folded.nullable };
}

function evaluate({ name, args, type }: Expression & { kind: "call" }): Value | undefined {
  if (!args.every((arg) => arg.kind === "literal" && arg.value !== null)) return undefined;
  return scalarFunction(name).fold?.(
    args.map((arg) => constantOf(arg) as Value),
    { name, type },
  );
}
