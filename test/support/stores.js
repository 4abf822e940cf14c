// What every store must do with the committed snapshots.
import assert from "node:assert/strict";
import { test } from "node:test";
import { listSnapshots, SparkSession } from "phoenix-frames";
import { MovableFile } from "#dist/storage/movable-file.js";
import { openStorage } from "#dist/storage/open.js";
import { expectedFixture, FIXTURE_ROOT, hfilesOf, readCells } from "./snapshots.js";

/**
 * `store()` gives `{ rootDir, conf, move(from, to), truncate(path, length) }` for a store that holds a copy of the
 * fixtures. Paths are relative to the root.
 */
export function testStore(store) {
  test("snapshots are listed", async () => {
    const { rootDir, conf } = store();
    assert.deepEqual(await listSnapshots(rootDir, conf), await listSnapshots(FIXTURE_ROOT));
    await assert.rejects(readCells(rootDir, "order", { conf }), /Did you mean "orders"/);
  });

  test("a DataFrame gives Phoenix's rows", async () => {
    const { rootDir, conf } = store();
    const { ddl, rows } = expectedFixture("orders");
    const builder = Object.entries(conf).reduce((built, setting) => built.config(...setting), SparkSession.builder());
    const spark = builder.getOrCreate();
    const options = { table: "SHOP.ORDERS", snapshot: "orders", rootDir, ddl, doNotMapColumnFamily: true };
    const orders = spark.read.format("phoenix").options(options).load();
    assert.deepEqual(await orders.collect(), rows);
    assert.deepEqual(
      await orders.filter("ID = 100").collect(),
      rows.filter(({ ID }) => ID === 100),
    );
    await spark.stop();
  });

  test("deep indexes give HBase's cells", async () => {
    const { rootDir, conf } = store();
    const families = [{ name: Buffer.from("DIFF") }];
    const expected = expectedFixture("tagged").cells.filter((cell) => cell.includes(" DIFF "));
    assert.deepEqual(await readCells(rootDir, "tagged", { conf, families }), expected);
  });

  test("a file that moves to the archive after it was opened is followed", async () => {
    const { rootDir, conf, move } = store();
    const [path] = await hfilesOf(FIXTURE_ROOT, "visits");
    await move(`archive/${path}`, path);
    const file = new MovableFile(await openStorage({ rootDir, conf }), [path, `archive/${path}`]);
    const before = await file.read(100, Buffer.alloc(50));
    assert.ok(!file.location.includes("archive"));
    await move(path, `archive/${path}`);
    assert.deepEqual(await file.read(100, Buffer.alloc(50)), before);
    assert.ok(file.location.includes("archive"));
  });

  test("a truncated or missing file is an error that names it", async () => {
    const { rootDir, conf, move, truncate } = store();
    const [path] = await hfilesOf(FIXTURE_ROOT, "visits");
    await truncate(`archive/${path}`, 1000);
    await assert.rejects(readCells(rootDir, "visits", { conf }), {
      message: new RegExp(`${path} is truncated at or before offset 1000`),
    });
    const file = new MovableFile(await openStorage({ rootDir, conf }), [`archive/${path}`]);
    await assert.rejects(file.read(2000, Buffer.alloc(10)), /truncated at or before offset 2000/);
    await move(`archive/${path}`, "lost");
    await assert.rejects(readCells(rootDir, "visits", { conf }), {
      message: new RegExp(`${path}, wanted at offset 0, is missing`),
    });
  });
}
