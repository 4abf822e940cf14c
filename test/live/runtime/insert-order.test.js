// An action waits for the INSERTs before it, unless one of them waits for its rows.
import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const PATIENCE = { timeout: 120_000 };
const phoenix = await usePhoenix();
const spark = SparkSession.builder().master("local[2]").config("zkUrl", phoenix.zkUrl).create();
after(() => spark.stop());
const T = uniqueName("INSERTS");
await phoenix.sql(`CREATE TABLE ${T} (K BIGINT PRIMARY KEY, N BIGINT)`);

const three = spark.range(3);
const countOf = (n) => spark.table(T).filter(`N = ${n}`).count();
const rddOf = (fn) => spark.sparkContext.parallelize([0n, 1n, 2n]).map(fn).toDF("id bigint");
const views = {
  "a stream of a DataFrame": () => spark.fromStream(three.toStream()),
  "a stream that is piped already": () =>
    spark.fromStream(three.toStream().pipe(new PassThrough({ objectMode: true }))),
  "a function that opens a stream": () => spark.fromStream(() => three.toStream(), "id bigint"),
  "an iterator": () => spark.fromStream(three.toLocalIterator()),
  "an RDD whose function awaits an action": () => rddOf(async (id) => id + BigInt(await three.distinct().count())),
};

let n = 0;
for (const [name, view] of Object.entries(views)) {
  test(`an INSERT reads ${name}, and a later action sees its rows`, PATIENCE, async () => {
    for (const rows of ["v", "(SELECT DISTINCT id FROM v)"]) {
      view().createOrReplaceTempView("v");
      spark.sql(`INSERT INTO ${T} SELECT id + ${++n * 10}, ${n} FROM ${rows}`);
      assert.equal(await countOf(n), 3);
    }
  });
}

test("an action within an INSERT sees earlier INSERTs and its own, and waits for no later one", PATIENCE, async () => {
  const seen = [];
  rddOf((id) => sleep(20, id)).createOrReplaceTempView("slow");
  rddOf(async (id) => {
    spark.sql(`INSERT INTO ${T} VALUES (${2000n + id}, -2)`);
    seen.push([await countOf(-1), await countOf(-2)]);
    return id;
  }).createOrReplaceTempView("nested");
  spark.sql(`INSERT INTO ${T} SELECT id + 1000, -1 FROM slow`);
  spark.sql(`INSERT INTO ${T} SELECT id + 3000, -3 FROM nested`);
  await spark.sql(`INSERT INTO ${T} SELECT K + 1000, -4 FROM ${T} WHERE N = -3`);
  assert.deepEqual(seen, [
    [3, 1],
    [3, 2],
    [3, 3],
  ]);
  assert.equal(await countOf(-4), 3);
});

test("stop() ends a save, and no row is written after it", PATIENCE, async () => {
  const own = spark.newSession();
  let written = 0;
  const rows = own.range(10_000, 1e12).selectExpr("id AS K", "-5 AS N");
  const onProgress = ({ rowsWritten }) => (written = rowsWritten);
  const failure = rows.saveToPhoenix({ table: T }, { onProgress }).catch((error) => error);
  while (written === 0) await sleep(5);
  await own.stop();
  const stored = await countOf(-5);
  const error = await failure;
  assert.match(error.message, /session was stopped/);
  assert.ok(error.rowsWritten > 0 && error.rowsWritten <= stored);
  await sleep(200);
  assert.equal(await countOf(-5), stored);
});
