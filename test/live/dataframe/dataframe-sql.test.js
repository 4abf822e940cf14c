// The DataFrame API and SQL on real tables, with Phoenix's driver as the judge of what is stored.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { col, SparkSession } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const spark = SparkSession.builder().master("local[2]").config("zkUrl", zkUrl).create();
after(() => spark.stop());

const T = uniqueName("FRAMES");
const OUT = `DF.${uniqueName("OUT")}`;
await phoenix.sql(
  `CREATE TABLE ${T} (K INTEGER PRIMARY KEY, A INTEGER, B INTEGER, S VARCHAR, D DATE, P DECIMAL(6,2), U DECIMAL)`,
);
await phoenix.sql(`CREATE TABLE ${OUT} (K BIGINT PRIMARY KEY, "hue" VARCHAR, HUE VARCHAR, M.TEMP FLOAT)`);
const day = (text) => new Date(`2031-${text}Z`);
await phoenix.batch(`UPSERT INTO ${T} VALUES (?, ?, ?, ?, ?, ?, ?)`, [
  [1, 1, 5, "a_b", day("01-01T00:00:00"), "1.50", "1.5"],
  [2, 0, 6, "axb", day("01-01T17:45:10"), "0.10", "1E+25"],
  [3, null, null, "5%", day("03-04T00:00:00"), "-2.00", "-0.1"],
  [4, null, null, "55", null, null, null],
  [5, null, null, "o'k", null, null, null],
  [6, null, null, null, null, null, null],
]);
const table = spark.read.format("phoenix").option("table", T).load();

for (const [condition, keys] of [
  ["A=1 AND (B=5 OR B=6)", [1]],
  [col("S").startsWith("a_"), [1]],
  [col("S").endsWith("%"), [3]],
  [col("S").contains("'"), [5]],
  ["S LIKE '%'", [1, 2, 3, 4, 5]],
  ["S NOT LIKE '%'", []],
  ["s not like 'a%'", [3, 4, 5]],
  ["A <=> 1 OR K IN (5, 6.0, 6.5)", [1, 5, 6]],
  ["NOT A <=> 1 AND K BETWEEN 1 AND 3", [2, 3]],
  ["D >= '2031-01-01' AND D < DATE '2031-01-01' + INTERVAL 1 MONTH", [1, 2]],
  ["D > '2031-01-01 12:00:00'", [2, 3]],
  [col("D").equalTo(day("01-01T17:45:10")), [2]],
  [col("P").equalTo(0.1).or(col("P").lt(-1.999)), [2, 3]],
  ["D >= to_date('04.03.2031', 'dd.MM.yyyy')", [3]],
  ["U > 1", [1, 2]],
  ["U = -0.10", [3]],
  ["U < 1.6", [1, 3]],
]) {
  test(`the scan itself applies ${condition}`, async () => {
    const frame = table.filter(condition).select("K");
    assert.deepEqual(
      (await frame.collect()).map(({ K }) => K),
      keys,
    );
    assert.equal((await frame.plan()).kind, "scan");
  });
}

test("the predicate of phoenixTableAsDataFrame keeps the rows that Phoenix keeps", async () => {
  for (const predicate of [
    "D > TO_DATE('2031-01-01 12:00:00', 'yyyy-MM-dd HH:mm:ss')",
    "D BETWEEN CAST(TO_DATE('2031-01-01 00:00:01') AS TIMESTAMP) AND DATE '2031-01-01 18:00:00'",
    String.raw`"S" LIKE 'a\_%' OR s IN ('o''k', 'TO_DATE / || ''') -- 1/2`,
  ]) {
    const frame = spark.sqlContext.phoenixTableAsDataFrame(T, ["K"], { predicate });
    const expected = await phoenix.query(`SELECT K FROM ${T} WHERE ${predicate}\n`);
    assert.ok(expected.length > 0);
    assert.deepEqual(await frame.collect(), expected);
    assert.equal((await frame.plan()).kind, "scan");
  }
  for (const predicate of ["K / 2 = 1", "S || NULL = S", "S != ''"]) {
    const frame = spark.sqlContext.phoenixTableAsDataFrame(T, ["K"], { predicate });
    assert.deepEqual(await frame.collect(), await phoenix.query(`SELECT K FROM ${T} WHERE ${predicate}`));
  }
  assert.deepEqual(await phoenix.query(`SELECT K FROM ${T} WHERE S != ''`), []);
  assert.equal((await phoenix.query(`SELECT K FROM ${T} WHERE S || 'x' IS NULL`)).length, 0);
});

test("SQL names Phoenix's tables, and sees a change of schema", async () => {
  const query = spark.sql(`SELECT * FROM ${T.toLowerCase()} t WHERE t.k = :k`, { k: 2 });
  assert.equal((await query.first()).S, "axb");
  await phoenix.sql(`ALTER TABLE ${T} ADD LATE INTEGER`);
  assert.equal((await query.columns()).at(-1), "LATE");
  await assert.rejects(spark.table(`${T}X`).count(), {
    name: "AnalysisError",
    message: new RegExp(`Did you mean "?${T}`),
  });
});

test("INSERT and the writers upsert what Phoenix then reads", async () => {
  spark.sql(`CREATE TABLE target USING phoenix OPTIONS (table '${OUT}', zkUrl = "${zkUrl}")`);
  await spark.sql("INSERT INTO target VALUES (1, 'lower', 'upper', 0.5), (2, NULL, NULL, 0.1)");
  await spark.sql("INSERT INTO target (k, hue) VALUES (2, 7)");
  await spark.sql(`INSERT INTO ${OUT} (m.temp, k) SELECT count(*), 3 FROM ${T} a JOIN ${T} b ON a.k < b.k`).collect();
  spark.sql("INSERT INTO target BY NAME SELECT ? AS hue, 4 AS k", ["o'k"]);
  assert.equal(await spark.table("target").count(), 4);
  await spark.sql("SELECT 5, 'a', 'b', NULL").write.insertInto("target");
  const moved = table.filter("K = 5").select(col("K").plus(1).as("k"), col("S").as("hue"));
  assert.equal(await moved.saveToPhoenix({ table: OUT }), 1);
  await moved.withColumn("K", col("K").plus(1)).write.format("phoenix").mode("Overwrite").option("TABLE", OUT).save();
  assert.deepEqual((await phoenix.sql(`SELECT * FROM ${OUT}`)).rows, [
    [1n, "lower", "upper", 0.5],
    [2n, "7", null, Math.fround(0.1)],
    [3n, null, null, 15],
    [4n, "o'k", null, null],
    [5n, "a", "b", null],
    [6n, null, "o'k", null],
    [7n, null, "o'k", null],
  ]);
  assert.deepEqual(await spark.sql("SELECT hue, HUE FROM target WHERE k = 1").first(), { hue: "lower", HUE: "upper" });
});

test("a failed INSERT rejects, and leaves the session usable", async () => {
  await assert.rejects(async () => spark.sql(`INSERT INTO ${T} VALUES (1)`), /The query has 1 columns/);
  await assert.rejects(spark.sql(`INSERT INTO ${T} (k, p) VALUES (9, 0.125)`).collect(), /cannot hold/);
  await assert.rejects(async () => spark.sql(`INSERT INTO ${T} (k, pp) VALUES (9, 1)`), /Did you mean "P"/);
  assert.equal(await table.count(), 6);
});
