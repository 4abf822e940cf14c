// Upserts files into a Phoenix table, as psql.py does. It reads them twice: to check every row, and then to write.
import { vectorOf } from "../columnar/builder.js";
import type { Clock } from "../columnar/calendar.js";
import type { Field } from "../columnar/types.js";
import { valueBytes } from "../columnar/vector.js";
import { AnalysisError, ValueError } from "../common/errors.js";
import { jobOf } from "../common/job.js";
import { didYouMean } from "../common/nearest.js";
import { LOAD_OPTIONS, LOAD_SETTINGS } from "../common/settings/load.js";
import { declaredName, parseOptions, setting } from "../common/settings/read.js";
import { chooseColumns } from "../datasource/phoenix/index.js";
import { openTable } from "../datasource/phoenix/open-table.js";
import { phoenixOptions } from "../datasource/phoenix/options.js";
import type { TableReference } from "../datasource/source.js";
import { at } from "../files/errors.js";
import type { FileBatch, FileReader } from "../files/format.js";
import { findField } from "../files/names.js";
import { readFolders } from "../files/partition-folders.js";
import type { DataFile } from "../files/paths.js";
import { openFiles } from "../files/source.js";
import { AmbiguousValueError } from "../files/text/conventions.js";
import type { TextField } from "../files/text/parse-value.js";
import { calendarOf, psqlDates } from "../files/text/psql-dates.js";
import { placeOf } from "../files/text/rows.js";
import { fieldsOf } from "../phoenix/names.js";
import { firstBadRow } from "../write/phoenix/check.js";
import type { Save } from "../write/sink.js";
import { planSave, runSave } from "./save.js";

export interface Load {
  readonly files: TableReference;
  /** Its `columns`, if any, are those that the files hold. */
  readonly table: TableReference;
  readonly dryRun: boolean;
}

/** Resolves to the count of rows. Of rows with one key, the last wins. */
export async function loadFiles({ files: given, table, dryRun }: Load, signal?: AbortSignal): Promise<number> {
  const entries = Object.entries(given.options);
  const pick = (isOwn: boolean) =>
    Object.fromEntries(entries.filter(([key]) => (declaredName(LOAD_OPTIONS, key) !== undefined) === isOwn));
  const { calendar } = parseOptions(given.format, LOAD_OPTIONS, pick(true));
  const isCsv = given.format.toLowerCase() === "csv";
  const { reader, files, paths } = await openFiles({
    ...given,
    options: { ...(isCsv && csvDefaults(table)), ...pick(false) },
  });
  if (files.length === 0) throw new AnalysisError(`There are no files in ${paths.join(", ")}.`);
  const fields = await textFields(table, calendarOf(calendar));
  const target = { ...table, columns: undefined, options: { ...table.options, skipNormalizingIdentifier: "true" } };
  // Files that follow each other with the same columns make one save.
  const runs: { key: string; save: Save; reads: (() => AsyncIterable<FileBatch>)[] }[] = [];
  let rows = 0;
  for (const file of files) {
    const { columns, read } = await fitFile(file, reader, fields, signal);
    if (columns.length === 0) continue;
    const key = JSON.stringify(columns.map(({ name }) => name));
    if (runs.at(-1)?.key !== key) runs.push({ key, save: await planSave(target, columns), reads: [] });
    const { save, reads } = runs[runs.length - 1];
    reads.push(read);
    rows += await checkRows(file.path, save, read(), signal).catch((error) => {
      throw isCsv ? withHeaderHint(error) : error;
    });
  }
  for (const { save, reads } of dryRun ? [] : runs) await runSave(save, chained(reads), signal);
  return rows;
}

/** psql.py's ways with arrays and bytes. */
function csvDefaults(table: TableReference) {
  const binaryFormat = setting(
    LOAD_SETTINGS,
    phoenixOptions(table, "saves").conf,
    "phoenix.upload.binaryDataType.encoding",
  );
  return { header: "auto", arraySep: ":", binaryFormat };
}

/** The table's fields, each with the rules by which psql.py reads its dates. */
async function textFields(reference: TableReference, days: Clock["midnightOf"]): Promise<readonly TextField[]> {
  const opened = await openTable(reference, "saves");
  const { table, options } = opened;
  const positions = chooseColumns(opened, reference.columns);
  return fieldsOf(table, positions, options).map((field, i) => ({
    ...field,
    dates: psqlDates(table.columns[positions[i]].type.name, options.conf, days),
  }));
}

async function* chained(reads: readonly (() => AsyncIterable<FileBatch>)[]): AsyncGenerator<FileBatch> {
  for (const read of reads) yield* read();
}

/** The table's columns that a file and its folders hold, and what reads them. */
async function fitFile(file: DataFile, reader: FileReader, fields: readonly Field[], signal?: AbortSignal) {
  const { path } = file;
  const columnNamed = (name: string): Field => {
    const column = fields[findField(fields, name)];
    if (column !== undefined) return column;
    const hint = didYouMean(
      name,
      fields.map((field) => field.name),
    );
    throw new AnalysisError(`${path} has "${name}", which is no column of the table.${hint}`, {
      file: path,
      column: name,
    });
  };
  const asStored = (name: string): Field => ({ ...columnNamed(name), name });
  const inFolders = readFolders([file]).fields.map(({ name }) => asStored(name));
  const [constants] = readFolders([file], inFolders).values;
  const others = fields.filter((field) => !inFolders.some(({ name }) => columnNamed(name) === field));
  const fitted = await reader.fit?.(path, others);
  const names = fitted?.names ?? (await reader.inferFields([path], signal)).map(({ name }) => name);
  const stored = names.map(asStored);
  return {
    columns: stored.length === 0 ? [] : [...stored, ...inFolders].map(({ name }) => columnNamed(name)),
    async *read(): AsyncGenerator<FileBatch> {
      for await (const batch of (fitted?.reader ?? reader).read({ path }, stored, [...stored.keys()], signal)) {
        const added = inFolders.map(({ type }, i) => vectorOf(type, new Array(batch.length).fill(constants[i])));
        yield { ...batch, columns: [...batch.columns, ...added] };
      }
    },
  };
}

async function checkRows(file: string, save: Save, batches: AsyncIterable<FileBatch>, signal?: AbortSignal) {
  let rows = 0;
  for await (const batch of batches) {
    const bad = await firstBadRow(save, batch);
    if (bad !== undefined) {
      const line = batch.lines?.[bad.row];
      const position = batch.positions?.[findField(save.fields, bad.error.column ?? "")];
      const column = position === undefined ? undefined : position + 1;
      const place = line === undefined ? `${file}, row ${rows + bad.row + 1}` : placeOf(file, line, column);
      throw at(place, bad.error, { file, line });
    }
    rows += batch.length;
    jobOf(signal)?.advance({ rows: batch.length, bytes: valueBytes(batch) });
  }
  return rows;
}

function withHeaderHint(error: unknown): unknown {
  if (!(error instanceof ValueError) || error instanceof AmbiguousValueError) return error;
  if (error.line !== 1 || error.option === "encoding") return error;
  return new ValueError(
    `${error.message} If this line is a header, set the option "header"; the file's columns can be named in the option "columns".`,
    { ...error },
  );
}
