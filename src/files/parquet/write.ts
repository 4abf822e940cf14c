import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { badValue, coerceValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import { nanosOfMilli } from "../../columnar/timestamp.js";
import {
  childTypes,
  type DataType,
  type DecimalType,
  decimalType,
  type Field,
  typeName,
} from "../../columnar/types.js";
import { type Value, valueBytes } from "../../columnar/vector.js";
import { NO_BYTES } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import type { FileWriter } from "../format.js";
import { checkDistinct } from "../names.js";
import { addChecksums } from "./checksums.js";
import { COMPRESSIONS } from "./codecs.js";

/** A row group is held in memory as JavaScript values. */
const GROUP_CELLS = 1 << 20;
const GROUP_BYTES = 32 << 20;

/** A column's elements of the schema, in depth-first order, and the way to what hyparquet-writer takes. */
interface Stored {
  readonly schema: SchemaElement[];
  store(value: never): unknown;
}

export async function parquetWriter(
  compression: keyof typeof COMPRESSIONS,
  fields: readonly Field[],
): Promise<FileWriter> {
  checkDistinct(fields);
  const columns = fields.map(({ name, type }) => storedAs(name, type, name));
  const schema = [{ name: "spark_schema", num_children: fields.length }, ...columns.flatMap((each) => each.schema)];
  const { codec, extension, load } = COMPRESSIONS[compression];
  const compressors = { [codec]: await load() };
  return {
    extension: `${extension}.parquet`,
    start() {
      const bytes = new ByteWriter();
      const writer = new ParquetWriter({ writer: bytes, schema, codec, compressors });
      let held: unknown[][] = fields.map(() => []);
      let [rows, size] = [0, 0];
      const writeGroup = (): void => {
        const columnData = fields.map(({ name, type }, i) => ({
          name,
          data: held[i],
          statistics: !hidesNaN(type, held[i]),
        }));
        if (rows > 0) {
          writer.write({ columnData, rowGroupSize: rows });
          addChecksums(writer, bytes);
        }
        [held, rows, size] = [fields.map(() => []), 0, 0];
      };
      const take = (): Uint8Array => {
        const taken = new Uint8Array(bytes.getBuffer());
        bytes.index = 0;
        return taken;
      };
      return {
        encode(batch) {
          for (const [i, vector] of batch.columns.entries()) {
            const read = valueReader(vector);
            for (let row = 0; row < batch.length; row++) held[i].push(storeOrNull(columns[i], read(row)));
          }
          rows += batch.length;
          size += valueBytes(batch);
          if (rows * fields.length < GROUP_CELLS && size < GROUP_BYTES) return NO_BYTES;
          writeGroup();
          return take();
        },
        end() {
          writeGroup();
          writer.finish();
          return take();
        },
      };
    },
  };
}

/** The writer leaves NaN out of a maximum, and Spark, for which it is the greatest number, would skip its rows. */
function hidesNaN(type: DataType, values: readonly unknown[]): boolean {
  return childTypes(type).length > 0 || values.some(Number.isNaN);
}

function storeOrNull({ store }: Stored, value: Value): unknown {
  return value === null ? null : store(value as never);
}

/** @param column its name in errors */
function storedAs(name: string, type: DataType, column: string, isKey = false): Stored {
  const element = { name, repetition_type: isKey ? "REQUIRED" : "OPTIONAL" } as const;
  const leaf = (facts: Omit<SchemaElement, "name">, store: Stored["store"] = (value) => value): Stored => ({
    schema: [{ ...element, ...facts }],
    store,
  });
  const repeated = (kind: "LIST" | "MAP", entries: string, children: readonly Stored[]): SchemaElement[] => [
    { ...element, converted_type: kind, logical_type: { type: kind }, num_children: 1 },
    { name: entries, repetition_type: "REPEATED", num_children: children.length },
    ...children.flatMap(({ schema }) => schema),
  ];
  switch (type.kind) {
    case "boolean":
      return leaf({ type: "BOOLEAN" });
    case "tinyint":
      return leaf({ type: "INT32", converted_type: "INT_8" });
    case "smallint":
      return leaf({ type: "INT32", converted_type: "INT_16" });
    case "int":
      return leaf({ type: "INT32" });
    case "bigint":
      return leaf({ type: "INT64" });
    case "float":
      return leaf({ type: "FLOAT" });
    case "double":
      return leaf({ type: "DOUBLE" });
    case "string":
      return leaf({ type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } });
    case "binary":
      return leaf({ type: "BYTE_ARRAY" });
    case "decimal":
      return leaf(decimalFacts(type), (text: string) => {
        const fixed = type.floating ? coerceValue(text, decimalType(type.precision, type.scale), column) : text;
        return BigInt((fixed as string).replace(".", ""));
      });
    case "date":
      return leaf({ type: "INT32", converted_type: "DATE" }, (date: Date) => {
        if (date.getTime() % MILLIS_PER_DAY === 0) return date.getTime() / MILLIS_PER_DAY;
        const wayOut = 'Cast it to a timestamp, or read the table with the option "dateAsTimestamp"';
        throw badValue(column, "date", date, `a date in Parquet has no time of day. ${wayOut}`);
      });
    case "timestamp": {
      const logical_type = { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" } as const;
      return leaf({ type: "INT64", converted_type: "TIMESTAMP_MICROS", logical_type }, (date: Date) => {
        const nanos = nanosOfMilli(date);
        if (nanos % 1000 === 0) return BigInt(date.getTime()) * 1000n + BigInt(nanos / 1000);
        throw badValue(column, "timestamp", date, "Parquet is written in microseconds. Use date_trunc, CSV or JSON");
      });
    }
    case "array": {
      const each = storedAs("element", type.element, column);
      return {
        schema: repeated("LIST", "list", [each]),
        store: (all: Value[]) => all.map((one) => storeOrNull(each, one)),
      };
    }
    case "map": {
      const [key, value] = [storedAs("key", type.key, column, true), storedAs("value", type.value, column)];
      return {
        schema: repeated("MAP", "key_value", [key, value]),
        store: (map: Map<Value, Value>) =>
          [...map].map(([k, v]) => ({ key: storeOrNull(key, k), value: storeOrNull(value, v) })),
      };
    }
    case "struct": {
      if (type.fields.length === 0) break;
      checkDistinct(type.fields);
      const members = type.fields.map((field) => [field.name, storedAs(field.name, field.type, column)] as const);
      return {
        schema: [{ ...element, num_children: members.length }, ...members.flatMap(([, { schema }]) => schema)],
        store: (record: Record<string, Value>) =>
          Object.fromEntries(members.map(([key, member]) => [key, storeOrNull(member, record[key])])),
      };
    }
  }
  throw new UnsupportedError(
    `Column ${column} has the type ${typeName(type)}, which Parquet cannot hold. Cast it first.`,
    { column },
  );
}

/** In the narrowest physical type, as Spark chooses it. */
function decimalFacts({ precision, scale }: DecimalType): Omit<SchemaElement, "name"> {
  const facts = {
    converted_type: "DECIMAL",
    logical_type: { type: "DECIMAL", precision, scale },
    precision,
    scale,
  } as const;
  if (precision <= 18) return { ...facts, type: precision <= 9 ? "INT32" : "INT64" };
  return { ...facts, type: "FIXED_LEN_BYTE_ARRAY", type_length: Math.ceil((precision * Math.log2(10) + 1) / 8) };
}
