const CALLS_AT_ONCE = 16;

/** Like `Promise.all` over a `map`, with only a few calls in flight. None is started after one has failed. */
export async function mapConcurrently<T, R>(items: readonly T[], call: (item: T) => Promise<R>): Promise<R[]> {
  const results = new Array<R>(items.length);
  let next = 0;
  async function work(): Promise<void> {
    try {
      for (let i = next++; i < items.length; i = next++) results[i] = await call(items[i]);
    } finally {
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: Math.min(CALLS_AT_ONCE, items.length) }, work));
  return results;
}
