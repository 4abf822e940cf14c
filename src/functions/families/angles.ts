import { DOUBLE } from "../../columnar/types.js";
import type { Call, Definition, Family } from "../definition.js";
import { each, signature } from "../signature.js";
import { capitals } from "../titles.js";
import { within } from "./maths.js";

export const angles: Family = {
  ...each<Definition>("sin cos tan", {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    duckdb: within("isfinite($0)"),
  }),
  cot: {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    scalar: () => (x: number) => 1 / Math.tan(x),
  },
  sec: { resolve: signature(["double"], DOUBLE, "always"), scalar: () => (x: number) => 1 / Math.cos(x) },
  csc: { resolve: signature(["double"], DOUBLE, "always"), scalar: () => (x: number) => 1 / Math.sin(x) },
  ...each<Definition>("asin acos", {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    duckdb: within("abs($0) <= 1"),
  }),
  ...each<Definition>("atan sinh cosh tanh asinh", {
    resolve: signature(["double"], DOUBLE, "always"),
    title: capitals,
    duckdb: ({ name }: Call) => `${name}($0)`,
  }),
  atan2: { resolve: signature(["double", "double"], DOUBLE), title: capitals, duckdb: "atan2($0 + 0e0, $1 + 0e0)" },
  acosh: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, scalar: () => Math.acosh },
  atanh: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, scalar: () => Math.atanh },
  degrees: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, duckdb: "$0 * 57.29577951308232e0" },
  radians: { resolve: signature(["double"], DOUBLE, "always"), title: capitals, duckdb: "$0 * 0.017453292519943295e0" },
};
