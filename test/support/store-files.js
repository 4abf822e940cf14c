// What every store must do with CSV, JSON and Parquet.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { storeOf, storeSettings } from "#dist/storage/open.js";

/** `place()` gives `{ folder, conf, bytesOf(url) }`, where `bytesOf` reads a file with the store's own client. */
export function testFiles(place) {
  function open(t, more = {}) {
    const { folder, conf, bytesOf } = place();
    const spark = SparkSession.builder()
      .master("local[2]")
      .config({ ...conf, ...more })
      .create();
    t.after(() => spark.stop());
    const rows = (first, end) => spark.sql(`SELECT int(id) AS n, 'é ' || id % 2 AS k FROM range(${first}, ${end})`);
    const numbers = async (frame) => (await frame.collect()).map(({ n }) => Number(n)).sort((a, b) => a - b);
    const store = storeOf(folder, storeSettings({ ...conf, ...more }));
    const names = async (path) =>
      (await (await store).list(path)).map(({ name }) => name.replace(/^part-.*/, "part")).sort();
    return { spark, rows, numbers, store, names, bytesOf, path: `${folder}/out ${randomUUID()}` };
  }

  test("each format is saved, and read back by folder and by glob", async (t) => {
    const { spark, rows, numbers, path, store, names, bytesOf } = open(t);
    for (const [format, options] of Object.entries({
      parquet: {},
      json: { compression: "gzip" },
      csv: { header: true },
    })) {
      await rows(0, 5).write.format(format).options(options).partitionBy("k").save(`${path}/${format}`);
      const read = (glob) =>
        spark.read.format(format).option("header", options.header).load(`${path}/${format}${glob}`);
      assert.deepEqual(await numbers(read("").filter("k = 'é 1'")), [1, 3]);
      assert.deepEqual(await numbers(read("/k=*0/part-*")), [0, 2, 4]);
      assert.deepEqual(await names(`${path}/${format}`), ["_SUCCESS", "k=é 0", "k=é 1"]);
    }
    const [{ name }] = await (await store).list(`${path}/csv/k=é 1`);
    assert.equal(String(await bytesOf(`${path}/csv/k=é 1/${name}`)), "n\n1\n3\n");
    await assert.rejects(spark.read.csv(`${path}/none`).collect(), { message: /PATH_NOT_FOUND/, file: `${path}/none` });
  });

  test("the modes of a save hold, and one that fails changes nothing", async (t) => {
    const { spark, rows, numbers, path, names } = open(t);
    const save = (frame, mode, options = {}) => frame.write.mode(mode).options(options).partitionBy("k").parquet(path);
    const stored = () => numbers(spark.read.parquet(path));
    const failing = spark.sql("SELECT int(1 / (id - 30000)) AS n, 'a' AS k FROM range(40000)");
    await assert.rejects(failing.write.parquet(path), /DIVIDE_BY_ZERO/);
    await save(rows(0, 2), "error");
    await assert.rejects(save(rows(7, 9), "error"), /PATH_ALREADY_EXISTS/);
    await save(rows(7, 9), "ignore");
    await save(rows(2, 4), "append");
    await assert.rejects(failing.write.mode("overwrite").parquet(path), /DIVIDE_BY_ZERO/);
    assert.deepEqual(await stored(), [0, 1, 2, 3]);
    await save(rows(5, 6), "overwrite", { partitionOverwriteMode: "dynamic" });
    assert.deepEqual(await stored(), [0, 2, 5]);
    await save(rows(8, 9), "overwrite");
    assert.deepEqual([await stored(), await names(path)], [[8], ["_SUCCESS", "k=é 0"]]);
  });

  test("of saves that race to one folder, one wins whole", async (t) => {
    const { spark, rows, numbers, path, names } = open(t);
    const save = (first) =>
      rows(first, first + 3)
        .write.mode("overwrite")
        .option("maxRecordsPerFile", 1)
        .json(path);
    await Promise.all([0, 10, 20].map(save));
    const [first, ...rest] = await numbers(spark.read.json(path));
    assert.deepEqual([first % 10, ...rest], [0, first + 1, first + 2]);
    assert.deepEqual(await names(path), ["_SUCCESS", "part", "part", "part"]);
  });

  test("a commit that stops at any step leaves the old rows or the new, and the next save recovers", async (t) => {
    const { spark, rows, numbers, path, names, store } = open(t);
    const save = (first) =>
      rows(first, first + 2)
        .write.mode("overwrite")
        .option("maxRecordsPerFile", 1)
        .json(path);
    t.mock.method(process, "emitWarning", () => {});
    const prototype = Object.getPrototypeOf(await store);
    let callsLeft = Number.POSITIVE_INFINITY;
    for (const name of ["move", "remove", "changeFlag", "removeAll"]) {
      const call = prototype[name];
      t.mock.method(prototype, name, function (...args) {
        return callsLeft-- > 0 ? call.apply(this, args) : Promise.reject(new Error("cut off"));
      });
    }
    const outcomes = new Set();
    await save(0);
    for (let step = 0, isCut = true; isCut; step += 2) {
      callsLeft = step;
      const saved = await save(10).then(
        () => "new",
        () => "old",
      );
      [isCut, callsLeft] = [callsLeft < 0, Number.POSITIVE_INFINITY];
      assert.deepEqual(await numbers(spark.read.json(path)), saved === "new" ? [10, 11] : [0, 1], `step ${step}`);
      outcomes.add(saved);
      const dead = t.mock.method(process, "kill", () => false);
      const { recover } = await import("#dist/files/commit/recover.js");
      await recover(await store, path).finally(() => dead.mock.restore());
      await save(0);
      assert.deepEqual(await names(path), ["_SUCCESS", "part", "part"], `step ${step}`);
    }
    assert.equal(outcomes.size, 2);
  });

  test("a large file goes up in parts", async (t) => {
    const { spark, path, store, bytesOf } = open(t, {
      "fs.s3a.multipart.size": "8M",
      "fs.s3a.multipart.threshold": "16M",
    });
    await spark.sql("SELECT lpad(string(id), 9999, '.') AS s FROM range(3500)").write.csv(path);
    const { name } = (await (await store).list(path)).find((entry) => entry.name.startsWith("part"));
    const expected = Array.from({ length: 3500 }, (_, i) => `${String(i).padStart(9999, ".")}\n`).join("");
    assert.ok(String(await bytesOf(`${path}/${name}`)) === expected);
    assert.deepEqual(await spark.read.csv(path).selectExpr("sum(int(replace(_c0, '.'))) AS n").collect(), [
      { n: 6123250n },
    ]);
  });

  test("a file that is replaced while it is read is an error", async (t) => {
    const { path, store } = open(t);
    await (await store).write(`${path}/a`, "one");
    const file = await (await store).open(`${path}/a`);
    await file.read(0, Buffer.alloc(1));
    await (await store).write(`${path}/a`, "two");
    await assert.rejects(file.close(), /changed while it was read/);
  });
}
