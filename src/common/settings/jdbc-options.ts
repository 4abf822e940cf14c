// Spark's JDBCOptions, and the connection properties of PostgreSQL's driver.
import { type Table, tuning } from "./declare.js";
import { anyText, boolean, oneOf, text, type ValueType, wholeNumber } from "./value-types.js";

function between(least: number, most: number): ValueType<number, number | bigint | string> {
  const { parse } = wholeNumber(least);
  return {
    description: `a whole number from ${least} to ${most}`,
    parse: (given) => (Number(given) <= most ? parse(given) : undefined),
  };
}

const seconds = between(0, 999_999);

/** Properties of a connection to PostgreSQL. They may be options of format `jdbc`, or stand in its URL. */
export const POSTGRES_PROPERTIES = {
  user: { from: "PostgreSQL", type: anyText, about: "Who logs in. By default it is `PGUSER`." },
  password: { from: "PostgreSQL", type: anyText, about: "By default it is `PGPASSWORD`." },
  ssl: { from: "PostgreSQL", type: boolean, about: "`true` means `sslmode=verify-full`." },
  sslmode: {
    from: "PostgreSQL",
    type: oneOf("disable", "allow", "prefer", "require", "verify-ca", "verify-full"),
    about: "Whether to use TLS, and what to verify. By default it is `prefer`.",
  },
  sslrootcert: { from: "PostgreSQL", type: text, about: "The path of a PEM file, in place of Node's authorities." },
  currentSchema: { from: "PostgreSQL", type: text, about: "The `search_path`." },
  ApplicationName: { from: "PostgreSQL", type: anyText, about: "The name under which the server lists the session." },
  options: { from: "PostgreSQL", type: anyText, about: "The server's options for the session, as `-c name=value`." },
  connectTimeout: { from: "PostgreSQL", type: seconds, about: "Seconds to wait for a connection; 10 by default." },
  socketTimeout: {
    from: "PostgreSQL",
    type: seconds,
    about: "Seconds that the server may stay silent; 3600 by default.",
  },
  ...tuning(
    "PostgreSQL",
    `adaptiveFetch assumeMinServerVersion binaryTransfer defaultRowFetchSize preferQueryMode prepareThreshold
    preparedStatementCacheQueries preparedStatementCacheSizeMiB readOnly receiveBufferSize reWriteBatchedInserts
    sendBufferSize stringtype tcpKeepAlive tcpNoDelay`,
  ),
} as const satisfies Table;

const from = "Spark";
const affects = ["format jdbc"] as const;
const kerberos = {
  from,
  affects,
  wayOut: "For Phoenix, put the principal and the keytab in the URL. For PostgreSQL, log in with a password.",
} as const;

/** Options of format `jdbc`, and the properties of `read.jdbc`. */
export const JDBC_OPTIONS = {
  url: { from, type: text, required: true, about: "`jdbc:postgresql:...` or `jdbc:phoenix:...`." },
  dbtable: { from, type: text, about: "A table's name as SQL writes it, or a subquery: `(SELECT ...) AS t`." },
  query: { from, type: text, about: "A query, in place of `dbtable`." },
  partitionColumn: { from, type: text, about: "The column whose strides are the partitions." },
  lowerBound: { from, type: text, about: "Where the strides begin. It filters nothing." },
  upperBound: { from, type: text, about: "Where the strides end. It filters nothing." },
  numPartitions: { from, type: between(1, 100_000), about: "The number of strides." },
  queryTimeout: { from, type: seconds, about: "Seconds that a statement may take on PostgreSQL." },
  sessionInitStatement: { from, type: text, about: "SQL to run on each new connection to PostgreSQL." },
  pushDownPredicate: { from, type: boolean, default: true, about: "`false` keeps filters off PostgreSQL." },
  tenantId: { from: "Phoenix", type: text, about: "The tenant to connect to Phoenix as." },
  customSchema: { from, affects, wayOut: "Cast the columns after the read." },
  prepareQuery: { from, affects, wayOut: 'Put a WITH clause inside "query", or inside a subquery in "dbtable".' },
  preferTimestampNTZ: {
    from,
    affects,
    harmless: /^false$/i,
    wayOut: "Without it, a timestamp that has no zone is read as one in UTC.",
  },
  preferTimestampNanos: {
    from,
    affects,
    harmless: /^false$/i,
    wayOut: "Without it, the column is a timestamp, whose values keep all their digits.",
  },
  keytab: kerberos,
  principal: kerberos,
  connectionProvider: {
    from,
    affects,
    harmless: /^basic$/,
    wayOut: "Give the URL and the login that the provider would use.",
  },
  ...tuning(
    from,
    `driver fetchsize hint pushDownAggregate pushDownJoin pushDownLimit pushDownOffset pushDownTableSample
    refreshKrb5Config`,
  ),
  batchsize: { from, type: wholeNumber(1), about: "The most rows that a save to Phoenix sends in one call." },
  truncate: {
    from,
    affects: ["saves"],
    harmless: /^false$/i,
    wayOut: "A save only upserts. Run DELETE FROM the table first.",
  },
  // Spark reads these only when it truncates or creates a table, or has transactions.
  ...tuning(from, "cascadeTruncate createTableColumnTypes createTableOptions isolationLevel tableComment"),
  ...POSTGRES_PROPERTIES,
} as const satisfies Table;
