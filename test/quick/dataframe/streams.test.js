import assert from "node:assert/strict";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { PassThrough, Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { after, describe, it } from "node:test";
import { setImmediate as turn } from "node:timers/promises";
import { SparkSession, sum } from "phoenix-frames";

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

/** Counts for ever, or up to `end`, and tells how far it has come. */
function counter(end = Number.POSITIVE_INFINITY) {
  const state = { made: 0 };
  state.closed = new Promise((resolve) => {
    state.rows = (async function* () {
      try {
        while (state.made < end) yield { n: state.made++ };
      } finally {
        resolve();
      }
    })();
  });
  return state;
}

async function settle() {
  for (let i = 0; i < 200; i++) await turn();
}

describe("toStream", () => {
  it("pipes every row, in order, to a slow writer", async () => {
    const seen = [];
    const write = (row, _, done) => (seen.push(row.id) % 1000 === 0 ? setImmediate(done) : done());
    await pipeline(spark.range(40_000).toStream(), new Writable({ objectMode: true, write }));
    assert.deepEqual(
      seen,
      Array.from({ length: 40_000 }, (_, i) => BigInt(i)),
    );
  });

  it("reads nothing until it is read, and then no further than its reader", async () => {
    const source = counter();
    const stream = spark.fromStream(source.rows, "n int").toStream();
    await settle();
    assert.equal(source.made, 0);
    await once(stream, "readable");
    await settle();
    assert.ok(source.made > 0 && source.made < 10_000, `${source.made} rows were made`);
    assert.ok(stream.readableLength <= stream.readableHighWaterMark);
    stream.destroy();
    await source.closed;
  });

  it("can be destroyed, or aborted, while its source is silent", async () => {
    for (const aborts of [false, true]) {
      const silent = new PassThrough({ objectMode: true });
      const controller = new AbortController();
      const stream = spark.fromStream(silent, "n int").toStream({ signal: controller.signal });
      silent.write({ n: 1 });
      // A silent source in memory, unlike a socket, does not keep the process alive.
      const alive = setInterval(() => {}, 1000);
      assert.deepEqual(await once(stream, "data").finally(() => clearInterval(alive)), [{ n: 1 }]);
      const sourceClosed = new Promise((resolve) => silent.on("close", resolve));
      const ended = once(stream, aborts ? "error" : "close");
      if (aborts) controller.abort(new Error("enough"));
      else stream.destroy();
      assert.equal((await ended)[0]?.message, aborts ? "enough" : undefined);
      await sourceClosed;
    }
  });

  it("passes on the action's error, and refuses a null item of an RDD", async () => {
    await assert.rejects(spark.range(1).select("nope").toStream().toArray(), /no column "nope"/);
    assert.deepEqual(await spark.sparkContext.parallelize([1, 2, 3], 5).toStream().toArray(), [1, 2, 3]);
    await assert.rejects(spark.sparkContext.parallelize([1, null]).toStream().toArray(), /null item/);
  });
});

describe("fromStream", () => {
  it("infers types without losing the rows that it looked at", async () => {
    const frame = spark.fromStream(Readable.from(counter(25_000).rows));
    assert.deepEqual(await frame.dtypes(), [["n", "int"]]);
    assert.deepEqual(await frame.agg(sum("n").as("total")).first(), { total: (25_000n * 24_999n) / 2n });
  });

  it("takes a web stream, readline and an empty stream", async () => {
    const web = Readable.toWeb(Readable.from([[1, "a"]]));
    assert.deepEqual(await spark.fromStream(web, ["n", "s"]).collect(), [{ n: 1, s: "a" }]);
    const lines = spark.fromStream(createInterface({ input: Readable.from(["a\nb\n"]) }));
    await settle();
    assert.deepEqual(await lines.collect(), [{ value: "a" }, { value: "b" }]);
    assert.equal(await spark.fromStream(Readable.from([]), "n int").count(), 0);
  });

  it("closes the source at a limit, and at a bad row", async () => {
    const endless = counter();
    assert.deepEqual(await spark.fromStream(endless.rows).take(2), [{ n: 0 }, { n: 1 }]);
    await endless.closed;
    const large = counter();
    await assert.rejects(spark.fromStream(large.rows, "n tinyint").collect(), /Column n .* cannot hold 128/);
    await large.closed;
  });

  it("refuses a second read, unless it is cached or can be opened again", async () => {
    const single = spark.fromStream(counter(3).rows);
    assert.equal(await single.count(), 3);
    await assert.rejects(single.count(), /read already.*cache\(\)/);
    for (const frame of [spark.fromStream(counter(3).rows).cache(), spark.fromStream(() => counter(3).rows)]) {
      assert.deepEqual([await frame.count(), await frame.join(frame, "n").count()], [3, 3]);
    }
  });

  it("fails with the source's error, also one from before the action", async () => {
    const early = new PassThrough({ objectMode: true });
    const frame = spark.fromStream(early, "n int");
    early.destroy(new Error("gone early"));
    await settle();
    await assert.rejects(frame.collect(), /gone early/);
    async function* late() {
      yield* counter(5000).rows;
      throw new Error("gone late");
    }
    await assert.rejects(spark.fromStream(late, "n int").agg(sum("n")).collect(), /gone late/);
  });

  it("refuses bytes, and what is no stream", () => {
    assert.throws(() => spark.fromStream(new PassThrough()), /object mode/);
    assert.throws(() => spark.fromStream([1]), /async iterable/);
  });
});
