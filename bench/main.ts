// npm run bench: each job beside its peer, on one cluster and in one run.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type DataFrame, SparkSession, sum } from "phoenix-frames";
import { openSource } from "#dist/datasource/formats.js";
import { readScan } from "#dist/datasource/read-scan.js";
import { startSandbox } from "#sandbox";
import { bestOf, bestOfJdbc, check, printResults, type Result, ROUNDS } from "./measure.js";
import { loadPlays, PLAYS_COLUMNS, PLAYS_ROWS, PLAYS_SUM, playsDdl, savePlays } from "./plays.js";
import { scanWithHBase } from "./snapshot-peer.js";

const UPSERT_ROWS = 300_000;
const JDBC = "Phoenix JDBC";
const table = "PLAYS";
const eachRound = (name: (round: number) => string): string[] => Array.from({ length: ROUNDS }, (_, i) => name(i));

const phoenix = await startSandbox({ heap: "6g", onProgress: console.error });
const { zkUrl, rootDir } = phoenix;
const spark = SparkSession.builder().appName("bench").getOrCreate();
const load = (options: Record<string, string>): DataFrame => spark.read.format("phoenix").options(options).load();

console.error(`Loading ${PLAYS_ROWS} rows`);
await loadPlays(spark, phoenix, table);
await phoenix.hbase.snapshot(table, "plays");
const results: Result[] = [];
for (const job of [liveScan, liveGroupBy, snapshotScan, firstAnswer, upsert]) {
  console.error(`Timing ${job.name}`);
  results.push(...(await job()));
}
printResults(results);
await spark.stop();
await phoenix.stop();

async function liveScan(): Promise<Result[]> {
  const ours = await bestOf(PLAYS_SUM, () => sumRows(load({ table, zkUrl })));
  const theirs = await bestOfJdbc(zkUrl, { job: "scan", tables: eachRound(() => table), expected: PLAYS_SUM });
  return [{ job: "Live scan, all columns, into row objects", ours, peer: JDBC, theirs }];
}

async function liveGroupBy(): Promise<Result[]> {
  const query = load({ table, zkUrl }).filter("PLAYS > 10").groupBy("COUNTRY").agg(sum("WATCHED"));
  const ours = await bestOf(8, async () => (await query.collect()).length);
  const theirs = await bestOfJdbc(zkUrl, { job: "group", tables: eachRound(() => table), expected: 8 });
  return [{ job: "Live filter and group-by", ours, peer: `${JDBC}, on the server`, theirs }];
}

async function snapshotScan(): Promise<Result[]> {
  const options = { table, snapshot: "plays", rootDir, ddl: playsDdl(table) };
  const columns = await bestOf(PLAYS_SUM, () => sumColumns(options));
  const objects = await bestOf(PLAYS_SUM, () => sumRows(load(options)));
  let theirs = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const { rows, seconds } = await scanWithHBase(phoenix, "plays", availableParallelism());
    check(rows, PLAYS_ROWS);
    theirs = Math.min(theirs, seconds);
  }
  const peer = "TableSnapshotScanner, no decoding";
  return [
    { job: "Snapshot scan, all columns, into column batches", ours: columns, peer, theirs },
    { job: "Snapshot scan, all columns, into row objects", ours: objects, peer, theirs },
  ];
}

async function firstAnswer(): Promise<Result[]> {
  const program = fileURLToPath(new URL("./first-answer.js", import.meta.url));
  const ours = await bestOf(1, async () =>
    Number((await promisify(execFile)(process.execPath, [program, zkUrl, table])).stdout),
  );
  const theirs = await bestOf(1, () => bestOfJdbc(zkUrl, { job: "first", tables: [table], expected: 1 }).then(() => 1));
  return [{ job: "A new process, to its first row and exit", ours, peer: JDBC, theirs }];
}

/** Every round fills a new table, and Phoenix then counts it. */
async function upsert(): Promise<Result[]> {
  const [ourTables, theirTables] = [eachRound((i) => `OURS_${i}`), eachRound((i) => `THEIRS_${i}`)];
  const timed = async (tables: string[], run: () => Promise<number>): Promise<number> => {
    for (const name of tables) await phoenix.sql(playsDdl(name));
    const seconds = await run();
    for (const name of tables) {
      check(Number((await phoenix.sql(`SELECT COUNT(*) FROM ${name}`)).rows[0][0]), UPSERT_ROWS);
      await phoenix.hbase.dropTable(name);
    }
    return seconds;
  };
  const ours = await timed(ourTables, () =>
    bestOf(UPSERT_ROWS, (i) => savePlays(spark, zkUrl, ourTables[i], UPSERT_ROWS)),
  );
  const theirs = await timed(theirTables, () =>
    bestOfJdbc(zkUrl, { job: "upsert", tables: theirTables, expected: UPSERT_ROWS }),
  );
  return [{ job: `Upsert of ${UPSERT_ROWS.toLocaleString("en")} rows`, ours, peer: JDBC, theirs }];
}

async function sumRows(df: DataFrame): Promise<number> {
  let plays = 0;
  for await (const row of df) plays += row.PLAYS as number;
  return plays;
}

/** Decodes every column, as for a save or a query, but makes no objects. */
async function sumColumns(options: Record<string, string>): Promise<number> {
  const source = await openSource({ format: "phoenix", options, conf: {} });
  const scan = await source.planScan({ columns: [...PLAYS_COLUMNS.keys()], filters: [] });
  let plays = 0;
  for await (const { length, columns } of readScan(scan, { threads: availableParallelism(), ordered: false })) {
    const { values } = columns[PLAYS_COLUMNS.indexOf("PLAYS")];
    for (let row = 0; row < length; row++) plays += values[row];
  }
  return plays;
}
