import type { Field } from "../../columnar/types.js";
import { UnsupportedError } from "../../common/errors.js";
import { PARQUET_OPTIONS, PARQUET_SETTINGS } from "../../common/settings/file-options.js";
import { parseOptions, refuseSettings, setting } from "../../common/settings/read.js";
import { SPARK_SETTINGS } from "../../common/settings/spark.js";
import type { FileReader, FileWriter, Options } from "../format.js";
import { handOver } from "./hand-over.js";
import { readFields, readParquet, rowGroups } from "./read.js";

const CODEC_SETTING = "spark.sql.parquet.compression.codec";

export function reader(options: Options, access: Options): FileReader {
  const { mergeSchema = false } = parseOptions("parquet", PARQUET_OPTIONS, options, "reading Parquet");
  return {
    inferFields: (paths) => readFields(access, paths, mergeSchema),
    split: (...file) => rowGroups(access, ...file),
    read: (...request) => readParquet(access, ...request),
    handOver,
  };
}

export function withSettings(options: Options, conf: Options): Options {
  refuseSettings(PARQUET_SETTINGS, conf, "saving Parquet");
  return { compression: compressionOf(options, conf) };
}

export async function writer(options: Options, fields: readonly Field[]): Promise<FileWriter> {
  return (await import("./write.js")).parquetWriter(compressionOf(options, {}), fields);
}

function compressionOf(options: Options, conf: Options) {
  const given = parseOptions("parquet", PARQUET_OPTIONS, options, "saving Parquet");
  const option = (["compression", "parquet.compression"] as const).find((name) => given[name] !== undefined);
  const name = (option && given[option]) ?? setting(SPARK_SETTINGS, conf, CODEC_SETTING);
  if (name !== "lzo") return name === "none" ? "uncompressed" : name;
  const source = option ?? CODEC_SETTING;
  throw new UnsupportedError(`"${source}" asks for lzo, which is not supported. Use snappy, gzip, zstd or lz4.`, {
    option: source,
  });
}
