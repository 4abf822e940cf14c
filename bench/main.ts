// npm run bench -- [all | JOB...] [--edges FILE]: each job beside its peer, on one cluster and in one run.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { listSnapshots, SparkSession } from "phoenix-frames";
import { attachSandbox, startSandbox } from "#sandbox";
import { readEdges } from "../examples/pagerank/edge-file.js";
import { ENRON_SIZE, generateEdges } from "../examples/pagerank/generate.js";
import { progress } from "../examples/support.js";
import { type Bench, JOBS, SNAPSHOTS, TABLE } from "./jobs.js";
import { printResults, printTable, type Result, resultRow } from "./measure.js";
import { MEMORY_HEADER, MEMORY_JOBS } from "./memory.js";
import { loadPlays, PLAYS_ROWS } from "./plays.js";

/** These run only by name, or with `all`. */
const LONG_JOBS = ["overlapping", "spark-jdbc", "pagerank", "memory-live"];

const { values, positionals } = parseArgs({ options: { edges: { type: "string" } }, allowPositionals: true });
const known = [...Object.keys(JOBS), ...Object.keys(MEMORY_JOBS)];
const named = positionals.flatMap((name) => (name === "all" ? known : name));
const wanted = named.length > 0 ? named : known.filter((name) => !LONG_JOBS.includes(name));
for (const name of wanted) if (!known.includes(name)) throw new Error(`The jobs are ${known.join(", ")}.`);
const graph = values.edges
  ? { name: "the given graph", edges: await readEdges(resolve(process.env.INIT_CWD ?? ".", values.edges)) }
  : { name: "a graph of Enron's size", edges: wanted.includes("pagerank") ? generateEdges(ENRON_SIZE) : [] };

const address = process.env.PHOENIX_SANDBOX;
const phoenix = address ? await attachSandbox(address) : await startSandbox({ heap: "6g", onProgress: progress });
const spark = SparkSession.builder().appName("bench").master("local[2]").getOrCreate();
const bench: Bench = { spark, phoenix, graph };
if (!(await listSnapshots(phoenix.rootDir)).some(({ name }) => name === SNAPSHOTS.compacted)) {
  progress(`Loading ${PLAYS_ROWS} rows`);
  await loadPlays(spark, phoenix, TABLE);
  await phoenix.hbase.snapshot(TABLE, SNAPSHOTS.compacted);
}

const results: Result[] = [];
const memory: string[][] = [];
const failed: string[] = [];
for (const name of wanted) {
  progress(`Measuring ${name}`);
  try {
    const timed = (await JOBS[name]?.(bench)) ?? [];
    const sized = (await MEMORY_JOBS[name]?.(bench)) ?? [];
    results.push(...timed);
    memory.push(...sized);
    // At once, in case the run is cut short.
    for (const row of [...timed.map(resultRow), ...sized]) progress(`  ${row.join(" | ")}`);
  } catch (error) {
    console.error(error);
    failed.push(name);
  }
}
printResults(results);
printTable(MEMORY_HEADER, memory);
if (failed.length > 0) {
  console.log(`\nThese jobs failed, and have no rows above: ${failed.join(", ")}`);
  process.exitCode = 1;
}
await spark.stop();
await phoenix.stop();
