// RDD functions, packed as for an executor and rebuilt from the text alone.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { test } from "node:test";
import { SparkSession, Timestamp } from "phoenix-frames";
import { Packer } from "#dist/engine/spark/rdd/pack.js";
import { reviver } from "#dist/engine/spark/rdd/revive.js";
import { fromBlob, toBlob } from "#dist/engine/spark/task.js";

const sc = SparkSession.builder().master("local").create().sparkContext;

async function sent(fn) {
  const packer = new Packer();
  const [packed, broadcasts] = fromBlob(toBlob([packer.pack(fn), packer.broadcasts]));
  return (await reviver(broadcasts, "/nowhere"))(packed);
}

const refuses = (fn, name) =>
  assert.rejects(sent(fn), {
    name: "AnalysisError",
    message: new RegExp(`uses "${name}".*sc\\.broadcast.*sc\\.addModule`),
  });

test("every form of function is sent", async () => {
  const object = {
    method(n) {
      return n + 1;
    },
    async *stream(n) {
      yield n + 1;
    },
  };
  function factorial(n) {
    return n <= 1 ? 1 : n * factorial(n - 1);
  }
  assert.equal((await sent(object.method))(1), 2);
  assert.equal((await (await sent(object.stream))(1).next()).value, 2);
  assert.equal((await sent(factorial))(4), 24);
  assert.equal(await (await sent(async (n) => n + 1))(1), 2);
  assert.equal(await sent(Math.sqrt), Math.sqrt);
  assert.equal(await sent(BigInt), BigInt);
  assert.deepEqual((await sent((n) => new Timestamp(0, n)))(7), new Timestamp(0, 7));
  await assert.rejects(sent(factorial.bind(null)), { name: "UnsupportedError", message: /bound factorial/ });
  await assert.rejects(
    sent(() => import.meta.url),
    { name: "UnsupportedError", message: /import\.meta.*sc\.addModule/ },
  );
});

test("a variable that was not sent is named, however the function would have hidden its absence", async () => {
  const limit = 3;
  const performance = "shadows a global";
  let seen = 0;
  await refuses((n) => n > limit, "limit");
  await refuses(() => typeof limit, "limit");
  await refuses(() => performance, "performance");
  await refuses(() => seen++, "seen");
  await refuses((path) => basename(path), "basename");
  await refuses(() => {
    try {
      return `${[1].map(() => limit)}`;
    } catch {
      return 0;
    }
  }, "limit");
});

test("a word that only looks like a variable from outside is none", async () => {
  const limit = 3;
  const row = {};
  assert.equal((() => limit + Object.keys(row).length)(), 3);
  assert.equal((await sent((row) => `limit ${row.limit} ${{ limit: 1 }.limit}`))({ limit: 2 }), "limit 2 1");
});

test("an arrow function's `this` is named when it is used", async () => {
  class Job {
    rate = 2;
    fn = (n) => n * this.rate;
  }
  const fn = await sent(new Job().fn);
  assert.throws(() => fn(1), /uses "this\.rate"/);
});

test("broadcasts are copied, functions among them, and the innermost of one name wins", async () => {
  const offset = sc.broadcast("outer");
  const even = sc.broadcast((n) => n === 0 || odd.value(n - 1));
  const odd = sc.broadcast((n) => n !== 0 && even.value(n - 1));
  const path = await sc.addModule("node:path");
  const outer = await sent(() => offset.value);
  {
    const offset = sc.broadcast(new Map([[1n, Uint8Array.of(9)]]));
    const fn = await sent((n) => [even.value(n), offset.value.get(1n), path.value.basename("/a/b")]);
    assert.deepEqual([outer(), ...fn(10)], ["outer", true, Uint8Array.of(9), "b"]);
  }
  const instance = sc.broadcast(new URL("http://localhost"));
  await assert.rejects(
    sent(() => instance.value),
    { name: "ValueError", message: /cannot be sent/ },
  );
  await assert.rejects(sc.addModule("./near.js"), {
    name: "ConfigurationError",
    message: /import\.meta\.resolve\("\.\/near\.js"\)/,
  });
});

test("the helper that esbuild and tsx add is supplied", async () => {
  const __defProp = Object.defineProperty;
  const __name = (target, value) => __defProp(target, "name", { value, configurable: true });
  const fn = await sent((n) => {
    const double = __name((x) => x * 2, "twice");
    return [double(n), double.name];
  });
  assert.deepEqual(fn(2), [4, "twice"]);
});
