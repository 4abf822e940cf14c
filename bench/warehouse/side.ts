// node side.js ours|duckdb FOLDER ROUNDS TABLE...: runs every query in each round, and prints a `Report`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { QUERIES } from "./queries.js";

export interface Report {
  /** The process's CPU seconds, on all its threads, before the first query. */
  readonly start: number;
  /** Those of each query, in each round. */
  readonly rounds: readonly (readonly number[])[];
  readonly answers: readonly (readonly (readonly unknown[])[])[];
}

interface Side {
  run(sql: string): Promise<unknown>;
  /** Not timed. */
  rows(sql: string): Promise<unknown[][]>;
}

const [name, folder, roundCount, ...tables] = process.argv.slice(2);

async function ours(): Promise<Side> {
  const { SparkSession } = await import("phoenix-frames");
  const spark = SparkSession.builder().master("local[2]").getOrCreate();
  for (const table of tables) spark.read.parquet(join(folder, table)).createOrReplaceTempView(table);
  const run = (sql: string) => spark.sql(sql).collect();
  const plain = (value: unknown) =>
    value instanceof Date ? value.toISOString().slice(0, 10) : typeof value === "bigint" ? Number(value) : value;
  return { run, rows: async (sql) => (await run(sql)).map((row) => Object.values(row).map(plain)) };
}

async function peer(): Promise<Side> {
  const { plainDuckDb, quoted } = await import("./duckdb.js");
  const run = await plainDuckDb();
  for (const table of tables) await run(`CREATE VIEW ${table} AS FROM ${quoted(join(folder, table, "*.parquet"))}`);
  const file = join(folder, "answer.json");
  async function rows(sql: string): Promise<unknown[][]> {
    await run(`COPY (${sql}) TO ${quoted(file)} (ARRAY true)`);
    return JSON.parse(readFileSync(file, "utf8")).map(Object.values);
  }
  return { run, rows };
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const side = await (name === "ours" ? ours() : peer());
const start = cpuSeconds();
const rounds: number[][] = [];
while (rounds.length < Number(roundCount)) {
  const round: number[] = [];
  for (const sql of Object.values(QUERIES)) {
    const before = cpuSeconds();
    await side.run(sql);
    round.push(cpuSeconds() - before);
  }
  rounds.push(round);
}
const answers: unknown[][][] = [];
for (const sql of Object.values(QUERIES)) answers.push(await side.rows(sql));
console.log(JSON.stringify({ start, rounds, answers } satisfies Report));
