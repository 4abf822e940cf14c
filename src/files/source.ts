// The SourceFormat for files. A partition is a file, or a row group.

import { batchOf, vectorOf } from "../columnar/builder.js";
import { describePredicate } from "../columnar/describe-predicate.js";
import { compileFilter } from "../columnar/filter.js";
import { columnsOf, mapColumns, type Predicate } from "../columnar/predicate.js";
import { limitBatches } from "../columnar/select.js";
import type { Field } from "../columnar/types.js";
import type { Batch, Value } from "../columnar/vector.js";
import { AnalysisError, addFields, ConfigurationError } from "../common/errors.js";
import type { ParquetSource } from "../datasource/parquet-files.js";
import type { Partition, ScanRequest, TableReference } from "../datasource/source.js";
import { FILE_FORMATS, type FileFormatName, type FilePiece, type FileReader, type Options } from "./format.js";
import { splitOptions } from "./options.js";
import { readFolders } from "./partition-folders.js";
import { accessTo, type DataFile, fullPath, listFiles } from "./paths.js";
import { explainUnskipped, optionsWithSettings, refuseForRead, skipSettings } from "./settings.js";

interface FileSpec {
  readonly format: FileFormatName;
  readonly options: Options;
  readonly access: Options;
  /** Those in the files, then those in the folders' names. */
  readonly fields: readonly Field[];
  readonly request: ScanRequest;
  readonly conf: Options;
}

interface FilePartition extends Partition, FilePiece {
  readonly folderValues: readonly Value[];
}

/** Inference reads every row, so a DataFrame keeps its result for as long as the files stay the same. */
const inferred = new WeakMap<TableReference, { readonly stamp: string; readonly fields: readonly Field[] }>();

/** Checks the options, and finds the files. */
export async function openFiles(table: TableReference) {
  const format = table.format.toLowerCase() as FileFormatName;
  const { shared, own: options } = splitOptions(format, optionsWithSettings(table, "read"), "reading files");
  const paths = [...(shared.path === undefined ? [] : [fullPath(shared.path, table.conf)]), ...(table.paths ?? [])];
  const access = accessTo(paths, table.conf);
  const reader = (await FILE_FORMATS[format]()).reader(options, access);
  if (paths.length === 0) throw new ConfigurationError(`Format ${format} needs a path.`);
  return { format, options, access, reader, paths, files: await listFiles(paths, access, shared) };
}

export async function openSource(table: TableReference, signal?: AbortSignal): Promise<ParquetSource> {
  const { format, options, access, reader, paths, files } = await openFiles(table);
  const explain = (error: unknown): never => {
    throw explainUnskipped(error, table.conf);
  };
  const declared = table.fields ?? (await inferFields(table, reader, files, signal).catch(explain));
  if (declared.length === 0) {
    throw new AnalysisError(`[UNABLE_TO_INFER_SCHEMA] There are no rows in ${paths.join(", ")}. Give a schema.`);
  }
  const folders = readFolders(files, table.fields);
  const inFolders = folders.fields.map(({ name }) => name.toLowerCase());
  const stored = declared.filter(({ name }) => !inFolders.includes(name.toLowerCase()));
  refuseForRead(table, stored, folders.fields);
  const fields = [...stored, ...folders.fields].map((field) => ({ ...field, nullable: true }));
  return {
    name: `${format} ${paths[0]}${paths.length > 1 ? ` and ${paths.length - 1} more` : ""}`,
    fields,
    async parquetFiles({ columns, filters }, signal) {
      const passes = folderTest(filters, stored.length, folders.fields);
      const kept = [...files.keys()].filter((i) => passes(folders.values[i]));
      const inFiles = columns.filter((column) => column < stored.length);
      const [keptPaths, wanted] = [kept.map((i) => files[i].path), inFiles.map((column) => stored[column])];
      const found = await reader.handOver?.(keptPaths, wanted, signal).catch(explain);
      if (found === undefined) return undefined;
      const inFolder = (column: number) => ({ values: kept.map((i) => folders.values[i][column - stored.length]) });
      return { ...found, columns: columns.map((column) => found.columns[inFiles.indexOf(column)] ?? inFolder(column)) };
    },
    async planScan(request) {
      const passes = folderTest(request.filters, stored.length, folders.fields);
      const wanted = neededBy(request).flatMap((column) => stored[column] ?? []);
      const partitions: FilePartition[] = [];
      let [kept, bytes] = [0, 0];
      for (const [i, { path, size }] of files.entries()) {
        const folderValues = folders.values[i];
        if (!passes(folderValues)) continue;
        for (const piece of (await reader.split?.(path, wanted).catch(explain)) ?? [{ path }])
          partitions.push({ ...piece, folderValues });
        kept++;
        bytes += size;
      }
      const filters = request.filters.map((filter) => `Filter in the reader: ${describePredicate(filter, fields)}`);
      return {
        reader: format,
        spec: { format, options, access, fields, request, conf: skipSettings(table.conf) } satisfies FileSpec,
        partitions,
        estimatedBytes: bytes,
        explanation: [`Partitions: ${partitions.length}, in ${kept} of ${files.length} files`, ...filters],
      };
    },
  };
}

async function inferFields(table: TableReference, reader: FileReader, files: DataFile[], signal?: AbortSignal) {
  const stamp = JSON.stringify(files);
  const known = inferred.get(table);
  if (known?.stamp === stamp) return known.fields;
  const paths = files.map(({ path }) => path);
  const fields = await reader.inferFields(paths, signal);
  inferred.set(table, { stamp, fields });
  return fields;
}

/** Applies the filters that need only the folders' columns, which start at position `first`. */
function folderTest(filters: readonly Predicate[], first: number, fields: readonly Field[]) {
  const types = fields.map(({ type }) => type);
  const own = filters.filter((filter) => columnsOf([filter]).every((column) => column >= first));
  const filter = compileFilter(
    own.map((each) => mapColumns(each, (column) => column - first)),
    types,
  );
  return (values: readonly Value[]): boolean => filter(batchOf(types, [values])).length > 0;
}

function neededBy({ columns, filters }: ScanRequest): number[] {
  return [...new Set([...columns, ...columnsOf(filters)])];
}

export async function* readPartition(
  spec: FileSpec,
  partition: FilePartition,
  signal?: AbortSignal,
): AsyncIterable<Batch> {
  try {
    yield* limitBatches(readRows(spec, partition, signal), spec.request.limit);
  } catch (error) {
    throw explainUnskipped(addFields(error, { file: partition.path }), spec.conf);
  }
}

async function* readRows(
  { format, options, access, fields, request }: FileSpec,
  partition: FilePartition,
  signal?: AbortSignal,
) {
  const { folderValues } = partition;
  const stored = fields.slice(0, fields.length - folderValues.length);
  const needed = neededBy(request);
  const read = needed.filter((column) => column < stored.length);
  const filter = compileFilter(
    request.filters.map((each) => mapColumns(each, (column) => needed.indexOf(column))),
    needed.map((column) => fields[column].type),
    [...request.columns.keys()],
  );
  const reader = (await FILE_FORMATS[format]()).reader(options, access);
  for await (const { length, columns } of reader.read(partition, stored, read, signal)) {
    const constant = (column: number) =>
      vectorOf(fields[column].type, new Array(length).fill(folderValues[column - stored.length]));
    yield filter({ length, columns: needed.map((column) => columns[read.indexOf(column)] ?? constant(column)) });
  }
}
