// node build/bench/warehouse/main.js [--scale 0.1] [--each] [--folder KEPT]: the CPU that SQL on Parquet takes, beside plain DuckDB.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { SparkSession } from "phoenix-frames";
import { printTable, seconds } from "../measure.js";
import { plainDuckDb, quoted } from "./duckdb.js";
import { QUERIES } from "./queries.js";
import type { Report } from "./side.js";
import { tables } from "./tables.js";

const ROUNDS = 3;
/** Our pages have checksums, and DuckDB's have none. */
const WRITERS = ["DuckDB", "phoenix-frames"];

const { values } = parseArgs({
  options: { scale: { type: "string", default: "0.1" }, each: { type: "boolean" }, folder: { type: "string" } },
});
const definitions = tables(Number(values.scale));
const titles = Object.keys(QUERIES);

async function generate(folder: string): Promise<void> {
  const run = await plainDuckDb();
  const spark = SparkSession.builder().master("local[2]").getOrCreate();
  for (const [table, sql] of Object.entries(definitions)) {
    const [theirs, ours] = WRITERS.map((writer) => join(folder, writer, table));
    if (existsSync(ours)) continue;
    mkdirSync(theirs, { recursive: true });
    await run(`COPY (${sql}) TO ${quoted(join(theirs, "all.parquet"))}`);
    await spark.read.parquet(theirs).write.parquet(ours);
  }
  await spark.stop();
}

async function measure(side: string, folder: string): Promise<Report> {
  const args = [
    fileURLToPath(new URL("side.js", import.meta.url)),
    side,
    folder,
    `${ROUNDS}`,
    ...Object.keys(definitions),
  ];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { maxBuffer: 1 << 28 })).stdout);
}

/** Spark's quotients are decimals of six places or more, and DuckDB's are doubles. */
function agree(ours: unknown, theirs: unknown): boolean {
  if (Array.isArray(ours) && Array.isArray(theirs)) {
    return ours.length === theirs.length && ours.every((one, i) => agree(one, theirs[i]));
  }
  if (typeof theirs !== "number" || ours === null) return ours === theirs;
  return Math.abs(Number(ours) - theirs) <= 1e-6 + 1e-13 * Math.abs(theirs);
}

const sum = (times: readonly number[]): number => times.reduce((a, b) => a + b, 0);
const best = ({ rounds }: Report, query: number): number => Math.min(...rounds.map((round) => round[query]));

const root = values.folder ?? mkdtempSync(join(tmpdir(), "warehouse-"));
try {
  const folder = join(root, `scale-${values.scale}`);
  await generate(folder);
  const rows: string[][] = [];
  for (const writer of WRITERS) {
    const sides = [await measure("ours", join(folder, writer)), await measure("duckdb", join(folder, writer))];
    const add = (what: string, time: (report: Report) => number): void => {
      const [ours, theirs] = sides.map(time);
      rows.push([writer, what, seconds(ours), seconds(theirs), (ours / theirs).toFixed(1)]);
    };
    for (const [i, title] of titles.entries()) {
      const [ours, theirs] = sides.map(({ answers }) => answers[i]);
      if (!agree(ours, theirs)) throw new Error(`The rows of "${title}" differ.`);
      if (theirs.flat().every((value) => value === null)) throw new Error(`"${title}" finds nothing at this scale.`);
      if (values.each) add(title, (report) => best(report, i));
    }
    add("A new process, to the last answer", ({ start, rounds }) => start + sum(rounds[0]));
    add(`The best of ${ROUNDS} rounds`, ({ rounds }) => Math.min(...rounds.map(sum)));
  }
  printTable(
    ["Files written by", `CPU time at scale ${values.scale}`, "phoenix-frames", "Plain DuckDB", "Times as much"],
    rows,
  );
} finally {
  if (values.folder === undefined) rmSync(root, { recursive: true });
}
