export { storageCounters } from "../storage/requests.js";
export { windowsBackwards } from "./snapshot/backwards.js";
export { planSnapshotScan, type SnapshotPartition, type SnapshotScan, type SnapshotSpec } from "./snapshot/plan.js";
export { readSnapshotPartition } from "./snapshot/read.js";
export {
  listSnapshots,
  openSnapshot,
  type Snapshot,
  type SnapshotInfo,
  sampleKey,
  snapshotTime,
} from "./snapshot/snapshot.js";
