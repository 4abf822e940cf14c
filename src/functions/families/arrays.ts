import {
  arrayType,
  BIGINT,
  BOOLEAN,
  childTypes,
  type DataType,
  INT,
  isIntegral,
  isNumeric,
  STRING,
  VOID,
} from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { Expression } from "../../plan/expression.js";
import { castTo, literal } from "../casts.js";
import { isNested, isOrderable, widerOfTwo } from "../coercion.js";
import { asDouble, type Call, type Definition, type Family, strict } from "../definition.js";
import { fail, sortKey } from "../duckdb-text.js";
import {
  bind,
  call,
  each,
  firstType,
  mismatch,
  type Nullability,
  type Resolver,
  type ResultType,
  requireConstant,
  signature,
  unify,
} from "../signature.js";
import { withDefaults } from "../titles.js";

export const elementType = (args: readonly Expression[]): DataType => childTypes(args[0].type)[0];

export const mapType = (key: DataType, value: DataType): DataType => ({ kind: "map", key, value });

/** An array, or a map's keys, beside one value: both take the wider element type. */
export function withElement(container: "array" | "map", result: ResultType, nulls?: Nullability): Resolver {
  return (name, given) => {
    const [collection, value] = bind(name, given, [container, "any"]);
    const [own, mapValue] = childTypes(collection.type);
    const element = widerOfTwo(own, value.type);
    const mixed =
      (own.kind === "string") !== (value.type.kind === "string") && ![own, value.type].some((t) => t.kind === "void");
    if (element === undefined || mixed || !isOrderable(element))
      throw mismatch(name, given, "the value must be of the elements' type");
    const args = [
      castTo(collection, mapValue ? mapType(element, mapValue) : arrayType(element)),
      castTo(value, element),
    ];
    return call(name, args, typeof result === "function" ? result(args, name) : result, nulls);
  };
}

function twoArrays(result?: DataType): Resolver {
  return (name, given) => {
    const args = unify(name, bind(name, given, ["array", "array"]));
    return call(name, args, result ?? args[0].type, result ? "always" : "any");
  };
}

const lookUp: Resolver = (name, args) => {
  if (args[0]?.type.kind !== "map") return signature(["array", "int"], elementType, "always")(name, args);
  const [key, value] = childTypes(args[0].type);
  if (args[1]?.type.kind === "string" || key.kind === "string" || (isNumeric(key) && name === "[]")) {
    return call(name, [args[0], castTo(bind(name, args, ["map", "any"])[1], key)], value, "always");
  }
  return withElement("map", value, "always")(name, args);
};

/** `a[i]`, `m[key]`, and with a field's name `s.field`, also over an array of structs. */
const extract: Resolver = (name, args) => {
  const [{ type, nullable }, index] = bind(name, args, ["any", "any"]);
  const struct = type.kind === "array" && index.type.kind === "string" ? type.element : type;
  if (struct.kind !== "struct") return lookUp(name, args);
  const wanted = String(requireConstant(name, index, "field name"));
  const found = struct.fields.filter((field) => field.name.toLowerCase() === wanted.toLowerCase());
  if (found.length > 1)
    throw new AnalysisError(`[AMBIGUOUS_REFERENCE_TO_FIELDS] The struct has several fields "${wanted}".`);
  if (found.length === 0) {
    const names = struct.fields.map((field) => field.name);
    throw new AnalysisError(`[FIELD_NOT_FOUND] The struct has no field "${wanted}".${didYouMean(wanted, names)}`);
  }
  const [field] = found;
  const result = call(
    name,
    [args[0], literal(field.name, STRING)],
    struct === type ? field.type : arrayType(field.type),
  );
  return { ...result, nullable: nullable || (struct === type && field.nullable) };
};

export const hasNull = (list: string): string => `list_count(${list}) < len(${list})`;

/** `list_position` finds a null, as Spark's set operations do, and `list_contains` does not. */
const distinctSql = (list: string, test = "true"): string =>
  `list_filter(${list}, lambda e, i: list_position(${list}, e) = i AND ${test})`;

function sorted(element: DataType, direction: string, nulls: string): string {
  const order = `'${direction}', 'NULLS ${nulls}'`;
  if (!isNested(element)) return `list_sort($0, ${order})`;
  return `list_select($0, list_grade_up(list_transform($0, lambda e: ${sortKey("e", element)}), ${order}))`;
}

const OUTSIDE = "The index is outside the array. Use get or try_element_at to get NULL instead.";
const OUT_OF_BOUNDS = fail("INVALID_ARRAY_INDEX", OUTSIDE);
const NO_ELEMENT = fail("INVALID_ARRAY_INDEX_IN_ELEMENT_AT", OUTSIDE);

const INDEX_ZERO = fail("INVALID_INDEX_OF_ZERO", "The first element of an array has the index 1.");

