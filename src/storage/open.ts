import { resolve } from "node:path";
import { ConfigurationError, UnsupportedError } from "../common/errors.js";
import { LocalStorage } from "./local.js";
import { RetryingStorage } from "./retrying.js";
import type { Conf, Storage } from "./storage.js";

/** A root and the settings that reach it: plain data, good in any thread or process. It may hold secrets. */
export interface StorageLocation {
  readonly rootDir: string;
  readonly conf: Conf;
}

const SETTINGS =
  /^(fs\.s3a\.|fs\.webhdfs\.|hadoop\.(user\.name|security\.credential\.provider\.path)$|HADOOP_PROXY_USER$|phoenix\.(snapshot\.|(table\.ttl|compaction)\.enabled$))/;
const KERBEROS_LOGIN = /^(hbase\.myclient\.|hbase\.client\.keytab\.|hadoop\.security\.kerberos\.ticket\.cache\.path$)/;
const URL_PARTS = /^([a-z][a-z0-9+.-]+):(?:\/\/([^/]*))?(\/.*)?$/is;

/** Makes a local path absolute, and keeps the settings that bear on snapshots, also where they come after `spark.hadoop.`. */
export function storageLocation(rootDir: string, conf: Conf): StorageLocation {
  if (typeof rootDir !== "string" || rootDir.trim() === "") {
    throw new ConfigurationError("rootDir must name HBase's root folder: a path, or an s3:// or webhdfs:// URL.");
  }
  const settings = Object.entries(conf)
    .map(([key, value]) => [key.replace(/^spark\.hadoop\./, ""), String(value)])
    .filter(([key]) => SETTINGS.test(key) || KERBEROS_LOGIN.test(key));
  return { rootDir: URL_PARTS.test(rootDir) ? rootDir : resolve(rootDir), conf: Object.fromEntries(settings) };
}

export async function openStorage({ rootDir, conf }: StorageLocation): Promise<Storage> {
  return new RetryingStorage(await openBackend(rootDir, conf), conf);
}

async function openBackend(rootDir: string, conf: Conf): Promise<Storage> {
  const parts = URL_PARTS.exec(rootDir);
  if (parts === null) return new LocalStorage(rootDir);
  const [, scheme, host = "", path = ""] = parts;
  // A secret key may hold a slash, and so reach into the path.
  if (host.includes("@") || (host.includes(":") && path.includes("@"))) {
    throw new ConfigurationError(
      "rootDir must not hold a user or a password. Set fs.s3a.access.key and fs.s3a.secret.key, or hadoop.user.name.",
    );
  }
  const folder = path.replace(/\/+$/, "");
  switch (scheme.toLowerCase()) {
    case "file":
      if (host !== "" && host !== "localhost") {
        throw new ConfigurationError(`rootDir "${rootDir}" names the host "${host}". A local one starts file:///.`);
      }
      return new LocalStorage(localPath(path));
    case "s3":
    case "s3a": {
      if (host === "") throw new ConfigurationError(`rootDir "${rootDir}" names no bucket.`);
      const { S3Storage } = await import("./s3.js");
      return new S3Storage(host, folder.slice(1), conf);
    }
    case "webhdfs":
    case "swebhdfs": {
      const url = `${scheme}://${host}${folder}`;
      if (host === "" || !URL.canParse(url)) {
        throw new ConfigurationError(`rootDir "${rootDir}" should be like webhdfs://namenode:9870/hbase.`);
      }
      const { WebHdfsStorage } = await import("./webhdfs.js");
      return new WebHdfsStorage(new URL(url), conf);
    }
    case "hdfs":
      throw new UnsupportedError(
        `HDFS is read through WebHDFS. For rootDir "${rootDir}", give the NameNode's HTTP address, such as webhdfs://${host.replace(/:\d+$/, "") || "namenode"}:9870${folder}.`,
      );
    default:
      throw new UnsupportedError(
        `rootDir "${rootDir}" is on ${scheme}, which is not supported. Use a local path, s3://, s3a:// or webhdfs://.`,
      );
  }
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
