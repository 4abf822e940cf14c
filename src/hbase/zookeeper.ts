// The one thing we need of ZooKeeper: open a session, read a znode, and close. No session outlives its look-up.
import { onAbort } from "../common/abort.js";
import { ByteWriter } from "../common/byte-writer.js";
import { utf8 } from "../common/bytes.js";
import { ConfigurationError } from "../common/errors.js";
import type { Server } from "./address.js";
import { FrameReader } from "./frames.js";
import { connectWire, describeFault } from "./socket.js";

const GET_DATA = 4;
const CLOSE_SESSION = -11;
const NO_NODE = -101;
const NEEDS_AUTHENTICATION = [-102, -115, -124];
const MAX_REPLY = 4 << 20;
const SESSION_TIMEOUT = 30_000;

/** The znode's data, or undefined if there is no such node. A fault of the server is a plain `Error`. */
export function readZnode(
  server: Server,
  path: string,
  timeout: number,
  signal?: AbortSignal,
): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    let replies = 0;
    let fault: Error | undefined;
    const frames = new FrameReader(MAX_REPLY, ({ bytes }) => {
      replies++;
      if (replies === 1) socket.write(getData(path));
      if (replies !== 2) return;
      const code = bytes.readInt32BE(12);
      if (code === 0) resolve(bytes.subarray(20, 20 + Math.max(0, bytes.readInt32BE(16))));
      else if (code === NO_NODE) resolve(undefined);
      else if (NEEDS_AUTHENTICATION.includes(code)) {
        reject(
          new ConfigurationError(
            `ZooKeeper wants authentication to read ${path}, which is not supported. Ask HBase's masters instead, with "jdbc:phoenix+master:host:16000".`,
          ),
        );
      } else reject(new Error(`it answered with error ${code}`));
      socket.end(packet([2, CLOSE_SESSION]));
      timer.unref();
    });
    const { socket } = connectWire(server, frames);
    const unwatch = onAbort(signal, () => replies < 2 && socket.destroy());
    const timer = setTimeout(() => socket.destroy(new Error(`it did not answer in ${timeout} ms`)), timeout);
    socket.on("error", (error) => {
      fault = error;
    });
    socket.on("close", () => {
      clearTimeout(timer);
      unwatch();
      reject(new Error(describeFault(fault)));
    });
    // The version, the last transaction seen, the timeout, no session, an empty password, and "read-only will do".
    socket.write(packet([0, 0, 0, SESSION_TIMEOUT, 0, 0, 16, 0, 0, 0, 0], Uint8Array.of(1)));
  });
}

function getData(path: string): Buffer {
  // The zero byte asks for no watch.
  const text = utf8(`${path}\0`);
  return packet([1, GET_DATA, text.length - 1], text);
}

function packet(integers: readonly number[], tail: Uint8Array = new Uint8Array()): Buffer {
  const out = new ByteWriter();
  for (const integer of [integers.length * 4 + tail.length, ...integers]) out.int32(integer);
  out.slice(tail);
  return out.view();
}
