// What a page, a top ten and a filter with parameters cost, by the region servers' own count of the rows they read.
import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { tableCounters } from "#dist/hbase/counters.js";
import { storageCounters } from "#dist/hfile/index.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { measure } from "#test/support/source.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { spark, load } = tablesOf(phoenix);

const [videos, plays] = [uniqueName("VIDEOS"), uniqueName("PLAYS")];
const index = `${videos}_I`;
const VIDEOS = Array.from({ length: 4000 }, (_, k) => {
  return [k, `c${k % 5}`, k % 7 === 0 ? null : (k * 7919) % 10007, `title ${k} `.repeat(12)];
});
const PLAYS = Array.from({ length: 3000 }, (_, i) => [Math.floor(i / 300), Math.floor(i / 3) % 100, i % 3, i]);

before(async () => {
  await phoenix.sql(`CREATE TABLE ${videos} (K INTEGER PRIMARY KEY, CATEGORY VARCHAR, VIEWS INTEGER, TITLE VARCHAR)
    BLOCKSIZE=2048 SPLIT ON (1010, 2000, 3990)`);
  await phoenix.sql(`CREATE INDEX ${index} ON ${videos} (CATEGORY, VIEWS DESC)`);
  await phoenix.sql(`CREATE TABLE ${plays} (USER_ID INTEGER NOT NULL, VIDEO_ID INTEGER NOT NULL, TS INTEGER NOT NULL,
    SECONDS INTEGER CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID, TS)) SALT_BUCKETS=4`);
  await phoenix.batch(`UPSERT INTO ${videos} VALUES (?, ?, ?, ?)`, VIDEOS);
  await phoenix.batch(`UPSERT INTO ${plays} VALUES (?, ?, ?, ?)`, PLAYS);
  for (const table of [videos, plays]) load(table).createOrReplaceTempView(table);
});

after(() => Promise.all([videos, plays].map((table) => phoenix.sql(`DROP TABLE ${table}`))));

const rowsOf = async (query, parameters) => (await spark.sql(query, parameters).collect()).map(Object.values);
const planOf = async (query, parameters) => (await rowsOf(`EXPLAIN ${query}`, parameters))[0][0];

async function counted(action) {
  const total = async () => {
    const counts = await Promise.all([videos, index, plays].map((table) => phoenix.hbase.requestCounts(table)));
    return counts.reduce((sum, { reads }) => sum + reads, 0);
  };
  const start = await total();
  const rows = await action();
  return { rows, reads: (await total()) - start };
}

/** Our rows are the driver's, and we read at most a few more. */
async function assertAsPhoenix(query, parameters, theirs = query) {
  const driver = await counted(async () => (await phoenix.sql(theirs)).rows);
  const ours = await counted(() => rowsOf(query, parameters));
  assert.deepEqual(ours.rows, driver.rows, query);
  assert.ok(ours.rows.length > 0 && ours.reads >= ours.rows.length);
  assert.ok(ours.reads <= Math.min(driver.reads + 2, 200), `${query} read ${ours.reads} rows, Phoenix ${driver.reads}`);
}

