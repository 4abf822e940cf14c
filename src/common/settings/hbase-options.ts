import { type Table, tuning } from "./declare.js";
import { boolean, text, type ValueType } from "./value-types.js";

const from = "hbase-spark";

const jsonSettings: ValueType<Record<string, string>> = {
  description: "a JSON object of settings",
  parse(given) {
    try {
      const settings = JSON.parse(given);
      const entries = Object.entries(settings);
      if (settings.constructor !== Object || entries.some(([, value]) => typeof value === "object")) return undefined;
      return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
    } catch {
      return undefined;
    }
  },
};

/** Options of format hbase. */
export const HBASE_OPTIONS = {
  catalog: { from, type: text, about: "The JSON that maps the table to columns." },
  "hbase.table": { from, type: text, about: "The table, in place of `catalog`." },
  "hbase.columns.mapping": { from, type: text, about: "Its columns, such as `ID STRING :key, N INT f:n`." },
  deleteNulls: { from: "phoenix-frames", type: boolean, default: false, about: "Saving a null deletes the cell." },
  "hbase.spark.config.location": { from, type: text, about: "More site files, joined by commas." },
  hbaseConfiguration: { from: "SHC", type: jsonSettings, about: "Settings, which come before `conf`." },
  hbaseConfigFile: { from: "SHC", type: text, about: "A site file, which comes before `hbaseConfiguration`." },

  "hbase.spark.query.timestamp": {
    from,
    aliases: ["timestamp"],
    affects: ["reads", "saves"],
    wayOut: "Reads give the newest cells, and saves take the server's time. To read the past, read a snapshot.",
  },
  "hbase.spark.query.timerange.start": {
    from,
    aliases: ["hbase.spark.query.timerange.end", "minStamp", "maxStamp"],
    affects: ["reads"],
    wayOut: "Reads give the newest cells. To read the past, read a snapshot.",
  },
  mergeToLatest: {
    from: "SHC",
    affects: ["reads"],
    harmless: /^true$/i,
    wayOut: "Reads give one row for a key, with its newest cells.",
  },
  restrictive: {
    from: "SHC",
    affects: ["reads"],
    harmless: /^COLUMN$/,
    wayOut: 'The option "wideRow" also gives the rows that have none of the catalog\'s cells.',
  },
  "hbase.spark.query.encoder": {
    from,
    affects: ["reads"],
    harmless: /\.NaiveEncoder$/,
    wayOut: "Values are read as HBase's Bytes class writes them. Give any others the type binary.",
  },

  // A save creates no table, and of several versions only the newest is ever given.
  ...tuning(
    from,
    `newtable regionStart regionEnd hbase.spark.use.hbasecontext hbase.spark.pushdown.columnfilter
    hbase.spark.query.cachedrows hbase.spark.query.batchsize hbase.spark.query.maxVersions hbase.spark.bulkget.size`,
  ),
  ...tuning(
    "SHC",
    `minTableSplitPoint maxTableSplitPoint maxVersions spark.hbase.connector.bulkGetSize
    spark.hbase.connector.cacheSize`,
  ),
} as const satisfies Table;
