import assert from "node:assert/strict";
import { after, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { openSource } from "#dist/formats/sources.js";
import { text } from "#test/support/hbase.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { matchingRows, randomFilters, rowText, TYPES } from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { among, compare, measure, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { hbase, zkUrl, rootDir } = phoenix;
const spark = SparkSession.builder().master("local[2]").getOrCreate();
after(() => spark.stop());

/** Columns are `name: [type, "family:qualifier"]`, or `name: [type, length?]` for the parts of the key, in order. */
function catalogOf(table, columns) {
  const entries = Object.entries(columns).map(([name, [type, place]]) => {
    const [cf, col] = typeof place === "string" ? place.split(":") : ["rowkey", name];
    return [name, { cf, col, type, length: typeof place === "number" ? String(place) : undefined }];
  });
  const rowkey = entries.flatMap(([name, { cf }]) => (cf === "rowkey" ? name : [])).join(":");
  return JSON.stringify({ table: { namespace: "default", name: table }, rowkey, columns: Object.fromEntries(entries) });
}

async function createTable(splits) {
  const table = uniqueName("PLAIN");
  await hbase.createTable(table, { families: { f: {}, g: {} }, splits });
  return table;
}

/** What HBase's `Bytes` makes of `[type, value]` pairs. */
function javaBytes(pairs) {
  const toText = (value) => {
    if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
    return Object.is(value, -0) ? "-0.0" : String(value instanceof Date ? value.getTime() : value);
  };
  return phoenix.call("JavaBytes.encode", { values: pairs.map(([type, value]) => ({ type, text: toText(value) })) });
}

const load = (options) => spark.read.format("hbase").options(options).load();
const save = (frame, options) =>
  frame.write
    .format("hbase")
    .mode("append")
    .options({ zkUrl, ...options })
    .save();
const stored = async (table) =>
  (await hbase.scan(table)).map(
    ({ row, family, qualifier, value }) => `${text(row)} ${text(family)}:${text(qualifier)}=${text(value)}`,
  );

const table = await createTable(["m"]);
const catalog = catalogOf(table, { id: ["string"], n: ["smallint", "f:n"], note: ["string", "g:note"] });
await hbase.put(table, [
  { row: "a", family: "f", qualifier: "n", value: Uint8Array.of(0, 1) },
  { row: "a", family: "f", qualifier: "day 1", value: "x" },
  { row: "a", family: "g", qualifier: Uint8Array.of(0xff, 0x5c), value: "" },
  { row: "b", family: "f", qualifier: "day 2", value: "y" },
  { row: "y", family: "f", qualifier: "a first", value: "z" },
  { row: "y", family: "f", qualifier: "n", value: "" },
  { row: "z", family: "g", qualifier: "note", value: "long ".repeat(2000) },
]);

test("every type has the bytes of HBase's Bytes class: live, in a snapshot and when saved", async () => {
  const values = {
    boolean: [true, false, true],
    tinyint: [0, 127, -128],
    smallint: [0, 32767, -32768],
    int: [1, 2 ** 31 - 1, -(2 ** 31)],
    bigint: [2n ** 32n, 2n ** 63n - 1n, -(2n ** 63n)],
    float: [Math.fround(0.1), Number.NaN, -0],
    double: [5e-324, Number.NaN, Number.NEGATIVE_INFINITY],
    date: [new Date(0), new Date(1_700_000_000_001), new Date(-1)],
    timestamp: [new Date(2 ** 31), new Date(8.64e15), new Date(-(2 ** 32))],
    string: ["a\0b", "é😀", " "],
    binary: [Uint8Array.of(0), Uint8Array.of(255, 1), Uint8Array.of(7)],
  };
  const types = Object.keys(values);
  const columns = {
    k: ["int"],
    tail: ["string"],
    ...Object.fromEntries(types.map((type) => [type, [type, `f:${type}`]])),
  };
  const [theirs, ours] = await Promise.all([createTable(), createTable()]);
  const rows = [0, 1, 2].map((i) => ({
    k: values.int[i],
    tail: values.string[i],
    ...Object.fromEntries(types.map((type) => [type, values[type][i]])),
  }));
  for (const row of rows) {
    const [k, tail, ...cells] = await javaBytes(Object.entries(columns).map(([name, [type]]) => [type, row[name]]));
    const key = Buffer.concat([k, tail]);
    await hbase.put(
      theirs,
      cells.map((value, i) => ({ row: key, family: "f", qualifier: types[i], value })),
    );
  }
  await hbase.snapshot(theirs, theirs);
  const catalog = catalogOf(theirs, columns);
  assert.deepEqual(await load({ catalog, zkUrl }).collect(), rows);
  assert.deepEqual(await load({ catalog, jdbcUrl: `jdbc:phoenix:${zkUrl}` }).collect(), rows);
  assert.deepEqual(await load({ catalog, snapshot: theirs, rootDir }).collect(), rows);
  await save(load({ catalog, zkUrl }), { catalog: catalogOf(ours, columns) });
  assert.deepEqual(await stored(ours), await stored(theirs));
});

test("filters never change the rows, live or from a snapshot", async () => {
  const random = seededRandom(4);
  const SPARK_TYPES = {
    TINYINT: "tinyint",
    INTEGER: "int",
    BIGINT: "bigint",
    DOUBLE: "double",
    BOOLEAN: "boolean",
    DATE: "date",
    VARCHAR: "string",
    VARBINARY: "binary",
    "BINARY(2)": "binary",
  };
  const keys = [
    ["INTEGER", "BINARY(2)", "VARCHAR"],
    ["TINYINT", "DATE", "BIGINT"],
    ["VARBINARY"],
    ["BOOLEAN", "DOUBLE"],
  ];
  const checks = keys.map(async (keyTypes, t) => {
    const draw = seededRandom(random.int(0, 1e6));
    const columns = [...keyTypes.map((type) => ({ type, key: true })), { type: "INTEGER" }, { type: "VARCHAR" }];
    const places = [...keyTypes.map((type) => (type === "BINARY(2)" ? 2 : undefined)), "f:a", "g:b"];
    const table = await createTable([Uint8Array.of(0, 0, 1), Uint8Array.of(0x80)]);
    const catalog = catalogOf(
      table,
      Object.fromEntries(columns.map(({ type }, i) => [`c${i}`, [SPARK_TYPES[type], places[i]]])),
    );
    const byKey = new Map();
    for (let i = 0; i < 150; i++) {
      const missing = keyTypes.length + draw.int(0, 3);
      const row = columns.map(({ type }, c) => (c === missing ? null : draw.pick(TYPES[type].values)));
      byKey.set(rowText(row.slice(0, keyTypes.length)), row);
    }
    const all = [...byKey.values()];
    await spark.sparkContext
      .parallelize(all)
      .toDF(columns.map(({ type }, i) => `c${i} ${type === "DATE" ? "timestamp" : SPARK_TYPES[type]}`).join(", "))
      .write.format("hbase")
      .mode("overwrite")
      .options({ catalog, zkUrl })
      .save();
    await hbase.snapshot(table, table);
    const open = (options) => openSource({ format: "hbase", options: { catalog, ...options }, conf: {} });
    const sources = [await open({ zkUrl }), await open({ snapshot: table, rootDir })];
    for (let round = 0; round < 100; round++) {
      const filters = randomFilters(draw, columns, all);
      const chosen = [...columns.keys()].filter(() => draw.chance(0.6));
      const expected = matchingRows(columns, all, filters).map((row) => rowText(chosen.map((c) => row[c])));
      const { rows, explanation } = await readSource(sources[round % 2], { columns: chosen, filters });
      assert.deepEqual(rows.map(rowText).sort(), expected.sort(), `table ${t}, round ${round}\n${explanation}`);
    }
  });
  await Promise.all(checks);
});

test("a row is there if it has a mapped cell, whatever is selected", async () => {
  const frame = load({ catalog, zkUrl });
  assert.deepEqual(await frame.select("id").collect(), [{ id: "a" }, { id: "y" }, { id: "z" }]);
  assert.deepEqual(await frame.select("n").collect(), [{ n: 1 }, { n: null }, { n: null }]);
  assert.equal(await frame.count(), 3);
  assert.equal(await load({ catalog, zkUrl, wideRow: "rest" }).count(), 4);
  assert.equal(await load({ catalog: catalogOf(table, { id: ["binary"] }), zkUrl }).count(), 4);
});

test("key filters, counts and filters on cells read less", async () => {
  const source = await openSource({ format: "hbase", options: { catalog, zkUrl }, conf: {} });
  const cost = (request) => measure(table, () => readSource(source, request));
  assert.ok((await cost({})).bytes > 10_000);
  assert.ok((await cost({ columns: [] })).bytes < 1000);
  assert.ok((await cost({ columns: [0], filters: [compare(1, ">", 0)] })).bytes < 1000);
  assert.equal((await cost({ filters: [compare(0, "<", "c")] })).regions, 1);
  const { gets, scans, rows } = await cost({ filters: [among(0, ["a", "q"])] });
  assert.deepEqual([gets, scans, rows], [2, 0, [["a", 1, null]]]);
});

test("the wide-row view has the other cells, and saves them back", async () => {
  await hbase.snapshot(table, table);
  const wide = load({ catalog, zkUrl, wideRow: "rest" });
  const maps = async (frame) =>
    (await frame.collect()).map(({ rest }) => [...rest].map(([name, value]) => `${name}=${text(value)}`));
  const expected = [["f:day 1=x", "g:\\xFF\\x5C="], ["f:day 2=y"], ["f:a first=z"], []];
  assert.deepEqual(await maps(wide), expected);
  assert.deepEqual(await maps(load({ catalog, snapshot: table, rootDir, wideRow: "rest" })), expected);
  assert.deepEqual(await load({ catalog, zkUrl, wideRow: true }).columns(), ["id", "n", "note", "CELLS"]);

  const copy = await createTable();
  const options = { catalog: catalog.replace(table, copy), wideRow: "rest" };
  await save(wide, options);
  assert.deepEqual(
    await stored(copy),
    (await stored(table)).filter((cell) => cell !== "y f:n="),
  );

  const nulls = spark.createDataFrame([{ ID: "a", n: null, note: "new" }], "ID string, n smallint, note string");
  await save(nulls, options);
  assert.ok((await stored(copy)).includes("a f:n=\0\x01"));
  await save(nulls, { ...options, deleteNulls: true });
  assert.deepEqual((await stored(copy)).slice(0, 2), ["a f:day 1=x", "a g:note=new"]);
});

test("bytes that contradict the catalog are an error", async () => {
  const reading = (columns) => load({ catalog: catalogOf(table, columns), zkUrl }).collect();
  await assert.rejects(reading({ id: ["string"], n: ["int", "f:n"] }), {
    name: "CorruptDataError",
    message: /Row a of .*, column n: it has 2 bytes/,
  });
  await assert.rejects(reading({ id: ["int"], n: ["smallint", "f:n"] }), /its key has 1 bytes, not 4/);
  await assert.rejects(reading({ id: ["string"], n: ["int", "F:n"] }), /no family "F", for column n. Did you mean "f"/);
});

test("saves that would go wrong are refused", async () => {
  const before = await stored(table);
  const saving = (rows, schema, options) => save(spark.createDataFrame(rows, schema), { catalog, ...options });
  const sized = { catalog: catalogOf(table, { id: ["string", 2], n: ["smallint", "f:n"] }) };
  const withMap = (name) =>
    saving([["k", new Map([[name, Uint8Array.of(1)]])]], "id string, rest map<string,binary>", { wideRow: "rest" });
  await assert.rejects(saving([[1]], "n int"), /needs the key column id/);
  await assert.rejects(saving([["k"]], "id string"), /needs a column outside the key/);
  await assert.rejects(saving([["k", "x"]], "id string, noet string"), /Did you mean "note"/);
  await assert.rejects(saving([[null, 1]], "id string, n int"), /Column id \(string\) cannot hold null.* 0 rows/);
  await assert.rejects(saving([["", 1]], "id string, n int"), /Column id \(string\) cannot hold ''/);
  await assert.rejects(saving([["k", 40000]], "id string, n int"), /Column n \(smallint\) cannot hold 40000/);
  await assert.rejects(saving([["k", null]], "id string, n int"), /Row k has no value outside its key/);
  await assert.rejects(saving([["k", 1]], "id string, n int", sized), /its length in the row key is 2 bytes/);
  await assert.rejects(withMap("h:q"), /the families are f, g/);
  await assert.rejects(withMap("f:n"), /is a column of the catalog/);
  await assert.rejects(
    saving([["k", 1]], "id string, n int", { catalog: catalog.replace(table, "NO_SUCH") }),
    /Create it first/,
  );
  const phoenixTable = uniqueName("NOT_PLAIN");
  await phoenix.sql(`CREATE TABLE ${phoenixTable} (K VARCHAR PRIMARY KEY, "f".N SMALLINT)`);
  await assert.rejects(
    saving([["k", 1]], "id string, n int", { catalog: catalog.replace(table, phoenixTable) }),
    /is a Phoenix table/,
  );
  assert.deepEqual(await stored(table), before);
});
