// Phoenix's driver and our writer save the same rows, and must leave the same cells.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { AnalysisError, Timestamp, UnsupportedError, ValueError } from "phoenix-frames";
import { uniqueName } from "#test/support/phoenix.js";
import { asTenant, createTable, createView, isPhoenix51, phoenix, save, select } from "#test/support/saving.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** The cells and delete markers that `write` adds to an HBase table. */
async function cellsAddedBy(physicalName, write) {
  const newest = Math.max(0, ...(await phoenix.hbase.scan(physicalName, { raw: true })).map((cell) => cell.timestamp));
  await sleep(2);
  await write();
  const cells = (await phoenix.hbase.scan(physicalName, { raw: true })).filter((cell) => cell.timestamp > newest);
  return cells.map(({ row, family, qualifier, value, type }) =>
    [...[row, family, qualifier, value].map(hex), type].join(" "),
  );
}

async function assertSameCells(table, columns, rows, { physicalName = table, tenantId } = {}) {
  const upsert = `UPSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`;
  const theirs = await cellsAddedBy(physicalName, () => phoenix.batch(upsert, rows, asTenant(tenantId)));
  const ours = await cellsAddedBy(physicalName, () => save(table, columns, rows, tenantId && { tenantId }));
  assert.ok(theirs.length >= rows.length);
  assert.deepEqual(ours, theirs);
}

describe("cells equal the driver's", { concurrency: 3 }, () => {
  const DEFINITION = `(K INTEGER NOT NULL, S VARCHAR DEFAULT 'key', F.A VARCHAR, B INTEGER, F.D INTEGER DEFAULT 7, G.E VARCHAR
    CONSTRAINT PK PRIMARY KEY (K, S DESC))`;
  const ROWS = [
    [1, "s", "a", 2, 3, "e"],
    [2, "s", null, null, null, null],
    [3, "s", "w".repeat(32766), 1, null, ""],
    [4, "s", "w".repeat(32767), null, 1, "w".repeat(40000)],
  ];
  for (const properties of [
    "",
    "COLUMN_ENCODED_BYTES=0, SALT_BUCKETS=2, DEFAULT_COLUMN_FAMILY='d'",
    "COLUMN_ENCODED_BYTES=3, STORE_NULLS=true",
    "COLUMN_ENCODED_BYTES=4, IMMUTABLE_ROWS=true, IMMUTABLE_STORAGE_SCHEME=ONE_CELL_PER_COLUMN, STORE_NULLS=true",
    "COLUMN_ENCODED_BYTES=1, IMMUTABLE_ROWS=true, IMMUTABLE_STORAGE_SCHEME=SINGLE_CELL_ARRAY_WITH_OFFSETS",
  ]) {
    test(properties || "with the default properties", async () => {
      const table = await createTable(`${DEFINITION} ${properties}`);
      await assertSameCells(table, ["K", "S", "A", "B", "D", "E"], ROWS);
      await assertSameCells(table, ["K", "B"], [[5, 5]]);
    });
  }

  test("in a schema, with only a key, and then with a column added", async () => {
    const table = await createTable("(K VARCHAR PRIMARY KEY)", `"s".${uniqueName()}`);
    const physicalName = table.replaceAll('"', "");
    await assertSameCells(table, ["K"], [["a"]], { physicalName });
    await phoenix.sql(`ALTER TABLE ${table} ADD F.V INTEGER`);
    await assertSameCells(table, ["K", "V"], [["b", 1]], { physicalName });
    await assert.rejects(save(table, ["V"], [[1]]), /must include K/);
  });

  test("with a changed physical name", { skip: isPhoenix51 && "new in Phoenix 5.2" }, async () => {
    const [table, physicalName] = [await createTable("(K INTEGER PRIMARY KEY, V INTEGER)"), uniqueName()];
    await phoenix.hbase.snapshot(table, physicalName);
    await phoenix.hbase.cloneSnapshot(physicalName, physicalName);
    await phoenix.sql(`ALTER TABLE ${table} SET PHYSICAL_TABLE_NAME='${physicalName}'`);
    await assertSameCells(table, ["K", "V"], [[1, 2]], { physicalName });
    assert.deepEqual(await phoenix.hbase.scan(table), []);
  });
});

