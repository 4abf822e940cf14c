import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { setTimeout } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { readScan } from "#dist/formats/read-scan.js";
import { threadCount } from "#dist/formats/thread-pool.js";
import { tableCounters } from "#dist/hbase/counters.js";
import { storageCounters } from "#dist/hfile/index.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { among, compare, measure, openPhoenix, readSource, startsWith } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;

const table = uniqueName("SAVINGS");
const [SITE, ID, SCORE, NOTE] = [0, 1, 2, 3];
const SITES = ["a", "b", "b\u0001", "c", "d", "e", "f", "g"];
const ROWS = SITES.flatMap((site) =>
  Array.from({ length: 1500 }, (_, id) => [site, id, id % 100, `note ${id} `.repeat(12)]),
);

let source;
let full;
const read = (request) => measure(table, () => readSource(source, request));

before(async () => {
  await phoenix.sql(`CREATE TABLE ${table} (SITE VARCHAR NOT NULL, ID INTEGER NOT NULL, SCORE INTEGER, NOTE VARCHAR
    CONSTRAINT PK PRIMARY KEY (SITE, ID)) BLOCKSIZE=4096 SPLIT ON ('c', 'e', 'g')`);
  await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, ?)`, ROWS);
  source = await openPhoenix({ table, zkUrl });
  full = await read();
});

after(() => phoenix.sql(`DROP TABLE ${table}`));

describe("pushdown reads less", () => {
  it("than the full scan, which has a partition for each region", () => {
    assert.deepEqual(full.rows, ROWS);
    assert.deepEqual([full.scan.partitions.length, full.regions], [4, 4]);
    assert.ok(full.scan.partitions.every(({ hosts }) => hosts.length === 1));
  });

  it("by fetching only the wanted columns", async () => {
    const { rows, bytes } = await read({ columns: [SCORE, ID] });
    assert.deepEqual(
      rows,
      ROWS.map((row) => [row[SCORE], row[ID]]),
    );
    assert.ok(bytes < full.bytes / 2);
  });

  it("by leaving alone the regions outside the ranges", async () => {
    const { rows, regions, bytes, explanation } = await read({
      filters: [among(SITE, ["a", "f"]), compare(ID, "<", 10)],
    });
    assert.deepEqual(
      rows,
      ROWS.filter(([site, id]) => "af".includes(site) && id < 10),
    );
    assert.equal(regions, 2);
    assert.ok(bytes < full.bytes / 100);
    assert.match(
      explanation,
      /2 partitions in 2 regions.*\n2 key ranges: .*\nfilter SITE IN \('a', 'f'\): key ranges\nfilter ID < 10: key ranges/,
    );
  });

  it("by asking nothing when no key can match", async () => {
    const { rows, requests } = await read({ filters: [startsWith(SITE, "b"), compare(SITE, ">", "c")] });
    assert.deepEqual([rows, requests], [[], 0]);
  });

  it("by getting whole keys, or a few in one scan, to which the server applies any TTL", async () => {
    const absent = Array.from({ length: 100 }, (_, i) => 5000 + i);
    for (const [ids, expected] of [
      [[7, 900, 5000], { gets: 0, scans: 1, requests: 1 }],
      [[7, 900, ...absent], { gets: 102, scans: 0, requests: 2 }],
    ]) {
      const { rows, gets, scans, requests } = await read({ filters: [compare(SITE, "=", "d"), among(ID, ids)] });
      assert.deepEqual(
        rows.map((row) => row[ID]),
        [7, 900],
      );
      assert.deepEqual({ gets, scans, requests }, expected);
    }
  });

  it("by skipping from one value of an open leading part to the next", async () => {
    const { rows, bytes, scans, explanation } = await read({ filters: [among(ID, [3, 1400])] });
    assert.deepEqual(
      rows,
      ROWS.filter(([, id]) => id === 3 || id === 1400),
    );
    assert.ok(bytes < full.bytes / 20 && scans > SITES.length);
    assert.match(explanation, /filter ID IN \(3, 1400\): skip scan/);
  });

  it("by filtering other columns on the server", async () => {
    const contains = { kind: "like", column: NOTE, pattern: ["%", { text: " 77 " }, "%"] };
    for (const [filter, test] of [
      [compare(SCORE, ">=", 99), (row) => row[SCORE] >= 99],
      [contains, (row) => row[ID] === 77],
    ]) {
      const { rows, bytes, explanation } = await read({ filters: [filter] });
      assert.deepEqual(rows, ROWS.filter(test));
      assert.ok(bytes < full.bytes / 50);
      assert.match(explanation, /: server$/);
    }
  });

  it("though what the server cannot do runs in the worker", async () => {
    const { rows, explanation } = await read({
      filters: [{ kind: "compareColumns", column: ID, op: "=", other: SCORE }],
    });
    assert.equal(rows.length, 100 * SITES.length);
    assert.match(explanation, /filter ID = SCORE: worker/);
  });

  it("and so does a LIKE that could keep the server busy", async () => {
    const many = (part) => Array.from({ length: 40 }, () => part).flat();
    for (const pattern of [many(["%", { text: "o" }]), ["%", ...many("_"), { text: "x" }]]) {
      const { rows, scan } = await read({
        filters: [{ kind: "like", column: NOTE, pattern }, compare(SITE, "=", "a")],
      });
      assert.deepEqual(rows, []);
      assert.doesNotMatch(JSON.stringify(scan.spec.cells.scan.filter), /regex/);
    }
  });

  it("by stopping at a limit", async () => {
    const spark = SparkSession.builder().master("local[2]").getOrCreate();
    const frame = spark.read.format("phoenix").options({ table, zkUrl }).load();
    const { rows, regions, bytes } = await measure(table, async () => ({ rows: await frame.take(5) }));
    assert.deepEqual(
      rows.map((row) => row.ID),
      [0, 1, 2, 3, 4],
    );
    assert.equal(regions, 1);
    assert.ok(bytes > 0 && bytes < full.bytes / 100);
    assert.equal(threadCount(), 0);
    await spark.stop();
  });

  it("by fetching only keys for a count", async () => {
    const { rows, bytes, explanation } = await read({ columns: [] });
    assert.equal(rows.length, ROWS.length);
    assert.ok(bytes < 40 * ROWS.length);
    assert.match(explanation, /keys only/);
  });

  it("from a snapshot too", async () => {
    await phoenix.hbase.snapshot(table, table);
    const snapshot = await openPhoenix({ table, zkUrl, snapshot: table, rootDir });
    const bytesFor = async (filters, test) => {
      const start = storageCounters().bytes;
      assert.deepEqual((await readSource(snapshot, { filters })).rows, ROWS.filter(test));
      return storageCounters().bytes - start;
    };
    const all = await bytesFor([], () => true);
    const ranged = await bytesFor(
      [compare(SITE, "=", "d"), compare(ID, "<", 50)],
      ([site, id]) => site === "d" && id < 50,
    );
    assert.ok(ranged < all / 10, `${ranged} of ${all}`);
    const skipped = await bytesFor([compare(ID, "=", 700)], ([, id]) => id === 700);
    assert.ok(skipped < all / 2, `${skipped} of ${all}`);
    await phoenix.hbase.deleteSnapshot(table);
  });
});

describe("guideposts", () => {
  let guideposts = [];

  before(async () => {
    await phoenix.sql(`UPDATE STATISTICS ${table} SET "phoenix.stats.guidepost.width"=1000`);
    // Each region writes all its guideposts at once, but after the statement has returned.
    const deadline = Date.now() + 60_000;
    while (!SITES.every((site) => guideposts.some(({ K }) => K[0] === site.charCodeAt(0)))) {
      assert.ok(Date.now() < deadline, "The guideposts did not come.");
      await setTimeout(100);
      guideposts = await phoenix.query(
        "SELECT GUIDE_POST_KEY AS K FROM SYSTEM.STATS WHERE PHYSICAL_NAME = ? AND GUIDE_POST_KEY IS NOT NULL",
        [table],
      );
    }
  });

  it("cut the regions where Phoenix does", async () => {
    const { partitions, estimatedBytes } = await source.planScan({ columns: [ID], filters: [] });
    // The driver takes a key's last FF for a separator, and drops it.
    const hex = (key) => Buffer.from(key).toString("hex").replace(/ff$/, "");
    const cuts = [...guideposts.map(({ K }) => K), ...full.scan.partitions.map(({ start }) => start)];
    assert.ok(guideposts.length > 2000);
    assert.deepEqual(partitions.map(({ start }) => hex(start)).sort(), [...new Set(cuts.map(hex))].sort());
    assert.ok(estimatedBytes > full.bytes / 2 && estimatedBytes < full.bytes * 2);
  });

  it("keep few scans open, though there are thousands", async () => {
    const scan = await source.planScan({ columns: [], filters: [] });
    const counters = tableCounters(table);
    let [count, opened, mostAhead] = [0, counters.scans, 0];
    // With no estimate the read begins on this thread, where the counters see it.
    for await (const batch of readScan({ ...scan, estimatedBytes: undefined }, { threads: 2 })) {
      count += batch.length;
      if (batch.length > 0) opened++;
      mostAhead = Math.max(mostAhead, counters.scans - opened, counters.openScanners);
    }
    assert.equal(count, ROWS.length);
    assert.ok(mostAhead > 0 && mostAhead <= 8, `${mostAhead}`);
  });

  it("outside the ranges make no partitions, and can be turned off", async () => {
    const { rows, scan } = await read({ filters: [compare(SITE, "=", "c"), compare(ID, "<", 40)] });
    assert.equal(rows.length, 40);
    assert.ok(scan.partitions.length > 2 && scan.partitions.length < 20);
    const plain = await openPhoenix({ table, zkUrl, phoenixConfigs: "phoenix.use.stats.parallelization=false" });
    assert.equal((await plain.planScan({ columns: [], filters: [] })).partitions.length, 4);
  });
});
