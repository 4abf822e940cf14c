import { isPlainObject } from "../../columnar/coerce.js";
import { serialize } from "../../columnar/serialize.js";
import { ValueError } from "../../common/errors.js";

/** V8 allows a Map no more. */
const MOST_KEYS = 2 ** 24;

/** Numbers keys from 0, in order of first appearance. Arrays, objects, dates and bytes are equal by content. */
export class KeyIndex {
  readonly keys: unknown[] = [];
  private readonly primitives = new Map<unknown, number>();
  private readonly composites = new Map<unknown, number>();

  add(key: unknown): number {
    const composite = typeof key === "object" && key !== null;
    const positions = composite ? this.composites : this.primitives;
    const identity = composite ? keyText(key) : key;
    let position = positions.get(identity);
    if (position === undefined) {
      position = this.keys.push(key) - 1;
      if (position >= MOST_KEYS) {
        throw new ValueError(
          `One process holds at most ${MOST_KEYS} keys. Use a DataFrame's groupBy, or run on Spark.`,
        );
      }
      positions.set(identity, position);
    }
    return position;
  }
}

/** The same text for equal keys, in any process. */
export function keyText(key: unknown): string {
  return serialize(canonical(key));
}

function canonical(key: unknown): unknown {
  if (Array.isArray(key)) return key.map(canonical);
  if (!isPlainObject(key)) return key === 0 ? 0 : key;
  const names = Object.keys(key).sort();
  return Object.fromEntries(names.map((name) => [name, canonical(key[name])]));
}
