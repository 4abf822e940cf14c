// Numbers the distinct keys of rows, from 0, in the order in which they first appear.
import { VectorBuilder } from "../builder.js";
import type { DataType } from "../types.js";
import { isNull, type NumberArray, type Vector } from "../vector.js";

export class Groups {
  count = 0;
  private readonly builders: readonly VectorBuilder[];
  /** A timestamp has a second for its nanoseconds. */
  private readonly levels: readonly (readonly Level[])[];

  constructor(types: readonly DataType[]) {
    this.builders = types.map((type) => new VectorBuilder(type));
    this.levels = types.map(({ kind }) => (kind === "timestamp" ? [new Level(), new Level()] : [new Level()]));
  }

  get byteSize(): number {
    return this.builders.reduce((size, builder) => size + builder.dataSize, 0);
  }

  /** Sets `groups[i]` to the group of row `rows[i]`. */
  assign(keys: readonly Vector[], rows: Int32Array, groups: Int32Array): void {
    groups.fill(0, 0, rows.length);
    let count = 1;
    for (const [k, key] of keys.entries()) {
      const [level, nanos] = this.levels[k];
      count = level.refine(key, key.values, rows, groups);
      if (nanos !== undefined) count = nanos.refine(key, key.nanos, rows, groups);
    }
    for (let i = 0; this.count < count; i++) {
      if (groups[i] !== this.count) continue;
      for (let k = 0; k < keys.length; k++) this.builders[k].appendFrom(keys[k], rows[i]);
      this.count++;
    }
  }

  /** The keys of each group. Call it once, at the end. */
  finish(): Vector[] {
    return this.builders.map((builder) => builder.finish());
  }
}

/** An entry is four numbers: the group that it refines, its value's length and first word, and where the others are. */
const ENTRY = 4;
const NULL_LENGTH = -1;
const GOLDEN = 0x9e3779b1 | 0;

/** Splits the groups of the keys before it by one more value, which it takes as bytes whatever its type. */
class Level {
  private count = 0;
  /** Open addressing, with an entry's number plus one in each slot. Sparse, because a missed probe is what costs. */
  private slots = new Int32Array(1024);
  private entries: Int32Array = new Int32Array(256 * ENTRY);
  private hashes: Int32Array = new Int32Array(256);
  private words: Int32Array = new Int32Array(256);
  private wordCount = 0;

  /** Returns the number of groups. */
  refine(vector: Vector, values: NumberArray, rows: Int32Array, groups: Int32Array): number {
    const { offsets, type } = vector;
    const view = new DataView(values.buffer, values.byteOffset, values.byteLength);
    const varies = type.kind === "string" || type.kind === "binary" || type.kind === "decimal";
    const width = type.kind === "bigint" ? 8 : values.BYTES_PER_ELEMENT;
    const hasNulls = vector.validity !== null;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const start = varies ? offsets[row] : row * width;
      const length = hasNulls && isNull(vector, row) ? NULL_LENGTH : varies ? offsets[row + 1] - start : width;
      groups[i] = this.find(groups[i], view, start, length);
    }
    return this.count;
  }

  private find(parent: number, view: DataView, start: number, length: number): number {
    const { slots, entries, words } = this;
    const end = start + length;
    const first = wordAt(view, start, end);
    let hash = mix(Math.imul(parent, GOLDEN) + length, first);
    for (let at = start + 4; at < end; at += 4) hash = mix(hash, wordAt(view, at, end));
    hash = mix(hash, 0);
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = (slots[slot] - 1) * ENTRY;
      if (entries[entry + 2] !== first || entries[entry] !== parent || entries[entry + 1] !== length) continue;
      let at = start + 4;
      for (let word = entries[entry + 3]; at < end && words[word] === wordAt(view, at, end); word++) at += 4;
      if (at >= end) return slots[slot] - 1;
    }
    return this.add(hash, parent, view, start, length);
  }

  private add(hash: number, parent: number, view: DataView, start: number, length: number): number {
    if (this.count === this.hashes.length) this.grow();
    const group = this.count++;
    const end = start + length;
    this.entries[group * ENTRY] = parent;
    this.entries[group * ENTRY + 1] = length;
    this.entries[group * ENTRY + 2] = wordAt(view, start, end);
    this.entries[group * ENTRY + 3] = this.wordCount;
    this.words = withRoom(this.words, this.wordCount + (length >> 2));
    for (let at = start + 4; at < end; at += 4) this.words[this.wordCount++] = wordAt(view, at, end);
    this.hashes[group] = hash;
    this.place(group);
    return group;
  }

  private place(group: number): void {
    const mask = this.slots.length - 1;
    let slot = this.hashes[group] & mask;
    while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
    this.slots[slot] = group + 1;
  }

  private grow(): void {
    this.hashes = withRoom(this.hashes, 2 * this.count);
    this.entries = withRoom(this.entries, 2 * this.count * ENTRY);
    this.slots = new Int32Array(2 * this.slots.length);
    for (let group = 0; group < this.count; group++) this.place(group);
  }
}

/** Up to four bytes, padded with zeros. */
function wordAt(view: DataView, at: number, end: number): number {
  const left = end - at;
  if (left >= 4) return view.getInt32(at, true);
  if (left < 2) return left === 1 ? view.getUint8(at) : 0;
  return view.getUint16(at, true) | (left === 3 ? view.getUint8(at + 2) << 16 : 0);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, GOLDEN);
  return product ^ (product >>> 15);
}

/** The array itself if it has `length` elements, or else a copy that has, and is at least twice as long. */
export function withRoom<T extends Int32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const grown = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  grown.set(array);
  return grown;
}
