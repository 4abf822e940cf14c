// The functions of text that Spark also has for bytes.
import { asBuffer } from "../../common/bytes.js";

export function padBytes(onLeft: boolean, bytes: Uint8Array, length: number, filler: Uint8Array): Uint8Array {
  if (length <= bytes.length || filler.length === 0) return bytes.subarray(0, Math.max(length, 0));
  const padding = Buffer.alloc(length - bytes.length, filler);
  return Buffer.concat(onLeft ? [padding, bytes] : [bytes, padding]);
}

export const containsBytes = (whole: Uint8Array, part: Uint8Array) => asBuffer(whole).includes(asBuffer(part));

export const startsWithBytes = (whole: Uint8Array, part: Uint8Array) =>
  asBuffer(part).equals(whole.subarray(0, part.length));

export const endsWithBytes = (whole: Uint8Array, part: Uint8Array) =>
  asBuffer(part).equals(whole.subarray(Math.max(whole.length - part.length, 0)));
