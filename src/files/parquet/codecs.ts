// Parquet's compressions, in both directions.
import { brotliCompressSync, brotliDecompressSync, constants, gzipSync } from "node:zlib";
import { asBuffer } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import { type Decompress, loadCodec } from "../../storage/compression.js";

export type Compress = (page: Uint8Array) => Uint8Array;

/** Their names among HFile's codecs. Parquet's LZ4 is in Hadoop's framing too. */
const AS_IN_HFILES: Readonly<Record<string, string>> = { UNCOMPRESSED: "NONE", GZIP: "GZ", ZSTD: "ZSTD", LZ4: "LZ4" };
const UNFRAMED: Readonly<Record<string, string>> = { SNAPPY: "SNAPPY", LZ4_RAW: "LZ4" };
/** Hadoop's reader has a buffer of twice this. */
const LZ4_FRAME_BYTES = 128 << 10;

export async function loadDecompressor(codec: string, file: string): Promise<Decompress> {
  if (codec in AS_IN_HFILES) return loadCodec(AS_IN_HFILES[codec]);
  if (codec in UNFRAMED) {
    const decompress = await loadCodec(UNFRAMED[codec]);
    return (stored, size) => decompress(framed(stored, size), size);
  }
  if (codec !== "BROTLI") {
    throw new UnsupportedError(
      `${file} is compressed with ${codec}, which is not supported. Write it with snappy, gzip or zstd.`,
      { file },
    );
  }
  return (stored, size) => {
    const bytes = size === 0 ? stored.subarray(0, 0) : brotliDecompressSync(stored, { maxOutputLength: size });
    if (bytes.length !== size) throw new Malformed(`the BROTLI data gives ${bytes.length} bytes, not ${size}`);
    return bytes;
  };
}

function framed(block: Uint8Array, size: number): Buffer {
  const lengths = Buffer.alloc(8);
  lengths.writeUInt32BE(block.length, lengths.writeUInt32BE(size));
  return Buffer.concat([lengths, block]);
}

async function loadRawLz4(): Promise<Compress> {
  const { compressSync } = await import("lz4-napi");
  // It puts the plain length first.
  return (page) => compressSync(asBuffer(page)).subarray(4);
}

/** By Spark's names, each with what Spark puts in a part's name. */
export const COMPRESSIONS = {
  uncompressed: { codec: "UNCOMPRESSED", extension: "", load: async () => (page) => page },
  snappy: { codec: "SNAPPY", extension: ".snappy", load: async () => (await import("snappy")).compressSync },
  gzip: { codec: "GZIP", extension: ".gz", load: async () => gzipSync },
  brotli: {
    codec: "BROTLI",
    extension: ".br",
    // The default quality is dozens of times slower.
    load: async () => (page) => brotliCompressSync(page, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
  },
  lz4_raw: { codec: "LZ4_RAW", extension: ".lz4raw", load: loadRawLz4 },
  lz4: {
    codec: "LZ4",
    extension: ".lz4hadoop",
    async load() {
      const compress = await loadRawLz4();
      return (page) => {
        const frames = Array.from({ length: Math.ceil(page.length / LZ4_FRAME_BYTES) || 1 }, (_, i) =>
          page.subarray(i * LZ4_FRAME_BYTES, (i + 1) * LZ4_FRAME_BYTES),
        );
        return Buffer.concat(frames.map((frame) => framed(compress(frame), frame.length)));
      };
    },
  },
  zstd: {
    codec: "ZSTD",
    extension: ".zstd",
    async load() {
      const zstd = await (await import("@hpcc-js/wasm-zstd")).Zstd.load();
      return (page) => zstd.compress(page, 3);
    },
  },
} as const satisfies Record<string, { codec: string; extension: string; load(): Promise<Compress> }>;
