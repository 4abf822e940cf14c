// Where the NameNodes of an HDFS URL listen for HTTP.
import { ConfigurationError } from "../common/errors.js";
import { list } from "../common/settings/cluster-types.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { type Conf, setting } from "../common/settings/read.js";
import { originOf } from "./paths.js";

const RPC_ADDRESS = "dfs.namenode.rpc-address";

/** Origins, such as `http://nn1:9870`. There are several for a name service with a standby. */
export function nameNodesOf(scheme: string, authority: string, conf: Conf): string[] {
  const isSecure =
    scheme === "swebhdfs" || (scheme === "hdfs" && setting(HADOOP_SETTINGS, conf, "dfs.http.policy") === "HTTPS_ONLY");
  const [protocol, usualPort] = isSecure ? ["https", "9871"] : ["http", "9870"];
  const httpKey = `dfs.namenode.${protocol}-address`;
  /** An address that listens on every interface is reached by the host that the NameNode's RPC is. */
  const originAt = (suffix: string, rpcAddress = conf[RPC_ADDRESS + suffix]): string => {
    const http = partsOf(conf[httpKey + suffix] ?? "0.0.0.0");
    const host = http.host === "0.0.0.0" ? rpcAddress && partsOf(rpcAddress).host : http.host;
    if (host) return `${protocol}://${host}:${http.port || usualPort}`;
    const option = httpKey + suffix;
    throw new ConfigurationError(`The name service ${authority} needs the setting ${option}. Is HADOOP_CONF_DIR set?`, {
      option,
    });
  };

  if (setting(HADOOP_SETTINGS, conf, "dfs.nameservices")?.includes(authority)) {
    const ids = list.parse(conf[`dfs.ha.namenodes.${authority}`] ?? "") ?? [];
    return ids.length === 0 ? [originAt(`.${authority}`)] : ids.map((id) => originAt(`.${authority}.${id}`));
  }
  const { host, port } = partsOf(authority);
  if (scheme !== "hdfs") return [`${protocol}://${host}:${port || usualPort}`];
  const isNamed = (address: string): boolean =>
    partsOf(address).host === host && (partsOf(address).port || "8020") === (port || "8020");
  const key = Object.keys(conf).find((name) => name.startsWith(RPC_ADDRESS) && isNamed(conf[name]));
  if (key !== undefined) return [originAt(key.slice(RPC_ADDRESS.length))];
  // The HTTP address in the settings may be another cluster's.
  const defaultAuthority = originOf(setting(HADOOP_SETTINGS, conf, "fs.defaultFS") ?? "").replace(/^.*\/\//, "");
  const isConfigured = isNamed(defaultAuthority) || [host, "0.0.0.0"].includes(partsOf(conf[httpKey] ?? "").host);
  return [isConfigured ? originAt("", authority) : `${protocol}://${host}:${usualPort}`];
}

function partsOf(address: string): { host: string; port: string } {
  const [, host, port = ""] = /^(.*?)(?::(\d+))?$/s.exec(address.trim().toLowerCase()) as RegExpExecArray;
  return { host, port };
}
