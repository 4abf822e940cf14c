// Snapshots of Phoenix's tables, through the public API, against Phoenix's own answers.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { openSnapshot } from "#dist/hfile/index.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import { randomRows, randomTable, selectRows, sorted, upsertRows } from "#test/support/random-tables.js";
import { compressionsOf, ENCODINGS, SMALL_FILES } from "#test/support/snapshots.js";

const phoenix = await usePhoenix();
const { hbase, rootDir, zkUrl } = phoenix;
const spark = SparkSession.builder().getOrCreate();
const HOUR = 3_600_000;

const load = (options) =>
  spark.read
    .format("phoenix")
    .options({ rootDir, ...options })
    .load();
const integerKey = (value) => Buffer.from((value + 2 ** 31).toString(16), "hex");
const numbered = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => ({ K: from + i, V: `v${from + i}` }));

async function snapshotOf(table) {
  const name = uniqueName("S");
  await hbase.snapshot(table, name);
  return name;
}

async function createNumbered() {
  const table = uniqueName("NUMBERED");
  const ddl = `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, V VARCHAR) COMPACTION_ENABLED=false`;
  await phoenix.sql(ddl);
  async function flush(from, to) {
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?)`, numbered(from, to).map(Object.values));
    await hbase.flush(table);
  }
  return { table, ddl, flush };
}

describe("snapshots of Phoenix tables", { concurrency: 3 }, () => {
  compressionsOf(phoenix).forEach((compression, i) => {
    const encoding = ENCODINGS[(i + 3) % ENCODINGS.length];
    test(`a random table in ${encoding} and ${compression}, after updates, deletes and a split`, async () => {
      const random = seededRandom(40 + i);
      const properties = [
        `DATA_BLOCK_ENCODING='${encoding}'`,
        `COMPRESSION='${compression}'`,
        "BLOCKSIZE=1024",
        "COMPACTION_ENABLED=false",
      ];
      const table = randomTable(random, uniqueName("RANDOM"), { properties });
      await phoenix.sql(table.ddl);
      const rows = randomRows(random, table, 200);
      await upsertRows(phoenix, table, rows);
      await hbase.flush(table.name);

      const others = randomRows(random, table, 200);
      const changed = rows
        .slice(0, 60)
        .map((row, r) => row.map((value, c) => (table.columns[c].key ? value : others[r % others.length][c])));
      await upsertRows(phoenix, table, changed);
      await phoenix.sql(`DELETE FROM ${table.name} LIMIT ${rows.length >> 2}`);
      await hbase.flush(table.name);
      const cells = await hbase.scan(table.name);
      await hbase.split(table.name, Buffer.concat([cells[cells.length >> 1].row, Buffer.of(0)]));
      await upsertRows(phoenix, table, rows.slice(-20));

      const snapshot = await snapshotOf(table.name);
      const expected = await selectRows(phoenix, table);
      assert.ok(expected.length > 0);
      await phoenix.sql(`DELETE FROM ${table.name}`);
      const actual = await load({ table: table.name, snapshot, zkUrl }).collect();
      assert.deepEqual(sorted(actual.map(Object.values)), sorted(expected));
    });
  });

  test("right after a split, the parent is skipped and both links and half files are followed", async () => {
    const { table, ddl, flush } = await createNumbered();
    await flush(1, 300);
    await flush(301, 1000);
    await hbase.split(table, integerKey(500));
    const snapshot = await snapshotOf(table);
    const { regions } = await openSnapshot({ rootDir, name: snapshot });
    const files = regions.flatMap((region) => region.files);
    assert.equal(regions.length, 2);
    assert.equal(files.length, 3);
    assert.equal(files.filter(({ name }) => name.includes("=")).length, 1);

    const frame = load({ table, snapshot, ddl });
    assert.deepEqual(await frame.collect(), numbered(1, 1000));
    assert.deepEqual(await frame.filter("V = 'v990'").collect(), numbered(990, 990));
    assert.deepEqual(await frame.filter("K BETWEEN 498 AND 502").collect(), numbered(498, 502));

    // A disabled table's manifest always lists the parent.
    await hbase.setEnabled(table, false);
    assert.deepEqual(await load({ table, snapshot: await snapshotOf(table), ddl }).collect(), numbered(1, 1000));
  });

  test("with a snapshot of the catalog, the server gets no request for the table", async () => {
    const { table, flush } = await createNumbered();
    await flush(1, 1000);
    const options = { table, snapshot: await snapshotOf(table), catalogSnapshot: await snapshotOf("SYSTEM.CATALOG") };
    const before = await hbase.requestCounts(table);
    assert.deepEqual(await load(options).collect(), numbered(1, 1000));
    assert.equal(await load({ ...options, catalogSnapshot: undefined, zkUrl }).count(), 1000);
    assert.deepEqual(await hbase.requestCounts(table), before);

    await spark.read.format("phoenix").options({ table, zkUrl }).load().collect();
    assert.ok((await hbase.requestCounts(table)).reads > before.reads);
  });

  test("TTL hides what Phoenix hides, whichever columns are read", async () => {
    const random = seededRandom(9);
    const table = uniqueName("EXPIRING");
    const ddl = `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, A.X VARCHAR, A.Y VARCHAR, B.Z VARCHAR) TTL=9000, COLUMN_ENCODED_BYTES=0`;
    await phoenix.sql(ddl);
    await hbase.alterTable(table, SMALL_FILES);
    const now = Date.now();
    for (let file = 0; file < 2; file++) {
      const writes = random.array(250, () => {
        const [family, qualifier] = random.pick(["A.X", "A.Y", "B.Z"]).split(".");
        const age = random.int(0, 9);
        const cell = {
          row: integerKey(random.int(1, 100)),
          family,
          qualifier,
          value: `${age} hours`,
          timestamp: now - age * HOUR,
        };
        return random.chance(0.9) ? [cell, { ...cell, family: "A", qualifier: "_0", value: "x" }] : [cell];
      });
      await hbase.put(table, writes.flat());
      await hbase.flush(table);
    }
    const snapshot = await snapshotOf(table);
    const phoenixConfigs = phoenix.version === "5.1.3" ? "phoenix.table.ttl.enabled=false" : undefined;
    const frame = load({ table, snapshot, ddl, phoenixConfigs, doNotMapColumnFamily: true });
    for (const columns of [
      ["K", "X", "Y", "Z"],
      ["K", "X"],
      ["K", "Z"],
    ]) {
      const expected = await phoenix.query(`SELECT ${columns} FROM ${table}`);
      assert.ok(expected.length > 20 && expected.length < 100);
      assert.deepEqual(await frame.select(...columns).collect(), expected);
    }
  });
});
