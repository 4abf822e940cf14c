// The options of every file format, and Parquet's own. As in Spark, a read's option does nothing to a save, and the reverse.
import { type Table, tuning } from "./declare.js";
import { SPARK_SETTINGS } from "./spark.js";
import { boolean, text } from "./value-types.js";

const READ = { from: "Spark", affects: ["reading files"] } as const;
const FALSE = /^false$/i;

/** The options of CSV, JSON and Parquet alike. */
export const FILE_OPTIONS = {
  path: { from: "Spark", type: text, about: "A file, a folder or a glob to read, or the folder to save to." },
  pathGlobFilter: { from: "Spark", type: text, about: "Only the files whose names match this glob are read." },
  recursiveFileLookup: {
    from: "Spark",
    type: boolean,
    default: false,
    about: "Folders of any name are read, and give no columns.",
  },
  maxRecordsPerFile: {
    from: "Spark",
    type: SPARK_SETTINGS["spark.sql.files.maxRecordsPerFile"].type,
    about: "For one save, in place of `spark.sql.files.maxRecordsPerFile`.",
  },
  partitionOverwriteMode: {
    from: "Spark",
    type: SPARK_SETTINGS["spark.sql.sources.partitionOverwriteMode"].type,
    about: "For one save, in place of `spark.sql.sources.partitionOverwriteMode`.",
  },
  paths: { ...READ, wayOut: "Pass the paths to load()." },
  basePath: { ...READ, wayOut: "Read the base folder, and filter on its folders' columns: the others stay unread." },
  modifiedBefore: { ...READ, wayOut: "Choose the files by their times yourself, and pass their paths to load()." },
  modifiedAfter: { ...READ, wayOut: "Choose the files by their times yourself, and pass their paths to load()." },
  ignoreCorruptFiles: { ...READ, harmless: FALSE, wayOut: "Without it, a damaged file is an error that names it." },
  ignoreMissingFiles: { ...READ, harmless: FALSE, wayOut: "Without it, a missing file is an error that names it." },
  ignoreInvalidPartitionPaths: { ...READ, harmless: FALSE, wayOut: "Name the folders that you want with a glob." },
  ignoredPathSegmentRegex: { ...READ, wayOut: "Name the files that you want, by their paths or with a glob." },
  archivePathFilter: { ...READ, wayOut: "Unpack the archive, and name the files that you want." },
  "mapreduce.fileoutputcommitter.marksuccessfuljobs": {
    from: "Hadoop",
    type: boolean,
    about: "With `false`, a save writes no `_SUCCESS`. It may be a setting too.",
  },
  "mapreduce.output.basename": {
    from: "Hadoop",
    affects: ["saving files"],
    harmless: /^part$/,
    wayOut: "The files' names start with part. Rename them after the save.",
  },
  ...tuning(
    "Hadoop",
    `mapreduce.fileoutputcommitter.algorithm.version mapreduce.fileoutputcommitter.cleanup-failures.ignored
    mapreduce.input.fileinputformat.list-status.num-threads io.file.buffer.size`,
  ),
} as const satisfies Table;

const CODEC = SPARK_SETTINGS["spark.sql.parquet.compression.codec"].type;
const REBASE = {
  from: "Spark",
  affects: ["reading Parquet"],
  harmless: /^corrected$/i,
  wayOut: "Have Spark read the files in that mode, and write them again with the rebase modes set to CORRECTED.",
} as const;
const ENCRYPTION = {
  from: "Hadoop",
  affects: ["reading Parquet", "saving Parquet"],
  wayOut: "Files here are neither encrypted nor decrypted. Use Spark for those that must be.",
} as const;

/** Parquet's settings, which may be options too. */
export const PARQUET_SETTINGS = { "parquet.crypto.factory.class": ENCRYPTION } as const satisfies Table;

/** Parquet's options. */
export const PARQUET_OPTIONS = {
  mergeSchema: { from: "Spark", type: boolean, about: "The columns of all files are read, not only the first's." },
  compression: {
    from: "Spark",
    aliases: ["codec"],
    type: CODEC,
    about: "For one save, in place of `spark.sql.parquet.compression.codec`.",
  },
  "parquet.compression": { from: "Hadoop", type: CODEC, about: "As `compression`, which comes first." },
  datetimeRebaseMode: REBASE,
  int96RebaseMode: REBASE,
  timeZone: {
    from: "Spark",
    affects: ["reading Parquet", "saving Parquet"],
    harmless: /^((Etc\/)?(UTC|GMT)|Z|[+-]00:?00)$/i,
    wayOut: "Times in folders' names are in UTC. Convert them with to_utc_timestamp or from_utc_timestamp.",
  },
  "parquet.encryption.*": ENCRYPTION,
  ...PARQUET_SETTINGS,
  ...tuning(
    "Hadoop",
    `parquet.block.* parquet.page.* parquet.dictionary.* parquet.enable.dictionary* parquet.enable.bytestreamsplit*
    parquet.writer.* parquet.bloom.filter.* parquet.compression.codec.* parquet.statistics.* parquet.size.statistics.*
    parquet.column.statistics.* parquet.columnindex.* parquet.filter.* parquet.memory.* parquet.validation
    parquet.enable.summary-metadata parquet.summary.metadata.level parquet.read.allocation.size parquet.hadoop.vectored.io.enabled`,
  ),
} as const satisfies Table;
