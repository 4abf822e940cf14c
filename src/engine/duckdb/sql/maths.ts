import { each } from "../../../functions/signature.js";
import type { Call, Translators } from "./translator.js";

const NAN = "CAST('NaN' AS DOUBLE)";

/** Outside a function's domain DuckDB fails, where Spark gives NaN. */
const within =
  (domain: string) =>
  ({ name }: Call) =>
    `CASE WHEN NOT (${domain}) THEN ${NAN} ELSE ${name}($0) END`;

/** Spark rounds a double's printed digits. That is plain rounding, but for values close to a half. */
function round(call: Call): string {
  const digits = call.constants[1] as number | null;
  if (digits === null) return "NULL";
  if (call.type.kind === "decimal" && call.name === "round" && digits >= 0 && call.type.precision < 38) return "$0";
  if (call.type.kind !== "double" || digits < 0 || digits > 15) return call.scalar();
  const scaled = `($0 * 1e${digits})`;
  const clear = `abs(${scaled}) < 1e12 AND abs(${scaled} - floor(${scaled}) - 0.5) > 0.001`;
  return `CASE WHEN ${clear} THEN round(${scaled}) / 1e${digits} + 0e0 ELSE ${call.scalar()} END`;
}

function ceilOrFloor(call: Call): string {
  if (call.slots.length > 1) return call.scalar();
  if (call.types[0].kind === "bigint") return "$0";
  if (call.types[0].kind === "decimal") return `${call.name}($0)`;
  return `CASE WHEN abs($0) < 9e18 THEN CAST(${call.name}($0) AS BIGINT) ELSE ${call.scalar()} END`;
}

export const maths: Translators = {
  ...each("abs cbrt exp atan sinh cosh tanh asinh", ({ name }: Call) => `${name}($0)`),
  ...each("sin cos tan", within("isfinite($0)")),
  ...each("asin acos", within("abs($0) <= 1")),
  sqrt: within("$0 >= 0"),
  ...each("ln log10 log2", ({ name }: Call) => `CASE WHEN $0 > 0 THEN ${name}($0) END`),
  log: "CASE WHEN $0 > 0 AND $1 > 0 THEN ln($1) / ln($0) END",
  degrees: "$0 * 57.29577951308232e0",
  radians: "$0 * 0.017453292519943295e0",
  signum: "CASE WHEN $0 = 0 OR isnan($0) THEN $0 ELSE sign($0) END",
  // C's pow gives 1 for these, and Java's NaN.
  pow: `CASE WHEN abs($0) = 1 AND NOT isfinite($1) THEN ${NAN} ELSE pow($0, $1) END`,
  atan2: "atan2($0 + 0e0, $1 + 0e0)",
  pi: "pi()",
  e: "2.718281828459045e0",
  ...each("round bround", round),
  ...each("ceil floor", ceilOrFloor),
  factorial: "CASE WHEN $0 BETWEEN 0 AND 20 THEN factorial($0) END",
  bit_count: "bit_count(CAST($0 AS BIGINT))",
  bin: "bin($0)",
};
