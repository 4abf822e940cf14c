// Loops that decode many values of the commonest types at once. Each stops at a value that is absent, null, malformed
// or in any other way unusual, and leaves that one to its type's Decoder.
import type { VectorBuilder } from "../../columnar/builder.js";
import type { PhoenixColumn } from "../table.js";
import { MAX_MILLIS } from "./numbers.js";
import type { Slices } from "./slices.js";
import { isUtf8Slice, LONG_TEXT } from "./utf8.js";

/**
 * Appends a column's values, from the slice at `from` down the rows, to a builder that has room for them all.
 * Returns the position of the first slice that it leaves.
 */
export type RunDecoder = (slices: Slices, from: number, out: VectorBuilder) => number;

const SIGN = 0x80000000 | 0;
const SPACE = 0x20;

export function runDecoderFor({ type, descending }: PhoenixColumn): RunDecoder | undefined {
  if (descending || type.array) return undefined;
  switch (type.name) {
    case "INTEGER":
      return decodeInts;
    case "BIGINT":
      return decodeLongs;
    case "DOUBLE":
      return decodeDoubles;
    case "DATE":
    case "TIME":
      return decodeMillis;
    case "VARCHAR":
    case "CHAR":
      return textDecoder(type.name === "CHAR");
    default:
      return undefined;
  }
}

function decodeInts({ positions, views, stride, end }: Slices, from: number, out: VectorBuilder): number {
  const { values } = out;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at + 1];
    if (positions[at + 2] - start !== 4) break;
    values[row++] = views[positions[at]].getInt32(start) ^ SIGN;
  }
  out.length = row;
  return at;
}

function decodeLongs({ positions, views, stride, end }: Slices, from: number, out: VectorBuilder): number {
  const { values } = out;
  let word = 2 * out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at + 1];
    if (positions[at + 2] - start !== 8) break;
    const view = views[positions[at]];
    values[word++] = view.getInt32(start + 4);
    values[word++] = view.getInt32(start) ^ SIGN;
  }
  out.length = word >> 1;
  return at;
}

function decodeMillis({ positions, views, stride, end }: Slices, from: number, out: VectorBuilder): number {
  // As a timestamp, its nanoseconds stay the 0 that they were allocated with.
  const { values } = out;
  const most = MAX_MILLIS;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at + 1];
    if (positions[at + 2] - start !== 8) break;
    const view = views[positions[at]];
    const millis = (view.getInt32(start) ^ SIGN) * 2 ** 32 + view.getUint32(start + 4);
    if (Math.abs(millis) > most) break;
    values[row++] = millis;
  }
  out.length = row;
  return at;
}

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

function decodeDoubles({ positions, views, stride, end }: Slices, from: number, out: VectorBuilder): number {
  const { values } = out;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at + 1];
    if (positions[at + 2] - start !== 8) break;
    const view = views[positions[at]];
    const low = view.getInt32(start + 4);
    const high = (view.getInt32(start) - (low === 0 ? 1 : 0)) | 0;
    const flip = ~high >> 31;
    doubleWords[0] = (low - 1) ^ flip;
    doubleWords[1] = high ^ (flip | SIGN);
    values[row++] = double[0];
  }
  out.length = row;
  return at;
}

/** Copies eight bytes at a time, and so reads and writes up to seven past a value. */
function textDecoder(padded: boolean): RunDecoder {
  let bytes: Uint8Array | undefined;
  let view: DataView = new DataView(new ArrayBuffer(0));
  return ({ positions, buffers, views, stride, end }, from, out) => {
    const { offsets, data } = out;
    if (data.bytes !== bytes) {
      bytes = data.bytes;
      view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const target = view;
    const longest = LONG_TEXT;
    const room = bytes.length - 8;
    let size = data.length;
    let row = out.length;
    let at = from;
    for (; at < end; at += stride) {
      const start = positions[at + 1];
      let length = positions[at + 2] - start;
      const buffer = buffers[positions[at]];
      if (length === 0 || length >= longest || size + length > room || start + length + 8 > buffer.length) break;
      if (padded) while (length > 0 && buffer[start + length - 1] === SPACE) length--;
      const source = views[positions[at]];
      let bits = 0;
      let i = 0;
      for (; i + 8 < length; i += 8) {
        const first = source.getInt32(start + i, true);
        const second = source.getInt32(start + i + 4, true);
        target.setInt32(size + i, first, true);
        target.setInt32(size + i + 4, second, true);
        bits |= first | second;
      }
      const first = source.getInt32(start + i, true);
      const second = source.getInt32(start + i + 4, true);
      target.setInt32(size + i, first, true);
      target.setInt32(size + i + 4, second, true);
      bits |= (first & TAIL_MASKS[length - i + 4]) | (second & TAIL_MASKS[length - i]);
      if ((bits & 0x80808080) !== 0 && !isUtf8Slice(buffer, start, start + length)) break;
      size += length;
      offsets[++row] = size;
    }
    data.length = size;
    out.length = row;
    return at;
  };
}

/** By the count of a word's bytes that belong to the value, plus four. */
const TAIL_MASKS = Int32Array.of(0, 0, 0, 0, 0, 0xff, 0xffff, 0xffffff, -1, -1, -1, -1, -1);
