import type { Field } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";

const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toUpperCase(),
  (name) => name.toUpperCase().replace(/[\s_"-]/g, ""),
  // Without its column family.
  (name) => name.toUpperCase().replace(/^[^.]*\.|[\s_"-]/g, ""),
];

/** A table may have thousands of columns, and each cell at the top of a file is looked up. */
const indexes = new WeakMap<readonly Field[], Map<string, number>[]>();

/** The position of the one field that a name in a file stands for, as `Order Id` does for `ORDER_ID`; or -1. */
export function findField(fields: readonly Field[], name: string): number {
  if (!indexes.has(fields))
    indexes.set(
      fields,
      SPELLINGS.map((spell) => positionsOf(fields.map((field) => spell(field.name)))),
    );
  for (const [i, positions] of (indexes.get(fields) ?? []).entries()) {
    const position = positions.get(SPELLINGS[Math.min(i, 2)](name));
    if (position !== undefined) return position;
  }
  return -1;
}

/** A name that is there twice has -1. */
function positionsOf(names: readonly string[]): Map<string, number> {
  const positions = new Map<string, number>();
  for (const [i, name] of names.entries()) positions.set(name, positions.has(name) ? -1 : i);
  return positions;
}

/** JSON and Parquet find a column by its name. */
export function checkDistinct(fields: readonly Field[]): void {
  const names = fields.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice === undefined) return;
  throw new AnalysisError(`[COLUMN_ALREADY_EXISTS] Two columns are named ${twice}. Give one another name.`);
}
