// Plans built directly, for what only a table could otherwise give an engine.
import { batchOf } from "#dist/columnar/builder.js";
import { toTuples } from "#dist/columnar/rows.js";

let nextId = 1;

/** Columns of these types, by name. */
export const attributesOf = (types) =>
  Object.entries(types).map(([name, type]) => ({ id: nextId++, name, type, nullable: true }));

export function localPlan(types, rows) {
  return { kind: "local", batches: [batchOf(Object.values(types), rows)], output: attributesOf(types) };
}

export function projected(child, expressions) {
  const output = attributesOf(Object.fromEntries(expressions.map(({ type }, i) => [`e${i}`, type])));
  return { kind: "project", child, expressions, output };
}

export function sortedBy(child, expression) {
  return { kind: "sort", child, order: [{ expression, descending: false, nullsFirst: true }], output: child.output };
}

export const cached = (child) => ({ kind: "cache", child, key: {}, output: child.output });

export async function rowsOf(engine, plan) {
  const rows = [];
  for await (const batch of engine.run(plan)) rows.push(...toTuples(batch));
  return rows;
}
