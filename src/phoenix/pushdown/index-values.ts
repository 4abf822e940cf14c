// A key part of fixed width cannot be null, so an index keeps a nullable CHAR as a VARCHAR, and the rest as a DECIMAL.
import { vectorOf } from "../../columnar/builder.js";
import { formatDecimal, parseDecimal, rescale } from "../../columnar/decimal.js";
import { valueReader } from "../../columnar/rows.js";
import { nanosOfMilli, timestampOf } from "../../columnar/timestamp.js";
import type { DataType } from "../../columnar/types.js";
import type { Value, Vector } from "../../columnar/vector.js";
import { CorruptDataError } from "../../common/errors.js";
import type { PhoenixColumn } from "../table.js";
import { type ColumnTest, type ValueSet, valuesPassing } from "./value-set.js";

const NANOS_PER_MILLI = 1_000_000n;

/** Whether the index's column gives back the table's values exactly. */
export function canConvert({ type, descending }: PhoenixColumn, stored: PhoenixColumn): boolean {
  if (type.name === stored.type.name) return type.name !== "BOOLEAN" || !stored.descending;
  if (type.array || descending) return false;
  if (type.name === "CHAR") return stored.type.name === "VARCHAR";
  // A DECIMAL has no -0.0.
  return stored.type.name === "DECIMAL" && !/FLOAT|DOUBLE/.test(type.name);
}

/** As `valuesPassing`, for a test of the table's `column` and the bytes of the index's. */
export function indexValuesPassing(
  column: PhoenixColumn,
  stored: PhoenixColumn,
  test: ColumnTest,
  wanted: boolean,
): ValueSet | undefined {
  if (column.type.name === stored.type.name) return valuesPassing(stored, test, wanted);
  if (column.type.name === "CHAR") return valuesPassing(column, test, wanted);
  if (test.kind === "compare") return valuesPassing(stored, { ...test, value: toDecimal(test.value) }, wanted);
  return valuesPassing(stored, test.kind === "in" ? { ...test, values: test.values.map(toDecimal) } : test, wanted);
}

/** An index's column as the table's, whose type is `type`. */
export function fromIndex(vector: Vector, column: PhoenixColumn, stored: PhoenixColumn, type: DataType): Vector {
  if (column.type.name === stored.type.name) return { ...vector, type };
  const read = valueReader(vector);
  const values = Array.from({ length: vector.length }, (_, row) => {
    const text = read(row) as string | null;
    if (text === null) return null;
    return type.kind === "string" ? withoutPadding(text) : fromDecimal(text, type, column.name);
  });
  return vectorOf(type, values);
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

/** An instant becomes its milliseconds, with the nanos as their fraction. */
function toDecimal(value: Value): string {
  if (!(value instanceof Date)) return String(typeof value === "boolean" ? Number(value) : value);
  return formatDecimal({ unscaled: BigInt(value.getTime()) * NANOS_PER_MILLI + BigInt(nanosOfMilli(value)), scale: 6 });
}

function fromDecimal(text: string, { kind }: DataType, column: string): Value {
  const decimal = parseDecimal(text);
  const number = decimal && rescale(decimal, kind === "timestamp" ? 6 : 0)?.unscaled;
  if (number === undefined) {
    throw new CorruptDataError(`An index holds ${text} for the ${kind} column ${column}. Set useIndexes to false.`);
  }
  if (kind === "timestamp") {
    const nanos = ((number % NANOS_PER_MILLI) + NANOS_PER_MILLI) % NANOS_PER_MILLI;
    return timestampOf(Number((number - nanos) / NANOS_PER_MILLI), Number(nanos));
  }
  if (kind === "boolean") return number !== 0n;
  return kind === "bigint" ? number : Number(number);
}
