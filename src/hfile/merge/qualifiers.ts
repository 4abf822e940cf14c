/** The wanted qualifiers of a family, sorted and laid end to end, for a row's cells to walk through once. */
export class Qualifiers {
  readonly #bytes: Uint8Array;
  /** Where each starts, and the last ends. */
  readonly #offsets: Int32Array;

  constructor(sorted: readonly Uint8Array[]) {
    this.#bytes = Buffer.concat(sorted);
    this.#offsets = new Int32Array(sorted.length + 1);
    for (const [i, { length }] of sorted.entries()) this.#offsets[i + 1] = this.#offsets[i] + length;
  }

  /** The position of a qualifier, looked for from `from` on; or else the complement of that of the next above it. */
  find(keys: Uint8Array, start: number, end: number, from: number): number {
    const bytes = this.#bytes;
    const offsets = this.#offsets;
    let position = from;
    for (; position + 1 < offsets.length; position++) {
      const last = offsets[position + 1];
      let i = start;
      let j = offsets[position];
      while (i < end && j < last && keys[i] === bytes[j]) {
        i++;
        j++;
      }
      if (i === end) return j === last ? position : ~position;
      if (j < last && keys[i] < bytes[j]) break;
    }
    return ~position;
  }
}
