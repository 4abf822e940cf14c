// Through PgBouncer in transaction mode, our reads and another program take turns on one server connection.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import pg from "pg";
import { readPartition } from "#dist/formats/sources.js";
import { openJdbc } from "#test/support/jdbc.js";
import { needs } from "#test/support/needs.js";
import { findPgBouncer, findPostgres, startPgBouncer, startPostgres } from "#test/support/postgres.js";
import { readSource } from "#test/support/source.js";

const skip = needs("PostgreSQL's initdb and postgres, and pgbouncer", findPostgres() && findPgBouncer());

describe("PgBouncer", { skip }, () => {
  let postgres;
  let bouncer;
  let other;
  const open = (options) => openJdbc({ url: bouncer.url, ...postgres.credentials, ...options });
  const read = async (options, request) => (await readSource(await open(options), request)).rows;
  const backend = async () => (await other.query("SELECT pg_backend_pid() AS pid")).rows[0].pid;

  /** All that the other program can see of its session, once it has shown that it can write. */
  async function othersSession() {
    await other.query("INSERT INTO log VALUES (1)");
    const { rows } = await other.query(`
      SELECT name, setting FROM pg_settings
      UNION ALL SELECT 'user', current_user
      UNION ALL SELECT 'prepared', name FROM pg_prepared_statements
      UNION ALL SELECT 'temporary', relname FROM pg_class WHERE relpersistence = 't'`);
    return rows;
  }

  before(async () => {
    postgres = await startPostgres();
    await postgres.sql(`
      ALTER DATABASE postgres SET TimeZone = 'Asia/Tokyo';
      CREATE ROLE reader;
      CREATE SCHEMA shop;
      CREATE TABLE shop.item AS SELECT generate_series(1, 4) AS k;
      CREATE TABLE log (n int);
      CREATE FUNCTION writes() RETURNS int LANGUAGE sql AS 'INSERT INTO log VALUES (2) RETURNING n'`);
    bouncer = await startPgBouncer(postgres);
    other = new pg.Client({ host: "127.0.0.1", port: bouncer.port, database: "shared", ...postgres.credentials });
    await other.connect();
  });
  after(async () => {
    await other?.end();
    await bouncer?.stop();
    await postgres?.stop();
  });

  test("our settings hold for our read, and the connection goes back as it came", async () => {
    const [session, pid] = [await othersSession(), await backend()];
    const options = { currentSchema: "shop", queryTimeout: 100, ApplicationName: "ours", prepareThreshold: 0 };
    const names = ["TimeZone", "transaction_read_only", "statement_timeout", "application_name", "work_mem"];
    const query = `SELECT current_user::text, ${names.map((name) => `current_setting('${name}') AS ${name}`)}`;
    const sessionInitStatement = "CREATE TEMP TABLE scratch (n int); SET work_mem = '77MB'; SET ROLE reader";
    assert.deepEqual(await read({ ...options, query, sessionInitStatement }), [
      ["reader", "UTC", "on", "100s", "ours", "77MB"],
    ]);
    const strides = { dbtable: "item", partitionColumn: "k", lowerBound: 1, upperBound: 5, numPartitions: 2 };
    assert.deepEqual(await read({ ...options, ...strides }), [[1], [2], [3], [4]]);
    assert.equal((await read({ ...options, ...strides }, { columns: [] })).length, 4);
    assert.deepEqual(await read({ ...options, ...strides }, { limit: 1 }).then((rows) => rows[0]), [1]);
    assert.deepEqual(await othersSession(), session);
    assert.equal(await backend(), pid);
  });

  test("a read that fails or is left half way leaves nothing behind", async () => {
    const session = await othersSession();
    await assert.rejects(read({ query: "SELECT writes()" }), /read-only transaction/);
    assert.deepEqual(await othersSession(), session);
    const source = await open({ query: "SELECT generate_series(1, 1e12::int8) AS i", currentSchema: "shop" });
    const scan = await source.planScan({ columns: [0], filters: [] });
    const batches = readPartition(scan, scan.partitions[0]);
    await batches.next();
    await batches.return();
    assert.deepEqual(await othersSession(), session);
  });

  test("a sessionInitStatement that writes is refused, where without a pooler it commits", async () => {
    const options = { query: "SELECT 1 AS one", sessionInitStatement: "INSERT INTO log VALUES (3)" };
    const written = async () => (await postgres.sql("SELECT FROM log WHERE n = 3")).length;
    await assert.rejects(open(options), { name: "UnsupportedError", option: "sessionInitStatement", table: "log" });
    assert.equal(await written(), 0);
    await open({ ...options, url: postgres.url });
    assert.equal(await written(), 1);
  });
});
