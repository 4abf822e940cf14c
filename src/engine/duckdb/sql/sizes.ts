// DuckDB's limit on memory does not cover the values that functions make. Those that a count can make huge ask first.

import { type DataType, DOUBLE, INT, STRING } from "../../../columnar/types.js";
import type { CallScalar } from "../../../functions/definition.js";
import { sqlString } from "../../../functions/duckdb-text.js";
import { scalarFunction } from "../../../functions/index.js";
import { RESERVE } from "../protocol.js";

/** A whole chunk of values of this many bytes is still small. */
const UNCHECKED_BYTES = 2048;

/** The check is inside the argument, since DuckDB computes a constant call while planning, whatever surrounds it. */
export function withSizeCheck(template: string, name: string, types: readonly DataType[], scalar: CallScalar): string {
  const size =
    types.some(({ kind }) => kind === "void") && name !== "array_repeat"
      ? undefined
      : scalarFunction(name).size?.(types);
  if (size === undefined) return template;
  const [slot, bytes] = size;
  const one = scalar(RESERVE, [sqlString(name), `(${bytes})`], [STRING, DOUBLE], INT);
  // Not in a WHEN: a constant one that fails there fails the query, even in a branch that no row takes.
  const checked = `(CASE WHEN ${bytes} > ${UNCHECKED_BYTES} THEN list_extract([$${slot}], ${one}) ELSE $${slot} END)`;
  return template.replaceAll(`$${slot}`, () => checked);
}
