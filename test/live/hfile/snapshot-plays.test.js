// What a snapshot of the benchmark's table costs to read.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { PLAYS_COLUMNS, PLAYS_ROWS, play } from "#build/bench/plays.js";
import { valueReader } from "#dist/columnar/rows.js";
import { readScan } from "#dist/formats/read-scan.js";
import { openSnapshot, storageCounters } from "#dist/hfile/index.js";
import { sharedPlays } from "#test/support/plays.js";
import { openPhoenix, readSource } from "#test/support/source.js";

const options = await sharedPlays();
const plays = SparkSession.builder().getOrCreate().read.format("phoenix").options(options).load();

const byTime = (rows) => rows.toSorted((a, b) => a[2] - b[2]);
const tuples = async (frame) =>
  byTime((await frame.collect()).map((row) => PLAYS_COLUMNS.map((column) => row[column])));

test("one user's plays take under 1% of the bytes", async () => {
  const { regions } = await openSnapshot({ rootDir: options.rootDir, name: options.snapshot });
  const stored = regions.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0);
  assert.ok(stored > 200 * 2 ** 20);

  // The counters are this thread's, so the partitions are read here.
  const before = storageCounters().bytes;
  const filters = [{ kind: "compare", column: 0, op: "=", value: 54_321n }];
  const { rows } = await readSource(await openPhoenix(options), { filters });
  const read = storageCounters().bytes - before;
  assert.ok(read > 0 && read < stored / 100, `${read} of ${stored} bytes were read`);

  const expected = Array.from({ length: 20 }, (_, i) => play(54_321 * 20 + i));
  assert.deepEqual(byTime(rows), expected);
  assert.deepEqual(await tuples(plays.filter("USER_ID = 54321")), expected);
});

test("a full scan on threads gives every row once", async () => {
  assert.equal(await plays.count(), PLAYS_ROWS);
  const rare = ([, , , country, , count]) => country === "JP" && count === 7;
  const expected = [];
  for (let i = 0; i < PLAYS_ROWS; i++) if (rare(play(i))) expected.push(play(i));
  assert.deepEqual(await tuples(plays.filter("COUNTRY = 'JP' AND PLAYS = 7")), expected);
});

test("batches that are kept never change, while the same threads reuse those that are borrowed", async () => {
  const filters = [{ kind: "compare", column: 0, op: "<", value: 20_000n }];
  const scan = await (await openPhoenix(options)).planScan({ columns: [2, 7], filters });
  const kept = [];
  for await (const batch of readScan(scan, { threads: 2 })) kept.push(batch);
  const borrowed = [];
  for await (const batch of readScan(scan, { threads: 2, borrows: true })) borrowed.push(batch);
  assert.ok(borrowed.filter(({ columns }) => columns[0].values.length === 0).length > borrowed.length / 2);

  let count = 0;
  for (const { length, columns } of kept) {
    const [time, referrer] = columns.map(valueReader);
    for (let row = 0; row < length; row++, count++) {
      assert.equal(referrer(row), play((time(row) - play(0)[2]) / 1000)[7]);
    }
  }
  assert.equal(count, 400_000);
});
