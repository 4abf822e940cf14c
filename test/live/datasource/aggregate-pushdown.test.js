// Aggregates on the servers, as a user asks for them: special values, table features, and regions that change.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { HBaseClient } from "#dist/hbase/client.js";
import { tableCounters } from "#dist/hbase/counters.js";
import { MOST_GROUPS } from "#dist/phoenix/pushdown/server-aggregate.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { sorted } from "#test/support/random-tables.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

function view(options, change = (df) => df) {
  const name = uniqueName("V");
  const df = spark.read.format("phoenix").options({ zkUrl, ...options });
  change(df.load()).createOrReplaceTempView(name);
  return name;
}

const run = async (query, name) =>
  sorted((await spark.sql(query.replace("$t", name)).collect()).map((row) => Object.values(row)));

/** Runs a query where `place` says, in the workers, and wholly in the engine. All three must agree. */
async function answer(options, query, { place = "server", physical = options.table } = {}) {
  const pushed = view(options);
  const { plan } = await spark.sql(`EXPLAIN ${query.replace("$t", pushed)}`).first();
  assert.ok(plan.includes(`aggregate: ${place}`), plan);
  const before = tableCounters(physical).scans;
  const rows = await run(query, pushed);
  if (place === "server") {
    assert.equal(tableCounters(physical).scans - before, Number(/(\d+) partition/.exec(plan)[1]), "it fell back");
  }
  assert.deepEqual(await run(query, view({ ...options, pushDownAggregate: false })), rows, query);
  const whole = view(options, (df) => df.limit(1e9));
  assert.deepEqual(await run(query, whole), rows, query);
  return rows;
}

test("NaN, infinities, -0.0, overflow, decimals and empty input are as in Spark", async () => {
  const table = uniqueName("SPECIAL");
  await phoenix.sql(`CREATE TABLE ${table} (ID INTEGER PRIMARY KEY, G VARCHAR, D DOUBLE, F FLOAT, L BIGINT,
    M DECIMAL(5,2), T TIMESTAMP, A INTEGER ARRAY) SALT_BUCKETS=2`);
  const options = { table };
  const totals = "SELECT count(*), count(D), sum(L), avg(M), min(G) FROM $t";
  assert.deepEqual(await answer(options, totals), [[0n, 0n, null, null, null]]);
  assert.deepEqual(await answer(options, "SELECT G, count(*) FROM $t GROUP BY G"), []);

  const most = 2n ** 63n - 1n;
  const rows = [
    ["nan", Number.NaN, 1, most, "999.99"],
    ["nan", 1, Number.NaN, most, "999.99"],
    ["nan", null, null, -most, "0.02"],
    ["both", Number.POSITIVE_INFINITY, 2 ** 24, most, "-0.01"],
    ["both", Number.NEGATIVE_INFINITY, 1, 1n, null],
    ["zero", -0, -0, null, null],
    [null, 0, 0, -most - 1n, "1.00"],
  ].map((row, id) => [id, ...row, new Date(id), id % 2 ? [id] : null]);
  await spark.sparkContext.parallelize(rows).saveToPhoenix(table, ["ID", ..."GDFLMTA"], { zkUrl });
  assert.deepEqual(
    await answer(options, "SELECT G, sum(D), max(D), sum(F), sum(M), avg(M), avg(L) FROM $t GROUP BY G"),
    sorted([
      ["nan", Number.NaN, Number.NaN, Number.NaN, "2000.00", "666.666667", 2 ** 63 / 3],
      ["both", Number.NaN, Number.POSITIVE_INFINITY, 2 ** 24 + 1, "-0.01", "-0.010000", 2 ** 62],
      ["zero", 0, -0, 0, null, null, null],
      [null, 0, 0, 0, "1.00", "1.000000", -(2 ** 63)],
    ]),
  );
  assert.deepEqual(await answer(options, "SELECT D, count(*) FROM $t WHERE D = 0 GROUP BY D"), [[0, 2n]]);
  assert.deepEqual(await answer(options, "SELECT count(*) FROM $t WHERE D > 1e308"), [[2n]]);
  assert.deepEqual(await answer(options, "SELECT sum(L) FROM $t WHERE G = 'nan'"), [[most]]);
  for (const name of [view(options), view({ table, pushDownAggregate: false })]) {
    await assert.rejects(run("SELECT sum(L) FROM $t WHERE G = 'both'", name), /ARITHMETIC_OVERFLOW/);
  }
  await answer(options, "SELECT max(T), count(DISTINCT G), count(*) FILTER (WHERE M > 0) FROM $t WHERE D >= D");
  await answer(options, "SELECT count(A) FROM $t", { place: "worker, since the server cannot read A" });
  await answer(options, "SELECT sum(D) FROM $t WHERE ID = 1", { place: "worker, since only whole keys" });
  await answer({ table, pushDownAggregate: false }, "SELECT count(*) FROM $t", { place: "worker, since pushDown" });
  await answer({ table, maxRowsPerSecond: 1000 }, "SELECT count(*) FROM $t", { place: "worker, since a server" });
});

