import duckdb from "@duckdb/node-bindings";
import { childTypes, type DataType } from "../../../columnar/types.js";
import { sqlType } from "../../../functions/duckdb-text.js";

export { duckdb };

/** The rows in one of DuckDB's chunks. */
export const CHUNK_ROWS = duckdb.vector_size();

/** A string is 16 bytes: its length, then up to 12 bytes, or else its first four and a pointer. */
export const STRING_SIZE = 16;
export const LONGEST_INLINE = 12;

export const TWO_TO_32 = 2 ** 32;

export function logicalType(type: DataType): duckdb.LogicalType {
  const children = childTypes(type).map(logicalType);
  if (type.kind === "array") return duckdb.create_list_type(children[0]);
  if (type.kind === "map") return duckdb.create_map_type(children[0], children[1]);
  if (type.kind === "struct")
    return duckdb.create_struct_type(
      children,
      children.map((_, i) => `f${i}`),
    );
  if (type.kind === "decimal") return duckdb.create_decimal_type(type.precision, type.scale);
  const name = type.kind === "int" ? "INTEGER" : sqlType(type);
  return duckdb.create_logical_type(duckdb.Type[name as keyof typeof duckdb.Type]);
}

/** The vectors of a list's elements, or of a map's keys and values. */
export function entryVectors(vector: duckdb.Vector, { kind }: DataType): duckdb.Vector[] {
  const entries = duckdb.list_vector_get_child(vector);
  return kind === "array" ? [entries] : [0, 1].map((i) => duckdb.struct_vector_get_child(entries, i));
}
