// Nothing that a query does keeps another, the application or stop() waiting for ever.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { scratchFolder } from "#test/support/snapshots.js";

const PATIENCE = { timeout: 180_000 };
const RUNAWAY = "repeat('a', 60) || '!', '^(a+)+$'";

function session(t, settings = {}) {
  const spark = SparkSession.builder().master("local[1]").config(settings).create();
  t.after(() => spark.stop());
  return spark;
}

const endless = (spark, options) => spark.range(1e15).selectExpr("id % 7").distinct().count(options);
const sevens = (spark) => spark.range(20_000).selectExpr("id % 7").distinct().count();
const value = async (spark, sql) => (await spark.sql(`SELECT ${sql} AS v`).first()).v;

test("many sessions and queries take turns, with no warning", PATIENCE, async (t) => {
  const warnings = [];
  const warn = ({ name }) => warnings.push(name);
  process.on("warning", warn);
  t.after(() => process.off("warning", warn));
  const sessions = Array.from({ length: 11 }, () => session(t));
  const counts = await Promise.all(sessions.flatMap((spark) => [sevens(spark), sevens(spark)]));
  assert.deepEqual(counts, Array(22).fill(7));
  assert.deepEqual(warnings, []);
});

test("endless queries hold up neither files nor other queries, and stop() ends them", PATIENCE, async (t) => {
  const folder = scratchFolder();
  const sessions = [0, 1].map(() => session(t, { "spark.local.dir": folder }));
  const [spark] = sessions;
  await Promise.all(sessions.map(sevens));
  const ended = [...sessions, ...sessions].map((one) => assert.rejects(endless(one), /session was stopped/));
  await sleep(300);
  assert.ok((await readFile(new URL(import.meta.url))).length > 0);
  assert.equal(await sevens(spark), 7);
  const rows = spark.createDataFrame(
    [
      [2n, "b"],
      [1n, null],
      [3n, "é".repeat(20)],
    ],
    "n bigint, s string",
  );
  assert.deepEqual(await rows.selectExpr("n + 1 AS n", "split(s, 'x') AS s").orderBy("n").collect(), [
    { n: 2n, s: null },
    { n: 3n, s: ["b"] },
    { n: 4n, s: ["é".repeat(20)] },
  ]);
  await assert.rejects(rows.selectExpr("CAST(s AS INT)").collect(), { code: "ERR_VALUE" });
  await Promise.all([...sessions.map((one) => one.stop()), ...ended]);
  assert.deepEqual(readdirSync(folder), []);
});

test("queries may feed one another, and a reader may await other actions", PATIENCE, async (t) => {
  const spark = session(t);
  let frame = spark.range(10_000);
  for (let i = 0; i < 5; i++)
    frame = spark.fromStream(frame.selectExpr("id + 1 AS id").distinct().toStream(), "id bigint");
  assert.deepEqual(await frame.selectExpr("min(id) AS least").collect(), [{ least: 5n }]);
  const readers = Array.from({ length: 5 }, async () => {
    for await (const _ of spark.range(1e12).selectExpr("id + 1")) return sevens(spark);
  });
  assert.deepEqual(await Promise.all(readers), [7, 7, 7, 7, 7]);
});

test("an abort ends a regular expression that would never finish", PATIENCE, async (t) => {
  const spark = session(t);
  await sevens(spark);
  const calls = [
    "rlike",
    "regexp_extract",
    "regexp_extract_all",
    "regexp_count",
    "regexp_substr",
    "split",
    "str_to_map",
  ];
  for (const sql of [...calls.map((name) => `${name}(${RUNAWAY})`), `regexp_replace(${RUNAWAY}, '')`]) {
    const signal = AbortSignal.timeout(100);
    await assert.rejects(spark.sql(`SELECT ${sql}`).collect({ signal }), { name: "TimeoutError" });
    assert.equal(await spark.range(3).distinct().cache().count(), 3);
  }
});

test("such a match holds up no new query, and stop() ends it", PATIENCE, async (t) => {
  const spark = session(t);
  await sevens(spark);
  const rows = spark.range(5).filter("repeat('a', 60) || id rlike '^(a+)+$'");
  const ended = assert.rejects(rows.count(), /session was stopped/);
  await sleep(1000);
  assert.equal(await sevens(spark), 7);
  await spark.stop();
  await ended;
});

test("a match that is only slow gives its answer, or its error", PATIENCE, async (t) => {
  const spark = session(t);
  const slow = "repeat('a', 25) || '!', '^(?:(?:a+)+$|(a{3}))'";
  assert.equal(await value(spark, `regexp_extract(${slow}, 1)`), "aaa");
  await assert.rejects(value(spark, `regexp_extract(${slow}, 2)`), { code: "ERR_VALUE", message: /groups 0 to 1/ });
});

test("take after a computed filter maps few items, and answers on an endless stream", PATIENCE, async (t) => {
  const spark = session(t);
  let mapped = 0;
  const rdd = spark.sparkContext.parallelize(Array(1_000_000).keys()).map((id) => [id, mapped++]);
  const ids = async (rows) => (await rows).map(({ id }) => id);
  assert.deepEqual(await ids(rdd.toDF("id int, n int").filter("id % 2 = 0").take(3)), [0, 2, 4]);
  assert.ok(mapped < 20_000, `${mapped} were mapped`);

  const stream = spark.fromStream(async function* () {
    for (let id = 0; ; id++) yield [id];
  }, "id int");
  const sparse = stream.filter("id % 5000 = 1").selectExpr("explode(array(id, -id)) AS id");
  assert.deepEqual(await ids(sparse.take(5)), [1, -1, 5001, -5001, 10_001]);
  assert.deepEqual(await ids(sparse.limit(4).orderBy("id").collect()), [-5001, -1, 1, 5001]);
  assert.equal(await sparse.isEmpty(), false);
  assert.equal(await sparse.limit(3).write.format("noop").mode("append").save(), 3);
  for await (const { id } of sparse) if (id > 5000) break;

  const stalling = spark.fromStream(async function* () {
    for (let id = 0; id < 5000; id++) yield [id];
    await new Promise(() => {});
  }, "id int");
  assert.deepEqual(await ids(stalling.filter("id % 5000 = 4999").take(1)), [4999]);

  const numbered = spark.sparkContext.parallelize(Array(20_000).keys()).toDF("id int");
  const numbers = await ids(numbered.selectExpr("monotonically_increasing_id() AS id").collect());
  assert.equal(new Set(numbers).size, 20_000);
});
