// Phoenix holds more than two of the engines' types do. Inside an engine such values travel in a carrier: a struct that
// loses nothing, and that is equal, and sorts, as its value does.
import { childTypes, type DataType, decimalType, SMALLINT, STRING, TIMESTAMP } from "../columnar/types.js";

export function structOf(fields: readonly (readonly [string, DataType])[]): DataType {
  return { kind: "struct", fields: fields.map(([name, type]) => ({ name, type, nullable: true })) };
}

/** A timestamp down to the microsecond, and the nanoseconds beyond that. */
export const NANO_TIMESTAMP = structOf([
  ["micros", TIMESTAMP],
  ["nanos", SMALLINT],
]);

/** What an engine makes of a floating decimal. */
export const NOMINAL_DECIMAL = decimalType(38, 18);
export const LARGEST_NOMINAL = `${"9".repeat(20)}.${"9".repeat(18)}`;

/** The rank of a decimal that the nominal type holds. */
export const EXACT = "=";

/**
 * A floating decimal. `near` is the value if that fits; if not, it rounds to fewer places as the value does, or is the
 * largest of its sign. `rank` orders the values that share a `near`.
 */
export const WIDE_DECIMAL = structOf([
  ["near", NOMINAL_DECIMAL],
  ["rank", STRING],
  ["text", STRING],
]);

/** By identity, so that no struct of a user's passes for one. */
export const isCarrier = (type: DataType): boolean => type === NANO_TIMESTAMP || type === WIDE_DECIMAL;

export const isFloatingDecimal = (type: DataType): boolean => type.kind === "decimal" && type.floating === true;

export function isNominal(type: DataType): boolean {
  return (
    type.kind === "decimal" && type.precision === NOMINAL_DECIMAL.precision && type.scale === NOMINAL_DECIMAL.scale
  );
}

const hasNanos = (type: DataType): boolean => type.kind === "timestamp" && !type.millis;

/** The same nesting, with each type at the bottom replaced. */
export function mapLeaves(type: DataType, replace: (leaf: DataType) => DataType): DataType {
  if (type.kind === "array") return { kind: "array", element: mapLeaves(type.element, replace) };
  if (type.kind === "map")
    return { kind: "map", key: mapLeaves(type.key, replace), value: mapLeaves(type.value, replace) };
  if (type.kind !== "struct" || isCarrier(type)) return replace(type);
  return { kind: "struct", fields: type.fields.map((field) => ({ ...field, type: mapLeaves(field.type, replace) })) };
}

/** Whether the test holds for the type, or for one inside it. */
export function holds(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => holds(child, test));
}

/** The type in which values enter and leave an engine. */
export function carrierType(type: DataType): DataType {
  return mapLeaves(type, (leaf) => (hasNanos(leaf) ? NANO_TIMESTAMP : isFloatingDecimal(leaf) ? WIDE_DECIMAL : leaf));
}

/** The type in which values of `type` meet others in the engine: in each carrier that one of those is in. */
export function typeBeside(type: DataType, others: readonly DataType[]): DataType {
  const isUsed = (carrier: DataType): boolean => others.some((other) => holds(other, (one) => one === carrier));
  return mapLeaves(type, (leaf) => {
    if (hasNanos(leaf)) return isUsed(NANO_TIMESTAMP) ? NANO_TIMESTAMP : leaf;
    return isNominal(leaf) ? (isUsed(WIDE_DECIMAL) ? WIDE_DECIMAL : NOMINAL_DECIMAL) : leaf;
  });
}

/** The engine's own type. */
export const nativeType = (type: DataType): DataType => typeBeside(type, []);
