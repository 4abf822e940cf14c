/** Set TEST_SEED to draw other cases; the default is the same on every run. */
const RUN_SEED = Number(process.env.TEST_SEED ?? 0);

/** A seeded generator, for property tests. */
export function seededRandom(seed) {
  let state = (seed + Math.imul(RUN_SEED, 1_000_003)) | 0;
  /** In [0, 1). */
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  /** From `low` to `high`, both included. */
  const int = (low, high) => low + Math.floor(next() * (high - low + 1));
  const array = (length, make) => Array.from({ length }, (_, i) => make(i));
  return {
    next,
    int,
    array,
    chance: (probability) => next() < probability,
    pick: (choices) => choices[int(0, choices.length - 1)],
    bytes: (length) => Uint8Array.from(array(length, () => int(0, 255))),
    shuffle: (items) =>
      items
        .map((item) => [next(), item])
        .sort((a, b) => a[0] - b[0])
        .map(([, item]) => item),
  };
}
