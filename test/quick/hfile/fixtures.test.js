// The committed snapshots, against what Phoenix and HBase answered when they were taken.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { listSnapshots, SparkSession } from "phoenix-frames";
import { ALL_KEYS, containsKey, pointRange } from "#dist/cells/key-range.js";
import { openSnapshot, planSnapshotScan, storageCounters } from "#dist/hfile/index.js";
import { loadCodec } from "#dist/storage/compression.js";
import {
  copyOfFixture,
  expectedFixture,
  FIXTURE_ROOT,
  hfilesOf,
  madeUpSnapshot,
  readCells,
  scratchFolder,
} from "#test/support/snapshots.js";
import { openPhoenix, readSource } from "#test/support/source.js";

const spark = SparkSession.builder().getOrCreate();
const load = (table, snapshot, options) =>
  spark.read
    .format("phoenix")
    .options({
      table,
      snapshot,
      rootDir: FIXTURE_ROOT,
      ddl: expectedFixture(snapshot).ddl,
      doNotMapColumnFamily: true,
      ...options,
    })
    .load();
const rowKey = (id) => Uint8Array.of(0x80, 0, 0, id);

async function bytesRead(read) {
  const before = storageCounters().bytes;
  await read();
  return storageCounters().bytes - before;
}

test("a split table in every encoding and compression gives Phoenix's rows", async () => {
  const { rows } = expectedFixture("orders");
  const orders = load("SHOP.ORDERS", "orders");
  assert.deepEqual(await orders.collect(), rows);
  assert.deepEqual(
    await orders.filter("ID >= 15 AND ID < 65").collect(),
    rows.filter(({ ID }) => ID >= 15 && ID < 65),
  );
  assert.equal(await orders.count(), 110);
});

test("explain says when something is decoded outside the kernel", async () => {
  const explain = async (options) => {
    const source = await openPhoenix({ table: "VISITS", snapshot: "visits", rootDir: FIXTURE_ROOT, ...options });
    return (await readSource(source)).explanation;
  };
  const { ddl } = expectedFixture("visits");
  assert.doesNotMatch(await explain({ ddl }), /kernel/);
  assert.match(await explain({ ddl, dynamicColumns: "TAGS VARCHAR[]" }), /decoded outside the kernel: TAGS/);
});

test("Phoenix's TTL is reckoned at the snapshot's time", async () => {
  assert.deepEqual(await load("VISITS", "visits").collect(), expectedFixture("visits").rows);
});

test("with phoenix.table.ttl.enabled false, cells expire one by one", async () => {
  assert.deepEqual(await load("VISITS", "visits", { phoenixConfigs: "phoenix.table.ttl.enabled=false" }).collect(), [
    { ID: 1, PAGE: "page 1", CLICKS: null },
    { ID: 3, PAGE: null, CLICKS: 1 },
    { ID: 4, PAGE: null, CLICKS: 1 },
  ]);
});

test("a table that Phoenix 5.1 may have served must be told its rule, for the rows on which the rules differ", async () => {
  const rootDir = await copyOfFixture("visits");
  const path = join(rootDir, ".hbase-snapshot/visits/data.manifest");
  // As long as the name of the observer that 5.1 adds, with its priority.
  const [other, observer] = ["ServerCachingEndpointImpl|", "PhoenixTTLRegionObserver|0"];
  writeFileSync(path, readFileSync(path, "latin1").replace(other, observer), "latin1");
  const { rows } = expectedFixture("visits");
  const visits = load("VISITS", "visits", { rootDir });
  await assert.rejects(visits.collect(), /Set phoenix.table.ttl.enabled to true/);
  const phoenix = { emptyCell: { family: "0", qualifier: new Uint8Array(4) } };
  const agreed = await readCells(rootDir, "visits", { phoenix, ranges: [{ start: rowKey(1), stop: rowKey(4) }] });
  assert.deepEqual([...new Set(agreed.map((cell) => cell.slice(0, 8)))], ["80000001", "80000003"]);
  assert.deepEqual(
    await load("VISITS", "visits", { rootDir, phoenixConfigs: "phoenix.table.ttl.enabled=true" }).collect(),
    rows,
  );
});

test("tags, markers and deep indexes give HBase's cells, however the regions are cut", async () => {
  for (const name of ["tagged", "orders"]) {
    for (const bytes of [1e9, 20_000, 3000]) {
      const conf = { "phoenix.snapshot.partition.bytes": String(bytes) };
      assert.deepEqual(await readCells(FIXTURE_ROOT, name, { conf }), expectedFixture(name).cells);
    }
  }
});

test("each row is found alone, by a seek", async () => {
  const { cells } = expectedFixture("tagged");
  for (let i = 0; i <= 20; i++) {
    const row = Buffer.from(`row${i}`);
    const expected = cells.filter((cell) => cell.startsWith(`${row.toString("hex")} `));
    assert.deepEqual(await readCells(FIXTURE_ROOT, "tagged", { ranges: [pointRange(row)] }), expected);
  }
});

