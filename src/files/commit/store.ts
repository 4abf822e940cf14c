// Every call that a commit makes to the file system. None moves a folder or an old file, or takes a lock, so that an
// object store can offer the same.
import {
  access,
  constants,
  mkdir,
  readdir,
  readFile,
  rename,
  rm,
  rmdir,
  stat,
  unlink,
  writeFile,
} from "node:fs/promises";

export interface Entry {
  readonly name: string;
  /** A link is no folder. */
  readonly isFolder: boolean;
}

async function unlessMissing<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (/^(ENOENT|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

const wasThere = async (call: Promise<void>): Promise<boolean> => (await unlessMissing(call.then(() => true))) ?? false;

/** Nothing, if there is no such folder. */
export async function list(folder: string): Promise<Entry[]> {
  const entries = (await unlessMissing(readdir(folder, { withFileTypes: true }))) ?? [];
  return entries.map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() }));
}

/** In milliseconds since 1970. Undefined if there is nothing at the path. */
export async function modified(path: string): Promise<number | undefined> {
  return (await unlessMissing(stat(path)))?.mtimeMs;
}

export function read(file: string): Promise<string | undefined> {
  return unlessMissing(readFile(file, "utf8"));
}

/** False if its folder is gone. */
export function write(file: string, content: string | Uint8Array): Promise<boolean> {
  return wasThere(writeFile(file, content));
}

/** Makes a staged file appear, whole. False if it is gone. On an object store, this completes an upload. */
export function publish(staged: string, file: string): Promise<boolean> {
  return wasThere(rename(staged, file));
}

/** Of all who try this on one flag, or try to remove it, just one gets true. On an object store, a conditional write. */
export function swapFlag(from: string, to: string): Promise<boolean> {
  return wasThere(rename(from, to));
}

/** False if it was not there. */
export function remove(file: string): Promise<boolean> {
  return wasThere(unlink(file));
}

/** Resolves to the outermost folder that had to be made. */
export function makeFolder(folder: string): Promise<string | undefined> {
  return mkdir(folder, { recursive: true });
}

export function removeIfEmpty(folder: string): Promise<void> {
  return rmdir(folder).catch(() => {});
}

export function removeAll(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** Throws if what the folder holds may not be deleted. */
export function checkChangeable(folder: string): Promise<void> {
  return access(folder, constants.W_OK | constants.X_OK);
}

/** Only on a disk, where one name cannot be a file's and a folder's. In between, there is nothing at the path. */
export async function replaceFileByFolder(file: string, folder: string): Promise<void> {
  const aside = `${folder}.old`;
  await rename(file, aside);
  try {
    await rename(folder, file);
  } catch (error) {
    await rename(aside, file);
    throw error;
  }
  await removeAll(aside).catch(() => {});
}