for (const properties of ["", "IMMUTABLE_ROWS=true"]) {
  test(`a DEFAULT stands for an absent cell, and not for a stored null ${properties}`, async () => {
    const table = uniqueName("DEFAULTS");
    await phoenix.sql(`CREATE TABLE ${table} (ID INTEGER PRIMARY KEY, G CHAR(3) DEFAULT 'x', S VARCHAR DEFAULT 's',
      L BIGINT DEFAULT 5000000000, M DECIMAL(5,2) DEFAULT 1.5, OTHER INTEGER) ${properties}`);
    await phoenix.batch(`UPSERT INTO ${table} (ID, OTHER) VALUES (?, 1)`, [[1], [2]]);
    await phoenix.sql(`UPSERT INTO ${table} (ID) VALUES (3)`);
    await phoenix.sql(`UPSERT INTO ${table} VALUES (4, 'x', 's', 1, 2)`);
    await phoenix.sql(`UPSERT INTO ${table} VALUES (5, 'y', NULL, NULL, NULL)`);
    const [first] = await answer({ table }, "SELECT G, S, count(L), sum(L), sum(M), max(L) FROM $t GROUP BY G, S");
    assert.deepEqual(first, ["x", "s", 4n, 15_000_000_001n, "6.50", 5_000_000_000n]);
    await answer({ table }, "SELECT count(*) FROM $t WHERE L > 2 OR S IS NULL");
  });
}

test("a view and a tenant aggregate only their own rows", async () => {
  const [table, cheap, named] = ["BASE", "CHEAP", "NAMED"].map(uniqueName);
  await phoenix.sql(`CREATE TABLE ${table} (T VARCHAR NOT NULL, ID INTEGER NOT NULL, KIND CHAR(2)
    CONSTRAINT PK PRIMARY KEY (T, ID)) MULTI_TENANT=true, COLUMN_ENCODED_BYTES=0`);
  // Both keep X in the same cell, with different types.
  await phoenix.sql(
    `CREATE VIEW ${cheap} (PART SMALLINT PRIMARY KEY, X BIGINT) AS SELECT * FROM ${table} WHERE KIND = 'c'`,
  );
  await phoenix.sql(`CREATE VIEW ${named} (X VARCHAR) AS SELECT * FROM ${table} WHERE KIND = 'n'`);
  await phoenix.batch(`UPSERT INTO ${cheap} (T, ID, PART, X) VALUES (?, ?, ?, ?)`, [
    ["a", 1, 1, 10n],
    ["a", 1, 2, 20n],
    ["ab", 1, 1, 40n],
  ]);
  await phoenix.sql(`UPSERT INTO ${named} (T, ID, X) VALUES ('a', 2, 'x')`);
  await phoenix.sql(`UPSERT INTO ${table} VALUES ('a', 3, 'c')`);
  const byPart = "SELECT PART, count(*), sum(X) FROM $t GROUP BY PART";
  assert.deepEqual(await answer({ table: cheap, tenantId: "a" }, byPart, { physical: table }), [
    [1, 1n, 10n],
    [2, 1n, 20n],
    [null, 1n, null],
  ]);
  assert.deepEqual(await answer({ table: named }, "SELECT count(*), max(X) FROM $t", { physical: table }), [[1n, "x"]]);
  assert.deepEqual(await answer({ table, tenantId: "ab" }, "SELECT count(*) FROM $t"), [[1n]]);
});

test("expired rows and cells do not count", async () => {
  const table = uniqueName("TTL");
  await phoenix.sql(
    `CREATE TABLE ${table} (K VARCHAR PRIMARY KEY, A VARCHAR, B VARCHAR) TTL=36000, COLUMN_ENCODED_BYTES=0`,
  );
  const upsert = (row, column, hoursAgo) => {
    const timestamp = Date.now() - hoursAgo * 3_600_000;
    return [column, "_0"].map((qualifier) => ({ row, family: "0", qualifier, value: "x", timestamp }));
  };
  const cells = [upsert("expired", "A", 11), upsert("fresh", "A", 1), upsert("gap", "A", 30), upsert("gap", "B", 1)];
  await phoenix.hbase.put(table, cells.flat());
  assert.deepEqual(await answer({ table }, "SELECT count(*) FROM $t"), [[2n]]);
  assert.deepEqual(await answer({ table }, "SELECT count(*), count(A) FROM $t"), [[2n, 1n]]);
  assert.deepEqual(await answer({ table }, "SELECT min(K), count(*) FROM $t WHERE A = 'x'"), [["fresh", 1n]]);
});

