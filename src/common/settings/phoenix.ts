// Phoenix's settings: those of its client (QueryServices), of a connection (PhoenixRuntime) and of its jobs.
import { trimmed } from "./cluster-types.js";
import { type Table, tuning } from "./declare.js";
import { anyText, boolean, oneOf, text, wholeNumber } from "./value-types.js";

const from = "Phoenix";
const ours = "phoenix-frames";
const storageScheme = oneOf("ONE_CELL_PER_COLUMN", "SINGLE_CELL_ARRAY_WITH_OFFSETS");
const BLANK = /^$/;
const FALSE = /^false$/i;

/** The properties of a Phoenix connection. In a URL, `phoenixConfigs` or `conf`, they match in any letter case. */
export const CONNECTION_PROPERTIES = {
  TenantId: { from, aliases: ["phoenix.mapreduce.tenantid"], type: anyText, about: "The tenant to connect as." },
  schema: { from, type: trimmed, about: "The schema of a table whose name has none. Upper-cased unless quoted." },
  CurrentSCN: {
    from,
    aliases: ["phoenix.mr.currentscn.value", "BuildIndexAt"],
    affects: ["reads", "saves"],
    wayOut: "To read a table as it once was, read a snapshot of it. To date what you save, use a ROW_TIMESTAMP key.",
  },
  ...tuning(from, "AutoCommit Consistency NoUpgrade DoNotUpgrade RequestMetric UpsertBatchSize UpsertBatchSizeBytes"),
} as const satisfies Table;

