// What the local engine loads, leaves on disk and keeps alive, seen from a process of its own.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, it } from "node:test";
import { promisify } from "node:util";
import { expectedFixture, FIXTURE_ROOT } from "#test/support/snapshots.js";

const folder = mkdtempSync(join(tmpdir(), "spill-"));
after(() => rmSync(folder, { recursive: true }));

async function output(program) {
  const prelude = `import { SparkSession, col, lit } from "phoenix-frames";
    const spark = SparkSession.builder().master("local[2]").config("spark.local.dir", ${JSON.stringify(folder)}).getOrCreate();
    const loaded = () => process.report.getReport().sharedObjects.some((path) => path.includes("duckdb"));`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", prelude + program], {
    cwd: new URL(".", import.meta.url),
    timeout: 120_000,
  });
  assert.deepEqual(readdirSync(folder), []);
  return stdout.trim();
}

it("loads DuckDB only for a plan that does not stream", async () => {
  const { ddl, rows } = expectedFixture("orders");
  const options = { table: "SHOP.ORDERS", snapshot: "orders", rootDir: FIXTURE_ROOT, ddl };
  const printed = await output(`
    const orders = spark.read.format("phoenix").options(${JSON.stringify(options)}).load();
    const [key] = await orders.columns();
    const keys = orders.filter(col(key).isNotNull()).select(col(key).as("K"), lit(1).as("ONE"));
    const listed = spark.createDataFrame([[1, "a"], [2, "b"]], ["n", "s"]).filter("n > 1 or s like 'x%'");
    const counts = [
      await orders.count(),
      (await keys.union(keys).limit(3).collect()).length,
      await listed.count(),
      await spark.sparkContext.parallelize([{ n: 1 }, { n: 2 }]).toDF().filter("n = 2").count(),
      await orders.rdd.count(),
    ];
    const before = loaded();
    await keys.distinct().count();
    console.log(JSON.stringify({ counts, before, after: loaded() }));`);
  assert.deepEqual(JSON.parse(printed), { counts: [rows.length, 3, 1, 1, rows.length], before: false, after: true });
});

const QUERY = "spark.sql(\"SELECT regexp_replace(string(id), '1', 'x') AS s FROM range(1000000000000)\")";

for (const [ending, program] of Object.entries({
  "forgets to stop": `await ${QUERY}.limit(5).cache().collect();`,
  "stops, and goes on": `await ${QUERY}.first(); await spark.stop(); await SparkSession.builder().config("spark.local.dir", ${JSON.stringify(folder)}).getOrCreate().range(5).distinct().count();`,
  "abandons a result half read": `await ${QUERY}[Symbol.asyncIterator]().next();`,
  "exits in the middle of a query": `await ${QUERY}.first(); ${QUERY}.distinct().count(); await new Promise((done) => setTimeout(done, 500)); console.log("done"); process.exit();`,
})) {
  it(`ends, leaving no files, when the program ${ending}`, async () => {
    assert.equal(await output(`${program} console.log("done");`), "done");
  });
}

it("exits, and leaves nothing, after a query has run in a child process", async () => {
  const printed = await output(`
    const controller = new AbortController();
    const distinct = (rows, options) => spark.range(rows).selectExpr("id % 7").distinct().count(options);
    const long = Promise.allSettled([0, 1, 2].map(() => distinct(1e15, controller)));
    await new Promise((resolve) => setTimeout(resolve, 500));
    console.log(await distinct(100));
    controller.abort();
    await long;`);
  assert.equal(printed, "7");
});
