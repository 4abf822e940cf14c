import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import { col, SparkSession } from "phoenix-frames";
import { tableCounters } from "#dist/hbase/counters.js";
import { listen } from "#test/support/listen.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const spark = SparkSession.builder().master("local[2]").getOrCreate();
const table = uniqueName();
let phoenix;

before(async () => {
  phoenix = await usePhoenix();
  await phoenix.sql(`CREATE TABLE ${table} (K VARCHAR PRIMARY KEY, V VARCHAR) SPLIT ON ('secret-2')`);
  await spark
    .createDataFrame([1, 2, 3].map((i) => ({ K: `secret-${i}`, V: "secret" })))
    .saveToPhoenix({ table, zkUrl: phoenix.zkUrl });
});
after(() => spark.stop());

const read = (options) =>
  spark.read
    .format("phoenix")
    .options({ table, zkUrl: phoenix.zkUrl, ...options })
    .load();

async function eventsOf(work) {
  const events = [];
  const note = (event, name) => events.push({ topic: name.replace("phoenix-frames:", ""), ...event });
  const names = ["action:start", "action:end", "request", "retry", "slow"].map((topic) => `phoenix-frames:${topic}`);
  for (const name of names) subscribe(name, note);
  await work().finally(() => names.map((name) => unsubscribe(name, note)));
  assert.doesNotMatch(JSON.stringify(events), /secret/);
  return events;
}

test("an action's requests come between its start and its end, and add up to what the client counts", async () => {
  const counters = tableCounters(table);
  const earlier = { ...counters };
  const events = await eventsOf(() => read().filter(col("K").gt("secret-1")).collect());
  const [start, end] = [events[0], events.at(-1)];
  assert.deepEqual(start, { topic: "action:start", id: end.id, action: "rows" });
  assert.deepEqual([end.topic, end.rows, end.error], ["action:end", 2, undefined]);
  const scans = events.filter((event) => event.topic === "request" && event.table === table);
  assert.ok(scans.length > 0);
  for (const { method, server, millis } of scans) {
    assert.equal(method, "Scan");
    assert.match(server, /^\S+:\d+$/);
    assert.ok(millis > 0 && millis <= end.millis);
  }
  for (const field of ["bytesSent", "bytesReceived"]) {
    assert.equal(
      scans.reduce((sum, scan) => sum + scan[field], 0),
      counters[field] - earlier[field],
    );
  }
});

test("reader threads are heard, though they started before anyone listened", async () => {
  // A throttled read goes straight to the threads.
  const df = read({ maxConcurrentScans: 2 });
  await df.collect();
  const here = tableCounters(table).requests;
  const events = await eventsOf(() => df.collect());
  assert.equal(tableCounters(table).requests, here);
  assert.ok(events.filter((event) => event.topic === "request" && event.table === table).length >= 2);
  assert.equal(events.at(-1).topic, "action:end");
});

test("a save and a failure are reported, with no value", async () => {
  const save = (row) => spark.createDataFrame([row]).saveToPhoenix({ table, zkUrl: phoenix.zkUrl });
  const events = await eventsOf(async () => {
    await save({ K: "secret-1", V: "secret" });
    await assert.rejects(read().select("secret").collect(), /secret/);
  });
  assert.deepEqual(
    events.filter(({ topic }) => topic === "action:end").map((end) => [end.action, end.rowsWritten, end.error]),
    [
      ["save", 1, undefined],
      ["rows", 0, "AnalysisError"],
    ],
  );
  assert.ok(events.some((event) => event.method === "Multi" && event.table === table));
});

test("a store that is silent is reported as slow, and then tried again", async (t) => {
  const { address } = await listen(t, () => {});
  const df = spark.sqlContext.phoenixTableAsDataFrame("T", [], {
    snapshot: "s",
    rootDir: `webhdfs://${address}/hbase`,
    ddl: "CREATE TABLE T (K VARCHAR PRIMARY KEY)",
    conf: {
      "fs.webhdfs.delegation.token": "secret",
      "phoenix.snapshot.request.attempts": 2,
      "phoenix.snapshot.request.timeout.ms": 1100,
    },
  });
  const events = await eventsOf(() => assert.rejects(df.collect(), { name: "ConnectionError" }));
  const [slow, request, retry] = ["slow", "request", "retry"].map((topic) => events.find((one) => one.topic === topic));
  assert.ok(events.indexOf(slow) < events.indexOf(request));
  assert.equal(slow.server, `webhdfs://${address}/hbase`);
  assert.equal(request.error, "Error");
  assert.equal(retry.attempt, 1);
});

test("a server that hangs up is tried again", async (t) => {
  const { address } = await listen(t, (socket) => socket.destroy());
  const df = read({ zkUrl: `jdbc:phoenix+rpc:${address.replace(":", "\\:")}` });
  const events = await eventsOf(() => assert.rejects(df.collect(), { name: "ConnectionError" }));
  assert.ok(events.some((event) => event.topic === "request" && event.server === address && event.error));
  assert.equal(events.find(({ topic }) => topic === "retry").attempt, 1);
});

test("NODE_DEBUG prints the same, from threads too", async () => {
  const options = JSON.stringify({ table, zkUrl: phoenix.zkUrl, maxConcurrentScans: 2 });
  const program = `import { SparkSession } from "phoenix-frames";
    await SparkSession.builder().getOrCreate().read.format("phoenix").options(${options}).load().collect();`;
  const env = { ...process.env, NODE_DEBUG: "phoenix-frames" };
  const { stderr } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { env });
  assert.match(stderr, new RegExp(`^PHOENIX-FRAMES \\d+: request .*"table":"${table}"`, "m"));
  assert.match(stderr, /action:end .*"rows":3/);
  assert.doesNotMatch(stderr, /secret/);
});
