// What joins, subqueries and indexes read, by the servers' own counts of rows.
import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { resolveAddress } from "#dist/hbase/address.js";
import { HBaseClient, hbaseClient } from "#dist/hbase/client.js";
import { storageCounters } from "#dist/hfile/index.js";
import { uniqueName } from "#test/support/phoenix.js";
import { createIndex, createTable, phoenix, save, tuples, zkUrl } from "#test/support/saving.js";

const ROWS = 12_000;
const spark = SparkSession.builder().master("local[2]").config("zkUrl", zkUrl).create();
const rowOf = (k) => [k, k % 240, (k * 7) % 240, (k * 11) % 240, k % 2, `note ${k}`];
const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
let [big, few, global, uncovered] = [];

/** The answer, and the rows that the servers gave of each table for it. */
async function counted(tables, work) {
  const reads = () => Promise.all(tables.map(async (table) => (await phoenix.hbase.requestCounts(table)).reads));
  const start = await reads();
  const answer = await work();
  return [answer, ...(await reads()).map((count, i) => count - start[i])];
}

const query = (sql, session = spark) => counted([big, few], () => tuples(session.sql(sql)));

before(async () => {
  [big, few] = await Promise.all([
    createTable(`(K INTEGER PRIMARY KEY, G INTEGER, U INTEGER, L INTEGER, HALF INTEGER, NOTE VARCHAR)
      BLOCKSIZE=4096 SPLIT ON (6000)`),
    createTable("(K INTEGER PRIMARY KEY, REF BIGINT)"),
  ]);
  global = await createIndex(big, "(G)");
  uncovered = await createIndex(big, "(U)", "UNCOVERED");
  await createIndex(big, "(L)", "LOCAL");
  await save(big, ["K", "G", "U", "L", "HALF", "NOTE"], range(ROWS, rowOf));
  await save(
    few,
    ["K", "REF"],
    range(50, (i) => [i, BigInt(i * 200)]),
  );
});

describe("the small side gives the keys", () => {
  const fifty = range(50, (i) => [i * 200]);

  it("of an IN, an EXISTS, or a join from either side", async () => {
    for (const sql of [
      `SELECT K FROM ${big} WHERE K IN (SELECT REF FROM ${few})`,
      `SELECT b.K FROM ${big} b JOIN ${few} f ON b.K = f.REF ORDER BY 1`,
      `SELECT b.K FROM ${few} f LEFT JOIN ${big} b ON b.K = f.REF ORDER BY 1`,
      `SELECT b.K FROM ${big} b, (SELECT DISTINCT REF FROM ${few}) f WHERE b.K = f.REF ORDER BY 1`,
      `SELECT b.K FROM ${big} b JOIN ${few} f ON b.K = f.K * 200 ORDER BY 1`,
      `SELECT K FROM ${big} b WHERE EXISTS (SELECT 1 FROM ${few} f WHERE f.REF = b.K) ORDER BY 1`,
      `SELECT int(REF) FROM ${few} WHERE REF IN (SELECT K FROM ${big}) ORDER BY 1`,
    ]) {
      const [rows, ofBig, ofFew] = await query(sql);
      assert.deepEqual(rows, fifty, sql);
      assert.ok(ofBig <= 52 && ofFew <= 51, `${ofBig} and ${ofFew} rows for ${sql}`);
    }
  });

  it("of a scalar subquery, three listed rows, a chain of joins, or a join of two keys", async () => {
    for (const [sql, expected, most] of [
      [`SELECT K FROM ${big} WHERE K = (SELECT max(REF) FROM ${few})`, [[9800]], 2],
      [`SELECT count(*) FROM ${big} WHERE K < (SELECT max(K) FROM ${few}) - 40`, [[9n]], 10],
      [`SELECT sum(K) FROM ${big} JOIN VALUES (5), (7000), (99999) v(X) ON K = X`, [[7005n]], 4],
      [`SELECT count(c.NOTE) FROM ${few} f JOIN ${big} b ON b.K = f.REF JOIN ${big} c ON c.K = b.G`, [[50n]], 160],
      [`SELECT count(b.NOTE) FROM ${few} f JOIN ${big} b ON b.K = f.K`, [[50n]], 155],
      [`SELECT count(NOTE) FROM ${big} JOIN VALUES (5), (6) v(X) ON G = X`, [[100n]], 102],
    ]) {
      const [rows, ofBig] = await query(sql);
      assert.deepEqual(rows, expected, sql);
      assert.ok(ofBig <= most, `${ofBig} rows for ${sql}`);
    }
    await assert.rejects(query(`SELECT K FROM ${big} WHERE K = (SELECT REF FROM ${few})`), /more than one row/i);
  });

  it("to a save, and to a snapshot", async () => {
    const joined = spark.sql(`SELECT f.K, f.REF FROM ${few} f JOIN ${big} b ON b.K = f.REF`);
    const [saved, reads] = await counted([big], () => joined.saveToPhoenix({ table: few }));
    assert.ok(saved === 50 && reads <= 52, `${reads}`);

    const snapshot = uniqueName("S");
    await phoenix.hbase.snapshot(big, snapshot);
    const frame = spark.read.format("phoenix").options({ table: big, snapshot, rootDir: phoenix.rootDir }).load();
    frame.createOrReplaceTempView("taken");
    const bytesFor = async (key) => {
      const start = storageCounters().bytes;
      const rows = await tuples(
        spark.sql(`SELECT NOTE FROM taken JOIN VALUES (5), (7000) v(X) ON ${key} = X ORDER BY 1`),
      );
      assert.deepEqual(rows, [["note 5"], ["note 7000"]]);
      return storageCounters().bytes - start;
    };
    const [byKey, scanned] = [await bytesFor("K"), await bytesFor("K + 0")];
    assert.ok(byKey < scanned / 4, `${byKey} of ${scanned}`);
    await phoenix.hbase.deleteSnapshot(snapshot);
  });

  it("unless it is past the stated size, and what is costly is still computed once", async () => {
    const session = spark.newSession();
    session.conf.set("spark.phoenix.join.lookUpRows", 49);
    const [rows, ofBig, ofFew] = await query(
      `SELECT b.K FROM ${big} b JOIN (SELECT REF FROM ${few} GROUP BY REF HAVING median(K) >= 0) f ON b.K + 0 = f.REF AND b.K = f.REF ORDER BY 1`,
      session,
    );
    assert.deepEqual(rows, fifty);
    assert.ok(ofBig >= ROWS && ofFew <= 51, `${ofBig} and ${ofFew}`);
    await session.stop();
  });
});

