/** Makes a key's result once. A failure is not kept. */
export function remember<Key, T>(results: Map<Key, Promise<unknown>>, key: Key, make: () => Promise<T>): Promise<T> {
  let result = results.get(key) as Promise<T> | undefined;
  if (result === undefined) {
    result = make();
    results.set(key, result);
    result.catch(() => results.delete(key));
  }
  return result;
}
