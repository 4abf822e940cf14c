// What a cluster's settings say of Kerberos and TLS. Files are named, not read: each thread and executor reads its own.

import { ConfigurationError } from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { HBASE_SETTINGS } from "../common/settings/hbase.js";
import { type Conf, refuseSettings, setting } from "../common/settings/read.js";
import { hbaseSettings } from "../common/settings/site.js";

/** Who we are to Kerberos. With nothing given, whoever the default ticket cache holds. */
export interface Login {
  /** It may hold `_HOST`. */
  readonly principal?: string;
  readonly keytab?: string;
  readonly ticketCache?: string;
}

/** In the order of their bits in SASL. */
export const PROTECTIONS = ["authentication", "integrity", "privacy"] as const;
export type Protection = (typeof PROTECTIONS)[number];

export interface KerberosSettings {
  readonly login: Login;
  /** These two may hold `_HOST`. */
  readonly masterPrincipal: string;
  readonly regionServerPrincipal: string;
  readonly reverseDns: boolean;
  /** The first that a server offers is taken. */
  readonly protections: readonly Protection[];
  readonly fallBackToSimple: boolean;
}

export interface StoreFile {
  /** What the names of its settings begin with. */
  readonly setting: string;
  readonly location: string;
  readonly password?: string;
}

export interface TlsSettings {
  readonly keyStore?: StoreFile;
  readonly trustStore?: StoreFile;
  readonly verifyHostName: boolean;
  readonly protocols: readonly TlsProtocol[];
  /** By their standard names, which Java uses. */
  readonly cipherSuites?: readonly string[];
}

const TLS_PROTOCOLS = ["TLSv1.2", "TLSv1.3"] as const;
type TlsProtocol = (typeof TLS_PROTOCOLS)[number];

/** Phoenix's names come before HBase's. */
export function loginOf(settings: Conf): Login {
  const get = hbaseSettings(settings);
  const [principal, keytab] =
    [
      [get("hbase.myclient.principal"), get("hbase.myclient.keytab")],
      [get("hbase.client.keytab.principal"), get("hbase.client.keytab.file")],
    ].find((pair) => pair.some(Boolean)) ?? [];
  const ticketCache = setting(HADOOP_SETTINGS, settings, "hadoop.security.kerberos.ticket.cache.path");
  return { principal: principal || undefined, keytab: keytab || undefined, ticketCache: ticketCache || undefined };
}

/** Hadoop's clients act for the user whom this setting or environment variable names. */
export function refuseProxyUser(settings: Conf, service: "HBase" | "WebHDFS"): void {
  refuseSettings(HADOOP_SETTINGS, { HADOOP_PROXY_USER: process.env.HADOOP_PROXY_USER ?? "", ...settings }, service);
}

/** @param demanded by a principal in the URL, whatever the settings say */
export function kerberosSettings(settings: Conf, demanded: boolean): KerberosSettings | undefined {
  const get = hbaseSettings(settings);
  if (get("hbase.security.authentication") !== "kerberos" && !demanded) return undefined;
  const master = get("hbase.master.kerberos.principal");
  const regionServer = get("hbase.regionserver.kerberos.principal");
  const protections = get("hbase.rpc.protection");
  return {
    login: loginOf(settings),
    masterPrincipal: master || regionServer || "hbase/_HOST",
    regionServerPrincipal: regionServer || master || "hbase/_HOST",
    reverseDns: !get("hbase.unsafe.client.kerberos.hostname.disable.reversedns"),
    protections: protections?.length ? protections.map(toProtection) : PROTECTIONS,
    fallBackToSimple: get("hbase.ipc.client.fallback-to-simple-auth-allowed"),
  };
}

function toProtection(name: string): Protection {
  const protection = PROTECTIONS.find((known) => known === name.toLowerCase());
  if (protection !== undefined) return protection;
  const option = "hbase.rpc.protection";
  throw new ConfigurationError(`${option} takes ${PROTECTIONS.join(", ")}, not "${name}".`, { option });
}

export function tlsSettings(settings: Conf): TlsSettings | undefined {
  const get = hbaseSettings(settings);
  if (!get("hbase.client.netty.tls.enabled")) return undefined;
  refuseSettings(HBASE_SETTINGS, settings, "TLS");
  const cipherSuites = get("hbase.rpc.tls.ciphersuites");
  return {
    keyStore: storeFile(settings, "hbase.rpc.tls.keystore"),
    trustStore: storeFile(settings, "hbase.rpc.tls.truststore"),
    verifyHostName: get("hbase.client.netty.tls.verify.server.hostname"),
    protocols: tlsProtocols(settings),
    cipherSuites: cipherSuites?.length ? cipherSuites : undefined,
  };
}

function tlsProtocols(settings: Conf): readonly TlsProtocol[] {
  for (const option of ["hbase.rpc.tls.enabledProtocols", "hbase.rpc.tls.protocol"] as const) {
    const given = setting(HBASE_SETTINGS, settings, option);
    if (!given?.length) continue;
    const known = TLS_PROTOCOLS.filter((protocol) => given.includes(protocol));
    if (known.length > 0) return known;
    throw new ConfigurationError(`${option} must name ${TLS_PROTOCOLS.join(" or ")}, not "${given}".`, { option });
  }
  return TLS_PROTOCOLS;
}

function storeFile(settings: Conf, store: `hbase.rpc.tls.${"key" | "trust"}store`): StoreFile | undefined {
  const get = hbaseSettings(settings);
  const location = get(`${store}.location`);
  return location ? { setting: store, location, password: get(`${store}.password`) } : undefined;
}
