import type { Value } from "../columnar/vector.js";

/** A plain object, keyed by column name. */
export type Row = Record<string, Value>;

/** An object cannot have a key twice, so a repeated name gets `_1`, `_2` and so on. */
export function rowKeys(names: readonly string[]): string[] {
  const taken = new Set(names);
  const seen = new Set<string>();
  return names.map((name) => {
    let key = name;
    for (let n = 1; seen.has(name) && taken.has(key); n++) key = `${name}_${n}`;
    seen.add(name);
    taken.add(key);
    return key;
  });
}
