import { brotliDecompressSync } from "node:zlib";
import {
  asyncBufferFromFile,
  type Compressors,
  type DecodedArray,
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

/** Columns go by name, and one that the file lacks is null. The wanted columns of a row group are decoded at once. */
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
  try {
    const stored = found.map((node) => node && columnOf(node, firstInstantOf(metadata)));
    for (const rowGroup of group === undefined ? metadata.row_groups : [metadata.row_groups[group]]) {
      const rows = Number(rowGroup.num_rows);
      const chunks = new Map(found.flatMap((node) => (node ? [[node.element.name, [] as DecodedArray[]]] : [])));
      if (chunks.size > 0 && rows > 0) {
        await parquetRead({
          file,
          metadata: { ...metadata, schema: withoutAnnotations(metadata.schema), row_groups: [rowGroup] },
          columns: [...chunks.keys()],
          utf8: false,
          compressors: await decompressors(rowGroup.columns.map((column) => column.meta_data?.codec ?? "")),
          parsers: { timestampFromNanoseconds: (nanos) => nanos },
          onChunk: ({ columnName, columnData }) => void chunks.get(columnName)?.push(columnData),
        });
      }
      const readers = wanted.map((field, i) =>
        vectorReader(field, stored[i], chunks.get(found[i]?.element.name ?? "")),
      );
      for (let start = 0; start < rows && !signal?.aborted; start += BATCH_ROWS) {
        const length = Math.min(BATCH_ROWS, rows - start);
        yield { length, columns: readers.map((read) => read(length)) };
      }
      if (signal?.aborted) break;
    }
  } catch (error) {
    throw parquetError(error, path);
  }
  signal?.throwIfAborted();
}

/** Returns what gives the column's next values. */
function vectorReader(
  field: Field,
  column?: ParquetColumn,
  chunks: readonly DecodedArray[] = [],
): (count: number) => Vector {
  const builder = new VectorBuilder(field.type);
  const append = column && appender(builder, field, column);
  let [chunk, row] = [0, 0];
  return (count) => {
    for (let i = 0; i < count; i++) {
      while (append && row === chunks[chunk]?.length) [chunk, row] = [chunk + 1, 0];
      if (append && chunk === chunks.length) throw new Error(`column ${field.name} has too few values`);
      const stored = append && chunks[chunk][row++];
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
