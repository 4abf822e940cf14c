import type { FamilySelection } from "../../cells/cells.js";
import type { DataType } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { compareBytes } from "../../common/bytes.js";
import type { KeySplitter } from "../row-key.js";
import type { Decoder } from "../types/codec.js";
import type { RunDecoder } from "../types/runs.js";

/** How a table's keys and cells become the columns of a batch. A column with no cell in a row is null there. */
export interface RowLayout {
  /** For errors. */
  readonly table: string;
  readonly types: readonly DataType[];
  readonly splitKey: KeySplitter;
  readonly keyParts: readonly ValueLayout[];
  readonly families: readonly FamilyLayout[];
  /** By column: a vector whose one value stands in for an absent cell. */
  readonly defaults?: readonly (Vector | undefined)[];
  /** The column, of `WIDE_ROW_TYPE`, that takes the cells not listed in `families`. */
  readonly remaining?: number;
  /** Leave out a row that has none but `incidental` and unlisted cells, as if those had not been fetched. */
  readonly dropIncidentalRows?: boolean;
  /** Throws if a cell that is not listed shows the layout to be wrong. */
  readonly checkUnlisted?: (family: Uint8Array, qualifier: Uint8Array, start: number, end: number) => void;
  /** Ends the message about bytes that do not fit the layout. */
  readonly advice?: string;
  /** Given one row that did not decode, tells whether it is another view's, and so to be dropped without an error. */
  readonly isForeign?: (row: Batch) => boolean;
}

export interface FamilyLayout {
  readonly name: Uint8Array;
  /** Fetch all its cells, and not only those listed. */
  readonly whole?: boolean;
  readonly cells: readonly CellLayout[];
}

/** A cell with no `column` and no `slots` is known, but not decoded. */
export interface CellLayout extends Partial<ValueLayout> {
  readonly qualifier: Uint8Array;
  readonly incidental?: boolean;
  /** The values packed into it, under single-cell storage. */
  readonly slots?: readonly (ValueLayout & { readonly slot: number })[];
  /** More slots than this show the layout to be wrong. */
  readonly maxSlots?: number;
}

export interface ValueLayout {
  /** For errors. Empty for a part of the key. */
  readonly name: string;
  /** For errors, as SQL. */
  readonly type?: string;
  readonly column: number;
  readonly decode: Decoder;
  /** Quicker, for the values that it takes. */
  readonly decodeRun?: RunDecoder;
}

/** What to fetch for a layout. A sink's family numbers are positions in this list. */
export function familiesOf({ families, remaining }: RowLayout): FamilySelection[] {
  return families.map(({ name, whole, cells }) => {
    if (whole || remaining !== undefined || cells.length === 0) return { name };
    const sorted = cells.map((cell) => cell.qualifier).sort(compareBytes);
    return { name, qualifiers: sorted.filter((qualifier, i) => i === 0 || compareBytes(sorted[i - 1], qualifier) < 0) };
  });
}
