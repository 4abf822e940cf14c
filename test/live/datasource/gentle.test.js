// A throttled job, as the region servers see it. A rate is a ceiling, so a busy machine cannot fail these.
import assert from "node:assert/strict";
import { before, test } from "node:test";
import { ConfigurationError } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";

const ROWS = 3000;
const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const { spark, load } = tablesOf(phoenix);
const table = uniqueName("GENTLE");
const counts = () => phoenix.hbase.requestCounts(table);
const rows = spark.range(ROWS).selectExpr("int(id / 10) AS A", "int(id % 10) AS B", "repeat('x', 500) AS V");

before(async () => {
  await phoenix.sql(`CREATE TABLE ${table} (A INTEGER NOT NULL, B INTEGER NOT NULL, V VARCHAR
    CONSTRAINT PK PRIMARY KEY (A, B)) BLOCKSIZE=4096 SPLIT ON (75, 150, 225)`);
  await rows.saveToPhoenix({ table, zkUrl });
  await phoenix.hbase.flush(table);
});

/** Calls `look` again and again until the action ends, and then once more. */
async function watching(action, look) {
  let ended = false;
  const result = action.finally(() => (ended = true));
  result.catch(() => {});
  while (!ended) await Promise.all([look(), new Promise((resolve) => setTimeout(resolve, 20))]);
  await look();
  return result;
}

test("a scan leaves the block cache alone, a look-up fills it, and cacheBlocks decides otherwise", async () => {
  const cached = () => phoenix.call("Blocks.cached", { table });
  const added = async (df) => {
    const before = await cached();
    assert.ok((await df.collect()).length > 0);
    return (await cached()) - before;
  };
  assert.equal(await added(load(table)), 0);
  assert.equal(await added(load(table).filter("A between 10 and 60")), 0);
  assert.equal(await added(load(table).filter("B = 3")), 0);
  assert.equal(await added(load(table, { cacheBlocks: false }).filter("A = 20 and B = 1")), 0);
  assert.ok((await added(load(table).filter("A = 20 and B = 1"))) > 0);
  assert.ok((await added(load(table).filter("A = 100"))) > 0);
  assert.ok((await added(load(table, { cacheBlocks: true }))) > 300);
});

test("the servers never have more scanners open than maxConcurrentScans", async () => {
  const mostOpen = async (maxConcurrentScans) => {
    // Small replies keep each scanner open for long enough to be seen.
    const df = load(table, { maxConcurrentScans, phoenixConfigs: "hbase.client.scanner.max.result.size=2000" });
    let most = 0;
    const look = async () => (most = Math.max(most, await phoenix.call("Scanners.count", { table })));
    assert.equal(await watching(df.rdd.count(), look), ROWS);
    return most;
  };
  assert.equal(await mostOpen(1), 1);
  assert.ok((await mostOpen(undefined)) > 1);
});

for (const [kind, action] of Object.entries({
  // Most rows are dropped after they have left the server.
  reads: (maxRowsPerSecond) => load(table, { maxRowsPerSecond }).filter("A < 5 or V like '%y%z'").count(),
  writes: (maxRowsPerSecond) => rows.saveToPhoenix({ table, zkUrl, maxRowsPerSecond }),
})) {
  test(`the servers' ${kind} never run ahead of maxRowsPerSecond`, async () => {
    const rate = 2000;
    const before = (await counts())[kind];
    const start = performance.now();
    let done;
    await watching(action(rate), async () => {
      done = (await counts())[kind] - before;
      // A scan has two replies, of a tenth of a second each, on order.
      const allowed = rate * ((performance.now() - start) / 1000 + 0.2);
      assert.ok(done <= allowed, `${done} rows, where ${allowed} were allowed`);
    });
    assert.ok(done >= ROWS);
  });
}

test("the session's settings throttle a table that SQL names, and a wrong one is refused", async (t) => {
  t.mock.method(console, "log", () => {});
  const session = spark.newSession();
  session.conf.set("zkUrl", zkUrl);
  session.conf.set("spark.datasource.phoenix.maxRowsPerSecond", 120_000);
  session.conf.set("spark.datasource.phoenix.maxConcurrentScans", 2);
  assert.match(
    await session.sql(`SELECT * FROM ${table}`).explain(),
    /at most 2 scans at once, and 120,?000 rows a second/,
  );
  session.conf.set("spark.datasource.phoenix.maxRowsPerSecond", "slow");
  await assert.rejects(session.table(table).count(), ConfigurationError);
  await assert.rejects(load(table, { maxConcurrentScans: 0 }).count(), /"maxConcurrentScans" is wrong/);
});

test("an aborted save waits for its requests, and its last progress says what is stored", async () => {
  const controller = new AbortController();
  let last;
  const onProgress = (progress) => {
    last = progress;
    if (progress.rowsWritten > 0) controller.abort();
  };
  const changed = rows.selectExpr("A", "B", "'new' AS V");
  const saving = changed.saveToPhoenix(
    { table, zkUrl, maxRowsPerSecond: 200 },
    { signal: controller.signal, onProgress },
  );
  await assert.rejects(saving, { name: "AbortError" });
  const [[stored]] = (await phoenix.sql(`SELECT COUNT(*) FROM ${table} WHERE V = 'new'`)).rows;
  assert.ok(last.rowsWritten > 0 && last.rowsWritten < ROWS);
  assert.equal(Number(stored), last.rowsWritten);
});
