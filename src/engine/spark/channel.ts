// Messages between Node and Python: two little-endian 32-bit lengths, a JSON header, and a body of bytes.
// python/phoenix_frames/channel.py is the other end.
import type { Writable } from "node:stream";

export interface Message<Header> {
  readonly header: Header;
  /** Starts its own ArrayBuffer, so that typed arrays of any width can view it. */
  readonly body: Uint8Array;
}

/** Resolves once the message has left this process, and never if the other end is gone. */
export function send(stream: Writable, header: object, ...body: Uint8Array[]): Promise<void> {
  const head = Buffer.from(`12345678${JSON.stringify(header)}`);
  head.writeUInt32LE(head.length - 8, 0);
  head.writeUInt32LE(
    body.reduce((size, part) => size + part.length, 0),
    4,
  );
  return new Promise((resolve) => {
    stream.cork();
    for (const [i, part] of [head, ...body].entries()) {
      stream.write(part, (error) => {
        if (!error && i === body.length) resolve();
      });
    }
    stream.uncork();
  });
}

/** A message that the end of the stream cuts short is dropped. */
export async function* receive<Header>(stream: AsyncIterable<Buffer>): AsyncGenerator<Message<Header>> {
  let parts = [Buffer.allocUnsafe(8)];
  let filled = 0;
  let current = 0;
  for await (const chunk of stream) {
    let at = 0;
    while (true) {
      const copied = chunk.copy(parts[current], filled, at);
      at += copied;
      filled += copied;
      if (filled < parts[current].length) break;
      filled = 0;
      const [lengths, header, body] = parts;
      if (current === 0) {
        parts.push(Buffer.allocUnsafe(lengths.readUInt32LE(0)), Buffer.allocUnsafeSlow(lengths.readUInt32LE(4)));
      } else if (current === 2) {
        parts = [lengths];
        yield { header: JSON.parse(header.toString()), body };
      }
      current = (current + 1) % 3;
    }
  }
}
