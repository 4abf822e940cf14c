import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { uniqueName } from "#test/support/phoenix.js";
import { descendantsOf, driverProcessesOf, isExecutor, waitUntil } from "#test/support/spark.js";

export function retries(shared) {
  /**
   * Passes items on, but the first task to reach `at` of them leaves its process id in `marker`, and then hangs, or
   * with `thenFail` fails once the items before have had time to be saved.
   */
  async function interrupted(rdd, marker, at, thenFail = false) {
    const sc = shared.spark.sparkContext;
    const fs = await sc.addModule("node:fs");
    const plan = sc.broadcast({ marker, at, thenFail });
    return rdd.mapPartitions(async function* (items) {
      let passed = 0;
      for await (const item of items) {
        yield item;
        if (++passed !== plan.value.at) continue;
        try {
          fs.value.writeFileSync(plan.value.marker, String(process.pid), { flag: "wx" });
        } catch {
          continue;
        }
        await new Promise((resolve) => setTimeout(resolve, plan.value.thenFail ? 1500 : 1e9));
        throw new Error("This task fails once.");
      }
    });
  }

  async function killExecutorOf(marker) {
    await waitUntil("a task hangs", () => existsSync(marker) && readFileSync(marker).length > 0);
    const worker = Number(readFileSync(marker, "utf8"));
    const executors = driverProcessesOf(process.pid).filter(isExecutor);
    process.kill(executors.find(({ pid }) => descendantsOf(pid).some((each) => each.pid === worker)).pid, "SIGKILL");
  }

  const table = uniqueName("COUNTERS");
  const totals = async () => (await shared.phoenix.sql(`SELECT COUNT(*), SUM(N) FROM ${table}`)).rows[0];

  it("reads every row once when an executor is killed", async () => {
    const marker = join(shared.scratch, "reading");
    const rows = await interrupted(shared.spark.table(shared.plays).rdd, marker, 300);
    const counts = rows.map((row) => [row.USER_ID, 1]).reduceByKey((a, b) => a + b);
    const [pairs] = await Promise.all([counts.collect(), killExecutorOf(marker)]);
    assert.deepEqual(
      pairs.map(([, n]) => n),
      Array(200).fill(10),
    );
  });

  it("saves every row when an executor is killed", async () => {
    await shared.phoenix.sql(`CREATE TABLE ${table} (ID INTEGER PRIMARY KEY, N INTEGER)`);
    const marker = join(shared.scratch, "saving");
    const given = shared.spark.sparkContext.parallelize(
      Array.from({ length: 1000 }, (_, id) => [id, 1]),
      1,
    );
    const rows = await interrupted(given, marker, 600);
    const [written] = await Promise.all([
      rows.saveToPhoenix(table, ["ID", "N"], { batchSize: 50 }),
      waitUntil("some rows are written", async () => (await totals())[0] > 0n).then(() => killExecutorOf(marker)),
    ]);
    assert.equal(written, 1000);
    assert.deepEqual(await totals(), [1000n, 1000n]);
  });

  it("adds one only once when a task that updates its own table runs twice", async () => {
    const marker = join(shared.scratch, "updating");
    const rows = await interrupted(shared.spark.table(table).rdd, marker, 600, true);
    await rows.map((row) => [row.ID, row.N + 1]).saveToPhoenix(table, ["ID", "N"], { batchSize: 50 });
    assert.ok(existsSync(marker));
    assert.deepEqual(await totals(), [1000n, 2000n]);
  });

  it("applies an update once though the task that computes its rows runs twice", async () => {
    const marker = join(shared.scratch, "counting");
    const given = shared.spark.sparkContext.parallelize(
      Array.from({ length: 1000 }, (_, i) => [i % 500]),
      2,
    );
    const rows = await interrupted(given, marker, 300, true);
    assert.equal(await rows.saveToPhoenix(table, ["ID"], { batchSize: 50, onDuplicateKey: "UPDATE N = N + 1" }), 1000);
    assert.ok(existsSync(marker));
    assert.deepEqual(await totals(), [1000n, 3000n]);
  });

  it("reports the failure of an update, which Spark does not run again", async () => {
    const rows = shared.spark.sparkContext.parallelize([[0], [999], [0]], 1);
    const onDuplicateKey = "UPDATE N = CASE WHEN ID = 0 THEN N + 1 ELSE N * 2000000000 END";
    await assert.rejects(
      rows.saveToPhoenix(table, ["ID"], { batchSize: 1, onDuplicateKey }),
      /without changing its value/,
    );
    assert.ok((await totals())[1] <= 3002n);
  });

  it("does not repeat the updates of a worker that is killed", async () => {
    const before = (await totals())[1];
    const rows = shared.spark.sparkContext.parallelize(
      Array.from({ length: 1000 }, (_, id) => [id]),
      1,
    );
    const saving = rows.saveToPhoenix(table, ["ID"], { maxRowsPerSecond: 50, onDuplicateKey: "UPDATE N = N + 1" });
    const killing = waitUntil("some rows are updated", async () => (await totals())[1] > before).then(() => {
      const workers = driverProcessesOf(process.pid).filter(({ command }) => command.includes("worker/main.js"));
      for (const { pid } of workers) process.kill(pid, "SIGKILL");
    });
    await Promise.all([assert.rejects(saving, { code: "ERR_EXECUTION", message: /ran a task again/ }), killing]);
    assert.ok((await totals())[1] < before + 1000n);
  });
}
