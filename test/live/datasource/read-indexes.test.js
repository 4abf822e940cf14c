import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { inspect } from "node:util";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { createTable, matchingRows, randomPredicate, randomRows, rowText, TYPES } from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { among, compare, measure, openPhoenix, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;

const read = async (options, request) => readSource(await openPhoenix({ zkUrl, ...options }), request);
const int = (value) => Uint8Array.of(0x80, 0, 0, value);
const concat = (...parts) => new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));

/** What the first phase of a write leaves in an index when the table's own write then fails. */
function putUnverified(index, row, n) {
  const cells = [
    ["0:N", int(n)],
    ["_0", Uint8Array.of(2)],
  ];
  return phoenix.hbase.put(
    index,
    cells.map(([qualifier, value]) => ({ row, family: "0", qualifier, value })),
  );
}

describe("a covered global index", () => {
  const [table, index] = ["PEOPLE", "BY_CITY"].map(uniqueName);
  const [K, CITY, N, OTHER] = [0, 1, 2, 3];
  const inBern = { columns: [K, N], filters: [compare(CITY, "=", "Bern")] };

  before(async () => {
    await phoenix.sql(
      `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, CITY VARCHAR, N INTEGER, OTHER VARCHAR) COLUMN_ENCODED_BYTES=0`,
    );
    await phoenix.sql(`CREATE INDEX ${index} ON ${table} (CITY) INCLUDE (N)`);
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, 'o')`, [
      [1, "Bern", 1],
      [2, "Graz", 5],
      [3, "Linz", 6],
      [4, "Ulm", 7],
    ]);
  });

  it("is read in place of the table when a filter matches it", async () => {
    const { rows, explanation, requests } = await measure(table, () => read({ table }, inBern));
    assert.deepEqual([rows, requests], [[[1, 1]], 0]);
    assert.match(explanation, new RegExp(`through index ${index}\nfilter CITY = 'Bern': key ranges`));
  });

  it("is not read when it is turned off, or does no better than the key", async () => {
    for (const [options, request] of [
      [{ useIndexes: "false" }, inBern],
      [{}, { columns: [K], filters: [compare(N, "=", 1)] }],
      [{}, { ...inBern, filters: [...inBern.filters, compare(K, "=", 1)] }],
    ]) {
      const { rows, requests } = await measure(index, () => read({ table, ...options }, request));
      assert.deepEqual([rows.map(([key]) => key), requests], [[1], 0]);
    }
  });

  it("gives only the keys when it lacks a column", async () => {
    const { rows, explanation } = await read({ table }, { ...inBern, columns: [K, OTHER] });
    assert.deepEqual(rows, [[1, "o"]]);
    assert.match(explanation, new RegExp(`1 key from index ${index}`));
  });

  it("has its unverified rows corrected or hidden (PHOENIX-6897)", async () => {
    await putUnverified(index, concat("Bern\0", int(1)), 2);
    await putUnverified(index, concat("Bern\0", int(2)), 2);
    await putUnverified(index, concat("Linz\0", int(3)), 2);
    await putUnverified(index, concat("Linz\0", int(9)), 2);
    const withN = async (n) =>
      (await read({ table }, { ...inBern, filters: [...inBern.filters, compare(N, "=", n)] })).rows;
    assert.deepEqual(await withN(2), []);
    assert.deepEqual(await withN(1), [[1, 1]]);
    const listed = await read({ table }, { columns: [K, N], filters: [among(CITY, ["Bern", "Linz", "Ulm"])] });
    assert.deepEqual(listed.rows, [
      [1, 1],
      [3, 6],
      [4, 7],
    ]);
    assert.match(listed.explanation, /through index/);
    assert.equal((await read({ table }, { ...inBern, columns: [] })).rows.length, 1);
  });

  it("is not read once it is no longer active", async () => {
    await phoenix.sql(`ALTER INDEX ${index} ON ${table} UNUSABLE`);
    const { rows, explanation } = await read({ table }, inBern);
    assert.deepEqual(rows, [[1, 1]]);
    assert.doesNotMatch(explanation, /through index/);
  });
});

describe("other indexes", { concurrency: 2 }, () => {
  it("of a view, its own or its parent's, are read and repaired", async () => {
    const [table, view, sibling] = ["BASE", "VIEW", "SIBLING"].map(uniqueName);
    await phoenix.sql(`CREATE TABLE ${table} (KIND CHAR(1) NOT NULL, K INTEGER NOT NULL, CITY VARCHAR, N INTEGER
      CONSTRAINT PK PRIMARY KEY (KIND, K)) COLUMN_ENCODED_BYTES=0`);
    for (const [name, kind] of [
      [view, "a"],
      [sibling, "b"],
    ]) {
      await phoenix.sql(`CREATE VIEW ${name} AS SELECT * FROM ${table} WHERE KIND = '${kind}'`);
      await phoenix.sql(`CREATE INDEX ${name}_I ON ${name} (CITY) INCLUDE (N)`);
      await phoenix.sql(`UPSERT INTO ${name} (K, CITY, N) VALUES (1, 'Bern', 1)`);
    }
    const [{ row }] = await phoenix.hbase.scan(`_IDX_${table}`);
    await putUnverified(`_IDX_${table}`, row, 2);
    const { rows, explanation } = await read({ table: view }, { filters: [compare(2, "=", "Bern")] });
    assert.deepEqual(rows, [["a", 1, "Bern", 1]]);
    assert.match(explanation, new RegExp(`through index ${view}_I`));

    await phoenix.sql(`CREATE INDEX ${table}_I ON ${table} (N)`);
    const unverified = (await phoenix.hbase.scan(`${table}_I`)).map((cell) => ({ ...cell, value: Uint8Array.of(2) }));
    await phoenix.hbase.put(`${table}_I`, unverified);
    const inherited = await read({ table: sibling }, { columns: [0, 1], filters: [compare(3, "=", 1)] });
    assert.deepEqual(inherited.rows, [["b", 1]]);
    assert.match(inherited.explanation, new RegExp(`through index ${table}_I`));
  });

  it("are read only where the server can repair them, whatever their salt", async () => {
    for (const [tableSalt, indexSalt, usable] of [
      [4, 4, true],
      [4, 7, false],
      [0, 7, true],
    ]) {
      const table = uniqueName("SALTED");
      await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, CITY VARCHAR, N INTEGER)
        COLUMN_ENCODED_BYTES=0, SALT_BUCKETS=${tableSalt}`);
      await phoenix.sql(`CREATE INDEX ${table}_I ON ${table} (CITY) INCLUDE (N) SALT_BUCKETS=${indexSalt}`);
      const all = [1, 2, 3, 4, 5].map((key) => [key, "Bern", 1]);
      await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?)`, all);
      for (const { row } of await phoenix.hbase.scan(`${table}_I`)) await putUnverified(`${table}_I`, row, 2);
      const { rows, explanation } = await read({ table }, { filters: [compare(1, "=", "Bern")] });
      assert.deepEqual(rows.sort(), all);
      assert.equal(explanation.includes("through index"), usable);
    }
  });

  const KEYS = [
    ["IMMUTABLE_ROWS=true", "CHAR(3)", "TIMESTAMP", "BOOLEAN"],
    ["", "BIGINT DESC", "DATE", "VARCHAR DESC", "TINYINT"],
  ];
  for (const [seed, [properties, ...indexed]] of KEYS.entries()) {
    it(`give back the table's values from a key of ${indexed.join(", ")}`, async () => {
      const random = seededRandom(200 + seed);
      const table = uniqueName("INDEXED");
      const types = [...indexed.map((type) => type.replace(" DESC", "")), "DOUBLE"];
      const columns = [
        { name: "A", type: "INTEGER", key: true, descending: true },
        { name: "B", type: "VARCHAR", key: true, nullable: true },
        ...types.map((type, i) => ({ name: `V${i}`, type, nullable: true })),
      ];
      const key = indexed.map((type, i) => `V${i}${type.endsWith("DESC") ? " DESC" : ""}`);
      await phoenix.sql(createTable(table, columns, properties));
      const rows = randomRows(random, columns, 200);
      const upsert = (some) => phoenix.batch(`UPSERT INTO ${table} VALUES (${columns.map(() => "?").join()})`, some);
      // Building an index and keeping it up are different code in Phoenix.
      await upsert(rows.slice(0, 40));
      await phoenix.sql(`CREATE INDEX ${table}_I ON ${table} (${key.join()}) INCLUDE (V${indexed.length})`);
      await upsert(rows.slice(40));
      // As if their writers had died before the last phase.
      const emptyCells = (await phoenix.hbase.scan(`${table}_I`)).filter(({ value }) => value.join() === "1");
      assert.equal(emptyCells.length, rows.length);
      const unverified = emptyCells
        .filter(() => random.chance(0.3))
        .map((cell) => ({ ...cell, value: Uint8Array.of(2) }));
      await phoenix.hbase.put(`${table}_I`, unverified);

      const source = await openPhoenix({ table, zkUrl });
      let throughIndex = 0;
      for (let i = 0; i < 60; i++) {
        const row = random.pick(rows);
        const pinned = row.slice(2, 2 + random.int(0, indexed.length - 1));
        const next = 2 + pinned.length;
        const filters = [
          ...pinned.map((value, c) =>
            value === null ? { kind: "isNull", column: 2 + c } : compare(2 + c, "=", value),
          ),
          compare(next, random.pick(["=", "<", "<=", ">", ">="]), random.pick(TYPES[columns[next].type].values)),
          ...random.array(random.int(0, 1), () => randomPredicate(random, columns, 1)),
        ];
        const { rows: actual, explanation } = await readSource(source, { filters });
        const context = `${explanation}\n${inspect(filters, { depth: 8 })}`;
        const expected = matchingRows(columns, rows, filters).map(rowText).sort();
        assert.deepEqual({ context, rows: actual.map(rowText).sort() }, { context, rows: expected });
        if (explanation.includes("through index")) throughIndex++;
      }
      assert.ok(throughIndex > 40);
    });
  }
});
