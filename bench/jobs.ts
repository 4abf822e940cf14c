// The timed jobs, each beside its peer. Every answer is checked against one worked out from the rows' formula.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type DataFrame, Graph, type SparkSession, sum } from "phoenix-frames";
import type { Sandbox } from "#sandbox";
import type { Edge } from "../examples/pagerank/edge-file.js";
import { withHdfs } from "./hdfs.js";
import { measureLookUps } from "./look-ups.js";
import { bestOf, bestReported, check, LONG_ROUNDS, type Result, ROUNDS, runProgram } from "./measure.js";
import { graphxPeer, hdfsSnapshotPeer, jdbcPeer, snapshotPeer, sparkJdbcPeer } from "./peers.js";
import {
  checksumOf,
  expectedChecksum,
  loadOverlappingPlays,
  PLAYS_ROWS,
  play,
  playsDdl,
  savePlays,
  termOfRow,
} from "./plays.js";
import { SCANNER, untidy, withFloor } from "./snapshot-jobs.js";

export const TABLE = `BENCH_PLAYS_${PLAYS_ROWS}`;
export const SNAPSHOTS = { compacted: `${TABLE}_compacted` };

export interface Bench {
  readonly spark: SparkSession;
  readonly phoenix: Sandbox;
  readonly graph: { readonly name: string; readonly edges: Edge[] };
}

const JDBC = "Phoenix JDBC";
const UPSERT_ROWS = PLAYS_ROWS / 10;
const SMALL_ROWS = 100;

