import { BINARY, INT, isNumeric, STRING } from "../../columnar/types.js";
import { type Family, infixOnSpark } from "../definition.js";
import { bind, call, firstType, type Resolver, signature, unify } from "../signature.js";
import { bySpelling, infix } from "../titles.js";

const bitwise: Resolver = (name, given) => {
  const args = bind(name, unify(name, given), ["integral", "integral"]);
  return call(name, args, args[0].type);
};

const shift: Resolver = (name, given) => {
  const args = bind(name, given, [given[0]?.type.kind === "bigint" ? "bigint" : "int", "int"]);
  return call(name, args, args[0].type);
};

export const bits: Family = {
  shiftleft: {
    aliases: ["<<"],
    resolve: shift,
    title: bySpelling({ "<<": infix }),
    scalar: (js, site) => js.shift(site),
  },
  shiftright: {
    aliases: [">>"],
    resolve: shift,
    title: bySpelling({ ">>": infix }),
    scalar: (js, site) => js.shift(site),
  },
  shiftrightunsigned: {
    aliases: [">>>"],
    resolve: shift,
    title: bySpelling({ ">>>": infix }),
    scalar: (js, site) => js.shift(site),
  },
  bit_count: { resolve: signature(["integral"], INT), duckdb: "bit_count(CAST($0 AS BIGINT))" },
  bin: { resolve: signature(["bigint"], STRING), duckdb: "bin($0)" },
  hex: {
    resolve: (name, args) => signature([args[0] && isNumeric(args[0].type) ? "bigint" : "text"], STRING)(name, args),
    duckdb: "hex($0)",
  },
  unhex: { resolve: signature(["string"], BINARY, "always"), scalar: (js) => js.unhex },
  conv: { resolve: signature(["string", "int", "int"], STRING, "always"), scalar: (js) => js.convertBase },
  "&": { resolve: bitwise, title: infix, duckdb: "$0 & $1", spark: infixOnSpark },
  "|": { resolve: bitwise, title: infix, duckdb: "$0 | $1", spark: infixOnSpark },
  "^": { resolve: bitwise, title: infix, duckdb: "xor($0, $1)", spark: infixOnSpark },
  "~": {
    resolve: signature(["integral"], firstType),
    title: (_, [value]) => `~${value}`,
    duckdb: "~($0)",
    spark: ({ name, sql }) => `(${name} ${sql[0]})`,
  },
};
