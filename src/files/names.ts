import type { Field } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";

const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toUpperCase(),
  (name) => name.toUpperCase().replace(/[\s_"-]/g, ""),
  // Without its column family.
  (name) => name.toUpperCase().replace(/^[^.]*\.|[\s_"-]/g, ""),
];

/** The position of the one field that a name in a file stands for, as `Order Id` does for `ORDER_ID`; or -1. */
export function findField(fields: readonly Field[], name: string): number {
  for (const [i, spell] of SPELLINGS.entries()) {
    const wanted = SPELLINGS[Math.min(i, 2)](name);
    const matches = fields.filter((field) => spell(field.name) === wanted);
    if (matches.length > 0) return matches.length === 1 ? fields.indexOf(matches[0]) : -1;
  }
  return -1;
}

/** JSON and Parquet find a column by its name. */
export function checkDistinct(fields: readonly Field[]): void {
  const names = fields.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice === undefined) return;
  throw new AnalysisError(`[COLUMN_ALREADY_EXISTS] Two columns are named ${twice}. Give one another name.`);
}
