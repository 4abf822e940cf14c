import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { openLiveStore } from "#dist/datasource/cells/live.js";
import { openTable } from "#dist/datasource/phoenix/open-table.js";
import { planScan } from "#dist/datasource/phoenix/plan-scan.js";
import { prepareTable } from "#dist/datasource/phoenix/prepare-table.js";
import { remoteError } from "#dist/hbase/exceptions.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { among, compare, isNull, openPhoenix, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;

const HOUR = 3_600_000;

async function read(options, request) {
  return (await readSource(await openPhoenix({ zkUrl, ...options }), request)).rows;
}

describe("reading", { concurrency: 2 }, () => {
  it("hides what has outlived the TTL, as Phoenix does, even from a user who may not see the descriptor", async () => {
    const table = uniqueName("TTL");
    await phoenix.sql(
      `CREATE TABLE ${table} (K VARCHAR PRIMARY KEY, A VARCHAR, B VARCHAR) TTL=36000, COLUMN_ENCODED_BYTES=0`,
    );
    const now = Date.now();
    const upsert = (row, qualifier, hoursAgo) =>
      [qualifier, "_0"].map((qualifier) => ({
        row,
        family: "0",
        qualifier,
        value: "x",
        timestamp: now - hoursAgo * HOUR,
      }));
    await phoenix.hbase.put(table, [
      ...upsert("expired", "A", 11),
      ...upsert("fresh", "A", 1),
      ...upsert("gap", "A", 30),
      ...upsert("gap", "B", 1),
      ...upsert("renewed", "A", 12),
      ...upsert("renewed", "B", 6),
    ]);
    await phoenix.hbase.snapshot(table, table);
    const wholeRows = !phoenix.version.startsWith("5.1");
    const expected = [
      ["fresh", "x", null],
      ["gap", null, "x"],
      ["renewed", wholeRows ? "x" : null, "x"],
    ];
    assert.deepEqual((await phoenix.sql(`SELECT * FROM ${table}`)).rows, expected);
    const snapshot = { snapshot: table, rootDir, phoenixConfigs: `phoenix.table.ttl.enabled=${wholeRows}` };
    for (const options of [{ table }, { table, ...snapshot }]) {
      assert.deepEqual(await read(options), expected);
      assert.equal((await read(options, { columns: [] })).length, 3);
      assert.deepEqual(await read(options, { filters: [among(0, ["expired", "gap"])] }), [expected[1]]);
      for (const [filter, value] of [
        [isNull(1), null],
        [compare(1, "=", "x"), "x"],
      ]) {
        const keys = expected.filter((row) => row[1] === value).map(([key]) => [key]);
        assert.deepEqual(await read(options, { columns: [0], filters: [filter] }), keys);
      }
    }
    await phoenix.hbase.deleteSnapshot(table);

    // The test cluster has no access control, so only the master's refusal is made up.
    const opened = await openTable({ format: "phoenix", options: { table, zkUrl }, conf: {} });
    const denied = () =>
      Promise.reject(remoteError("master", "AccessDeniedException", "Insufficient permissions", true));
    const store = { ...openLiveStore(opened.address, table), descriptor: denied };
    const source = { planScan: (request) => planScan(prepareTable(opened, store), request) };
    assert.deepEqual((await readSource(source, { columns: [0, 1, 2] })).rows, expected);
  });

  it("takes a ROW_TIMESTAMP as any other key column, in the future too", async () => {
    const table = uniqueName("ROWTS");
    await phoenix.sql(`CREATE TABLE ${table} (T DATE NOT NULL, V INTEGER CONSTRAINT PK PRIMARY KEY (T ROW_TIMESTAMP))`);
    const rows = [
      [new Date(1000), 1],
      [new Date(Date.now() + 1000 * HOUR), 2],
    ];
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?)`, rows);
    assert.deepEqual((await phoenix.sql(`SELECT * FROM ${table}`)).rows, rows);
    assert.deepEqual(await read({ table }), rows);
    assert.deepEqual(await read({ table }, { filters: [compare(0, ">", new Date(1000))] }), [rows[1]]);
  });

  it("gives dynamic columns by name or as a wide row, and sees an ALTER TABLE at the next action", async () => {
    const table = uniqueName("DYNAMIC");
    await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, CELLS VARCHAR)`);
    await phoenix.sql(`UPSERT INTO ${table} (K, CELLS, EXTRA INTEGER) VALUES (1, 'a', 7)`);
    await phoenix.sql(`UPSERT INTO ${table} (K) VALUES (2)`);
    const dynamic = { table, dynamicColumns: "EXTRA INTEGER" };
    assert.deepEqual(await read(dynamic), [
      [1, "a", 7],
      [2, null, null],
    ]);
    assert.deepEqual(await read(dynamic, { columns: [0], filters: [compare(2, "=", 7)] }), [[1]]);
    await assert.rejects(openPhoenix({ table, zkUrl, wideRow: "true" }), /has a column CELLS/);
    const wide = await openPhoenix({ table, zkUrl, wideRow: "rest" });
    assert.deepEqual(
      wide.fields.map(({ name }) => name),
      ["K", "CELLS", "rest"],
    );
    assert.deepEqual((await readSource(wide, { columns: [0, 2] })).rows, [
      [1, new Map([["0:EXTRA", Uint8Array.of(0x80, 0, 0, 7)]])],
      [2, new Map()],
    ]);
    await phoenix.sql(`ALTER TABLE ${table} ADD N INTEGER DEFAULT 3`);
    assert.deepEqual(await read({ table }), [
      [1, "a", 3],
      [2, null, 3],
    ]);
  });

  it("never takes a local index's rows for the table's", async () => {
    const table = uniqueName("LOCAL");
    await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, V VARCHAR)`);
    await phoenix.sql(`CREATE LOCAL INDEX ${table}_I ON ${table} (V)`);
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 'a')`);
    await phoenix.hbase.snapshot(table, table);
    for (const options of [{ table }, { table, snapshot: table, rootDir }]) {
      assert.deepEqual(await read(options, { filters: [compare(1, "=", "a")] }), [[1, "a"]]);
      assert.deepEqual(await read(options, { columns: [] }), [[]]);
      assert.deepEqual(await read({ ...options, wideRow: "true" }), [[1, "a", new Map()]]);
    }
    await phoenix.hbase.deleteSnapshot(table);
  });
});
