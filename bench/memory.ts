// Peak memory, growth and the event loop: each job in a new process of stream-job.ts.
import { type Bench, playsOptions, SNAPSHOTS, TABLE } from "./jobs.js";
import { check, runProgram, seconds } from "./measure.js";
import { PLAYS_ROWS, playsDdl } from "./plays.js";

export const MEMORY_HEADER = [
  "Job",
  "Rows",
  "Time",
  "Peak memory",
  "Longest hold of the event loop, first second",
  "Later",
];

type Case = readonly [job: string, consumer: string, options: object, rows: number];

export const MEMORY_JOBS: Record<string, (bench: Bench) => Promise<string[][]>> = {
  async memory(bench) {
    const { phoenix } = bench;
    const large = `${TABLE}_TENFOLD`;
    await phoenix.sql(playsDdl(large));
    await phoenix.call("PlaysFiles.load", { table: large, rows: 10 * PLAYS_ROWS });
    await phoenix.hbase.snapshot(large, large);
    const [snapshot, tenfold] = [playsOptions(bench, SNAPSHOTS.compacted), playsOptions(bench, large, large)];
    const rows = await measure([
      ["Snapshot scan, all columns decoded", "noop", snapshot, PLAYS_ROWS],
      ["The same, ten times the rows", "noop", tenfold, 10 * PLAYS_ROWS],
      ["Snapshot scan, into row objects", "rows", snapshot, PLAYS_ROWS],
      ["The same, ten times the rows", "rows", tenfold, 10 * PLAYS_ROWS],
      ["The same, with a slow consumer", "slow", tenfold, 10 * PLAYS_ROWS],
    ]);
    await phoenix.hbase.deleteSnapshot(large);
    await phoenix.sql(`DROP TABLE ${large}`);
    return rows;
  },

  async "memory-live"({ phoenix }) {
    const copy = `${TABLE}_COPY`;
    await phoenix.sql(playsDdl(copy));
    const live = { table: TABLE, zkUrl: phoenix.zkUrl };
    const rows = await measure([
      ["Live scan, into row objects", "rows", live, PLAYS_ROWS],
      ["The same, with a slow consumer", "slow", live, PLAYS_ROWS],
      ["Table-to-table copy", copy, live, PLAYS_ROWS],
    ]);
    await phoenix.sql(`DROP TABLE ${copy}`);
    return rows;
  },
};

async function measure(cases: readonly Case[]): Promise<string[][]> {
  const rows: string[][] = [];
  for (const [job, consumer, options, expected] of cases) {
    const report = await runProgram("stream-job.js", consumer, JSON.stringify(options));
    const { count, time, peakBytes, heldMillis } = JSON.parse(report);
    check(count, expected);
    const peak = `${Math.round(peakBytes / 1e6)} MB`;
    rows.push([job, `${count / 1e6}M`, seconds(time), peak, ...heldMillis.map((millis: number) => `${millis} ms`)]);
  }
  return rows;
}
