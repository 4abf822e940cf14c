// The untidy table's scan, and the floor beside a scan.
import { floorOf } from "./floor.js";
import type { Bench } from "./jobs.js";
import { bestOf, bestReported, check, type Result } from "./measure.js";
import { snapshotPeer } from "./peers.js";
import { checksumOfVisits, expectedVisits, loadVisits, VISITS_ROWS, visitsDdl } from "./visits.js";

export const SCANNER = "`TableSnapshotScanner`, no decoding";

/** A scan's result, and then its floor beside the same peer. */
export async function withFloor({ phoenix }: Bench, scan: Result, snapshot: string): Promise<Result[]> {
  const ours = await floorOf(phoenix.rootDir, snapshot);
  return [scan, { ...scan, job: "Its floor: read, checksum and decompress", ours }];
}

export async function untidy(bench: Bench): Promise<Result[]> {
  const { spark, phoenix } = bench;
  const table = `BENCH_VISITS_${VISITS_ROWS}`;
  await loadVisits(spark, phoenix, table, VISITS_ROWS);
  await phoenix.hbase.snapshot(table, table);
  try {
    const options = { table, snapshot: table, rootDir: phoenix.rootDir, ddl: visitsDdl(table) };
    const df = spark.read.format("phoenix").options(options).load();
    const { count, checksum } = expectedVisits(VISITS_ROWS);
    check(await checksumOfVisits(df), checksum);
    const ours = await bestOf(count, () => df.write.format("noop").mode("overwrite").save());
    const theirs = bestReported(count, await snapshotPeer(phoenix, table));
    return await withFloor(bench, { job: "Snapshot scan of the untidy table", ours, peer: SCANNER, theirs }, table);
  } finally {
    await phoenix.hbase.deleteSnapshot(table);
    await phoenix.sql(`DROP TABLE ${table}`);
  }
}
