import { BIGINT, type DataType, DOUBLE, decimalType, isIntegral } from "../types.js";

/**
 * The part of an aggregate that can be done where the rows are read. Its result is *partial rows*: the keys, then the
 * partials. Each stands for at least one row, and any number of them may have the same keys. Keys are told apart by
 * their bytes, so -0.0 is not 0.0 yet.
 */
export interface Aggregation {
  readonly keys: readonly number[];
  readonly partials: readonly PartialAggregate[];
}

/**
 * All pass over nulls, and all but a count are null where they met no value. None can overflow: a bigint is summed as
 * its signed high word and its unsigned low word.
 */
export type PartialAggregate =
  /** With no column, it counts rows. */
  | { readonly kind: "count"; readonly column?: number }
  | { readonly kind: "sum" | "sumHigh" | "sumLow" | "min" | "max"; readonly column: number };

/** Spark gives the sum of decimals ten more digits, and a decimal has 38 at most. */
const SUM_DIGITS = 10;

export function canGroupBy({ kind }: DataType): boolean {
  return kind !== "void" && kind !== "array" && kind !== "map" && kind !== "struct";
}

/** The partials that make up a sum of this type, if there are any. */
export function sumKinds(type: DataType): ("sum" | "sumHigh" | "sumLow")[] | undefined {
  if (type.kind === "bigint") return ["sumLow", "sumHigh"];
  if (type.kind === "decimal") return type.floating || type.precision + SUM_DIGITS > 38 ? undefined : ["sum"];
  return isIntegral(type) || type.kind === "float" || type.kind === "double" ? ["sum"] : undefined;
}

export function partialType({ kind, column }: PartialAggregate, types: readonly DataType[]): DataType {
  if (kind === "count") return BIGINT;
  const type = types[column];
  if (kind === "min" || kind === "max") return type;
  if (type.kind === "decimal") return decimalType(type.precision + SUM_DIGITS, type.scale);
  return isIntegral(type) ? BIGINT : DOUBLE;
}
