// Rows and keys that something other than Phoenix wrote.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { bytes } from "#test/support/hbase.js";
import { uniqueName } from "#test/support/phoenix.js";
import { createTable, load, phoenix, select, spark, tuples, zkUrl } from "#test/support/saving.js";
import { measure, openPhoenix, readSource } from "#test/support/source.js";

const putEach = (table, cells, value = "v") =>
  phoenix.hbase.put(
    table,
    cells.map(([family, qualifier]) => ({ row: family + qualifier, family, qualifier, value })),
  );

/** The table live, and from a snapshot by its catalog and by its DDL. */
async function everyWay(table, ddl) {
  await phoenix.hbase.snapshot(table, table);
  const stored = { table, snapshot: table, rootDir: phoenix.rootDir };
  return [{ table, zkUrl }, { ...stored, zkUrl }, ...(ddl ? [{ ...stored, ddl }] : [])].map(load);
}

describe("rows that were put past Phoenix", { concurrency: true }, () => {
  for (const properties of ["", ", TTL=86400"]) {
    it(`are those of Phoenix's SELECT * in every projection${properties}`, async () => {
      const definition = `(K VARCHAR PRIMARY KEY, F.A VARCHAR, F.B VARCHAR, G.C VARCHAR) COLUMN_ENCODED_BYTES=0${properties}`;
      const table = await createTable(definition);
      await phoenix.sql(`UPSERT INTO ${table} VALUES ('whole', 'a', 'b', 'c')`);
      await phoenix.sql(`UPSERT INTO ${table} (K) VALUES ('bare')`);
      await putEach(table, [
        ["F", "A"],
        ["F", "B"],
        ["G", "C"],
      ]);
      const all = await select(`SELECT * FROM ${table}`);
      assert.equal(all.length, 5);
      const names = ["K", "F.A", "F.B", "G.C"];
      for (const df of await everyWay(table, `CREATE TABLE ${table} ${definition}`)) {
        for (const picked of [[0], [1], [0, 2], [0, 3], [1, 3], [0, 1, 2, 3]]) {
          const expected = all.map((row) => picked.map((i) => row[i]));
          assert.deepEqual(await tuples(df.select(...picked.map((i) => names[i]))), expected);
        }
        assert.equal(await df.count(), 5);
        assert.deepEqual(await tuples(df.selectExpr("count(*)", "count(A)")), [[5n, 2n]]);
        assert.deepEqual(await tuples(df.filter("K = 'GC'").select("K")), [["GC"]]);
        assert.deepEqual(await tuples(df.filter("A IS NULL").select("K")), [["FB"], ["GC"], ["bare"]]);
        assert.equal(await df.filter("A IS NULL").count(), 3);
        assert.deepEqual(await tuples(df.filter("C = 'v'").select("K")), [["GC"]]);
      }
    });
  }

  it("cost no unwanted value on the wire", async () => {
    const table = await createTable("(K VARCHAR PRIMARY KEY, A VARCHAR, B VARCHAR) COLUMN_ENCODED_BYTES=0");
    await putEach(
      table,
      [
        ["0", "A"],
        ["0", "unknown"],
      ],
      "x".repeat(100_000),
    );
    await phoenix.sql(`UPSERT INTO ${table} VALUES ('0A', ?, 'b')`, ["x".repeat(100_000)]);
    const source = await openPhoenix({ table, zkUrl });
    const read = await measure(table, () => readSource(source, { columns: [0, 2] }));
    assert.deepEqual(
      read.rows,
      await select(`SELECT K, B FROM ${table} WHERE B = 'b'`).then((rows) => [...rows, ["0unknown", null]]),
    );
    assert.ok(read.bytes < 2000, `${read.bytes} bytes`);
  });

  it("count as Phoenix counts them in an encoded table with a TTL", async () => {
    const table = await createTable("(K VARCHAR PRIMARY KEY, A VARCHAR) TTL=86400");
    await phoenix.hbase.put(table, [{ row: "k", family: "0", qualifier: bytes("\x80\x0b"), value: "v" }]);
    assert.deepEqual(await select(`SELECT count(*) FROM ${table}`), [[1n]]);
    for (const df of await everyWay(table)) {
      assert.equal(await df.count(), 1);
      assert.deepEqual(await tuples(df.select("K")), await select(`SELECT K FROM ${table}`));
    }
  });
});

describe("a view over an HBase table", { concurrency: true }, () => {
  async function mapped(keys, columns) {
    const table = uniqueName("M");
    await phoenix.hbase.createTable(table, { families: { F: {} } });
    const cells = keys.flatMap((key) =>
      ["V", "other"].map((qualifier) => ({ row: bytes(key), family: "F", qualifier, value: qualifier })),
    );
    await phoenix.hbase.put(table, cells);
    const ddl = `CREATE VIEW ${table} ${columns}`;
    await phoenix.sql(ddl);
    return { table, frames: await everyWay(table, ddl) };
  }

  it("has nulls for the parts that a key lacks", async () => {
    const { table, frames } = await mapped(
      ["a", "b\0", "b\0\x80\0\0\x01", "b\0\x80\0\0\x01z"],
      "(A VARCHAR NOT NULL, B INTEGER NOT NULL, C VARCHAR NOT NULL, F.V VARCHAR CONSTRAINT PK PRIMARY KEY (A, B, C))",
    );
    const all = await select(`SELECT * FROM ${table}`);
    assert.deepEqual(all[0], ["a", null, null, "V"]);
    for (const df of frames) {
      assert.deepEqual(await tuples(df), all);
      assert.deepEqual(await tuples(df.filter("B IS NULL")), all.slice(0, 2));
      assert.deepEqual(await tuples(df.filter("A = 'b' AND C IS NULL")), all.slice(1, 3));
      assert.deepEqual(await tuples(df.filter("A = 'a'")), all.slice(0, 1));
      assert.deepEqual(await tuples(df.filter("B = 1")), all.slice(2));
      assert.deepEqual(await tuples(df.selectExpr("count(B)", "count(C)")), [[2n, 1n]]);
    }
  });

  it('leaves the table to format "hbase"', async () => {
    const { table } = await mapped(["a"], "(K VARCHAR PRIMARY KEY, F.V VARCHAR)");
    assert.deepEqual(await tuples(plain(table, "F")), [["a", "V"]]);
  });
});

it("a cell may have the name of a key column", async () => {
  const definition = "(K VARCHAR PRIMARY KEY, F.K VARCHAR)";
  const table = await createTable(definition);
  await phoenix.sql(`UPSERT INTO ${table} VALUES ('key', 'cell')`);
  for (const df of await everyWay(table, `CREATE TABLE ${table} ${definition}`)) {
    assert.deepEqual(await tuples(df.select("K", "F.K")), [["key", "cell"]]);
  }
});

function plain(name, cf, options = { zkUrl }) {
  const columns = { key: { cf: "rowkey", col: "key", type: "string" }, v: { cf, col: "V", type: "string" } };
  const catalog = JSON.stringify({ table: { namespace: "default", name }, rowkey: "key", columns });
  return spark.read
    .format("hbase")
    .options({ catalog, ...options })
    .load();
}

it('format "hbase" refuses a Phoenix table, live and in a snapshot', async () => {
  const table = await createTable("(K VARCHAR PRIMARY KEY, V VARCHAR)");
  await phoenix.hbase.snapshot(table, table);
  for (const options of [{ zkUrl }, { snapshot: table, rootDir: phoenix.rootDir }]) {
    await assert.rejects(plain(table, "0", options).collect(), {
      code: "ERR_UNSUPPORTED",
      table,
      message: /format "phoenix"/,
    });
  }
});
