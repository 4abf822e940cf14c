import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { among, compare, measure, openPhoenix, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;
const spark = SparkSession.builder().master("local[2]").getOrCreate();
after(() => spark.stop());

const hex = (text) => new Uint8Array(Buffer.from(text, "hex"));

async function create(definition, rows) {
  const table = uniqueName("FILTER");
  await phoenix.sql(`CREATE TABLE ${table} ${definition}`);
  await phoenix.batch(`UPSERT INTO ${table} VALUES (${rows[0].map(() => "?").join()})`, rows);
  return table;
}

/** One column of the rows that pass a filter. */
async function where(table, filter, column = "K") {
  const rows = await spark.read
    .format("phoenix")
    .options({ table, zkUrl })
    .load()
    .filter(filter)
    .select(column)
    .collect();
  return rows.map((row) => row[column]);
}

describe("filters on cells", { concurrency: 2 }, () => {
  it("keep Spark's meaning", async () => {
    const table = await create("(K INTEGER PRIMARY KEY, A INTEGER, B INTEGER, S VARCHAR)", [
      [1, 1, 5, "a_b"],
      [2, 0, 6, "axb"],
      [3, null, null, "5%"],
      [4, null, null, "55"],
      [5, null, null, "o'k"],
      [6, null, null, null],
    ]);
    assert.deepEqual(await where(table, "A = 1 AND (B = 5 OR B = 6)"), [1], "PHOENIX-6683");
    const frame = spark.read.format("phoenix").options({ table, zkUrl }).load();
    const keys = async (condition) => (await frame.filter(condition).collect()).map((row) => row.K);
    assert.deepEqual(await keys(frame.col("S").startsWith("a_")), [1], "SPARK-46029");
    assert.deepEqual(await keys(frame.col("S").endsWith("%")), [3]);
    assert.deepEqual(await keys(frame.col("S").contains("'")), [5]);
    assert.deepEqual(await where(table, "S LIKE '%'"), [1, 2, 3, 4, 5], "PHOENIX-3046");
    assert.deepEqual(await where(table, "S NOT LIKE '%'"), []);
    assert.deepEqual(await where(table, "S NOT LIKE '%5%'"), [1, 2, 5]);
  });

  it("see defaults, stored nulls, NaN and -0.0", async () => {
    const table = await create("(K INTEGER PRIMARY KEY, X DOUBLE, Y DOUBLE, N INTEGER DEFAULT 7) STORE_NULLS=true", [
      [1, -0, 1],
      [2, 0, 0],
      [3, null, 1],
      [4, 1, 0],
    ]);
    await phoenix.sql(`UPSERT INTO ${table} (K, X, N) SELECT K, X / Y, NULL FROM ${table} WHERE K IN (2, 4)`);
    assert.deepEqual(await where(table, "N = 7"), [1, 3]);
    assert.deepEqual(await where(table, "N IS NULL"), [2, 4]);
    assert.deepEqual(await where(table, "X < 1"), [1]);
    assert.deepEqual(await where(table, "X IS NULL"), [3]);
    assert.deepEqual(await where(table, "X = 0"), [1]);
    assert.deepEqual(await where(table, "X = CAST('NaN' AS DOUBLE)"), [2]);
    assert.deepEqual(await where(table, "X > 1e308"), [2, 4]);
  });
});

describe("filters on row keys", { concurrency: 2 }, () => {
  it("find descending text that is a prefix of other text (PHOENIX-2067)", async () => {
    const table = await create("(K VARCHAR PRIMARY KEY DESC)", [["r"], ["ro"], ["row"]]);
    assert.deepEqual(await where(table, "K >= 'ro'"), ["row", "ro"]);
    assert.deepEqual(await where(table, "K < 'row'"), ["ro", "r"]);
    assert.deepEqual(await where(table, "K = 'ro'"), ["ro"]);
    assert.deepEqual(await where(table, "K LIKE 'ro%'"), ["row", "ro"]);
  });

  it("find it on an old table too, whose keys do not end in FF", async () => {
    const table = uniqueName("OLD");
    await phoenix.sql(`CREATE TABLE ${table} (K VARCHAR PRIMARY KEY DESC) COLUMN_ENCODED_BYTES=0`);
    await phoenix.hbase.delete("SYSTEM.CATALOG", [
      { row: `\0\0${table}`, family: "0", qualifier: "ROW_KEY_ORDER_OPTIMIZABLE" },
    ]);
    await phoenix.hbase.put(
      table,
      ["8d", "8d90", "8d9088"].map((key) => ({ row: hex(key), family: "0", qualifier: "_0", value: "x" })),
    );
    assert.deepEqual(await where(table, "K < 'row'"), ["r", "ro"]);
    assert.deepEqual(await where(table, "K > 'r'"), ["ro", "row"]);
    assert.deepEqual(await where(table, "K = 'ro'"), ["ro"]);
  });

  it("pad a descending CHAR (PHOENIX-2120)", async () => {
    const table = await create("(K CHAR(4) NOT NULL PRIMARY KEY DESC)", [["ox"], ["oxen"]]);
    assert.deepEqual(await where(table, "K = 'ox'"), ["ox"]);
    assert.deepEqual(await where(table, "K > 'ox'"), ["oxen"]);
  });

  it("skip over a null part (PHOENIX-2613), and filter on the server where there is little to skip", async () => {
    const crowd = Array.from({ length: 2000 }, (_, i) => [`e${i}`, i === 1999 ? "u" : "v", "r"]);
    const table = await create("(A VARCHAR, B VARCHAR, C VARCHAR CONSTRAINT PK PRIMARY KEY (A, B, C))", [
      ["d1", null, "p"],
      ["d2", "u", "q"],
      ["d3", null, null],
      ...crowd,
    ]);
    assert.deepEqual(await where(table, "A BETWEEN 'd0' AND 'd9' AND B = 'u'", "A"), ["d2"]);
    assert.deepEqual(await where(table, "B IS NULL", "A"), ["d1", "d3"]);
    const source = await openPhoenix({ table, zkUrl });
    const { rows, requests, bytes } = await measure(table, () =>
      readSource(source, { filters: [compare(1, "=", "u")] }),
    );
    assert.deepEqual(
      rows.map(([a]) => a),
      ["d2", "e1999"],
    );
    assert.ok(requests <= 4 && bytes < 25_000, `${requests} requests, ${bytes} bytes`);
  });

  it("tell a salted binary key from its extensions (PHOENIX-5262)", async () => {
    const table = await create("(K VARBINARY PRIMARY KEY) SALT_BUCKETS=4", [[hex("09")], [hex("0900")], [hex("0901")]]);
    assert.deepEqual(await where(table, "K = X'09'"), [hex("09")]);
  });

  it("find a key whose hash is the least integer (PHOENIX-1472)", async () => {
    const key = hex("000e040517011a");
    const table = await create("(K BINARY(7) NOT NULL PRIMARY KEY) SALT_BUCKETS=5", [[key]]);
    const { rows, scan } = await readSource(await openPhoenix({ table, zkUrl }), { filters: [compare(0, "=", key)] });
    assert.deepEqual(rows, [[key]]);
    assert.deepEqual(
      scan.partitions.map(({ start }) => start[0]),
      [3],
    );
  });

  it("cross a region boundary that is not a whole key (PHOENIX-3968), and one made after planning (PHOENIX-2599)", async () => {
    const all = [
      ["abc", "def"],
      ["abc", "xyz"],
    ];
    const table = await create(
      "(A CHAR(3) NOT NULL, B CHAR(3) NOT NULL CONSTRAINT PK PRIMARY KEY (A, B)) TTL=86400",
      all,
    );
    const source = await openPhoenix({ table, zkUrl });
    const planned = await source.planScan({ columns: [0, 1], filters: [] });
    await phoenix.hbase.split(table, "abcm");
    assert.deepEqual((await readSource({ ...source, planScan: () => planned })).rows, all);
    const filters = [compare(0, "=", "abc"), among(1, ["def", "xyz"])];
    assert.deepEqual((await readSource(source, { filters })).rows, all);
    assert.deepEqual((await readSource(source, { filters: filters.slice(1) })).rows, all);
  });
});

describe("a snapshot", () => {
  it("is read with its DDL, and refused when it is of another table or contradicts the DDL", async () => {
    const definition = "(K INTEGER PRIMARY KEY, V VARCHAR)";
    const table = await create(
      definition,
      Array.from({ length: 1000 }, (_, i) => [i + 1, `v${i + 1}`]),
    );
    await phoenix.hbase.snapshot(table, table);
    const read = async (options, filters) =>
      (await readSource(await openPhoenix({ table, snapshot: table, rootDir, ...options }), { filters })).rows;
    const ddl = `CREATE TABLE ${table} ${definition}`;
    assert.deepEqual(await read({ ddl }, [compare(1, "=", "v990")]), [[990, "v990"]], "HBASE-26630");
    await assert.rejects(read({ table: "OTHER", ddl: `CREATE TABLE OTHER ${definition}` }), {
      name: "ConfigurationError",
      message: `Snapshot "${table}" is of the table ${table}, not of OTHER.`,
    });
    await assert.rejects(read({ table: "OTHER", ddl }), /"ddl" creates .* "table" names OTHER/);
    await assert.rejects(read({ ddl: `${ddl} SALT_BUCKETS=4` }), /catalogSnapshot/);
    await assert.rejects(read({ ddl: `${ddl} SALT_BUCKETS=4` }, [compare(0, "=", 5)]), /catalogSnapshot/);
    await assert.rejects(read({ ddl: ddl.replace("INTEGER", "BIGINT") }, [compare(0, "=", 5n)]), /catalogSnapshot/);
    await assert.rejects(read({ ddl: `${ddl} COLUMN_ENCODED_BYTES=0` }), /catalogSnapshot/);
    await assert.rejects(read({ catalogSnapshot: table }), /not of SYSTEM.CATALOG/);
    await assert.rejects(read({}), /"catalogSnapshot", "ddl" or "zkUrl"/);
    await phoenix.hbase.deleteSnapshot(table);
  });
});
