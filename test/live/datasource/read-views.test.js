import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { openSource } from "#dist/formats/sources.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { matchingRows, randomFilters, randomRows, rowText } from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { compare, isNull, measure, openPhoenix, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;

/** The rows of a table or view, which must be the same live and from the snapshot. */
async function readBoth(options, snapshot, request) {
  const { rows } = await readSource(await openPhoenix({ ...options, zkUrl }), request);
  const stored = await readSource(await openPhoenix({ ...options, zkUrl, snapshot, rootDir }), request);
  assert.deepEqual(stored.rows, rows);
  return rows;
}

const sorted = (rows) => rows.map(rowText).sort();

describe("views", () => {
  const [table, orders, large, lines] = ["BASE", "ORDERS", "LARGE", "LINES"].map(uniqueName);

  before(async () => {
    await phoenix.sql(`CREATE TABLE ${table} (KIND CHAR(1) NOT NULL, ID INTEGER NOT NULL, N INTEGER
      CONSTRAINT PK PRIMARY KEY (KIND, ID)) SALT_BUCKETS=3`);
    await phoenix.sql(`CREATE VIEW ${orders} (NOTE VARCHAR) AS SELECT * FROM ${table} WHERE KIND = 'o'`);
    await phoenix.sql(`CREATE VIEW ${large} AS SELECT * FROM ${orders} WHERE N > 10`);
    await phoenix.sql(`CREATE VIEW ${lines} (LINE INTEGER NOT NULL CONSTRAINT PK PRIMARY KEY (LINE))
      AS SELECT * FROM ${table} WHERE KIND = 'l'`);
    await phoenix.batch(`UPSERT INTO ${orders} (ID, N, NOTE) VALUES (?, ?, ?)`, [
      [1, 5, "x"],
      [2, 50, null],
      [3, null, "z"],
    ]);
    await phoenix.batch(`UPSERT INTO ${lines} (ID, LINE, N) VALUES (?, ?, ?)`, [
      [1, 1, 21],
      [1, 2, 22],
      [1, 3, 23],
      [2, 1, 24],
    ]);
    await phoenix.hbase.snapshot(table, table);
  });

  it("give what Phoenix gives, nested ones too", async () => {
    for (const [view, count] of [
      [table, 7],
      [orders, 3],
      [large, 1],
      [lines, 4],
    ]) {
      const rows = await readBoth({ table: view }, table);
      assert.deepEqual(sorted(rows), sorted((await phoenix.sql(`SELECT * FROM ${view}`)).rows));
      assert.equal(rows.length, count);
      assert.equal((await readBoth({ table: view }, table, { columns: [] })).length, count);
    }
  });

  it("push their WHERE down", async () => {
    const { explanation } = await readSource(await openPhoenix({ table: large, zkUrl }));
    assert.match(explanation, /filter KIND = 'o': key ranges\nfilter N > 10: server/);
  });

  it("that lengthen the key do not hide their rows from a filter on the parent's whole key", async () => {
    const rows = await readBoth({ table }, table, {
      columns: [2],
      filters: [compare(0, "=", "l"), compare(1, "=", 1)],
    });
    assert.deepEqual(rows.flat().sort(), [21, 22, 23]);
  });

  it("over an HBase table count rows that have no empty cell", async () => {
    const mapped = uniqueName("MAPPED");
    await phoenix.hbase.createTable(mapped, { families: { F: {}, G: {} } });
    await phoenix.hbase.put(mapped, [
      { row: "a", family: "F", qualifier: "X", value: "1" },
      { row: "b", family: "G", qualifier: "Y", value: "2" },
    ]);
    await phoenix.sql(`CREATE VIEW ${mapped} (K VARCHAR PRIMARY KEY, F.X VARCHAR, G.Y VARCHAR)`);
    await phoenix.hbase.snapshot(mapped, mapped);
    const read = (request) => readBoth({ table: mapped }, mapped, request);
    assert.deepEqual(await read(), [
      ["a", "1", null],
      ["b", null, "2"],
    ]);
    assert.deepEqual(await read({ columns: [0] }), [["a"], ["b"]]);
    assert.deepEqual(await read({ columns: [0], filters: [isNull(1)] }), [["b"]]);
  });
});

