import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { eachItem } from "#dist/common/each-item.js";

function source(...chunks) {
  const state = { closed: false };
  state.chunks = (async function* () {
    try {
      for (const chunk of chunks) yield await nextTurn(chunk);
    } finally {
      state.closed = true;
    }
  })();
  return state;
}

test("calls that overlap get the items in order", async () => {
  const items = eachItem(source([1, 2, 3], [], [Promise.resolve(4), 5, Promise.resolve(6)], [7]).chunks);
  const steps = [await items.next(), ...(await Promise.all(Array.from({ length: 4 }, () => items.next())))];
  for (let i = 0; i < 3; i++) steps.push(await items.next());
  assert.deepEqual(
    steps.map(({ done, value }) => (done ? "done" : value)),
    [1, 2, 3, 4, 5, 6, 7, "done"],
  );
});

test("nothing follows a return, a throw or an abort within a chunk, and the source is closed", async () => {
  for (const end of [
    (items) => items.return(),
    (items) => assert.rejects(items.throw(new Error("mine")), /mine/),
    (items, controller) => {
      controller.abort();
      return assert.rejects(items.next(), { name: "AbortError" });
    },
  ]) {
    const [given, controller] = [source([1, 2, 3, 4]), new AbortController()];
    const items = eachItem(given.chunks, controller.signal);
    assert.deepEqual([(await items.next()).value, (await items.next()).value], [1, 2]);
    const [, after] = await Promise.all([end(items, controller), items.next()]);
    assert.equal(after.done, true);
    assert.equal(given.closed, true);
  }
});

test("a loop over rows that are all in memory lets the event loop turn", async () => {
  const spark = SparkSession.builder().create();
  const numbers = spark.createDataFrame(
    Array.from({ length: 5000 }, (_, i) => [i]),
    "n int",
  );
  let turned = false;
  for await (const { n } of numbers) {
    if (n > 0) continue;
    setImmediate(() => {
      turned = true;
    });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
  assert.equal(turned, true);
  await spark.stop();
});