describe("an index gives the keys", () => {
  const matching = (column, test) => range(ROWS, rowOf).filter((row) => test(row[column]));
  const read = (where) => counted([big, global, uncovered], () => tuples(spark.table(big).filter(where)));

  it("be it global, uncovered or local, and rows come in the table's order", async () => {
    for (const [column, name, index] of [
      [1, "G", global],
      [2, "U", uncovered],
      [3, "L", "I_"],
    ]) {
      const [rows, ...reads] = await read(`${name} IN (17, 3)`);
      assert.deepEqual(
        rows,
        matching(column, (value) => value === 3 || value === 17),
      );
      assert.ok(reads[0] + reads[1] + reads[2] <= 204, `${reads} rows by ${name}`);
      const [[plan]] = await tuples(spark.sql(`EXPLAIN SELECT * FROM ${big} WHERE ${name} = 3`));
      assert.match(plan, new RegExp(`50 keys from index ${index}`));
    }
  });

  it("but costs little more than the scan where the filter is wide", async () => {
    // A throttled read starts on a worker, and so fetches no row twice.
    const throttled = spark.read.format("phoenix").options({ table: big, maxConcurrentScans: 2 }).load();
    for (const name of ["G", "L"]) {
      const [rows, ...reads] = await counted([big, global], () => throttled.filter(`${name} >= 0`).collect());
      assert.equal(rows.length, ROWS);
      assert.ok(reads[0] + reads[1] <= ROWS + 2010, `${reads}`);
    }
    const [rows, ...reads] = await counted([big, global], () => spark.table(big).filter("G >= 0").take(5));
    assert.ok(rows.length === 5 && reads[0] + reads[1] <= 110, `${reads}`);
  });

  it("and a stale row of it gives nothing", async () => {
    // The index still has this row under U = 7.
    const cell = { row: Uint8Array.of(0x80, 0, 0, 1), family: "0", qualifier: Uint8Array.of(0x80, 0x0c) };
    await phoenix.hbase.put(big, [{ ...cell, value: Uint8Array.of(0x80, 0, 0, 8) }]);
    assert.deepEqual((await read("U = 7"))[0], matching(2, (value) => value === 7).slice(1));
    await phoenix.hbase.put(big, [{ ...cell, value: Uint8Array.of(0x80, 0, 0, 7) }]);
  });

  // Never split this table: Phoenix 5.2.1 on HBase 2.6.4 aborts the server that opens half of a local index's file.
  it("from a local one, though the regions that it knew are out of date", async (t) => {
    const [first, last] = await hbaseClient(resolveAddress({ zkUrl })).regions(big);
    const parent = { ...first, name: "before a split", stop: last.stop };
    t.mock.method(HBaseClient.prototype, "cachedRegions", () => [parent], { times: 1 });
    const [rows, reads] = await counted([big], () => tuples(spark.newSession().table(big).filter("L = 3")));
    assert.deepEqual(
      rows,
      matching(3, (value) => value === 3),
    );
    assert.ok(reads <= 102, `${reads}`);
  });
});