describe("the servers read about as much as for Phoenix", () => {
  it("for a page in the key's order, or against it, across regions", async () => {
    for (const rest of [
      "ORDER BY K LIMIT 20",
      "WHERE K > 1000 ORDER BY K LIMIT 20",
      "ORDER BY K DESC LIMIT 20",
      "WHERE K > 1000 ORDER BY K LIMIT 20 OFFSET 30",
    ]) {
      await assertAsPhoenix(`SELECT * FROM ${videos} ${rest}`);
    }
    // The driver gives wrong rows for this one.
    const back = await counted(() =>
      rowsOf(`SELECT * FROM ${videos} WHERE K < 2005 ORDER BY K DESC LIMIT 20 OFFSET 30`),
    );
    assert.deepEqual(back, { rows: VIDEOS.slice(1955, 1975).reverse(), reads: 50 });
  });

  it("for a page across salt buckets, after a fixed part or a row value", async () => {
    for (const rest of [
      "WHERE USER_ID = 7 ORDER BY VIDEO_ID, TS LIMIT 20",
      "WHERE USER_ID = 7 ORDER BY VIDEO_ID DESC, TS DESC LIMIT 20",
      "WHERE (USER_ID, VIDEO_ID) > (6, 95) ORDER BY USER_ID, VIDEO_ID, TS LIMIT 20",
    ]) {
      await assertAsPhoenix(`SELECT * FROM ${plays} ${rest}`);
    }
  });

  it("for a top ten by an index, whose nulls are stored first", async () => {
    const top = `SELECT K, VIEWS FROM ${videos} WHERE CATEGORY = 'c3'`;
    const order = "ORDER BY VIEWS DESC LIMIT 10";
    await assertAsPhoenix(`${top} ${order}`, undefined, `${top} AND VIEWS > 0 ${order}`);
    assert.match(await planOf(`${top} ${order}`), /through index .*order: key, forwards/s);
  });

  it("for a top ten by an index that lacks a column, and passes over a row that the table no longer has so", async () => {
    const query = `SELECT * FROM ${videos} WHERE CATEGORY = 'c3' ORDER BY VIEWS DESC LIMIT 10`;
    const ranked = VIDEOS.filter((row) => row[1] === "c3" && row[2] !== null).sort((a, b) => b[2] - a[2]);
    assert.deepEqual(await counted(() => rowsOf(query)), { rows: ranked.slice(0, 10), reads: 20 });

    const [stale, ...rest] = ranked;
    const row = Buffer.alloc(4);
    row.writeUInt32BE(2 ** 31 + stale[0]);
    const category = (value) =>
      phoenix.hbase.put(videos, [{ row, family: "0", qualifier: Uint8Array.of(0x80, 0x0b), value }]);
    await category("c9");
    assert.deepEqual(await rowsOf(query), rest.slice(0, 10));
    await category("c3");
  });

  it("for filters that their parameters decide, and for lists", async () => {
    const select = `SELECT K, TITLE FROM ${videos} WHERE`;
    for (const [condition, parameters, theirs] of [
      [":k IS NULL OR K = :k", { k: 77 }, "K = 77"],
      ["(:k IS NULL OR K = :k) AND K < 9", { k: null }, "K < 9"],
      ["K > coalesce(:c, 0)", { c: 3980 }, "K > 3980"],
      ["K > coalesce(:c, 3990)", { c: null }, "K > 3990"],
      ["CASE WHEN :mode = 'one' THEN K = 5 ELSE upper(TITLE) = 'X' END", { mode: "one" }, "K = 5"],
      ["K IN (?)", [[5, 2500, 9999]], "K IN (5, 2500, 9999)"],
      ["array_contains(?, K)", [[5, null, 2500]], "K IN (5, 2500)"],
      ["size(:ids) = 0 OR array_contains(:ids, K)", { ids: [8n, 9n] }, "K IN (8, 9)"],
    ]) {
      await assertAsPhoenix(`${select} ${condition}`, parameters, `${select} ${theirs} ORDER BY K`);
    }
    const pairs = `SELECT SECONDS FROM ${plays} WHERE (USER_ID, VIDEO_ID) IN`;
    const order = "ORDER BY SECONDS";
    await assertAsPhoenix(
      `${pairs} (?) ${order}`,
      [
        [
          [1, 2],
          [3, 4],
        ],
      ],
      `${pairs} ((1, 2), (3, 4)) ${order}`,
    );
    for (const none of ["K IN (?)", "array_contains(?, K)"]) {
      assert.deepEqual(await counted(() => rowsOf(`${select} ${none}`, [[]])), { rows: [], reads: 0 });
    }
  });

  it("and a row for each end, for min and max", async () => {
    assert.deepEqual(await counted(() => rowsOf(`SELECT min(K), max(K) FROM ${videos}`)), {
      rows: [[0, 3999]],
      reads: 2,
    });
    const latest = `SELECT max(VIDEO_ID) FROM ${plays} WHERE USER_ID = ?`;
    assert.deepEqual(await counted(() => rowsOf(latest, [7])), { rows: [[99]], reads: 4 });
    assert.deepEqual(await rowsOf(latest, [77]), [[null]]);
  });
});

