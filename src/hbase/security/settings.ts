// What a cluster's settings say of Kerberos and TLS. Files are named, not read: each thread and executor reads its own.
import { ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { booleanSetting, type Conf, firstSetting } from "../site.js";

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
  const [principal, keytab] =
    [
      ["hbase.myclient.principal", "hbase.myclient.keytab"],
      ["hbase.client.keytab.principal", "hbase.client.keytab.file"],
    ]
      .map((pair) => pair.map((name) => firstSetting(settings, name)))
      .find((pair) => pair.some(Boolean)) ?? [];
  return { principal, keytab, ticketCache: firstSetting(settings, "hadoop.security.kerberos.ticket.cache.path") };
}

/** @param demanded by a principal in the URL, whatever the settings say */
export function kerberosSettings(settings: Conf, demanded: boolean): KerberosSettings | undefined {
  const method = firstSetting(settings, "hbase.security.authentication") ?? "simple";
  if (!/^(simple|kerberos)$/i.test(method)) {
    throw new ConfigurationError(`hbase.security.authentication must be simple or kerberos, not "${method}".`);
  }
  if (!demanded && method.toLowerCase() === "simple") return undefined;
  const master = firstSetting(settings, "hbase.master.kerberos.principal");
  const regionServer = firstSetting(settings, "hbase.regionserver.kerberos.principal");
  return {
    login: loginOf(settings),
    masterPrincipal: master ?? regionServer ?? "hbase/_HOST",
    regionServerPrincipal: regionServer ?? master ?? "hbase/_HOST",
    reverseDns: !booleanSetting(settings, "hbase.unsafe.client.kerberos.hostname.disable.reversedns"),
    protections: listOf(settings, "hbase.rpc.protection")?.map(toProtection) ?? PROTECTIONS,
    fallBackToSimple: booleanSetting(settings, "hbase.ipc.client.fallback-to-simple-auth-allowed") ?? false,
  };
}

function toProtection(name: string): Protection {
  const protection = PROTECTIONS.find((known) => known === name.toLowerCase());
  if (protection !== undefined) return protection;
  throw new ConfigurationError(`hbase.rpc.protection takes ${PROTECTIONS.join(", ")}, not "${name}".`);
}

export function tlsSettings(settings: Conf): TlsSettings | undefined {
  if (!booleanSetting(settings, "hbase.client.netty.tls.enabled")) return undefined;
  const revocation = ["hbase.rpc.tls.clr", "hbase.rpc.tls.ocsp"].find((name) => booleanSetting(settings, name));
  if (revocation !== undefined) {
    throw new UnsupportedError(
      `${revocation} is true, but checking certificates for revocation is not supported. Set it to false to do without.`,
    );
  }
  return {
    keyStore: storeFile(settings, "hbase.rpc.tls.keystore"),
    trustStore: storeFile(settings, "hbase.rpc.tls.truststore"),
    verifyHostName: booleanSetting(settings, "hbase.client.netty.tls.verify.server.hostname") ?? true,
    protocols: tlsProtocols(settings),
    cipherSuites: listOf(settings, "hbase.rpc.tls.ciphersuites"),
  };
}

function tlsProtocols(settings: Conf): readonly TlsProtocol[] {
  for (const name of ["hbase.rpc.tls.enabledProtocols", "hbase.rpc.tls.protocol"]) {
    const given = listOf(settings, name);
    if (given === undefined) continue;
    const known = TLS_PROTOCOLS.filter((protocol) => given.includes(protocol));
    if (known.length > 0) return known;
    throw new ConfigurationError(`${name} must name ${TLS_PROTOCOLS.join(" or ")}, not "${given}".`);
  }
  return TLS_PROTOCOLS;
}

function storeFile(settings: Conf, setting: string): StoreFile | undefined {
  const location = firstSetting(settings, `${setting}.location`);
  return location === undefined ? undefined : { setting, location, password: settings[`${setting}.password`] };
}

function listOf(settings: Conf, name: string): string[] | undefined {
  return firstSetting(settings, name)?.match(/[^\s,]+/g) ?? undefined;
}
