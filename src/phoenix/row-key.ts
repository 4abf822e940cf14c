// A row key is an optional salt byte, then the key columns. One of varying width ends in a separator.
import { vectorOf } from "../columnar/builder.js";
import { badValue, coerceValue } from "../columnar/coerce.js";
import { valueReader } from "../columnar/rows.js";
import type { Value, Vector } from "../columnar/vector.js";
import { ByteWriter } from "../common/byte-writer.js";
import { NO_BYTES } from "../common/bytes.js";
import { CorruptDataError, ValueError } from "../common/errors.js";
import { beginsAsNull, type Delimited, partEnd } from "./key-separators.js";
import { defaultValue } from "./sql/defaults.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "./table.js";
import type { Decoder } from "./types/codec.js";
import { decoderFor } from "./types/decode.js";
import { encoderFor } from "./types/encode.js";
import type { Slices } from "./types/slices.js";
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

/** The bucket of a key, given without its salt byte. */
export function saltByte(key: Uint8Array, start: number, end: number, buckets: number): number {
  let hash = 1;
  for (let i = start; i < end; i++) hash = (Math.imul(hash, 31) + ((key[i] << 24) >> 24)) | 0;
  return Math.abs(hash % buckets);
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

/** A wrong number of buckets shows long before this many keys have been hashed. */
const SALT_SAMPLE = 1000;

/** Puts the slice of each wanted part of a key, whose buffer is `source`, into its column. */
export type KeySplitter = (key: Uint8Array, start: number, end: number, slices: Slices, source: number) => void;

/**
 * `positions` are the table's columns that the slices hold. Bytes after the last part belong to a view that has
 * extended the key, and are passed over; when `exact`, they are an error, as is a wrong salt byte.
 */
export function rowKeySplitter(table: PhoenixTable, positions: readonly number[], exact: boolean): KeySplitter {
  const { saltBuckets } = table;
  const all = keyParts(table).map((part, i) => ({
    column: part.column,
    width: part.width ?? 0,
    separator: part.separator,
    isLast: i === table.primaryKey.length - 1,
    target: positions.indexOf(part.position),
  }));
  const parts = exact ? all : all.slice(0, all.findLastIndex((part) => part.target >= 0) + 1);
  let saltChecks = exact && saltBuckets > 0 ? SALT_SAMPLE : 0;
  const split: KeySplitter = (key, start, end, slices, source) => {
    let at = saltBuckets > 0 ? start + 1 : start;
    if (saltChecks > 0 && key[start] !== saltByte(key, at, end, saltBuckets)) {
      throw new CorruptDataError(`its first byte is not the salt for SALT_BUCKETS=${saltBuckets}`);
    }
    if (saltChecks > 0) saltChecks--;
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i];
      let stop = at + part.width;
      let next = stop;
      if (at >= end) stop = next = at = end;
      else if (part.width === 0) {
        stop = part.isLast ? lastPartEnd(key, at, end, part) : partEnd(key, at, end, all, i);
        next = part.isLast ? end : stop + part.separator.length;
      } else if (stop > end) throw misfit(part.column, `it has ${end - at} bytes, not ${part.width}`);
      if (stop === at && !part.column.nullable && !part.column.addedByView) throw misfit(part.column, "it is missing");
      if (part.target >= 0) slices.put(part.target, source, at, stop);
      at = next;
    }
    if (exact && at < end) throw new CorruptDataError(`its key has ${end - at} bytes after the last key column`);
  };
  if (all.some(({ width }) => width === 0)) return split;

  // Every whole key has each part in the same place: its column, its start and its end.
  let length = saltBuckets > 0 ? 1 : 0;
  const places = Int32Array.from(
    all.flatMap(({ target, width }) => {
      length += width;
      return target < 0 ? [] : [target, length - width, length];
    }),
  );
  return (key, start, end, slices, source) => {
    if (end - start !== length || saltChecks > 0) split(key, start, end, slices, source);
    else
      for (let i = 0; i < places.length; i += 3)
        slices.put(places[i], source, start + places[i + 1], start + places[i + 2]);
  };
}

/** As `decoderFor`, with errors that name the key column. */
export function keyPartDecoder(column: PhoenixColumn): Decoder {
  const decode = decoderFor(column);
  return (bytes, start, end, out) => {
    try {
      decode(bytes, start, end, out);
    } catch (error) {
      throw error instanceof CorruptDataError ? misfit(column, error.message) : error;
    }
  };
}

function misfit({ name, type }: PhoenixColumn, reason: string): CorruptDataError {
  return new CorruptDataError(`key column ${name} is not a ${typeSql(type)}: ${reason}`);
}

function lastPartEnd(key: Uint8Array, start: number, end: number, { column, separator }: Delimited): number {
  if (separator[0] !== 0xff) return end;
  const stop = end - separator.length;
  if (stop < start || key[stop] !== 0xff) throw misfit(column, "it is descending, but does not end in FF");
  return stop;
}
