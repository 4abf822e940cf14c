// A look-up is planned from what earlier ones found, and still sees every change that came before it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { col } from "phoenix-frames";
import { HBaseClient } from "#dist/hbase/client.js";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { SessionState } from "#dist/runtime/state.js";
import {
  asTenant,
  createIndex,
  createTable,
  createView,
  load,
  phoenix,
  spark,
  tuples,
  zkUrl,
} from "#test/support/saving.js";

const byKey = (frame, key) => tuples(frame.filter(col("K").equalTo(key)));

/** Runs it until its table and its shape are kept, and gives its last answer. */
async function warm(query) {
  await query();
  return query();
}

function putRow(table, key, timestamp) {
  const row = Uint8Array.of(0x80, 0, 0, key);
  return phoenix.hbase.put(table, [{ row, family: "0", qualifier: "_0", value: "x", timestamp }]);
}

describe("a look-up", () => {
  it("is planned once for its shape, reads one row of the catalog, and never asks the master", async (t) => {
    const table = await createTable(
      "(U BIGINT NOT NULL, K INTEGER NOT NULL, V VARCHAR CONSTRAINT PK PRIMARY KEY (U, K)) SALT_BUCKETS=2",
    );
    const rows = Array.from({ length: 100 }, (_, i) => [BigInt(Math.floor(i / 5)), i % 5, `v${i}`]);
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?)`, rows);
    const frame = load({ table, zkUrl });
    frame.createOrReplaceTempView("looked_up");
    const master = t.mock.method(HBaseClient.prototype, "descriptor");
    const plan = t.mock.method(SessionState.prototype, "plan");
    const whole = (u) => spark.sql("SELECT V FROM looked_up WHERE U = :u AND K = :k", { u, k: 4 });
    for (const [query, expected, requests] of [
      [(u) => frame.filter(col("U").equalTo(u)).select("K"), () => [0, 1, 2, 3, 4], 2],
      [whole, (u) => [`v${5 * u + 4}`], 1],
    ]) {
      await warm(() => tuples(query(19)));
      resetCounters();
      plan.mock.resetCalls();
      for (let u = 0; u < 10; u++) assert.deepEqual((await tuples(query(u))).flat().sort(), expected(u));
      const { scans, gets } = tableCounters("SYSTEM.CATALOG");
      assert.deepEqual([plan.mock.callCount(), scans, gets], [0, 0, 10]);
      assert.equal(tableCounters(table).requests, 10 * requests);
    }
    const inDialect = (u) => tuples(spark.phoenix({ zkUrl }).sql(`SELECT V FROM ${table} WHERE U = ? AND K = 4`, [u]));
    await inDialect(0);
    resetCounters();
    assert.deepEqual([await inDialect(1), tableCounters("SYSTEM.CATALOG").scans], [[["v9"]], 0]);
    resetCounters();
    const answers = await Promise.all(Array.from({ length: 20 }, (_, u) => tuples(whole(u))));
    assert.deepEqual(
      answers.flat(2),
      rows.filter(([, k]) => k === 4).map(([, , v]) => v),
    );
    assert.equal(tableCounters("SYSTEM.CATALOG").gets, 2, "callers at one time share their checks");
    assert.equal(master.mock.callCount(), 0);

    // The view's rows have longer keys, in any bucket.
    const view = await createView(`(X INTEGER PRIMARY KEY) AS SELECT * FROM ${table}`);
    await phoenix.batch(`UPSERT INTO ${view} (U, K, V, X) VALUES (30, 4, 'w', ?)`, [[1], [2]]);
    assert.deepEqual(await tuples(whole(30)), [["w"], ["w"]]);
  });

  it("sees columns come and go, and its table truncated, disabled, dropped and made anew", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR)");
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 'a')`);
    const frame = load({ table, zkUrl });
    const one = () => byKey(frame, 1);
    assert.deepEqual(await warm(one), [[1, "a"]]);
    await phoenix.sql(`ALTER TABLE ${table} ADD B INTEGER DEFAULT 7`);
    assert.deepEqual(await one(), [[1, "a", 7]]);
    await phoenix.sql(`ALTER TABLE ${table} ADD C INTEGER`);
    assert.deepEqual(await byKey(frame.select("K", "C"), 1), [[1, null]]);
    const computed = () => tuples(frame.filter("K = 1").selectExpr("upper(A)"));
    assert.deepEqual(await warm(computed), [["A"]]);
    await phoenix.sql(`ALTER TABLE ${table} DROP COLUMN A`);
    await assert.rejects(computed(), { name: "AnalysisError" });
    assert.deepEqual(await warm(one), [[1, 7, null]]);
    await phoenix.hbase.truncateTable(table);
    assert.deepEqual(await warm(one), []);
    await phoenix.hbase.setEnabled(table, false);
    await assert.rejects(one(), /is disabled/);
    await phoenix.hbase.setEnabled(table, true);
    assert.deepEqual(await warm(one), []);
    await phoenix.sql(`DROP TABLE ${table}`);
    await createTable("(K BIGINT PRIMARY KEY, Z BOOLEAN)", table);
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, true)`);
    assert.deepEqual(await warm(one), [[1n, true]]);
    await phoenix.sql(`DROP TABLE ${table}`);
    await assert.rejects(one(), /does not exist/);
  });

  it("sees an index come, change its state and go, and a TTL that only HBase knows", async (t) => {
    const table = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR, B VARCHAR) COLUMN_ENCODED_BYTES=0");
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 'a', 'b')`);
    await putRow(table, 2, Date.now() - 3_600_000);
    const frame = load({ table, zkUrl });
    let index;
    const usesIndex = async () => {
      resetCounters();
      assert.deepEqual(await tuples(frame.filter(col("A").equalTo("a"))), [[1, "a", "b"]]);
      return tableCounters(index).requests > 0;
    };
    /** The first look-up after a change may try the old way, and must then open the table again. */
    const usesIndexAfter = async (change) => {
      await warm(usesIndex);
      await change();
      await usesIndex();
      assert.ok(tableCounters("SYSTEM.CATALOG").scans > 0);
      return usesIndex();
    };
    const after = (sql) => usesIndexAfter(() => phoenix.sql(sql));
    assert.equal(await usesIndexAfter(async () => (index = await createIndex(table, "(A)"))), true);
    const master = t.mock.method(HBaseClient.prototype, "descriptor");
    assert.equal(await usesIndex(), true);
    assert.equal(master.mock.callCount(), 0);
    assert.equal(await after(`ALTER INDEX ${index} ON ${table} UNUSABLE`), false);
    assert.equal(await after(`ALTER INDEX ${index} ON ${table} USABLE`), true);

    assert.deepEqual(await warm(() => byKey(frame, 2)), [[2, null, null]]);
    const expires = async () => {
      await phoenix.sql(`ALTER TABLE ${table} SET TTL=1800`);
      assert.deepEqual(await byKey(frame, 2), []);
    };
    assert.equal(await usesIndexAfter(expires), false);
    assert.equal(await after(`DROP INDEX ${index} ON ${table}`), false);
  });

  it("of a view sees its parents change, its new index, and a tenant's view that hides it", async () => {
    const table = await createTable(
      "(T VARCHAR NOT NULL, K INTEGER NOT NULL, A VARCHAR CONSTRAINT PK PRIMARY KEY (T, K)) MULTI_TENANT=true",
    );
    const parent = await createView(`AS SELECT * FROM ${table}`);
    const view = await createView(`AS SELECT * FROM ${parent}`, asTenant("t"));
    await phoenix.sql(`UPSERT INTO ${view} VALUES (1, 'a')`, [], asTenant("t"));
    const frame = load({ table: view, zkUrl, tenantId: "t" });
    assert.deepEqual(await warm(() => byKey(frame, 1)), [[1, "a"]]);
    await phoenix.sql(`ALTER TABLE ${table} ADD B INTEGER DEFAULT 2`);
    assert.deepEqual(await byKey(frame, 1), [[1, "a", 2]]);
    await phoenix.sql(`ALTER VIEW ${parent} ADD C INTEGER`);
    assert.deepEqual(await byKey(frame, 1), [[1, "a", 2, null]]);

    const byA = () => tuples(frame.filter("A = 'a'").select("K"));
    await warm(byA);
    await createIndex(view, "(A)", "", asTenant("t"));
    resetCounters();
    assert.deepEqual(await byA(), [[1]]);
    assert.ok(tableCounters(`_IDX_${table}`).requests > 0);

    const name = await createView(`AS SELECT * FROM ${table}`);
    const hidden = () => byKey(load({ table: name, zkUrl, tenantId: "t" }), 1);
    assert.equal((await warm(hidden)).length, 1);
    await phoenix.sql(`DROP VIEW ${name}`);
    await phoenix.sql(`CREATE VIEW ${name} AS SELECT * FROM ${table} WHERE A = 'z'`, [], asTenant("t"));
    assert.deepEqual(await hidden(), []);
  });

  it("asks nothing of the catalog within UPDATE_CACHE_FREQUENCY, but only if the user says so", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR) UPDATE_CACHE_FREQUENCY=3600000");
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 'a')`);
    const trusting = load({ table, zkUrl, "phoenix.lookup.useUpdateCacheFrequency": true });
    const checking = load({ table, zkUrl });
    for (const frame of [trusting, checking]) await warm(() => byKey(frame, 1));
    await phoenix.sql(`ALTER TABLE ${table} ADD B INTEGER`);
    resetCounters();
    assert.deepEqual(await byKey(trusting, 1), [[1, "a"]]);
    assert.deepEqual(
      ["CATALOG", "CHILD_LINK"].map((name) => tableCounters(`SYSTEM.${name}`).requests),
      [0, 0],
    );
    assert.deepEqual(await byKey(checking, 1), [[1, "a", null]]);
    await spark.phoenix({ zkUrl }).execute(`ALTER TABLE ${table} ADD C INTEGER DEFAULT 3`);
    assert.deepEqual(await byKey(trusting, 1), [[1, "a", null, 3]]);

    await spark.phoenix({ zkUrl }).execute(`ALTER TABLE ${table} SET UPDATE_CACHE_FREQUENCY=0`);
    await warm(() => byKey(trusting, 1));
    await spark.newSession().phoenix({ zkUrl }).execute(`ALTER TABLE ${table} DROP COLUMN B`);
    assert.deepEqual(await byKey(trusting, 1), [[1, "a", 3]]);
  });
});
