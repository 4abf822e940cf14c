// Hashes, and the random numbers that Spark seeds with one.
import { createCipheriv, createHash } from "node:crypto";
import { crc32 } from "@node-rs/crc32";
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { decimalOf, roundDecimal } from "../../columnar/numbers.js";
import type { DataType } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { asBuffer } from "../../common/bytes.js";
import { microsOf } from "../cast-value.js";
import type { Scalar } from "./scalar.js";

const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));

/** Spark's Murmur3, which mixes each byte after the last whole word as a signed word of its own. */
function murmur3(bytes: Buffer, seed: number): number {
  let hash = seed;
  for (let at = 0; at < bytes.length; ) {
    const whole = at + 4 <= bytes.length - (bytes.length % 4);
    const word = whole ? bytes.readInt32LE(at) : bytes.readInt8(at);
    at += whole ? 4 : 1;
    hash =
      (Math.imul(rotate(hash ^ Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593), 13), 5) + 0xe6546b64) |
      0;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const long = Buffer.alloc(8);
const int = long.subarray(0, 4);

function hashValue(value: Value, type: DataType, seed: number): number {
  if (value === null) return seed;
  switch (type.kind) {
    case "string":
    case "binary":
      return murmur3(typeof value === "string" ? Buffer.from(value) : asBuffer(value as Uint8Array), seed);
    case "array":
      return (value as Value[]).reduce<number>((hash, element) => hashValue(element, type.element, hash), seed);
    case "struct":
      return type.fields.reduce(
        (hash, field) => hashValue((value as Record<string, Value>)[field.name], field.type, hash),
        seed,
      );
    case "decimal": {
      const { unscaled } = roundDecimal(decimalOf(value as string), type.scale, "down");
      if (type.precision <= 18) return hashValue(unscaled, { kind: "bigint" }, seed);
      let size = 1;
      while (BigInt.asIntN(8 * size, unscaled) !== unscaled) size++;
      return murmur3(
        Buffer.from(
          BigInt.asUintN(8 * size, unscaled)
            .toString(16)
            .padStart(2 * size, "0"),
          "hex",
        ),
        seed,
      );
    }
    case "bigint":
    case "timestamp":
      long.writeBigInt64LE(value instanceof Date ? microsOf(value) : (value as bigint));
      return murmur3(long, seed);
    case "double":
      long.writeDoubleLE(Number.isNaN(value) ? Number.NaN : (value as number) + 0);
      return murmur3(long, seed);
    case "float":
      int.writeFloatLE(Number.isNaN(value) ? Number.NaN : (value as number) + 0);
      return murmur3(int, seed);
    default:
      int.writeInt32LE(type.kind === "date" ? Math.floor(Number(value) / MILLIS_PER_DAY) : Number(value));
      return murmur3(int, seed);
  }
}

/** Spark's XORShiftRandom: for one partition, a seed gives the numbers that it gives there. */
function uniform(seed: bigint): () => number {
  long.writeBigInt64BE(seed);
  let low = murmur3(long, 0x3c074a61);
  let high = murmur3(long, low);
  const bits = (count: number): number => {
    high ^= (high << 21) | (low >>> 11);
    low ^= low << 21;
    low ^= high >>> 3;
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    return low & ((1 << count) - 1);
  };
  return () => (bits(26) * 2 ** 27 + bits(27)) / 2 ** 53;
}

/** The polar method, as Java's `nextGaussian`. */
function gaussian(seed: bigint): () => number {
  const next = uniform(seed);
  const spare: number[] = [];
  return () => {
    while (spare.length === 0) {
      const [x, y] = [2 * next() - 1, 2 * next() - 1];
      const square = x * x + y * y;
      if (square < 1 && square > 0)
        spare.push(...[y, x].map((value) => value * Math.sqrt((-2 * Math.log(square)) / square)));
    }
    return spare.pop() as number;
  };
}

/** Version 4 UUIDs, from the key stream of a cipher: two seeds share none. */
function uuids(seed: bigint): () => string {
  const cipher = createCipheriv("aes-256-ctr", createHash("sha256").update(String(seed)).digest(), Buffer.alloc(16));
  const zeros = Buffer.alloc(16);
  return () => {
    const bytes = cipher.update(zeros);
    bytes[6] = (bytes[6] & 0x0f) | 0x40;
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    return bytes.toString("hex").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  };
}

function seeded<T extends Value>(
  generator: (seed: bigint) => () => T,
  draw = (next: () => T, _mean: number) => next(),
): Scalar {
  return () => {
    let next: (() => T) | undefined;
    return (seed: bigint, mean: number) => {
      next ??= generator(seed);
      return draw(next, mean);
    };
  };
}

export const hash: Scalar =
  ({ argumentTypes }) =>
  (...values: Value[]) =>
    values.reduce<number>((hash, value, i) => hashValue(value, argumentTypes[i], hash), 42);

export const sha2 = (bytes: Uint8Array, bits: number) =>
  [0, 224, 256, 384, 512].includes(bits)
    ? createHash(`sha${bits || 256}`)
        .update(bytes)
        .digest("hex")
    : null;

export const crc32Of = (bytes: Uint8Array) => BigInt(crc32(asBuffer(bytes)));

export const uuid: Scalar = seeded(uuids);

export const monotonicallyIncreasingId: Scalar = () => {
  let next = 0n;
  return () => next++;
};

export const rand: Scalar = seeded(uniform);

export const randn: Scalar = seeded(gaussian);

/** How many copies of a row a sample with replacement takes. */
export const poisson: Scalar = seeded(uniform, (next, mean) => {
  let count = 0;
  const wait = (): number => -Math.log1p(-next());
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
});
