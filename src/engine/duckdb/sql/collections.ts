// Arrays, maps and structs. `list_position` finds a null, as Spark's set operations do, and `list_contains` does not.
import { childTypes, type DataType } from "../../../columnar/types.js";
import { isNested } from "../../../functions/coercion.js";
import { fail, sortKey, sqlStruct, sqlType } from "../../../functions/duckdb-text.js";
import { each } from "../../../functions/signature.js";
import { type Call, strict, type Translators } from "./translator.js";

const hasNull = (list: string): string => `list_count(${list}) < len(${list})`;
const distinct = (list: string, test = "true"): string =>
  `list_filter(${list}, lambda e, i: list_position(${list}, e) = i AND ${test})`;

function sorted(element: DataType, direction: string, nulls: string): string {
  const order = `'${direction}', 'NULLS ${nulls}'`;
  if (!isNested(element)) return `list_sort($0, ${order})`;
  return `list_select($0, list_grade_up(list_transform($0, lambda e: ${sortKey("e", element)}), ${order}))`;
}

const OUT_OF_BOUNDS = fail(
  "INVALID_ARRAY_INDEX",
  "The index is outside the array. Use get or try_element_at to get NULL instead.",
);
const INDEX_ZERO = fail("INVALID_INDEX_OF_ZERO", "The first element of an array has the index 1.");

function extract(call: Call): string {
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

function elementAt(call: Call): string {
  if (call.types[0].kind === "map") return "map_extract_value($0, $1)";
  const outside = `WHEN abs(CAST($1 AS BIGINT)) > len($0) THEN ${call.name === "element_at" ? OUT_OF_BOUNDS : "NULL"}`;
  return strict(call, `CASE WHEN $1 = 0 THEN ${INDEX_ZERO} ${outside} ELSE list_extract($0, $1) END`);
}

function slice(call: Call): string {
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

function sequence(call: Call): string {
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

const everyOther = (slots: readonly string[], first: number): string[] => slots.filter((_, i) => i % 2 === first);

export const collections: Translators = {
  "[]": extract,
  ...each("element_at try_element_at", elementAt),
  get: "CASE WHEN $1 >= 0 THEN list_extract($0, CAST($1 AS BIGINT) + 1) END",
  array: ({ slots }) => `[${slots.join(", ")}]`,
  ...each("size array_size", ({ types }: Call) => (types[0].kind === "map" ? "cardinality($0)" : "len($0)")),
  array_contains: `CASE WHEN list_contains($0, $1) THEN true WHEN $1 IS NOT NULL AND NOT (${hasNull("$0")}) THEN false END`,
  array_position: (call) => strict(call, "coalesce(list_position($0, $1), 0)"),
  array_remove: (call) => strict(call, "list_filter($0, lambda e: e IS DISTINCT FROM $1)"),
  array_append: "CASE WHEN $0 IS NOT NULL THEN list_concat($0, [$1]) END",
  array_prepend: "CASE WHEN $0 IS NOT NULL THEN list_concat([$1], $0) END",
  array_distinct: distinct("$0"),
  array_compact: "list_filter($0, lambda e: e IS NOT NULL)",
  array_sort: ({ type }) => sorted(childTypes(type)[0], "ASC", "LAST"),
  sort_array: ({ type, slots }) => {
    const [element] = childTypes(type);
    return `CASE ${slots[1] ?? "true"} WHEN true THEN ${sorted(element, "ASC", "FIRST")} WHEN false THEN ${sorted(element, "DESC", "LAST")} END`;
  },
  array_min: ({ type }) => (isNested(type) ? `${sorted(type, "ASC", "LAST")}[1]` : "list_min($0)"),
  array_max: ({ type }) => (isNested(type) ? `${sorted(type, "DESC", "LAST")}[1]` : "list_max($0)"),
  array_union: (call) => strict(call, distinct("list_concat($0, $1)")),
  array_intersect: (call) => strict(call, distinct("$0", "list_position($1, e) IS NOT NULL")),
  array_except: (call) => strict(call, distinct("$0", "list_position($1, e) IS NULL")),
  arrays_overlap: (call) =>
    strict(
      call,
      `CASE WHEN list_has_any($0, $1) THEN true WHEN len($0) = 0 OR len($1) = 0 OR NOT (${hasNull("$0")} OR ${hasNull("$1")}) THEN false END`,
    ),
  array_repeat: "list_transform(range($1), lambda e: $0)",
  slice,
  reverse: (call) => (call.type.kind === "array" ? "list_slice($0, -1, 1, -1)" : call.scalar()),
  flatten: `CASE WHEN NOT (${hasNull("$0")}) THEN flatten($0) END`,
  sequence,
  map: ({ slots, type }) => {
    const lists = childTypes(type).map(
      (child, i) => `CAST([${everyOther(slots, i).join(", ")}] AS ${sqlType(child)}[])`,
    );
    return `map(${lists.join(", ")})`;
  },
  map_from_arrays: "map($0, $1)",
  map_keys: "map_keys($0)",
  map_values: "map_values($0)",
  map_entries: `list_transform(map_entries($0), lambda e: ${sqlStruct(["struct_extract(e, 'key')", "struct_extract(e, 'value')"])})`,
  map_from_entries: `CASE WHEN NOT (${hasNull("$0")}) THEN map_from_entries($0) END`,
  // DuckDB's own lets a repeated key win, where Spark fails.
  map_concat: (call) =>
    strict(call, `map_from_entries(flatten([${call.slots.map((slot) => `map_entries(${slot})`).join(", ")}]))`),
  map_contains_key: "list_contains(map_keys($0), $1)",
  named_struct: ({ slots }) => sqlStruct(everyOther(slots, 1)),
};
