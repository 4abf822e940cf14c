import type { CellReader } from "../../cells/cells.js";
import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { ConfigurationError } from "../../common/errors.js";
import {
  openSnapshot,
  planSnapshotScan,
  readSnapshotPartition,
  type SnapshotPartition,
  type SnapshotSpec,
  sampleKey,
  windowsBackwards,
} from "../../hfile/index.js";
import type { Partition } from "../source.js";
import { describeRanges } from "./describe.js";
import type { CellStore } from "./store.js";

export interface SnapshotStore extends CellStore {
  /** The key of some row of a family, found at little cost. */
  sampleKey(family: string): Promise<Uint8Array | undefined>;
}

export interface SnapshotCells {
  readonly kind: "snapshot";
  readonly files: SnapshotSpec;
}

/** A partition, or the part of a whole region between two keys. */
export interface SnapshotPiece extends SnapshotPartition, Partition {
  readonly within?: KeyRange;
}

/**
 * @param tables the HBase names that the snapshot's table may have
 * @param phoenix makes cells expire by Phoenix's rule rather than HBase's
 */
export async function openSnapshotStore(
  location: Parameters<typeof openSnapshot>[0],
  tables: readonly string[],
  phoenix?: Parameters<typeof planSnapshotScan>[2],
): Promise<SnapshotStore> {
  const snapshot = await openSnapshot(location);
  if (!tables.includes(snapshot.descriptor.name)) {
    throw new ConfigurationError(
      `Snapshot "${location.name}" is of the table ${snapshot.descriptor.name}, not of ${tables[0]}.`,
      { table: tables[0] },
    );
  }
  return {
    live: false,
    sampleKey: (family) => sampleKey(snapshot, family),
    descriptor: async () => snapshot.descriptor,
    async plan(request) {
      const { spec, explanation, ...plan } = await planSnapshotScan(snapshot, request, phoenix);
      return {
        ...plan,
        partitions: plan.partitions as readonly SnapshotPiece[],
        spec: { kind: "snapshot", files: spec },
        explanation: [...explanation, describeRanges(request.ranges)],
      };
    },
  };
}

export function readSnapshot(
  { files }: SnapshotCells,
  partition: Partition,
  mayHold?: (span: KeyRange) => boolean,
): CellReader {
  const piece = partition as SnapshotPiece;
  const ranges = piece.within ? clipRanges(files.selection.ranges, piece.within) : files.selection.ranges;
  return readSnapshotPartition({ ...files, selection: { ...files.selection, ranges } }, piece, mayHold);
}

/** The piece in small parts, from its last keys to its first. */
export async function* piecesBackwards(
  { files }: SnapshotCells,
  partition: Partition,
  signal: AbortSignal,
): AsyncGenerator<SnapshotPiece> {
  const piece = partition as SnapshotPiece;
  for await (const within of windowsBackwards(files, piece.region, piece.within ?? piece.region, signal)) {
    yield { ...piece, within };
  }
}
