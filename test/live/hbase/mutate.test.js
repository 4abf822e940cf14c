import assert from "node:assert/strict";
import { test } from "node:test";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { breakConnections, bytes, clientOf, column, text, writeRow } from "#test/support/hbase.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";

const { hbase, zkUrl } = await usePhoenix();
const client = clientOf(zkUrl);
const table = uniqueName("MUTATE");
await hbase.createTable(table, { families: { f: {} }, splits: ["m"] });

/** What HBase's own client reads, as `key qualifier=value`. */
async function stored(prefix) {
  const cells = (await hbase.scan(table)).filter(({ row }) => text(row).startsWith(prefix));
  return cells.map(({ row, qualifier, value }) => `${text(row)} ${text(qualifier)}=${text(value)}`);
}

/** Writes seeded puts and deletes, many to each key, and checks that the last of each wins. */
async function checkRandomWrites(seed, prefix, { rows, keys, batchRows, during }) {
  const random = seededRandom(seed);
  const expected = new Map();
  let acknowledged = 0;
  await client.mutate(table, { batchRows, acknowledge: (count) => (acknowledged += count) }, async (mutator) => {
    for (let i = 0; i < rows; i++) {
      const key = prefix + random.int(1, keys);
      const qualifiers = random.pick([["a", "b"], ["a", "b"], ["a"], ["b"]]);
      const values = Object.fromEntries(qualifiers.map((name) => [name, random.chance(0.4) ? null : `v${i}`]));
      writeRow(mutator, key, values);
      for (const name of qualifiers) expected.set(`${key} ${name}`, values[name]);
      if (mutator.full) await mutator.drain();
      await during?.(i, mutator);
    }
  });
  assert.equal(acknowledged, rows);
  const cells = [...expected].filter(([, value]) => value !== null).map(([cell, value]) => `${cell}=${value}`);
  assert.deepEqual((await stored(prefix)).sort(), cells.sort());
}

test("any bytes, empty values and given timestamps arrive as they are", async () => {
  const longKey = `a${"\xff".repeat(32_000)}`;
  const large = "x".repeat(3 << 20);
  await client.mutate(table, {}, (mutator) => {
    writeRow(mutator, "a\0", { "": "", "\xfe": "\0\xff" }, 1_700_000_000_001);
    writeRow(mutator, longKey, { q: large });
    mutator.startRow(bytes("a-never-ended"), 0, 13);
  });
  assert.deepEqual(await stored("a"), ["a\0 =", "a\0 \xfe=\0\xff", `${longKey} q=${large}`]);
  assert.equal((await hbase.scan(table))[0].timestamp, 1_700_000_000_001);
  await hbase.delete(table, [{ row: bytes(longKey) }]);
});

test("of rows with one key the last wins, deletes among them", async () => {
  await checkRandomWrites(1, "b", { rows: 400, keys: 40 });
});

test("rows that replace one another share a request", async () => {
  resetCounters();
  await client.mutate(table, {}, (mutator) => {
    for (let i = 0; i <= 1000; i++) writeRow(mutator, "c", { a: i % 2 ? null : `${i}`, b: i % 2 ? `${i}` : null });
  });
  assert.deepEqual(await stored("c"), ["c a=1000"]);
  assert.equal(tableCounters(table).requests, 1);
});

test("attributes reach the server", async () => {
  // HBase's own attribute for a cell's time to live: a long, here of one millisecond.
  const attributes = async () => ({ _ttl: Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 1) });
  await client.mutate(table, {}, (mutator) => writeRow(mutator, "d1", { a: "kept" }, 1000));
  await client.mutate(table, { attributes }, (mutator) => writeRow(mutator, "d2", { a: "expired" }, 1000));
  assert.deepEqual(await stored("d"), ["d1 a=kept"]);
});

test("what cannot be written fails plainly", async () => {
  const write = (name, produce, options = {}) => client.mutate(name, options, produce);
  const wrongFamily = (mutator) => {
    mutator.startRow(bytes("e"), 0, 1);
    mutator.put(column("nope", "a"), bytes("v"), 0, 1);
    mutator.endRow();
  };
  await assert.rejects(write(table, wrongFamily), { name: "AnalysisError", message: /family nope does not exist/ });
  await assert.rejects(write(`${table}_NOT`, assert.fail), { name: "TableNotFoundError" });
  for (const key of ["", "e".repeat(32_768)]) {
    await assert.rejects(
      write(table, (mutator) => writeRow(mutator, key, { a: "" })),
      { name: "ValueError" },
    );
  }
  const stop = new AbortController();
  const aborting = (mutator) => {
    writeRow(mutator, "e", { a: "" });
    stop.abort(new Error("mine"));
  };
  await assert.rejects(write(table, aborting, { signal: stop.signal }), /mine/);
  assert.deepEqual(await stored("e"), []);
});

test("requests whose connections break are sent again", async () => {
  await client.mutate(table, { batchRows: 10 }, async (mutator) => {
    for (let i = 100; i < 400; i++) {
      writeRow(mutator, `f${i}`, { a: "1" });
      if (!mutator.full) continue;
      await mutator.drain();
      if (i < 200) breakConnections(client);
    }
  });
  assert.equal((await stored("f")).length, 300);
});

test("each key's order holds while regions move and split", async () => {
  const events = new Map([
    [500, () => hbase.move(table, 1)],
    [2000, () => hbase.split(table, "r5")],
    [3500, () => hbase.move(table, 2)],
  ]);
  resetCounters();
  // Writing goes on during each event, and waits for it only some rows later.
  let event;
  const during = async (i) => {
    if (events.has(i)) event = events.get(i)();
    if (events.has(i - 1000)) await event;
  };
  await checkRandomWrites(2, "r", { rows: 6000, keys: 1500, batchRows: 20, during });
  assert.equal(tableCounters(table).regions.size, 3);
});
