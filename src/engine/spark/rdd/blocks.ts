// Typed arrays under a small header, in one blob. They are read in place.
import { fromBlob, toBlob } from "../task.js";

const ARRAYS = { 1: Uint8Array, 4: Uint32Array, 8: Float64Array };

export interface Block {
  readonly arrays: Readonly<Record<string, Uint8Array | Uint32Array | Float64Array>>;
}

type Size = [name: string, width: keyof typeof ARRAYS, length: number];

export function encodeBlock<T extends Block>({ arrays, ...rest }: T): Uint8Array {
  const sizes = Object.entries(arrays).map(([name, array]) => [name, array.BYTES_PER_ELEMENT, array.length]);
  const head = toBlob({ ...rest, sizes });
  const parts = [new Uint32Array([head.length]), head, ...Object.values(arrays)];
  return Buffer.concat(
    parts.flatMap(({ buffer, byteOffset, byteLength }) => [
      new Uint8Array(buffer, byteOffset, byteLength),
      new Uint8Array(-byteLength & 7),
    ]),
  );
}

export function decodeBlock<T extends Block>(blob: Uint8Array): T {
  const [headLength] = new Uint32Array(blob.buffer, blob.byteOffset, 1);
  let end = 8 + headLength;
  const { sizes, ...rest } = fromBlob<{ sizes: Size[] }>(blob.subarray(8, end));
  const arrays = sizes.map(([name, width, length]) => {
    const start = end + (-end & 7);
    end = start + width * length;
    return [name, new ARRAYS[width](blob.buffer as ArrayBuffer, blob.byteOffset + start, length)];
  });
  return { ...rest, arrays: Object.fromEntries(arrays) } as T;
}
