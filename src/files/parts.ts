// Writes one partition's rows as part files, here or on an executor.
import { randomUUID } from "node:crypto";
import { valueReader } from "../columnar/rows.js";
import { selectColumns, selectRows } from "../columnar/select.js";
import type { Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { ExecutionError } from "../common/errors.js";
import { storeOf } from "../storage/open.js";
import { dirname, join } from "../storage/paths.js";
import type { NewFile } from "../storage/storage.js";
import type { WriteTask } from "../write/sink.js";
import { fileError, statOrNothing } from "./errors.js";
import { FILE_FORMATS, type FileEncoder, type FileFormatName, type FileWriter, type Options } from "./format.js";
import { folderNamer } from "./partition-folders.js";

/** A save to files whose options and columns have been checked. It is plain data. */
export interface FileOutput {
  readonly format: FileFormatName;
  readonly options: Options;
  readonly fields: readonly Field[];
  /** Positions of the columns that name folders. Rows come sorted by them. */
  readonly folderColumns: readonly number[];
  readonly staging: string;
  /** The settings that reach its store. */
  readonly access: Options;
  /** 0 for no limit. */
  readonly rowsPerFile: number;
}

/** A whole file in the staging folder. One that nobody reports, as a failed task's, is never moved out of it. */
export interface PartFile {
  readonly name: string;
  /** Where it belongs, within the saved folder. */
  readonly folder: string;
  rows: number;
}

export async function writerOf({ format, options, fields, folderColumns }: FileOutput): Promise<FileWriter> {
  const stored = fields.filter((_, column) => !folderColumns.includes(column));
  return (await FILE_FORMATS[format]()).writer(options, stored);
}

/** Writes no file if there is no row. */
export async function writeParts(output: FileOutput, { batches, acknowledge, signal }: WriteTask): Promise<PartFile[]> {
  const { staging, folderColumns } = output;
  const store = await storeOf(staging, output.access);
  if ((await statOrNothing(store, staging)) === undefined) {
    throw new ExecutionError(`An executor does not see ${dirname(staging)}. Save to a folder that all share.`);
  }
  const writer = await writerOf(output);
  const stored = [...output.fields.keys()].filter((column) => !folderColumns.includes(column));
  const mostRows = output.rowsPerFile || Number.POSITIVE_INFINITY;
  const parts: PartFile[] = [];
  let current: { part: PartFile; file: NewFile; encoder: FileEncoder } | undefined;
  const finish = async (): Promise<void> => {
    await current?.file.write(current.encoder.end());
    await current?.file.close();
    current = undefined;
  };
  try {
    for await (const batch of batches) {
      const folderOf = folderReader(output, batch);
      const rows = selectColumns(batch, stored);
      for (let start = 0, end = 0; start < batch.length; start = end) {
        const folder = folderOf(start);
        if (current?.part.folder !== folder || current.part.rows >= mostRows) {
          await finish();
          const part = { name: randomUUID(), folder, rows: 0 };
          current = { part, encoder: writer.start(), file: await store.create(join(staging, part.name), signal) };
          parts.push(part);
        }
        const last = Math.min(batch.length, start + mostRows - current.part.rows);
        while (end < last && folderOf(end) === folder) end++;
        const length = end - start;
        const run =
          length === batch.length
            ? rows
            : selectRows(
                rows,
                Array.from({ length }, (_, i) => start + i),
              );
        await current.file.write(current.encoder.encode(run));
        current.part.rows += length;
        acknowledge(length);
      }
    }
    await finish();
    return parts;
  } catch (error) {
    await current?.file.abandon();
    throw fileError(error, dirname(staging), "written");
  }
}

function folderReader({ fields, folderColumns }: FileOutput, batch: Batch): (row: number) => string {
  if (folderColumns.length === 0) return () => "";
  const names = folderColumns.map((column) => {
    const [read, name] = [valueReader(batch.columns[column]), folderNamer(fields[column])];
    return (row: number) => name(read(row));
  });
  return (row) => names.map((name) => name(row)).join("/");
}
