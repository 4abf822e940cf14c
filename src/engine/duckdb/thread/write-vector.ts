// Copies vectors into DuckDB's, with a few native calls for each and none for a value.
import { isUtf8 } from "node:buffer";
import { vectorOf } from "../../../columnar/builder.js";
import { MILLIS_PER_DAY } from "../../../columnar/calendar.js";
import { valueReader } from "../../../columnar/rows.js";
import type { DecimalType } from "../../../columnar/types.js";
import { isNull, type NumberArray, type Vector } from "../../../columnar/vector.js";
import { beyondEngine } from "../limits.js";
import { duckdb, entryVectors, LONGEST_INLINE, STRING_SIZE, TWO_TO_32 } from "./bindings.js";

let scratch = new ArrayBuffer(1 << 16);

/** Zeroed words that last until the next call. */
function scratchWords(count: number): Int32Array {
  if (scratch.byteLength < 4 * count) scratch = new ArrayBuffer(8 * count);
  return new Int32Array(scratch, 0, count).fill(0);
}

function copy(target: duckdb.Vector, data: NumberArray): void {
  if (data.length > 0)
    duckdb.copy_data_to_vector(target, 0, data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
}

/** Writes `count` rows from `start`. `column` is for errors. */
export function writeVector(target: duckdb.Vector, source: Vector, start: number, count: number, column: string): void {
  const { type, values } = source;
  if (count === 0) return;
  writeValidity(target, source, start, count);
  switch (type.kind) {
    case "void":
      break;
    case "bigint":
      copy(target, values.subarray(2 * start, 2 * (start + count)));
      break;
    case "date":
    case "timestamp":
      copy(
        target,
        type.kind === "date" && !type.timeOfDay
          ? days(source, start, count, column)
          : micros(source, start, count, column),
      );
      break;
    case "decimal":
      copy(target, unscaled(source, type, start, count, column));
      break;
    case "string":
    case "binary":
      writeBytes(target, source, start, count);
      break;
    case "array":
    case "map":
      writeLists(target, source, start, count, column);
      break;
    case "struct":
      for (const [i, child] of source.children.entries()) {
        writeVector(duckdb.struct_vector_get_child(target, i), child, start, count, column);
      }
      break;
    default:
      copy(target, values.subarray(start, start + count));
  }
}

function misfit(source: Vector, row: number, column: string): Error {
  return beyondEngine(column, source.type, valueReader(source)(row));
}

function writeValidity(target: duckdb.Vector, source: Vector, start: number, count: number): void {
  if (source.validity === null) return;
  const size = (count + 7) >> 3;
  const bits = new Uint8Array(scratchWords((size + 3) >> 2).buffer, 0, size);
  const [first, shift] = [start >> 3, start & 7];
  for (let i = 0; i < size; i++) {
    bits[i] = (source.validity[first + i] >> shift) | ((source.validity[first + i + 1] ?? 0) << (8 - shift));
  }
  duckdb.vector_ensure_validity_writable(target);
  duckdb.copy_data_to_vector_validity(target, 0, scratch, 0, size);
}

function days(source: Vector, start: number, count: number, column: string): Int32Array {
  const words = scratchWords(count);
  for (let i = 0; i < count; i++) {
    words[i] = source.values[start + i] / MILLIS_PER_DAY;
    if (words[i] * MILLIS_PER_DAY !== source.values[start + i] && !isNull(source, start + i)) {
      throw misfit(source, start + i, column);
    }
  }
  return words;
}

function micros(source: Vector, start: number, count: number, column: string): Int32Array {
  const words = scratchWords(2 * count);
  const hasNanos = source.type.kind === "timestamp";
  for (let i = 0; i < count; i++) {
    const nanos = hasNanos ? source.nanos[start + i] : 0;
    if (nanos % 1000 !== 0) throw misfit(source, start + i, column);
    // In two halves, since the product may have more than 53 bits.
    const high = Math.floor(source.values[start + i] / TWO_TO_32);
    const low = (source.values[start + i] - high * TWO_TO_32) * 1000 + nanos / 1000;
    words[2 * i] = low;
    words[2 * i + 1] = high * 1000 + Math.floor(low / TWO_TO_32);
  }
  return words;
}

const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];

