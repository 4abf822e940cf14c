// What DDL does to rows, judged by Phoenix's driver.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { listSnapshots } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { sorted } from "#test/support/random-tables.js";
import { tablesOf } from "#test/support/tables.js";
import { NO_WAIT } from "#test/support/twins.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const { spark, ours, theirs, run } = tablesOf(phoenix);
const handle = (options) => spark.phoenix({ zkUrl, conf: NO_WAIT, ...options });
const execute = (...args) => handle().execute(...args);
const rowCount = async (table) => new Set((await phoenix.hbase.scan(table)).map(({ row }) => String(row))).size;
const isGone = (table) => assert.rejects(phoenix.hbase.scan(table), /TableNotFound/);

/** The driver reads through the index, and gets what the table has. */
async function assertIndexed(index, table, columns, properties) {
  const query = (hint) => `SELECT /*+ ${hint} */ ${columns} FROM ${table} WHERE ${columns.split(",")[0]} IS NOT NULL`;
  const through = query(`INDEX(${table} ${index})`);
  const plan = (await theirs(`EXPLAIN ${through}`, properties)).join();
  assert.match(plan, new RegExp(`${index}|_IDX_|OVER ${table} \\[\\d`));
  const rows = await theirs(query("NO_INDEX"), properties);
  assert.ok(rows.length > 0);
  assert.deepEqual(await theirs(through, properties), rows);
}

