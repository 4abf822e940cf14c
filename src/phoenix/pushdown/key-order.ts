// Which stretches of the row keys, read forwards or backwards, give rows in the order that a query wants.
import { ALL_KEYS, type KeyRange } from "../../cells/key-range.js";
import type { Quirks, RunKey, SortKey } from "../../columnar/sorted/order.js";
import { NO_BYTES } from "../../common/bytes.js";
import { hull, type KeyBox } from "./key-boxes.js";
import { type ExactPart, type PartShape, segmentsOf } from "./key-part.js";
import { extend, following, NO_PREFIX, type Prefix } from "./key-plan.js";
import { under } from "./ranges.js";
import { hasNull } from "./value-set.js";

export interface OrderedPart extends PartShape {
  /** The column that it holds, as the order numbers them. */
  readonly column: number | undefined;
  /** A null is stored before the values, in a descending part too. */
  readonly nullable: boolean;
  /** Left out where the bytes are not in the values' order at all. */
  readonly quirks?: Quirks;
  /** Negative numbers are stored after the others. */
  readonly twosComplement?: boolean;
}

export interface KeyOrder {
  /** The order, without the keys that have one value, and with any that break its ties. */
  readonly keys: readonly RunKey[];
  /** The runs follow the first this many. */
  readonly presorted: number;
  readonly reversed: boolean;
  /** Each run is its spans, one after another. They are to be merged. */
  readonly runs: readonly (readonly KeyRange[])[];
  /** How many rows of each run are likely to be enough. */
  readonly firstRows: number;
}

/** For the values of a list that comes before the ordered parts. Salt buckets alone are never more. */
const MOST_RUNS = 256;
/** Above this, a merge that has to hold rows back is left to an engine, which can spill them. */
const MOST_HELD_ROWS = 100_000;
const MOST_STREAMED_RUNS = 32;

/** For rows in no useful order: all are read, and the best are kept. */
export function unordered(order: readonly SortKey[], limit: number): KeyOrder {
  return { keys: order, presorted: 0, reversed: false, runs: [[ALL_KEYS]], firstRows: limit };
}

/** Undefined unless the first `limit` rows can be had without reading the rest. */
export function planOrder(
  parts: readonly OrderedPart[],
  saltBuckets: number,
  boxes: readonly KeyBox[],
  order: readonly SortKey[],
  limit: number,
): KeyOrder | undefined {
  if (boxes.length === 0) return unordered(order, limit);
  const box = hull(boxes);
  const listed = parts.map((part, i) => listedValues(part, box[i]));
  const open = [...parts.keys()].filter((i) => listed[i]?.length !== 1);
  const isFixed = (column: number): boolean => parts.some((part, i) => part.column === column && !open.includes(i));
  const wanted = order.filter(({ column }, i) => !isFixed(column) && order.findIndex((k) => k.column === column) === i);
  if (wanted.length === 0) return unordered([], limit);

  const first = parts.findIndex(({ column }) => column === wanted[0].column);
  const prefixes = first < 0 ? undefined : prefixesOf(listed.slice(0, first), MOST_RUNS / (saltBuckets || 1));
  if (prefixes === undefined) return undefined;
  const reversed = wanted[0].descending !== parts[first].descending;
  const later = open.filter((i) => i >= first).map((i) => ({ ...parts[i], nullable: mayBeNull(parts[i], box[i]) }));
  const spans = spansOf(later[0], wanted[0], reversed);
  const followed = follow(later, wanted, reversed, spans.length > 1);
  if (followed.length === 0) return undefined;

  const unsalted = prefixes.map((prefix) => spans.map((span) => following(prefix, span)));
  const salts = saltBuckets === 0 ? [NO_BYTES] : Array.from({ length: saltBuckets }, (_, salt) => Uint8Array.of(salt));
  const runs = salts.flatMap((salt) => unsalted.map((run) => run.map((span) => under(salt, span))));
  const exact = followed.length === wanted.length && followed.every(isExact);
  if (limit > MOST_HELD_ROWS && !(exact && runs.length <= MOST_STREAMED_RUNS)) return undefined;
  const ties = exact && runs.length > 1 ? tieBreakers(later.slice(followed.length), reversed) : [];
  return {
    keys: [...followed, ...wanted.slice(followed.length), ...ties],
    presorted: followed.length + ties.length,
    reversed,
    runs,
    // One row more shows that nothing ties with the last.
    firstRows: shareOf(limit, salts.length) + (exact ? 0 : 1),
  };
}

