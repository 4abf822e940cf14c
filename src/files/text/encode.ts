import { gzipSync } from "node:zlib";
import type { Batch } from "../../columnar/vector.js";
import { NO_BYTES } from "../../common/bytes.js";
import type { FileWriter } from "../format.js";
import type { TextWriteOptions } from "./options.js";

/** Characters. Each piece of a compressed file is a gzip member of its own, and a small one would compress badly. */
const GZIP_PIECE = 1 << 20;

/** `printer` returns what gives the line of each of a batch's rows. */
export function textWriter(
  extension: string,
  { compression, lineSep }: TextWriteOptions,
  printer: (batch: Batch) => (row: number) => string,
  header?: string,
): FileWriter {
  const isGzip = compression === "gzip";
  return {
    extension: isGzip ? `${extension}.gz` : extension,
    start() {
      let text = header === undefined ? "" : header + lineSep;
      const take = (): Uint8Array => {
        const bytes = Buffer.from(text);
        text = "";
        return isGzip ? gzipSync(bytes) : bytes;
      };
      return {
        encode(batch) {
          const print = printer(batch);
          for (let row = 0; row < batch.length; row++) text += print(row) + lineSep;
          return isGzip && text.length < GZIP_PIECE ? NO_BYTES : take();
        },
        end: take,
      };
    },
  };
}
