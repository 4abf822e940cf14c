// The same jobs on the local engine and on Spark, with two cores each: node build/bench/spark.js [ROWS]
import { deepStrictEqual } from "node:assert";
import { type DataFrame, SparkSession, sum } from "phoenix-frames";
import { progress, runExample, withSandbox } from "../examples/support.js";
import { loadPlays, PLAYS_ROWS, playsDdl } from "./plays.js";

const CORES = 2;
const MASTERS = [`local[${CORES}]`, `local-cluster[${CORES},1,1024]`];
/** The snapshot is read so many times over in one job, for a rate that a job's fixed cost does not swamp. */
const REPEATS = 8;
const ROUNDS = 3;

interface Tables {
  readonly live: DataFrame;
  readonly snapshot: DataFrame;
  readonly repeated: DataFrame;
  readonly copy: { table: string; zkUrl: string };
}

const byCountry = (plays: DataFrame) =>
  plays.filter("PLAYS > 10").groupBy("COUNTRY").agg(sum("PLAYS")).orderBy("COUNTRY").collect();

const JOBS: readonly { name: string; tables: number; run(tables: Tables): Promise<unknown> }[] = [
  {
    name: "One user's rows, live",
    tables: 0,
    run: ({ live }) => live.filter("USER_ID = 7").orderBy("VIDEO_ID").collect(),
  },
  { name: "Snapshot: filter and group", tables: REPEATS, run: ({ repeated }) => byCountry(repeated) },
  {
    name: "Snapshot: aggregate every column",
    tables: REPEATS,
    run: ({ repeated }) =>
      repeated
        .selectExpr(
          "max(USER_ID)",
          "max(VIDEO_ID)",
          "max(TS)",
          "sum(length(COUNTRY) + length(DEVICE) + length(REFERRER))",
          "sum(PLAYS)",
          "max(WATCHED)",
        )
        .collect(),
  },
  {
    name: "Snapshot: shuffle every row",
    tables: 1,
    run: ({ snapshot }) => snapshot.select("USER_ID", "VIDEO_ID", "REFERRER").distinct().count(),
  },
  {
    name: "Snapshot: RDD map and reduce",
    tables: 1,
    run: ({ snapshot }) => snapshot.rdd.map((play) => play.PLAYS as number).reduce((a, b) => a + b),
  },
  { name: "Live: filter and group", tables: 1, run: ({ live }) => byCountry(live) },
  {
    name: "Snapshot to table, a tenth",
    tables: 0.1,
    run: ({ snapshot, copy }) => snapshot.filter("VIDEO_ID < 10000").saveToPhoenix(copy),
  },
];

async function timed(work: () => Promise<unknown>): Promise<{ seconds: number; result: unknown }> {
  const started = performance.now();
  const result = await work();
  return { seconds: (performance.now() - started) / 1000, result };
}

await runExample("spark", ({ spark: loader, args }) =>
  withSandbox(async (phoenix, schema) => {
    const { zkUrl, rootDir } = phoenix;
    const rows = Number(args[0] ?? PLAYS_ROWS);
    const [table, copy, snapshot] = [`${schema}PLAYS`, `${schema}PLAYS_COPY`, `plays_${process.pid}`];
    progress(`Loading ${rows} rows`);
    await loadPlays(loader, phoenix, table, rows);
    await phoenix.hbase.snapshot(table, snapshot);
    await phoenix.sql(playsDdl(copy));

    const report: Record<string, Record<string, number>> = {};
    const note = (job: string, column: string, value: number): void => {
      report[job] = { ...report[job], [column]: Number(value.toPrecision(3)) };
    };
    const answers = new Map<string, unknown>();
    for (const [i, master] of MASTERS.entries()) {
      const engine = i === 0 ? "local" : "Spark";
      const spark = SparkSession.builder().master(master).create();
      const load = (options = {}) =>
        spark.read
          .format("phoenix")
          .options({ table, zkUrl, ...options })
          .load();
      const once = load({ snapshot, rootDir });
      const repeated = Array.from({ length: REPEATS }, () => once).reduce((all, one) => all.union(one));
      const tables = { live: load(), snapshot: once, repeated, copy: { table: copy, zkUrl } };
      note("Start to first answer", `${engine} s`, (await timed(() => JOBS[0].run(tables))).seconds);
      for (const job of JOBS) {
        progress(`${master}: ${job.name}`);
        let best = Number.POSITIVE_INFINITY;
        for (let round = 0; round < ROUNDS; round++) {
          const { seconds, result } = await timed(() => job.run(tables));
          deepStrictEqual(result, answers.get(job.name) ?? result);
          answers.set(job.name, result);
          best = Math.min(best, seconds);
        }
        note(job.name, `${engine} s`, best);
        if (job.tables > 0) note(job.name, `${engine} rows/s a core`, (rows * job.tables) / best / CORES);
      }
      await spark.stop();
    }
    console.table(report);
    await phoenix.hbase.deleteSnapshot(snapshot);
    for (const name of [table, copy]) await phoenix.sql(`DROP TABLE ${name}`);
  }),
);
