// A view must have the columns and the rows that Phoenix gives it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { load, ours, theirs, run, snapshot } = tablesOf(phoenix);

async function assertSame(view, { tenantId, ...options } = {}) {
  const properties = tenantId && { TenantId: tenantId };
  const { columns } = await phoenix.sql(`SELECT * FROM ${view}`, [], { properties });
  const names = await load(view, { tenantId, doNotMapColumnFamily: true, ...options }).columns();
  assert.deepEqual(
    names,
    columns.map((column) => column.name),
    view,
  );
  const rows = await ours(view, { tenantId, ...options });
  assert.deepEqual(rows, await theirs(`SELECT * FROM ${view}`, properties), view);
  return rows;
}

describe("a view's WHERE", async () => {
  const table = uniqueName("WHERE");
  await run(
    `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, N SMALLINT, M SMALLINT DEFAULT 2, P DECIMAL(4,1), X FLOAT, B BOOLEAN,
       C CHAR(3), F."s" VARCHAR, D DATE)`,
    ...[
      "1, -2, -2, -1.5, 0.1, true, 'ab', 'a_b', TO_DATE('2031-01-01 00:00:00.001')",
      "2, -1, 5, 1.5, 0.5, false, 'abc', 'axb', TO_DATE('2031-01-01')",
      "3, 2, 2, 1.6, -3.5, true, 'b', 'o''k', TO_DATE('1969-12-31')",
    ].map((values) => `UPSERT INTO ${table} VALUES (${values})`),
    `UPSERT INTO ${table} (K, N) VALUES (4, 3)`,
    `UPSERT INTO ${table} (K) VALUES (5)`,
  );
  const cases = [
    ["N > -2 AND N < 2.5", [2, 3]],
    ["2.5 <= N", [4]],
    ["P > 1.55", [3]],
    ["N NOT BETWEEN -1 AND 2", [1, 4]],
    ["N NOT IN (2, 3) AND K IN (1, 3, 5)", [1]],
    ["M = 2", [3, 4, 5]],
    ["N = M", [1, 3]],
    ["X = 0.1", [1]],
    ["X > 0", [1, 2]],
    ["NOT B OR B IS NULL", [2, 4, 5]],
    ["C = 'ab ' OR C > 'abc'", [1, 3]],
    ["C LIKE 'ab%'", [1, 2]],
    [String.raw`F."s" LIKE 'a\_%' OR "s" = 'o''k'`, [1, 3]],
    [`"s" NOT LIKE '_x%'`, [1, 3]],
    [`"s" != '' OR K = 5`, [5]],
    ["D > DATE '2031-01-01' OR D < TO_DATE('1970', 'yyyy')", [1, 3]],
    ["(K, N) = (3, 2)", [3]],
  ];
  for (const [where, keys] of cases) {
    it(where, async () => {
      const view = uniqueName("V");
      await run(`CREATE VIEW ${view} AS SELECT * FROM ${table} WHERE ${where}`);
      assert.deepEqual(
        (await assertSame(view)).map(([key]) => key),
        keys,
      );
    });
  }

  it("may have what only an engine can work out", async () => {
    const view = uniqueName("V");
    await run(`CREATE VIEW ${view} AS SELECT * FROM ${table} WHERE UPPER(C) = 'AB'`);
    assert.notEqual((await assertSame(view)).length, 0);
  });
});

describe("a view's columns", { concurrency: 2 }, () => {
  it("follow its ancestors as they change, live and from a snapshot", async () => {
    const [table, shared, diverged, own] = ["BASE", "SHARED", "DIVERGED", "OWN"].map(
      (name) => `VS.${uniqueName(name)}`,
    );
    const acme = { TenantId: "acme" };
    await run(
      `CREATE TABLE ${table} (T VARCHAR NOT NULL, KIND CHAR(1) NOT NULL, A INTEGER, F.B VARCHAR, GONE VARCHAR
         CONSTRAINT PK PRIMARY KEY (T, KIND)) MULTI_TENANT=true, SALT_BUCKETS=2`,
      `CREATE VIEW ${shared} (K INTEGER NOT NULL, F.S VARCHAR CONSTRAINT PK PRIMARY KEY (K DESC)) AS SELECT * FROM ${table} WHERE KIND = 's'`,
      `CREATE VIEW ${diverged} (D DATE) AS SELECT * FROM ${table} WHERE KIND = 'd'`,
      `ALTER VIEW ${diverged} DROP COLUMN B`,
      acme,
      `CREATE VIEW ${own} (O DOUBLE) AS SELECT * FROM ${shared} WHERE A = 1`,
      `UPSERT INTO ${own} (K, B, GONE, S, O) VALUES (1, 'b', 'g', 's', 0.5)`,
      `UPSERT INTO ${shared} (K, A) VALUES (2, 2)`,
      `UPSERT INTO ${diverged} (A, D) VALUES (3, TO_DATE('2031-01-01'))`,
      { TenantId: "zenith" },
      `UPSERT INTO ${shared} (K, A) VALUES (3, 1)`,
      {},
      `ALTER TABLE ${table} DROP COLUMN GONE`,
      `ALTER TABLE ${table} ADD LATE INTEGER DEFAULT 4`,
    );
    const files = await snapshot(table, uniqueName("VIEWS"));
    for (const options of [{}, files]) {
      assert.equal((await assertSame(table, options)).length, 4);
      assert.equal((await assertSame(shared, options)).length, 3);
      assert.equal((await assertSame(diverged, options)).length, 1);
      assert.deepEqual(await assertSame(own, { ...options, tenantId: "acme" }), [["s", 1, "b", 4, 1, "s", 0.5]]);
      const stranger = ours(own, { ...options, tenantId: "zenith" });
      await assert.rejects(
        stranger,
        (error) => /does not exist/.test(error.message) && !error.message.includes(`mean ${own}`),
      );
    }
  });

  it("may share a qualifier with a sibling's, of another type", async () => {
    const [table, numbers, words] = ["BASE", "NUMBERS", "WORDS"].map(uniqueName);
    await run(
      `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, KIND VARCHAR DEFAULT 'none') COLUMN_ENCODED_BYTES=0`,
      `CREATE VIEW ${numbers} (V BIGINT) AS SELECT * FROM ${table} WHERE KIND = 'n'`,
      `CREATE VIEW ${words} (V VARCHAR) AS SELECT * FROM ${table} WHERE KIND = 'w'`,
      `UPSERT INTO ${table} (K, KIND, V BIGINT) VALUES (1, 'n', 5)`,
      `UPSERT INTO ${table} (K, KIND, V VARCHAR) VALUES (2, 'w', 'abc')`,
    );
    assert.deepEqual(await assertSame(numbers), [[1, "n", 5n]]);
    assert.deepEqual(await assertSame(words), [[2, "w", "abc"]]);
  });

  it("may lie over an HBase table", async () => {
    const table = uniqueName("plain");
    await phoenix.hbase.createTable(table, { families: { f: {}, g: {} } });
    await phoenix.hbase.put(table, [
      { row: "a", family: "f", qualifier: "n", value: Uint8Array.of(0, 0, 0, 9) },
      { row: "b", family: "f", qualifier: "other", value: "x" },
      { row: "c", family: "g", qualifier: "s", value: "y" },
    ]);
    await run(`CREATE VIEW "${table}" (K VARCHAR PRIMARY KEY, "f"."n" UNSIGNED_INT, "g"."s" VARCHAR)`);
    assert.deepEqual(await assertSame(`"${table}"`), [
      ["a", 9, null],
      ["b", null, null],
      ["c", null, "y"],
    ]);
  });
});
