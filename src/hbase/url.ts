import { ConfigurationError, UnsupportedError } from "../common/errors.js";

/** The parts of `jdbc:phoenix[+registry]:[hosts[:port][:/root][:principal[:keytab]]][;name=value]...`. */
export interface PhoenixUrl {
  /** Left out where the URL leaves the choice to the configuration. */
  readonly registry?: "zk" | "master" | "rpc";
  /** Separated by commas. Each may have a port of its own. */
  readonly hosts?: string;
  readonly port?: string;
  readonly rootNode?: string;
  readonly principal?: string;
  readonly keytab?: string;
  /** Such as TenantId. */
  readonly properties: Readonly<Record<string, string>>;
}

/** An IPv6 address in brackets, an escaped colon, or any character that does not end a part. */
const PART = /^(?:\[[^\]]*\]|\\:|[^:])*/;

/** Parses a `jdbcUrl`, or a `zkUrl`, which is the same with the protocol optional. */
export function parsePhoenixUrl(url: string): PhoenixUrl {
  const [location, ...settings] = url.trim().split(";");
  const protocol = /^jdbc:phoenix(?:\+(zk|master|rpc))?(?::|$)/i.exec(location);
  if (protocol === null && /^jdbc:|^\w+:\/\//i.test(location)) {
    // Only the scheme is shown, since the rest of a foreign URL may hold a password.
    throw new ConfigurationError(`"${/^(jdbc:)?[\w+]*/i.exec(location)?.[0]}:" is not Phoenix's protocol. ${FORMS}`);
  }
  const rest = location.slice(protocol?.[0].length ?? 0);
  if (/^thin:/i.test(rest)) {
    throw new UnsupportedError(
      "A query server's URL (jdbc:phoenix:thin) is not supported. Give HBase's ZooKeeper quorum.",
    );
  }
  if (rest.startsWith("[") && rest.includes("|")) {
    throw new UnsupportedError(
      "A high-availability URL, with two clusters, is not supported. Give the active cluster.",
    );
  }

  // Phoenix wants the colons of `a:2181,b:2181` escaped; ZooKeeper's own form is unambiguous, so we take it too.
  const parts = splitParts(escapeHostPorts(rest));
  let [hosts, port, rootNode] = [parts.shift(), "", ""];
  const chroot = /^(\d*)(\/.*)$/.exec(parts[0] ?? "");
  if (chroot !== null) [, port, rootNode] = chroot;
  else if (/^\d*$/.test(parts[0] ?? "none")) port = parts[0];
  if (chroot !== null || port === parts[0]) parts.shift();
  if (rootNode === "" && /^(\/|$)/.test(parts[0] ?? "none")) rootNode = parts.shift() ?? "";
  if (hosts?.includes("/")) [hosts, rootNode] = [hosts.slice(0, hosts.indexOf("/")), hosts.slice(hosts.indexOf("/"))];
  // What is left is a principal and its keytab, or a slip of the hand.
  if (parts[0] && !/[@/]/.test(parts[0]) && (parts.length === 1 || /^\d/.test(parts[0]))) {
    throw new ConfigurationError(`"${parts[0]}" in the address "${location}" is not a port or a root znode. ${FORMS}`);
  }
  return {
    registry: protocol?.[1]?.toLowerCase() as PhoenixUrl["registry"],
    hosts: hosts?.replace(/\\:|=/g, ":") || undefined,
    port: port || undefined,
    rootNode: rootNode || undefined,
    principal: parts[0] || undefined,
    // A path may hold a colon, as after a drive's letter.
    keytab: parts.slice(1).join(":") || undefined,
    properties: Object.fromEntries(settings.filter((setting) => setting.includes("=")).map(splitSetting)),
  };
}

/** What a URL says besides where the cluster is. Its principal and keytab go under the names that Phoenix gives them. */
export function urlSettings({ properties, principal, keytab }: PhoenixUrl): Record<string, string> {
  return {
    ...properties,
    ...(principal && { "hbase.myclient.principal": principal }),
    ...(keytab && { "hbase.myclient.keytab": keytab }),
  };
}

const FORMS = 'An address looks like "zk1,zk2:2181:/hbase" or "jdbc:phoenix:zk1,zk2:2181:/hbase".';

function escapeHostPorts(text: string): string {
  const list = /^(?:[^,/]*,)+[^,/]*?(?::\d+)?(?=[:/]|$)/.exec(text)?.[0];
  if (list === undefined || !/(?<!\\):\d+,/.test(list)) return text;
  return list.replace(/(?<!\\):(?=\d+(,|$))/g, "\\:") + text.slice(list.length);
}

function splitParts(text: string): string[] {
  const parts: string[] = [];
  for (let at = 0; at < text.length; at++) {
    parts.push(PART.exec(text.slice(at))?.[0] ?? "");
    at += parts[parts.length - 1].length;
  }
  return parts;
}

function splitSetting(setting: string): [string, string] {
  const equals = setting.indexOf("=");
  return [setting.slice(0, equals).trim(), setting.slice(equals + 1)];
}
