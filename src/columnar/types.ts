export type PrimitiveKind =
  "void" | "boolean" | "tinyint" | "smallint" | "int" | "bigint" | "float" | "double" | "string" | "binary";

/** One of Spark's types, as plain data. The optional flags say where Phoenix holds more, or less, than Spark's type. */
export type DataType =
  | { readonly kind: PrimitiveKind }
  | DecimalType
  /** With `timeOfDay`, values may lie between midnights, as in Phoenix's DATE. */
  | { readonly kind: "date"; readonly timeOfDay?: boolean }
  /** With `millis`, values are whole milliseconds and reach the user as `Date`, as Phoenix's TIME does. */
  | { readonly kind: "timestamp"; readonly millis?: boolean }
  | { readonly kind: "array"; readonly element: DataType }
  | { readonly kind: "map"; readonly key: DataType; readonly value: DataType }
  | { readonly kind: "struct"; readonly fields: readonly Field[] };

export interface DecimalType {
  readonly kind: "decimal";
  readonly precision: number;
  readonly scale: number;
  /** Each value has a scale of its own, without trailing zeros, and may not fit the nominal precision and scale. */
  readonly floating?: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
}

export const VOID: DataType = { kind: "void" };
export const BOOLEAN: DataType = { kind: "boolean" };
export const TINYINT: DataType = { kind: "tinyint" };
export const SMALLINT: DataType = { kind: "smallint" };
export const INT: DataType = { kind: "int" };
export const BIGINT: DataType = { kind: "bigint" };
export const FLOAT: DataType = { kind: "float" };
export const DOUBLE: DataType = { kind: "double" };
export const STRING: DataType = { kind: "string" };
export const BINARY: DataType = { kind: "binary" };
export const DATE: DataType = { kind: "date" };
export const TIMESTAMP: DataType = { kind: "timestamp" };
/** A DECIMAL declared with no precision. The schema calls it decimal(38,18), as phoenix-spark does. */
export const FLOATING_DECIMAL: DecimalType = { kind: "decimal", precision: 38, scale: 18, floating: true };

export function decimalType(precision: number, scale: number): DecimalType {
  return { kind: "decimal", precision, scale };
}

export function arrayType(element: DataType): DataType {
  return { kind: "array", element };
}

/** The types directly inside a type, in the order of a vector's `children`. */
export function childTypes(type: DataType): DataType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.fields.map((field) => field.type) : [];
}

/** Whether a type is of this kind, or has one inside it. */
export function holds(type: DataType, kind: DataType["kind"]): boolean {
  return type.kind === kind || childTypes(type).some((child) => holds(child, kind));
}

/** Spark's name for a type: `smallint`, `decimal(11,4)`, `array<int>`. */
export function typeName(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "array":
      return `array<${typeName(type.element)}>`;
    case "map":
      return `map<${typeName(type.key)},${typeName(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map((field) => `${field.name}:${typeName(field.type)}`).join(",")}>`;
    default:
      return type.kind;
  }
}

export function isIntegral({ kind }: DataType): boolean {
  return kind === "tinyint" || kind === "smallint" || kind === "int" || kind === "bigint";
}

export function isNumeric(type: DataType): boolean {
  return isIntegral(type) || type.kind === "float" || type.kind === "double" || type.kind === "decimal";
}
