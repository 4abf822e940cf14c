import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { createServer } from "node:net";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { expectedFixture, FIXTURE_ROOT } from "#test/support/snapshots.js";

const spark = SparkSession.builder().master("local[2]").create();
const sc = spark.sparkContext;
after(() => spark.stop());

const { ddl, rows } = expectedFixture("orders");
const orders = spark.read
  .format("phoenix")
  .options({ table: "SHOP.ORDERS", snapshot: "orders", rootDir: FIXTURE_ROOT, ddl })
  .load();

/** Every action, on a DataFrame, with the place to save to. */
function actionsOf(df, zkUrl) {
  const target = { table: "T", zkUrl };
  const session = spark.newSession();
  session.conf.set("zkUrl", zkUrl);
  return {
    ...Object.fromEntries(
      ["schema", "columns", "dtypes", "show", "count", "collect", "first", "head", "isEmpty"].map((name) => [
        name,
        (options) => df[name](options),
      ]),
    ),
    ...Object.fromEntries(
      ["printSchema", "show", "take", "head", "tail"].map((name) => [`${name}(n)`, (options) => df[name](1, options)]),
    ),
    ...Object.fromEntries(
      ["count", "collect", "first", "getNumPartitions"].map((name) => [
        `rdd.${name}`,
        (options) => df.rdd[name](options),
      ]),
    ),
    explain: (options) => df.explain(false, options),
    foreach: (options) => df.foreach(() => {}, options),
    toLocalIterator: (options) => df.toLocalIterator(options).next(),
    saveToPhoenix: (options) => df.saveToPhoenix(target, options),
    "saveToPhoenix, among its options": (options) => df.saveToPhoenix({ ...target, ...options }),
    save: (options) => df.write.format("phoenix").mode("append").options(target).save(options),
    insertInto: (options) => session.range(1).write.insertInto("T", options),
    INSERT: async (options) => session.sql("INSERT INTO T VALUES (1)", undefined, options),
    "rdd.take": (options) => df.rdd.take(1, options),
    "rdd.reduce": (options) => df.rdd.reduce((a) => a, options),
    "rdd.toLocalIterator": (options) => df.rdd.toLocalIterator(options).next(),
    "rdd.saveToPhoenix": (options) => df.rdd.saveToPhoenix("T", ["K"], { zkUrl }, options),
  };
}

test("every action rejects with the reason, before it starts or while a server keeps it waiting", async (t) => {
  const sockets = [];
  const silent = createServer((socket) => sockets.push(socket.on("error", () => {})));
  await new Promise((listening) => silent.listen(0, "127.0.0.1", listening));
  t.after(() => {
    silent.close();
    for (const socket of sockets) socket.destroy();
  });
  const zkUrl = `127.0.0.1:${silent.address().port}`;
  spark.conf.set("hbase.client.retries.number", 0);
  const df = spark.read.format("phoenix").options({ table: "T", zkUrl }).load();
  for (const [name, action] of Object.entries(actionsOf(df, zkUrl))) {
    const reason = new Error(name);
    await assert.rejects(action({ signal: AbortSignal.abort(reason) }), (error) => error === reason, name);
    const controller = new AbortController();
    setTimeout(() => controller.abort(reason), 5);
    await assert.rejects(action({ signal: controller.signal }), (error) => error === reason, name);
  }
});

test("an abort stops endless work in the stream, in DuckDB and in an RDD's function", async () => {
  const endless = spark.range(1e15);
  for (const df of [endless, endless.selectExpr("id % 7").distinct(), endless.rdd]) {
    await assert.rejects(df.count({ signal: AbortSignal.timeout(200) }), { name: "TimeoutError" });
  }
  const controller = new AbortController();
  let calls = 0;
  const slow = sc.parallelize(Array(100).fill(0), 1).map(async () => ++calls === 3 && controller.abort());
  await assert.rejects(slow.collect(controller), { name: "AbortError" });
  assert.equal(await spark.range(3).distinct().count(), 3);
  assert.equal(calls, 3);
});

test("a loop gets no row after the abort", async () => {
  for (const source of [orders, orders.rdd]) {
    const controller = new AbortController();
    const iterator = source.toLocalIterator(controller);
    await iterator.next();
    controller.abort();
    await assert.rejects(iterator.next(), { name: "AbortError" });
  }
});

test("the last progress event counts every row, byte and partition, in each engine", async () => {
  const partitions = await orders.rdd.getNumPartitions();
  const { fields } = await orders.schema();
  const { name } = fields.find(({ dataType }) => dataType === "string");
  const texts = orders.select(name);
  const bytes = (await texts.collect()).reduce((size, row) => size + Buffer.byteLength(row[name] ?? ""), 0);
  for (const source of [texts, texts.orderBy(name), texts.rdd]) {
    const events = [];
    await source.collect({ onProgress: (progress) => events.push(progress) });
    const expected = { rows: rows.length, bytes, partitions, totalPartitions: partitions, rowsWritten: 0 };
    assert.deepEqual(events.at(-1), expected);
  }
});

test("progress comes while the action runs, and a listener's error fails it", async () => {
  const failure = new Error("enough");
  const onProgress = ({ rows }) => {
    if (rows > 0) throw failure;
  };
  const stuck = orders.rdd.map(() => new Promise((resolve) => setTimeout(resolve, 50)));
  await assert.rejects(stuck.count({ onProgress }), (error) => error === failure);
});

test("fifty actions share one listener on a signal, and leave none", async () => {
  const { signal } = new AbortController();
  const counts = Array.from({ length: 50 }, () => orders.count({ signal }));
  assert.equal(getEventListeners(signal, "abort").length, 1);
  assert.deepEqual(new Set(await Promise.all(counts)), new Set([rows.length]));
  assert.equal(getEventListeners(signal, "abort").length, 0);
});

test("an option of the wrong type is named", async () => {
  await assert.rejects(orders.count({ signal: new AbortController() }), /signal must be an AbortSignal/);
  await assert.rejects(orders.count({ onProgress: true }), /onProgress must be a function/);
});

test("aborting a query that waits for a cache leaves the query that fills it alone", async () => {
  let release;
  const gate = new Promise((resolve) => {
    release = resolve;
  });
  let fills = 0;
  const slow = sc.parallelize([1, 2, 3], 1).mapPartitions(async (items) => {
    fills++;
    await gate;
    return items.map((n) => [n]);
  });
  const cached = spark.createDataFrame(slow, "n int").cache();
  const filling = cached.count();
  while (fills === 0) await sleep(5);
  await assert.rejects(cached.count({ signal: AbortSignal.timeout(100) }), { name: "TimeoutError" });
  release();
  assert.deepEqual([await filling, await cached.count(), fills], [3, 3, 1]);
});
