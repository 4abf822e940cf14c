// The edge, where JavaScript rows become columns.
import { ValueError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import { VectorBuilder } from "./builder.js";
import { coerceValue, describeValue, isPlainObject } from "./coerce.js";
import type { Field } from "./types.js";
import type { Batch } from "./vector.js";

export async function* chunksToBatches(
  chunks: AsyncIterable<readonly unknown[]>,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  for await (const chunk of chunks) yield rowsToBatch(chunk, fields);
}

/** Rows are tuples, objects or bare values. Each value is checked against its field. */
export function rowsToBatch(rows: readonly unknown[], fields: readonly Field[]): Batch {
  const names = fields.map(({ name }) => name);
  const builders = fields.map(({ type }) => new VectorBuilder(type, rows.length));
  for (const row of rows) {
    const cells = cellsOf(row, names);
    for (let i = 0; i < fields.length; i++) {
      const value = coerceValue(cells[i], fields[i].type, names[i]);
      if (value === null && !fields[i].nullable)
        throw new ValueError(`Column ${names[i]} is NOT NULL, but a row has null.`);
      builders[i].append(value);
    }
  }
  return { length: rows.length, columns: builders.map((builder) => builder.finish()) };
}

/** A plain object, or an instance of the user's own class. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return isPlainObject(value) || Object.prototype.toString.call(value) === "[object Object]";
}

export function cellsOf(row: unknown, names: readonly string[]): readonly unknown[] {
  if (!isRecord(row)) {
    const cells = Array.isArray(row) ? row : [row];
    if (cells.length === names.length) return cells;
    throw new ValueError(
      `The row ${describeValue(row)} has ${cells.length} values, but there are ${names.length} columns.`,
    );
  }
  const cells = new Array<unknown>(names.length);
  const keys = Object.keys(row);
  for (let k = 0; k < keys.length; k++) {
    const key = keys[k];
    let i = names[k] === key ? k : names.indexOf(key);
    if (i < 0) i = names.findIndex((name) => name.toLowerCase() === key.toLowerCase() && !Object.hasOwn(row, name));
    if (i < 0) throw new ValueError(`A row has the key "${key}", which is no column.${didYouMean(key, names)}`);
    if (i in cells) throw new ValueError(`A row has two keys for the column ${names[i]}, one of them "${key}".`);
    cells[i] = row[key];
  }
  return cells;
}
