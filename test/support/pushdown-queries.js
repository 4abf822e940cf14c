// The random filters of pushdown.js as a user would write them.
import { col, lit } from "phoenix-frames";

const METHODS = { "=": "equalTo", "!=": "notEqual", "<": "lt", "<=": "leq", ">": "gt", ">=": "geq" };

export const fieldName = ({ family, name }) => (family ? `${family}.${name}` : name);
export const columnOf = (column) => col(`\`${fieldName(column)}\``);

/** A JavaScript value has no decimal type of its own. */
export function literalOf({ type }, value) {
  return type === "DECIMAL" ? lit(value).cast("decimal(10,4)") : lit(value);
}

export function conditionOf(predicate, columns) {
  const column = columns[predicate.column];
  switch (predicate.kind) {
    case "constant":
      return lit(predicate.value).cast("boolean");
    case "not":
      return conditionOf(predicate.child, columns).not();
    case "and":
    case "or":
      return predicate.children
        .map((child) => conditionOf(child, columns))
        .reduce((all, next) => all[predicate.kind](next), lit(predicate.kind === "and"));
    case "isNull":
      return columnOf(column).isNull();
    case "in":
      return columnOf(column).isin(...predicate.values.map((value) => literalOf(column, value)));
    case "like":
      return columnOf(column).like(
        predicate.pattern.map((part) => part.text?.replace(/[%_]/g, "\\$&") ?? part).join(""),
      );
    default:
      return columnOf(column)[METHODS[predicate.op]](literalOf(column, predicate.value));
  }
}

export function filtered(frame, filters, columns) {
  return filters.reduce((rows, filter) => rows.filter(conditionOf(filter, columns)), frame);
}
