import { open, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { AccessDeniedError } from "../common/errors.js";
import { MissingFileError, type Storage, type Tuning } from "./storage.js";

/** Opens a file for each read, so that an abandoned scan has nothing to close. */
export class LocalStorage implements Storage {
  readonly tuning: Tuning = { requestBytes: 2 << 20, gapBytes: 16 << 10, readAhead: 2, retries: false };

  constructor(private readonly root: string) {}

  locate(path: string): string {
    return join(this.root, path);
  }

  read(path: string, offset: number, into: Uint8Array): Promise<number> {
    return this.#translate(path, async (fullPath) => {
      const file = await open(fullPath, "r");
      try {
        let filled = 0;
        while (filled < into.length) {
          const { bytesRead } = await file.read(into, filled, into.length - filled, offset + filled);
          if (bytesRead === 0) break;
          filled += bytesRead;
        }
        return filled;
      } finally {
        await file.close();
      }
    });
  }

  size(path: string): Promise<number> {
    return this.#translate(path, async (fullPath) => (await stat(fullPath)).size);
  }

  async folders(path: string): Promise<string[]> {
    try {
      const entries = await this.#translate(path, (fullPath) => readdir(fullPath, { withFileTypes: true }));
      return entries.filter((entry) => entry.isDirectory() || entry.isSymbolicLink()).map((entry) => entry.name);
    } catch (error) {
      if (error instanceof MissingFileError) return [];
      throw error;
    }
  }

  async #translate<T>(path: string, call: (fullPath: string) => Promise<T>): Promise<T> {
    const fullPath = this.locate(path);
    try {
      return await call(fullPath);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      if (code === "ENOENT" || code === "ENOTDIR" || code === "EISDIR" || code === "ENAMETOOLONG") {
        throw new MissingFileError(`There is no file ${fullPath}.`, { cause });
      }
      if (code === "EACCES" || code === "EPERM") {
        throw new AccessDeniedError(`This user may not read ${fullPath}.`, { cause });
      }
      throw cause;
    }
  }
}
