import { gunzipSync } from "node:zlib";
import { asBuffer } from "../common/bytes.js";
import { asError } from "../common/errors.js";
import { checkBlockSize, Malformed, Refused } from "../common/malformed.js";

/** Gives exactly `size` bytes, or throws `Malformed`. */
export type Decompress = (stored: Buffer, size: number) => Buffer;

/** Gives no more than `limit` bytes. */
type Inflate = (stored: Buffer, limit: number) => Buffer;

/** In the order of the numbers that trailers use. */
const ALGORITHMS = ["LZO", "GZ", "NONE", "SNAPPY", "LZ4", "BZIP2", "ZSTD", "LZMA", "BROTLI"];
const ZSTD_MAGIC = 0x28b52ffd;

export function compressionName(id: number): string {
  const name = ALGORITHMS[id];
  if (name === undefined) throw new Malformed(`the trailer names the unknown compression ${id}`);
  if (!(name in LOADERS)) {
    throw new Refused(
      `is compressed with ${name}, and only ${Object.keys(LOADERS).join(", ")} are read. Change the family's COMPRESSION, major-compact and take a new snapshot`,
    );
  }
  return name;
}

export function loadCodec(name: string): Promise<Decompress> {
  return LOADERS[name]();
}

const LOADERS: Record<string, () => Promise<Decompress>> = {
  NONE: async () => checked("uncompressed", 1, (stored) => stored),
  GZ: async () =>
    checked("GZ", 1032, (stored, size) => gunzipSync(stored, { maxOutputLength: size, chunkSize: size + 64 })),
  async SNAPPY() {
    const { uncompressSync } = await import("snappy");
    const inflate: Inflate = (chunk, limit) => {
      if (snappyLength(chunk) > limit) throw new Error("a chunk is too long");
      return uncompressSync(chunk) as Buffer;
    };
    return checked("SNAPPY", 32, framed(inflate));
  },
  async LZ4() {
    const { uncompressSync } = await import("lz4-napi");
    const inflate: Inflate = (chunk, limit) => {
      const sized = Buffer.allocUnsafe(4 + chunk.length);
      sized.set(chunk, sized.writeUInt32LE(limit));
      return uncompressSync(sized);
    };
    return checked("LZ4", 256, framed(inflate));
  },
  async ZSTD() {
    const decoder = new (await import("zstddec")).ZSTDDecoder();
    await decoder.init();
    // A failure shows as an empty result.
    const inflate: Inflate = (chunk, limit) => asBuffer(decoder.decode(chunk, limit));
    const inflateFramed = framed(inflate);
    // Hadoop's native codec writes bare frames; HBase's own codecs add Hadoop's block framing.
    return checked("ZSTD", 32768, (stored, size) =>
      (stored.readUInt32BE(0) === ZSTD_MAGIC ? inflate : inflateFramed)(stored, size),
    );
  },
};

/** `maxRatio` is the most that the algorithm can expand its input: a larger size is refused before it is allocated. */
function checked(name: string, maxRatio: number, inflate: Inflate): Decompress {
  return (stored, size) => {
    if (size > stored.length * maxRatio) {
      throw new Malformed(`${stored.length} bytes of ${name} data cannot hold ${size} bytes`);
    }
    checkBlockSize(size);
    if (size === 0) return stored.subarray(0, 0);
    let bytes: Buffer;
    try {
      bytes = inflate(stored, size);
    } catch (error) {
      throw new Malformed(`the ${name} data is malformed (${asError(error).message})`);
    }
    if (bytes.length !== size) throw new Malformed(`the ${name} data gives ${bytes.length} bytes, not ${size}`);
    return bytes;
  };
}

/** Hadoop's framing: a plain length, then chunks, each after its stored length, until they make that much; and again. */
function framed(inflate: Inflate): Inflate {
  return (stored, size) => {
    const parts: Buffer[] = [];
    let at = 0;
    for (let missing = size; missing > 0; ) {
      let owed = stored.readUInt32BE(at);
      at += 4;
      if (owed > missing) throw new Error("a frame is too long");
      missing -= owed;
      while (owed > 0) {
        const end = at + 4 + stored.readUInt32BE(at);
        if (end > stored.length) throw new Error("a chunk is cut short");
        const part = inflate(stored.subarray(at + 4, end), owed);
        if (part.length === 0) throw new Error("a chunk is damaged, or needs a dictionary, which is not supported");
        parts.push(part);
        owed -= part.length;
        at = end;
      }
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  };
}

function snappyLength(chunk: Buffer): number {
  let length = 0;
  for (let i = 0; i < Math.min(5, chunk.length); i++) {
    length += (chunk[i] & 0x7f) * 128 ** i;
    if (chunk[i] < 0x80) return length;
  }
  return Number.POSITIVE_INFINITY;
}
