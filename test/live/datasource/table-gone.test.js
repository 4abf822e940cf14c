// A table that is truncated, disabled or dropped under a job.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { openLiveStore, readLive } from "#dist/datasource/cells/live.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { hbaseClient } from "#dist/hbase/client.js";
import { bytes, readRows, writeRow } from "#test/support/hbase.js";
import { uniqueName } from "#test/support/phoenix.js";
import { createTable, phoenix, saveChunks, spark, zkUrl } from "#test/support/saving.js";

const { hbase } = phoenix;
const address = resolveAddress({ zkUrl, conf: { "hbase.client.scanner.max.result.size": "500" } });
const client = hbaseClient(address);
const REPLACED = { name: "ExecutionError", message: /was truncated, replaced, or disabled for a while/ };

const table = uniqueName("GONE");
await hbase.createTable(table, { families: { f: {} }, splits: ["150"] });

function fill(during) {
  return client.mutate(table, {}, async (mutator) => {
    for (let key = 100; key < 200; key++) {
      writeRow(mutator, String(key), { a: "1" });
      if (key === 120) await mutator.flush().then(during);
    }
  });
}

async function plan() {
  const selection = { ranges: [ALL_KEYS], families: [{ name: bytes("f") }] };
  const { spec, partitions } = await openLiveStore(address, table).plan(selection);
  return partitions.map((partition) => readLive(spec, partition));
}

/** Reads a partition, with an event after its first rows. */
function readThrough(reader, event) {
  let happened;
  return readRows(reader, () => (happened ??= event()));
}

test("a truncation fails a scan under way, a partition not yet begun, and a save", async () => {
  const saving = fill(async () => {
    const [first, second] = await plan();
    await assert.rejects(
      readThrough(first, () => hbase.truncateTable(table)),
      REPLACED,
    );
    await assert.rejects(readRows(second), REPLACED);
  });
  await assert.rejects(saving, REPLACED);
  await fill();
  assert.equal((await Promise.all((await plan()).map((reader) => readRows(reader)))).flat().length, 100);
});

test("a scan fails when its table is disabled or dropped, and a new one reads a table that was enabled again", async () => {
  const disabling = readThrough((await plan())[0], () => hbase.setEnabled(table, false));
  await assert.rejects(disabling, { name: "AnalysisError", message: /is disabled/ });
  const other = hbaseClient({ ...address, retries: 14 });
  await hbase.setEnabled(table, true);
  const [{ enabledAt }] = await other.regions(table);
  // This client remembers regions from before.
  const scan = { ranges: [ALL_KEYS], families: [{ name: bytes("f") }], enabledAt };
  assert.equal((await readRows(client.scan(table, scan))).length, 100);
  const dropping = readThrough((await plan())[0], () => hbase.dropTable(table));
  await assert.rejects(dropping, { name: "TableNotFoundError" });
});

test("a DataFrame outlives a truncation, and a save that its input ends says how far it got", async () => {
  const name = await createTable("(K INTEGER PRIMARY KEY)");
  const frame = spark.read.format("phoenix").options({ table: name, zkUrl }).load();
  const { rdd } = frame;
  const counts = () => Promise.all([frame.count(), rdd.count()]);
  const failure = new Error("The input broke.");
  const saving = saveChunks(name, ["K"], async function* () {
    for (let key = 0; (await frame.count()) === 0; key += 100) yield Array.from({ length: 100 }, (_, i) => [key + i]);
    throw failure;
  });
  await assert.rejects(saving, (error) => error === failure && error.message === "The input broke.");
  assert.ok(failure.rowsWritten > 0);
  assert.deepEqual(await counts(), [failure.rowsWritten, failure.rowsWritten]);
  await hbase.truncateTable(name);
  assert.deepEqual(await counts(), [0, 0]);
});