describe("DDL", { concurrency: 3 }, () => {
  it("builds each kind of index, rebuilds it, and drops it", async () => {
    const T = uniqueName();
    await execute(`CREATE TABLE ${T} (K INTEGER PRIMARY KEY, A VARCHAR, F.B INTEGER, C DATE) SPLIT ON (?)`, [20]);
    const rows = Array.from({ length: 40 }, (_, K) => [K, K % 7 ? `a${K % 5}` : null, K % 3 ? -K : null]);
    await phoenix.batch(`UPSERT INTO ${T} (K, A, B) VALUES (?, ?, ?)`, rows, {
      types: ["INTEGER", "VARCHAR", "INTEGER"],
    });
    const indexes = [
      [`${T}_G`, `INDEX ${T}_G ON ${T} (A) INCLUDE (B)`, "A, B, K"],
      [`${T}_L`, `LOCAL INDEX ${T}_L ON ${T} (B DESC) INCLUDE (A)`, "B, A, K"],
      ...(phoenix.version < "5.2" ? [] : [[`${T}_U`, `UNCOVERED INDEX ${T}_U ON ${T} (B)`, "B, K"]]),
    ];
    let last;
    for (const [, sql] of indexes) {
      const onProgress = (progress) => {
        last = progress;
      };
      assert.equal(await execute(`CREATE ${sql}`, [], { onProgress }), 40);
      assert.deepEqual([last.rows, last.partitions, last.totalPartitions], [40, 2, 2]);
    }
    await run(`UPSERT INTO ${T} (K, A, B) VALUES (1, 'z', 100)`, `DELETE FROM ${T} WHERE K = 2`);
    for (const [name, , columns] of indexes) await assertIndexed(name, T, columns);

    for (const [name] of indexes) await execute(`ALTER INDEX ${name} ON ${T} DISABLE`);
    await run(`UPSERT INTO ${T} (K, A, B) VALUES (3, 'y', 200)`, `DELETE FROM ${T} WHERE K = 31`);
    await phoenix.hbase.compact(T);
    for (const [name, , columns] of indexes.slice(0, 2)) {
      await execute(`ALTER INDEX ${name} ON ${T} REBUILD`);
      await assertIndexed(name, T, columns);
    }

    await execute(`DROP INDEX ${T}_L ON ${T}`);
    assert.equal(await rowCount(T), 38);
    await execute(`ALTER TABLE ${T} DROP COLUMN A`);
    await isGone(`${T}_G`);
    await execute(`DROP TABLE ${T}`);
    await Promise.all([T, `${T}_U`].map(isGone));
  });

  it("indexes only the rows of a view, and of its tenant", async () => {
    const [T, V, I] = ["T", "V", "I"].map((prefix) => uniqueName(prefix));
    const acme = handle({ tenantId: "acme" });
    await execute(`CREATE TABLE ${T} (ORG VARCHAR NOT NULL, KIND CHAR(1) NOT NULL, K INTEGER NOT NULL, HUE VARCHAR, N INTEGER
      CONSTRAINT PK PRIMARY KEY (ORG, KIND, K)) MULTI_TENANT=true, SALT_BUCKETS=2`);
    await acme.execute(`CREATE VIEW ${V} (G.OWN VARCHAR) AS SELECT * FROM ${T} WHERE KIND = 'a' AND HUE = 'red'`);
    const rows = ["acme", "bolt"].flatMap((org) =>
      [..."ab"].flatMap((kind) => [0, 1, 2, 3, 4, 5].map((K) => [org, kind, K, K % 2 ? "red" : "blue", K * 10])),
    );
    await phoenix.batch(`UPSERT INTO ${T} VALUES (?, ?, ?, ?, ?)`, rows);
    await run(`UPSERT INTO ${T} VALUES ('acme', 'a', 1, 'blue', 10)`);
    assert.equal(await acme.execute(`CREATE INDEX ${I} ON ${V} (N) INCLUDE (OWN)`), 2);
    assert.equal(await acme.execute(`CREATE LOCAL INDEX ${I}_L ON ${V} (OWN)`), 2);
    await run({ TenantId: "acme" }, `UPSERT INTO ${V} (K, N, OWN) VALUES (9, 90, 'mine')`);
    await acme.execute(`ALTER INDEX ${I} ON ${V} REBUILD`);
    await assertIndexed(I, V, "N, OWN, K", { TenantId: "acme" });
    assert.equal(await rowCount(`_IDX_${T}`), 3);
    assert.equal(await rowCount(T), 25 + 3);

    await execute(`CREATE VIEW ${V}_B AS SELECT * FROM ${T} WHERE KIND = 'b'`);
    await acme.execute(`CREATE VIEW ${V}_C AS SELECT * FROM ${V}_B`);
    assert.equal(await acme.execute(`CREATE INDEX ${I}_C ON ${V}_C (N)`), 6);
    await assertIndexed(`${I}_C`, `${V}_C`, "N, K", { TenantId: "acme" });

    await execute(`DROP VIEW ${V}_B CASCADE`);
    await acme.execute(`DROP VIEW ${V}`);
    assert.deepEqual([await rowCount(`_IDX_${T}`), await rowCount(T)], [0, 25]);
    await execute(`DROP TABLE ${T}`);
    await isGone(`_IDX_${T}`);
    assert.deepEqual(await theirs(`SELECT 1 FROM SYSTEM."SEQUENCE" WHERE SEQUENCE_NAME LIKE '${T}%'`), []);
  });

  it("keeps every row as columns come and go, and forgets a dropped column's values", async () => {
    const T = uniqueName();
    const create = `CREATE TABLE IF NOT EXISTS ${T} (K INTEGER PRIMARY KEY) COLUMN_ENCODED_BYTES=0`;
    await Promise.all([execute(create), execute(create)]);
    const assertRows = async (rows) => {
      assert.deepEqual(await theirs(`SELECT * FROM ${T}`), sorted(rows));
      assert.deepEqual(await ours(T), sorted(rows));
    };
    await run(`UPSERT INTO ${T} VALUES (1)`);
    await execute(`ALTER TABLE ${T} ADD F.A VARCHAR, G.B VARCHAR`);
    await run(`UPSERT INTO ${T} VALUES (2, 'a', null)`);
    await assertRows([
      [1, null, null],
      [2, "a", null],
    ]);
    await execute(`ALTER TABLE ${T} DROP COLUMN A`);
    await execute(`ALTER TABLE ${T} ADD F.A VARCHAR`);
    await assertRows([
      [1, null, null],
      [2, null, null],
    ]);
    await spark.sql(`DROP TABLE IF EXISTS ${T}`).collect();
    assert.equal((await ours(T)).length, 2);
    await execute(`DROP TABLE ${T}`);
  });

  it("runs again after failing half-way, and waits for the driver's mutex", async () => {
    const T = uniqueName();
    // What a CREATE TABLE leaves that did not reach the catalog.
    await phoenix.hbase.createTable(T, { families: { 0: {} } });
    await execute(`CREATE TABLE ${T} (K INTEGER PRIMARY KEY, V VARCHAR)`);
    await run(`UPSERT INTO ${T} VALUES (1, 'a')`);

    const create = `CREATE INDEX ${T}_I ON ${T} (V)`;
    const stop = new AbortController();
    const slow = handle({ conf: { "phoenix.index.population.wait.time": 600_000 } }).execute(create, [], stop);
    while ((await handle().describe(T)).indexes.length === 0) await sleep(100);
    stop.abort(new Error("enough"));
    await assert.rejects(slow, /enough/);
    assert.equal(await execute(create), 1);
    await assertIndexed(`${T}_I`, T, "V, K");
    await assert.rejects(execute(create), { code: "ERR_ANALYSIS", message: /already exists/ });

    const lock = { row: `\0\0${T}\x000.W`, family: "0", qualifier: "MUTEX_VALUE" };
    await phoenix.hbase.put("SYSTEM.MUTEX", [{ ...lock, value: "MUTEX_LOCKED" }]);
    const add = `ALTER TABLE ${T} ADD W DATE`;
    await assert.rejects(phoenix.sql(add), /Concurrent/i);
    const impatient = handle({ conf: { "hbase.client.operation.timeout": 500 } });
    await assert.rejects(impatient.execute(add), { code: "ERR_EXECUTION", table: T, column: "0.W" });
    await phoenix.hbase.delete("SYSTEM.MUTEX", [lock]);
    await Promise.all([add, `ALTER TABLE ${T} ADD X DATE`].map((sql) => execute(sql)));
    await run(`UPSERT INTO ${T} (K, W) VALUES (1, NOW())`);
    assert.deepEqual(await theirs(`SELECT COUNT(W), COUNT(X) FROM ${T}`), [[1n, 0n]]);

    // What a DROP TABLE leaves that did not reach the catalog.
    await phoenix.hbase.dropTable(T);
    await phoenix.hbase.setEnabled(`${T}_I`, false);
    await execute(`DROP TABLE ${T}`);
    await isGone(`${T}_I`);
    await assert.rejects(execute(`DROP TABLE ${T}`), { code: "ERR_ANALYSIS", table: T });
  });

  it("collects statistics, describes a table, and snapshots it", async () => {
    const [T, name] = [uniqueName(), uniqueName("night-")];
    const { rootDir } = phoenix;
    await execute(`CREATE TABLE ${T} (K INTEGER PRIMARY KEY DESC, OLD DATE, "v" VARCHAR DEFAULT 'it''s', F.N DECIMAL(5,1))
      SALT_BUCKETS=2, TTL=90000, F.VERSIONS=2, "my.owner"='shop'`);
    await execute(`ALTER TABLE ${T} DROP COLUMN OLD`);
    await execute(`CREATE INDEX ${T}_I ON ${T} (N DESC) INCLUDE ("v") ASYNC`);
    await phoenix.batch(
      `UPSERT INTO ${T} (K, "v") VALUES (?, ?)`,
      Array.from({ length: 30 }, (_, K) => [K, `v${K}`]),
    );
    await execute(`UPDATE STATISTICS ${T} SET "phoenix.stats.guidepost.width"=100`);
    const posts = await theirs(`SELECT DISTINCT PHYSICAL_NAME FROM SYSTEM.STATS
      WHERE PHYSICAL_NAME >= '${T}' AND PHYSICAL_NAME < '${T}~' AND GUIDE_POST_KEY IS NOT NULL AND GUIDE_POSTS_WIDTH > 0`);
    assert.deepEqual(posts, [[T], [`${T}_I`]]);

    const { regions, ddl, ...facts } = await handle().describe(T);
    const index = { name: `${T}_I`, type: "global", state: "BUILDING", key: ["F.N DESC"], include: ['"v"'] };
    assert.deepEqual(facts, {
      name: T,
      kind: "table",
      hbaseTable: T,
      saltBuckets: 2,
      ttlSeconds: 90000,
      indexes: [index],
    });
    assert.deepEqual(
      regions.map(({ start }) => [...start]),
      [[], [1, 0, 0, 0, 0]],
    );
    const ofIndex = await handle().describe(`${T}_I`);
    assert.deepEqual([ofIndex.kind, ofIndex.parent], ["index", T]);
    assert.match(ofIndex.ddl, new RegExp(`^CREATE INDEX ${T}_I ON ${T} \\(F.N DESC\\) INCLUDE \\("v"\\)`));
    const listed = (await handle().listTables()).filter(({ name }) => name.startsWith(T));
    assert.deepEqual(listed, [
      { name: T, kind: "table" },
      { name: `${T}_I`, kind: "index" },
    ]);

    const rows = await theirs(`SELECT * FROM ${T}`);
    const [taken] = await Promise.all([name, `${name}.2`].map((one) => handle().snapshot(T, one)));
    assert.deepEqual(Object.keys(taken), ["table", "snapshot", "catalogSnapshot"]);
    await assert.rejects(handle().snapshot(T, name), { code: "ERR_ANALYSIS" });
    await assert.rejects(handle().snapshot(T, "a b"), { code: "ERR_CONFIGURATION" });
    await execute(`DROP TABLE ${T}`);
    for (const options of [taken, { snapshot: name }, { snapshot: name, zkUrl: undefined }, { snapshot: name, ddl }]) {
      assert.deepEqual(await ours(T, { ...options, rootDir }), rows);
    }
    await execute(ddl);
    assert.equal((await handle().describe(T)).ddl, ddl);

    // The catalog's snapshot does not pass for that of a later one of the same name.
    await execute(`ALTER TABLE ${T} ADD LATER INTEGER`);
    await run(`UPSERT INTO ${T} (K, LATER) VALUES (1, 2)`);
    await phoenix.hbase.deleteSnapshot(name);
    await phoenix.hbase.snapshot(T, name);
    assert.deepEqual(await ours(T, { snapshot: name, rootDir }), [[1, "it's", null, 2]]);

    const mine = async (list) => (await list).filter((snapshot) => snapshot.name.startsWith(name));
    assert.deepEqual(await mine(handle().listSnapshots()), await mine(listSnapshots(rootDir)));
    await Promise.all([name, `${name}.2`].map((one) => handle().deleteSnapshot(one)));
    assert.deepEqual(await mine(handle().listSnapshots()), []);
    await assert.rejects(handle().deleteSnapshot(name), { code: "ERR_ANALYSIS" });
    await execute(`DROP TABLE ${T}`);
  });
});
