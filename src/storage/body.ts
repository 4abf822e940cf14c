import { addAbortSignal, type Readable } from "node:stream";

/** Copies a response into `into`, and returns its length. A connection that breaks off rejects. */
export async function fillFrom(body: Readable, into: Uint8Array, signal?: AbortSignal): Promise<number> {
  let filled = 0;
  for await (const chunk of (signal ? addAbortSignal(signal, body) : body) as AsyncIterable<Buffer>) {
    if (filled + chunk.length > into.length) throw new Error("the server sent more than was asked for");
    into.set(chunk, filled);
    filled += chunk.length;
  }
  return filled;
}
