// Namespace mapping is a setting of the whole cluster, so these tests start one of their own.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startSandbox } from "#sandbox";
import { tablesOf } from "#test/support/tables.js";
import { checkRandomDdl, NO_WAIT, twinsOf } from "#test/support/twins.js";

const phoenix = await startSandbox({
  regionServers: 1,
  settings: { "phoenix.schema.isNamespaceMappingEnabled": true },
});
after(() => phoenix.stop());
const { spark, load, ours, theirs, described, run, snapshot } = tablesOf(phoenix);
const { zkUrl } = phoenix;

const DDL =
  "CREATE TABLE SHOP.ITEMS (KIND CHAR(1) NOT NULL, K INTEGER NOT NULL, CITY VARCHAR CONSTRAINT PK PRIMARY KEY (KIND, K))";
await run(
  "CREATE SCHEMA SHOP",
  DDL,
  "CREATE VIEW SHOP.BOOKS (TITLE VARCHAR) AS SELECT * FROM SHOP.ITEMS WHERE KIND = 'b'",
  "CREATE INDEX BY_TITLE ON SHOP.BOOKS (TITLE) INCLUDE (CITY)",
  "CREATE INDEX BY_CITY ON SHOP.ITEMS (CITY)",
  "UPSERT INTO SHOP.ITEMS VALUES ('a', 1, 'Bern')",
  "UPSERT INTO SHOP.BOOKS (K, CITY, TITLE) VALUES (2, 'Graz', 'Emma')",
);

test("tables, views and indexes are found in their namespace", async () => {
  const { physicalName, indexes } = await described("shop.books");
  assert.deepEqual(
    [physicalName, ...indexes.map((index) => index.table.physicalName)],
    ["SHOP:ITEMS", "SHOP:_IDX_ITEMS", "SHOP:BY_CITY"],
  );
  assert.deepEqual(await ours("SHOP.ITEMS"), [
    ["a", 1, "Bern"],
    ["b", 2, "Graz"],
  ]);
  assert.deepEqual(await ours("SHOP:BOOKS"), [["b", 2, "Graz", "Emma"]]);
  assert.deepEqual(await load("SHOP.ITEMS").filter("CITY = 'Graz'").select("K").collect(), [{ K: 2 }]);
  await assert.rejects(ours("SHOP.ITEM"), /Did you mean SHOP.ITEMS/);
});

test("a default schema names a namespace", async () => {
  assert.deepEqual(await ours("ITEMS", { schema: "shop" }), await theirs("SELECT * FROM ITEMS", { schema: "shop" }));
  assert.deepEqual(await ours("BOOKS", { zkUrl: `${zkUrl};schema=SHOP` }), [["b", 2, "Graz", "Emma"]]);
});

test("saves reach the table and its indexes", async () => {
  await spark.createDataFrame([{ KIND: "a", K: 1, CITY: "Oslo" }]).saveToPhoenix({ table: "SHOP.ITEMS", zkUrl });
  await spark.createDataFrame([{ K: 2, CITY: "Lima", TITLE: "Ulysses" }]).saveToPhoenix({ table: "SHOP.BOOKS", zkUrl });
  assert.deepEqual(await theirs("SELECT /*+ NO_INDEX */ K, CITY FROM SHOP.ITEMS"), [
    [1, "Oslo"],
    [2, "Lima"],
  ]);
  assert.deepEqual(await theirs('SELECT ":K", "0:CITY" FROM SHOP.BY_CITY'), [
    [1, "Oslo"],
    [2, "Lima"],
  ]);
  assert.deepEqual(await theirs('SELECT ":K", "0:TITLE" FROM SHOP.BY_TITLE'), [[2, "Ulysses"]]);
});

test("a snapshot is read with each source of its schema", async () => {
  const files = await snapshot("SHOP:ITEMS", "items", "SYSTEM:CATALOG");
  const books = await theirs("SELECT /*+ NO_INDEX */ * FROM SHOP.BOOKS");
  assert.deepEqual(await ours("SHOP.BOOKS", files), books);
  assert.deepEqual(await ours("SHOP.BOOKS", { ...files, catalogSnapshot: undefined, zkUrl }), books);
  const ddl = DDL.replace("CITY VARCHAR", "CITY VARCHAR, TITLE VARCHAR");
  assert.deepEqual((await ours("SHOP.ITEMS", { ...files, catalogSnapshot: undefined, ddl })).slice(1), books);
});

test("our DDL makes what the driver's does, in a namespace", async () => {
  const twins = twinsOf(phoenix, spark, ":");
  for (const [sql, isValid = true] of [
    ["CREATE TABLE $S.T (K INTEGER PRIMARY KEY)", false],
    ["CREATE SCHEMA $S"],
    ["CREATE SCHEMA $S", false],
    ["CREATE SCHEMA IF NOT EXISTS $S"],
    ["CREATE TABLE $S.T (K INTEGER PRIMARY KEY, A DATE)"],
    ["CREATE VIEW $S.V (B DATE) AS SELECT * FROM $S.T WHERE K = 1"],
    ["CREATE VIEW $S.W AS SELECT * FROM $S.V"],
    ["CREATE INDEX I ON $S.W (B) ASYNC"],
    ["CREATE INDEX J ON $S.T (A) ASYNC"],
    ["DROP SCHEMA $S", false],
    ["DROP TABLE $S.T", false],
    ["DROP VIEW $S.W"],
    ["DROP VIEW $S.V"],
    ["DROP TABLE $S.T"],
    ["DROP SCHEMA $S"],
    ["DROP SCHEMA $S", false],
  ]) {
    assert.equal(await twins.both(sql), isValid, sql);
  }
  await checkRandomDdl(phoenix, twins, 4, "SHOP");

  const handle = spark.phoenix({ zkUrl, schema: "SHOP", conf: NO_WAIT });
  assert.equal(await handle.execute("ALTER INDEX BY_CITY ON ITEMS REBUILD"), 2);
  const taken = await handle.snapshot("BOOKS", "books");
  assert.deepEqual(
    await ours(taken.table, { ...taken, rootDir: phoenix.rootDir }),
    await theirs("SELECT * FROM SHOP.BOOKS"),
  );
});
