import { asError, CorruptDataError, ExecutionError, PhoenixFramesError } from "../../common/errors.js";
import { storeOf } from "../../storage/open.js";
import type { Conf, OpenFile } from "../../storage/storage.js";
import { at, fileError } from "../errors.js";
import { CutShort } from "./cursor.js";

export function changedWhileRead(file: string): ExecutionError {
  return new ExecutionError(`${file} changed while it was read. Run the query again.`, { file });
}

/** Ranged reads of a file, and errors that name it. */
export class ParquetFile {
  readonly size: number;
  readonly modified: number;

  private constructor(
    readonly path: string,
    private readonly handle: OpenFile,
  ) {
    this.size = handle.size;
    this.modified = handle.modified;
  }

  static async open(path: string, access: Conf, signal?: AbortSignal): Promise<ParquetFile> {
    try {
      return new ParquetFile(path, await (await storeOf(path, access)).open(path, signal));
    } catch (error) {
      throw fileError(error, path, "read");
    }
  }

  async read(start: number, end: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(end - start);
    const filled = await this.handle.read(start, bytes).catch((error) => {
      throw fileError(error, this.path, "read");
    });
    if (filled < bytes.length) throw this.explain(new CutShort(), start + filled);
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
