// Loops that decode many values of the commonest types at once. Each stops at a value that is absent, null, malformed
// or in any other way unusual, and leaves that one to its type's Decoder.

import type { VectorBuilder } from "../../columnar/builder.js";
import { viewOf } from "../../common/bytes.js";
import { MAX_MILLIS } from "./numbers.js";
import type { StoredForm } from "./stored-form.js";
import { isUtf8Slice, LONG_TEXT } from "./utf8.js";

/** Values that lie in one buffer. */
export interface Run {
  /** A start and an end for each value, `stride` apart, up to `end`. */
  positions: Int32Array;
  stride: number;
  end: number;
  bytes: Uint8Array;
  view: DataView;
}

/** Appends the values from position `from` on to a builder that has room for them. Returns where it stopped. */
export type RunDecoder = (run: Run, from: number, out: VectorBuilder) => number;

const SIGN = 0x80000000 | 0;
const SPACE = 0x20;

export function runDecoderOf({ kind, sign, descending, array, padded = false }: StoredForm): RunDecoder | undefined {
  if (descending || array) return undefined;
  if (kind === "text") return textDecoder(padded);
  const numbers: Partial<Record<string, RunDecoder>> = {
    int: decodeInts,
    bigint: decodeLongs,
    double: decodeDoubles,
    millis: decodeMillis,
  };
  return sign === "biased" ? numbers[kind] : undefined;
}

function decodeInts({ positions, stride, end, view }: Run, from: number, out: VectorBuilder): number {
  const { values } = out;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at];
    if (positions[at + 1] - start !== 4) break;
    values[row++] = view.getInt32(start) ^ SIGN;
  }
  out.length = row;
  return at;
}

function decodeLongs({ positions, stride, end, view }: Run, from: number, out: VectorBuilder): number {
  const { values } = out;
  let word = 2 * out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at];
    if (positions[at + 1] - start !== 8) break;
    values[word++] = view.getInt32(start + 4);
    values[word++] = view.getInt32(start) ^ SIGN;
  }
  out.length = word >> 1;
  return at;
}

function decodeMillis({ positions, stride, end, view }: Run, from: number, out: VectorBuilder): number {
  // As a timestamp, its nanoseconds stay the 0 that they were allocated with.
  const { values } = out;
  const most = MAX_MILLIS;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at];
    if (positions[at + 1] - start !== 8) break;
    const millis = (view.getInt32(start) ^ SIGN) * 2 ** 32 + view.getUint32(start + 4);
    if (Math.abs(millis) > most) break;
    values[row++] = millis;
  }
  out.length = row;
  return at;
}

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

function decodeDoubles({ positions, stride, end, view }: Run, from: number, out: VectorBuilder): number {
  const { values } = out;
  let row = out.length;
  let at = from;
  for (; at < end; at += stride) {
    const start = positions[at];
    if (positions[at + 1] - start !== 8) break;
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
  let written: Uint8Array | undefined;
  let writtenView: DataView = new DataView(new ArrayBuffer(0));
  return ({ positions, stride, end, bytes, view }, from, out) => {
    const { offsets, data } = out;
    if (data.bytes !== written) {
      written = data.bytes;
      writtenView = viewOf(written);
    }
    const target = writtenView;
    const longest = LONG_TEXT;
    const room = written.length - 8;
    const readable = bytes.length - 8;
    let size = data.length;
    let row = out.length;
    let at = from;
    for (; at < end; at += stride) {
      const start = positions[at];
      let stop = positions[at + 1];
      if (stop === start || stop - start >= longest || size + stop - start > room || stop > readable) break;
      if (padded) while (stop > start && bytes[stop - 1] === SPACE) stop--;
      let bits = 0;
      let to = size;
      for (let i = start; i < stop; i = (i + 8) | 0, to = (to + 8) | 0) {
        const first = view.getInt32(i, true);
        const second = view.getInt32(i + 4, true);
        target.setInt32(to, first, true);
        target.setInt32(to + 4, second, true);
        const left = stop - i;
        bits |= left < 8 ? (first & TAIL_MASKS[left + 4]) | (second & TAIL_MASKS[left]) : first | second;
      }
      if ((bits & 0x80808080) !== 0 && !isUtf8Slice(bytes, start, stop)) break;
      size += stop - start;
      offsets[++row] = size;
    }
    data.length = size;
    out.length = row;
    return at;
  };
}

/** By the count of a word's bytes that belong to the value, plus four. */
const TAIL_MASKS = Int32Array.of(0, 0, 0, 0, 0, 0xff, 0xffff, 0xffffff, -1, -1, -1, -1);
