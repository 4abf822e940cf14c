// The contract between CSV, JSON and Parquet and the code that finds, reads and writes their files.

import type { Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import type { ParquetFiles } from "../datasource/parquet-files.js";

export type FileFormatName = "csv" | "json" | "parquet";

export type Options = Readonly<Record<string, string>>;

/** A file, or a part of it. A format adds what it needs to find the part, as plain data. */
export interface FilePiece {
  readonly path: string;
}

export interface FileBatch extends Batch {
  /** The line on which each row starts, in a text file. */
  readonly lines?: readonly number[];
  /** Where each column is in a line, from 0, in a CSV file. */
  readonly positions?: readonly number[];
}

export interface FileReader {
  /** None, if the files are empty. */
  inferFields(paths: readonly string[], signal?: AbortSignal): Promise<Field[]>;
  /** Which of a table's columns a file holds, and what reads them. Without it, they are those that it infers. */
  fit?(path: string, fields: readonly Field[]): Promise<{ names: string[]; reader: FileReader }>;
  /** The pieces that can be read side by side, each for just these columns. Without it, a file is one piece. */
  split?(path: string, wanted: readonly Field[]): Promise<FilePiece[]>;
  /** For an engine that reads the files itself. */
  handOver?(
    paths: readonly string[],
    wanted: readonly Field[],
    signal?: AbortSignal,
  ): Promise<ParquetFiles | undefined>;
  /** `columns` are positions in `fields`. */
  read(
    piece: FilePiece,
    fields: readonly Field[],
    columns: readonly number[],
    signal?: AbortSignal,
  ): AsyncIterable<FileBatch>;
}

/** Makes the bytes of one file, and does no I/O. It may hold rows back, and so give no bytes. */
export interface FileEncoder {
  encode(batch: Batch): Uint8Array;
  end(): Uint8Array;
}

export interface FileWriter {
  /** Such as `.csv.gz`. */
  readonly extension: string;
  start(): FileEncoder;
}

/** What each format's `index.ts` exports. Both check their options, and the writer its columns. */
export interface FileFormat {
  /** @param access the settings that reach the files' stores */
  reader(options: Options, access: Options): FileReader;
  /** A save's options, with what the session's settings add to them. */
  withSettings?(options: Options, conf: Options): Options;
  writer(options: Options, fields: readonly Field[]): FileWriter | Promise<FileWriter>;
}

export const FILE_FORMATS: Readonly<Record<FileFormatName, () => Promise<FileFormat>>> = {
  csv: () => import("./csv/index.js"),
  json: () => import("./json/index.js"),
  parquet: () => import("./parquet/index.js"),
};

export function isFileFormat(name: string): name is FileFormatName {
  return Object.hasOwn(FILE_FORMATS, name);
}
