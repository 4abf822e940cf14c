// Peak memory, growth and the event loop: each job in a new process of stream-job.ts.
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type Bench, SNAPSHOTS, TABLE } from "./jobs.js";
import { check, seconds } from "./measure.js";
import { PLAYS_ROWS, playsDdl } from "./plays.js";

export const MEMORY_HEADER = [
  "Job",
  "Rows",
  "Time",
  "Peak memory",
  "Longest hold of the event loop, first second",
  "Later",
];

export async function measureMemory({ phoenix }: Bench): Promise<string[][]> {
  const { zkUrl, rootDir } = phoenix;
  const [large, copy] = ["BENCH_LARGE", "BENCH_COPY"];
  for (const table of [large, copy]) await phoenix.sql(playsDdl(table));
  await phoenix.call("PlaysFiles.load", { table: large, rows: 10 * PLAYS_ROWS });
  await phoenix.hbase.snapshot(large, large);

  const live = { table: TABLE, zkUrl };
  const snapshot = { table: TABLE, snapshot: SNAPSHOTS.compacted, rootDir, ddl: playsDdl(TABLE) };
  const tenfold = { table: large, snapshot: large, rootDir, ddl: playsDdl(large) };
  const program = fileURLToPath(new URL("./stream-job.js", import.meta.url));
  const rows: string[][] = [];
  for (const [job, consumer, options, expected] of [
    ["Snapshot scan, all columns decoded", "noop", snapshot, PLAYS_ROWS],
    ["The same, ten times the rows", "noop", tenfold, 10 * PLAYS_ROWS],
    ["Snapshot scan, into row objects", "rows", snapshot, PLAYS_ROWS],
    ["The same, ten times the rows", "rows", tenfold, 10 * PLAYS_ROWS],
    ["The same, with a slow consumer", "slow", tenfold, 10 * PLAYS_ROWS],
    ["Live scan, into row objects", "rows", live, PLAYS_ROWS],
    ["The same, with a slow consumer", "slow", live, PLAYS_ROWS],
    ["Table-to-table copy", copy, live, PLAYS_ROWS],
  ] as const) {
    const { stdout } = await promisify(execFile)(process.execPath, [program, consumer, JSON.stringify(options)]);
    const { count, time, peakBytes, heldMillis } = JSON.parse(stdout);
    check(count, expected);
    const peak = `${Math.round(peakBytes / 1e6)} MB`;
    rows.push([job, `${count / 1e6}M`, seconds(time), peak, ...heldMillis.map((millis: number) => `${millis} ms`)]);
  }
  await phoenix.hbase.deleteSnapshot(large);
  for (const table of [large, copy]) await phoenix.sql(`DROP TABLE ${table}`);
  return rows;
}