describe("a page", () => {
  it("is one request to each run, and none to meta or for statistics", async () => {
    for (const [table, query, runs] of [
      [videos, `SELECT * FROM ${videos} WHERE K < 500 ORDER BY K DESC LIMIT 20`, 1],
      [plays, `SELECT * FROM ${plays} WHERE (USER_ID, VIDEO_ID) >= (6, 5) ORDER BY USER_ID, VIDEO_ID LIMIT 20`, 4],
    ]) {
      await rowsOf(query);
      const { requests, scans } = await measure(table, () => rowsOf(query));
      const others = ["SYSTEM.STATS", "SYSTEM.CHILD_LINK", "hbase:meta"].map((name) => tableCounters(name).requests);
      assert.deepEqual({ requests, scans, others }, { requests: runs, scans: runs, others: [0, 0, 0] });
      assert.doesNotMatch(await planOf(query), /Sort/);
    }
  });

  it("by OFFSET neither repeats nor misses a row that ties with others in other buckets", async () => {
    const rows = [];
    for (let offset = 0; offset < 70; offset += 7) {
      rows.push(...(await rowsOf(`SELECT * FROM ${plays} ORDER BY USER_ID DESC LIMIT 7 OFFSET ${offset}`)));
    }
    assert.deepEqual(rows, PLAYS.toReversed().slice(0, 70));
  });

  it("keeps its order under expressions, a subquery and an aggregate", async () => {
    const page = `SELECT K, K + 1 AS N FROM ${videos} ORDER BY K DESC LIMIT 15`;
    const keys = VIDEOS.map(([k]) => k)
      .reverse()
      .slice(0, 15);
    for (const [query, expected] of [
      [page, keys.map((k) => [k, k + 1])],
      [
        `SELECT K FROM (${page}) WHERE K IN (SELECT id * 2 FROM range(2000))`,
        keys.filter((k) => k % 2 === 0).map((k) => [k]),
      ],
      [`SELECT collect_list(K) FROM (${page})`, [[keys]]],
    ]) {
      assert.deepEqual(await counted(() => rowsOf(query)), { rows: expected, reads: 15 });
    }
  });

  it("is found behind a filter on a cell, a skip scan or a throttle", async () => {
    const rare = `SELECT K FROM ${videos} WHERE TITLE LIKE 'title 10_ %' ORDER BY K DESC LIMIT 3`;
    assert.deepEqual(await rowsOf(rare), [[109], [108], [107]]);
    const hopping = `SELECT SECONDS FROM ${plays} WHERE VIDEO_ID = 4 ORDER BY USER_ID DESC, VIDEO_ID, TS DESC LIMIT 7`;
    assert.match(await planOf(hopping), /skip scan.*order: key, backwards/s);
    assert.deepEqual((await rowsOf(hopping)).flat(), [2714, 2713, 2712, 2414, 2413, 2412, 2114]);

    const counters = tableCounters(plays);
    let [open, mostOpen] = [counters.openScanners, 0];
    const set = (count) => {
      open = count;
      mostOpen = Math.max(mostOpen, count);
    };
    Object.defineProperty(counters, "openScanners", { get: () => open, set });
    const gentle = load(plays, { maxConcurrentScans: 2 }).orderBy("USER_ID", "VIDEO_ID", "TS");
    assert.deepEqual((await gentle.take(50)).map(Object.values), PLAYS.slice(0, 50));
    assert.equal(mostOpen, 2);
  });

  it("may be long", async () => {
    const query = `SELECT * FROM ${plays} ORDER BY USER_ID DESC, VIDEO_ID DESC, TS DESC LIMIT 500000 OFFSET 5`;
    assert.match(await planOf(query), /order: key, backwards, 4 runs merged/);
    assert.deepEqual(await rowsOf(query), PLAYS.toReversed().slice(5));
  });

  it("reads little of a snapshot, from either end", async () => {
    await phoenix.hbase.snapshot(videos, videos);
    const frame = load(videos, { snapshot: videos, rootDir: phoenix.rootDir });
    const bytesFor = async (query, expected) => {
      const start = storageCounters().bytes;
      assert.deepEqual((await query.collect()).map(Object.values), expected);
      return storageCounters().bytes - start;
    };
    const all = await bytesFor(frame, VIDEOS);
    const first = await bytesFor(frame.orderBy("K").limit(20), VIDEOS.slice(0, 20));
    const last = await bytesFor(frame.orderBy(frame.col("K").desc()).limit(20), VIDEOS.toReversed().slice(0, 20));
    assert.ok(first < all / 2 && last < all / 8, `${first} and ${last} of ${all}`);
    await bytesFor(frame.orderBy(frame.col("K").desc()).limit(5000), VIDEOS.toReversed());
    await phoenix.hbase.deleteSnapshot(videos);
  });
});
