import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { col, count, SparkSession, sum, Timestamp } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { ensurePython, needsPython } from "#test/support/python.js";
import { scratchFolder } from "#test/support/snapshots.js";
import { createPlays, MASTER, SPARK_TIMEOUT, sparkEnv } from "#test/support/spark.js";

const run = promisify(execFile);
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const TYPES = `ID INTEGER PRIMARY KEY, NAME VARCHAR, PRICE DECIMAL(11,4), AMOUNT DECIMAL, "DAY" DATE, SEEN TIMESTAMP,
  RATIO FLOAT, RAW VARBINARY, OK BOOLEAN, SMALL TINYINT, TAGS VARCHAR[]`;
const DAY = new Date("2031-03-04");
const SEEN = new Timestamp("2031-03-04T05:06:07.123456Z");
const TIME_OF_DAY = new Date("2031-03-04T17:45:10Z");

describe("PySpark with the installed package", { skip: needsPython(), timeout: SPARK_TIMEOUT }, () => {
  const names = ["types", "copy", "times", "output"];
  const tables = Object.fromEntries(names.map((name) => [name, uniqueName(name.toUpperCase())]));
  let phoenix;
  let report;
  let printed;

  before(async () => {
    phoenix = await usePhoenix();
    tables.plays = await createPlays(phoenix);
    await phoenix.hbase.snapshot(tables.plays, tables.plays);
    await phoenix.sql(`CREATE TABLE ${tables.types} (${TYPES})`);
    await phoenix.sql(`CREATE TABLE ${tables.copy} (${TYPES})`);
    await phoenix.sql(`CREATE TABLE ${tables.times} (ID INTEGER PRIMARY KEY, "DAY" DATE)`);
    await phoenix.sql(`CREATE TABLE ${tables.output} (COUNTRY VARCHAR PRIMARY KEY, PLAYS BIGINT, SECONDS BIGINT)`);
    await phoenix.sql(`UPSERT INTO ${tables.times} VALUES (1, ?)`, [TIME_OF_DAY]);
    await phoenix.batch(`UPSERT INTO ${tables.types} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, [
      [1, "a_b", "70.0625", "-0.5", DAY, SEEN, 0.25, Uint8Array.of(0, 255), true, -128, ["é", "b"]],
      [2, "axb", "2.0000", "12345678901234567890", DAY, new Timestamp(0), 0.25, Uint8Array.of(0, 255), false, 1, ["c"]],
      [3, ...Array(10).fill(null)],
    ]);

    const python = await ensurePython();
    const scratch = scratchFolder();
    const installed = join(scratch, "installed");
    await run(python, ["-m", "pip", "install", "--quiet", "--no-deps", "--target", installed, path("../../python")]);
    // A local cluster's workers write under SPARK_HOME.
    const pyspark = (await run(python, ["-c", "import pyspark; print(pyspark.__path__[0])"])).stdout.trim();
    const home = join(scratch, "spark");
    mkdirSync(home);
    for (const entry of readdirSync(pyspark))
      if (entry !== "work") symlinkSync(join(pyspark, entry), join(home, entry));

    const { zkUrl, rootDir } = phoenix;
    const example = [path("../../examples/pyspark/watch_time.py"), "--master", MASTER, "--zk-url", zkUrl];
    example.push("--table", tables.plays, "--output", tables.output, "--snapshot", tables.plays, rootDir);
    const given = { ...tables, master: MASTER, zkUrl, example, report: join(scratch, "report.json") };
    const env = { ...(await sparkEnv()), PYTHONPATH: installed, SPARK_HOME: home, SPARK_SCALA_VERSION: "2.13" };
    const options = { cwd: scratch, env: { ...process.env, ...env, SPARK_LOCAL_IP: "127.0.0.1" }, maxBuffer: 1 << 26 };
    printed = (await run(python, [path("pyspark_queries.py"), JSON.stringify(given)], options)).stdout;
    report = JSON.parse(readFileSync(given.report, "utf8"));
  });

  it("runs the example on a snapshot, and saves what the local engine computes", async () => {
    const spark = SparkSession.builder().master("local").getOrCreate();
    const plays = spark.read.format("phoenix").options({ table: tables.plays, zkUrl: phoenix.zkUrl }).load();
    const expected = await plays
      .filter(col("USER_ID").geq(100).and(col("COUNTRY").isNotNull()))
      .groupBy("COUNTRY")
      .agg(count("*").as("PLAYS"), sum("SECONDS").as("SECONDS"))
      .orderBy("COUNTRY")
      .collect();
    assert.equal(expected.length, 4);
    assert.deepEqual(await phoenix.query(`SELECT * FROM ${tables.output} ORDER BY COUNTRY`), expected);
    assert.match(printed, new RegExp(`\\| *BR\\| *${expected[0].PLAYS}\\| *${expected[0].SECONDS}\\|`));
  });

  it("gives Spark's types, and copies every one", async () => {
    assert.equal(
      report.schema,
      "struct<ID:int,NAME:string,PRICE:decimal(11,4),AMOUNT:decimal(38,18),DAY:date,SEEN:timestamp,RATIO:float," +
        "RAW:binary,OK:boolean,SMALL:tinyint,TAGS:array<string>>",
    );
    assert.deepEqual(
      await phoenix.query(`SELECT * FROM ${tables.copy}`),
      await phoenix.query(`SELECT * FROM ${tables.types}`),
    );
  });

  it("pushes down filters and columns", () => {
    assert.deepEqual(report.filtered, [[1], [1, 3], [1]]);
    const pushed = [
      /StringStartsWith\(NAME.*GreaterThan\(PRICE.*EqualTo\(DAY/,
      /Not\(EqualNullSafe\(NAME.*In\(ID/,
      /GreaterThanOrEqual\(SEEN.*LessThan\(RATIO.*EqualTo\(RAW/,
    ];
    for (const [i, pattern] of pushed.entries()) assert.match(report.filteredPlans[i], pattern);
    assert.match(
      report.oneUserPlan,
      /BatchScan phoenix \w+\[USER_ID#\w+, SECONDS#\w+\] PushedFilters: .*EqualTo\(USER_ID,7\)/,
    );
    assert.deepEqual([report.oneUserPartitions, report.allPartitions], [1, 4]);
  });

  it("keeps one query's filter out of another on the same DataFrame", () => {
    assert.deepEqual([report.oneUser, report.allAfterFilter, report.twoFilters, report.noRows], [10, 2000, 80, 0]);
  });

  it("refuses what Spark's types would lose, and names what is wrong", () => {
    assert.match(report.timeOfDay, /Column DAY \(date\) cannot hold 2031-03-04T17:45:10.000Z.*dateAsTimestamp/);
    assert.equal(report.asTimestamp, TIME_OF_DAY.getTime());
    assert.match(report.missingTable, /PhoenixFramesError: .*NO_SUCH_TABLE/);
    assert.match(report.wrongType, /Column NAME is boolean, but the table's NAME is string/);
  });
});
