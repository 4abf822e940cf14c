// What actions leave behind, here and on the servers, however they end.
import assert from "node:assert/strict";
import { getEventListeners, once } from "node:events";
import { readdirSync } from "node:fs";
import { before, test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { ExecutionError, ValueError } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { waitUntil } from "#test/support/spark.js";
import { tablesOf } from "#test/support/tables.js";

const ROWS = 200;
const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const { spark, load } = tablesOf(phoenix);
const table = uniqueName("LEAKS");
const df = load(table);
/** On a worker thread, and so slow that its scanner stays open. */
const slow = load(table, { maxRowsPerSecond: 20 });
const scanners = () => phoenix.call("Scanners.count", { table });

const workers = new Set();
process.on("worker", (worker) => workers.add(worker.once("exit", () => workers.delete(worker))));
const warnings = [];
process.on("warning", (warning) => warnings.push(warning));
setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

before(async () => {
  await phoenix.sql(`CREATE TABLE ${table} (K BIGINT PRIMARY KEY, V VARCHAR) SPLIT ON (100)`);
  await spark.range(ROWS).selectExpr("id AS K", "'text' AS V").saveToPhoenix({ table, zkUrl });
});

const ENGINES = { "the stream": slow, DuckDB: slow.selectExpr("K + 1").union(spark.range(1e15)), "an RDD": slow.rdd };

test("abort, break and an error each close the scanner well before its lease ends", async () => {
  const whenScanning = () => waitUntil("a scanner is open", async () => (await scanners()) > 0);
  const endings = Object.values(ENGINES).map((source) => async () => {
    const controller = new AbortController();
    const counted = assert.rejects(source.count(controller), { name: "AbortError" });
    await whenScanning();
    controller.abort();
    await counted;
  });
  for (const source of [slow, slow.rdd]) {
    endings.push(async () => {
      for await (const _ of source) break;
    });
  }
  endings.push(() => assert.rejects(slow.rdd.map(() => assert.fail("mine")).count(), /mine/));
  for (const end of endings) {
    await end();
    // A lease is 20 s, and a request that is on its way must first be answered.
    const deadline = Date.now() + 15_000;
    await waitUntil("the scanner is closed", async () => (await scanners()) === 0 || assert.ok(Date.now() < deadline));
  }
});

const { signal } = new AbortController();
const options = { signal, onProgress() {} };
/** On a worker thread, in several replies. */
const threaded = load(table, { maxConcurrentScans: 2, phoenixConfigs: "hbase.client.scanner.max.result.size=8000" });
const ACTIONS = [
  async () => assert.equal(await df.count(options), ROWS),
  async () => assert.equal((await df.filter("K = 7").first(options)).K, 7n),
  async () => assert.equal((await threaded.collect(options)).length, ROWS),
  async () => assert.equal(await df.selectExpr("upper(V)").distinct().count(options), 1),
  async () => assert.equal(await df.limit(3).saveToPhoenix({ table, zkUrl }, options), 3),
  async () => {
    for await (const _ of threaded.toLocalIterator(options)) break;
  },
  async () => {
    const controller = new AbortController();
    await assert.rejects(threaded.rdd.map(() => controller.abort()).count(controller), { name: "AbortError" });
  },
  () => assert.rejects(df.selectExpr("int(V)").collect(options), ValueError),
  async () => {
    const cached = df.select("K").cache();
    assert.equal(await cached.count(options), ROWS);
    cached.unpersist();
  },
  async () => assert.equal(await spark.range(9).rdd.count(options), 9),
];

async function holdings() {
  await waitUntil("the scanners are closed", async () => (await scanners()) === 0);
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return {
    memory: heapUsed + arrayBuffers,
    files: readdirSync("/dev/fd").length,
    ports: process._getActiveHandles().length,
    workers: workers.size,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length,
    listeners: [process, ...workers].flatMap((one) => one.eventNames().flatMap((name) => one.listeners(name))).length,
    watchers: getEventListeners(signal, "abort").length,
  };
}

test("a thousand actions in a row, and fifty at once, leave nothing behind", async () => {
  const action = (i) => ACTIONS[i % ACTIONS.length]();
  const atOnce = () => Promise.all(Array.from({ length: 50 }, (_, i) => action(i)));
  await atOnce();
  await atOnce();
  const { memory, ...start } = await holdings();
  for (let i = 0; i < 1000; i++) await action(i);
  await atOnce();
  const { memory: after, ...end } = await holdings();
  for (const [name, count] of Object.entries(end))
    assert.ok(count <= start[name], `${name}: ${start[name]}, then ${count}`);
  // Compiled code takes some.
  assert.ok(after - memory < 4 << 20, `memory grew by ${after - memory} bytes`);
  assert.deepEqual(warnings, []);
});

test("a reader thread that dies fails its action, and the next action gets a new one", async () => {
  await spark.stop();
  await Promise.all([...workers].map((worker) => worker.terminate()));
  const session = spark.newSession();
  const read = (more) =>
    session.read
      .format("phoenix")
      .options({ table, zkUrl, ...more })
      .load();
  const started = once(process, "worker");
  const rows = read({ maxRowsPerSecond: 20 }).toLocalIterator();
  await rows.next();
  await (await started)[0].terminate();
  await assert.rejects(async () => {
    for await (const _ of rows);
  }, ExecutionError);
  assert.equal((await read({ maxConcurrentScans: 1 }).collect()).length, ROWS);
});