function extractSql(call: Call): string {
  const [container, index] = call.types;
  if (container.kind === "map") return "map_extract_value($0, $1)";
  const struct = container.kind === "array" ? container.element : container;
  if (struct.kind !== "struct" || index.kind !== "string") {
    return strict(call, `CASE WHEN $1 < 0 OR $1 >= len($0) THEN ${OUT_OF_BOUNDS} ELSE list_extract($0, $1 + 1) END`);
  }
  const field = `'f${struct.fields.findIndex(({ name }) => name === call.constants[1])}'`;
  return struct === container
    ? `struct_extract($0, ${field})`
    : `list_transform($0, lambda e: struct_extract(e, ${field}))`;
}

function elementAtSql(call: Call): string {
  if (call.types[0].kind === "map") return "map_extract_value($0, $1)";
  const outside = `WHEN abs(CAST($1 AS BIGINT)) > len($0) THEN ${call.name === "element_at" ? NO_ELEMENT : "NULL"}`;
  return strict(call, `CASE WHEN $1 = 0 THEN ${INDEX_ZERO} ${outside} ELSE list_extract($0, $1) END`);
}

function sliceSql(call: Call): string {
  const start = "(CASE WHEN $1 > 0 THEN $1 ELSE len($0) + $1 + 1 END)";
  const wrong = fail(
    "INVALID_PARAMETER_VALUE",
    "A slice needs a start other than 0, and a length that is not negative.",
  );
  return strict(
    call,
    `CASE WHEN $1 = 0 OR $2 < 0 THEN ${wrong} WHEN ${start} < 1 THEN [] ELSE list_slice($0, ${start}, ${start} + $2 - 1) END`,
  );
}

function sequenceSql(call: Call): string {
  const direction = "CASE WHEN $0 <= $1 THEN 1 ELSE -1 END";
  if (call.types[0].kind === "date")
    return `generate_series(CAST($0 AS TIMESTAMP), CAST($1 AS TIMESTAMP), to_days(${direction}))`;
  if (call.slots.length === 2) return `generate_series($0, $1, ${direction})`;
  const wrong = fail("ILLEGAL_SEQUENCE_BOUNDARIES", "The step of a sequence must lead from its start to its stop.");
  return strict(
    call,
    `CASE WHEN $0 = $1 THEN [$0] WHEN sign($2) <> ${direction} THEN ${wrong} ELSE generate_series($0, $1, $2) END`,
  );
}

function elementBytes(type: DataType): string {
  if (type.kind === "binary") return "16 + coalesce(octet_length($0), 0)";
  if (type.kind === "string") return "16 + coalesce(strlen($0), 0)";
  return isNested(type) ? "16 + 2 * coalesce(strlen(CAST($0 AS VARCHAR)), 0)" : "16";
}

function sequenceLength(types: readonly DataType[]): string {
  if (types[0].kind === "date") return "abs(epoch($1) - epoch($0)) / 86400";
  const span = asDouble("CAST($1 AS HUGEINT) - $0");
  return types.length > 2 ? `${span} / nullif($2, 0)` : `abs(${span})`;
}

