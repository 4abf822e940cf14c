import { arrayType, BOOLEAN, childTypes, STRING, VOID } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import type { Expression } from "../../plan/expression.js";
import { type Family, strict } from "../definition.js";
import { sqlStruct, sqlType } from "../duckdb-text.js";
import { bind, call, mismatch, requireConstant, signature, unify } from "../signature.js";
import { elementType, hasNull, mapType, withElement } from "./arrays.js";

function pairs(name: string, args: readonly Expression[]): [Expression[], Expression[]] {
  if (args.length % 2 !== 0) throw new AnalysisError(`[WRONG_NUM_ARGS] "${name}" takes an even number of arguments.`);
  return [args.filter((_, i) => i % 2 === 0), args.filter((_, i) => i % 2 === 1)];
}

const everyOther = (slots: readonly string[], first: number): string[] => slots.filter((_, i) => i % 2 === first);

export const maps: Family = {
  map: {
    resolve: (name, given) => {
      const [keys, values] = pairs(name, given).map((side) => unify(name, side));
      const args = keys.flatMap((key, i) => [key, values[i]]);
      return call(name, args, mapType(keys[0]?.type ?? VOID, values[0]?.type ?? VOID), "never");
    },
    settings: "map",
    carries: "values",
    duckdb: ({ slots, type }) => {
      const lists = childTypes(type).map(
        (child, i) => `CAST([${everyOther(slots, i).join(", ")}] AS ${sqlType(child)}[])`,
      );
      return `map(${lists.join(", ")})`;
    },
  },
  map_from_arrays: {
    resolve: signature(["array", "array"], (args) => mapType(elementType(args), elementType(args.slice(1)))),
    settings: "map",
    carries: "values",
    duckdb: "map($0, $1)",
  },
  map_from_entries: {
    resolve: (name, given) => {
      const args = bind(name, given, ["array"]);
      const [key, value, more] = childTypes(elementType(args));
      if (elementType(args).kind !== "struct" || !value || more)
        throw mismatch(name, args, "it needs structs of two fields");
      return call(name, args, mapType(key, value), "always");
    },
    settings: "map",
    carries: "values",
    duckdb: `CASE WHEN NOT (${hasNull("$0")}) THEN map_from_entries($0) END`,
  },
  str_to_map: {
    resolve: signature(["string", "string?", "string?"], mapType(STRING, STRING)),
    settings: "map",
    scalar: (js, site) => js.strToMap(site),
    mayRunAway: true,
  },
  map_concat: {
    resolve: (name, given) => {
      const args = unify(name, bind(name, given, ["map", "map*"]));
      return call(name, args, args[0].type);
    },
    settings: "map",
    carries: "values",
    // DuckDB's own lets a repeated key win, where Spark fails.
    duckdb: (call) =>
      strict(call, `map_from_entries(flatten([${call.slots.map((slot) => `map_entries(${slot})`).join(", ")}]))`),
  },
  map_keys: {
    resolve: signature(["map"], (args) => arrayType(elementType(args))),
    carries: "values",
    duckdb: "map_keys($0)",
  },
  map_values: {
    resolve: signature(["map"], (args) => arrayType(childTypes(args[0].type)[1])),
    carries: "values",
    duckdb: "map_values($0)",
  },
  map_entries: {
    resolve: signature(["map"], ([{ type }]) => {
      const fields = childTypes(type).map((child, i) => ({
        name: i === 0 ? "key" : "value",
        type: child,
        nullable: i > 0,
      }));
      return arrayType({ kind: "struct", fields });
    }),
    carries: "values",
    duckdb: `list_transform(map_entries($0), lambda e: ${sqlStruct(["struct_extract(e, 'key')", "struct_extract(e, 'value')"])})`,
  },
  map_contains_key: {
    resolve: withElement("map", BOOLEAN),
    carries: "values",
    duckdb: "list_contains(map_keys($0), $1)",
  },
  named_struct: {
    resolve: (name, args) => {
      const [names, values] = pairs(name, bind(name, args, ["string", "any", "any*"]));
      const fields = values.map(({ type, nullable }, i) => ({
        name: String(requireConstant(name, names[i], "field name")),
        type,
        nullable,
      }));
      return call(name, args, { kind: "struct", fields }, "never");
    },
    carries: "values",
    duckdb: ({ slots }) => sqlStruct(everyOther(slots, 1)),
  },
};
