import { connect, type Socket } from "node:net";
import { asError } from "../common/errors.js";
import type { Server } from "./address.js";
import { type Frame, FrameReader } from "./frames.js";

/**
 * Connects, and hands over each frame that arrives. What `onFrame` throws becomes the socket's error.
 * The socket never keeps the process alive: the timer of whoever waits for a reply does that.
 */
export function connectFramed(server: Server, maxLength: number, onFrame: (frame: Frame) => void): Socket {
  const frames = new FrameReader(maxLength, onFrame);
  const callback = (count: number, buffer: Uint8Array): boolean => {
    try {
      frames.received(count, buffer);
    } catch (error) {
      socket.destroy(new Error(`its answer makes no sense (${asError(error).message})`));
    }
    return true;
  };
  const socket: Socket = connect({
    ...server,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: 30_000,
    onread: { buffer: () => frames.nextBuffer(), callback },
  });
  return socket.unref();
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