test("an index, a mapped view and a dynamic column are aggregated in the workers", async () => {
  const [table, mapped] = ["INDEXED", "MAPPED"].map(uniqueName);
  await phoenix.sql(`CREATE TABLE ${table} (ID INTEGER PRIMARY KEY, G VARCHAR, N INTEGER)`);
  await phoenix.sql(`CREATE INDEX ${table}_G ON ${table} (G) INCLUDE (N)`);
  await phoenix.sql(`UPSERT INTO ${table} (ID, G, N, E INTEGER) VALUES (1, 'a', 2, 3)`);
  const indexed = await answer({ table }, "SELECT sum(N) FROM $t WHERE G = 'a'", { place: "worker, since an index" });
  assert.deepEqual(indexed, [[2n]]);
  const dynamic = { table, dynamicColumns: "E INTEGER" };
  assert.deepEqual(await answer(dynamic, "SELECT sum(E) FROM $t", { place: "worker" }), [[3n]]);
  await phoenix.hbase.createTable(mapped, { families: { F: {} } });
  await phoenix.hbase.put(mapped, [{ row: "k", family: "F", qualifier: "V", value: "v" }]);
  await phoenix.sql(`CREATE VIEW ${mapped} (K VARCHAR PRIMARY KEY, F.V VARCHAR)`);
  assert.deepEqual(await answer({ table: mapped }, "SELECT count(*) FROM $t", { place: "worker" }), [[1n]]);
});

async function numbers(count, groups) {
  const table = uniqueName("NUMBERS");
  await phoenix.sql(`CREATE TABLE ${table} (ID UNSIGNED_INT PRIMARY KEY, G VARCHAR, N INTEGER)`);
  const rows = Array.from({ length: count }, (_, id) => [id, `g${id % groups}`, id]);
  await spark.sparkContext.parallelize(rows).saveToPhoenix(table, ["ID", "G", "N"], { zkUrl });
  return table;
}

test("with too many groups, or a key too long for the server, the rows are read instead", async () => {
  const count = MOST_GROUPS + 500;
  const table = await numbers(count, count - 100);
  const query = "SELECT count(*), sum(n) FROM (SELECT G, count(*) n FROM $t GROUP BY G)";
  assert.deepEqual(await run(query, view({ table })), [[BigInt(count - 100), BigInt(count)]]);
  await phoenix.sql(`UPSERT INTO ${table} VALUES (0, ?, 0)`, ["x".repeat(40_000)]);
  const lengths = await run("SELECT length(G), count(*) FROM $t WHERE ID < 3 GROUP BY G", view({ table }));
  assert.deepEqual(lengths, [
    [2, 1n],
    [2, 1n],
    [40_000, 1n],
  ]);
});

test("a region that moves or splits in the middle of an answer counts each row once", async (t) => {
  const table = await numbers(200, 20);
  // Every row ends a page, and every cell a reply.
  const paged = view({ table, phoenixConfigs: "phoenix.server.page.size.ms=0,hbase.client.scanner.max.result.size=1" });
  const { scan } = HBaseClient.prototype;
  let disturbance;
  t.mock.method(HBaseClient.prototype, "scan", function (name, request) {
    const read = scan.call(this, name, request);
    if (request.computed === undefined) return read;
    return async function* (sink, signal) {
      let groups = 0;
      let pages = 0;
      const counting = {
        startRow: (...args) => sink.startRow(...args),
        endRow: () => sink.endRow(),
        cell(family, ...args) {
          if (family === 0) groups++;
          sink.cell(family, ...args);
        },
      };
      for await (const step of read(counting, signal)) {
        // Phoenix 5.3 sends all its groups in one reply, so only its pages can be parted.
        const midway = phoenix.version.startsWith("5.3.") ? ++pages >= 30 : groups >= 3;
        const disturb = midway && disturbance.shift();
        if (disturb) await disturb();
        yield step;
      }
    };
  });
  const move = () => phoenix.hbase.move(table);
  const split = (id) => () => phoenix.hbase.split(table, Uint8Array.of(0, 0, 0, id));
  const total = "SELECT count(*), sum(N) FROM $t";
  const grouped = "SELECT sum(n), sum(s) FROM (SELECT G, count(*) n, sum(N) s FROM $t GROUP BY G)";
  for (const [query, ...steps] of [
    [total, move],
    [grouped, move],
    [grouped, split(100)],
  ]) {
    disturbance = steps;
    const before = tableCounters(table).scans;
    assert.deepEqual(await run(query, paged), [[200n, 19_900n]]);
    assert.deepEqual(disturbance, []);
    assert.ok(tableCounters(table).scans - before > 1, "it began again");
  }
});
