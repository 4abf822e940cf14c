import { connect, type Socket } from "node:net";
import { asError } from "../common/errors.js";
import type { Encrypt } from "../security/tls.js";
import type { Server } from "./address.js";
import type { Receiver } from "./frames.js";

export interface Wire {
  readonly socket: Socket;
  /** Closes, and drops what is unsent: after a plain close the system goes on sending, once the network heals. */
  reset(): void;
}

/** A wire past its preamble and any handshake. */
export interface Link extends Wire {
  send(pieces: readonly Uint8Array[]): void;
  /** Who to say we are, unless the server knows. */
  readonly user?: string;
}

/**
 * Connects, and hands over the bytes that arrive. What the receiver throws becomes the cause of the socket's error.
 * The socket never keeps the process alive: the timer of whoever waits for a reply does that.
 */
export function connectWire(server: Server, receiver: Receiver, encrypt?: Encrypt): Wire {
  const receive = (count: number, buffer: Uint8Array): boolean => {
    try {
      if (!socket.destroyed) receiver.received(count, buffer);
    } catch (cause) {
      socket.destroy(new Error(`its answer makes no sense (${asError(cause).message})`, { cause }));
    }
    return true;
  };
  const onread = encrypt ? undefined : { buffer: () => receiver.nextBuffer(), callback: receive };
  const tcp = connect({ ...server, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000, onread }).unref();
  const socket: Socket = encrypt?.(tcp, server.host).unref() ?? tcp;
  // TLS on a socket of ours, which alone can be reset, has no `onread`.
  if (encrypt) {
    socket.on("data", (bytes: Buffer) => {
      for (let at = 0; at < bytes.length; ) {
        const buffer = receiver.nextBuffer();
        const count = bytes.copy(buffer, 0, at);
        at += count;
        receive(count, buffer);
      }
    });
  }
  const reset = () => {
    if (!tcp.connecting && socket.writable) tcp.resetAndDestroy();
    socket.destroy();
  };
  return { socket, reset };
}

export function writePieces(socket: Socket, pieces: readonly Uint8Array[]): void {
  socket.cork();
  for (const piece of pieces) socket.write(piece);
  socket.uncork();
}

const FAULTS = new Map([
  ["ECONNREFUSED", "the connection was refused"],
  ["ECONNRESET", "it closed the connection"],
  ["EPIPE", "it closed the connection"],
  ["ENOTFOUND", "its host name is unknown here"],
  ["EAI_AGAIN", "its host name could not be looked up"],
]);

export function describeFault(error: NodeJS.ErrnoException | undefined): string {
  if (error === undefined) return "it closed the connection";
  return FAULTS.get(error.code ?? "") ?? (error.message || String(error.code));
}