export const arrays: Family = {
  "[]": {
    aliases: ["getitem", "getfield"],
    resolve: extract,
    carries: "values",
    duckdb: extractSql,
    spark: ({ args, sql, field }) =>
      args[0].type.kind !== "map" && args[1].type.kind === "string"
        ? `(${sql[0]}).${field(1)}`
        : `(${sql[0]})[${sql[1]}]`,
  },
  array: {
    resolve: (name, given) => {
      const args = unify(name, given);
      return call(name, args, arrayType(args[0]?.type ?? VOID), "never");
    },
    carries: "values",
    duckdb: ({ slots }) => `[${slots.join(", ")}]`,
  },
  size: {
    aliases: ["cardinality"],
    resolve: (name, args) => signature([args[0]?.type.kind === "map" ? "map" : "array"], INT)(name, args),
    carries: "values",
    duckdb: ({ types }: Call) => (types[0].kind === "map" ? "cardinality($0)" : "len($0)"),
  },
  array_size: {
    resolve: signature(["array"], INT),
    carries: "values",
    duckdb: ({ types }: Call) => (types[0].kind === "map" ? "cardinality($0)" : "len($0)"),
  },
  get: {
    resolve: signature(["array", "int"], elementType, "always"),
    carries: "values",
    duckdb: "CASE WHEN $1 >= 0 THEN list_extract($0, CAST($1 AS BIGINT) + 1) END",
  },
  ...each<Definition>("element_at try_element_at", { resolve: lookUp, carries: "values", duckdb: elementAtSql }),
  slice: { resolve: signature(["array", "int", "int"], firstType), carries: "values", duckdb: sliceSql },
  sequence: {
    resolve: (name, given) => {
      const args = unify(name, bind(name, given, ["any", "any", "any?"]));
      const { type } = args[0];
      if (!isIntegral(type) && (type.kind !== "date" || args.length > 2)) {
        throw mismatch(name, given, "it needs whole numbers, or two dates");
      }
      return call(name, args, arrayType(type));
    },
    duckdb: sequenceSql,
    size: (types) => [1, `16 * ${sequenceLength(types)}`],
  },
  flatten: {
    resolve: (name, args) => {
      const result = signature(["array"], elementType, "always")(name, args);
      if (result.type.kind !== "array") throw mismatch(name, args, "it needs an array of arrays");
      return result;
    },
    carries: "values",
    duckdb: `CASE WHEN NOT (${hasNull("$0")}) THEN flatten($0) END`,
  },
  array_repeat: {
    resolve: (name, given) => {
      const args = bind(name, given, ["any", "int"]);
      return { ...call(name, args, arrayType(args[0].type)), nullable: args[1].nullable };
    },
    carries: "values",
    duckdb: "list_transform(range($1), lambda e: $0)",
    size: ([element]) => [1, `${asDouble("$1")} * (${elementBytes(element)})`],
  },
  array_append: {
    resolve: withElement("array", firstType, "first"),
    carries: "values",
    duckdb: "CASE WHEN $0 IS NOT NULL THEN list_concat($0, [$1]) END",
  },
  array_prepend: {
    resolve: withElement("array", firstType, "first"),
    carries: "values",
    duckdb: "CASE WHEN $0 IS NOT NULL THEN list_concat([$1], $0) END",
  },
  array_remove: {
    resolve: withElement("array", firstType),
    carries: "values",
    duckdb: (call) => strict(call, "list_filter($0, lambda e: e IS DISTINCT FROM $1)"),
  },
  array_compact: {
    resolve: signature(["array"], firstType),
    carries: "values",
    duckdb: "list_filter($0, lambda e: e IS NOT NULL)",
  },
  array_distinct: { resolve: signature(["array"], firstType), carries: "values", duckdb: distinctSql("$0") },
  array_contains: {
    resolve: withElement("array", BOOLEAN, "always"),
    carries: "values",
    duckdb: `CASE WHEN list_contains($0, $1) THEN true WHEN $1 IS NOT NULL AND NOT (${hasNull("$0")}) THEN false END`,
  },
  array_position: {
    resolve: withElement("array", BIGINT),
    carries: "values",
    duckdb: (call) => strict(call, "coalesce(list_position($0, $1), 0)"),
  },
  array_min: {
    resolve: signature(["array"], elementType, "always"),
    carries: "values",
    duckdb: ({ type }) => (isNested(type) ? `${sorted(type, "ASC", "LAST")}[1]` : "list_min($0)"),
  },
  array_max: {
    resolve: signature(["array"], elementType, "always"),
    carries: "values",
    duckdb: ({ type }) => (isNested(type) ? `${sorted(type, "DESC", "LAST")}[1]` : "list_max($0)"),
  },
  sort_array: {
    resolve: signature(["array", "boolean?"], firstType),
    title: withDefaults(2, "true"),
    carries: "values",
    duckdb: ({ type, slots }) => {
      const [element] = childTypes(type);
      return `CASE ${slots[1] ?? "true"} WHEN true THEN ${sorted(element, "ASC", "FIRST")} WHEN false THEN ${sorted(element, "DESC", "LAST")} END`;
    },
  },
  array_sort: {
    resolve: signature(["array"], firstType),
    carries: "values",
    duckdb: ({ type }) => sorted(childTypes(type)[0], "ASC", "LAST"),
  },
  array_join: {
    resolve: (name, given) => {
      const [array, ...rest] = bind(name, given, ["array", "string", "string?"]);
      return call(name, [castTo(array, arrayType(STRING)), ...rest], STRING);
    },
    scalar: (js) => js.arrayJoin,
  },
  array_union: {
    resolve: twoArrays(),
    carries: "values",
    duckdb: (call) => strict(call, distinctSql("list_concat($0, $1)")),
  },
  array_intersect: {
    resolve: twoArrays(),
    carries: "values",
    duckdb: (call) => strict(call, distinctSql("$0", "list_position($1, e) IS NOT NULL")),
  },
  array_except: {
    resolve: twoArrays(),
    carries: "values",
    duckdb: (call) => strict(call, distinctSql("$0", "list_position($1, e) IS NULL")),
  },
  arrays_overlap: {
    resolve: twoArrays(BOOLEAN),
    carries: "values",
    duckdb: (call) =>
      strict(
        call,
        `CASE WHEN list_has_any($0, $1) THEN true WHEN len($0) = 0 OR len($1) = 0 OR NOT (${hasNull("$0")} OR ${hasNull("$1")}) THEN false END`,
      ),
  },
};
