import * as fs from "node:fs/promises";
import { join } from "node:path";
import { AccessDeniedError } from "../common/errors.js";
import type { Requests } from "./requests.js";
import { type Entry, missingFile, type NewFile, type OpenFile, type Status, Storage, type Tuning } from "./storage.js";

export class LocalStorage extends Storage {
  readonly tuning: Tuning = { requestBytes: 2 << 20, gapBytes: 16 << 10, readAhead: 2, parallelCalls: 1 };

  /** @param requests gives reads a time limit, for a mount may hang. Without it, they fail with Node's own errors. */
  constructor(
    private readonly root: string,
    private readonly requests?: Requests,
  ) {
    super();
  }

  locate(path: string): string {
    return join(this.root, path);
  }

  stat(path: string, signal?: AbortSignal): Promise<Status | undefined> {
    return this.#reading("stat", path, signal, async (fullPath) => {
      const found = await unlessAbsent(fs.stat(fullPath));
      return found && statusOf(found);
    });
  }

  list(folder: string, signal?: AbortSignal): Promise<Entry[]> {
    return this.#reading("list", folder, signal, async (fullPath) => {
      const entries = (await unlessAbsent(fs.readdir(fullPath, { withFileTypes: true }))) ?? [];
      return entries.map((one) => ({ name: one.name, isFolder: one.isDirectory(), isLink: one.isSymbolicLink() }));
    });
  }

  /** Opens the file for each read, so that an abandoned scan has nothing to close. */
  read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number> {
    return this.#reading("read", path, signal, async (fullPath) => {
      const file = await fs.open(fullPath, "r").catch((cause) => {
        throw isMissing(cause) ? missingFile(fullPath, cause) : cause;
      });
      return fill(file, offset, into).finally(() => file.close());
    });
  }

  async open(path: string): Promise<OpenFile> {
    const file = await fs.open(this.locate(path));
    try {
      const status = statusOf(await file.stat());
      return { ...status, read: (offset, into) => fill(file, offset, into), close: () => file.close() };
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  async create(path: string): Promise<NewFile> {
    const file = await fs.open(this.locate(path), "wx");
    return {
      write: (bytes) => file.writeFile(bytes),
      close: () => file.close(),
      abandon: () => file.close().catch(() => {}),
    };
  }

  write(path: string, content: string | Uint8Array): Promise<boolean> {
    return wasThere(fs.writeFile(this.locate(path), content));
  }

  move(from: string, to: string): Promise<boolean> {
    return wasThere(fs.rename(this.locate(from), this.locate(to)));
  }

  remove(file: string): Promise<boolean> {
    return wasThere(fs.unlink(this.locate(file)));
  }

  makeFolder(folder: string): Promise<string | undefined> {
    return fs.mkdir(this.locate(folder), { recursive: true });
  }

  removeIfEmpty(folder: string): Promise<void> {
    return fs.rmdir(this.locate(folder)).catch(() => {});
  }

  removeAll(folder: string): Promise<void> {
    return fs.rm(this.locate(folder), { recursive: true, force: true, maxRetries: 3 });
  }

  override checkChangeable(folder: string): Promise<void> {
    return fs.access(this.locate(folder), fs.constants.W_OK | fs.constants.X_OK);
  }

  #reading<T>(method: string, path: string, signal: AbortSignal | undefined, call: (path: string) => Promise<T>) {
    const file = this.locate(path);
    if (this.requests === undefined) return call(file);
    return this.requests.make(method, file, signal, () =>
      call(file).catch((cause) => {
        if (cause.code === "EISDIR") throw missingFile(file, cause);
        if (cause.code !== "EACCES" && cause.code !== "EPERM") throw cause;
        throw new AccessDeniedError(`This user may not read ${file}.`, { cause, file });
      }),
    );
  }
}

async function fill(file: fs.FileHandle, offset: number, into: Uint8Array): Promise<number> {
  let filled = 0;
  while (filled < into.length) {
    const { bytesRead } = await file.read(into, filled, into.length - filled, offset + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return filled;
}

function statusOf(found: Awaited<ReturnType<fs.FileHandle["stat"]>>): Status {
  const kind = found.isFile() ? "file" : found.isDirectory() ? "folder" : "other";
  return { kind, size: Number(found.size), modified: Number(found.mtimeMs) };
}

const isMissing = (error: unknown): boolean =>
  /^(ENOENT|ENOTDIR|ENAMETOOLONG)$/.test((error as NodeJS.ErrnoException).code ?? "");

function unlessAbsent<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error) => (isMissing(error) ? undefined : Promise.reject(error)));
}

const wasThere = async (call: Promise<void>): Promise<boolean> => (await unlessAbsent(call.then(() => true))) ?? false;
