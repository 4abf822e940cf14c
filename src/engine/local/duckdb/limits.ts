// Phoenix holds values that DuckDB's types do not: nanoseconds, and decimals of any scale.

import { badValue } from "../../../columnar/coerce.js";
import { type DataType, type DecimalType, DOUBLE, INT, STRING, typeName } from "../../../columnar/types.js";
import type { Value, Vector } from "../../../columnar/vector.js";
import type { ValueError } from "../../../common/errors.js";

export function beyondEngine(column: string, type: DataType, value: Value): ValueError {
  const limit =
    type.kind === "decimal"
      ? "within that precision and scale"
      : type.kind === "date"
        ? "in whole days"
        : "in microseconds";
  const wayOut = "Such a value can be selected, filtered by a constant and saved; to compute with it, use df.rdd.map";
  return badValue(column, typeName(type), value, `the engine computes ${limit}. ${wayOut}`);
}

export function fitsNominalType(text: string, { precision, scale }: DecimalType): boolean {
  const [whole, fraction = ""] = text.replace(/^-?0*/, "").split(".");
  return whole.length <= precision - scale && fraction.length <= scale;
}

const MILLIS_AND_NANOS: DataType = {
  kind: "struct",
  fields: [
    { name: "millis", type: DOUBLE, nullable: true },
    { name: "nanos", type: INT, nullable: true },
  ],
};

/** The type that takes every value of `type` through a query unchanged, where DuckDB's own would not. */
export function carrierOf(type: DataType): DataType | undefined {
  if (type.kind === "decimal" && type.floating) return STRING;
  return type.kind === "timestamp" && !type.millis ? MILLIS_AND_NANOS : undefined;
}

/** The same memory, seen as the carrier type. */
export function toCarrier(vector: Vector, type: DataType): Vector {
  if (type.kind !== "struct") return { ...vector, type };
  const children = [
    { ...vector, type: DOUBLE },
    { ...vector, type: INT, values: vector.nanos },
  ];
  return { ...vector, type, children };
}

export function fromCarrier(vector: Vector, type: DataType): Vector {
  if (vector.type.kind !== "struct") return { ...vector, type };
  const [millis, nanos] = vector.children;
  return { ...vector, type, values: millis.values, nanos: nanos.values as Int32Array, children: [] };
}
