import { brotliDecompressSync } from "node:zlib";
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type ColumnData,
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from "hyparquet";
import { VectorBuilder } from "../../columnar/builder.js";
import { coerceValue } from "../../columnar/coerce.js";
import { type Field, typeName } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { asBuffer } from "../../common/bytes.js";
import { AnalysisError, asError, CorruptDataError, PhoenixFramesError, UnsupportedError } from "../../common/errors.js";
import { loadCodec } from "../../hfile/format/compression.js";
import { at, fileError } from "../errors.js";
import type { FilePiece } from "../format.js";
import { columnOf, type ParquetColumn, withoutAnnotations } from "./columns.js";

const BATCH_ROWS = 16_384;
/** How much of a row group is decoded at once. Spark's may have tens of millions of cells. */
const SLICE_CELLS = 1 << 20;
const YEAR_1900 = Date.UTC(1900, 0, 1);
/** Their names among HFile's codecs. Parquet's LZ4 is in Hadoop's framing too. */
const HADOOP_CODECS: Readonly<Record<string, string>> = { GZIP: "GZ", ZSTD: "ZSTD", LZ4: "LZ4", LZ4_RAW: "LZ4" };

function parquetError(error: unknown, path: string): unknown {
  if (error instanceof PhoenixFramesError) return at(path, error);
  if (error instanceof Error && "syscall" in error) return fileError(error, path, "read");
  return new CorruptDataError(`${path} is not Parquet, or is damaged: ${asError(error).message}.`, { cause: error });
}

async function openFile(path: string) {
  try {
    const file = await asyncBufferFromFile(path);
    const metadata = await parquetMetadataAsync(file, { geoparquet: false });
    if (metadata.schema.some(({ name, type, num_children }) => typeof name !== "string" || !(type || num_children))) {
      throw new Error("a column has no name or no type");
    }
    return { file, metadata, nodes: parquetSchema(metadata).children };
  } catch (error) {
    throw parquetError(error, path);
  }
}

/** Spark 2 and Hive wrote dates in the Julian calendar, and so does a later Spark that says so in the file. */
function firstInstantOf({ key_value_metadata: entries = [] }: FileMetaData): number {
  const isOld = entries.some(
    ({ key, value = "" }) =>
      /^org\.apache\.spark\.legacy(DateTime|INT96)$/.test(key) ||
      (key === "org.apache.spark.version" && /^[12]\./.test(value)),
  );
  return isOld ? YEAR_1900 : Number.NEGATIVE_INFINITY;
}

/** The first file's columns, as in Spark; or with `merge` those of all files. */
export async function readFields(paths: readonly string[], merge: boolean): Promise<Field[]> {
  const fields = new Map<string, Field>();
  for (const path of merge ? paths : paths.slice(0, 1)) {
    for (const node of (await openFile(path)).nodes) {
      const field = { name: node.element.name, type: columnOf(node, 0).type, nullable: true };
      const [known, own] = [fields.get(field.name) ?? field, field].map(({ type }) => typeName(type));
      if (known !== own) {
        throw new AnalysisError(`Column ${field.name} is ${own} in ${path}, but ${known} before it. Give a schema.`);
      }
      fields.set(field.name, field);
    }
  }
  return [...fields.values()];
}

export async function rowGroups(path: string): Promise<FilePiece[]> {
  return (await openFile(path)).metadata.row_groups.map((_, group) => ({ path, group }));
}

