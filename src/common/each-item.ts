import { onAbort } from "./abort.js";
import { signalOf } from "./job.js";

type Step<T> = IteratorResult<T, undefined>;

/**
 * The items of chunks, one by one. It behaves as an async generator, which would spend three promises on each item
 * where this spends one.
 */
export function eachItem<T>(chunks: AsyncIterable<readonly T[]>, signal = signalOf(chunks)): AsyncGenerator<T> {
  let chunk: readonly T[] = [];
  let at = 0;
  /** Calls that the generator has yet to answer. Later ones must queue behind them. */
  let waiting = 0;
  /** Cheaper to read than the signal's own. */
  let aborted = false;

  async function* slowly(): AsyncGenerator<T, undefined> {
    const unwatch = onAbort(signal, () => (aborted = true));
    try {
      for await (chunk of chunks) {
        for (at = 0; at < chunk.length; ) {
          signal?.throwIfAborted();
          yield chunk[at++];
        }
      }
    } finally {
      unwatch();
      chunk = [];
    }
  }

  const queued = (step: Promise<Step<T>>): Promise<Step<T>> => {
    waiting++;
    return step.finally(() => waiting--);
  };
  const items = slowly();
  const [next, end, fail] = [items.next.bind(items), items.return.bind(items), items.throw.bind(items)];
  items.next = () =>
    waiting === 0 && at < chunk.length && !aborted && !isThenable(chunk[at])
      ? Promise.resolve({ value: chunk[at++], done: false })
      : queued(next());
  items.return = (value) => queued(end(value));
  items.throw = (error) => queued(fail(error));
  return items;
}

/** A generator waits for an item that is a promise. */
function isThenable(item: unknown): boolean {
  return typeof (item as PromiseLike<unknown> | undefined)?.then === "function";
}
