// The random filters of pushdown.js as a user would write them, and random orders.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { col, lit } from "phoenix-frames";
import { compareValues, matchingRows, randomFilters, randomPredicate, rowText } from "#test/support/pushdown.js";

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

/** Mostly some of `key`, in its own directions or all turned round, as an order must be that a source can give. */
export function randomOrder(random, columns, key) {
  const first = random.chance(0.6) ? 0 : random.int(0, key.length - 1);
  const reversed = random.chance(0.5);
  const order = key.slice(first, random.int(first + 1, key.length)).map(({ column, descending = false }) => {
    const wanted = (descending !== reversed) !== random.chance(0.1);
    return { column, descending: wanted, nullsFirst: wanted === random.chance(0.25) };
  });
  const other = { column: random.int(0, columns.length - 1), descending: random.chance(0.5), nullsFirst: true };
  return random.chance(0.2) ? [...order, other] : order;
}

/** Filters that leave rows to be ordered: none, any, or values for the parts of `key` before the ordered ones. */
export function filtersBefore(random, columns, rows, key, order) {
  const [row, other] = [random.pick(rows), random.pick(rows)];
  const leading = key.slice(
    0,
    Math.max(
      0,
      key.findIndex(({ column }) => column === order[0].column),
    ),
  );
  const pins = leading.map(({ column }) => {
    if (row[column] === null) return { kind: "isNull", column };
    return { kind: "in", column, values: [row[column], (random.chance(0.3) ? other : row)[column] ?? row[column]] };
  });
  if (random.chance(0.15)) return randomFilters(random, columns, rows);
  return random.chance(0.5) ? pins : [...pins, randomPredicate(random, columns, 1)];
}

export function rowOrder(columns, order) {
  return (a, b) => {
    for (const { column, descending, nullsFirst } of order) {
      const nulls = (b[column] === null) - (a[column] === null);
      if (nulls !== 0) return nullsFirst ? nulls : -nulls;
      const sign = a[column] === null ? 0 : compareValues(columns[column].type, a[column], b[column]);
      if (sign !== 0) return descending ? -sign : sign;
    }
    return 0;
  };
}

/** Rows that tie may come in any order, and any of them may be cut off. */
export function assertPage(actual, { columns, rows, filters, order, offset = 0, limit }, context) {
  const compare = rowOrder(columns, order);
  const matching = matchingRows(columns, rows, filters).sort(compare);
  const expected = matching.slice(offset, offset + limit);
  const known = new Set(matching.map(rowText));
  const isRight = (row, i) => compare(row, expected[i]) === 0 && known.delete(rowText(row));
  if (actual.length === expected.length && actual.every(isRight)) return;
  const texts = { actual: actual.map(rowText), expected: expected.map(rowText) };
  assert.fail(inspect({ context, filters, order, offset, limit, ...texts }, { depth: 8 }));
}
