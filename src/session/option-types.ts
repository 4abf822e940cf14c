// The names of options, from their tables, for an editor to offer. Any value compiles, and the action checks it.
import type { CLUSTER_OPTIONS } from "../common/settings/cluster-options.js";
import type { CSV_READ_OPTIONS, CSV_WRITE_OPTIONS } from "../common/settings/csv-options.js";
import type { HonouredName } from "../common/settings/declare.js";
import type { FILE_OPTIONS, PARQUET_OPTIONS } from "../common/settings/file-options.js";
import type { HBASE_OPTIONS } from "../common/settings/hbase-options.js";
import type { JDBC_OPTIONS } from "../common/settings/jdbc-options.js";
import type { JSON_READ_OPTIONS, JSON_WRITE_OPTIONS } from "../common/settings/json-options.js";
import type { LOAD_OPTIONS } from "../common/settings/load.js";
import type { PHOENIX_OPTIONS } from "../common/settings/phoenix-options.js";

export type PhoenixOptionName = HonouredName<typeof CLUSTER_OPTIONS> | HonouredName<typeof PHOENIX_OPTIONS>;

export type OptionName =
  | HonouredName<typeof LOAD_OPTIONS>
  | PhoenixOptionName
  | HonouredName<typeof HBASE_OPTIONS>
  | HonouredName<typeof JDBC_OPTIONS>
  | HonouredName<typeof FILE_OPTIONS>
  | HonouredName<typeof PARQUET_OPTIONS>
  | HonouredName<typeof CSV_READ_OPTIONS>
  | HonouredName<typeof CSV_WRITE_OPTIONS>
  | HonouredName<typeof JSON_READ_OPTIONS>
  | HonouredName<typeof JSON_WRITE_OPTIONS>;

export type Offered<Name extends string, Value> = { readonly [Key in Name]?: Value | null | undefined };
