import type { Predicate } from "../columnar/predicate.js";
import type { DataType } from "../columnar/types.js";
import { compareBytes } from "../common/bytes.js";
import type { FamilySelection } from "./cells.js";
import type { StoredForm } from "./values/stored-form.js";

/**
 * How a table's keys and cells become the columns of a batch. Plain data. A column with no cell in a row is null there.
 */
export interface RowLayout {
  /** For errors. */
  readonly table: string;
  readonly types: readonly DataType[];
  readonly key: KeyLayout;
  readonly families: readonly FamilyLayout[];
  /** The column, of `WIDE_ROW_TYPE`, that takes the cells not listed in `families`. */
  readonly remaining?: number;
  /** Leave out a row that has none but `incidental` and unlisted cells, as if those had not been fetched. */
  readonly dropIncidentalRows?: boolean;
  /** The cells that are not listed and show the layout to be wrong. The first that matches gives the error. */
  readonly refusedCells?: readonly RefusedCells[];
  /** Ends the message about bytes that do not fit the layout. */
  readonly advice?: string;
  /** A row that does not decode and fails one of these is another view's, and is dropped without an error. */
  readonly ownRows?: readonly Predicate[];
}

/** An optional salt byte, then the parts. Parts at the end that are null may be left out. */
export interface KeyLayout {
  readonly saltBuckets: number;
  readonly parts: readonly KeyPartLayout[];
  /** A wrong salt is an error, as are bytes after the last part. Else those belong to a view that extends the key. */
  readonly exact: boolean;
  /** Every key has all the parts that have a width. */
  readonly whole?: boolean;
}

export interface KeyPartLayout extends Stored {
  /** 0 where it varies. */
  readonly width: number;
  /** Follows a value of varying width. At the key's end it is written only if it begins with FF. */
  readonly separator: Uint8Array;
  readonly nullable: boolean;
  /** The rows of other views may lack it, though it is not nullable. */
  readonly addedByView?: boolean;
  /** None if it is not decoded. */
  readonly column?: number;
}

export interface FamilyLayout {
  readonly name: Uint8Array;
  /** Fetch all its cells, and not only those listed. */
  readonly whole?: boolean;
  readonly cells: readonly CellLayout[];
}

/** A cell with no `value` and no `slots` is known, but not decoded. Two with one qualifier read the same cell. */
export interface CellLayout {
  readonly qualifier: Uint8Array;
  readonly incidental?: boolean;
  readonly value?: ValueLayout;
  /** The values packed into it, under single-cell storage. */
  readonly slots?: readonly (ValueLayout & { readonly slot: number })[];
  /** More slots than this show the layout to be wrong. */
  readonly maxSlots?: number;
}

interface Stored {
  /** These two are for errors. */
  readonly name: string;
  readonly type?: string;
  readonly form: StoredForm;
}

export interface ValueLayout extends Stored {
  readonly column: number;
  /** The bytes that stand in for an absent cell. */
  readonly whenAbsent?: Uint8Array;
}

export interface RefusedCells {
  /** The qualifiers from one to the other that are as long as they are. Left out for all. */
  readonly between?: readonly [Uint8Array, Uint8Array];
  /** Follows `its cell F:Q`. */
  readonly reason: string;
}

/** What to fetch for a layout. A sink's family numbers are positions in this list. */
export function familiesOf({ families, remaining }: RowLayout): FamilySelection[] {
  return families.map(({ name, whole, cells }) => {
    if (whole || remaining !== undefined || cells.length === 0) return { name };
    const sorted = cells.map((cell) => cell.qualifier).sort(compareBytes);
    return { name, qualifiers: sorted.filter((qualifier, i) => i === 0 || compareBytes(sorted[i - 1], qualifier) < 0) };
  });
}

/** Why a cell that is not listed shows the layout to be wrong, if it does. */
export function refusalOf({ refusedCells = [] }: RowLayout, qualifier: Uint8Array): string | undefined {
  const isBetween = ([first, last]: readonly Uint8Array[]) =>
    qualifier.length === first.length && compareBytes(first, qualifier) <= 0 && compareBytes(qualifier, last) <= 0;
  return refusedCells.find(({ between }) => between === undefined || isBetween(between))?.reason;
}
