import type { CellReader } from "../../cells/cells.js";
import type { KeyRange } from "../../cells/key-range.js";
import { ConfigurationError } from "../../common/errors.js";
import {
  openSnapshot,
  planSnapshotScan,
  readSnapshotPartition,
  type SnapshotPartition,
  type SnapshotSpec,
  sampleKey,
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
        partitions: plan.partitions as readonly (SnapshotPartition & Partition)[],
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
  return readSnapshotPartition(files, partition as SnapshotPartition, mayHold);
}
