import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { Graph, Timestamp } from "phoenix-frames";
import { uniqueName } from "#test/support/phoenix.js";
import { scratchFolder } from "#test/support/snapshots.js";

const byKey = (pairs) => pairs.toSorted(([a], [b]) => String(a).localeCompare(String(b)));

export function rdds(shared) {
  async function assertSame(compute) {
    const [onSpark, here] = await Promise.all(
      [shared.spark, shared.local].map((session) => compute(session.sparkContext, session)),
    );
    assert.deepEqual(onSpark, here);
    return onSpark;
  }

  it("runs functions in the executors' processes", async () => {
    const pids = await shared.spark.sparkContext
      .parallelize([1, 2], 2)
      .map(() => process.pid)
      .collect();
    assert.equal(pids.length, 2);
    assert.ok(!pids.includes(process.pid));
  });

  it("maps, filters and reduces a table's rows", async () => {
    const [partitions, count, total, pairs] = await assertSame(async (sc) => {
      const rows = sc.phoenixTableAsRDD(shared.plays, ["USER_ID", "COUNTRY", "SECONDS"]);
      const keyed = rows
        .filter((row) => row.COUNTRY !== null)
        .flatMap((row) => [[[row.COUNTRY, row.USER_ID % 3n], row.SECONDS]]);
      return [
        await rows.getNumPartitions(),
        await rows.count(),
        await rows.map((row) => row.USER_ID).reduce((a, b) => a + b),
        byKey(await keyed.reduceByKey((a, b) => a + b).collect()),
      ];
    });
    assert.deepEqual([partitions, count, total, pairs.length], [4, 2000, 199_000n, 12]);
  });

  it("goes from a query to an RDD, back to a DataFrame, and into a table", async () => {
    const table = uniqueName("TOTALS");
    await shared.phoenix.sql(`CREATE TABLE ${table} (COUNTRY VARCHAR PRIMARY KEY, N BIGINT)`);
    const totals = (session) =>
      session
        .table(shared.plays)
        .filter("COUNTRY IS NOT NULL")
        .groupBy("COUNTRY")
        .count()
        .rdd.map((row) => [row.COUNTRY, row.count]);
    const rows = await assertSame((_, session) => totals(session).toDF(["COUNTRY", "N"]).orderBy("COUNTRY").collect());
    assert.equal(await totals(shared.spark).saveToPhoenix(table, ["COUNTRY", "N"]), 4);
    assert.deepEqual(await shared.phoenix.query(`SELECT * FROM ${table}`), rows);
  });

  it("sends values, functions and modules", async () => {
    const folder = scratchFolder();
    const files = {
      "package.json": '{ "type": "module" }',
      "lib/label.js": `import { Timestamp } from "phoenix-frames"; import shout from "shout"; import { mark } from "../mark.js";
        export const label = (text) => [shout(text) + mark, new Timestamp(0, 5)];`,
      "mark.js": 'export const mark = "!";',
      "node_modules/shout/package.json": '{ "dependencies": { "upper": "1" } }',
      "node_modules/shout/index.js": 'module.exports = require("upper");',
      "node_modules/upper/package.json": "{}",
      "node_modules/upper/index.js": "module.exports = (text) => text.toUpperCase();",
    };
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const library = join(folder, "node_modules/phoenix-frames");
    mkdirSync(library);
    writeFileSync(join(library, "package.json"), '{ "type": "module", "exports": "./index.js" }');
    writeFileSync(join(library, "index.js"), `export * from ${JSON.stringify(import.meta.resolve("phoenix-frames"))};`);

    const labels = await assertSame(async (sc) => {
      const names = sc.broadcast(
        new Map([
          [1n, "one"],
          [2n, "two"],
        ]),
      );
      const nameOf = sc.broadcast((id) => names.value.get(id));
      const lib = await sc.addModule(pathToFileURL(join(folder, "lib/label.js")));
      return sc
        .parallelize([1n, 2n], 2)
        .map((id) => lib.value.label(nameOf.value(id)))
        .collect();
    });
    assert.deepEqual(labels, [
      ["ONE!", new Timestamp(0, 5)],
      ["TWO!", new Timestamp(0, 5)],
    ]);
  });

  it("names what a function uses and was not sent", async () => {
    const numbers = shared.spark.sparkContext.parallelize([1], 1);
    const factor = 2;
    await assert.rejects(numbers.map((n) => n * factor).collect(), {
      name: "AnalysisError",
      message: /"factor".*sc\.broadcast\(factor\)/,
    });
    await assert.rejects(numbers.map((n) => n * definedNowhere).collect(), {
      name: "AnalysisError",
      message: /"definedNowhere".*sc\.broadcast/,
    });
  });

  it("passes on a function's own error, and tells of a worker that dies", async () => {
    const numbers = shared.spark.sparkContext.parallelize([1], 1);
    const failing = numbers.map((n) => {
      throw Object.assign(new RangeError(`No ${n}.\nTruly.`), { code: "MINE" });
    });
    await assert.rejects(
      failing.collect(),
      (error) => error instanceof RangeError && error.message === "No 1.\nTruly." && error.code === "MINE",
    );
    await assert.rejects(numbers.map(() => process.exit(3)).collect(), {
      name: "ExecutionError",
      message: /Node worker on .* ended with code 3/,
    });
  });

  it("gives the local engine's PageRank", async () => {
    const ranks = await Promise.all(
      [shared.spark, shared.local].map(async ({ sparkContext }) => {
        const plays = sparkContext.phoenixTableAsRDD(shared.plays, ["USER_ID", "SECONDS"]);
        // Some vertices only send, some only receive, and some edges are loops or come twice.
        const edges = plays.map((play) => [play.USER_ID, BigInt(20 + ((play.SECONDS * play.SECONDS) % 277))]);
        return byKey(await Graph.fromEdgeTuples(edges, 1).pageRank(0.001, { normalize: true }).vertices.collect());
      }),
    );
    const [onSpark, here] = ranks;
    assert.deepEqual(
      onSpark.map(([id]) => id),
      here.map(([id]) => id),
    );
    assert.ok(here.length > 200);
    for (const [i, [id, rank]] of here.entries()) assert.ok(Math.abs(onSpark[i][1] - rank) < 1e-9, `vertex ${id}`);
  });
}
