import { DOUBLE, INT } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import type { Expression } from "../../plan/expression.js";
import { castTo, literal } from "../casts.js";
import type { Definition, Family } from "../definition.js";
import { bind, call, each, type Resolver, requireConstant, signature } from "../signature.js";
import { capitals, withDefaults } from "../titles.js";
import { positional, same } from "./aggregates.js";

function positiveCount(name: string, arg: Expression): Expression {
  const value = requireConstant(name, arg, "count");
  if (value === null || Number(value) <= 0)
    throw new AnalysisError(`[DATATYPE_MISMATCH] "${name}" needs a count above 0.`);
  return literal(value, INT);
}

const offset: Resolver = (name, given) => {
  const [value, by, fallback] = bind(name, given, ["any", "int?", "any?"]);
  const rows = literal(by ? requireConstant(name, by, "offset") : 1, INT);
  const args = [value, rows, castTo(fallback ?? literal(null, value.type), value.type)];
  return call(name, args, value.type);
};

export const windows: Family = {
  row_number: { kind: "window", resolve: signature([], INT), duckdb: same },
  ...each<Definition>("rank dense_rank", {
    kind: "window",
    resolve: signature([], INT),
    title: capitals,
    duckdb: same,
  }),
  percent_rank: { kind: "window", resolve: signature([], DOUBLE), title: capitals, duckdb: same },
  cume_dist: { kind: "window", resolve: signature([], DOUBLE), duckdb: same },
  ntile: {
    kind: "window",
    resolve: (name, args) => call(name, [positiveCount(name, bind(name, args, ["int"])[0])], INT),
    duckdb: same,
  },
  ...each<Definition>("lag lead", {
    kind: "window",
    resolve: offset,
    title: withDefaults(3, "1", "NULL"),
    carries: "values",
    duckdb: positional,
  }),
  nth_value: {
    kind: "window",
    resolve: (name, given) => {
      const [value, n] = bind(name, given, ["any", "int"]);
      return call(name, [value, positiveCount(name, n)], value.type, "always");
    },
    carries: "values",
    duckdb: positional,
  },
};
