// Hadoop's variable-length integer, which is not protobuf's.
import type { ByteWriter } from "./byte-writer.js";

export function writeVint(out: ByteWriter, value: number): void {
  if (value >= -112 && value <= 127) {
    out.byte(value);
    return;
  }
  const magnitude = value < 0 ? -value - 1 : value;
  let size = 1;
  while (magnitude >= 256 ** size) size++;
  out.byte((value < 0 ? -120 : -112) - size);
  for (let i = size - 1; i >= 0; i--) out.byte(Math.floor(magnitude / 256 ** i) % 256);
}

/** The length of a vint, from its first byte. */
export function vintSize(firstByte: number): number {
  const first = (firstByte << 24) >> 24;
  if (first >= -112) return 1;
  return first < -120 ? -119 - first : -111 - first;
}

/** Exact up to 2^53. The caller checks that `vintSize` bytes are there. */
export function readVint(bytes: Uint8Array, at: number): number {
  const first = (bytes[at] << 24) >> 24;
  if (first >= -112) return first;
  const size = vintSize(first);
  let magnitude = 0;
  for (let i = 1; i < size; i++) magnitude = magnitude * 256 + bytes[at + i];
  return first < -120 ? -magnitude - 1 : magnitude;
}
