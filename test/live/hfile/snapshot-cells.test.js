// Snapshots of plain HBase tables against HBase's own scan of them.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, test } from "node:test";
import { containsKey, mergeRanges, pointRange } from "#dist/cells/key-range.js";
import { listSnapshots, openSnapshot } from "#dist/hfile/index.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import {
  cellText,
  compressionsOf,
  ENCODINGS,
  exportSnapshot,
  hfilesOf,
  madeUpSnapshot,
  readCells,
  SMALL_FILES,
  scratchFolder,
} from "#test/support/snapshots.js";

const phoenix = await usePhoenix();
const { hbase, rootDir } = phoenix;

const COMPRESSIONS = compressionsOf(phoenix);
const HOUR = 3_600_000;

const encodingFamilies = (settings) =>
  Object.fromEntries(ENCODINGS.map((encoding) => [encoding, { DATA_BLOCK_ENCODING: encoding, ...settings }]));

async function snapshotOf(table) {
  const name = uniqueName("S");
  await hbase.snapshot(table, name);
  return name;
}

async function assertSameCells(table, name) {
  const expected = await hbase.scan(table);
  assert.ok(expected.length > 0);
  assert.deepEqual(await readCells(rootDir, name), expected.map(cellText));
  return expected;
}

/** Few keys and timestamps, so that cells and markers collide. */
function history(random, families) {
  const long = "k".repeat(254);
  const rows = [
    ...random.array(50, () => random.bytes(random.int(1, 4))),
    "m",
    "m\0",
    "m\0\0",
    long,
    `${long}xx`,
    `${long}xy`,
  ];
  const qualifiers = ["", "a", "ab", "abc", "b", Uint8Array.of(0xff, 0), "q".repeat(140)];
  const times = [0, 1, 2, 255, 256, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 1.7e12, 2n ** 60n, 2n ** 60n + 1n];
  const place = () => ({
    row: random.pick(rows),
    family: random.pick(families),
    qualifier: random.pick(qualifiers),
    timestamp: random.pick(times),
  });
  const value = () => random.pick(["", "same", random.bytes(random.int(1, 20)), random.bytes(random.int(100, 300))]);
  // HBase's scan can overlook a family's marker behind a newer cell with no qualifier, and show deleted cells.
  const cell = () => {
    const at = place();
    return { ...at, timestamp: at.qualifier === "" ? 0 : at.timestamp, value: value() };
  };
  const marker = () => {
    const { qualifier, ...rest } = place();
    return { ...rest, qualifier: random.chance(0.8) ? qualifier : undefined, oneVersion: random.chance(0.6) };
  };
  return {
    rows: rows.map((row) => Buffer.from(row)),
    qualifiers: qualifiers.map((qualifier) => Buffer.from(qualifier)),
    cell,
    async flushOnce(table, cellsPerFamily) {
      await hbase.put(table, random.array(cellsPerFamily * families.length, cell));
      await hbase.delete(table, random.array((cellsPerFamily / 5) * families.length, marker));
      await hbase.flush(table);
    },
  };
}

