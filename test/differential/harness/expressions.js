// Shorthands for cases about expressions.

/** One query over a table of tables.js, with a column for each expression. Semicolons divide them. */
export function over(table, expressions, options = {}) {
  const columns = expressions.split(/;\s+/).map((expression, i) => `${expression.trim()} AS c${i}`);
  return { sql: `SELECT id, ${columns.join(", ")} FROM ${table}`, nullable: true, ...options };
}

/** A query for each expression, which must fail. */
export function failing(table, expressions) {
  return expressions.split(/;\s+/).map((expression) => over(table, expression, { fails: true }));
}

/** A table with `id`, and `v` holding each of the values, which are SQL. */
export function valuesOf(values) {
  return `VALUES ${values.map((value, i) => `(${i}, ${value})`).join(", ")} AS t(id, v)`;
}

/** As `valuesOf`, for texts that `|` divides. */
export const textsOf = (texts) => valuesOf(texts.split("|").map((text) => `'${text}'`));
