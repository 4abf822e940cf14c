import assert from "node:assert/strict";
import { test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { needs } from "#test/support/needs.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { findPostgres, startPostgres } from "#test/support/postgres.js";

const skip = needs("PostgreSQL's initdb and postgres", findPostgres());

test("one query joins a live table, a snapshot and PostgreSQL", { skip }, async (t) => {
  const [phoenix, postgres] = await Promise.all([usePhoenix(), startPostgres()]);
  const spark = SparkSession.builder().master("local[2]").getOrCreate();
  t.after(() => spark.stop().finally(() => postgres.stop()));

  const table = uniqueName("BALANCES");
  const ddl = `CREATE TABLE ${table} (ID BIGINT PRIMARY KEY, AMOUNT DECIMAL(9,2))`;
  await phoenix.sql(ddl);
  const upsert = (rows) => phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?)`, rows);
  await upsert([
    [1n, "10.00"],
    [2n, "20.00"],
    [3n, "30.00"],
  ]);
  await phoenix.hbase.snapshot(table, table);
  await upsert([
    [1n, "12.50"],
    [3n, "0.00"],
  ]);
  await postgres.sql(
    `CREATE TABLE person AS SELECT * FROM (VALUES (1, 'Ada'), (2, 'Bo'), (3, 'Cy')) p("personId", name)`,
  );

  const load = (options) =>
    spark.read
      .format("phoenix")
      .options({ table, ...options })
      .load();
  load({ zkUrl: phoenix.zkUrl }).createOrReplaceTempView("today");
  load({ snapshot: table, rootDir: phoenix.rootDir, ddl }).createOrReplaceTempView("earlier");
  spark.read.jdbc(postgres.url, "person", "personId", 0, 4, 2, postgres.credentials).createOrReplaceTempView("person");
  const changes = spark.sql(`
    SELECT name, today.AMOUNT - earlier.AMOUNT AS change
    FROM person JOIN today ON personId = today.ID JOIN earlier ON personId = earlier.ID
    WHERE name <> 'Bo' ORDER BY name`);
  assert.deepEqual(await changes.collect(), [
    { name: "Ada", change: "2.50" },
    { name: "Cy", change: "-30.00" },
  ]);
});
