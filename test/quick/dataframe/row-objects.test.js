import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { jsonReplacer, SparkSession, Timestamp } from "phoenix-frames";
import { z } from "zod";
import { seededRandom } from "#test/support/random.js";

const spark = SparkSession.builder().master("local[1]").getOrCreate();
after(() => spark.stop());

async function batchesOf(df, options) {
  const batches = [];
  for await (const rows of df.toLocalBatches(options)) batches.push(rows);
  return batches;
}

test("toLocalBatches gives every row once and in order, in arrays that stay as they were", async () => {
  const batches = await batchesOf(spark.range(5000));
  assert.ok(batches.every(({ length }) => length > 0 && length <= 1024));
  assert.deepEqual(
    batches.flat(),
    Array.from({ length: 5000 }, (_, i) => ({ id: BigInt(i) })),
  );
  assert.deepEqual(await batchesOf(spark.range(0)), []);
});

test("toLocalBatches checks a schema, and heeds a signal", async () => {
  const typed = spark.range(2).as(z.object({ id: z.bigint().transform(Number) }));
  assert.deepEqual(await batchesOf(typed), [[{ id: 0 }, { id: 1 }]]);
  const controller = new AbortController();
  const batches = spark.range(1e6).toLocalBatches({ signal: controller.signal });
  await batches.next();
  controller.abort(new Error("enough"));
  await assert.rejects(batches.next(), /enough/);
});

test("short strings that differ in one byte, or only in length, are never taken for each other", async () => {
  const random = seededRandom(1);
  const text = (letters) => random.array(random.int(0, 9), () => random.pick(letters)).join("");
  const rows = random.array(20_000, () => ({
    ascii: text(["\0", "a", "b", "\x7f"]),
    wide: random.chance(0.1) ? null : text(["\0", "a", "é", "€", "😀"]),
  }));
  assert.deepEqual(await spark.createDataFrame(rows, "ascii string, wide string").collect(), rows);
});

test("rows are made where code may not be generated", () => {
  const program = `import { SparkSession } from "phoenix-frames";
    const rows = [{ a: 1, s: { b: "x" } }, { a: null, s: null }];
    console.log(JSON.stringify(await SparkSession.builder().getOrCreate().createDataFrame(rows).collect()));`;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "-e", program];
  assert.equal(String(execFileSync(process.execPath, flags)), '[{"a":1,"s":{"b":"x"}},{"a":null,"s":null}]\n');
});

test("jsonReplacer writes every kind of value, and loses nothing", async () => {
  const row = {
    long: 2n ** 63n - 1n,
    doubles: [1.5, Number.NaN, -Infinity, null],
    bytes: Uint8Array.of(0, 255),
    at: new Timestamp("2024-02-29T01:02:03.123456789Z"),
    map: new Map([[7n, { inner: [8n] }]]),
    names: new Map([["__proto__", true]]),
  };
  assert.equal(
    JSON.stringify(await spark.createDataFrame([row]).first(), jsonReplacer),
    '{"long":"9223372036854775807","doubles":[1.5,"NaN","-Infinity",null],"bytes":"AP8=",' +
      '"at":"2024-02-29T01:02:03.123456789Z","map":{"7":{"inner":["8"]}},"names":{"__proto__":true}}',
  );
  const keys = [new Date(0), Uint8Array.of(1), { a: 1n }, 2.5];
  assert.deepEqual(JSON.parse(JSON.stringify([Buffer.of(1), new Map(keys.map((key, i) => [key, i]))], jsonReplacer)), [
    "AQ==",
    { "1970-01-01T00:00:00.000Z": 0, "AQ==": 1, '{"a":"1"}': 2, 2.5: 3 },
  ]);
});
