// `write.jdbc`. Only Phoenix can be saved to, and by its own sink.
import { ConfigurationError, UnsupportedError } from "../common/errors.js";
import { JDBC_OPTIONS } from "../common/settings/jdbc-options.js";
import { parseOptions } from "../common/settings/read.js";
import { takeSettings } from "../datasource/cluster-settings.js";
import type { TableReference } from "../datasource/source.js";
import { jdbcOptions } from "./options.js";

/** The same table, in format `phoenix`. */
export function phoenixTarget(reference: TableReference): TableReference {
  const { protocol, url, dbtable, tenantId, batchsize, sessionInitStatement, phoenixSettings } = jdbcOptions(reference);
  if (protocol !== "jdbc:phoenix") {
    throw new UnsupportedError('Saving through format "jdbc" is not supported, but for a jdbc:phoenix: URL.', {
      option: "url",
    });
  }
  parseOptions("jdbc", JDBC_OPTIONS, takeSettings("phoenix", JDBC_OPTIONS, reference.options).options, "saves");
  if (dbtable === undefined)
    throw new ConfigurationError('A save needs a table: give "dbtable" in place of "query".', { option: "query" });
  if (sessionInitStatement !== undefined) {
    throw new UnsupportedError('"sessionInitStatement" is not supported for Phoenix. Run it with phoenix.execute.', {
      option: "sessionInitStatement",
    });
  }
  // Spark quotes each column's name, which is then taken as it is.
  const named = { table: dbtable, jdbcUrl: url, skipNormalizingIdentifier: "true" };
  const more = { ...(tenantId && { tenantId }), ...(batchsize && { batchSize: String(batchsize) }) };
  return { format: "phoenix", options: { ...phoenixSettings, ...named, ...more }, conf: reference.conf };
}
