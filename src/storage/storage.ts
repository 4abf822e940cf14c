// The one interface over disks, S3 and HDFS.
import { CorruptDataError } from "../common/errors.js";
import { join } from "./paths.js";

export type { Conf } from "../common/settings/read.js";

export interface Status {
  /** A pipe or a device is `other`. */
  readonly kind: "file" | "folder" | "other";
  readonly size: number;
  /** In milliseconds since 1970. */
  readonly modified: number;
}

export interface Entry {
  readonly name: string;
  /** A link is no folder. */
  readonly isFolder: boolean;
  readonly isLink?: boolean;
  /** Where the listing gives it for nothing. */
  readonly status?: Status;
}

/** A file that is being read. If it changes meanwhile, it is read as it was, or else `close` fails. */
export interface OpenFile extends Status {
  /** As `Storage.read`. */
  read(offset: number, into: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

/** A file that is being written. One call at a time; the bytes may be reused once `write` has resolved. */
export interface NewFile {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** Frees what it holds. The file may be there in part. */
  abandon(): Promise<void>;
}

/** What suits a store's cost per request. */
export interface Tuning {
  readonly requestBytes: number;
  /** Two reads become one if no more than this lies between them. */
  readonly gapBytes: number;
  /** Requests in flight for one file. */
  readonly readAhead: number;
  /** Calls in flight, each on a file of its own. */
  readonly parallelCalls: number;
}

/** A folder and all that is below it. A path is relative to it and joined by `/`; or, in a whole store's, absolute. */
export abstract class Storage {
  abstract readonly tuning: Tuning;

  /** The path in full, for messages. It holds no secret. */
  abstract locate(path: string): string;
  /** Undefined if nothing is there. */
  abstract stat(path: string, signal?: AbortSignal): Promise<Status | undefined>;
  /** Nothing, if there is no such folder. */
  abstract list(folder: string, signal?: AbortSignal): Promise<Entry[]>;
  /** Fills `into` from `offset` on, and returns how much it got: less only where the file ends first. */
  abstract read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number>;
  abstract open(path: string, signal?: AbortSignal): Promise<OpenFile>;
  /** The name must be new, and its folder must exist. */
  abstract create(path: string, signal?: AbortSignal): Promise<NewFile>;
  /** A small file. A disk gives false if its folder is gone; other stores make that again. */
  abstract write(path: string, content: string | Uint8Array): Promise<boolean>;
  /** Makes a file appear, whole, under a new name in a folder that exists. False if it is gone. */
  abstract move(from: string, to: string): Promise<boolean>;
  /** False if the store knows that it was not there. */
  abstract remove(file: string): Promise<boolean>;
  /** Resolves to the outermost folder that had to be made. */
  abstract makeFolder(folder: string): Promise<string | undefined>;
  /** It never fails. */
  abstract removeIfEmpty(folder: string): Promise<void>;
  abstract removeAll(folder: string): Promise<void>;

  /** Throws if what the folder holds may not be deleted, where that can be known beforehand. */
  async checkChangeable(_folder: string): Promise<void> {}

  async size(path: string, signal?: AbortSignal): Promise<number> {
    return (await this.statFile(path, signal)).size;
  }

  async folders(path: string, signal?: AbortSignal): Promise<string[]> {
    return (await this.list(path, signal)).flatMap(({ name, isFolder, isLink }) => (isFolder || isLink ? [name] : []));
  }

  /** A small file, or undefined if there is none. */
  text(path: string): Promise<string | undefined> {
    const read = async (bytes: Buffer) => bytes.toString("utf8", 0, await this.read(path, 0, bytes));
    return unlessMissing(this.size(path).then((size) => read(Buffer.alloc(size))));
  }

  /** A folder may hold a flag, which shows one of these words. Where a move is atomic, it is an empty file so named. */
  async flag<Word extends string>(folder: string, words: readonly Word[]): Promise<Word | undefined> {
    const entries = await this.list(folder);
    return words.find((word) => entries.some(({ name }) => name === word));
  }

  /** Raises, changes or lowers a flag. Of all who try to change or lower it from one word, just one gets true. */
  changeFlag(folder: string, from: string | undefined, to: string | undefined): Promise<boolean> {
    const [old, next] = [from, to].map((word) => join(folder, word ?? ""));
    return from === undefined ? this.write(next, "") : to === undefined ? this.remove(old) : this.move(old, next);
  }

  protected async statFile(path: string, signal?: AbortSignal): Promise<Status> {
    const status = await this.stat(path, signal);
    if (status === undefined) throw missingFile(this.locate(path));
    return status;
  }
}

export class MissingFileError extends CorruptDataError {}

export function missingFile(file: string, cause?: unknown): MissingFileError {
  return new MissingFileError(`There is no file ${file}.`, cause === undefined ? { file } : { file, cause });
}

export function unlessMissing<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error) => (error instanceof MissingFileError ? undefined : Promise.reject(error)));
}
