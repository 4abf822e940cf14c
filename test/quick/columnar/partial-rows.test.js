// Partial aggregation in the readers, against the engine's answer over the same rows.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { partialRows } from "#dist/columnar/aggregate/partial-rows.js";
import { batchOf, vectorOf } from "#dist/columnar/builder.js";
import { compileSelection } from "#dist/columnar/filter.js";
import { toTuples } from "#dist/columnar/rows.js";
import { BIGINT, decimalType, INT, STRING } from "#dist/columnar/types.js";
import { sorted } from "#test/support/random-tables.js";
import { expectedFixture, FIXTURE_ROOT } from "#test/support/snapshots.js";
import { compare } from "#test/support/source.js";

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

const { ddl, rows } = expectedFixture("orders");
const orders = spark.read
  .format("phoenix")
  .options({ table: "SHOP.ORDERS", snapshot: "orders", rootDir: FIXTURE_ROOT, ddl, doNotMapColumnFamily: true })
  .load();
orders.createOrReplaceTempView("pushed");
// Nothing is pushed past a limit.
orders.limit(1e6).createOrReplaceTempView("unpushed");

async function check(query, splits) {
  const on = (view) => query.replaceAll("$t", view);
  const { plan } = await spark.sql(`EXPLAIN ${on("pushed")}`).first();
  assert.equal(plan.includes("aggregate: worker"), splits, plan);
  const [got, expected] = await Promise.all(["pushed", "unpushed"].map((view) => spark.sql(on(view))));
  assert.deepEqual(await got.schema(), await expected.schema(), query);
  assert.deepEqual(sorted(await got.collect()), sorted(await expected.collect()), query);
}

test("aggregates over a scan are split, and give the same answers", async () => {
  for (const query of [
    "SELECT count(*), count(NOTE), sum(QUANTITY), avg(PRICE), avg(QUANTITY), min(NOTE), max(PAID) FROM $t",
    "SELECT count(*), count(NOTE) FROM $t WHERE QUANTITY > 4",
    "SELECT ITEM, PAID, sum(PRICE), max(ID) FROM $t WHERE NOTE IS NULL GROUP BY ITEM, PAID HAVING count(*) > 1",
    "SELECT upper(ITEM), QUANTITY % 2, sum(QUANTITY) FROM $t GROUP BY 1, 2",
    "SELECT ITEM, count(DISTINCT QUANTITY), sum(DISTINCT QUANTITY), sum(QUANTITY) FROM $t GROUP BY ITEM",
    "SELECT count(*) FILTER (WHERE PAID), avg(PRICE) FILTER (WHERE ITEM = 'none'), count(*) FROM $t",
    "SELECT ITEM, PAID, count(*), min(ID) FROM $t GROUP BY CUBE (ITEM, PAID)",
    "SELECT DISTINCT ITEM, NOTE FROM $t",
    "SELECT ID FROM $t WHERE PRICE > (SELECT avg(PRICE) FROM $t)",
    "SELECT count(*), sum(QUANTITY), avg(PRICE), min(ITEM) FROM $t WHERE QUANTITY > 99",
    "SELECT count(*) FROM $t WHERE ID < 0 AND ID > 5",
    "SELECT ITEM, count(*) FROM $t WHERE QUANTITY > 99 GROUP BY ROLLUP (ITEM)",
  ]) {
    await check(query, true);
  }
});

test("what cannot be split is left whole to the engine", async () => {
  for (const query of [
    "SELECT count(*), median(PRICE) FROM $t",
    "SELECT sum(PRICE * QUANTITY) FROM $t",
    "SELECT count(ITEM, NOTE) FROM $t",
    "SELECT count(*) FROM $t WHERE length(ITEM) = QUANTITY",
    "SELECT count(*) > 10 FROM $t GROUP BY rand() < 0.5",
    "SELECT ID, (SELECT count(*) FROM $t b WHERE b.ID < a.ID) FROM $t a",
  ]) {
    await check(query, false);
  }
});

test("progress counts the table's rows, not the partial ones", async () => {
  let progress;
  const counts = orders.groupBy("ITEM").count();
  await counts.collect({ onProgress: (latest) => (progress = latest) });
  assert.equal(progress.rows, rows.length);
});

async function aggregate(batches, aggregation, types, filters = []) {
  const output = [];
  for await (const batch of partialRows(batches, compileSelection(filters, types), aggregation, types)) {
    output.push(batch);
  }
  return output;
}

for (const [name, keyOf, fewest, most] of [
  ["keys in runs are flushed as they fill the table", (i) => Math.floor(i / 3), 70_000, 70_002],
  ["keys that seldom repeat stop being grouped", (i) => i % 100_000, 210_000, 210_000],
]) {
  test(name, async () => {
    const types = [STRING, INT, decimalType(9, 2)];
    const given = Array.from({ length: 220_000 }, (_, i) => [`key ${keyOf(i)}`, i, i % 7 ? `-${i}.25` : null]);
    const batches = Array.from({ length: 22 }, (_, i) => batchOf(types, given.slice(i * 10_000, (i + 1) * 10_000)));
    const partials = [
      { kind: "count", column: 2 },
      { kind: "sum", column: 1 },
      { kind: "max", column: 1 },
      { kind: "sum", column: 2 },
    ];
    const kept = given.slice(0, 210_000);
    const output = await aggregate(batches, { keys: [0], partials }, types, [compare(1, "<", kept.length)]);
    const merge = (partial) => {
      const groups = new Map();
      for (const [key, count, sum, max, price] of partial) {
        const old = groups.get(key) ?? [0, 0, 0, 0];
        groups.set(key, [old[0] + Number(count), old[1] + Number(sum), Math.max(old[2], max), old[3] + Number(price)]);
      }
      return JSON.stringify([...groups]);
    };
    const got = output.flatMap(toTuples);
    assert.ok(merge(got) === merge(kept.map(([key, i, price]) => [key, price !== null, i, i, price])));
    assert.ok(got.length >= fewest && got.length <= most, `${got.length} partial rows`);
    assert.ok(Math.max(...output.map(({ length }) => length)) <= 80_000);
  });
}

test("sums of millions of the largest bigints stay exact", async () => {
  const largest = 2n ** 63n - 1n;
  const batch = { length: 100_001, columns: [vectorOf(BIGINT, new Array(100_001).fill(largest))] };
  const partials = ["sumLow", "sumHigh"].map((kind) => ({ kind, column: 0 }));
  const output = await aggregate(new Array(50).fill(batch), { keys: [], partials }, [BIGINT]);
  const total = output.flatMap(toTuples).reduce((sum, [low, high]) => sum + low + (high << 32n), 0n);
  assert.equal(total, largest * 100_001n * 50n);
});
