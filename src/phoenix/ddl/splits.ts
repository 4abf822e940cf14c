// The keys at which a new table's regions begin.
import { compareBytes, concatBytes } from "../../common/bytes.js";
import { CannotEvaluate, evaluateTyped, toValue } from "../sql/constants.js";
import type { SplitPoint } from "../sql/ddl-tree.js";
import type { PhoenixTable } from "../table.js";
import { tryEncodeValue } from "../types/encode.js";
import { fixedWidth } from "../types/types.js";

/** Sorted. With no points, a salted table has a region for each bucket. */
export function splitKeys(table: PhoenixTable, points: readonly SplitPoint[]): Uint8Array[] {
  const widths = table.primaryKey.map((position) => fixedWidth(table.columns[position].type));
  if (table.saltBuckets > 0) widths.unshift(1);
  if (points.length === 0) return saltSplits(table.saltBuckets).map((key) => padded(key, widths));
  const keys = points.map((point) => ({ point, key: padded(bytesOf(point), widths) }));
  keys.sort((a, b) => compareBytes(a.key, b.key));
  const twice = keys.find(({ key }, i) => i > 0 && compareBytes(key, keys[i - 1].key) === 0);
  if (twice !== undefined) throw twice.point.place.error("This split point is given twice");
  return keys.map(({ key }) => key);
}

export function saltSplits(buckets: number): Uint8Array[] {
  return Array.from({ length: Math.max(buckets - 1, 0) }, (_, i) => Uint8Array.of(i + 1));
}

/** Zeros make it as long as the shortest whole key, which Phoenix's skip scan needs of a region's bounds. */
function padded(key: Uint8Array, widths: readonly (number | undefined)[]): Uint8Array {
  let at = 0;
  for (const [part, width] of widths.entries()) {
    if (width === undefined && part === widths.length - 1) break;
    const end = width === undefined ? key.indexOf(0, at) + 1 || key.length + 1 : at + width;
    if (end > key.length) {
      const rest = widths.slice(part + 1).reduce((sum: number, later) => sum + (later ?? 1), 0);
      return concatBytes(key, new Uint8Array(end - key.length + rest));
    }
    at = end;
  }
  return key;
}

/** As in Phoenix, a constant has the bytes of its own type, whatever the type of the key. */
function bytesOf({ value, place, parameters }: SplitPoint): Uint8Array {
  try {
    const { type, value: constant } = evaluateTyped(value, { parameters });
    const stored = type && toValue(constant, type);
    const bytes = type && stored !== undefined && tryEncodeValue({ name: "", type, descending: false }, stored);
    if (bytes && bytes.length > 0) return bytes;
  } catch (error) {
    if (!(error instanceof CannotEvaluate)) throw error;
  }
  throw place.error("A split point must be one constant that is not null: text, bytes, a number or a date");
}