describe("a tenant", () => {
  const [table, view, index] = ["TENANTS", "OWN", "BY_V"].map(uniqueName);
  const tenants = ["ac", "acme", "acme\u0001", "acmf"];
  const columns = [
    { type: "VARCHAR", key: true, nullable: true },
    { type: "DECIMAL", key: true, nullable: true },
    { type: "INTEGER", nullable: true },
  ];
  const random = seededRandom(7);
  const rowsOf = new Map(
    tenants.map((tenant) => [tenant, [[null, null, tenant.length], ...randomRows(random, columns, 60)]]),
  );
  const acme = { properties: { TenantId: "acme" } };

  before(async () => {
    await phoenix.sql(`CREATE TABLE ${table} (ORG VARCHAR NOT NULL, A VARCHAR, B DECIMAL, V INTEGER
      CONSTRAINT PK PRIMARY KEY (ORG, A, B)) MULTI_TENANT=true, SALT_BUCKETS=2`);
    await phoenix.sql(`CREATE INDEX ${index} ON ${table} (V)`);
    await phoenix.sql(`CREATE VIEW ${view} (EXTRA VARCHAR) AS SELECT * FROM ${table}`, [], acme);
    const all = [...rowsOf].flatMap(([tenant, rows]) => rows.map((row) => [tenant, ...row]));
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, ?)`, all);
    // Rows that the server has to repair must stay with their tenant too.
    const some = (await phoenix.hbase.scan(index)).filter(() => random.chance(0.3));
    await phoenix.hbase.put(
      index,
      some.map((cell) => ({ ...cell, value: Uint8Array.of(2) })),
    );
    await phoenix.hbase.snapshot(table, table);
  });

  it("sees only its own rows, whatever the filter or the index", async () => {
    const sources = [
      await openPhoenix({ table, zkUrl, tenantId: "acme" }),
      await openPhoenix({ table, jdbcUrl: `jdbc:phoenix:${zkUrl};TenantId=acme`, useIndexes: "false" }),
      await openPhoenix({ table, zkUrl, tenantId: "acme", snapshot: table, rootDir }),
    ];
    assert.deepEqual(
      sources[0].fields.map(({ name }) => name),
      ["A", "B", "V"],
    );
    const own = rowsOf.get("acme");
    const plans = [];
    for (let i = 0; i < 60; i++) {
      const filters = i === 0 ? [] : randomFilters(random, columns, own);
      for (const source of sources) {
        const { rows, explanation } = await readSource(source, { filters });
        assert.deepEqual(sorted(rows), sorted(matchingRows(columns, own, filters)), explanation);
        plans.push(explanation);
      }
    }
    for (const way of ["through index", "skip scan"])
      assert.ok(
        plans.some((plan) => plan.includes(way)),
        way,
      );
  });

  it("has no other tenant's rows sent to it", async () => {
    const [all, own] = [await openPhoenix({ table, zkUrl }), await openPhoenix({ table, zkUrl, tenantId: "acme" })];
    const everyone = await measure(table, () => readSource(all));
    assert.equal(everyone.rows.length, [...rowsOf.values()].flat().length);
    assert.ok((await measure(table, () => readSource(own))).bytes < everyone.bytes / 3);
  });

  it("finds its own view, which no one else does (PHOENIX-3427)", async () => {
    const rows = await readBoth({ table: view, tenantId: "acme" }, table);
    assert.deepEqual(sorted(rows), sorted((await phoenix.sql(`SELECT * FROM ${view}`, [], acme)).rows));
    assert.equal(rows.length, rowsOf.get("acme").length);
    await assert.rejects(openPhoenix({ table: view, zkUrl, tenantId: "acmf" }), { name: "AnalysisError" });
    await assert.rejects(openPhoenix({ table: view, zkUrl }), { name: "AnalysisError" });
  });

  it("cannot name the tenant column", async () => {
    const options = { table, zkUrl, tenantId: "acme" };
    await assert.rejects(
      openSource({ format: "phoenix", options, conf: {}, columns: ["org"] }),
      /a tenant does not see/,
    );
  });
});