/** The stored forms that a part may have, if they are few. */
function listedValues(part: PartShape, values: KeyBox[number]): ExactPart[] | undefined {
  if (values === undefined || values.length > MOST_RUNS) return undefined;
  const segments = segmentsOf(part, values);
  return segments.every((segment) => "bytes" in segment) ? segments : undefined;
}

function prefixesOf(listed: readonly (ExactPart[] | undefined)[], most: number): Prefix[] | undefined {
  let prefixes = [NO_PREFIX];
  for (const values of listed) {
    if (values === undefined || prefixes.length * values.length > most) return undefined;
    prefixes = prefixes.flatMap((prefix) => values.map((value) => extend(prefix, value)));
  }
  return prefixes;
}

function mayBeNull({ nullable }: OrderedPart, values: KeyBox[number]): boolean {
  return nullable && (values === undefined || hasNull(values));
}

/** The first ordered part is read in two spans if its nulls, or its negative numbers, are stored at the wrong end. */
function spansOf(part: OrderedPart, { nullsFirst }: SortKey, reversed: boolean): KeyRange[] {
  const misplacesNulls = part.nullable && part.width === undefined && nullsFirst === reversed;
  if (!misplacesNulls && !part.twosComplement) return [ALL_KEYS];
  const cut = Uint8Array.of(part.twosComplement ? 0x80 : Number(!part.last));
  const spans = [
    { start: cut, stop: NO_BYTES },
    { start: NO_BYTES, stop: cut },
  ];
  return reversed ? spans.reverse() : spans;
}

/** The first keys of the order, as far as the parts follow them. `isCut` says that the first part is read in two spans. */
function follow(parts: readonly OrderedPart[], order: readonly SortKey[], reversed: boolean, isCut: boolean): RunKey[] {
  const followed: RunKey[] = [];
  for (const [i, key] of order.entries()) {
    const part = parts.at(i);
    if (part?.column !== key.column || part.quirks === undefined) break;
    const isMended = i === 0 && isCut;
    const misplacesNulls = part.nullable && key.nullsFirst === reversed && !isMended;
    if ((key.descending !== part.descending) !== reversed || (misplacesNulls && key.nullsFirst)) break;
    if (part.twosComplement && !isMended) break;
    followed.push({ ...key, ...part.quirks, nullsEarly: misplacesNulls });
  }
  return followed;
}

/** Whether a common value is final as soon as it is read. */
function isExact({ filler, descending, manyForms, nullsEarly }: RunKey): boolean {
  return !(filler !== undefined && descending) && !manyForms && !nullsEarly;
}

/** Rows that tie keep the order of their keys across runs, so that pages by OFFSET neither repeat nor miss one. */
function tieBreakers(parts: readonly OrderedPart[], reversed: boolean): RunKey[] {
  const keys = parts.map(({ column = -1, descending }) => ({
    column,
    descending: descending !== reversed,
    nullsFirst: !reversed,
  }));
  const followed = follow(parts, keys, reversed, false);
  const inexact = followed.findIndex((key) => !isExact(key));
  return inexact < 0 ? followed : followed.slice(0, inexact);
}

/** Salt spreads rows evenly, so a bucket very seldom has more of the first `limit` than this. */
function shareOf(limit: number, buckets: number): number {
  const mean = limit / buckets;
  return Math.min(limit, Math.ceil(mean + 4 * Math.sqrt(mean) + 4));
}
