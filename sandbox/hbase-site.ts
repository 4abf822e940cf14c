import { join } from "node:path";
import { pathToFileURL } from "node:url";

export type Settings = Readonly<Record<string, string | number | boolean>>;

const ON_LOOPBACK: Settings = {
  "hbase.zookeeper.quorum": "127.0.0.1",
  "hbase.master.ipc.address": "127.0.0.1",
  "hbase.regionserver.ipc.address": "127.0.0.1",
  "hbase.master.hostname": "localhost",
  "hbase.unsafe.regionserver.hostname": "localhost",
  "hbase.master.port": 0,
  "hbase.regionserver.port": 0,
  "hbase.master.info.port": -1,
  "hbase.regionserver.info.port": -1,
};

const ON_LOCAL_DISK: Settings = {
  "fs.file.impl": "cluster.ForklessFileSystem",
  "hbase.unsafe.stream.capability.enforce": false,
  "hbase.wal.provider": "filesystem",
  "hbase.regionserver.wal.codec": "org.apache.hadoop.hbase.regionserver.wal.IndexedWALEditCodec",
  "hbase.io.compress.zstd.codec": "org.apache.hadoop.hbase.io.compress.zstd.ZstdCodec",
  "hbase.io.compress.snappy.codec": "org.apache.hadoop.hbase.io.compress.xerial.SnappyCodec",
};

/** A real cluster waits, to batch work and to spare its master. Here that only makes DDL slow. */
const WITHOUT_WAITS: Settings = {
  "hbase.procedure.remote.dispatcher.delay.msec": 5,
  "hbase.assignment.dispatch.wait.msec": 5,
  "hbase.client.pause": 20,
  "hbase.client.retries.number": 30,
  "hbase.master.wait.on.regionservers.interval": 100,
  "hbase.regionserver.msginterval": 1000,
  "hbase.server.thread.wakefrequency": 1000,
  "phoenix.index.population.wait.time": 0,
};

/** Many small tables on a busy machine, whose regions stay where they are put. */
const STEADY: Settings = {
  "hbase.hregion.memstore.mslab.enabled": false,
  "hbase.balancer.period": 2_000_000_000,
  "zookeeper.session.timeout": 600_000,
  "hbase.zookeeper.property.maxSessionTimeout": 600_000,
  "hbase.zookeeper.property.maxClientCnxns": 1000,
};

/** The text of the sandbox's hbase-site.xml. */
export function hbaseSite(scratch: string, zkPort: number, regionServers: number, extra: Settings): string {
  const rootDir = pathToFileURL(join(scratch, "hbase")).href;
  return siteXml({
    ...ON_LOOPBACK,
    ...ON_LOCAL_DISK,
    ...WITHOUT_WAITS,
    ...STEADY,
    "hbase.rootdir": decodeURIComponent(rootDir),
    "sandbox.rootdir": rootDir,
    "hbase.tmp.dir": join(scratch, "tmp"),
    "hadoop.tmp.dir": join(scratch, "tmp"),
    "hbase.fs.tmp.dir": join(scratch, "staging"),
    "hbase.zookeeper.property.clientPort": zkPort,
    "hbase.master.wait.on.regionservers.mintostart": regionServers,
    "hbase.master.wait.on.regionservers.maxtostart": regionServers,
    ...extra,
  });
}

export function siteXml(settings: Settings): string {
  const text = (value: unknown) => String(value).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  const properties = Object.entries(settings).map(
    ([name, value]) => `  <property><name>${text(name)}</name><value>${text(value)}</value></property>\n`,
  );
  return `<configuration>\n${properties.join("")}</configuration>\n`;
}
