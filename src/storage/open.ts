// From a path or a URL to its store.
import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { ConfigurationError, UnsupportedError } from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { setting } from "../common/settings/read.js";
import { hadoopConf } from "../common/settings/site.js";
import { LocalStorage } from "./local.js";
import { originOf } from "./paths.js";
import { NO_RETRY, Requests } from "./requests.js";
import type { Conf, Storage } from "./storage.js";

/** A root and the settings that reach it: plain data, good in any thread or process. It may hold secrets. */
export interface StorageLocation {
  readonly rootDir: string;
  readonly conf: Conf;
}

const SETTINGS = new RegExp(
  String.raw`^(fs\.(s3a\.|webhdfs\.|defaultFS$|default\.name$)|dfs\.(nameservices$|ha\.namenodes\.|namenode\.(https?|rpc)-address|http\.)` +
    String.raw`|hadoop\.(user\.name|security\.credential\.provider\.path)$|HADOOP_(PROXY_USER|USER_NAME)$` +
    String.raw`|phoenix\.(snapshot\.|(table\.ttl|compaction)\.enabled$))`,
);
const KERBEROS_LOGIN = /^(hbase\.myclient\.|hbase\.client\.keytab\.|hadoop\.security\.kerberos\.ticket\.cache\.path$)/;
const URL_PARTS = /^([a-z][a-z0-9+.-]+):(?:\/\/([^/]*))?(\/.*)?$/is;
const SCHEMES = /^(file|s3a?|hdfs|s?webhdfs)$/i;

/** The settings that bear on stores, from `conf`, also after `spark.hadoop.`, and from Hadoop's site files. */
export function storeSettings(conf: Conf): Conf {
  const given = Object.entries(conf).map(([key, value]) => [key.replace(/^spark\.hadoop\./, ""), String(value)]);
  const all = Object.entries(hadoopConf(Object.fromEntries(given)));
  return Object.fromEntries(all.filter(([key]) => SETTINGS.test(key) || KERBEROS_LOGIN.test(key)));
}

/** HBase's root, or a folder beside it. A path with no scheme is this machine's if it exists here, and else `fs.defaultFS`'s. */
export function storageLocation(rootDir: string, given: Conf): StorageLocation {
  if (typeof rootDir !== "string" || rootDir.trim() === "") {
    throw new ConfigurationError("rootDir must name HBase's root folder: a path, or an s3:// or hdfs:// URL.");
  }
  const conf = storeSettings(given);
  if (URL_PARTS.test(rootDir)) return { rootDir: withHost(rootDir, conf), conf };
  const origin = isAbsolute(rootDir) && !existsSync(rootDir) ? defaultOrigin(conf) : "";
  return { rootDir: origin === "" ? resolve(rootDir) : origin + rootDir, conf };
}

/** Of `fs.defaultFS`. Empty for a disk. */
export function defaultOrigin(conf: Conf): string {
  return originOf(setting(HADOOP_SETTINGS, conf, "fs.defaultFS") ?? "").replace(/^file:.*/i, "");
}

/** `hdfs:///x` is on the default file system. */
export function withHost(url: string, conf: Conf): string {
  const [, scheme = "", host = "", path = ""] = URL_PARTS.exec(url) ?? [];
  const origin = host === "" ? defaultOrigin(conf) : "";
  return origin.toLowerCase().startsWith(`${scheme.toLowerCase()}:`) ? origin + path : url;
}

export async function openStorage({ rootDir, conf }: StorageLocation): Promise<Storage> {
  // A read of a disk is not retried: it cannot be cancelled, and might fill its buffer after that is reused.
  const onDisk = (root: string): Storage => new LocalStorage(root, new Requests(root, conf, () => NO_RETRY));
  if (!URL_PARTS.test(rootDir)) return onDisk(rootDir);
  const { scheme, host, path } = checkUrl(rootDir);
  const root = path.replace(/^\/+|\/+$/g, "");
  if (scheme === "file") return onDisk(localPath(path));
  if (scheme.startsWith("s3")) return new (await import("./s3.js")).S3Storage(scheme, host, root, conf);
  return new (await import("./webhdfs.js")).WebHdfsStorage(scheme, host, root, conf);
}

/** The whole store that an absolute path or a URL is in. It takes such paths. */
export async function storeOf(path: string, conf: Conf): Promise<Storage> {
  const origin = originOf(path);
  return origin === "" ? new LocalStorage("") : openStorage({ rootDir: origin, conf });
}

/** No error shows more of a URL than its scheme until it is known to hold no password. */
export function checkUrl(url: string): { scheme: string; host: string; path: string } {
  const [, given = "", host = "", path = ""] = URL_PARTS.exec(url) ?? [];
  const scheme = given.toLowerCase();
  if (!SCHEMES.test(scheme)) {
    throw new UnsupportedError(
      `Files on ${scheme}:// are not supported. Use a local path, s3://, s3a://, hdfs:// or webhdfs://.`,
    );
  }
  // A secret key may hold a slash, and so reach into the path.
  if (host.includes("@") || (/:(?!\d+$)|:\d+$/.test(host) && path.includes("@") && !scheme.endsWith("hdfs"))) {
    throw new ConfigurationError(
      "A URL must not hold a user or a password. Set fs.s3a.access.key and fs.s3a.secret.key, or hadoop.user.name.",
    );
  }
  if (scheme === "file") {
    if (host === "" || host === "localhost") return { scheme, host, path };
    throw new ConfigurationError(`"${url}" names the host "${host}". A local one starts file:///.`);
  }
  if (scheme.startsWith("s3") && host === "") throw new ConfigurationError(`"${url}" names no bucket.`);
  if (host === "" || (scheme.endsWith("hdfs") && !URL.canParse(`http://${host}`))) {
    throw new ConfigurationError(
      `A URL on ${scheme} should be like hdfs://nameservice/hbase or webhdfs://namenode:9870/hbase, or fs.defaultFS must name the host.`,
    );
  }
  return { scheme, host, path };
}

/** Hadoop prints a `file:` URL without escapes, so a percent sign may be meant as it is. */
function localPath(urlPath: string): string {
  const path = urlPath.replace(/^\/(?=[a-z]:\/)/i, "") || "/";
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
