import { BIGINT, DOUBLE } from "../../columnar/types.js";
import type { Call, Definition, Family } from "../definition.js";
import { each, signature } from "../signature.js";
import { bySpelling, capitals } from "../titles.js";

const NAN = "CAST('NaN' AS DOUBLE)";

/** Outside a function's domain DuckDB fails, where Spark gives NaN. */
export const within =
  (domain: string) =>
  ({ name }: Call) =>
    `CASE WHEN NOT (${domain}) THEN ${NAN} ELSE ${name}($0) END`;

export const maths: Family = {
  sqrt: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, duckdb: within("$0 >= 0") },
  ...each<Definition>("cbrt exp", {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    duckdb: ({ name }: Call) => `${name}($0)`,
  }),
  pow: {
    aliases: ["power"],
    resolve: signature(["double", "double"], DOUBLE),
    title: bySpelling({ power: capitals }),
    // C's pow gives 1 for these, and Java's NaN.
    duckdb: `CASE WHEN abs($0) = 1 AND NOT isfinite($1) THEN ${NAN} ELSE pow($0, $1) END`,
  },
  expm1: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, scalar: () => Math.expm1 },
  ln: {
    resolve: signature(["double"], DOUBLE, "always"),
    duckdb: ({ name }: Call) => `CASE WHEN $0 > 0 THEN ${name}($0) END`,
  },
  log: {
    resolve: (name, args) => signature(["double", "double?"], DOUBLE, "always")(args.length === 1 ? "ln" : name, args),
    title: (name, args) => capitals(name, args.length === 1 ? ["E()", ...args] : args),
    duckdb: "CASE WHEN $0 > 0 AND $1 > 0 THEN ln($1) / ln($0) END",
  },
  ...each<Definition>("log10 log2", {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    duckdb: ({ name }: Call) => `CASE WHEN $0 > 0 THEN ${name}($0) END`,
  }),
  log1p: {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    scalar: () => (x: number) => (x <= -1 ? null : Math.log1p(x)),
  },
  hypot: { resolve: signature(["double", "double"], DOUBLE), title: capitals, scalar: () => Math.hypot },
  factorial: {
    resolve: signature(["int"], BIGINT, "always"),
    duckdb: "CASE WHEN $0 BETWEEN 0 AND 20 THEN factorial($0) END",
  },
  pi: { resolve: signature([], DOUBLE), title: capitals, duckdb: "pi()" },
  e: { resolve: signature([], DOUBLE), title: capitals, duckdb: "2.718281828459045e0" },
};
