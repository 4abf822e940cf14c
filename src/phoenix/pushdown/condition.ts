import type { Predicate } from "../../columnar/predicate.js";
import type { ColumnTest } from "./value-set.js";

/** What a row needs in order to pass a predicate, with each NOT moved down to a test of one column. */
export type Condition =
  | { readonly kind: "and" | "or"; readonly children: readonly Condition[] }
  | { readonly kind: "test"; readonly test: ColumnTest; readonly wanted: boolean };

const ALWAYS: Condition = { kind: "and", children: [] };
const NEVER: Condition = { kind: "or", children: [] };

/** Whether the condition bounds one of `columns`, whichever of its alternatives a row meets. */
export function boundsAny(condition: Condition, columns: readonly number[]): boolean {
  if (condition.kind === "test") return columns.includes(condition.test.column);
  const bounds = (child: Condition): boolean => boundsAny(child, columns);
  return condition.kind === "and"
    ? condition.children.some(bounds)
    : condition.children.length > 0 && condition.children.every(bounds);
}

/** A condition that holds for every row on which `predicate` is `wanted`. Null is neither true nor false. */
export function conditionOf(predicate: Predicate, wanted = true): Condition {
  switch (predicate.kind) {
    case "constant":
      return predicate.value === wanted ? ALWAYS : NEVER;
    case "not":
      return conditionOf(predicate.child, !wanted);
    case "and":
    case "or": {
      const kind = (predicate.kind === "and") === wanted ? "and" : "or";
      const children = predicate.children.map((child) => conditionOf(child, wanted));
      return { kind, children: children.flatMap((child) => (child.kind === kind ? child.children : [child])) };
    }
    case "compareColumns":
      return ALWAYS;
    default:
      return { kind: "test", test: predicate, wanted };
  }
}
