import { z } from "zod";
import type { Field } from "../../columnar/types.js";
import { booleanOption } from "../../datasource/options.js";
import type { FileReader, FileWriter, Options } from "../format.js";
import { parseFileOptions, wordOption } from "../options.js";
import { readFields, readParquet, rowGroups } from "./read.js";

const readOptions = z.object({ mergeSchema: booleanOption.default(false) });
const writeOptions = z.object({ compression: wordOption("snappy", "gzip", "none", "uncompressed").default("snappy") });

export function reader(options: Options): FileReader {
  const { mergeSchema } = parseFileOptions("parquet", readOptions, options);
  return { inferFields: (paths) => readFields(paths, mergeSchema), split: rowGroups, read: readParquet };
}

export async function writer(options: Options, fields: readonly Field[]): Promise<FileWriter> {
  const { compression } = parseFileOptions("parquet", writeOptions, options);
  return (await import("./write.js")).parquetWriter(compression, fields);
}
