import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";

const PATIENCE = { timeout: 120_000 };
const STOPPED = { name: "ExecutionError", message: /session was stopped/ };
const session = () => SparkSession.builder().master("local[2]").create();

/** An endless source, which tells how far it has come. */
function endless() {
  const source = { count: 0, closed: false };
  source.rows = (async function* () {
    try {
      for (;;) {
        yield [source.count++];
        if (source.count % 100 === 0) await sleep(1);
      }
    } finally {
      source.closed = true;
    }
  })();
  return source;
}

async function until(holds) {
  while (!holds()) await sleep(2);
}

test("stop() ends RDD jobs and foreach: no function is called after it", PATIENCE, async () => {
  const spark = session();
  const calls = [0, 0, 0];
  const slow = (i) => () => sleep(1, calls[i]++);
  const items = spark.sparkContext.parallelize(Array(100_000).keys());
  const ended = [
    items.map(slow(0)).count(),
    spark.range(100_000).foreach(slow(1)),
    items
      .mapPartitions(async function* (all) {
        for await (const _ of all) await slow(2)();
        yield 0;
      })
      .collect(),
  ].map((action) => assert.rejects(action, STOPPED));
  await until(() => calls.every((count) => count > 2));
  await spark.stop();
  const seen = [...calls];
  await Promise.all(ended);
  await sleep(30);
  assert.deepEqual(calls, seen);
});

test("stop() ends a save to files, and leaves none of them", PATIENCE, async (t) => {
  const spark = session();
  const folder = mkdtempSync(join(tmpdir(), "stopping-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const source = endless();
  const ended = assert.rejects(spark.fromStream(source.rows, "n int").write.csv(join(folder, "out")), STOPPED);
  await until(() => source.count > 10_000);
  await spark.stop();
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  assert.deepEqual(files, []);
  await ended;
});

test("stop() closes the source of a reader that has paused, whose next read fails", PATIENCE, async () => {
  const spark = session();
  const source = endless();
  const rows = spark.fromStream(source.rows, "n int").toLocalIterator();
  const stream = spark.range(1e12).toStream();
  await rows.next();
  await new Promise((resolve) => stream.once("readable", resolve));
  await spark.stop();
  await until(() => source.closed);
  await assert.rejects(rows.next(), STOPPED);
  await assert.rejects(stream.toArray(), STOPPED);
});

test("stop() may be awaited in the session's own action", PATIENCE, async () => {
  const spark = session();
  const rdd = spark.sparkContext.parallelize([1, 2, 3]).map(() => spark.stop());
  await assert.rejects(rdd.collect(), STOPPED);
});
