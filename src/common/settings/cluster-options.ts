// The options that formats phoenix and hbase share.
import type { Parsed, Table } from "./declare.js";
import { boolean, text, type ValueType, wholeNumber } from "./value-types.js";

const from = "phoenix-frames";

/** It parses to the column's name, or to "" for none. */
const wideRow: ValueType<string, boolean | string> = {
  description: "true, false or a column's name",
  parse: (given) => (/^true$/i.test(given) ? "CELLS" : /^false$/i.test(given) ? "" : text.parse(given)),
};

/** Options of both format phoenix and format hbase. Any setting of Phoenix, HBase or Hadoop may be an option too. */
export const CLUSTER_OPTIONS = {
  zkUrl: { from: "phoenix-spark", type: text, about: "The cluster's address, such as zk1,zk2:2181:/hbase." },
  jdbcUrl: { from: "phoenix-spark", type: text, about: "The same, as a Phoenix URL." },
  snapshot: { from, type: text, about: "Reads this snapshot's files, in place of the live table." },
  rootDir: { from, type: text, about: "The folder that holds .hbase-snapshot." },
  wideRow: { from, type: wideRow, about: "A map column with a row's other cells. True names it CELLS." },
  batchSize: { from, type: wholeNumber(1), about: "The most rows that a save sends in one call." },
  maxConcurrentScans: { from, type: wholeNumber(1), about: "The most scans that run at once." },
  maxRowsPerSecond: { from, type: wholeNumber(1), about: "The most rows that are read or saved in a second." },
  cacheBlocks: {
    from,
    aliases: ["hbase.spark.query.cacheblocks"],
    type: boolean,
    about: "Whether servers keep what a scan reads in their block cache.",
  },
} as const satisfies Table;

/** The options that limit the load on region servers. */
export type Throttle = Partial<
  Pick<Parsed<typeof CLUSTER_OPTIONS>, "maxConcurrentScans" | "maxRowsPerSecond" | "cacheBlocks">
>;
