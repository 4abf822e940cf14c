// Large things that users bring, saved by us, judged by Phoenix, and read live and from a snapshot.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { col } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;
const { spark, load } = tablesOf(phoenix);

/** Creates a table and saves to it. Gives its name, and DataFrames of it, live and from a snapshot. */
async function saved(definition, rows) {
  const table = uniqueName("LARGE");
  const ddl = `CREATE TABLE ${table} ${definition}`;
  await phoenix.sql(ddl);
  await rows.saveToPhoenix({ table, zkUrl });
  await phoenix.hbase.snapshot(table, table);
  return [table, load(table), load(table, { snapshot: table, rootDir, ddl, zkUrl: undefined })];
}

test("an IN list of 100,000 keys", async () => {
  const rows = spark.range(0, 300_000, 100).selectExpr("id AS K", "0 AS N");
  const [table, live, snapshot] = await saved("(K BIGINT PRIMARY KEY, N INTEGER) SALT_BUCKETS=2", rows);
  const keys = Array.from({ length: 100_000 }, (_, i) => ((i * 7919) % 100_000) * 3);
  const expected = Array.from({ length: 1000 }, (_, i) => BigInt(i * 300));
  const found = await snapshot.filter(`K IN (${keys})`).collect();
  assert.deepEqual(
    found.map(({ K }) => K).sort((a, b) => Number(a - b)),
    expected,
  );
  await live.filter(col("K").isin(keys)).selectExpr("K", "1 AS N").saveToPhoenix({ table, zkUrl });
  assert.deepEqual((await phoenix.sql(`SELECT K FROM ${table} WHERE N = 1 ORDER BY K`)).rows.flat(), expected);
});

test("a table of 2,000 columns", async () => {
  const names = Array.from({ length: 1999 }, (_, i) => `C${i}`);
  const rows = [1, 2, 3].map((k) => [
    k,
    ...names.map((_, i) => (i % 3 === k - 1 ? null : i % 2 ? `${k}:${i}` : k * i)),
  ]);
  const columns = names.map((name, i) => `${name} ${i % 2 ? "VARCHAR" : "INTEGER"}`);
  const given = spark.createDataFrame(rows, ["K", ...names]);
  const [table, ...frames] = await saved(`(K INTEGER PRIMARY KEY, ${columns})`, given);
  assert.deepEqual((await phoenix.sql(`SELECT * FROM ${table}`)).rows, rows);
  for (const df of frames) assert.deepEqual((await df.collect()).map(Object.values), rows);
  assert.deepEqual((await frames[0].orderBy(col("C1998").desc()).collect()).map(Object.values), rows.toReversed());
});

test("cells of 8 MB, and the server's refusal of one past its own limit", async () => {
  const bytes = Buffer.alloc(8 << 20, "some bytes\0\xff", "latin1");
  const text = "é€text".repeat((8 << 20) / 9);
  const hash = (value) => value && createHash("sha256").update(value).digest("hex");
  const rows = [
    [1, bytes, text],
    [2, null, "small"],
  ];
  const schema = "K int, B binary, V string";
  const [table, ...frames] = await saved(
    "(K INTEGER PRIMARY KEY, B VARBINARY, V VARCHAR)",
    spark.createDataFrame(rows, schema),
  );
  const digest = (tuples) => tuples.map(([k, b, v]) => [k, hash(b), hash(v)]);
  assert.deepEqual(digest((await phoenix.sql(`SELECT * FROM ${table}`)).rows), digest(rows));
  for (const df of [...frames, frames[0].orderBy("K")]) {
    assert.deepEqual(digest((await df.collect()).map(Object.values)), digest(rows));
  }
  const tooLarge = spark.createDataFrame([[3, Buffer.alloc(11 << 20), null]], schema).saveToPhoenix({ table, zkUrl });
  await assert.rejects(tooLarge, { name: "LimitError", message: /hbase.server.keyvalue.maxsize/, rowsWritten: 0 });
});
