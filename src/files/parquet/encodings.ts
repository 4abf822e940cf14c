// Decodes a page's values, whatever their encoding, to one form: slices of bytes, as PLAIN has them.
import { alpDecode } from "hyparquet/src/alp.js";
import { copySlice, viewOf } from "../../common/bytes.js";
import { MAX_BLOCK_BYTES, tooLarge } from "../../common/limits.js";
import { Malformed } from "../../common/malformed.js";
import { Cursor } from "./cursor.js";
import { readDeltas, readRuns } from "./integers.js";
import type { SchemaNode } from "./schema.js";

export interface Values {
  readonly count: number;
  readonly bytes: Buffer;
  readonly view: DataView;
  /** Each value's start and end in turn. Without it, they have the leaf's width. A boolean takes a byte. */
  readonly bounds?: Int32Array;
}

type Leaf = NonNullable<SchemaNode["leaf"]>;

function valuesOf(count: number, { buffer, byteOffset, byteLength }: ArrayBufferView, bounds?: Int32Array): Values {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  return { count, bytes, view: viewOf(bytes), bounds };
}

export function checkPageSize(bytes: number): void {
  if (bytes > MAX_BLOCK_BYTES) throw tooLarge("A page", bytes, MAX_BLOCK_BYTES, "Write the file with smaller pages.");
}

export function readValues(cursor: Cursor, encoding: string, leaf: Leaf, count: number): Values {
  const { physical, width } = leaf;
  if (count === 0) return valuesOf(0, cursor.take(0));
  if (encoding === "PLAIN") return readPlain(cursor, leaf, count);
  if (encoding === "RLE" && physical === "BOOLEAN") {
    return valuesOf(count, readRuns(new Cursor(cursor.take(cursor.int32())), 1, 2, new Uint8Array(count)));
  }
  if (encoding === "DELTA_BINARY_PACKED" && (physical === "INT32" || physical === "INT64")) {
    return valuesOf(count, readDeltas(cursor, count, physical === "INT32" ? 1 : 2));
  }
  if (encoding === "DELTA_LENGTH_BYTE_ARRAY" && physical === "BYTE_ARRAY") return readByLengths(cursor, count);
  if (encoding === "DELTA_BYTE_ARRAY" && physical.endsWith("BYTE_ARRAY")) return readByPrefixes(cursor, width, count);
  if (encoding === "BYTE_STREAM_SPLIT" && width > 0 && physical !== "BOOLEAN") return readStreams(cursor, width, count);
  if (encoding === "ALP" && (physical === "FLOAT" || physical === "DOUBLE")) {
    return valuesOf(
      count,
      alpDecode({ view: viewOf(cursor.take(cursor.left)), offset: 0 }, count, physical) as Float64Array,
    );
  }
  throw new Malformed(`${physical} cannot have the encoding ${encoding}`);
}

function readPlain(cursor: Cursor, { physical, width }: Leaf, count: number): Values {
  if (physical === "BOOLEAN") {
    const bits = cursor.take(Math.ceil(count / 8));
    return valuesOf(
      count,
      new Uint8Array(count).map((_, i) => (bits[i >> 3] >> (i & 7)) & 1),
    );
  }
  if (width > 0) return valuesOf(count, cursor.take(count * width));
  cursor.need(4 * count);
  return readSlices(cursor, count, () => cursor.int32());
}

function readByLengths(cursor: Cursor, count: number): Values & { bounds: Int32Array } {
  const lengths = readDeltas(cursor, count, 1);
  return readSlices(cursor, count, (i) => lengths[i]);
}

function readSlices(cursor: Cursor, count: number, lengthOf: (i: number) => number) {
  const bounds = new Int32Array(2 * count);
  for (let i = 0; i < count; i++) {
    bounds[2 * i] = cursor.skip(lengthOf(i));
    bounds[2 * i + 1] = cursor.at;
  }
  return { ...valuesOf(count, cursor.bytes), bounds };
}

/** Each value starts with so many bytes of the one before. */
function readByPrefixes(cursor: Cursor, width: number, count: number): Values {
  const prefixes = readDeltas(cursor, count, 1);
  const { bytes: suffixes, bounds } = readByLengths(cursor, count);
  let size = 0;
  for (let i = 0, length = 0; i < count; i++) {
    if (prefixes[i] < 0 || prefixes[i] > length) throw new Malformed("a prefix is longer than the value before it");
    length = prefixes[i] + bounds[2 * i + 1] - bounds[2 * i];
    if (width > 0 && length !== width) throw new Malformed("a value does not have its column's width");
    size += length;
  }
  checkPageSize(size);
  const bytes = Buffer.allocUnsafe(size);
  for (let i = 0, previous = 0, start = 0; i < count; i++) {
    const middle = copySlice(bytes, previous, previous + prefixes[i], bytes, start);
    const end = copySlice(suffixes, bounds[2 * i], bounds[2 * i + 1], bytes, middle);
    bounds[2 * i] = start;
    bounds[2 * i + 1] = end;
    previous = start;
    start = end;
  }
  return valuesOf(count, bytes, bounds);
}

/** All the first bytes, then all the second, and so on. */
function readStreams(cursor: Cursor, width: number, count: number): Values {
  if (cursor.left !== count * width) throw new Malformed("the split streams do not fill their page");
  const streams = cursor.take(cursor.left);
  const bytes = Buffer.allocUnsafe(streams.length);
  for (let byte = 0; byte < width; byte++) {
    for (let i = 0; i < count; i++) bytes[i * width + byte] = streams[byte * count + i];
  }
  return valuesOf(count, bytes);
}
