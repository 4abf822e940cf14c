// The names of options, from their tables, for an editor to offer. Any value compiles, and the action checks it.
import type { CLUSTER_OPTIONS } from "../common/settings/cluster-options.js";
import type { HonouredName } from "../common/settings/declare.js";
import type { FILE_OPTIONS, PARQUET_OPTIONS } from "../common/settings/file-options.js";
import type { HBASE_OPTIONS } from "../common/settings/hbase-options.js";
import type { JDBC_OPTIONS } from "../common/settings/jdbc-options.js";
import type { PHOENIX_OPTIONS } from "../common/settings/phoenix-options.js";

export type PhoenixOptionName = HonouredName<typeof CLUSTER_OPTIONS> | HonouredName<typeof PHOENIX_OPTIONS>;

export type OptionName =
  | PhoenixOptionName
  | HonouredName<typeof HBASE_OPTIONS>
  | HonouredName<typeof JDBC_OPTIONS>
  | HonouredName<typeof FILE_OPTIONS>
  | HonouredName<typeof PARQUET_OPTIONS>;

export type Offered<Name extends string, Value> = { readonly [Key in Name]?: Value | null | undefined };
