// UPSERT and DELETE through `phoenix.execute`, each against a twin table on which the driver runs the same statement.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Timestamp } from "phoenix-frames";
import {
  asTenant,
  checkIndex,
  createIndex,
  createTable,
  createView,
  isPhoenix51,
  phoenix,
  select,
  spark,
  zkUrl,
} from "#test/support/saving.js";

const ours = spark.phoenix({ zkUrl });

describe("statements that change rows", { concurrency: 3 }, () => {
  test("leave the rows that the driver's do", async () => {
    const definition =
      "(K INTEGER PRIMARY KEY, S VARCHAR, N BIGINT, P DECIMAL(9,2), F FLOAT, D DATE, TS TIMESTAMP, A INTEGER ARRAY, C CHAR(3))";
    const [table, twin] = await Promise.all([createTable(definition), createTable(definition)]);
    const statements = [
      [
        1,
        "UPSERT INTO $ VALUES (1, 'it''s', -5, 1.5, 0.1, '2031-03-04 05:06:07', TIMESTAMP '2031-03-04 05:06:07.123456789', ARRAY[1, 2], 'a')",
      ],
      [
        1,
        "UPSERT INTO $ VALUES (?, ?, ?, ?, NULL, ?, ?);",
        [2, "two", 2n ** 60n, "0.25", new Date(5), new Timestamp(1000, 7)],
      ],
      [1, "upsert into $ (n, k, s, d) values (2 * 3 + ?, 3, UPPER('a') || 'b', TO_DATE('2031-03-04') + 1)", [4]],
      [1, "UPSERT INTO $ (K, N) VALUES (?, 1) ON DUPLICATE KEY UPDATE N = N + ?, S = ?", [3, 10, "bound"]],
      [1, "UPSERT INTO $ (K, N) VALUES (4, 1) ON DUPLICATE KEY UPDATE N = N + 1"],
      [1, "UPSERT INTO $ (K, N) VALUES (5, 5) ON DUPLICATE KEY IGNORE"],
      [isPhoenix51 ? 1 : 0, "UPSERT INTO $ (K, N) VALUES (5, 6) ON DUPLICATE KEY IGNORE"],
      [
        isPhoenix51 ? 1 : 0,
        "UPSERT INTO $ (K) VALUES (5) ON DUPLICATE KEY UPDATE N = CASE WHEN N > 9 THEN 0 ELSE N END",
      ],
      [5, "UPSERT INTO $ (K, S, F, D) SELECT K + 10, S, P / 3, D FROM $"],
      [2, "UPSERT INTO $ SELECT K + 20, 'copy' FROM $ WHERE K < ?", [3]],
      [1, "UPSERT INTO $ (K, EXTRA VARCHAR) VALUES (1, 'dynamic')"],
      [2, "DELETE FROM $ WHERE S LIKE ?", ["cop%"]],
      [2, "DELETE FROM $ WHERE K > 10 ORDER BY K DESC LIMIT 2"],
      [1, "DELETE FROM $ WHERE K IN (SELECT K + 10 FROM $ WHERE N < 0)"],
      [0, "DELETE FROM $ WHERE S = 'nobody'"],
      [7, "DELETE FROM $"],
    ];
    const rowsOf = (name) => select(`SELECT * FROM ${name} (EXTRA VARCHAR) ORDER BY K`);
    for (const [count, text, parameters = []] of statements) {
      assert.equal(await ours.execute(text.replaceAll("$", table), parameters), count, text);
      await phoenix.sql(text.replaceAll("$", twin).replace(/;$/, ""), parameters);
      assert.deepEqual(await rowsOf(table), await rowsOf(twin), text);
    }

    const run = (text, parameters) => ours.execute(text.replaceAll("$", table), parameters);
    await assert.rejects(run("UPSERT INTO $ (K, N) VALUES (1)"), /1 values, for 2 columns/);
    await assert.rejects(run("UPSERT INTO $ (K, N) VALUES (1, 1.5)"), { code: "ERR_VALUE", column: "N", table });
    await assert.rejects(run("UPSERT INTO $ (K, P) VALUES (1, ?)", [0.125]), { code: "ERR_VALUE", column: "P" });
    await assert.rejects(run("UPSERT INTO $ (K, S) SELECT K, N FROM $"), /Cast it first/);
    await assert.rejects(run("UPSERT INTO $ (S) VALUES ('a')"), /must include K/);
    await assert.rejects(run("DELETE FROM $ WHERE K = ?"), /takes 1 parameters/);
    await assert.rejects(run("DELETE FROM $ WHERE K = 1 OOPS"), { code: "ERR_PARSE" });
    await assert.rejects(run("SELECT * FROM $"), /phoenix\.sql/);
    assert.deepEqual(await rowsOf(table), []);
  });

  test("an UPSERT SELECT counts each row of a key, and a DELETE keeps the index that it reads", async () => {
    const [hits, log] = await Promise.all([
      createTable("(PAGE VARCHAR PRIMARY KEY, N BIGINT)"),
      createTable("(K INTEGER PRIMARY KEY, PAGE VARCHAR)"),
    ]);
    const index = await createIndex(log, "(PAGE)");
    await phoenix.batch(
      `UPSERT INTO ${log} VALUES (?, ?)`,
      Array.from({ length: 30 }, (_, k) => [k, k % 3 ? "a" : "b"]),
    );
    assert.equal(
      await ours.execute(`UPSERT INTO ${hits} SELECT PAGE, 1 FROM ${log} ON DUPLICATE KEY UPDATE N = N + 1`),
      30,
    );
    assert.deepEqual(await select(`SELECT * FROM ${hits}`), [
      ["a", 20n],
      ["b", 10n],
    ]);
    spark.sql("SELECT 'c', 3").createOrReplaceTempView(log);
    assert.equal(await ours.execute(`UPSERT INTO ${hits} SELECT * FROM ${log}`), 1);
    // The temporary view does not stand for the table in a DELETE.
    assert.equal(await ours.execute(`DELETE FROM ${log} WHERE PAGE = 'a'`), 20);
    assert.equal((await checkIndex({ table: log, index, columns: "K, PAGE", orderBy: "PAGE" })).length, 10);
  });

  test("stay within a tenant's and a view's rows", async () => {
    const table = await createTable(
      "(T VARCHAR NOT NULL, K INTEGER NOT NULL, CITY VARCHAR CONSTRAINT PK PRIMARY KEY (T, K)) MULTI_TENANT=true",
    );
    const view = await createView(`AS SELECT * FROM ${table} WHERE CITY = 'Bern'`, asTenant("acme"));
    const longer = await createView(`(K2 VARCHAR PRIMARY KEY) AS SELECT * FROM ${table}`, asTenant("zeta"));
    const [acme, zeta] = ["acme", "zeta"].map((tenantId) => spark.phoenix({ zkUrl, tenantId }));
    await acme.execute(`UPSERT INTO ${view} VALUES (1)`);
    await acme.execute(`UPSERT INTO ${table} VALUES (2, 'Oslo')`);
    await zeta.execute(`UPSERT INTO ${longer} VALUES (1, 'Bern', 'more')`);
    await assert.rejects(
      acme.execute(`UPSERT INTO ${view} VALUES (1) ON DUPLICATE KEY UPDATE CITY = 'Rome'`),
      /fixes CITY/,
    );
    assert.equal(await acme.execute(`DELETE FROM ${view}`), 1);
    assert.deepEqual(await select(`SELECT T, K FROM ${table}`), [
      ["acme", 2],
      ["zeta", 1],
    ]);
    assert.equal(await acme.execute(`DELETE FROM ${table}`), 1);
    await assert.rejects(ours.execute(`DELETE FROM ${table}`), new RegExp(`view ${longer}, which has a longer key`));
    assert.equal(await zeta.execute(`DELETE FROM ${longer}`), 1);
    assert.deepEqual(await select(`SELECT T FROM ${table}`), []);
  });
});
