// What the encoders of all types share.
import type { Vector } from "../../columnar/vector.js";
import type { ByteWriter } from "../../common/byte-writer.js";

/** Appends the bytes of one row of a vector. */
export type Encoder = (vector: Vector, row: number, out: ByteWriter) => void;

/** Thrown inside an encoder, and turned into a ValueError where the column and the value are known. */
export class Misfit extends Error {}

export function invert(bytes: Uint8Array, start: number, end: number): void {
  for (let i = start; i < end; i++) bytes[i] ^= 0xff;
}
