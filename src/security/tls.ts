import { stat } from "node:fs/promises";
import { isIP, type Socket } from "node:net";
import { connect, createSecureContext, getCiphers, type SecureContext, type SecureContextOptions } from "node:tls";
import { asError, ConfigurationError } from "../common/errors.js";
import { readKeyStore, readTrustStore } from "./key-store.js";
import type { TlsSettings } from "./settings.js";

/** Puts TLS on a socket. */
export type Encrypt = (tcp: Socket, host: string) => Socket;

const contexts = new WeakMap<TlsSettings, { readonly version: string; readonly context: Promise<SecureContext> }>();

/** Sockets that verify their server, whatever NODE_TLS_REJECT_UNAUTHORIZED says. */
export async function tlsEncryption(settings: TlsSettings): Promise<Encrypt> {
  const secureContext = await currentContext(settings);
  const anyName = settings.verifyHostName ? {} : { checkServerIdentity: () => undefined };
  return (socket, host) => {
    const names = { host, servername: isIP(host) ? undefined : host, ...anyName };
    return connect({ socket, ...names, secureContext, rejectUnauthorized: true });
  };
}

/** Stores are slow to decrypt, so they are read again only when they change, as when a certificate is replaced. */
async function currentContext(settings: TlsSettings): Promise<SecureContext> {
  const files = [settings.keyStore, settings.trustStore];
  const stats = await Promise.all(files.map((file) => file && stat(file.location).catch(() => undefined)));
  const version = stats.map((file) => `${file?.ino} ${file?.ctimeMs} ${file?.size}`).join();
  const known = contexts.get(settings);
  if (known?.version === version) return known.context;
  const context = createContext(settings);
  contexts.set(settings, { version, context });
  context.catch(() => contexts.delete(settings));
  return context;
}

async function createContext(settings: TlsSettings): Promise<SecureContext> {
  const { keyStore, trustStore } = settings;
  const options = {
    ...(keyStore && (await readKeyStore(keyStore))),
    // Java trusts any certificate of a trust store, not only a root.
    ...(trustStore && { ca: await readTrustStore(trustStore), allowPartialTrustChain: true }),
    ...protocolOptions(settings),
  };
  try {
    return createSecureContext(options);
  } catch (cause) {
    throw new ConfigurationError(`TLS cannot be set up from hbase.rpc.tls.*: ${asError(cause).message}.`, { cause });
  }
}

function protocolOptions({ protocols, cipherSuites }: TlsSettings): SecureContextOptions {
  if (cipherSuites === undefined) return { minVersion: protocols[0], maxVersion: protocols.at(-1) };
  const ciphers = cipherSuites.map(opensslName).filter((name) => getCiphers().includes(name.toLowerCase()));
  const usable = protocols.filter((protocol) =>
    ciphers.some((name) => name.startsWith("TLS_") === (protocol === "TLSv1.3")),
  );
  if (usable.length === 0) {
    throw new ConfigurationError(`hbase.rpc.tls.ciphersuites names no suite that Node has for ${protocols}.`);
  }
  return { ciphers: ciphers.join(":"), minVersion: usable[0], maxVersion: usable.at(-1) };
}

/** TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA is ECDHE-RSA-AES128-SHA. The suites of TLS 1.3 keep their names. */
function opensslName(suite: string): string {
  if (!suite.includes("_WITH_")) return suite;
  return suite.replace(/^TLS_(RSA_WITH_)?|WITH_|CBC_|(?<=POLY1305)_SHA256|(?<=AES)_/g, "").replaceAll("_", "-");
}
