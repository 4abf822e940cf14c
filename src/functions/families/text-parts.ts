import { BINARY, BOOLEAN, INT, STRING } from "../../columnar/types.js";
import { castTo } from "../casts.js";
import { type Call, type Family, strict } from "../definition.js";
import { bind, call, firstType, type Resolver, signature } from "../signature.js";
import { withDefaults } from "../titles.js";
import { isBinary, searching } from "./text.js";

/** Text is tested by its bytes, so it may stand beside binary. */
const containment: Resolver = (name, given) => {
  const args = bind(name, given, ["text", "text"]);
  return call(name, args.some(isBinary) ? args.map((arg) => castTo(arg, BINARY)) : args, BOOLEAN);
};

/** The two agree on a start and a length that are not negative. */
function substringSql(call: Call): string {
  const [start, length = 2 ** 31 - 1] = call.constants
    .slice(1)
    .map((value) => (typeof value === "number" ? value : -1));
  if (call.type.kind !== "string" || start < 0 || length < 0) return call.scalar();
  return `substring($0, ${Math.max(start, 1)}, ${length})`;
}

const ofText = (sql: string) => (call: Call) => (call.types[0].kind === "string" ? sql : call.scalar());

export const textParts: Family = {
  substring: {
    aliases: ["substr"],
    resolve: signature(["text", "int", "int?"], firstType),
    title: withDefaults(3, "2147483647"),
    duckdb: substringSql,
    scalar: (js) => js.substring,
  },
  left: {
    resolve: signature(["text", "int"], firstType),
    duckdb: (call: Call) =>
      call.type.kind === "string" ? strict(call, `${call.name}($0, greatest($1, 0))`) : call.scalar(),
    scalar: (js) => js.left,
  },
  right: {
    resolve: searching(["string", "int"], STRING, "always"),
    duckdb: (call: Call) =>
      call.type.kind === "string" ? strict(call, `${call.name}($0, greatest($1, 0))`) : call.scalar(),
  },
  substring_index: { resolve: searching(["string", "string", "int"], STRING), scalar: (js) => js.substringIndex },
  split_part: { resolve: searching(["string", "string", "int"], STRING), scalar: (js) => js.splitPart },
  instr: { resolve: searching(["string", "string"], INT), duckdb: "instr($0, $1)" },
  locate: {
    aliases: ["position"],
    resolve: (name, args) => ({
      ...searching(["string", "string", "int?"], INT)(name, args),
      nullable: args[0].nullable || args[1].nullable,
    }),
    title: withDefaults(3, "1"),
    scalar: (js) => js.locate,
    takesNulls: true,
  },
  find_in_set: {
    resolve: searching(["string", "string"], INT),
    scalar: () => (item: string, list: string) => list.split(",").indexOf(item) + 1,
  },
  contains: {
    resolve: containment,
    neverFails: true,
    duckdb: ofText("contains($0, $1)"),
    scalar: (js) => js.containsBytes,
  },
  startswith: {
    resolve: containment,
    neverFails: true,
    duckdb: ofText("starts_with($0, $1)"),
    scalar: (js) => js.startsWithBytes,
  },
  endswith: {
    resolve: containment,
    neverFails: true,
    duckdb: ofText("ends_with($0, $1)"),
    scalar: (js) => js.endsWithBytes,
  },
};
