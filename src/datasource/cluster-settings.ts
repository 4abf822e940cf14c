// Ported programs give Phoenix's, HBase's and Hadoop's settings as options too.
import { ConfigurationError } from "../common/errors.js";
import type { Table } from "../common/settings/declare.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { HBASE_SETTINGS } from "../common/settings/hbase.js";
import { CONNECTION_PROPERTIES, PHOENIX_SETTINGS } from "../common/settings/phoenix.js";
import { type Conf, declaredName, setting } from "../common/settings/read.js";

const FOR_HBASE: Table = { ...HBASE_SETTINGS, ...HADOOP_SETTINGS, ...PHOENIX_SETTINGS };
const SETTINGS = { hbase: FOR_HBASE, phoenix: { ...FOR_HBASE, ...CONNECTION_PROPERTIES } };

/** Parts the settings from the rest of the options, which are those of `own` and those that nobody knows. */
export function takeSettings(
  format: keyof typeof SETTINGS,
  own: Table,
  given: Conf,
): { options: Conf; settings: Conf } {
  const options: [string, string][] = [];
  const settings: [string, string][] = [];
  for (const [key, value] of Object.entries(given)) {
    const name = declaredName(own, key) === undefined ? spelledAsDeclared(SETTINGS[format], key) : undefined;
    if (name !== undefined || key.startsWith("fs.s3a.bucket.")) settings.push([name ?? key, value]);
    else options.push([key, value]);
  }
  return { options: Object.fromEntries(options), settings: Object.fromEntries(settings) };
}

/** The name or alias that `key` is, in the table's letter case. */
export function spelledAsDeclared(table: Table, key: string): string | undefined {
  const name = declaredName(table, key);
  if (name === undefined) return undefined;
  return [name, ...(table[name].aliases ?? [])].find((known) => known.toLowerCase() === key.toLowerCase()) ?? key;
}

/** Where a snapshot's files are. */
export function snapshotRoot(rootDir: string | undefined, conf: Conf): string {
  const root = rootDir ?? setting(HBASE_SETTINGS, conf, "hbase.rootdir");
  if (root) return root;
  throw new ConfigurationError('A snapshot needs the option "rootDir": the folder that holds .hbase-snapshot.', {
    option: "rootDir",
  });
}
