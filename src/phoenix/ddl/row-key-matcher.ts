import type { Value } from "../../columnar/vector.js";
import { concatBytes, NO_BYTES } from "../../common/bytes.js";
import { keyParts } from "../row-key.js";
import { viewConstants } from "../sql/view.js";
import type { PhoenixTable } from "../table.js";
import { encodeValue } from "../types/encode.js";

const STORED = {
  name: "ROW_KEY_MATCHER",
  type: { name: "VARBINARY_ENCODED", array: false },
  descending: false,
} as const;

/**
 * The catalog's ROW_KEY_MATCHER, from Phoenix 5.3 on, by which a compaction finds the rows of a view with a TTL. As the
 * driver does, it joins the tenant and the key's constants as if they were the key's first parts, of which the salt is one.
 */
export function rowKeyMatcher(view: PhoenixTable, tenant: Value | undefined): Uint8Array | undefined {
  const constants = viewConstants(view);
  if (view.view?.type !== "updatable" || !view.primaryKey.some((position) => constants.has(position))) return undefined;
  if (tenant !== undefined) constants.set(view.primaryKey[0], tenant);
  const parts = keyParts(view);
  const separators = [...(view.saltBuckets > 0 ? [NO_BYTES] : []), ...parts.map(({ separator }) => separator)];
  const pieces = parts
    .filter(({ position }) => constants.has(position))
    .flatMap(({ column, position }, i) => [encodeValue(column, constants.get(position)), separators[i]]);
  if (pieces.at(-1)?.[0] === 0) pieces.pop();
  return encodeValue(STORED, concatBytes(...pieces));
}
