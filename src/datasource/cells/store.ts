// Plans and reads the cells of an HBase table, live or from a snapshot. Nothing here knows what they mean.
import type { CellReader, CellSelection, TableDescriptor } from "../../cells/cells.js";
import type { KeyRange } from "../../cells/key-range.js";
import type { Filter } from "../../hbase/filters.js";
import type { Partition } from "../source.js";
import { type LivePartition, type LiveSpec, readLive } from "./live.js";
import type { SnapshotCells } from "./snapshot.js";

export interface CellStore {
  readonly live: boolean;
  descriptor(): Promise<TableDescriptor>;
  plan(request: CellRequest): Promise<CellPlan>;
}

/** What a region server is asked besides the selection. A snapshot ignores it, so a filter may only save work. */
export interface ServerOptions {
  readonly filter?: Filter;
  readonly attributes?: Readonly<Record<string, Uint8Array>>;
  /** The reader may well stop after this many rows. */
  readonly firstRows?: number;
  /** From the last row to the first. */
  readonly reversed?: boolean;
}

/** One cell of each row, without its value. */
export const KEYS_ONLY: Filter = {
  kind: "list",
  operator: "and",
  filters: [{ kind: "firstKeyOnly" }, { kind: "keyOnly" }],
};

export interface CellRequest extends CellSelection, ServerOptions {
  /** Where to cut a live table's regions further, in key order. */
  readonly splitPoints?: readonly SplitPoint[];
  /** The read is a request or two. A live table is then one partition, and its regions are not looked up first. */
  readonly brief?: boolean;
}

export interface SplitPoint {
  readonly key: Uint8Array;
  /** The size of the rows since the split point before. */
  readonly bytes?: number;
}

/** Plain data, in the shape of a `Scan`. */
export interface CellPlan {
  readonly spec: CellSpec;
  readonly partitions: readonly Partition[];
  readonly estimatedBytes?: number;
  readonly maxConcurrent?: number;
  readonly explanation: readonly string[];
}

/** Reads a small selection on this thread, one partition after another. */
export function readSelection(store: CellStore, selection: CellSelection): CellReader {
  return async function* (sink, signal) {
    const { spec, partitions } = await store.plan(selection);
    for (const partition of partitions) yield* (await readCells(spec, partition))(sink, signal);
  };
}

export type CellSpec = LiveSpec | SnapshotCells;

/** @param mayHold lets a snapshot pass over blocks. The caller must drop the rows of a span that it turns down. */
export async function readCells(
  spec: CellSpec,
  partition: Partition,
  mayHold?: (span: KeyRange) => boolean,
): Promise<CellReader> {
  if (spec.kind === "live") return readLive(spec, partition as LivePartition);
  return (await import("./snapshot.js")).readSnapshot(spec, partition, mayHold);
}
