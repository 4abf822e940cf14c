// The floor under a snapshot scan: its blocks read, checksummed and decompressed by the scan's own code, and no more.
import { once } from "node:events";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { loadBlock } from "#dist/cells/kernel/blocks.js";
import { Kernel } from "#dist/cells/kernel/kernel.js";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { openSnapshot, planSnapshotScan, type SnapshotPartition, type SnapshotSpec } from "#dist/hfile/index.js";
import { openRegion } from "#dist/hfile/snapshot/read.js";
import { bestOf } from "./measure.js";

const THREADS = 2;

/** The best time, on as many threads as the scans have. */
export async function floorOf(rootDir: string, name: string): Promise<number> {
  const snapshot = await openSnapshot({ rootDir, name });
  const families = snapshot.descriptor.families.map((family) => ({ name: Buffer.from(family.name) }));
  const { spec, partitions } = await planSnapshotScan(snapshot, { ranges: [ALL_KEYS], families });
  const workers = Array.from({ length: THREADS }, () => new Worker(new URL(import.meta.url), { workerData: spec }));
  const round = async (): Promise<number> => {
    const replies = workers.map((worker, thread) => {
      worker.postMessage(partitions.filter((_, i) => i % THREADS === thread));
      return once(worker, "message");
    });
    return (await Promise.all(replies)).reduce((sum, [bytes]) => sum + bytes, 0);
  };
  try {
    return await bestOf(await round(), round);
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** Returns the size of the blocks' contents. */
async function unpackAll(spec: SnapshotSpec, partition: SnapshotPartition): Promise<number> {
  const kernel = Kernel.acquire(1, 0);
  let bytes = 0;
  for (const { blocks, unpack } of (await openRegion(spec, partition)).files) {
    for (let step = await blocks.next(); !step.done; step = await blocks.next()) {
      for (const block of step.value) {
        const loaded = loadBlock(kernel, block.bytes, unpack);
        bytes += loaded.end - loaded.start;
        kernel.call.free(loaded.block);
      }
    }
  }
  kernel.release();
  return bytes;
}

if (!isMainThread) {
  parentPort?.on("message", async (partitions: SnapshotPartition[]) => {
    const sizes = await Promise.all(partitions.map((partition) => unpackAll(workerData, partition)));
    parentPort?.postMessage(sizes.reduce((sum, size) => sum + size, 0));
  });
}
