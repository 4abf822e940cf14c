import { userInfo } from "node:os";
import { ConfigurationError, UnsupportedError } from "../common/errors.js";
import { LONGEST_TIMER } from "../common/limits.js";
import { type KerberosSettings, kerberosSettings, type TlsSettings, tlsSettings } from "./security/settings.js";
import { booleanSetting, type Conf, firstSetting, siteConf } from "./site.js";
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
  if (registry === "zk") refuseZooKeeperTls(settings);
  const kerberos = kerberosSettings(settings, (url.principal ?? url.keytab) !== undefined);
  const tls = tlsSettings(settings);
  const rootNode = url.rootNode ?? settings["zookeeper.znode.parent"]?.trim() ?? "/hbase";
  const rpcTimeout = wholeNumber(settings, "hbase.rpc.timeout", 60_000);
  const pause = wholeNumber(settings, "hbase.client.pause", 100, 0);
  return {
    registry: registry === "zk" ? "zookeeper" : "rpc",
    servers: registryServers(registry, url, settings),
    rootNode: `/${rootNode}`.replace(/\/+/g, "/").replace(/\/$/, ""),
    user: settings.HADOOP_USER_NAME || process.env.HADOOP_USER_NAME || loginName(),
    ...(kerberos && { kerberos }),
    ...(tls && { tls }),
    connectTimeout: wholeNumber(settings, "hbase.ipc.client.socket.timeout.connect", 10_000),
    rpcTimeout,
    readTimeout: wholeNumber(settings, "hbase.rpc.read.timeout", rpcTimeout),
    writeTimeout: wholeNumber(settings, "hbase.rpc.write.timeout", rpcTimeout),
    scannerTimeout: wholeNumber(settings, "hbase.client.scanner.timeout.period", 60_000),
    operationTimeout: wholeNumber(settings, "hbase.client.operation.timeout", 1_200_000),
    retries: wholeNumber(settings, "hbase.client.retries.number", 15, 0),
    pause,
    overloadPause: wholeNumber(
      settings,
      "hbase.client.pause.server.overloaded",
      wholeNumber(settings, "hbase.client.pause.cqtbe", pause, 0),
      0,
    ),
    maxResultSize: Math.min(wholeNumber(settings, "hbase.client.scanner.max.result.size", 2 << 20), 128 << 20),
  };
}

export function describeServer({ host, port }: Server): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function serverName(server: Server): string {
  return `The HBase server ${describeServer(server)}`;
}

function refuseZooKeeperTls(settings: Conf): void {
  const names = ["hbase.zookeeper.property.client.secure", "zookeeper.client.secure"];
  const tls = names.find((name) => booleanSetting(settings, name));
  if (tls === undefined) return;
  throw new UnsupportedError(
    `${tls} is true, but TLS to ZooKeeper is not supported. Ask HBase's masters instead, with "jdbc:phoenix+master:host:16000".`,
  );
}

function configuredRegistry(settings: Conf): "zk" | "master" | "rpc" {
  const name = settings["hbase.client.registry.impl"]?.trim() ?? "";
  if (name.endsWith(".MasterRegistry")) return "master";
  return name.endsWith(".RpcConnectionRegistry") ? "rpc" : "zk";
}

function registryServers(registry: "zk" | "master" | "rpc", url: PhoenixUrl, settings: Conf): Server[] {
  const first = (...names: string[]) => firstSetting(settings, ...names);
  const [hosts, port] =
    registry === "zk"
      ? [
          first("hbase.client.zookeeper.quorum", "hbase.zookeeper.quorum"),
          first("hbase.client.zookeeper.property.clientPort", "hbase.zookeeper.property.clientPort") ?? "2181",
        ]
      : [
          first(
            ...(registry === "rpc" ? ["hbase.client.bootstrap.servers"] : []),
            "hbase.masters",
            "hbase.master.hostname",
          ),
          first("hbase.master.port") ?? "16000",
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

function wholeNumber(settings: Conf, name: string, fallback: number, least = 1): number {
  const text = settings[name]?.trim();
  if (text === undefined) return fallback;
  // To HBase a time limit of 0 is none.
  if (text === "0" && name.includes("timeout")) return LONGEST_TIMER;
  if (!/^\d+$/.test(text) || Number(text) < least) {
    throw new ConfigurationError(`${name} must be a whole number, at least ${least}, not "${text}".`);
  }
  return Math.min(Number(text), LONGEST_TIMER);
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return process.env.USER ?? "nobody";
  }
}
