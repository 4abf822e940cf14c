// What Spark's settings mean for files. The words for what is refused are those of spark-refused.ts.
import { existsSync } from "node:fs";
import { type DataType, type Field, holds } from "../columnar/types.js";
import { AnalysisError, addFields, CorruptDataError, PhoenixFramesError } from "../common/errors.js";
import { type Conf, refuserOf, setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { TableReference } from "../datasource/source.js";
import { originOf } from "../storage/paths.js";
import { MissingFileError } from "../storage/storage.js";

/** For each action and format, the settings that stand in for an option. */
const STAND_INS = [
  ["read", "parquet", "mergeSchema", "spark.sql.parquet.mergeSchema"],
  ["write", "json", "ignoreNullFields", "spark.sql.jsonGenerator.ignoreNullFields"],
] as const;

/** The table's options, over those that its settings give. */
export function optionsWithSettings({ format, options, conf }: TableReference, action: "read" | "write"): Conf {
  const defaults = STAND_INS.flatMap(([its, itsFormat, option, name]) => {
    const value =
      its === action && itsFormat === format.toLowerCase() ? setting(SPARK_SETTINGS, conf, name) : undefined;
    return value === undefined || optionOf(options, option) !== undefined ? [] : [[option, String(value)]];
  });
  return { ...Object.fromEntries(defaults), ...options };
}

/** `stored` are the columns in the files, and `inFolders` those in the folders' names. */
export function refuseForRead(table: TableReference, stored: readonly Field[], inFolders: readonly Field[]): void {
  const refuse = refuserOf(SPARK_SETTINGS, table.conf);
  if (refuse === undefined) return;
  const format = table.format.toLowerCase();
  const isDeclared = (name: string) => table.fields?.some((field) => field.name.toLowerCase() === name.toLowerCase());
  refuse("reading files");
  for (const { name } of inFolders) {
    refuse(isDeclared(name) ? "a schema with partition columns" : "reading partition folders");
  }
  const place = format === "parquet" ? "Parquet" : "text";
  if (has(stored, "date")) refuse(`reading dates from ${place}`);
  if (has(stored, "timestamp")) refuse(`reading timestamps from ${place}`);
  if (format === "parquet") {
    refuse("reading Parquet");
    if (has(stored, "binary")) refuse("reading binary values from Parquet");
    if (has(stored, "struct")) refuse("reading structs from Parquet");
    return;
  }
  if (isDeclared(table.conf["spark.sql.columnNameOfCorruptRecord"] ?? "")) {
    refuse("a schema with the column that it names");
  }
  if (format === "json") refuse("reading JSON");
  else if (/^(dropMalformed|failFast)$/i.test(optionOf(table.options, "mode") ?? "")) {
    refuse("reading CSV in a mode that drops or fails rows");
  }
}

/** The table to save these columns to, under its settings. */
export function forWriting(table: TableReference, fields: readonly Field[]): TableReference {
  refuseForWrite(table, fields);
  return { ...table, options: optionsWithSettings(table, "write") };
}

function refuseForWrite({ format, options, conf }: TableReference, fields: readonly Field[]): void {
  const refuse = refuserOf(SPARK_SETTINGS, conf);
  if (refuse === undefined) return;
  if (format.toLowerCase() === "parquet") {
    if (has(fields, "date")) refuse("writing dates to Parquet");
    if (has(fields, "timestamp")) refuse("writing timestamps to Parquet");
    if (has(fields, "decimal", "array", "map")) refuse("writing decimals, arrays or maps to Parquet");
    return;
  }
  const hasPattern = optionOf(options, "dateFormat") ?? optionOf(options, "timestampFormat");
  if (hasPattern && has(fields, "date", "timestamp")) refuse("a date pattern");
  if (format.toLowerCase() !== "csv") return;
  refuse("writing CSV");
  if (has(fields, "binary")) refuse("binary values as text");
}

/** The settings with which Spark would skip a file that we fail on. A scan carries them, for `explainUnskipped`. */
export function skipSettings(conf: Conf): Conf {
  return Object.fromEntries(Object.entries(conf).filter(([key]) => key.startsWith("spark.sql.files.ignore")));
}

/** Such a setting is met only by a bad file, whose error then refuses it too. Returns the error. */
export function explainUnskipped(error: unknown, conf: Conf): unknown {
  if (!(error instanceof CorruptDataError || (error instanceof AnalysisError && isGone(error)))) return error;
  try {
    const what = error instanceof CorruptDataError ? "a damaged file" : "a file that goes during the read";
    refuserOf(SPARK_SETTINGS, conf)?.(what);
  } catch (refusal) {
    if (!(refusal instanceof PhoenixFramesError)) throw refusal;
    error.message += ` ${refusal.message}`;
    addFields(error, { option: refusal.option });
  }
  return error;
}

function isGone({ file, cause }: AnalysisError): boolean {
  return file !== undefined && (originOf(file) === "" ? !existsSync(file) : cause instanceof MissingFileError);
}

function has(fields: readonly Field[], ...kinds: DataType["kind"][]): boolean {
  return fields.some(({ type }) => kinds.some((kind) => holds(type, kind)));
}

function optionOf(options: Conf, name: string): string | undefined {
  return Object.entries(options).findLast(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}
