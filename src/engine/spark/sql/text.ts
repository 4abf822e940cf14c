// Names, types and values as Spark SQL. Whatever a user typed passes through here, and stays text.
import { type DataType, typeName } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";
import { microsOf } from "../../../functions/cast-value.js";
import { hasTimeOfDay } from "../../../functions/coercion.js";

export function quoteName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

export function quoteText(text: string): string {
  const escaped = text.replace(/[\\'$\p{Cc}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `'${escaped}'`;
}

/** A date with a time of day is a timestamp in Spark. */
export function typeSql(type: DataType): string {
  switch (type.kind) {
    case "array":
      return `array<${typeSql(type.element)}>`;
    case "map":
      return `map<${typeSql(type.key)}, ${typeSql(type.value)}>`;
    case "struct":
      return `struct< ${type.fields.map((field) => `${quoteName(field.name)}: ${typeSql(field.type)}`).join(", ")} >`;
    default:
      return hasTimeOfDay(type) ? "timestamp" : typeName(type);
  }
}

export function castSql(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${typeSql(type)})`;
}

export function literalSql(value: Value, type: DataType): string {
  if (value === null) return castSql("NULL", type);
  switch (type.kind) {
    case "string":
      return quoteText(value as string);
    case "boolean":
      return value ? "true" : "false";
    case "binary":
      return `X'${Buffer.from(value as Uint8Array).toString("hex")}'`;
    case "date":
    case "timestamp":
      return castSql(`timestamp_micros(${microsOf(value as Date)}L)`, type);
    case "array":
      return castSql(
        `array(${(value as Value[]).map((element) => literalSql(element, type.element)).join(", ")})`,
        type,
      );
    case "map": {
      const entries = [...(value as Map<Value, Value>)];
      const parts = entries.flatMap(([key, entry]) => [literalSql(key, type.key), literalSql(entry, type.value)]);
      return castSql(`map(${parts.join(", ")})`, type);
    }
    case "struct": {
      const fields = type.fields.map((field) => literalSql((value as Record<string, Value>)[field.name], field.type));
      return castSql(`struct(${fields.join(", ")})`, type);
    }
    default:
      return castSql(quoteText(Object.is(value, -0) ? "-0.0" : String(value)), type);
  }
}
