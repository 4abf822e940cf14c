// How partitions reach the application: threads, order, back-pressure and the life of the process.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { before, test } from "node:test";
import { promisify } from "node:util";
import { CorruptDataError, SparkSession } from "phoenix-frames";
import { threadCount } from "#dist/formats/thread-pool.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const ROWS = 12_000;
const ROW_BYTES = 8000;
const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const table = uniqueName("HEAVY");
const spark = SparkSession.builder().master("local[2]").getOrCreate();
const df = spark.read.format("phoenix").options({ table, zkUrl }).load();
const keys = Array.from({ length: ROWS }, (_, i) => i);

before(async () => {
  await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, N INTEGER, V VARCHAR) SPLIT ON (10, 11000)`);
  await spark.sparkContext
    .parallelize(keys, 20)
    .map((k) => [k, k, String(k).padEnd(ROW_BYTES)])
    .saveToPhoenix(table, ["K", "N", "V"], { zkUrl });
});

test("a small read starts no thread", async () => {
  assert.equal((await df.first()).K, 0);
  assert.equal((await df.filter("K < 50").collect()).length, 50);
  assert.equal(await df.count(), ROWS);
  assert.equal(threadCount(), 0);
});

test("a read that proves large moves to threads, and gives each row once and in order", async () => {
  const seen = [];
  for await (const { K, V } of df) seen.push(Number(V) === K ? K : V);
  assert.deepEqual(seen, keys);
  assert.equal(threadCount(), 2);
});

test("a consumer that waits holds the scan back, and blocks no other", async () => {
  const wide = SparkSession.builder()
    .master("local[16]")
    .create()
    .read.format("phoenix")
    .options({ table, zkUrl })
    .load();
  const reads = async () => (await phoenix.hbase.requestCounts(table)).reads;
  const start = await reads();
  const rows = wide.filter("K >= 10 and K < 11000")[Symbol.asyncIterator]();
  assert.equal((await rows.next()).value.K, 10);
  // Long enough for the waiting scan to have finished, had nothing held it.
  assert.equal(await df.rdd.count(), ROWS);
  const ahead = (await reads()) - start - ROWS;
  assert.ok(ahead < ROWS / 2, `the waiting scan read ${ahead} rows`);
  await rows.return();
});

test("an abort ends a read on threads", async () => {
  const stop = new AbortController();
  const rdd = df.rdd.map(({ K }) => K === 100 && stop.abort(new Error("enough")));
  await assert.rejects(rdd.count({ signal: stop.signal }), /enough/);
});

test("a program exits with a read left half done and the session not stopped", async () => {
  const program = `
    import { SparkSession } from "phoenix-frames";
    const [table, zkUrl] = process.argv.slice(1);
    const df = SparkSession.builder().master("local[16]").getOrCreate().read.format("phoenix").options({ table, zkUrl }).load();
    const rows = df[Symbol.asyncIterator]();
    for (let i = 0; i < 100; i++) await rows.next();
    console.log((await rows.next()).value.K);`;
  const args = ["--input-type=module", "-e", program, table, zkUrl];
  assert.equal((await promisify(execFile)(process.execPath, args, { timeout: 120_000 })).stdout, "100\n");
});

test("an error on a thread arrives as our own", async () => {
  const row = Buffer.alloc(4);
  row.writeUInt32BE(0x80000000 + 10_000);
  await phoenix.hbase.put(table, [{ row, family: "0", qualifier: Uint8Array.of(0x80, 0x0b), value: Uint8Array.of(1) }]);
  await assert.rejects(df.rdd.count(), (error) => error instanceof CorruptDataError && error.message.includes(table));
  await phoenix.hbase.dropTable(table);
});
