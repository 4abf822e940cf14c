import { Readable } from "node:stream";
import { onAbort } from "../common/abort.js";
import { ValueError } from "../common/errors.js";
import { type ActionOptions, signalOf } from "../common/job.js";

/**
 * An action's items as a stream. `Readable.from` would await each item, and could not be destroyed while the action
 * waits for its next rows.
 */
export function toStream(
  options: ActionOptions | undefined,
  start: (options: ActionOptions) => AsyncIterable<readonly unknown[]>,
): Readable {
  const stopping = new AbortController();
  const action = start({ ...options, signal: stopping.signal });
  const chunks = action[Symbol.asyncIterator]();
  let unwatch = (): void => {};
  let chunk: readonly unknown[] = [];
  let at = 0;

  async function pushMore(): Promise<void> {
    if (at < chunk.length) signalOf(action)?.throwIfAborted();
    while (at === chunk.length) {
      const { done, value } = await chunks.next();
      if (done) return void stream.push(null);
      [chunk, at] = [value, 0];
    }
    // A push lets the stream call `read` again, so nothing may be awaited from here on.
    while (at < chunk.length) {
      const item = chunk[at++];
      if (item === null) throw new ValueError("A stream cannot carry a null item, which would end it.");
      if (!stream.push(item)) return;
    }
  }

  const stream: Readable = new Readable({
    objectMode: true,
    read: () => void pushMore().catch((error) => stream.destroy(error)),
    destroy(error, done) {
      unwatch();
      stopping.abort();
      Promise.resolve(chunks.return?.()).then(
        () => done(error),
        (failure) => done(error ?? failure),
      );
    },
  });
  unwatch = onAbort(options?.signal, () => stream.destroy(options?.signal?.reason));
  return stream;
}
