// Against real danfojs-node, which is too large to be a devDependency and is installed into .cache on first use.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { col, SparkSession, Timestamp } from "phoenix-frames";
import { compilerErrors } from "#test/support/tsc.js";

const FOLDER = fileURLToPath(new URL("../../.cache/danfo/", import.meta.url));
// TensorFlow's native build, and the xlsx of later Danfo versions, come from outside the npm registry.
const MANIFEST = JSON.stringify({
  private: true,
  dependencies: { "danfojs-node": "1.1.2", "@tensorflow/tfjs": "3.21.0" },
  overrides: { "@tensorflow/tfjs-node": "npm:@tensorflow/tfjs@3.21.0" },
});

function installDanfo() {
  const stamp = join(FOLDER, "installed.json");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === MANIFEST) return;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, "package.json"), MANIFEST);
  const flags = ["--no-audit", "--no-fund", "--ignore-scripts", "--prefer-offline", "--loglevel=error"];
  execFileSync("npm", ["install", "--prefix", FOLDER, ...flags], { cwd: FOLDER });
  writeFileSync(stamp, MANIFEST);
}

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

describe("without Danfo", () => {
  it("toDanfo names the package to install", async () => {
    await assert.rejects(spark.range(1).toDanfo(), { name: "ConfigurationError", message: /danfojs-node/ });
  });
});

describe("with Danfo", () => {
  let dfd;
  before(() => {
    installDanfo();
    process.env.NODE_PATH = join(FOLDER, "node_modules");
    Module._initPaths();
    dfd = createRequire(FOLDER)("danfojs-node");
  });

  const at = new Timestamp("2031-03-04T05:06:07.123456789Z");
  const schema = "ID bigint, CITY string, N double, PRICE decimal(5,2), PAID boolean, AT timestamp";
  const orders = spark.createDataFrame(
    [
      [1n, "Oslo", 1.5, "9.50", true, at],
      [2n, "Oslo", 2, "0.10", false, at],
      [3n, "007", null, null, null, null],
    ],
    schema,
  );

  it("toDanfo gives a frame that Danfo computes on", async () => {
    const frame = await orders.toDanfo();
    assert.ok(frame instanceof dfd.DataFrame);
    assert.deepEqual(frame.columns, ["ID", "CITY", "N", "PRICE", "PAID", "AT"]);
    assert.deepEqual(frame.dtypes, ["int32", "string", "float32", "string", "boolean", "datetime"]);
    assert.deepEqual(frame.values[0], [1, "Oslo", 1.5, "9.50", true, at]);
    assert.equal(frame.ID.sum(), 6);
    assert.equal(frame.N.mean(), 1.75);
    assert.deepEqual(frame.dropNa({ axis: 1 }).shape, [2, 6]);
    const sums = frame.groupby(["CITY"]).col(["ID"]).sum();
    assert.deepEqual(await spark.fromDanfo(sums).filter("CITY = 'Oslo'").collect(), [{ CITY: "Oslo", ID_sum: 3 }]);
  });

  it("makes a bigint a number only where that is exact", async () => {
    const of = (value) => spark.createDataFrame([value, null], "K bigint");
    const safe = await of(2n ** 53n - 1n).toDanfo();
    assert.deepEqual([safe.values, safe.dtypes], [[[Number.MAX_SAFE_INTEGER], [null]], ["float32"]]);
    const unsafe = of(-(2n ** 53n) - 1n);
    await assert.rejects(unsafe.toDanfo(), { name: "ValueError", message: /Column K has -9007199254740993.*string/ });
    const text = await unsafe.select(col("K").cast("string")).toDanfo();
    assert.deepEqual(text.values, [["-9007199254740993"], [null]]);
  });

  it("refuses a column that Danfo has no dtype for", async () => {
    await assert.rejects(spark.sql("SELECT array(1) AS A").toDanfo(), /cannot hold column A \(array<int>\)/);
  });

  it("gives back the same rows, with a schema", async () => {
    assert.deepEqual(await spark.fromDanfo(await orders.toDanfo(), schema).collect(), await orders.collect());
  });

  it("fromDanfo takes NaN and undefined as null, and infers types from the values", async () => {
    const frame = spark.fromDanfo(
      new dfd.DataFrame({ s: ["1", Number.NaN, "3"], n: [1, undefined, 2 ** 40], x: [0.1, Number.NaN, 2] }),
    );
    assert.deepEqual(await frame.collect(), [
      { s: "1", n: 1n, x: 0.1 },
      { s: null, n: null, x: null },
      { s: "3", n: 2n ** 40n, x: 2 },
    ]);
    assert.throws(() => spark.fromDanfo(new dfd.Series([1])), /Danfo DataFrame/);
  });

  it("fits Danfo's own types", () => {
    const program = `import * as dfd from "danfojs-node";
      declare const spark: import("../../dist/index.js").SparkSession;
      const frame = await spark.fromDanfo(new dfd.DataFrame([])).toDanfo<dfd.DataFrame>();
      frame.head().shape satisfies number[];`;
    writeFileSync(join(FOLDER, "program.mts"), program);
    const compilerOptions = { module: "NodeNext", strict: true, skipLibCheck: true, noEmit: true };
    writeFileSync(join(FOLDER, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["program.mts"] }));
    assert.equal(compilerErrors(FOLDER), "");
  });

  it("keeps the columns of no rows, both ways", async () => {
    const empty = spark.fromDanfo(await orders.select("CITY", "N").limit(0).toDanfo());
    assert.deepEqual(Object.fromEntries(await empty.dtypes()), { CITY: "string", N: "double" });
    assert.equal(await empty.count(), 0);
  });
});
