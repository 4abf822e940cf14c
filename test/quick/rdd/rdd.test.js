import assert from "node:assert/strict";
import { test } from "node:test";
import { Graph, SparkSession, ValueError } from "phoenix-frames";

const spark = SparkSession.builder().master("local[2]").getOrCreate();
const sc = spark.sparkContext;
const upTo = (length) => Array.from({ length }, (_, i) => i);

test("transformations are lazy, and closures work", async () => {
  const seen = [];
  const factor = 10;
  const rdd = sc
    .parallelize([1, 2, 3, 4], 3)
    .filter((n) => seen.push(n) && n % 2 === 0)
    .flatMap((n) => [n, -n])
    .map((n) => n * factor);
  assert.deepEqual(seen, []);
  assert.deepEqual(await rdd.collect(), [20, -20, 40, -40]);
  assert.deepEqual(seen, [1, 2, 3, 4]);
  assert.equal(await rdd.count(), 4);
  assert.equal(await rdd.reduce((a, b) => Math.max(a, b)), 40);
  assert.equal(await rdd.getNumPartitions(), 3);
});

test("async functions are awaited", async () => {
  const rdd = sc
    .parallelize([1, 2, 3])
    .filter(async (n) => n > 1)
    .map(async (n) => n * 2);
  assert.deepEqual(await rdd.collect(), [4, 6]);
  assert.equal(await rdd.reduce(async (a, b) => a + b), 10);
});

test("take and first compute little, and an empty RDD has no first", async () => {
  let calls = 0;
  const rdd = sc.parallelize(upTo(100_000), 100).map((n) => ++calls && n);
  assert.deepEqual(await rdd.take(3), [0, 1, 2]);
  assert.equal(calls, 1000);
  assert.equal(await rdd.filter((n) => n > 5000).first(), 5001);
  await assert.rejects(sc.parallelize([]).first(), /empty/);
  await assert.rejects(sc.parallelize([]).reduce(Math.max), /empty/);
});

test("mapPartitions gives an array to a function, and a stream to an async generator", async () => {
  const rdd = sc.parallelize(upTo(5), 3);
  assert.deepEqual(await rdd.mapPartitions((items) => [items]).collect(), [[0], [1, 2], [3, 4]]);
  const firstOfEach = async function* (items) {
    for await (const item of items) return yield item;
  };
  assert.deepEqual(await rdd.mapPartitions(firstOfEach).collect(), [0, 1, 3]);
  const rows = spark.range(50_000).repartition(2).rdd;
  assert.equal(await rows.mapPartitions(firstOfEach).count(), 2);
});

test("reduceByKey compares keys by content", async () => {
  const keys = [
    1,
    1n,
    "1",
    [1n, "a"],
    [1n, "a"],
    { a: 1, b: 2 },
    { b: 2, a: 1 },
    new Date(5),
    new Date(5),
    Buffer.of(7),
    Uint8Array.of(7),
  ];
  const counts = await sc
    .parallelize(keys)
    .map((key) => [key, 1])
    .reduceByKey((a, b) => a + b)
    .collect();
  assert.deepEqual(
    counts.map(([, count]) => count),
    [1, 1, 1, 2, 2, 2, 2],
  );
  await assert.rejects(sc.parallelize([1]).reduceByKey(Math.max).collect(), /needs pairs/);
});

test("toDF takes names or a schema, and a DataFrame gives its rows back", async () => {
  const tuples = sc.parallelize([
    [1n, "a"],
    [2n, null],
  ]);
  assert.deepEqual(await tuples.toDF("id", "name").filter("id > 1").rdd.collect(), [{ id: 2n, name: null }]);
  assert.deepEqual(await tuples.toDF("id int, name string").first(), { id: 1, name: "a" });
  assert.deepEqual(await spark.sqlContext.createDataFrame(tuples, "k int, s string").first(), { k: 1, s: "a" });
  assert.deepEqual(
    await sc
      .parallelize([{ x: 1.5 }])
      .toDF()
      .collect(),
    [{ x: 1.5 }],
  );
  await assert.rejects(tuples.toDF("id boolean, name string").collect(), ValueError);
});

test("an abort stops an action", async () => {
  const stop = new AbortController();
  const rdd = sc.parallelize(upTo(100_000)).map(() => stop.abort());
  await assert.rejects(rdd.count({ signal: stop.signal }), { name: "AbortError" });
});

test("PageRank reaches the fixed point of a small graph, with a sink and a repeated edge", async () => {
  const graph = Graph.fromEdgeTuples(
    sc.parallelize([
      ["a", "b"],
      ["a", "b"],
      ["a", "c"],
      ["b", "c"],
    ]),
    1,
  );
  assert.deepEqual(await graph.vertices.collect(), [
    ["a", 1],
    ["b", 1],
    ["c", 1],
  ]);
  const b = 0.15 + (0.85 * 0.15 * 2) / 3;
  const expected = { a: 0.15, b, c: 0.15 + 0.85 * (0.15 / 3 + b) };
  const total = expected.a + expected.b + expected.c;
  for (const [normalize, scale] of [
    [false, 1],
    [true, 3 / total],
  ]) {
    const ranks = await graph.pageRank(1e-6, { normalize }).vertices.collect();
    assert.equal(ranks.length, 3);
    for (const [id, rank] of ranks) assert.ok(Math.abs(rank - expected[id] * scale) < 1e-12, `${id} has ${rank}`);
  }
  assert.throws(() => graph.pageRank(-1), /tolerance/);
});