/** Columns go by name, and one that the file lacks is null. */
export async function* readParquet(
  { path, group }: FilePiece,
  fields: readonly Field[],
  columns: readonly number[],
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const { file, metadata, nodes } = await openFile(path);
  const wanted = columns.map((column) => fields[column]);
  const found = wanted.map(
    ({ name }) =>
      nodes.find(({ element }) => element.name === name) ??
      nodes.find(({ element }) => element.name.toLowerCase() === name.toLowerCase()),
  );
  const names = [...new Set(found.flatMap((node) => node?.element.name ?? []))];
  const sliceRows = BATCH_ROWS * Math.ceil(SLICE_CELLS / BATCH_ROWS / Math.max(names.length, 4));
  try {
    const stored = found.map((node) => node && columnOf(node, firstInstantOf(metadata)));
    for (const rowGroup of group === undefined ? metadata.row_groups : [metadata.row_groups[group]]) {
      const rows = Number(rowGroup.num_rows);
      const groupOnly = { ...metadata, schema: withoutAnnotations(metadata.schema), row_groups: [rowGroup] };
      for (let start = 0; start < rows && !signal?.aborted; start += sliceRows) {
        const end = Math.min(start + sliceRows, rows);
        const pages = await decodePages(file, groupOnly, names, start, end);
        const readers = wanted.map((field, i) =>
          vectorReader(field, start, stored[i], pages.get(found[i]?.element.name ?? "")),
        );
        for (let row = start; row < end && !signal?.aborted; row += BATCH_ROWS) {
          const length = Math.min(BATCH_ROWS, end - row);
          yield { length, columns: readers.map((read) => read(length)) };
        }
      }
    }
  } catch (error) {
    throw parquetError(error, path);
  }
  signal?.throwIfAborted();
}

/** By column, the pages that hold these rows of the one row group. The first and the last may hold other rows too. */
async function decodePages(
  file: AsyncBuffer,
  metadata: FileMetaData,
  columns: string[],
  rowStart: number,
  rowEnd: number,
) {
  const pages = new Map(columns.map((name) => [name, [] as ColumnData[]]));
  if (columns.length === 0) return pages;
  await parquetRead({
    ...{ file, metadata, columns, rowStart, rowEnd, useOffsetIndex: true, utf8: false },
    compressors: await decompressors(metadata.row_groups[0].columns.map((column) => column.meta_data?.codec ?? "")),
    parsers: { timestampFromNanoseconds: (nanos) => nanos },
    onChunk: (page) => void pages.get(page.columnName)?.push(page),
  });
  return pages;
}

/** Returns what gives the column's next values, from row `start` on. */
function vectorReader(field: Field, start: number, column?: ParquetColumn, pages: readonly ColumnData[] = []) {
  const builder = new VectorBuilder(field.type);
  const append = column && appender(builder, field, column);
  let [page, row] = [0, start];
  const next = (): unknown => {
    while (page < pages.length && row >= pages[page].rowEnd) page++;
    if (page === pages.length || row < pages[page].rowStart) throw new Error(`column ${field.name} has too few values`);
    return pages[page].columnData[row++ - pages[page].rowStart];
  };
  return (count: number): Vector => {
    for (let i = 0; i < count; i++) {
      const stored = append && next();
      if (stored === null || stored === undefined) builder.appendNull();
      else append?.(stored as never);
    }
    return builder.finish();
  };
}

function appender(builder: VectorBuilder, { name, type }: Field, column: ParquetColumn): (stored: never) => void {
  if (JSON.stringify(type) !== JSON.stringify(column.type)) {
    return (stored) => builder.append(coerceValue(column.read(stored), type, name, column.type));
  }
  if (type.kind === "string") return (bytes: Uint8Array) => builder.appendBytes(bytes, 0, bytes.length);
  return (stored) => builder.append(column.read(stored));
}

async function decompressors(codecs: readonly string[]): Promise<Compressors> {
  const all: Record<string, (stored: Uint8Array, size: number) => Uint8Array> = {};
  for (const codec of new Set(codecs)) {
    if (codec === "BROTLI") all[codec] = (stored, size) => brotliDecompressSync(stored, { maxOutputLength: size || 1 });
    else if (codec in HADOOP_CODECS) {
      const decompress = await loadCodec(HADOOP_CODECS[codec]);
      all[codec] = (stored, size) => decompress(codec === "LZ4_RAW" ? framed(stored, size) : asBuffer(stored), size);
    } else if (codec !== "UNCOMPRESSED" && codec !== "SNAPPY") {
      throw new UnsupportedError(
        `The compression ${codec} is not supported. Write the file with snappy, gzip or zstd.`,
      );
    }
  }
  return all;
}

function framed(block: Uint8Array, size: number): Buffer {
  const lengths = Buffer.alloc(8);
  lengths.writeUInt32BE(block.length, lengths.writeUInt32BE(size));
  return Buffer.concat([lengths, block]);
}
