// Plans a snapshot of 100 TB, and hands its 100,000 partitions to Spark: node build/bench/planning.js [--master MASTER]
// Planning reads only the manifest, so the snapshot has no other files.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type DataFrame, SparkSession } from "phoenix-frames";
import { message } from "#dist/hbase/protobuf.js";
import { RegionInfo, TableSchema, toTableName } from "#dist/hbase/schema-messages.js";
import { progress, runExample, withSandbox } from "../examples/support.js";

const REGIONS = 10_000;
/** Ten GiB a region, which the planner cuts in ten. */
const FILE_SIZES = [7, 2, 1].map((gibibytes) => gibibytes * 2 ** 30);

const Description = message({ name: [1, "string"], table: [2, "string"], time: [3, "int64"], version: [5, "int32"] });
const StoreFile = message({ name: [1, "string"], size: [3, "uint64"] });
const FamilyFiles = message({ family: [1, "string"], files: [2, StoreFile, "repeated"] });
const Region = message({ info: [2, RegionInfo], families: [3, FamilyFiles, "repeated"] });
const Manifest = message({ schema: [1, TableSchema], regions: [2, Region, "repeated"] });

function writeSnapshot(rootDir: string, name: string, table: string): void {
  const boundary = (region: number): Buffer =>
    Buffer.from(region % REGIONS === 0 ? "" : (2n ** 63n + BigInt(region) * 10n ** 8n).toString(16), "hex");
  const regions = Array.from({ length: REGIONS }, (_, region) => ({
    info: { regionId: 1, startKey: boundary(region), endKey: boundary(region + 1) },
    families: [
      {
        family: "0",
        files: FILE_SIZES.map((size) => ({ name: createHash("md5").update(`${region} ${size}`).digest("hex"), size })),
      },
    ],
  }));
  const folder = join(rootDir, ".hbase-snapshot", name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, ".snapshotinfo"), Description.encode({ name, table, time: Date.now(), version: 2 }));
  const schema = { tableName: toTableName(table), families: [{ name: Buffer.from("0") }] };
  writeFileSync(join(folder, "data.manifest"), Manifest.encode({ schema, regions }));
}

/** The resident MiB of the Spark driver's Python and of its JVM. */
function driverMemory(): { python?: number; jvm?: number } {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,rss=,args="], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  const rows = lines.split("\n").map((line) => line.trim().split(/\s+/));
  const childOf = (pid: string | undefined, word: string) =>
    rows.find((row) => row[1] === pid && row.join(" ").includes(word));
  const python = childOf(String(process.pid), "run_driver.py");
  const jvm = childOf(python?.[0], "SparkSubmit");
  return { python: python && Math.round(Number(python[2]) / 1024), jvm: jvm && Math.round(Number(jvm[2]) / 1024) };
}

async function measure(step: string, count: () => Promise<number>) {
  progress(step);
  const started = performance.now();
  const partitions = await count();
  const seconds = Number(((performance.now() - started) / 1000).toFixed(2));
  const { python, jvm } = driverMemory();
  const node = Math.round(process.resourceUsage().maxRSS / 1024);
  return { step, partitions, seconds, "Node peak MiB": node, "Python MiB": python, "JVM MiB": jvm };
}

await runExample("planning", ({ spark: given }) =>
  withSandbox(async (phoenix, schema) => {
    const table = `${schema}HUGE`;
    const rootDir = mkdtempSync(join(tmpdir(), "planning-"));
    const { master } = given.sparkContext;
    const local = SparkSession.builder().create();
    const spark = master.startsWith("local[")
      ? SparkSession.builder().master("local-cluster[2,1,1024]").create()
      : given;
    const load = (session: SparkSession): DataFrame =>
      session.read.format("phoenix").options({ table, zkUrl: phoenix.zkUrl, snapshot: "huge", rootDir }).load();
    try {
      await phoenix.sql(`CREATE TABLE ${table} (ID BIGINT PRIMARY KEY, N INTEGER)`);
      writeSnapshot(rootDir, "huge", table);
      // The sum makes it a query of Spark's, so that Spark itself counts the partitions.
      const handOver = () => load(spark).selectExpr("N + 1").rdd.getNumPartitions();
      console.table([
        await measure("Plan", () => load(local).rdd.getNumPartitions()),
        await measure("Start Spark", () => spark.range(1).rdd.getNumPartitions()),
        await measure("Plan and hand over", handOver),
        await measure("The same, warm", handOver),
      ]);
    } finally {
      await spark.stop();
      rmSync(rootDir, { recursive: true });
    }
  }),
);
