// Values are decoded in runs, and rows with the same cells together. These tables change just where a run should end.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CorruptDataError, SparkSession } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";

const phoenix = await usePhoenix();
const { hbase, rootDir, zkUrl } = phoenix;
const spark = SparkSession.builder().getOrCreate();
const load = (options) => spark.read.format("phoenix").options(options).load();

const letters = (random, length, alphabet) => random.array(length, () => random.pick([...alphabet])).join("");
const text = (random) => letters(random, random.pick([1, 4, 7, 8, 9, 16, 17, 300]), random.pick(["ab", "aaaaaaaé€"]));

/** Names share their first four and eight bytes, and their lengths. */
const COLUMNS = [
  ["A", "INTEGER DEFAULT 7", (random) => random.pick([0, -1, 2 ** 31 - 1, -(2 ** 31), random.int(-99, 99)])],
  ["AMOUNT_1", "BIGINT", (random) => random.pick([0n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 2n ** 32n])],
  ["AMOUNT_2", "DOUBLE", (random) => random.pick([0, -0, 1, -1.5, -1e300, 5e-324, random.next()])],
  ["AMOUNT_10", "VARCHAR", text],
  ["AMOUNT_11", "VARCHAR", text],
  ["CODE", "CHAR(9)", (random) => letters(random, random.int(1, 9), "xy")],
  ["DAY_OF", "DATE", (random) => new Date(random.int(-1e12, 4e12))],
  ["TINY", "SMALLINT", (random) => random.int(-9, 9)],
];

for (const encodedBytes of [0, 2]) {
  test(`stretches of rows with the same cells, with COLUMN_ENCODED_BYTES=${encodedBytes}`, async () => {
    const random = seededRandom(70 + encodedBytes);
    const [table, snapshot] = [uniqueName("RUNS"), uniqueName("S")];
    const ddl = `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, ${COLUMNS.map(([name, type]) => `${name} ${type}`)})
      COLUMN_ENCODED_BYTES=${encodedBytes}, BLOCKSIZE=32768, VERSIONS=2, COMPACTION_ENABLED=false`;
    await phoenix.sql(ddl);
    async function upsert(first, count, columns) {
      const rows = random.array(count, (i) => [first + i, ...columns.map(([, , draw]) => draw(random))]);
      const names = ["K", ...columns.map(([name]) => name)];
      await phoenix.batch(`UPSERT INTO ${table} (${names}) VALUES (${names.map(() => "?")})`, rows);
    }
    let rows = 0;
    for (let stretch = 0, columns = []; stretch < 40; stretch++) {
      const twin = (column) => (column === COLUMNS[3] ? COLUMNS[4] : column === COLUMNS[1] ? COLUMNS[2] : column);
      columns = stretch % 2 ? columns.map(twin) : COLUMNS.filter(() => random.chance(0.7));
      const count = random.pick([1, 15, 16, 17, 40, 200]);
      await upsert(rows, count, [...new Set(columns)]);
      rows += count;
    }
    await upsert(100, 60, COLUMNS.slice(0, 4));
    await phoenix.sql(`DELETE FROM ${table} WHERE K IN (30, 500)`);
    await hbase.flush(table);
    await upsert(700, 3, COLUMNS);
    await hbase.snapshot(table, snapshot);

    const all = await phoenix.query(`SELECT * FROM ${table} ORDER BY K`);
    assert.equal(all.length, rows - 2);
    for (const options of [{ zkUrl }, { snapshot, rootDir, ddl }, { snapshot, rootDir, zkUrl }]) {
      const df = load({ table, ...options });
      assert.deepEqual(await df.collect(), all);
      const some = all.map(({ AMOUNT_11, A, AMOUNT_2 }) => ({ AMOUNT_11, A, AMOUNT_2 }));
      assert.deepEqual(await df.select("AMOUNT_11", "A", "AMOUNT_2").collect(), some);
      assert.equal(await df.write.format("noop").mode("overwrite").save(), all.length);
    }
  });
}

test("a bad value inside a run is an error that names its row, also in a save to noop", async () => {
  const [table, snapshot] = [uniqueName("RUNS"), uniqueName("S")];
  await phoenix.sql(`CREATE TABLE ${table} (K VARCHAR PRIMARY KEY, V VARCHAR) COLUMN_ENCODED_BYTES=0`);
  const cellsOf = (i) => [
    {
      row: `k${100 + i}`,
      family: "0",
      qualifier: "V",
      value: i === 57 ? Uint8Array.of(97, 97, 97, 97, 0xc3) : "aaaaa",
    },
    { row: `k${100 + i}`, family: "0", qualifier: "_0", value: "x" },
  ];
  await hbase.put(table, Array.from({ length: 100 }, (_, i) => cellsOf(i)).flat());
  await hbase.snapshot(table, snapshot);
  for (const options of [{}, { snapshot, rootDir }]) {
    const discarded = load({ table, zkUrl, ...options })
      .write.format("noop")
      .mode("append")
      .save();
    await assert.rejects(
      discarded,
      (error) => error instanceof CorruptDataError && /Row k157 .*column V.*UTF-8/.test(error.message),
    );
  }
});
