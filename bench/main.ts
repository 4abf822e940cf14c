// npm run bench -- [JOB...] [--edges FILE]: each job beside its peer, on one cluster and in one run.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { listSnapshots, SparkSession } from "phoenix-frames";
import { attachSandbox, startSandbox } from "#sandbox";
import { readEdges } from "../examples/pagerank/edge-file.js";
import { ENRON_SIZE, generateEdges } from "../examples/pagerank/generate.js";
import { progress } from "../examples/support.js";
import { type Bench, JOBS, SNAPSHOTS, TABLE } from "./jobs.js";
import { printResults, printTable, type Result } from "./measure.js";
import { MEMORY_HEADER, measureMemory } from "./memory.js";
import { loadOverlappingPlays, PLAYS_ROWS } from "./plays.js";

const { values, positionals } = parseArgs({ options: { edges: { type: "string" } }, allowPositionals: true });
const known = [...Object.keys(JOBS), "memory"];
const wanted = positionals.length > 0 ? positionals : known;
for (const name of wanted) if (!known.includes(name)) throw new Error(`The jobs are ${known.join(", ")}.`);
const graph = values.edges
  ? { name: "the given graph", edges: await readEdges(resolve(process.env.INIT_CWD ?? ".", values.edges)) }
  : { name: "a graph of Enron's size", edges: generateEdges(ENRON_SIZE) };

const address = process.env.PHOENIX_SANDBOX;
const phoenix = address ? await attachSandbox(address) : await startSandbox({ heap: "6g", onProgress: progress });
const spark = SparkSession.builder().appName("bench").master("local[2]").getOrCreate();
const bench: Bench = { spark, phoenix, graph };
if (!(await listSnapshots(phoenix.rootDir)).some(({ name }) => name === SNAPSHOTS.compacted)) await load();

const results: Result[] = [];
let memory: string[][] = [];
for (const name of wanted) {
  progress(`Measuring ${name}`);
  if (name === "memory") memory = await measureMemory(bench);
  else results.push(...(await JOBS[name](bench)));
}
printTable(MEMORY_HEADER, memory);
printResults(results);
await spark.stop();
await phoenix.stop();

async function load(): Promise<void> {
  progress(`Loading ${PLAYS_ROWS} rows`);
  await loadOverlappingPlays(spark, phoenix, TABLE, 3);
  await phoenix.hbase.snapshot(TABLE, SNAPSHOTS.threeFiles);
  for (const [compression, snapshot] of [
    ["ZSTD", SNAPSHOTS.zstd],
    ["NONE", SNAPSHOTS.compacted],
  ]) {
    await phoenix.sql(`ALTER TABLE ${TABLE} SET COMPRESSION='${compression}'`);
    await phoenix.hbase.compact(TABLE);
    await phoenix.hbase.snapshot(TABLE, snapshot);
  }
}
