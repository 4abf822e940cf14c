// From a vector to a column's stored bytes.
import { vectorOf } from "../../columnar/builder.js";
import { badValue, coerceValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import { isNull } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { ValueError } from "../../common/errors.js";
import type { PhoenixColumn, PhoenixType } from "../table.js";
import { fixedArrayEncoder, packedArrayEncoder } from "./arrays.js";
import { type Encoder, invert, Misfit } from "./codec.js";
import { decimalEncoder } from "./decimal.js";
import { numberEncoder } from "./numbers.js";
import { stringEncoder } from "./strings.js";
import { dataTypeOf, elementOf, fixedWidth, typeSql } from "./types.js";

type Stored = Pick<PhoenixColumn, "name" | "type" | "descending">;

/**
 * The vector is of `dataTypeOf(type)`, with or without `dateAsTimestamp`. Nothing is written for a null, nor for an
 * empty string, binary or array, which Phoenix takes as null. A value that does not fit is a ValueError.
 */
export function encoderFor({ name, type, descending }: Stored, rowKeyOrderOptimizable = true): Encoder {
  const element = elementOf(type);
  let encode = scalarEncoder(element, type.array);
  if (descending) encode = inverted(encode);
  if (type.array) {
    const separator = descending && rowKeyOrderOptimizable ? 0xff : 0;
    encode = fixedWidth(element) === undefined ? packedArrayEncoder(encode, separator) : fixedArrayEncoder(encode);
  }
  return (vector, row, out) => {
    if (isNull(vector, row)) return;
    try {
      encode(vector, row, out);
    } catch (error) {
      throw error instanceof Misfit ? badValue(name, typeSql(type), valueReader(vector)(row), error.message) : error;
    }
  };
}

/** One value's bytes, padded but with no separator. */
export function encodeValue(column: Stored, value: unknown): Uint8Array {
  return encodeValues(column, [value])[0];
}

export function encodeValues(column: Stored, values: readonly unknown[]): Uint8Array[] {
  const type = dataTypeOf(column.type);
  const vector = vectorOf(
    type,
    values.map((value) => coerceValue(value, type, column.name)),
  );
  const encode = encoderFor(column);
  const out = new ByteWriter(32);
  return values.map((_, row) => {
    out.length = 0;
    encode(vector, row, out);
    return out.copy();
  });
}

/** As `encodeValue`, but undefined where the column cannot hold the value. */
export function tryEncodeValue(column: Stored, value: unknown): Uint8Array | undefined {
  try {
    return encodeValue(column, value);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function scalarEncoder(type: PhoenixType, inArray: boolean): Encoder {
  const { kind } = dataTypeOf(type);
  if (kind === "decimal") return decimalEncoder(type);
  return kind === "string" || kind === "binary" ? stringEncoder(type, inArray) : numberEncoder(type);
}

function inverted(encode: Encoder): Encoder {
  return (vector, row, out) => {
    const start = out.length;
    encode(vector, row, out);
    invert(out.bytes, start, out.length);
  };
}
