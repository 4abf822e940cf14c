import { ConfigurationError } from "../common/errors.js";
import { refuserOf } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import { formatName } from "../formats/sources.js";

export type Setting = string | number | bigint | boolean | Date;

/** Options or settings. One that is null or undefined counts as not given. */
export type Settings = Readonly<Record<string, Setting | null | undefined>>;

export function toText(settings: Settings): Record<string, string> {
  const entries = Object.entries(settings).flatMap(([key, value]) => {
    if (value === null || value === undefined) return [];
    if (value instanceof Date) return [[key, value.toISOString()]];
    if (typeof value !== "object" && typeof value !== "function") return [[key, String(value)]];
    throw new ConfigurationError(`"${key}" must be a string, a number or a boolean.`, { option: key });
  });
  return Object.fromEntries(entries);
}

/** Refuses only what bears on nearly every query. Any other setting is refused where it is met. */
export function checkSetting(key: string, value: string): void {
  refuserOf(SPARK_SETTINGS, { [key]: value })?.("a session");
}

/** As in Spark, `spark.hadoop.x` sets Hadoop's and HBase's `x`. */
export function sourceSettings(settings: Readonly<Record<string, string>>): Record<string, string> {
  const prefixed = Object.entries(settings).filter(([key]) => key.startsWith("spark.hadoop."));
  return {
    ...Object.fromEntries(prefixed.map(([key, value]) => [key.slice("spark.hadoop.".length), value])),
    ...settings,
  };
}

const ADDRESS = /^(?:spark\.)?(?:phoenix\.)?(zkUrl|jdbcUrl)$/i;
const QUORUM = /^(spark\.hadoop\.)?hbase\.zookeeper\.quorum$/;

/** The `zkUrl` or `jdbcUrl` of the call's conf, or else of the session, unless the call has its own address. */
export function addressOption(
  format: string,
  options: Readonly<Record<string, string>>,
  callConf: Readonly<Record<string, string>>,
  sessionConf: ReadonlyMap<string, string>,
): Record<string, string> {
  if (!["phoenix", "hbase"].includes(formatName(format)) || Object.keys(options).some((key) => ADDRESS.test(key)))
    return {};
  const callHasQuorum = Object.keys(callConf).some((key) => QUORUM.test(key));
  for (const [key, value] of [...Object.entries(callConf), ...(callHasQuorum ? [] : sessionConf)]) {
    const option = ADDRESS.exec(key)?.[1];
    if (option !== undefined) return { [option]: value };
  }
  return {};
}

/** As in Spark, `spark.datasource.phoenix.x` is the option `x` of every read and save of that format. */
export function sessionOptions(format: string, conf: ReadonlyMap<string, string>): Record<string, string> {
  const prefix = `spark.datasource.${formatName(format)}.`;
  return Object.fromEntries(
    [...conf].flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [])),
  );
}

export function hasAddress(conf: ReadonlyMap<string, string>): boolean {
  const places = [ADDRESS, QUORUM, /^spark\.datasource\.phoenix\.(zkUrl|jdbcUrl|snapshot)$/i];
  return Boolean(process.env.HBASE_CONF_DIR) || [...conf.keys()].some((key) => places.some((place) => place.test(key)));
}