export const JOBS: Record<string, (bench: Bench) => Promise<Result[]>> = {
  async snapshot(bench) {
    const scan = await snapshotScan(bench, "Snapshot scan, all columns decoded", SNAPSHOTS.compacted);
    return withFloor(bench, scan, SNAPSHOTS.compacted);
  },

  untidy,

  async cold(bench) {
    const options = JSON.stringify(playsOptions(bench, SNAPSHOTS.compacted));
    const reports: string[] = [];
    for (let round = 0; round < ROUNDS; round++) reports.push(await runProgram("first-scan.js", options));
    const [ours, theirs] = [bestReported(PLAYS_ROWS, reports.join(" ")), await scannerTime(bench, SNAPSHOTS.compacted)];
    return [
      { job: "Snapshot scan, as a new process's only job, start included", ours, peer: `${SCANNER}, warm`, theirs },
    ];
  },

  async rows(bench) {
    const df = plays(bench, SNAPSHOTS.compacted);
    const inArrays = await bestOfRowObjects(df);
    const oneByOne = await bestOf(expectedChecksum(0, PLAYS_ROWS), async () => {
      let checksum = 0;
      for await (const row of df) checksum += termOfRow(row);
      return checksum;
    });
    const beside = { peer: SCANNER, theirs: await scannerTime(bench, SNAPSHOTS.compacted) };
    return [
      { job: "Snapshot scan, into row objects by `toLocalBatches`", ours: inArrays, ...beside },
      { job: "The same, a row at a time by `for await`", ours: oneByOne, ...beside },
    ];
  },

  hdfs: (bench) =>
    withHdfs(bench.phoenix.rootDir, TABLE, SNAPSHOTS.compacted, async ({ webhdfs, hdfs }) => {
      const options = { ...playsOptions(bench, SNAPSHOTS.compacted), rootDir: webhdfs };
      const ours = await bestOfScan(bench.spark.read.format("phoenix").options(options).load());
      const theirs = bestReported(PLAYS_ROWS, await hdfsSnapshotPeer(hdfs, SNAPSHOTS.compacted));
      return [
        { job: "Snapshot scan from HDFS, all columns decoded", ours, peer: `${SCANNER}, on the same HDFS`, theirs },
      ];
    }),

  async overlapping(bench) {
    const { spark, phoenix } = bench;
    const table = `${TABLE}_OVERLAPPING`;
    const [threeFiles, zstd] = [`${table}_three_files`, `${table}_zstd`];
    await loadOverlappingPlays(spark, phoenix, table, 3);
    await phoenix.hbase.snapshot(table, threeFiles);
    await phoenix.sql(`ALTER TABLE ${table} SET COMPRESSION='ZSTD'`);
    await phoenix.hbase.compact(table);
    await phoenix.hbase.snapshot(table, zstd);
    const results = [
      await snapshotScan(bench, "Snapshot scan, three overlapping files a region", threeFiles, table),
      await snapshotScan(bench, "Snapshot scan, ZSTD", zstd, table),
    ];
    for (const snapshot of [threeFiles, zstd]) await phoenix.hbase.deleteSnapshot(snapshot);
    await phoenix.sql(`DROP TABLE ${table}`);
    return results;
  },

  async live(bench) {
    const report = await jdbcPeer(bench.phoenix, "scan", TABLE, 0, LONG_ROUNDS);
    const beside = { peer: JDBC, theirs: bestReported(expectedChecksum(0, PLAYS_ROWS), report) };
    const df = plays(bench);
    return [
      {
        job: "Live scan, all columns decoded",
        ours: await bestOf(PLAYS_ROWS, () => discard(df), LONG_ROUNDS),
        ...beside,
      },
      { job: "Live scan, into row objects", ours: await bestOfRowObjects(df, LONG_ROUNDS), ...beside },
    ];
  },

  async "spark-jdbc"(bench) {
    const theirs = bestReported(PLAYS_ROWS, await sparkJdbcPeer(bench.phoenix, TABLE));
    const ours = await bestOf(PLAYS_ROWS, () => discard(plays(bench)));
    return [{ job: "Live scan, all columns decoded", ours, peer: "Spark's JDBC source", theirs }];
  },

  async group(bench) {
    let expected = 0;
    for (let i = 0; i < PLAYS_ROWS; i++) {
      const [, , , country, , count, watched] = play(i);
      if (count > 10) expected += country.charCodeAt(0) * Math.round(watched * 10);
    }
    const time = (df: DataFrame): Promise<number> =>
      bestOf(expected, async () => {
        const groups = await df.filter("PLAYS > 10").groupBy("COUNTRY").agg(sum("WATCHED").as("W")).collect();
        return groups.reduce(
          (all, { COUNTRY, W }) => all + String(COUNTRY).charCodeAt(0) * Math.round(Number(W) * 10),
          0,
        );
      });
    const theirs = bestReported(expected, await jdbcPeer(bench.phoenix, "group", TABLE));
    const peer = `${JDBC}, on the server`;
    return [
      {
        job: "Filtered group-by, from the snapshot",
        ours: await time(plays(bench, SNAPSHOTS.compacted)),
        peer,
        theirs,
      },
      { job: "Filtered group-by, live", ours: await time(plays(bench)), peer, theirs },
    ];
  },

  "look-ups": (bench) => measureLookUps(bench, TABLE),

  /** Every round fills a new table, which is then read back. */
  async upsert(bench) {
    const { spark, phoenix } = bench;
    const prefix = "BENCH_UPSERT_";
    const intoNewTables = async (run: () => Promise<number>): Promise<number> => {
      const tables = Array.from({ length: ROUNDS }, (_, round) => prefix + round);
      for (const table of tables) await phoenix.sql(playsDdl(table));
      const seconds = await run();
      for (const table of tables) {
        const saved = spark.read.format("phoenix").options({ table, zkUrl: phoenix.zkUrl }).load();
        check(await checksumOf(saved), expectedChecksum(0, UPSERT_ROWS));
        await phoenix.sql(`DROP TABLE ${table}`);
      }
      return seconds;
    };
    const theirs = await intoNewTables(async () =>
      bestReported(UPSERT_ROWS, await jdbcPeer(phoenix, "upsert", prefix, UPSERT_ROWS)),
    );
    const ours = await intoNewTables(() =>
      bestOf(UPSERT_ROWS, (round) => savePlays(spark, phoenix.zkUrl, prefix + round, UPSERT_ROWS)),
    );
    return [{ job: `Upsert of ${UPSERT_ROWS.toLocaleString("en")} rows`, ours, peer: `${JDBC}, two threads`, theirs }];
  },

  async start({ spark, phoenix }) {
    const table = "BENCH_SMALL";
    await phoenix.sql(playsDdl(table));
    await savePlays(spark, phoenix.zkUrl, table, SMALL_ROWS);
    const reports = { ours: "", theirs: "" };
    for (let round = 0; round < ROUNDS; round++) {
      reports.ours += ` ${await runProgram("first-answer.js", phoenix.zkUrl, table)}`;
      reports.theirs += ` ${await jdbcPeer(phoenix, "start", table)}`;
    }
    await phoenix.sql(`DROP TABLE ${table}`);
    const [ours, theirs] = Object.values(reports).map((report) =>
      bestReported(expectedChecksum(0, SMALL_ROWS), report),
    );
    return [{ job: "From process start to a small table's rows", ours, peer: `A new JVM with ${JDBC}`, theirs }];
  },

  async pagerank({ spark, phoenix, graph: { name, edges } }) {
    const file = join(phoenix.confDir, "edges.txt");
    await writeFile(file, edges.map((edge) => `${edge.join(" ")}\n`).join(""));
    const report = await graphxPeer(file);
    const highest = Number(report.split(/[: ]/)[1]);
    const rdd = spark.sparkContext.parallelize(edges);
    const ours = await bestOf(highest, async () => {
      const ranks = Graph.fromEdgeTuples(rdd, 1.0)
        .pageRank(0.001, { normalize: true })
        .vertices.map(([, rank]) => rank);
      return Math.round((await ranks.reduce((a, b) => Math.max(a, b))) * 1e6);
    });
    return [
      { job: `PageRank on ${name}, edges in memory`, ours, peer: "GraphX", theirs: bestReported(highest, report) },
    ];
  },
};

