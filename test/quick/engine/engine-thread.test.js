import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { scratchFolder } from "#test/support/snapshots.js";
import { waitUntil } from "#test/support/spark.js";

/** A session whose engine has started, with its thread and the folder above its spills. */
async function startEngine(t, settings) {
  const folder = scratchFolder();
  const spark = SparkSession.builder()
    .master("local[2]")
    .config({ "spark.local.dir": folder, ...settings })
    .create();
  t.after(() => spark.stop());
  const cached = spark.range(5).distinct().cache();
  const [[worker]] = await Promise.all([once(process, "worker"), cached.count()]);
  return { spark, cached, worker, folder };
}

test("an error that nothing catches fails the queries in native calls, and not the process", async (t) => {
  const { spark, cached, worker, folder } = await startEngine(t);
  const endless = spark.range(1e15).selectExpr("id % 7").distinct().count();
  await once(worker, "message");
  const [spills] = readdirSync(folder);
  // A query with no statement fails outside any handler of its own.
  worker.postMessage({ kind: "start", query: -1 });
  await assert.rejects(endless, (error) => error.code === "ERR_EXECUTION" && error.cause instanceof TypeError);
  await waitUntil("its folder is gone", () => !readdirSync(folder).includes(spills));
  assert.equal(await cached.count(), 5);
});

test("after its thread has ended, the engine starts again and fills its caches anew", async (t) => {
  const { cached, worker } = await startEngine(t);
  const counted = cached.count();
  await worker.terminate();
  await counted.catch((error) => assert.equal(error.code, "ERR_EXECUTION"));
  assert.equal(await cached.count(), 5);
});

test("an aborted sort deletes what it has spilt", async (t) => {
  const { spark, folder } = await startEngine(t, { "spark.phoenix.engine.memory": "64m" });
  const isFile = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile();
  const hasSpilt = () => readdirSync(folder, { recursive: true }).some(isFile);
  const controller = new AbortController();
  const sorted = spark.range(1e12).selectExpr("id", "id * 7 % 1000 AS k").orderBy("k").collect(controller);
  await Promise.race([sorted, waitUntil("the sort spills", hasSpilt)]);
  controller.abort();
  await assert.rejects(sorted, { name: "AbortError" });
  await waitUntil("its files are gone", () => !hasSpilt());
});
