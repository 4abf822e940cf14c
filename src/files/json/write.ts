import { valueReader } from "../../columnar/rows.js";
import { childTypes, type DataType, type Field, isNumeric, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { UnsupportedError } from "../../common/errors.js";
import type { FileWriter } from "../format.js";
import { checkDistinct } from "../names.js";
import { textWriter } from "../text/encode.js";
import type { TextWriteOptions } from "../text/options.js";
import { valuePrinter } from "../text/print-value.js";

type JsonOptions = TextWriteOptions & { readonly ignoreNullFields: boolean };

export function jsonWriter(options: JsonOptions, fields: readonly Field[]): FileWriter {
  const print = objectPrinter(fields, options);
  return textWriter(".json", options, (batch) => {
    const readers = batch.columns.map(valueReader);
    return (row) => print((i) => readers[i](row));
  });
}

function objectPrinter(fields: readonly Field[], options: JsonOptions): (valueAt: (i: number) => Value) => string {
  checkDistinct(fields);
  const keys = fields.map(({ name }) => `${JSON.stringify(name)}:`);
  const printers = fields.map(({ type }) => jsonPrinter(type, options));
  return (valueAt) => {
    let text = "";
    for (let i = 0; i < keys.length; i++) {
      const value = valueAt(i);
      if (value !== null || !options.ignoreNullFields) text += `${text && ","}${keys[i]}${printers[i](value)}`;
    }
    return `{${text}}`;
  };
}

function jsonPrinter(type: DataType, options: JsonOptions): (value: Value) => string {
  const print = presentPrinter(type, options);
  return (value) => (value === null ? "null" : print(value));
}

function presentPrinter(type: DataType, options: JsonOptions): (value: Value) => string {
  switch (type.kind) {
    case "array": {
      const print = jsonPrinter(type.element, options);
      return (value) => `[${(value as Value[]).map(print)}]`;
    }
    case "map": {
      if (childTypes(type.key).length > 0) {
        throw new UnsupportedError(`JSON has no keys of type ${typeName(type.key)}. Use Parquet.`);
      }
      const [printKey, print] = [valuePrinter(type.key, options), jsonPrinter(type.value, options)];
      const printEntry = ([key, entry]: [Value, Value]): string => `${JSON.stringify(printKey(key))}:${print(entry)}`;
      return (value) => `{${[...(value as Map<Value, Value>)].map(printEntry)}}`;
    }
    case "struct": {
      const print = objectPrinter(type.fields, options);
      return (value) => print((i) => (value as Record<string, Value>)[type.fields[i].name]);
    }
    default: {
      const print = valuePrinter(type, options);
      if (!isNumeric(type) && type.kind !== "boolean") return (value) => JSON.stringify(print(value));
      return (value) => (typeof value === "number" && !Number.isFinite(value) ? `"${value}"` : print(value));
    }
  }
}
