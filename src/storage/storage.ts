// The one interface under disks, S3 and HDFS. It has no way to write.
import { CorruptDataError } from "../common/errors.js";

export type { Conf } from "../common/settings/read.js";

/** A folder and all that is below it. Paths are relative to it, and joined by `/`. */
export interface Storage {
  readonly tuning: Tuning;
  /** The path in full, for messages. It holds no secret. */
  locate(path: string): string;
  /** Fills `into` from `offset` on, and returns how much it got: less only where the file ends first. */
  read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number>;
  size(path: string, signal?: AbortSignal): Promise<number>;
  /** The names of the folders directly in `path`: none if it does not exist. */
  folders(path: string, signal?: AbortSignal): Promise<string[]>;
}

/** What suits a store's cost per request. */
export interface Tuning {
  readonly requestBytes: number;
  /** Two reads become one if no more than this lies between them. */
  readonly gapBytes: number;
  /** Requests in flight for one file. */
  readonly readAhead: number;
  /** A read of a disk is not retried: it cannot be cancelled, and might fill its buffer after that is reused. */
  readonly retries: boolean;
}

export const REMOTE_TUNING: Tuning = { requestBytes: 8 << 20, gapBytes: 256 << 10, readAhead: 4, retries: true };

export class MissingFileError extends CorruptDataError {}
