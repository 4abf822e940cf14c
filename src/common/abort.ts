const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function tellWatchers(this: AbortSignal): void {
  for (const watcher of watchers.get(this) ?? []) watcher();
}

/**
 * Calls `watcher` when the signal aborts, at once if it has, and returns what ends the watch.
 * All watchers share one listener, since Node warns of a leak at a signal's eleventh.
 */
export function onAbort(signal: AbortSignal | undefined, watcher: () => void): () => void {
  if (signal?.aborted) watcher();
  if (signal === undefined || signal.aborted) return () => {};
  const all = watchers.get(signal) ?? new Set();
  watchers.set(signal, all.add(watcher));
  signal.addEventListener("abort", tellWatchers);
  return () => {
    if (all.delete(watcher) && all.size === 0) signal.removeEventListener("abort", tellWatchers);
  };
}

/** Stops waiting for `promise` once the signal aborts. */
export function abortable<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const unwatch = onAbort(signal, () => reject(signal.reason));
    promise.finally(unwatch).then(resolve, reject);
  });
}

/** Stops waiting for the next item once the signal aborts. The source is then closed in its own time. */
export async function* untilAborted<T>(items: AsyncIterable<T>, signal?: AbortSignal): AsyncGenerator<T> {
  if (signal === undefined) return yield* items;
  const iterator = items[Symbol.asyncIterator]();
  // A consumer that has paused may never come back, and the source must let go of what it holds all the same.
  const unwatch = onAbort(signal, () => queueMicrotask(() => iterator.return?.().catch(() => {})));
  try {
    for (;;) {
      signal.throwIfAborted();
      const { done, value } = await abortable(iterator.next(), signal);
      if (done) return;
      yield value;
    }
  } finally {
    unwatch();
    if (!signal.aborted) await iterator.return?.();
  }
}
