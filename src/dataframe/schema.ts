import { type DataType, type Field, typeName } from "../columnar/types.js";

export interface StructField {
  readonly name: string;
  /** Spark's name for the type: `smallint`, `decimal(11,4)`, `array<int>`. */
  readonly dataType: string;
  readonly nullable: boolean;
}

export interface StructType {
  readonly fields: readonly StructField[];
}

/** @internal */
export function structTypeOf(fields: readonly Field[]): StructType {
  return { fields: fields.map(({ name, type, nullable }) => ({ name, dataType: typeName(type), nullable })) };
}

const TREE_NAMES: Partial<Record<DataType["kind"], string>> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

/** @internal The text of Spark's `printSchema`. */
export function schemaTree(fields: readonly Field[], maxDepth = Number.POSITIVE_INFINITY): string {
  const lines = ["root"];
  const add = (label: string, type: DataType, note: string, depth: number): void => {
    if (depth >= maxDepth) return;
    const name = type.kind === "decimal" ? typeName(type) : (TREE_NAMES[type.kind] ?? type.kind);
    lines.push(` |${"    |".repeat(depth)}-- ${label}: ${name}${note}`);
    if (type.kind === "array") add("element", type.element, " (containsNull = true)", depth + 1);
    if (type.kind === "struct") addFields(type.fields, depth + 1);
    if (type.kind === "map") {
      add("key", type.key, "", depth + 1);
      add("value", type.value, " (valueContainsNull = true)", depth + 1);
    }
  };
  const addFields = (some: readonly Field[], depth: number): void => {
    for (const { name, type, nullable } of some) add(name, type, ` (nullable = ${nullable})`, depth);
  };
  addFields(fields, 0);
  return `${lines.join("\n")}\n`;
}
