// The timed jobs, each beside its peer. Every answer is checked against one worked out from the rows' formula.
import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { col, type DataFrame, Graph, type SparkSession, sum } from "phoenix-frames";
import type { Sandbox } from "#sandbox";
import type { Edge } from "../examples/pagerank/edge-file.js";
import { bestOf, bestReported, check, type Result, ROUNDS } from "./measure.js";
import { graphxPeer, jdbcPeer, snapshotPeer, sparkJdbcPeer } from "./peers.js";
import { checksumOf, expectedChecksum, PLAYS_ROWS, play, playsDdl, ROWS_PER_USER, savePlays } from "./plays.js";

export const TABLE = "BENCH_PLAYS";
/** Of that table, in the order in which they are taken. */
export const SNAPSHOTS = { threeFiles: "bench_three_files", zstd: "bench_zstd", compacted: "bench_compacted" };

export interface Bench {
  readonly spark: SparkSession;
  readonly phoenix: Sandbox;
  readonly graph: { readonly name: string; readonly edges: Edge[] };
}

const JDBC = "Phoenix JDBC";
const SCANNER = "`TableSnapshotScanner`, no decoding";
const UPSERT_ROWS = 200_000;
const SMALL_ROWS = 100;
const USERS = 1000;
/** As in JdbcPeer.java. */
const USER_STEP = 97;

export const JOBS: Record<string, (bench: Bench) => Promise<Result[]>> = {
  async snapshot(bench) {
    const results: Result[] = [];
    for (const [job, snapshot] of [
      ["Snapshot scan, all columns decoded", SNAPSHOTS.compacted],
      ["The same, three overlapping files a region", SNAPSHOTS.threeFiles],
      ["The same, ZSTD", SNAPSHOTS.zstd],
    ]) {
      const df = plays(bench, snapshot);
      check(await checksumOf(df), expectedChecksum(0, PLAYS_ROWS));
      const ours = await bestOf(PLAYS_ROWS, () => discard(df));
      const theirs = bestReported(PLAYS_ROWS, await snapshotPeer(bench.phoenix, snapshot));
      results.push({ job, ours, peer: SCANNER, theirs });
    }
    const ours = await bestOfRowObjects(plays(bench, SNAPSHOTS.compacted));
    return [...results, { ...results[0], job: "Snapshot scan, into row objects", ours }];
  },

  async live(bench) {
    const theirs = bestReported(expectedChecksum(0, PLAYS_ROWS), await jdbcPeer(bench.phoenix, "scan", TABLE));
    const ours = await bestOf(PLAYS_ROWS, () => discard(plays(bench)));
    const job = "Live scan, all columns decoded";
    return [
      { job, ours, peer: JDBC, theirs },
      { job: "Live scan, into row objects", ours: await bestOfRowObjects(plays(bench)), peer: JDBC, theirs },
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

  async users(bench) {
    const users = Array.from({ length: USERS }, (_, i) => i * USER_STEP);
    const expected = users.reduce((all, id) => all + expectedChecksum(id * ROWS_PER_USER, (id + 1) * ROWS_PER_USER), 0);
    const theirs = bestReported(expected, await jdbcPeer(bench.phoenix, "users", TABLE, USERS));
    const df = plays(bench);
    const ours = await bestOf(expected, async () => {
      let checksum = 0;
      for (const user of users) checksum += await checksumOf(df.filter(col("USER_ID").equalTo(user)));
      return checksum;
    });
    return [{ job: `One user's rows by key prefix, ${USERS.toLocaleString("en")} in turn`, ours, peer: JDBC, theirs }];
  },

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
    const program = fileURLToPath(new URL("./first-answer.js", import.meta.url));
    const reports = { ours: "", theirs: "" };
    for (let round = 0; round < ROUNDS; round++) {
      reports.ours += ` ${(await promisify(execFile)(process.execPath, [program, phoenix.zkUrl, table])).stdout.trim()}`;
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
function plays({ spark, phoenix: { zkUrl, rootDir } }: Bench, snapshot?: string): DataFrame {
  const place = snapshot ? { snapshot, rootDir, ddl: playsDdl(TABLE) } : { zkUrl, cacheBlocks: true };
  return spark.read.format("phoenix").option("table", TABLE).options(place).load();
}

function discard(df: DataFrame): Promise<number> {
  return df.write.format("noop").mode("overwrite").save();
}

function bestOfRowObjects(df: DataFrame): Promise<number> {
  return bestOf(expectedChecksum(0, PLAYS_ROWS), () => checksumOf(df));
}
