// Spark's order of rows, and what a row of a nearly sorted run tells of the rows after it.
import { vectorOf } from "../builder.js";
import { type RowComparator, rowComparator } from "../compare.js";
import { valueReader } from "../rows.js";
import { selectRows } from "../select.js";
import { type Batch, isNull, type Vector } from "../vector.js";

/** Of a column that is no array, map or struct. */
export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** Where the order of stored bytes is not quite that of their values. */
export interface Quirks {
  /** Text that goes on with a character below this one is stored before the text that ends there. */
  readonly filler?: number;
  /** No text goes on past this length. */
  readonly width?: number;
  /** A zero, or text short of its width, has several stored forms. The later keys start anew under each. */
  readonly manyForms?: boolean;
}

/** A key that a run follows, among the rows that are equal in the keys before it. */
export interface RunKey extends SortKey, Quirks {
  /** Nulls are wanted last, but come first. */
  readonly nullsEarly?: boolean;
}

/** Values for the first keys of an order. No row that is still to come sorts before them. */
export type Bound = readonly Vector[];

/** Compares by as many keys as `right` has vectors. Both have a vector for each key, in the keys' order. */
export function orderComparator(
  keys: readonly SortKey[],
  left: readonly Vector[],
  right: readonly Vector[],
): RowComparator {
  const comparators = right.map((vector, i) => keyComparator(keys[i], left[i], vector));
  return (i, j) => {
    for (let key = 0; key < comparators.length; key++) {
      const order = comparators[key](i, j);
      if (order !== 0) return order;
    }
    return 0;
  };
}

function keyComparator({ descending, nullsFirst }: SortKey, left: Vector, right: Vector): RowComparator {
  const compare = rowComparator(left, right);
  return (i, j) => {
    const leftIsNull = isNull(left, i);
    const rightIsNull = isNull(right, j);
    if (!leftIsNull && !rightIsNull) return descending ? -compare(i, j) : compare(i, j);
    return (Number(rightIsNull) - Number(leftIsNull)) * (nullsFirst ? 1 : -1);
  };
}

/** What the last row of a batch tells of the rest of its run. */
export function boundAfter(keys: readonly RunKey[], { length, columns }: Batch): Bound {
  const last = selectRows({ length, columns: keys.map(({ column }) => columns[column]) }, [length - 1]).columns;
  for (const [i, key] of keys.entries()) {
    const value = valueReader(last[i])(0);
    if (value === null && key.nullsEarly) return last.slice(0, i);
    const isShort = typeof value === "string" && value.length < (key.width ?? Number.POSITIVE_INFINITY);
    const { filler } = key;
    if (filler !== undefined && typeof value === "string") {
      if (!key.descending && [...value].some((character) => character.charCodeAt(0) < filler)) return last.slice(0, i);
      if (key.descending && isShort) {
        return [...last.slice(0, i), vectorOf(last[i].type, [value + String.fromCharCode(filler + 1)])];
      }
    }
    if (key.manyForms && (isShort || value === 0)) return last.slice(0, i + 1);
  }
  return last;
}
