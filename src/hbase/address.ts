import { ConfigurationError } from "../common/errors.js";
import { LONGEST_TIMER } from "../common/limits.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { HBASE_SETTINGS } from "../common/settings/hbase.js";
import { type Conf, refuseSettings, setting } from "../common/settings/read.js";
import { hbaseSettings, loginName, siteConf } from "../common/settings/site.js";
import {
  type KerberosSettings,
  kerberosSettings,
  refuseProxyUser,
  type TlsSettings,
  tlsSettings,
} from "../security/settings.js";
import { type PhoenixUrl, parsePhoenixUrl, urlSettings } from "./url.js";

export interface Server {
  readonly host: string;
  readonly port: number;
}

/** How to reach a cluster. Plain data, which may hold a key store's password: never print it. Times are in milliseconds. */
export interface HBaseAddress {
  /** Who knows where meta and the master are: ZooKeeper, or HBase's own servers. */
  readonly registry: "zookeeper" | "rpc";
  readonly servers: readonly Server[];
  readonly rootNode: string;
  /** Who we say we are, where there is no Kerberos. */
  readonly user: string;
  readonly kerberos?: KerberosSettings;
  readonly tls?: TlsSettings;
  readonly connectTimeout: number;
  readonly rpcTimeout: number;
  /** For fetching rows by key. */
  readonly readTimeout: number;
  readonly writeTimeout: number;
  readonly scannerTimeout: number;
  /** The longest that retries go on without progress. */
  readonly operationTimeout: number;
  readonly retries: number;
  readonly pause: number;
  /** Takes the place of `pause` when a server's queue of calls is full. */
  readonly overloadPause: number;
  /** The bytes that a scanner asks for at a time. */
  readonly maxResultSize: number;
}

export interface AddressOptions {
  readonly zkUrl?: string;
  readonly jdbcUrl?: string;
  readonly conf?: Conf;
}

/** What the URL leaves out comes from `conf`, then from hbase-site.xml, then from HBase's defaults. */
export function resolveAddress({ zkUrl, jdbcUrl, conf = {} }: AddressOptions): HBaseAddress {
  if (zkUrl !== undefined && jdbcUrl !== undefined) throw new ConfigurationError("Give zkUrl or jdbcUrl, not both.");
  const url = parsePhoenixUrl(jdbcUrl ?? zkUrl ?? "");
  const settings = siteConf({ ...conf, ...urlSettings(url) });
  const registry = url.registry ?? configuredRegistry(settings);
  if (registry === "zk") refuseSettings(HBASE_SETTINGS, settings, "ZooKeeper");
  refuseProxyUser(settings, "HBase");
  const kerberos = kerberosSettings(settings, (url.principal ?? url.keytab) !== undefined);
  const tls = tlsSettings(settings);
  const get = hbaseSettings(settings);
  const rootNode = url.rootNode ?? get("zookeeper.znode.parent");
  const rpcTimeout = get("hbase.rpc.timeout");
  const readTimeout = get("hbase.rpc.read.timeout");
  const scanLimit = get("hbase.client.use.scanner.timeout.period.for.next.calls") ? undefined : readTimeout;
  const pause = Math.min(get("hbase.client.pause"), LONGEST_TIMER);
  return {
    registry: registry === "zk" ? "zookeeper" : "rpc",
    servers: registryServers(registry, url, settings),
    rootNode: `/${rootNode}`.replace(/\/+/g, "/").replace(/\/$/, ""),
    user: setting(HADOOP_SETTINGS, settings, "HADOOP_USER_NAME") || process.env.HADOOP_USER_NAME || loginName(),
    ...(kerberos && { kerberos }),
    ...(tls && { tls }),
    connectTimeout: get("hbase.ipc.client.socket.timeout.connect"),
    rpcTimeout,
    readTimeout: readTimeout ?? rpcTimeout,
    writeTimeout: get("hbase.rpc.write.timeout") ?? rpcTimeout,
    scannerTimeout: Math.min(get("hbase.client.scanner.timeout.period"), scanLimit ?? LONGEST_TIMER),
    operationTimeout: get("hbase.client.operation.timeout"),
    retries: get("hbase.client.retries.number"),
    pause,
    overloadPause: Math.min(get("hbase.client.pause.server.overloaded") ?? pause, LONGEST_TIMER),
    maxResultSize: Math.min(get("hbase.client.scanner.max.result.size"), 128 << 20),
  };
}

export function describeServer({ host, port }: Server): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function serverName(server: Server): string {
  return `The HBase server ${describeServer(server)}`;
}

function configuredRegistry(settings: Conf): "zk" | "master" | "rpc" {
  const name = setting(HBASE_SETTINGS, settings, "hbase.client.registry.impl") ?? "";
  if (name.endsWith(".MasterRegistry")) return "master";
  return name.endsWith(".RpcConnectionRegistry") ? "rpc" : "zk";
}

function registryServers(registry: "zk" | "master" | "rpc", url: PhoenixUrl, settings: Conf): Server[] {
  const get = hbaseSettings(settings);
  const [hosts, port] =
    registry === "zk"
      ? [
          get("hbase.client.zookeeper.quorum") || get("hbase.zookeeper.quorum"),
          get("hbase.client.zookeeper.property.clientPort") || get("hbase.zookeeper.property.clientPort") || "2181",
        ]
      : [
          (registry === "rpc" && get("hbase.client.bootstrap.servers")) ||
            get("hbase.masters") ||
            get("hbase.master.hostname"),
          get("hbase.master.port") || "16000",
        ];
  const list = (url.hosts ?? hosts ?? "").split(",").filter((entry) => entry.trim() !== "");
  if (list.length === 0 && registry !== "zk") {
    throw new ConfigurationError(
      "No HBase server was named. Put the hosts in the URL, or set hbase.masters or hbase.client.bootstrap.servers.",
    );
  }
  if (list.length === 0) {
    throw new ConfigurationError(
      "No HBase address was given. Set the option zkUrl or jdbcUrl, set hbase.zookeeper.quorum in the conf, or " +
        "point HBASE_CONF_DIR at a folder with hbase-site.xml.",
      { option: "zkUrl" },
    );
  }
  return list.map((entry) => parseServer(entry.trim(), url.port ?? port));
}

export function parseServer(text: string, defaultPort = ""): Server {
  const match = /^(?:\[([\da-f:.]+)\]|([\p{L}\d_.-]+))(?::(\d+))?$/iu.exec(text);
  if (match === null) throw new ConfigurationError(`"${text}" is not a host name, or a host and a port.`);
  const port = match[3] ?? defaultPort;
  if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) > 65535) {
    throw new ConfigurationError(`"${port}" is not a port, in the address of ${match[1] ?? match[2]}.`);
  }
  return { host: match[1] ?? match[2], port: Number(port) };
}
