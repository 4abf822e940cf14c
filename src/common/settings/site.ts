// The settings of Hadoop's configuration files, with their variables expanded.

import { existsSync } from "node:fs";
import { homedir, tmpdir, userInfo } from "node:os";
import { delimiter, join, sep } from "node:path";
import type { HonouredName } from "./declare.js";
import { HBASE_SETTINGS } from "./hbase.js";
import { type Conf, setting } from "./read.js";
import { readSiteFile } from "./site-file.js";

const MAX_SUBSTITUTIONS = 20;
const VARIABLE = /\$\{([^}$ ]+)\}/;
const variable = (name: string): string => `\${${name}}`;

/** What core-default.xml and hbase-default.xml set, and site files refer to. */
const DEFAULTS = new Map([
  ["hadoop.tmp.dir", `/tmp/hadoop-${variable("user.name")}`],
  ["hbase.tmp.dir", `${variable("java.io.tmpdir")}/hbase-${variable("user.name")}`],
  ["hbase.local.dir", `${variable("hbase.tmp.dir")}/local/`],
  ["hbase.zookeeper.property.clientPort", "2181"],
  ["hbase.master.port", "16000"],
  ["zookeeper.znode.parent", "/hbase"],
]);

/** As a JVM here would have them. They come before settings of the same names. */
const SYSTEM_PROPERTIES = new Map<string, () => string>([
  ["user.name", loginName],
  ["user.home", () => account()?.homedir ?? homedir()],
  ["user.dir", () => process.cwd()],
  // On Linux, Java does not look at TMPDIR.
  ["java.io.tmpdir", () => (process.platform === "linux" ? "/tmp" : tmpdir())],
  ["file.separator", () => sep],
  ["path.separator", () => delimiter],
]);

/** core-site.xml and hbase-site.xml, then `moreFiles`, overlaid with `conf`. */
export function siteConf(conf: Conf, moreFiles: readonly string[] = []): Record<string, string> {
  return {
    ...readSettings([...siteFiles("core-site.xml"), ...siteFiles("hbase-site.xml"), ...moreFiles], conf),
    ...conf,
  };
}

/** core-site.xml and hdfs-site.xml, overlaid with `conf`. */
export function hadoopConf(conf: Conf): Record<string, string> {
  return { ...readSettings([...siteFiles("core-site.xml"), ...siteFiles("hdfs-site.xml")], conf), ...conf };
}

/** The first of that name, as on the class path that HBase's scripts make. */
function siteFiles(name: string): string[] {
  const { HBASE_CONF_DIR, HADOOP_CONF_DIR } = process.env;
  const files = [HBASE_CONF_DIR, HADOOP_CONF_DIR].flatMap((folder) => (folder ? [join(folder, name)] : []));
  return files.filter((file) => existsSync(file)).slice(0, 1);
}

/** What these files set. A later value wins, unless an earlier one is final. Variables may refer to `conf`. */
export function readSettings(files: readonly string[], conf: Conf): Record<string, string> {
  const site = new Map<string, string>();
  const finals = new Set<string>();
  for (const { name, value, final } of files.flatMap((file) => readSiteFile(file))) {
    if (value !== undefined && !finals.has(name)) site.set(name, value);
    if (final) finals.add(name);
  }
  const variables = new Map([...DEFAULTS, ...site, ...Object.entries(conf)]);
  return Object.fromEntries([...site].map(([name, value]) => [name, expand(value, variables)]));
}

/** Reads HBase's settings by name. */
export function hbaseSettings(conf: Conf) {
  return <Name extends HonouredName<typeof HBASE_SETTINGS>>(name: Name) => setting(HBASE_SETTINGS, conf, name);
}

export function loginName(): string {
  return account()?.username ?? process.env.USER ?? "nobody";
}

function account() {
  try {
    return userInfo();
  } catch {
    // A container may run under a user id that has no name.
    return undefined;
  }
}

/** Hadoop goes from the left, and stops at a variable that has no value. One that needs itself is left as written. */
function expand(value: string, variables: ReadonlyMap<string, string>): string {
  let text = value;
  for (let count = 0; count <= MAX_SUBSTITUTIONS; count++) {
    const match = VARIABLE.exec(text);
    const found = match === null ? undefined : lookUp(match[1], variables);
    if (match === null || found === undefined) return text;
    if (found.includes(match[0])) break;
    text = text.replace(match[0], () => found);
  }
  return value;
}

function lookUp(name: string, variables: ReadonlyMap<string, string>): string | undefined {
  const environment = /^env\.(.+?)(?:(:?)-(.*))?$/s.exec(name);
  if (environment === null) return SYSTEM_PROPERTIES.get(name)?.() ?? variables.get(name);
  const [, key, orEmpty, fallback] = environment;
  return (orEmpty ? process.env[key] || fallback : (process.env[key] ?? fallback)) ?? variables.get(name);
}