describe("snapshots of HBase tables", { concurrency: 3 }, () => {
  test("every encoding with every compression, through versions, delete markers and bulk loads", async () => {
    const random = seededRandom(1);
    const table = uniqueName("CODECS");
    const families = {};
    for (const DATA_BLOCK_ENCODING of ENCODINGS) {
      for (const COMPRESSION of COMPRESSIONS) {
        const settings = { DATA_BLOCK_ENCODING, COMPRESSION, BLOCKSIZE: random.pick([128, 1024]), VERSIONS: 3 };
        families[`${DATA_BLOCK_ENCODING}-${COMPRESSION}`] = settings;
      }
    }
    const names = Object.keys(families).sort();
    await hbase.createTable(table, { families, settings: SMALL_FILES });
    const { rows, qualifiers, cell, flushOnce } = history(random, names);
    await flushOnce(table, 300);
    await flushOnce(table, 300);
    for (const family of random.shuffle(names).slice(0, 3)) {
      // Of equal keys in one bulk file neither is the newer.
      const cells = random.array(600, cell);
      const distinct = new Map(
        cells.map((one) => [`${Buffer.from(one.row).toString("hex")} ${one.qualifier} ${one.timestamp}`, one]),
      );
      const settings = { ...families[family], CHECKSUM: "CRC32" };
      await phoenix.call("HFiles.bulkLoad", { table, family, settings, cells: [...distinct.values()] });
    }
    await flushOnce(table, 300);
    const name = await snapshotOf(table);
    const all = await assertSameCells(table, name);

    for (let round = 0; round < 15; round++) {
      const key = () => (random.chance(0.7) ? random.pick(rows) : random.bytes(random.int(0, 2)));
      const range = () => (random.chance(0.5) ? pointRange(random.pick(rows)) : { start: key(), stop: key() });
      const ranges = mergeRanges(random.array(random.int(1, 5), range));
      const chosen = names.filter(() => random.chance(0.2));
      const selection = (chosen.length > 0 ? chosen : [names[0]]).map((family) => ({
        name: Buffer.from(family),
        qualifiers: random.chance(0.5) ? undefined : random.shuffle(qualifiers).slice(0, 3),
      }));
      const wanted = ({ row, family, qualifier }) =>
        ranges.some((one) => containsKey(one, row)) &&
        selection.some((one) => one.name.equals(family) && (one.qualifiers?.some((q) => q.equals(qualifier)) ?? true));
      const conf = random.chance(0.5) ? { "phoenix.snapshot.partition.bytes": "100000" } : {};
      assert.deepEqual(
        await readCells(rootDir, name, { ranges, families: selection, conf }),
        all.filter(wanted).map(cellText),
      );
    }
  });

  test("large blocks of long keys and qualifiers, in overlapping files with markers", async () => {
    const random = seededRandom(6);
    const table = uniqueName("DENSE");
    await hbase.createTable(table, { families: encodingFamilies({ BLOCKSIZE: 1 << 18 }), settings: SMALL_FILES });
    const rows = random.array(700, (i) => `${"site/".repeat(random.pick([1, 1, 8, 60]))}${i}`);
    const qualifiers = random.array(12, (i) => `${"column".repeat(i % 4)}${i}`);
    const place = () => ({
      row: random.pick(rows),
      family: random.pick(ENCODINGS),
      qualifier: random.pick(qualifiers),
      timestamp: random.int(1, 5),
    });
    const cell = () => ({ ...place(), value: random.pick(["same", random.bytes(random.int(0, 6))]) });
    for (const count of [12_000, 4000, 500]) {
      await hbase.put(table, random.array(count, cell));
      await hbase.delete(table, random.array(count / 20, place));
      await hbase.flush(table);
    }
    await assertSameCells(table, await snapshotOf(table));
  });

  test("merges, splits and clones in a namespace, and their exported copies", async () => {
    const table = `snap:${uniqueName("S.my-table")}`;
    await hbase.createTable(table, {
      families: encodingFamilies({ BLOCKSIZE: 256 }),
      settings: SMALL_FILES,
      splits: ["@", "\x7f"],
    });
    const { flushOnce } = history(seededRandom(2), ENCODINGS);
    const filesOf = async (name) => (await openSnapshot({ rootDir, name })).regions.flatMap(({ files }) => files);
    await flushOnce(table, 200);
    await hbase.merge(table, 0);
    await hbase.split(table, Uint8Array.of(0xc0));
    await flushOnce(table, 100);
    const first = await snapshotOf(table);
    await assertSameCells(table, first);
    assert.ok((await filesOf(first)).some(({ half }) => half?.stop.length > 0));

    const clone = uniqueName("CLONE");
    await hbase.cloneSnapshot(first, clone);
    await flushOnce(clone, 100);
    const second = await snapshotOf(clone);
    const cloned = await assertSameCells(clone, second);
    const files = await filesOf(second);
    assert.ok(files.some(({ name, half }) => name.startsWith("snap=") && half));
    assert.ok(files.some(({ name, half }) => name.startsWith("snap=") && !half));

    const exported = scratchFolder();
    await exportSnapshot(rootDir, second, exported);
    assert.deepEqual(await readCells(exported, second), cloned.map(cellText));

    await hbase.dropTable(table);
    await hbase.setEnabled(clone, false);
    assert.deepEqual(await readCells(rootDir, await snapshotOf(clone)), cloned.map(cellText));
    const listed = (await listSnapshots(rootDir)).find(({ name }) => name === first);
    assert.equal(listed.table, table);
  });

  test("blocks larger than a codec's buffer, and a row that spans many blocks", async () => {
    const random = seededRandom(3);
    const table = uniqueName("LARGE");
    const families = COMPRESSIONS.map((COMPRESSION, i) => [
      COMPRESSION,
      { COMPRESSION, DATA_BLOCK_ENCODING: ENCODINGS[i] },
    ]);
    await hbase.createTable(table, { families: Object.fromEntries(families), settings: SMALL_FILES });
    const large = Buffer.concat([random.bytes(300_000), Buffer.alloc(400_000, "abc")]);
    for (const family of COMPRESSIONS) {
      const wide = random.array(3000, (i) => ({ row: "wide", family, qualifier: `q${i}`, value: random.bytes(60) }));
      await hbase.put(table, [{ row: "large", family, qualifier: "q", value: large }, ...wide]);
    }
    await assertSameCells(table, await snapshotOf(table));
  });

  test("a file that is moved to the archive during the read is followed, and ignored beside its replacement", async () => {
    const random = seededRandom(4);
    const table = uniqueName("MOVED");
    await hbase.createTable(table, { families: { f: {} } });
    const value = random.bytes(10_000);
    await hbase.put(
      table,
      random.array(600, (i) => ({ row: `r${i}`, family: "f", qualifier: "q", value })),
    );
    const name = await snapshotOf(table);
    const expected = (await hbase.scan(table)).map(cellText);
    const [path] = await hfilesOf(rootDir, name);
    let steps = 0;
    async function compactOnce() {
      if (steps++ > 0) return;
      assert.ok(existsSync(join(rootDir, path)));
      await hbase.delete(table, [{ row: "r599" }]);
      await hbase.flush(table);
      await hbase.compact(table);
      // Closing a region archives the files that it has compacted.
      await hbase.move(table);
      assert.ok(!existsSync(join(rootDir, path)));
    }
    assert.deepEqual(await readCells(rootDir, name, { onStep: compactOnce }), expected);
    assert.ok(steps > 2);

    // Were the old file merged with its replacement, which has no marker any more, r599 would come back.
    const [compacted] = await hfilesOf(rootDir, await snapshotOf(table));
    const files = [join(rootDir, "archive", path), join(rootDir, compacted)].map((file) => ({
      name: basename(file),
      bytes: readFileSync(file),
    }));
    const remaining = (await hbase.scan(table)).map(cellText);
    assert.equal(remaining.length, 599);
    assert.deepEqual(await readCells(await madeUpSnapshot([{ files }]), "made"), remaining);
  });

  test("a family's TTL, MIN_VERSIONS and cells' own TTLs", async () => {
    const random = seededRandom(5);
    const table = uniqueName("TTL");
    const families = {
      ...encodingFamilies({ VERSIONS: 3 }),
      plainTags: { DATA_BLOCK_ENCODING: "FAST_DIFF", COMPRESS_TAGS: false },
      short: { TTL: 3600 },
      shortKept: { TTL: 3600, MIN_VERSIONS: 1, VERSIONS: 2 },
    };
    await hbase.createTable(table, { families, settings: SMALL_FILES });
    const now = Date.now();
    for (const family of Object.keys(families)) {
      // A flush would drop what has expired. More distinct tags than the dictionary of a block holds.
      const cells = random.array(900, (i) => {
        const ttl = Buffer.alloc(8);
        ttl.writeBigInt64BE(BigInt(random.pick([1, 9]) * HOUR + random.int(0, 90)));
        const tags = [
          { type: 70, value: "x" },
          { type: 8, value: ttl },
        ].filter(() => random.chance(0.8));
        return {
          row: `r${i % 400}`,
          qualifier: "q",
          timestamp: now - random.pick([0, 2]) * HOUR - i,
          value: `v${i}`,
          tags,
        };
      });
      await phoenix.call("HFiles.bulkLoad", { table, family, settings: families[family], cells });
    }
    const fresh = ENCODINGS.map((family) => ({
      row: "put",
      family,
      qualifier: "q",
      value: "v",
      timestamp: now,
      ttl: HOUR,
    }));
    await phoenix.call("HFiles.putWithTtl", { table, cells: fresh });
    const visible = await assertSameCells(table, await snapshotOf(table));
    assert.ok(visible.length < 400 * Object.keys(families).length);
  });

  test("MOB cells, NEW_VERSION_BEHAVIOR and SKIP_FLUSH are refused by name", async () => {
    const table = uniqueName("REFUSED");
    const families = { mob: { IS_MOB: true, MOB_THRESHOLD: 10 }, newer: { NEW_VERSION_BEHAVIOR: true } };
    await hbase.createTable(table, { families });
    await hbase.put(table, [
      { row: "r", family: "mob", qualifier: "big", value: "x".repeat(100) },
      { row: "r", family: "mob", qualifier: "small", value: "x", timestamp: 7 },
    ]);
    const name = await snapshotOf(table);
    const only = (family, qualifier) => ({
      families: [{ name: Buffer.from(family), qualifiers: qualifier && [Buffer.from(qualifier)] }],
    });
    const refused = (message) => ({ name: "UnsupportedError", message });
    await assert.rejects(readCells(rootDir, name, only("mob")), refused(/cell big of row r .* is a MOB reference/));
    await assert.rejects(readCells(rootDir, name, only("newer")), refused(/NEW_VERSION_BEHAVIOR/));
    const small = ["72 mob 736d616c6c 7 78"];
    assert.deepEqual(await readCells(rootDir, name, only("mob", "small")), small);

    const unflushed = uniqueName("S");
    await hbase.put(table, [{ row: "s", family: "mob", qualifier: "small", value: "y" }]);
    await phoenix.call("HFiles.snapshotWithoutFlush", { table, snapshot: unflushed });
    await assert.rejects(readCells(rootDir, unflushed), refused(/SKIP_FLUSH/));
    const conf = { "phoenix.snapshot.allow.skip.flush": "true" };
    assert.deepEqual(await readCells(rootDir, unflushed, { ...only("mob", "small"), conf }), small);
  });
});
