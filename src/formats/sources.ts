import type { Batch } from "../columnar/vector.js";
import { ConfigurationError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { Partition, Scan, Source, SourceFormat, TableReference } from "../datasource/source.js";

type FormatName = Scan["reader"];

const files = () => import("../files/source.js");

const SOURCES: Record<FormatName, () => Promise<SourceFormat>> = {
  phoenix: () => import("../datasource/phoenix/index.js"),
  hbase: () => import("../datasource/hbase/index.js"),
  jdbc: () => import("../jdbc-split/index.js"),
  csv: files,
  json: files,
  parquet: files,
};

const ALIASES = new Map<string, FormatName | "noop">([
  ["phoenix", "phoenix"],
  ["org.apache.phoenix.spark", "phoenix"],
  ["org.apache.phoenix.spark.sql.connector.phoenixdatasource", "phoenix"],
  ["org.apache.phoenix.spark.datasource.v2.phoenixdatasource", "phoenix"],
  ["hbase", "hbase"],
  ["org.apache.spark.sql.execution.datasources.hbase", "hbase"],
  ["org.apache.hadoop.hbase.spark", "hbase"],
  ["jdbc", "jdbc"],
  ["org.apache.spark.sql.jdbc", "jdbc"],
  ["org.apache.spark.sql.execution.datasources.jdbc", "jdbc"],
  ["csv", "csv"],
  ["json", "json"],
  ["parquet", "parquet"],
  ["noop", "noop"],
]);

export function formatName(format: string): FormatName | "noop" {
  // Spark finds a package's source by the class DefaultSource, which may be named too.
  const name = ALIASES.get(format.toLowerCase().replace(/^(org\..*)\.defaultsource$/, "$1"));
  if (name !== undefined) return name;
  throw new ConfigurationError(
    `There is no format "${format}"; there are phoenix, hbase, jdbc, csv, json, parquet and noop.${didYouMean(format, ALIASES.keys())}`,
    { option: "format" },
  );
}

export async function openSource(table: TableReference, signal?: AbortSignal): Promise<Source> {
  const format = formatName(table.format);
  if (format === "noop") throw new ConfigurationError('The format "noop" is only for writing.');
  return (await SOURCES[format]()).openSource(table, signal);
}

/** Importing a module that is loaded still takes time, which a look-up would pay for each partition. */
const loaded = new Map<FormatName, SourceFormat>();

/** Reads one partition on this thread. A batch may be empty. */
export async function* readPartition(
  { reader, spec }: Pick<Scan, "reader" | "spec">,
  partition: Partition,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const format = loaded.get(reader) ?? (await SOURCES[reader]());
  loaded.set(reader, format);
  yield* format.readPartition(spec as never, partition as never, signal);
}
