import type { Value } from "../../columnar/vector.js";
import { encodeRowKey } from "../row-key.js";
import { viewConstants } from "../sql/view.js";
import type { PhoenixTable } from "../table.js";
import { encodeValue } from "../types/encode.js";

/**
 * The catalog's ROW_KEY_MATCHER, from Phoenix 5.3 on: what the keys of an updatable view begin with, after the salt.
 * A compaction finds the rows of a view with a TTL by it.
 */
export function rowKeyMatcher(view: PhoenixTable, tenant: Value | undefined): Uint8Array | undefined {
  const constants = viewConstants(view);
  if (view.view?.type !== "updatable" || !view.primaryKey.some((position) => constants.has(position))) return undefined;
  const key = view.primaryKey.slice(view.multiTenant && tenant === undefined ? 1 : 0);
  if (tenant !== undefined) constants.set(key[0], tenant);
  const open = key.findIndex((position) => !constants.has(position));
  const primaryKey = open < 0 ? key : key.slice(0, open);
  if (primaryKey.length === 0) return undefined;
  const values = primaryKey.map((position) => constants.get(position) ?? null);
  const prefix = encodeRowKey({ ...view, primaryKey, saltBuckets: 0 }, values);
  return encodeValue(
    { name: "ROW_KEY_MATCHER", type: { name: "VARBINARY_ENCODED", array: false }, descending: false },
    prefix,
  );
}
