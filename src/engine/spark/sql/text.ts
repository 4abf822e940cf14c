// Names, types and values as Spark SQL. Whatever a user typed passes through here, and stays text.
import { nanosOfMilli } from "../../../columnar/timestamp.js";
import { type DataType, typeName } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";
import { carrierType } from "../carrier.js";

export function quoteName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

export function quoteText(text: string): string {
  const escaped = text.replace(/[\\'$\p{Cc}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `'${escaped}'`;
}

/** The name of the type that carries `type`. */
export function typeSql(type: DataType): string {
  const name = (carrier: DataType): string => {
    switch (carrier.kind) {
      case "array":
        return `array<${name(carrier.element)}>`;
      case "map":
        return `map<${name(carrier.key)}, ${name(carrier.value)}>`;
      case "struct":
        return `struct< ${carrier.fields.map((field) => `${quoteName(field.name)}: ${name(field.type)}`).join(", ")} >`;
      default:
        return typeName(carrier);
    }
  };
  return name(carrierType(type));
}

export function castSql(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${typeSql(type)})`;
}

/** A value in the carrier of `type`. */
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
    case "timestamp": {
      const nanos = nanosOfMilli(value as Date);
      const micros = BigInt((value as Date).getTime()) * 1000n + BigInt(Math.floor(nanos / 1000));
      const instant = `timestamp_micros(${micros}L)`;
      return type.kind === "date" || type.millis
        ? castSql(instant, type)
        : castSql(`struct(${instant}, ${nanos % 1000})`, type);
    }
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