/** Live reads use the block cache, as the driver's do. */
export function playsOptions({ phoenix: { zkUrl, rootDir } }: Bench, snapshot?: string, table = TABLE) {
  return snapshot ? { table, snapshot, rootDir, ddl: playsDdl(table) } : { table, zkUrl, cacheBlocks: true };
}

function plays(bench: Bench, snapshot?: string, table?: string): DataFrame {
  return bench.spark.read
    .format("phoenix")
    .options(playsOptions(bench, snapshot, table))
    .load();
}

function discard(df: DataFrame): Promise<number> {
  return df.write.format("noop").mode("overwrite").save();
}

const scannerReports = new Map<string, Promise<string>>();

/** Measured once in a run, for all the jobs that stand beside it. */
async function scannerTime({ phoenix }: Bench, snapshot: string): Promise<number> {
  const report = scannerReports.get(snapshot) ?? snapshotPeer(phoenix, snapshot);
  scannerReports.set(snapshot, report);
  return bestReported(PLAYS_ROWS, await report);
}

async function snapshotScan(bench: Bench, job: string, snapshot: string, table?: string): Promise<Result> {
  const ours = await bestOfScan(plays(bench, snapshot, table));
  return { job, ours, peer: SCANNER, theirs: await scannerTime(bench, snapshot) };
}

/** A timed round gives only a count, so the values are checked first. */
async function bestOfScan(df: DataFrame): Promise<number> {
  check(await checksumOf(df), expectedChecksum(0, PLAYS_ROWS));
  return bestOf(PLAYS_ROWS, () => discard(df));
}

function bestOfRowObjects(df: DataFrame, rounds?: number): Promise<number> {
  return bestOf(expectedChecksum(0, PLAYS_ROWS), () => checksumOf(df), rounds);
}
