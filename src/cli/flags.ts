// Flags are the library's options, spelt as `--zk-url` for `zkUrl`.
import { type Command, InvalidArgumentError, Option } from "commander";

/** Each flag as `--help` shows it, and what it does. */
type FlagList = Readonly<Record<string, string>>;

export const CONNECTION: FlagList = {
  "--zk-url <url>": "ZooKeeper, as zk1,zk2:2181:/hbase; by default from HBASE_CONF_DIR",
  "--jdbc-url <url>": "in place of --zk-url",
  "--tenant-id <id>": "connect as this tenant",
  "--phoenix-configs <pairs>": "settings of Phoenix and HBase, as a=1,b=2",
};

export const SNAPSHOT: FlagList = {
  "--snapshot <name>": "read this snapshot, and not the live table",
  "--root-dir <path>": "the folder, or s3:// or hdfs:// URL, that holds .hbase-snapshot",
  "--catalog-snapshot <name>": "a snapshot of SYSTEM.CATALOG, for the schema",
  "--ddl <sql>": "the table's CREATE TABLE, for the schema",
};

export const COLUMNS: FlagList = {
  "--date-as-timestamp": "give DATE columns the type timestamp",
  "--do-not-map-column-family": "name a column COL, and not FAMILY.COL",
  "--dynamic-columns <list>": 'more columns, as "EXTRA INTEGER, F.NOTE VARCHAR"',
};

export const SCANNING: FlagList = {
  "--max-concurrent-scans <count>": "the most scans that are open at once",
  "--max-rows-per-second <count>": "read no faster than this",
};

export const WRITING: FlagList = {
  "--dynamic-columns <list>": COLUMNS["--dynamic-columns <list>"],
  "--batch-size <rows>": "the most rows in one request",
};

export const FILE: FlagList = {
  "--header": "the first row is a header, though it does not name the table's columns",
  "--no-header": "the first row is data",
  "--skip-lines <count>": "lines to pass over at the start",
  "--sep <text>": "the separator; by default it is detected",
  "--quote <character>": 'by default "',
  "--escape <character>": "as in psql.py: it escapes quotes and separators, and \\n is a line break",
  "--escape-scope <scope>": "quotes, if --escape works only within quotes, as in Spark's files; by default all",
  "--comment <character>": "pass over lines that start with it",
  "--encoding <name>": "such as windows-1250; UTF-8, UTF-16 and Windows-1252 are detected",
  "--null-value <text>": "a cell that stands for null, as an empty one does",
  "--date-format <pattern>": "such as d/M/yyyy",
  "--timestamp-format <pattern>": 'such as "d/M/yy H:mm"',
  "--locale <tag>": "such as de-DE: decides the decimal mark, and whether the day is first",
  "--calendar <name>": "of dates before 1582: julian, as in psql.py, or gregorian, as sql and Spark write them",
  "--binary-format <name>": "base64, the default, or ascii for the bytes of the text",
  "--array-sep <text>": "between an array's elements; by default a colon",
  "--ignore-leading-white-space": "drop spaces before each value",
  "--ignore-trailing-white-space": "drop spaces after each value",
  "--multi-line": "a JSON row may span lines",
  "--recursive-file-lookup": "read the folders within a folder too",
};

export const PRINTING: FlagList = {
  "--sep <text>": "the separator",
  "--array-sep <text>": FILE["--array-sep <text>"],
  "--null-value <text>": "what stands for null; by default nothing",
};

/** What commander gives an action. */
export type Flags = Readonly<Record<string, unknown>> & {
  readonly conf?: Record<string, string>;
  readonly option?: Record<string, string>;
  readonly view?: readonly string[];
  readonly format?: string;
};

/** A mistake in the arguments. The exit code is 2. */
export class UsageError extends Error {}

export function addFlags(command: Command, title: string, list: FlagList): void {
  for (const [flag, help] of Object.entries(list)) command.addOption(new Option(flag, help).helpGroup(`${title}:`));
}

/** The library's options for those of these flags that were given. */
export function optionsOf(flags: Flags, ...lists: readonly FlagList[]): Record<string, string> {
  const names = lists.flatMap(Object.keys).map((flag) => new Option(flag).attributeName());
  return Object.fromEntries(names.flatMap((name) => (flags[name] === undefined ? [] : [[name, String(flags[name])]])));
}

export function addPair(pair: string, pairs: Record<string, string> = {}): Record<string, string> {
  const at = pair.indexOf("=");
  // Not commander's kind of error, which would repeat the text: it may be a secret.
  if (at <= 0) throw new UsageError("--conf and --option take name=value.");
  return { ...pairs, [pair.slice(0, at)]: pair.slice(at + 1) };
}

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}
