// What live scans and snapshots have in common.
import type { KeyRange } from "./key-range.js";
import type { RegionFiles } from "./merge-files.js";

/** The cells to read. Plain data. */
export interface CellSelection {
  /** Sorted, and not overlapping. */
  readonly ranges: readonly KeyRange[];
  /** Never empty: a scan that names no family would also see local indexes. */
  readonly families: readonly FamilySelection[];
}

export interface FamilySelection {
  readonly name: Uint8Array;
  /** Left out for the whole family. */
  readonly qualifiers?: readonly Uint8Array[];
}

/**
 * Takes whole rows in key order: the newest visible version of each selected cell, and no row without a cell.
 * Slices come as a buffer and two offsets, so that nothing is allocated for a cell. They stay as they are until
 * `settle` returns.
 */
export interface RowSink {
  startRow(key: Uint8Array, start: number, end: number): void;
  /** `family` is a position in the selection. A family's cells come together, in qualifier order. */
  cell(
    family: number,
    qualifier: Uint8Array,
    qualifierStart: number,
    qualifierEnd: number,
    value: Uint8Array,
    valueStart: number,
    valueEnd: number,
    timestamp: number,
  ): void;
  endRow(): void;
  /** Called between rows, before the reader reuses its memory. */
  settle?(): void;
  /** For a sink that is quicker with a region's files than with their cells. It yields as a `CellReader` does. */
  takeFiles?(region: RegionFiles, signal?: AbortSignal): AsyncIterable<void>;
}

/**
 * Pushes rows into a sink, and yields between rows after each few megabytes, so that the caller can drain the sink.
 * A step with no rows is not the end. Leaving the loop releases the scanner or the files.
 */
export type CellReader = (sink: RowSink, signal?: AbortSignal) => AsyncIterable<void>;

/** What we use of an HBase table descriptor, from a server or from a snapshot's manifest. Plain data. */
export interface TableDescriptor {
  /** `TABLE` in the default namespace, else `NAMESPACE:TABLE`. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly families: readonly FamilyDescriptor[];
}

/** The TTL of a family whose cells never expire. */
export const FOREVER = 2 ** 31 - 1;

export interface FamilyDescriptor {
  readonly name: string;
  /** Such as TTL, VERSIONS and IS_MOB. */
  readonly attributes: Readonly<Record<string, string>>;
}
