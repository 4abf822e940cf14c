// Brings a stored block's content into the kernel's memory.
import { MAX_BLOCK_BYTES } from "../../common/limits.js";
import { type Checksum, Codec } from "./codes.js";
import { checksumOf, type Kernel } from "./kernel.js";

/** What the kernel does for one stored block. Positions count from its start. */
export interface BlockTools {
  checksum(type: Checksum, start: number, end: number): number;
  /** Undefined for a codec that is left to a library, and for damage. */
  inflate(codec: string, start: number, end: number, size: number): Buffer | undefined;
}

/** Checks a block and gives its content, which shares its memory unless it was compressed. */
export type Unpack = (stored: Buffer, tools: BlockTools) => Buffer;

/** The most that either of the kernel's codecs can expand its input. */
const MAX_RATIO = 256;

/** Returns an allocation, and where in it the content lies. */
export function loadBlock(
  kernel: Kernel,
  stored: Buffer,
  unpack: Unpack,
): { block: number; start: number; end: number } {
  const { call } = kernel;
  const copy = kernel.copyIn(stored);
  let inflated = 0;
  const content = unpack(stored, {
    checksum: (type, start, end) => call.checksum(type, copy + start, end - start) >>> 0,
    inflate(codec, start, end, size) {
      if (!(codec in Codec) || size > Math.min(MAX_RATIO * (end - start), MAX_BLOCK_BYTES)) return undefined;
      inflated = call.inflate(Codec[codec as keyof typeof Codec], copy + start, copy + end, size);
      return inflated === 0 ? undefined : kernel.bytes.subarray(inflated, inflated + size);
    },
  });
  const { length } = content;
  if (content.buffer === stored.buffer) {
    const start = copy + content.byteOffset - stored.byteOffset;
    return { block: copy, start, end: start + length };
  }
  call.free(copy);
  const block = inflated === 0 ? kernel.copyIn(content) : inflated;
  return { block, start: block, end: block + length };
}

/** For a block whose content stays outside the kernel, as an index's does. */
export function toolsOutside(stored: Buffer): BlockTools {
  return { checksum: (type, start, end) => checksumOf(type, stored.subarray(start, end)), inflate: () => undefined };
}