test("a skip scan passes over the blocks that it turns down", async () => {
  const key = Buffer.from("row7");
  const isWanted = (cell) => cell.startsWith(`${key.toString("hex")} `);
  let cells;
  const some = await bytesRead(async () => {
    cells = await readCells(FIXTURE_ROOT, "tagged", { mayHold: (span) => containsKey(span, key) });
  });
  assert.deepEqual(cells.filter(isWanted), expectedFixture("tagged").cells.filter(isWanted));
  assert.ok(some < 0.8 * (await bytesRead(() => readCells(FIXTURE_ROOT, "tagged"))));
});

test("the files of other families and other regions are never opened", async () => {
  const root = await copyOfFixture("orders");
  const snapshot = await openSnapshot({ rootDir: root, name: "orders" });
  const kept = snapshot.regions[1].files.find(({ family }) => family === "B").name.split(".")[0];
  for (const path of await hfilesOf(root, "orders")) if (!path.endsWith(kept)) rmSync(join(root, "archive", path));
  const options = { families: [{ name: Buffer.from("B") }], ranges: [pointRange(rowKey(100))] };
  const expected = expectedFixture("orders").cells.filter((cell) => cell.startsWith("80000064 B "));
  assert.equal(expected.length, 1);
  assert.deepEqual(await readCells(root, "orders", options), expected);
});

test("files are found in the data folder, the archive and .tmp", async () => {
  const root = await copyOfFixture("orders");
  for (const [i, path] of (await hfilesOf(root, "orders")).entries()) {
    const target = join(root, ["", "archive", ".tmp"][i % 3], path);
    mkdirSync(dirname(target), { recursive: true });
    renameSync(join(root, "archive", path), target);
  }
  assert.deepEqual(await readCells(pathToFileURL(root).href, "orders"), expectedFixture("orders").cells);
});

test("snapshots are listed by name, and a misspelt one names the nearest", async () => {
  const snapshots = await listSnapshots(`${FIXTURE_ROOT}/`);
  assert.deepEqual(
    snapshots.map(({ name, table }) => `${name} ${table}`),
    ["orders SHOP.ORDERS", "tagged fixtures:tagged", "visits VISITS"],
  );
  const lastWrite = Math.max(...expectedFixture("orders").cells.map((cell) => Number(cell.split(" ")[3])));
  assert.ok(snapshots[0].takenAt >= lastWrite && snapshots[0].takenAt - lastWrite < 600_000);
  assert.deepEqual(await listSnapshots(join(FIXTURE_ROOT, "archive")), []);
  await assert.rejects(listSnapshots(join(scratchFolder(), "nowhere")), /nowhere does not exist/);
  await assert.rejects(readCells(FIXTURE_ROOT, "order"), { name: "AnalysisError", message: /Did you mean "orders"/ });
  await assert.rejects(readCells(FIXTURE_ROOT, "../root"), /not the name of a snapshot/);
});

test("an empty file has no rows, and encryption and visibility labels are refused by name", async () => {
  const read = async (name) => {
    const bytes = readFileSync(join(FIXTURE_ROOT, "..", `${name}.hfile`));
    return readCells(await madeUpSnapshot([{ files: [{ name: "abc", bytes }] }]), "made");
  };
  assert.deepEqual(await read("empty"), []);
  await assert.rejects(read("encrypted"), { name: "UnsupportedError", message: /f\/abc is encrypted/ });
  await assert.rejects(read("labelled"), {
    name: "UnsupportedError",
    message: /f\/abc holds cells with visibility labels/,
  });
});

test("ZSTD is read as bare frames too, which Hadoop's native codec writes", async () => {
  const path = (await hfilesOf(FIXTURE_ROOT, "orders")).find((one) => one.includes("/E/"));
  const block = readFileSync(join(FIXTURE_ROOT, "archive", path));
  const [framed, size] = [block.subarray(33, block.readUInt32BE(29)), block.readUInt32BE(12)];
  const decompress = await loadCodec("ZSTD");
  assert.match(decompress(framed, size).toString("latin1"), /note \d+/);
  assert.deepEqual(decompress(framed.subarray(8), size), decompress(framed, size));
});

test("100,000 partitions are planned from the manifest alone, and each is small", async () => {
  const key = (i) => (i % 10_000 === 0 ? "" : String(i).padStart(8, "0"));
  const region = (_, i) => ({
    start: key(i),
    stop: key(i + 1),
    files: [{ name: "ab".repeat(16), size: 10 * 2 ** 30 }],
  });
  const snapshot = await openSnapshot({
    rootDir: await madeUpSnapshot(Array.from({ length: 10_000 }, region)),
    name: "made",
  });
  const before = storageCounters().requests;
  const { partitions, estimatedBytes } = await planSnapshotScan(snapshot, {
    ranges: [ALL_KEYS],
    families: [{ name: Buffer.from("f") }],
  });
  assert.equal(storageCounters().requests, before);
  assert.equal(partitions.length, 100_000);
  assert.equal(estimatedBytes, 100_000 * 2 ** 30);
  assert.ok(JSON.stringify(partitions[50_000]).length < 400);
});

test("an aborted read rejects with the reason", async () => {
  const controller = new AbortController();
  const onStep = () => controller.abort(new Error("enough"));
  await assert.rejects(readCells(FIXTURE_ROOT, "orders", { signal: controller.signal, onStep }), /enough/);
});
