import { type FileHandle, open } from "node:fs/promises";
import { asError, CorruptDataError, PhoenixFramesError } from "../../common/errors.js";
import { at, fileError } from "../errors.js";
import { CutShort } from "./cursor.js";

/** Ranged reads of a file, and errors that name it. */
export class ParquetFile {
  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
    readonly size: number,
    readonly modified: number,
  ) {}

  static async open(path: string): Promise<ParquetFile> {
    let handle: FileHandle | undefined;
    try {
      handle = await open(path);
      const { size, mtimeMs } = await handle.stat();
      return new ParquetFile(path, handle, size, mtimeMs);
    } catch (error) {
      await handle?.close();
      throw fileError(error, path, "read");
    }
  }

  async read(start: number, end: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(end - start);
    for (let filled = 0; filled < bytes.length; ) {
      const { bytesRead } = await this.handle
        .read(bytes, filled, bytes.length - filled, start + filled)
        .catch((error) => {
          throw fileError(error, this.path, "read");
        });
      if (bytesRead === 0) throw this.explain(new CutShort(), start + filled);
      filled += bytesRead;
    }
    return bytes;
  }

  /** Runs a parser of the bytes at `offset`. Whatever it throws, but for our own errors, means damage. */
  parsing<T>(offset: number, parse: () => T): T {
    try {
      return parse();
    } catch (error) {
      throw this.explain(error, offset);
    }
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  private explain(error: unknown, offset: number): unknown {
    const file = this.path;
    if (error instanceof PhoenixFramesError) return at(file, error, { file });
    const message = `${file} is not Parquet, or is damaged at offset ${offset}: ${asError(error).message}.`;
    return new CorruptDataError(message, { cause: error, file, offset });
  }
}
