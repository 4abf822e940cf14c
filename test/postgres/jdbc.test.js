import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession, Timestamp } from "phoenix-frames";
import { typeName } from "#dist/columnar/types.js";
import { readPartition } from "#dist/formats/sources.js";
import { openJdbc, testPartitioner } from "#test/support/jdbc.js";
import { needs } from "#test/support/needs.js";
import { findPostgres, startPostgres } from "#test/support/postgres.js";
import { matchingRows, randomPredicate, rowText, TYPES } from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { compare, readSource } from "#test/support/source.js";

const skip = needs("PostgreSQL's initdb and postgres", findPostgres());

describe("PostgreSQL", { skip }, () => {
  let postgres;
  const open = (options, predicates) =>
    openJdbc({ url: postgres.url, ...postgres.credentials, ...options }, predicates);
  const read = async (options, request) => readSource(await open(options), request);
  const sessions = () =>
    postgres.sql("SELECT state, query FROM pg_stat_activity WHERE application_name = 'phoenix-frames'");
  const allClosed = async () => {
    for (let i = 0; i < 3000 && (await sessions()).length > 0; i++) await sleep(10);
    assert.deepEqual(await sessions(), []);
  };

  before(async () => {
    postgres = await startPostgres();
    await postgres.sql(`
      CREATE TABLE t (k int, n bigint, i smallint, p numeric(4,1), f real, d date, ts timestamptz, s text);
      CREATE TABLE person AS SELECT i AS "personId", 'name ' || i AS name FROM generate_series(1, 20000) i;
      CREATE TYPE mood AS ENUM ('sad', 'glad');
      CREATE DOMAIN age AS smallint`);
  });
  after(() => postgres?.stop());

  testPartitioner(() => ({
    options: { url: postgres.url, dbtable: "t", ...postgres.credentials },
    async fill(column, values) {
      await postgres.sql("TRUNCATE t");
      for (const [i, value] of values.entries()) {
        const text = value instanceof Date ? value.toISOString() : value;
        await postgres.sql(`INSERT INTO t (k, ${column}) VALUES ($1, $2)`, [i + 1, text]);
      }
    },
  }));

  test("the four forms of read.jdbc, on a mixed-case column", async () => {
    const spark = SparkSession.builder().master("local[2]").getOrCreate();
    const { url, credentials } = postgres;
    const bounds = { partitionColumn: "personid", lowerBound: 0, upperBound: 20000, numPartitions: 4 };
    const frames = [
      spark.read.jdbc(url, "person", "personId", 0, 20000, 4, credentials),
      spark.read
        .format("jdbc")
        .options({ url, dbtable: "public.person", ...bounds, ...credentials })
        .load(),
      spark.read.jdbc(url, "person", ['"personId" % 2 = 0', '"personId" % 2 = 1'], credentials),
      spark.read.jdbc(url, "person", credentials),
    ];
    for (const frame of frames) {
      assert.equal(await frame.count(), 20000);
      assert.deepEqual(await frame.filter("name = 'name 12345'").collect(), [{ personId: 12345, name: "name 12345" }]);
    }
    assert.equal(new Set((await frames[0].collect()).map((row) => row.personId)).size, 20000);
    await spark.stop();
    await allClosed();
  });

  test("every type arrives exactly", async () => {
    const cases = [
      ["true", "boolean", true],
      ["(-32768)::int2", "smallint", -32768],
      ["7::age", "smallint", 7],
      ["(-9223372036854775807 - 1)::int8", "bigint", -(2n ** 63n)],
      ["0.1::float4", "float", Math.fround(0.1)],
      ["'-0'::float8", "double", -0],
      ["'NaN'::float8", "double", Number.NaN],
      ["-70.0625::numeric(11,5)", "decimal(38,18)", "-70.0625"],
      ["(-70.0625)::numeric(11,5)", "decimal(11,5)", "-70.06250"],
      ["0::numeric(5,2)", "decimal(5,2)", "0.00"],
      ["0.00001::numeric", "decimal(38,18)", "0.00001"],
      ["1000000000000.100::numeric", "decimal(38,18)", "1000000000000.1"],
      ["1e20::numeric(38,0)", "decimal(38,0)", "100000000000000000000"],
      ["'12.5'::money", "double", 12.5],
      ["E'é\\t😀\\\\'::varchar", "string", "é\t😀\\"],
      ["''::text", "string", ""],
      ["'a'::char(3)", "string", "a  "],
      ["'\\x00ff'::bytea", "binary", Uint8Array.of(0, 255)],
      ["DATE '1969-12-31'", "date", new Date("1969-12-31")],
      ["TIMESTAMP '1969-12-31 23:59:59.999999'", "timestamp", new Timestamp("1969-12-31T23:59:59.999999Z")],
      ["TIMESTAMPTZ '9000-03-04 17:45:10.000001+09'", "timestamp", new Timestamp("9000-03-04T08:45:10.000001Z")],
      ["TIME '01:02:03.5'", "timestamp", new Timestamp("1970-01-01T01:02:03.5Z")],
      ["B'1'::bit(1)", "boolean", true],
      ["'glad'::mood", "string", "glad"],
      ["'{\"a\": 1}'::jsonb", "string", '{"a": 1}'],
      ["ARRAY[1, NULL, 3]", "array<int>", [1, null, 3]],
      ["'{}'::text[]", "array<string>", []],
      ["ARRAY[1.5]::numeric(3,2)[]", "array<decimal(3,2)>", ["1.50"]],
      ["ARRAY['sad'::mood]", "array<string>", ["sad"]],
    ];
    const values = cases.map(([sql], i) => `${sql} AS c${i}`).join(", ");
    await postgres.sql(`CREATE TABLE kinds AS SELECT ${values}; INSERT INTO kinds DEFAULT VALUES`);
    const source = await open({ dbtable: "kinds" });
    assert.deepEqual(
      source.fields.map(({ type }) => typeName(type)),
      cases.map(([, type]) => type),
    );
    assert.deepEqual((await readSource(source)).rows, [cases.map(([, , value]) => value), cases.map(() => null)]);
  });

  test("decimals of any size and scale equal PostgreSQL's text", async () => {
    const numbers =
      "SELECT trim_scale(round((hashint4(i) * 10.0 ^ (i % 41 - 28)), 30)) AS x FROM generate_series(1, 400) i";
    const { rows } = await read({
      query: `SELECT x, x::text AS a, x::numeric(38,7) AS y, x::numeric(38,7)::text AS b FROM (${numbers}) n`,
    });
    assert.equal(rows.length, 400);
    for (const [x, a, y, b] of rows) assert.deepEqual([x, y], [a, b]);
  });

  test("a value that no Spark type holds is an error naming its column", async () => {
    for (const value of ["'NaN'::numeric", "'infinity'::date", "'-infinity'::timestamp", "ARRAY[[1], [2]]"]) {
      await assert.rejects(read({ query: `SELECT ${value} AS odd` }), { name: "ValueError", message: /column odd is/ });
    }
  });

  test("pushdown never changes the rows", async () => {
    const random = seededRandom(5);
    // This collation neither sorts by bytes nor tells letter case apart.
    await postgres.sql("CREATE COLLATION lax (provider = icu, locale = 'und-u-ks-level1', deterministic = false)");
    const sqlTypes = {
      INTEGER: "int",
      BIGINT: "bigint",
      FLOAT: "real",
      DOUBLE: "float8",
      DECIMAL: "numeric",
      BOOLEAN: "boolean",
      TIMESTAMP: "timestamp",
      VARCHAR: "text COLLATE lax",
      "CHAR(3)": "char(3)",
      VARBINARY: "bytea",
    };
    const columns = Object.keys(sqlTypes).map((type) => ({ type }));
    await postgres.sql(`CREATE TABLE mixed (${Object.values(sqlTypes).map((type, i) => `c${i} ${type}`)})`);
    const extra = {
      VARCHAR: ["", "A", "e", "AB"],
      FLOAT: [Number.NaN],
      DOUBLE: [Number.NaN, Number.POSITIVE_INFINITY],
    };
    const toSql = (value) => (value instanceof Date ? value.toISOString() : Object.is(value, -0) ? "-0" : value);
    for (let i = 0; i < 60; i++) {
      const row = columns.map(({ type }) => random.pick([null, ...TYPES[type].values, ...(extra[type] ?? [])]));
      await postgres.sql(`INSERT INTO mixed VALUES (${row.map((_, c) => `$${c + 1}`)})`, row.map(toSql));
    }
    const source = await open({ dbtable: "mixed" });
    const { rows: all } = await readSource(source);
    const places = new Set();
    for (let round = 0; round < 150; round++) {
      const filters = random.array(random.int(1, 2), () => randomPredicate(random, columns, random.int(0, 2)));
      const { rows, explanation } = await readSource(source, { filters });
      assert.deepEqual(rows.map(rowText), matchingRows(columns, all, filters).map(rowText), explanation);
      for (const [place] of explanation.matchAll(/on the server|in the worker/g)) places.add(place);
    }
    assert.equal(places.size, 2);
  });

  test("the server gets the columns, the filters and the limit", async () => {
    // Each column fails on the server if it is computed for a row that should not be read.
    const query = "SELECT i, 1 / (i - 3) AS below3, 1 / (i - i) AS never FROM generate_series(1, 5) i";
    assert.deepEqual((await read({ query }, { columns: [1], filters: [compare(0, "=", 2)] })).rows, [[-1]]);
    assert.deepEqual((await read({ query }, { columns: [1], limit: 2 })).rows, [[0], [-1]]);
    const unpushed = read({ query, pushDownPredicate: false }, { columns: [1], filters: [compare(0, "=", 2)] });
    await assert.rejects(unpushed, { name: "ValueError", message: /division by zero/ });
  });

  test("hostile names and values stay text", async () => {
    const nasty = `x'); DROP TABLE t; --\\' "$1`;
    await postgres.sql(`CREATE TABLE "a""; b" ("c""; --" text, "n"" OR 1" int)`);
    await postgres.sql(`INSERT INTO "a""; b" VALUES ($1, 1), ('other', 2)`, [nasty]);
    const options = { dbtable: '"a""; b"', partitionColumn: 'n" OR 1', lowerBound: 0, upperBound: 4, numPartitions: 2 };
    for (const filter of [compare(0, "=", nasty), { kind: "like", column: 0, pattern: [{ text: nasty }, "%"] }]) {
      assert.deepEqual((await read(options, { filters: [filter] })).rows, [[nasty, 1]]);
    }
    await assert.rejects(open({ dbtable: "t; DROP TABLE t" }), { name: "ConfigurationError" });
    await assert.rejects(open({ dbtable: "(SELECT 1) a; DROP TABLE t; SELECT 1" }), /multiple commands/);
    await assert.rejects(
      readSource(await open({ dbtable: "t" }, ["true)) TO STDOUT; DROP TABLE t; COPY (SELECT (1"])),
      /multiple/,
    );
    await postgres.sql("SELECT FROM t");
  });

  test("a result streams: the server waits for the reader, and stops when it leaves or aborts", async () => {
    const source = await open({ query: "SELECT generate_series(1, 1e12::int8) AS i, repeat('x', 1000) AS s" });
    const scan = await source.planScan({ columns: [0, 1], filters: [] });
    for (const aborts of [false, true]) {
      const stop = new AbortController();
      const batches = readPartition(scan, scan.partitions[0], stop.signal);
      await batches.next();
      await sleep(300);
      const [{ bytes }] = await postgres.sql("SELECT max(bytes_processed) AS bytes FROM pg_stat_progress_copy");
      assert.ok(bytes > 0 && bytes < 32 << 20, `${bytes} bytes were sent`);
      if (aborts) stop.abort(new Error("mine"));
      await (aborts ? assert.rejects(batches.next(), /mine/) : batches.return());
      await allClosed();
    }
  });

  test("session settings", async () => {
    const query = "SELECT current_setting('search_path') AS a, current_setting('my.flag') AS b";
    const options = {
      url: `${postgres.url}?currentSchema=one%2Ctwo`,
      sessionInitStatement: "SET my.flag = 'on'",
      query,
    };
    assert.deepEqual((await read(options)).rows, [["one,two", "on"]]);
  });

  test("failures are sorted, and never show the password", async () => {
    const slow = { query: "SELECT pg_sleep(3)::text AS x" };
    const cases = [
      [{ dbtable: "nobody" }, "AnalysisError", /"nobody" does not exist/],
      [{ query: "SELEC 1" }, "ParseError", /syntax error/],
      [{ query: "SELECT 1 AS a, 2 AS a" }, "AnalysisError", /two columns named a/],
      [{ dbtable: "t", password: "s3cret but wrong" }, "AccessDeniedError", /password authentication failed/],
      [{ dbtable: "t", url: `${postgres.url}_not?password=s3cret+%26pass` }, "ConfigurationError", /"postgres_not"/],
      [{ dbtable: "t", sslmode: "require" }, "ConnectionError", /does not support SSL/],
      [{ ...slow, queryTimeout: 1 }, "ConnectionError", /statement timeout/],
      [{ ...slow, socketTimeout: 1 }, "ConnectionError", /did not answer in 1 s/],
    ];
    const failing = cases.map(([options, name, message]) =>
      assert.rejects(read(options), (error) => {
        assert.match(error.message, message);
        assert.equal(error.name, name);
        return !error.stack.includes("s3cret");
      }),
    );
    await Promise.all(failing);
    // A partition that dies half way must not pass for a short one.
    const dying =
      "SELECT i, CASE WHEN i = 5000 THEN pg_terminate_backend(pg_backend_pid()) END AS x FROM generate_series(1, 1e6::int) i";
    await assert.rejects(read({ query: dying }), { name: "ConnectionError" });
  });
});

test("PostgreSQL over TLS", { skip }, async (t) => {
  const postgres = await startPostgres({ tls: true });
  t.after(() => postgres.stop());
  const query = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
  const usesTls = async (options) =>
    (await readSource(await openJdbc({ url: postgres.url, query, ...postgres.credentials, ...options }))).rows[0][0];
  const trusted = { sslrootcert: postgres.certificate };
  assert.equal(await usesTls({}), true);
  assert.equal(await usesTls({ sslmode: "disable" }), false);
  assert.equal(await usesTls({ sslmode: "verify-ca", ...trusted }), true);
  assert.equal(await usesTls({ url: `${postgres.url.replace("127.0.0.1", "localhost")}?ssl`, ...trusted }), true);
  await assert.rejects(usesTls({ sslmode: "verify-ca" }), /self-signed/);
  await assert.rejects(usesTls({ sslmode: "verify-full", ...trusted }), /does not match/);
});
