// Opens a connection with TLS, Kerberos, or Kerberos inside TLS.
import { once } from "node:events";
import { ConfigurationError } from "../common/errors.js";
import type { KerberosSettings } from "../security/settings.js";
import { type HBaseAddress, type Server, serverName } from "./address.js";
import type { FrameReader } from "./frames.js";
import { preamble, type Service } from "./rpc-codec.js";
import { connectWire, type Link, writePieces } from "./socket.js";

/** Rejects with the library's own error if a retry is of no use, and otherwise with the plain fault. */
export async function openSecured(
  server: Server,
  service: Service,
  address: HBaseAddress,
  frames: FrameReader,
): Promise<Link> {
  const [principal, other] = address.kerberos ? principalsOf(service, address.kerberos) : [];
  try {
    return await handshake(server, address, frames, principal);
  } catch (error) {
    if (other === undefined || other === principal || !(error instanceof ConfigurationError)) throw error;
    return handshake(server, address, frames, other);
  }
}

/** A server that is asked as a registry may be of either kind. */
function principalsOf(service: Service, { masterPrincipal, regionServerPrincipal }: KerberosSettings): string[] {
  if (service === "ClientMetaService") return [masterPrincipal, regionServerPrincipal];
  return [service === "MasterService" ? masterPrincipal : regionServerPrincipal];
}

async function handshake(server: Server, address: HBaseAddress, frames: FrameReader, pattern = ""): Promise<Link> {
  const { kerberos, tls, user, connectTimeout } = address;
  const closed = new AbortController();
  const { signal } = closed;
  const encrypt = tls && (await (await import("../security/tls.js")).tlsEncryption(tls));
  const sasl = kerberos && new (await import("./sasl.js")).SaslLayer(kerberos, frames, signal);

  const { socket, reset } = connectWire(server, sasl ?? frames, encrypt);
  socket.on("error", (error) => closed.abort(error));
  socket.on("close", () => closed.abort(new Error("it closed the connection")));
  const write = (pieces: readonly Uint8Array[]) => writePieces(socket, pieces);
  let awaited = "connection";
  socket.once("connect", () => {
    awaited = "TLS handshake";
  });

  async function negotiate(): Promise<Link> {
    await once(socket, tls ? "secureConnect" : "connect", { signal }).catch(() => signal.throwIfAborted());
    if (!kerberos || !sasl) {
      write([preamble("simple")]);
      return { socket, reset, send: write, user };
    }
    const { canonicalName, principalAt } = await import("../security/kerberos.js");
    const looksUp = kerberos.reverseDns && pattern.includes("_HOST");
    awaited = "answer from reverse DNS";
    const host = looksUp ? await canonicalName(server.host, socket.remoteAddress) : server.host;
    awaited = "ticket from the Kerberos KDC";
    const authenticated = await sasl.authenticate(serverName(server), principalAt(pattern, host), (pieces) => {
      awaited = "answer to SASL";
      write(pieces);
    });
    signal.throwIfAborted();
    return { socket, reset, send: (pieces) => write(sasl.encode(pieces)), user: authenticated ? undefined : user };
  }

  // A call into the Kerberos library cannot be interrupted, only left behind.
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const giveUp = () => reject(new Error(`no ${awaited} in ${connectTimeout} ms`));
    timer = setTimeout(() => setImmediate(giveUp), connectTimeout).unref();
  });
  try {
    return await Promise.race([negotiate(), late]);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
