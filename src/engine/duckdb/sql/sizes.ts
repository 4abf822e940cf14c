// DuckDB's limit on memory does not cover the values that functions make. Those that a count can make huge ask first.
import { type DataType, DOUBLE, INT, STRING } from "../../../columnar/types.js";
import { isNested } from "../../../functions/coercion.js";
import { sqlString } from "../../../functions/duckdb-text.js";
import { RESERVE } from "../protocol.js";
import type { CallScalar } from "./casts.js";

/** A whole chunk of values of this many bytes is still small. */
const UNCHECKED_BYTES = 2048;

const count = (slot: string): string => `CAST(${slot} AS DOUBLE)`;

function elementBytes(type: DataType): string {
  if (type.kind === "binary") return "16 + coalesce(octet_length($0), 0)";
  if (type.kind === "string") return "16 + coalesce(strlen($0), 0)";
  return isNested(type) ? "16 + 2 * coalesce(strlen(CAST($0 AS VARCHAR)), 0)" : "16";
}

function sequenceLength(types: readonly DataType[]): string {
  if (types[0].kind === "date") return "abs(epoch($1) - epoch($0)) / 86400";
  const span = count("CAST($1 AS HUGEINT) - $0");
  return types.length > 2 ? `${span} / nullif($2, 0)` : `abs(${span})`;
}

/** The argument to check, and about how many bytes the result takes. */
function sizeOf(name: string, types: readonly DataType[]): [slot: number, bytes: string] | undefined {
  switch (name) {
    case "space":
      return [0, count("$0")];
    case "repeat":
      return [1, `${count("$1")} * strlen($0)`];
    case "lpad":
    case "rpad": {
      // With nothing to pad with, the value stays as it is.
      const filler = types.length > 2 ? `${types[2].kind === "binary" ? "octet_length" : "strlen"}($2)` : "1";
      return [1, `${count("$1")} * CASE WHEN ${filler} > 0 THEN 2 END`];
    }
    case "array_repeat":
      return [1, `${count("$1")} * (${elementBytes(types[0])})`];
    case "sequence":
      return [1, `16 * ${sequenceLength(types)}`];
    case "replace": {
      if (types.length < 3) return undefined;
      const growth = `${count("strlen($0) - strlen(replace($0, $1, ''))")} / greatest(strlen($1), 1) * strlen($2)`;
      return [0, `CASE WHEN strlen($2) > 16 * strlen($1) THEN ${growth} END`];
    }
    default:
      return undefined;
  }
}

/** The check is inside the argument, since DuckDB computes a constant call while planning, whatever surrounds it. */
export function withSizeCheck(template: string, name: string, types: readonly DataType[], scalar: CallScalar): string {
  const size = types.some(({ kind }) => kind === "void") && name !== "array_repeat" ? undefined : sizeOf(name, types);
  if (size === undefined) return template;
  const [slot, bytes] = size;
  const one = scalar(RESERVE, [sqlString(name), `(${bytes})`], [STRING, DOUBLE], INT);
  // Not in a WHEN: a constant one that fails there fails the query, even in a branch that no row takes.
  const checked = `(CASE WHEN ${bytes} > ${UNCHECKED_BYTES} THEN list_extract([$${slot}], ${one}) ELSE $${slot} END)`;
  return template.replaceAll(`$${slot}`, () => checked);
}
