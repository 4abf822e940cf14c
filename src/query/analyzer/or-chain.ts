import { isNested, sameType } from "../../functions/coercion.js";
import { resolveCall } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";

/** A shorter chain costs little, and `explain()` shows it as it was written. */
const FEWEST_OPERANDS = 16;

/**
 * The operands of an OR, with those that equate one column to constants as an IN list. A list is searched, whereas a
 * chain is tried term by term on each row, and takes DuckDB quadratic time to plan.
 */
export function withInLists(operands: readonly Expression[]): readonly Expression[] {
  if (operands.length < FEWEST_OPERANDS) return operands;
  const lists = new Map<number, Expression[]>();
  const others: Expression[] = [];
  for (const operand of operands) {
    const [column, value] = operand.kind === "call" && operand.name === "=" ? operand.args : [];
    if (
      column?.kind === "attribute" &&
      value.kind === "literal" &&
      !isNested(column.type) &&
      sameType(column.type, value.type)
    ) {
      const list = lists.get(column.id) ?? [column];
      list.push(value);
      lists.set(column.id, list);
    } else others.push(operand);
  }
  return [...[...lists.values()].map((args) => resolveCall("in", args)), ...others];
}