/** DuckDB's own cast from text takes many microseconds for a decimal of over 18 digits. */
function unscaled(
  source: Vector,
  { precision, scale }: DecimalType,
  start: number,
  count: number,
  column: string,
): NumberArray {
  const { values, offsets } = source;
  const width = precision <= 9 ? 1 : precision <= 18 ? 2 : 4;
  const words = scratchWords(width * count);
  for (let i = 0; i < count; i++) {
    const end = offsets[start + i + 1];
    let at = offsets[start + i];
    const negative = at < end && values[at] === MINUS;
    while (at < end && (values[at] === MINUS || values[at] === ZERO)) at++;
    let point = at;
    while (point < end && values[point] !== POINT) point++;
    if (point - at > precision - scale || end - point - 1 > scale) throw misfit(source, start + i, column);
    // Six digits at a time, so that a word's product stays within 53 bits.
    while (at <= point + scale) {
      let carry = 0;
      let factor = 1;
      for (; at <= point + scale && factor < 1e6; at++) {
        if (at === point) continue;
        carry = carry * 10 + (at < end ? values[at] - ZERO : 0);
        factor *= 10;
      }
      if (negative) carry = -carry;
      for (let w = width * i; w < width * (i + 1); w++) {
        const sum = (words[w] >>> 0) * factor + carry;
        words[w] = sum;
        carry = Math.floor(sum / TWO_TO_32);
      }
    }
  }
  return precision <= 4 ? Int16Array.from(words) : words;
}

/** All the bytes go to the vector's heap as one string, and each long value then points into it. */
function writeBytes(target: duckdb.Vector, source: Vector, start: number, count: number): void {
  const { offsets } = source;
  const bytes = source.values as Uint8Array;
  const all = bytes.subarray(offsets[start], offsets[start + count]);
  let longest = 0;
  let splitsCharacter = false;
  for (let row = start; row < start + count; row++) {
    const length = offsets[row + 1] - offsets[row];
    if (length > longest) longest = length;
    if (length > 0 && (bytes[offsets[row]] & 0xc0) === 0x80) splitsCharacter = true;
  }
  if (source.type.kind === "string" && (splitsCharacter || !isUtf8(all))) {
    // DuckDB takes only UTF-8. Stray bytes become U+FFFD, as they do on their way to a JavaScript string.
    const read = valueReader(source);
    writeBytes(
      target,
      vectorOf(
        source.type,
        Array.from({ length: count }, (_, i) => read(start + i)),
      ),
      0,
      count,
    );
    return;
  }
  let base = 0;
  let baseHigh = 0;
  if (longest > LONGEST_INLINE) {
    duckdb.vector_assign_string_element_len(target, 0, all);
    const first = duckdb.vector_get_data(target, STRING_SIZE);
    const view = new DataView(first.buffer, first.byteOffset, STRING_SIZE);
    base = view.getUint32(8, true) - offsets[start];
    baseHigh = view.getInt32(12, true);
  }
  const words = scratchWords(4 * count);
  const strings = new Uint8Array(scratch);
  for (let i = 0; i < count; i++) {
    const from = offsets[start + i];
    const length = offsets[start + i + 1] - from;
    words[4 * i] = length;
    const inline = length > LONGEST_INLINE ? 4 : length;
    for (let b = 0; b < inline; b++) strings[STRING_SIZE * i + 4 + b] = bytes[from + b];
    if (length <= LONGEST_INLINE) continue;
    words[4 * i + 2] = base + from;
    words[4 * i + 3] = baseHigh + Math.floor((base + from) / TWO_TO_32);
  }
  copy(target, words);
}

function writeLists(target: duckdb.Vector, source: Vector, start: number, count: number, column: string): void {
  const { offsets } = source;
  const words = scratchWords(4 * count);
  for (let i = 0; i < count; i++) {
    words[4 * i] = offsets[start + i] - offsets[start];
    words[4 * i + 2] = offsets[start + i + 1] - offsets[start + i];
  }
  copy(target, words);
  const size = offsets[start + count] - offsets[start];
  duckdb.list_vector_reserve(target, size);
  duckdb.list_vector_set_size(target, size);
  for (const [i, entries] of entryVectors(target, source.type).entries()) {
    writeVector(entries, source.children[i], offsets[start], size, column);
  }
}
