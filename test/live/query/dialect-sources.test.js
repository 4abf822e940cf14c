// Each place that takes Phoenix's dialect: predicates, JDBC, a view's WHERE, and the names of phoenix.sql.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { sorted } from "#test/support/random-tables.js";
import { tablesOf } from "#test/support/tables.js";

const driver = await usePhoenix();
const { spark, load, theirs, run, snapshot } = tablesOf(driver);
const { zkUrl } = driver;
const url = `jdbc:phoenix:${zkUrl}`;
const tuples = async (frame) => sorted((await frame.collect()).map(Object.values));
const table = uniqueName("PRED");
await run(
  `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, TAGS VARCHAR ARRAY, D DATE, X DECIMAL(6,2), F FLOAT, C CHAR(4), "hue" VARCHAR,
     HUE VARCHAR, G.OLD DATE, R DOUBLE) COLUMN_ENCODED_BYTES=0`,
  `UPSERT INTO ${table} VALUES (1, ARRAY['a','b'], '2031-03-02', 100, 0.1, 'ab', 'red', 'blue', '1500-03-01', 0e0 * -1)`,
  `UPSERT INTO ${table} VALUES (2, ARRAY['b','a'], '2031-03-03 10:00:00', 8.6, null, null, 'blue', 'red', '1600-03-01', 0)`,
);

describe("a condition keeps Phoenix's rows", { concurrency: 4 }, () => {
  for (const [predicate, key] of [
    ["TAGS[1] = 'a'", 1],
    ["hue = 'red'", 2],
    [`"hue" = 'red'`, 1],
    ["CAST(X AS INTEGER) = 9", 2],
    ["DAYOFWEEK(D) = 1", 2],
    ["LOG(X) > 1.5", 1],
    ["F = 0.1", 1],
    ["C = 'ab  '", 1],
    ["TRUNC(D, 'DAY') = DATE '2031-03-03'", 2],
    ["(K, C) = (2, NULL)", 2],
    ["(HUE, C) > ('blue', 'b')", 2],
    ["(K, HUE) > (1)", 2],
    ["OLD = DATE '1500-03-01' AND DAYOFMONTH(G.OLD) = 1", 1],
    ["D + 1 > DATE '2031-03-04'", 2],
    ["TO_CHAR(D, 'dd') = '02'", 1],
    ["'a' = ANY(TAGS) AND K % 2 = 0", 2],
    ["R >= 0", 2],
  ]) {
    it(predicate, async () => {
      assert.deepEqual(await theirs(`SELECT K FROM ${table} WHERE ${predicate}`), [[key]]);
      assert.deepEqual(await tuples(spark.sqlContext.phoenixTableAsDataFrame(table, ["K"], { zkUrl, predicate })), [
        [key],
      ]);
      assert.deepEqual(await tuples(spark.read.jdbc(url, table, [predicate, "K = 1"]).select("K")), [[1], [key]]);
    });
  }
});

it("a view's WHERE may have functions, and the rest of it still bounds the scan", async () => {
  const view = uniqueName("V");
  await run(`CREATE VIEW ${view} AS SELECT * FROM ${table} WHERE K > 0 AND LENGTH(HUE) = 3 AND R >= 0`);
  assert.deepEqual(await theirs(`SELECT K FROM ${view}`), [[2]]);
  assert.deepEqual(await load(view).collect(), await load(table).where("K = 2").collect());
  assert.deepEqual(await spark.sqlContext.phoenixTableAsDataFrame(view, ["g.old"], { zkUrl }).columns(), ["G.OLD"]);
  assert.deepEqual(await tuples(spark.phoenix({ zkUrl }).sql(`SELECT K, "hue" FROM ${view}`)), [[2, "blue"]]);
  assert.deepEqual(await tuples(spark.read.jdbc(url, view).select("K")), [[2]]);
  assert.equal(await load(view).count(), 1);
});

it("JDBC reads a query, and a subquery as its table", async () => {
  const query = `SELECT K, TAGS[2] AS TAG FROM ${table} WHERE X / 3 > 1`;
  const expected = await theirs(query);
  const read = (options) =>
    tuples(
      spark.read
        .format("jdbc")
        .options({ url, ...options })
        .load(),
    );
  const bounds = { dbtable: `(${query}) AS t`, lowerBound: 0, upperBound: 3, numPartitions: 2 };
  assert.deepEqual(await read({ query }), expected);
  assert.deepEqual(await read({ ...bounds, partitionColumn: "K" }), expected);
  await assert.rejects(read({ ...bounds, partitionColumn: "NONE" }), /NONE/);
  assert.deepEqual(await tuples(spark.read.jdbc(url, `(${query}) t`, ["TAG = 'a'"])), [[2, "a"]]);
});

it("one statement names a snapshot, a live table, a dynamic column and a DataFrame", async () => {
  load(table, await snapshot(table, uniqueName("S"))).createOrReplaceTempView("before");
  spark.createDataFrame([{ id: 1, note: "n" }]).createOrReplaceTempView("notes");
  await run(`UPSERT INTO ${table} (K, EXTRA INTEGER) VALUES (1, 7)`);
  const frame = spark.phoenix({ zkUrl }).sql(
    `SELECT b.C || '|' AS C, b.OLD = t.OLD AS SAME, EXTRA, note FROM before b JOIN ${table} t (EXTRA INTEGER) ON b.K = t.K
     JOIN notes ON id = t.K`,
  );
  assert.deepEqual(await frame.collect(), [{ C: "ab  |", SAME: true, EXTRA: 7, NOTE: "n" }]);
});

it("names follow the connection's schema and tenant", async () => {
  const name = uniqueName("T");
  await run(
    `CREATE TABLE DS.${name} (T VARCHAR NOT NULL, K INTEGER NOT NULL CONSTRAINT PK PRIMARY KEY (T, K)) MULTI_TENANT=true`,
    `UPSERT INTO DS.${name} VALUES ('acme', 1)`,
    `UPSERT INTO DS.${name} VALUES ('other', 2)`,
  );
  const phoenix = spark.phoenix({ zkUrl, tenantId: "acme", conf: { schema: "ds" } });
  assert.deepEqual(await phoenix.sql(`SELECT * FROM ${name}`).collect(), [{ K: 1 }]);
  assert.deepEqual(await phoenix.sql(`SELECT DS.${name}.K FROM DS.${name}`).collect(), [{ K: 1 }]);
  await assert.rejects(phoenix.sql(`SELECT T FROM ${name}`).collect(), { name: "AnalysisError", column: "T" });
});
