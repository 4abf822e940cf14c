// Phoenix holds more than three of Spark's types do. Inside Spark such values travel in a carrier, which loses nothing:
//
//   date with a time of day   timestamp
//   timestamp                 struct<t: timestamp, n: smallint>, where n is the nanoseconds beyond the microsecond
//   floating decimal          string
//
// A timestamp marked `millis` needs no carrier, so that mark also stands for Spark's own timestamp.
import { childTypes, type DataType, SMALLINT, STRING } from "../../columnar/types.js";
import { NO_INTS, type Vector } from "../../columnar/vector.js";

export const SPARK_TIMESTAMP: DataType = { kind: "timestamp", millis: true };

const NANO_TIMESTAMP: DataType = {
  kind: "struct",
  fields: [
    { name: "t", type: SPARK_TIMESTAMP, nullable: true },
    { name: "n", type: SMALLINT, nullable: true },
  ],
};

/** The same nesting, with each type at the bottom replaced. */
export function mapLeaves(type: DataType, replace: (leaf: DataType) => DataType): DataType {
  switch (type.kind) {
    case "array":
      return { kind: "array", element: mapLeaves(type.element, replace) };
    case "map":
      return { kind: "map", key: mapLeaves(type.key, replace), value: mapLeaves(type.value, replace) };
    case "struct":
      return {
        kind: "struct",
        fields: type.fields.map((field) => ({ ...field, type: mapLeaves(field.type, replace) })),
      };
    default:
      return replace(type);
  }
}

export function needsCarrier(leaf: DataType): boolean {
  if (leaf.kind === "date") return leaf.timeOfDay === true;
  if (leaf.kind === "timestamp") return !leaf.millis;
  return leaf.kind === "decimal" && leaf.floating === true;
}

/** The type that Spark sees. */
export function carrierType(type: DataType): DataType {
  return mapLeaves(type, (leaf) => {
    if (!needsCarrier(leaf)) return leaf;
    if (leaf.kind === "date") return SPARK_TIMESTAMP;
    return leaf.kind === "timestamp" ? NANO_TIMESTAMP : STRING;
  });
}

/** The values of a vector of `type`, in their carrier. */
export function toCarrier(vector: Vector, type: DataType): Vector {
  const carrier = carrierType(type);
  const { length } = vector;
  if (!needsCarrier(type) || type.kind === "decimal") {
    return {
      ...vector,
      type: carrier,
      children: childTypes(type).map((child, i) => toCarrier(vector.children[i], child)),
    };
  }
  const micros = new Int32Array(length);
  if (type.kind === "date") return { ...vector, type: carrier, nanos: micros };
  const rest = new Int16Array(length);
  for (let row = 0; row < length; row++) {
    rest[row] = vector.nanos[row] % 1000;
    micros[row] = vector.nanos[row] - rest[row];
  }
  const children = [
    { ...vector, type: SPARK_TIMESTAMP, nanos: micros },
    { ...vector, type: SMALLINT, values: rest, nanos: NO_INTS },
  ];
  return { ...vector, type: carrier, values: NO_INTS, nanos: NO_INTS, children };
}

export function fromCarrier(vector: Vector, type: DataType): Vector {
  if (type.kind !== "timestamp" || type.millis) {
    return { ...vector, type, children: childTypes(type).map((child, i) => fromCarrier(vector.children[i], child)) };
  }
  const [{ values, nanos }, rest] = vector.children;
  for (let row = 0; row < vector.length; row++) nanos[row] += rest.values[row];
  return { ...vector, type, values, nanos, children: [] };
}