describe("views and tenants", async () => {
  const table = await createTable(
    `(T VARCHAR NOT NULL, KIND CHAR(2) NOT NULL, K INTEGER NOT NULL, STATE INTEGER, V VARCHAR
      CONSTRAINT PK PRIMARY KEY (T, KIND, K)) MULTI_TENANT=true, SALT_BUCKETS=2`,
  );
  const acme = { physicalName: table, tenantId: "acme" };
  const view = await createView(`(W VARCHAR) AS SELECT * FROM ${table} WHERE KIND = 'a'`);
  const nested = await createView(
    `(K2 VARCHAR, K3 VARCHAR, X DATE CONSTRAINT PK PRIMARY KEY (K2, K3)) AS SELECT * FROM ${view} WHERE STATE = 1`,
    asTenant("acme"),
  );

  test("a save fills in the tenant and the constants of every view above", async () => {
    await assertSameCells(table, ["KIND", "K", "V"], [["z", 1, "v"]], acme);
    await assertSameCells(table, ["T", "KIND", "K"], [["other", "z", 1]]);
    await assertSameCells(view, ["K", "W"], [[2, "w"]], acme);
    await assertSameCells(
      nested,
      ["K", "K2", "W", "X"],
      [
        [3, "k", null, new Date(5)],
        [4, null, "w", null],
      ],
      acme,
    );
    await assertSameCells(nested, ["K", "STATE"], [[5, 1]], acme);
  });

  test("a row that the view would not show is refused", async () => {
    for (const [column, value, message] of [
      ["KIND", "b", /KIND.*only rows where it is 'a'/],
      ["STATE", 2, /STATE.*only rows where it is 1/],
      ["STATE", null, /STATE.*only rows where it is 1/],
    ]) {
      await assert.rejects(save(nested, ["K", column], [[9, value]], { tenantId: "acme" }), {
        name: ValueError.name,
        message,
      });
    }
  });

  test("a view of the rows where a column is null clears that column", async () => {
    const unset = await createView(`AS SELECT * FROM ${table} WHERE KIND = 'n' AND V IS NULL`);
    await save(table, ["KIND", "K", "V"], [["n", 1, "v"]], { tenantId: "acme" });
    await save(unset, ["K"], [[1]], { tenantId: "acme" });
    assert.deepEqual(await select(`SELECT T, K, V FROM ${table} WHERE KIND = 'n'`), [["acme", 1, null]]);
  });

  test("a tenant cannot write another's rows", async () => {
    const before = await phoenix.hbase.scan(table);
    await assert.rejects(
      save(table, ["T", "KIND", "K"], [["other", "a", 1]], { tenantId: "acme" }),
      /holds the tenant's id/,
    );
    await assert.rejects(save(nested, ["K"], [[1]], { tenantId: "other" }), {
      name: AnalysisError.name,
      message: new RegExp(nested),
    });
    await assert.rejects(save(table, ["KIND", "K"], [["a", 1]], { tenantId: "acme\0a " }), /zero byte/);
    await assert.rejects(save(table, ["KIND", "K"], [["a", 1]]), /must include T/);
    assert.deepEqual(await phoenix.hbase.scan(table), before);
  });

  test("views that Phoenix only reads are refused", async () => {
    const range = await createView(`AS SELECT * FROM ${table} WHERE K > 5`);
    await assert.rejects(save(range, ["T", "KIND", "K"], [["t", "a", 6]]), {
      name: UnsupportedError.name,
      message: /read-only/,
    });
    const mapped = uniqueName();
    await phoenix.hbase.createTable(mapped, { families: { F: {} } });
    await phoenix.sql(`CREATE VIEW ${mapped} (K VARCHAR PRIMARY KEY, F.V VARCHAR)`);
    await assert.rejects(save(mapped, ["K"], [["k"]]), { name: UnsupportedError.name, message: /format "hbase"/ });
  });
});

describe("what Phoenix reads back", { concurrency: 3 }, () => {
  test("under single-cell storage a partial save loses the other columns, and dynamic ones are refused", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR NOT NULL, B VARCHAR) IMMUTABLE_ROWS=true");
    await save(table, ["K", "A", "B"], [[1, "a", "b"]]);
    await save(table, ["K", "A"], [[1, "A"]]);
    await assert.rejects(save(table, ["K", "B"], [[2, "b"]]), /must include A \(NOT NULL\)/);
    await assert.rejects(save(table, ["K", "A"], [[2, ""]]), { name: ValueError.name, message: /NOT NULL/ });
    await assert.rejects(save(table, ["K", "A", "X"], [[2, "a", 1]], { dynamicColumns: "X INTEGER" }), {
      name: UnsupportedError.name,
      message: /single-cell/,
    });
    assert.deepEqual(await select(`SELECT * FROM ${table}`), [[1, "A", null]]);
  });

  test("a stored null CHAR or BINARY reads as null, though the driver's does not", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, C CHAR(2), B BINARY(2)) STORE_NULLS=true");
    await save(table, ["K", "C", "B"], [[1, null, null]]);
    assert.deepEqual(await select(`SELECT * FROM ${table} WHERE C IS NULL AND B IS NULL`), [[1, null, null]]);
  });

  for (const [type, valueAt] of [
    ["TIMESTAMP", (millis) => new Timestamp(millis)],
    ["BIGINT", BigInt],
  ]) {
    test(`a ROW_TIMESTAMP of type ${type} is the timestamp of its row's cells`, async () => {
      const table = await createTable(
        `(K INTEGER NOT NULL, TS ${type} NOT NULL, V VARCHAR CONSTRAINT PK PRIMARY KEY (K, TS ROW_TIMESTAMP))`,
      );
      const time = 1_500_000_000_123;
      for (const value of ["a", null, "b"]) await save(table, ["K", "TS", "V"], [[1, valueAt(time), value]]);
      await assert.rejects(save(table, ["K", "TS"], [[1, valueAt(-1)]]), {
        name: ValueError.name,
        message: /ROW_TIMESTAMP/,
      });
      const found = await phoenix.sql(`SELECT V FROM ${table} WHERE TS >= ? AND TS < ?`, [
        valueAt(time),
        valueAt(time + 1),
      ]);
      assert.deepEqual(found.rows, [["b"]]);

      const start = Date.now();
      await save(table, ["K", "V"], [[2, "now"]]);
      await sleep(2);
      const now = Number((await select(`SELECT TS FROM ${table} WHERE K = 2`))[0][0]);
      assert.ok(now >= start && now <= Date.now());
      assert.deepEqual(
        (await phoenix.hbase.scan(table)).map((cell) => cell.timestamp),
        [time, time, now, now],
      );
    });
  }
});
