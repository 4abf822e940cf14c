// A row key is an optional salt byte, then the key columns. One of varying width ends in a separator.

import { beginsAsNull } from "../cells/key-separators.js";
import type { KeyLayout } from "../cells/row-layout.js";
import { saltByte } from "../cells/split-key.js";
import { vectorOf } from "../columnar/builder.js";
import { badValue, coerceValue } from "../columnar/coerce.js";
import { valueReader } from "../columnar/rows.js";
import type { Value, Vector } from "../columnar/vector.js";
import { ByteWriter } from "../common/byte-writer.js";
import { NO_BYTES } from "../common/bytes.js";
import { ValueError } from "../common/errors.js";
import { defaultValue } from "./sql/defaults.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "./table.js";
import { storedForm } from "./types/decode.js";
import { encoderFor } from "./types/encode.js";
import { dataTypeOf, fixedWidth, typeSql } from "./types/types.js";

export interface KeyPart {
  /** In the table's columns. */
  readonly position: number;
  readonly column: PhoenixColumn;
  readonly width: number | undefined;
  /** Follows a value; empty for a fixed width. At the key's end it is written only if it begins with FF. */
  readonly separator: Uint8Array;
  /** Stands for a null. Nulls at the key's end are left out, with the separator before them unless that is FF. */
  readonly nullSeparator: Uint8Array;
}

export function keyParts(table: PhoenixTable): KeyPart[] {
  return table.primaryKey.map((position) => {
    const column = table.columns[position];
    const width = fixedWidth(column.type);
    const plain = column.type.name === "VARBINARY_ENCODED" ? Uint8Array.of(0, 1) : Uint8Array.of(0);
    const nullSeparator = width === undefined ? plain : NO_BYTES;
    const inverted = column.descending && table.rowKeyOrderOptimizable;
    return {
      position,
      column,
      width,
      nullSeparator,
      separator: nullSeparator.map((byte) => (inverted ? ~byte : byte)),
    };
  });
}

/** A column of the batch; one value for all rows; or nothing, for the column's DEFAULT or a null. */
export type KeySource = number | { readonly constant: Value } | undefined;

export type RowKeyEncoder = (columns: readonly Vector[], row: number, out: ByteWriter) => void;

/** Appends whole keys, byte for byte as Phoenix's driver makes them. There is one source for each key part. */
export function rowKeyEncoder(table: PhoenixTable, sources: readonly KeySource[]): RowKeyEncoder {
  const parts = keyParts(table);
  const writers = parts.map((part, i) => partWriter(table, part, sources[i], i === parts.length - 1));
  const defaults = parts.filter(({ column }) => column.defaultValue !== undefined).length;
  // Where the key ends if part i is its last.
  const ends = new Int32Array(parts.length);
  return (columns, row, out) => {
    const start = out.length;
    if (table.saltBuckets > 0) out.byte(0);
    let given = 0;
    let present = 0;
    for (let i = 0; i < parts.length; i++) {
      const hasValue = writers[i](columns, row, out);
      if (hasValue) present = i + 1;
      if (hasValue && sources[i] !== undefined) given = i + 1;
      const separator = hasValue ? parts[i].separator : parts[i].nullSeparator;
      ends[i] = out.length + (separator.length > 0 && separator[0] === 0xff ? separator.length : 0);
      if (separator.length > 0) out.slice(separator);
    }
    if (present === 0) throw new ValueError(`The whole primary key of ${fullName(table)} cannot be null.`);
    // The driver keeps one more part for each key column that has a DEFAULT, even a part that is null.
    out.length = ends[Math.max(present, Math.min(given + defaults, parts.length)) - 1];
    if (table.saltBuckets > 0) out.bytes[start] = saltByte(out.bytes, start + 1, out.length, table.saltBuckets);
  };
}

/** The key of one row, from a value for each key part. */
export function encodeRowKey(table: PhoenixTable, values: readonly Value[]): Uint8Array {
  const out = new ByteWriter(64);
  const sources = values.map((constant) => ({ constant }));
  rowKeyEncoder(table, sources)([], 0, out);
  return out.copy();
}

/** Writes a part without its separator, and tells whether it has a value. */
type PartWriter = (columns: readonly Vector[], row: number, out: ByteWriter) => boolean;

function partWriter(table: PhoenixTable, part: KeyPart, source: KeySource, isLast: boolean): PartWriter {
  const { column, width } = part;
  const encode = encoderFor(column, table.rowKeyOrderOptimizable);
  // A 00 in the value, inverted or not, would end the part. Only an ascending last part is safe from that.
  const zero = column.descending ? 0xff : 0;
  const checksZeros = column.type.name === "VARCHAR" && !column.type.array && (!isLast || column.descending);
  const mayPassForNull = column.type.name === "VARBINARY_ENCODED" && column.nullable && !isLast;
  const refuse = (vector: Vector, row: number, reason: string): ValueError =>
    badValue(column.name, typeSql(column.type), valueReader(vector)(row), reason);

  const write = (vector: Vector, row: number, out: ByteWriter): boolean => {
    const start = out.length;
    encode(vector, row, out);
    if (out.length === start) {
      if (column.nullable && width === undefined) return false;
      throw refuse(vector, row, "it is part of the primary key, and cannot be null or empty");
    }
    if (mayPassForNull && beginsAsNull(out.bytes, start, out.length)) {
      throw refuse(vector, row, "it begins FFFE, which a descending part of the primary key cannot tell from a null");
    }
    for (let i = start; checksZeros && i < out.length; i++) {
      if (out.bytes[i] === zero) throw refuse(vector, row, "a zero byte would end this part of the primary key");
    }
    return true;
  };
  if (typeof source === "number") return (columns, row, out) => write(columns[source], row, out);
  const type = dataTypeOf(column.type);
  const constant = vectorOf(type, [source ? coerceValue(source.constant, type, column.name) : defaultValue(column)]);
  return (_columns, _row, out) => write(constant, 0, out);
}

/** `positions` are the table's columns that a batch holds. */
export function keyLayout(table: PhoenixTable, positions: readonly number[], exact: boolean): KeyLayout {
  const parts = keyParts(table).map(({ position, column, width = 0, separator }) => ({
    name: column.name,
    type: typeSql(column.type),
    form: storedForm(column),
    width,
    separator,
    nullable: column.nullable,
    addedByView: column.addedByView,
    column: positions.includes(position) ? positions.indexOf(position) : undefined,
  }));
  return { saltBuckets: table.saltBuckets, parts, exact };
}