/** Phoenix's settings. Give them in `conf`, `phoenixConfigs`, the URL or hbase-site.xml, or as options. */
export const PHOENIX_SETTINGS = {
  "phoenix.connection.schema": { from, type: trimmed, about: "The default schema, where `schema` is not given." },
  "phoenix.query.dateFormat": {
    from,
    type: text,
    about: "The Java pattern of TO_DATE and TO_CHAR, and by which `load` reads a DATE.",
  },
  "phoenix.query.timeFormat": {
    from,
    type: text,
    about: "The Java pattern of TO_TIME, and by which `load` reads a TIME.",
  },
  "phoenix.query.timestampFormat": {
    from,
    type: text,
    about:
      "The Java pattern of TO_TIMESTAMP, and by which `load` reads an UNSIGNED_TIMESTAMP but, as psql.py, no TIMESTAMP.",
  },
  "phoenix.query.dateFormatTimeZone": {
    from,
    type: text,
    default: "GMT",
    about: "The zone of text that names none: in TO_DATE and its kin, and in `load` but for a TIMESTAMP.",
  },
  "phoenix.query.numberFormat": {
    from,
    type: text,
    default: "#,##0.###",
    about: "The Java pattern of a number's TO_CHAR.",
  },
  "phoenix.query.useIndexes": { from, type: boolean, default: true, about: "The default of the option `useIndexes`." },
  "phoenix.use.stats.parallelization": {
    from,
    aliases: ["phoenix.mapreduce.split.by.stats"],
    type: boolean,
    default: true,
    about: "Whether guideposts split a region into partitions.",
  },
  "phoenix.server.page.size.ms": {
    from,
    type: wholeNumber(),
    about: "How long a server aggregates before it pauses to send a heartbeat.",
  },
  "phoenix.upsert.batch.size": {
    from: "phoenix-spark",
    type: wholeNumber(),
    about: "The default of the option `batchSize`. 0 sets none.",
  },

  "phoenix.default.column.encoded.bytes.attrib": {
    from,
    type: oneOf("0", "1", "2", "3", "4"),
    default: "2",
    about: "For CREATE TABLE and `ddl`: the default of COLUMN_ENCODED_BYTES.",
  },
  "phoenix.default.immutable.storage.scheme": {
    from,
    type: storageScheme,
    default: "SINGLE_CELL_ARRAY_WITH_OFFSETS",
    about: "For CREATE TABLE and `ddl`: the default storage of an immutable table.",
  },
  "phoenix.default.multitenant.immutable.storage.scheme": {
    from,
    type: storageScheme,
    default: "ONE_CELL_PER_COLUMN",
    about: "For CREATE TABLE and `ddl`: the default storage of a multi-tenant table.",
  },
  "phoenix.mutate.immutableRows": {
    from,
    type: boolean,
    default: false,
    about: "For CREATE TABLE and `ddl`: the default of IMMUTABLE_ROWS.",
  },
  "phoenix.table.default.store.nulls": {
    from,
    type: boolean,
    default: false,
    about: "For CREATE TABLE and `ddl`: the default of STORE_NULLS.",
  },
  "phoenix.table.istransactional.default": {
    from,
    type: boolean,
    default: false,
    about: "For CREATE TABLE and `ddl`: the default of TRANSACTIONAL. A transactional table is refused.",
  },

  "phoenix.table.ttl.enabled": {
    from,
    type: boolean,
    about: "For a snapshot: whether the servers of Phoenix 5.2 expire whole rows, in place of HBase's cells.",
  },
  "phoenix.view.ttl.enabled": {
    from,
    type: boolean,
    default: true,
    about: "Whether a view's own TTL hides rows. It is on unless turned off, since only with it can a view get a TTL.",
  },
  "phoenix.compaction.enabled": {
    from,
    type: boolean,
    about: "For a snapshot: whether the servers of Phoenix 5.3 expire whole rows, in place of HBase's cells.",
  },
  "phoenix.lookup.useUpdateCacheFrequency": {
    from: ours,
    type: boolean,
    default: false,
    about:
      "Lets look-ups check a table's schema only once in its UPDATE_CACHE_FREQUENCY, and so miss others' changes meanwhile.",
  },
  "phoenix.snapshot.allow.skip.flush": {
    from: ours,
    type: boolean,
    default: false,
    about: "Reads a snapshot that was taken with SKIP_FLUSH, though it lacks the latest writes.",
  },
  "phoenix.snapshot.partition.bytes": {
    from: ours,
    type: wholeNumber(1),
    about: "The size of a snapshot's partitions.",
  },
  "phoenix.snapshot.request.attempts": {
    from: ours,
    type: wholeNumber(1),
    about: "How often a request to S3 or HDFS is tried in all, in place of Hadoop's limits.",
  },
  "phoenix.snapshot.request.timeout.ms": {
    from: ours,
    type: wholeNumber(1),
    default: 120_000,
    about: "How long a request to S3 or HDFS may take.",
  },

  "phoenix.query.applyTimeZoneDisplacement": {
    from,
    affects: ["dates and times in a process whose zone is not UTC"],
    harmless: FALSE,
    wayOut: "Run with TZ=UTC to get and store the instants as they are, and shift them with to_utc_timestamp.",
  },
  "phoenix.query.wildcard.dynamicColumns": {
    from,
    affects: ["saves of dynamic columns"],
    harmless: FALSE,
    wayOut: "Their types would not be stored for SELECT * to find. Save them through Phoenix's driver.",
  },
  "phoenix.mapreduce.snapshot.name": {
    from,
    affects: ["reads of a live table"],
    harmless: BLANK,
    wayOut: 'Name the snapshot in the option "snapshot", and HBase\'s root folder in "rootDir".',
  },
  "phoenix.select.stmt": {
    from,
    aliases: ["phoenix.input.table.conditions", "phoenix.mr.select.column.count"],
    affects: ["reads"],
    harmless: BLANK,
    wayOut: "Say the same with select() and filter().",
  },
  "phoenix.upsert.stmt": {
    from,
    affects: ["saves"],
    harmless: BLANK,
    wayOut: "A save is a plain UPSERT of the DataFrame's columns. Run any other through Phoenix's driver.",
  },

  // What the client finds out by itself, what only servers or Phoenix's tools read, and limits of the JVM's client.
  ...tuning(
    from,
    `phoenix.acls.* phoenix.aggregate.* phoenix.allow.* phoenix.annotation.* phoenix.audit.* phoenix.autoupgrade.*
    phoenix.bloomfilter.* phoenix.cdc.* phoenix.client.* phoenix.clock.* phoenix.cluster.* phoenix.colinfo.*
    phoenix.conn.* phoenix.connection.activity.* phoenix.connection.autoCommit phoenix.connection.consistency
    phoenix.coprocessor.* phoenix.costbased.* phoenix.cqsi.* phoenix.ddl.* phoenix.default.update.*
    phoenix.disable.* phoenix.distinct.* phoenix.explain.* phoenix.functions.* phoenix.get.* phoenix.global.*
    phoenix.groupby.* phoenix.guide.* phoenix.ha.* phoenix.histogram.* phoenix.index.* phoenix.input.class
    phoenix.input.table.name phoenix.internal.* phoenix.invalidate.* phoenix.jdbc.* phoenix.limited.* phoenix.log.*
    phoenix.mapreduce.external.snapshot.restore phoenix.mapreduce.jobtype phoenix.mapreduce.randomize.* phoenix.max.*
    phoenix.metadata.* phoenix.monitoring.* phoenix.move.* phoenix.mr.txprovider phoenix.mr.txscn.value
    phoenix.mutate.batchSize phoenix.mutate.batchSizeBytes phoenix.mutate.maxSize phoenix.mutate.maxSizeBytes
    phoenix.mutate.preserveOnLimitExceeded phoenix.output.table.name phoenix.pending.* phoenix.property.*
    phoenix.query.client.* phoenix.query.force.rowkeyorder phoenix.query.global.* phoenix.query.keepAliveMs
    phoenix.query.max* phoenix.query.queueSize phoenix.query.request.* phoenix.query.rowKeyOrderSaltedTable
    phoenix.query.scanResultChunkSize phoenix.query.server.* phoenix.query.services.name
    phoenix.query.smallScanThreshold phoenix.query.threadPoolSize phoenix.query.timeoutMs phoenix.query.useReverseScan
    phoenix.regex.byteBased phoenix.rpc.* phoenix.scan.* phoenix.scanner.* phoenix.schema.* phoenix.sequence.*
    phoenix.server.paging.enabled phoenix.server.side.* phoenix.serverside.* phoenix.sessionid phoenix.shutdown.*
    phoenix.skip.* phoenix.slowest.* phoenix.source.operation phoenix.spool.* phoenix.start.* phoenix.stats.*
    phoenix.streams.* phoenix.sync.* phoenix.system.* phoenix.table.client.* phoenix.table.transaction.provider.default
    phoenix.tableSnapshot.restore.dir phoenix.task.* phoenix.trace.* phoenix.transactions.* phoenix.ttl.*
    phoenix.uncovered.* phoenix.updatable.* phoenix.update.* phoenix.view.*`,
  ),
} as const satisfies Table;

export const DATE_ZONE = "phoenix.query.dateFormatTimeZone";

/** The setting that holds each type's pattern. */
export const DATE_FORMATS = {
  DATE: "phoenix.query.dateFormat",
  TIME: "phoenix.query.timeFormat",
  TIMESTAMP: "phoenix.query.timestampFormat",
} as const;
