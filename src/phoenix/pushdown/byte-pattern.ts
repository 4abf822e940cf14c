// Regular expressions over bytes read as ISO 8859-1, in the syntax that Java and JavaScript share.
import { type KeyRange, prefixRange } from "../../cells/key-range.js";

export const ANY_BYTE = "[\\x00-\\xff]";

/** Longer bounds are widened to this length, since each byte nests a group. */
const MAX_BOUND = 48;

export function literalPattern(bytes: ArrayLike<number>): string {
  return Array.from(bytes, (byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
}

/** Matches where the rest of the input lies in `range`. */
export function rangePattern(range: KeyRange): string {
  const start = range.start.subarray(0, MAX_BOUND);
  const stop = range.stop.length > MAX_BOUND ? prefixRange(range.stop.subarray(0, MAX_BOUND)).stop : range.stop;
  let shared = 0;
  while (shared < start.length && start[shared] === stop[shared]) shared++;
  const below = stop.length === 0 ? "" : `(?!${atLeast(stop.subarray(shared))})`;
  return `${literalPattern(start.subarray(0, shared))}${below}${atLeast(start.subarray(shared))}`;
}

function atLeast(bound: Uint8Array): string {
  return bound.reduceRight((rest, byte) => {
    const same = literalPattern([byte]) + rest;
    return byte === 0xff ? same : `(?:[${literalPattern([byte + 1])}-\\xff]|${same})`;
  }, "");
}
