import assert from "node:assert/strict";
import { test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { needs } from "#test/support/needs.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { findPostgres, startPostgres } from "#test/support/postgres.js";
import { expectedFixture, FIXTURE_ROOT } from "#test/support/snapshots.js";

const skip = needs("PostgreSQL's initdb and postgres", findPostgres());

test("one statement joins a live table, a snapshot and PostgreSQL, and saves the result", { skip }, async (t) => {
  const phoenix = await usePhoenix();
  const postgres = await startPostgres();
  const spark = SparkSession.builder().master("local[2]").config("zkUrl", phoenix.zkUrl).create();
  t.after(() => Promise.all([spark.stop(), postgres.stop()]));

  const buyers = uniqueName("BUYERS");
  await phoenix.sql(`CREATE TABLE ${buyers} (ID INTEGER PRIMARY KEY, PERSON BIGINT, NOTE VARCHAR)`);
  const { ddl, rows } = expectedFixture("orders");
  await phoenix.batch(
    `UPSERT INTO ${buyers} (ID, PERSON) VALUES (?, ?)`,
    rows.map(({ ID }) => [ID, BigInt(ID % 3)]),
  );
  await postgres.sql(
    `CREATE TABLE person AS SELECT i AS "personId", 'name ' || i AS name FROM generate_series(0, 2) i`,
  );

  const { user, password } = postgres.credentials;
  spark.sql(
    `CREATE TABLE person USING jdbc OPTIONS (url '${postgres.url}', dbtable 'person', user '${user}', password '${password}')`,
  );
  spark.read
    .format("phoenix")
    .options({ table: "SHOP.ORDERS", snapshot: "orders", rootDir: FIXTURE_ROOT, ddl })
    .load()
    .createTempView("orders");
  const query = `SELECT b.id, name || ' bought ' || o.a.item FROM ${buyers} b
    JOIN orders o USING (id) JOIN person ON personid = b.person WHERE id < 20 AND name <> 'name 0'`;

  const { plan } = await spark.sql(`EXPLAIN ${query}`).first();
  assert.doesNotMatch(plan, /- Filter /);
  await spark.sql(`INSERT INTO ${buyers} (id, note) ${query}`);
  const expected = rows
    .filter(({ ID, ITEM }) => ID < 20 && ID % 3 !== 0 && ITEM !== null)
    .map(({ ID, ITEM }) => ({ ID, NOTE: `name ${ID % 3} bought ${ITEM}` }));
  assert.ok(expected.length > 5);
  assert.deepEqual(await phoenix.query(`SELECT ID, NOTE FROM ${buyers} WHERE NOTE IS NOT NULL`), expected);
});
