// DuckDB reads the Parquet files of a query that needs all their rows. Its answers must be those of our own reader.
import assert from "node:assert/strict";
import { readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, test } from "node:test";
import { parquetWriteBuffer } from "hyparquet-writer";
import { SparkSession, Timestamp } from "phoenix-frames";
import { duckdb } from "#dist/engine/duckdb/thread/bindings.js";
import { Instance } from "#dist/engine/duckdb/thread/instance.js";
import { fileOf, folderOf } from "#test/support/files.js";
import { seededRandom } from "#test/support/random.js";

process.env.TZ = "Asia/Kolkata";
const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

const parquetOf = (sql, compression = "none") =>
  buffer(spark.sql(sql).write.format("parquet").option("compression", compression).toStream());
const numbers = async (count, name = "numbers.parquet") =>
  fileOf(await parquetOf(`SELECT id FROM range(${count})`), name);

/** The sorted rows that pass, and who read them: our reader counts the rows after the filter, and DuckDB those before. */
async function sorted(frame, filter) {
  let read;
  const rows = await frame
    .filter(filter)
    .orderBy("id")
    .collect({ onProgress: (progress) => (read = progress.rows) });
  return { rows, reader: read > rows.length ? "DuckDB" : "ours" };
}

async function assertAlike(frame, filter, reader = "DuckDB") {
  assert.deepEqual(await sorted(frame, filter), { rows: await frame.filter(filter).collect(), reader }, filter);
}

const TYPES = `SELECT id, id % 2 = 0 AS b, tinyint(id - 3) AS y, smallint(id) AS h, int(nullif(id, 2)) AS i,
  array(1.5f, float('NaN'), -0.0f, NULL, 0f, 9f)[id] AS f, array(double('NaN'), -0.0d, 2d, NULL, double('-Infinity'), 0d)[id] AS d,
  array('', 'a_b', 'a%', '\uffee', '😀', NULL)[id] AS s, unhex(repeat('f0', int(id))) AS bytes,
  CAST(id * 1.25 - 2 AS decimal(7,2)) AS small, CAST(id * 1.5 AS decimal(15,1)) AS medium, CAST(id - 1 AS decimal(38,10)) AS wide,
  date_add(DATE '1969-12-29', int(id)) AS day, timestamp_micros(id * 1000001 - 2000000) AS t FROM range(6)`;

test("each type and each kind of filter gives what our reader gives", async () => {
  const frame = spark.read.parquet(fileOf(await parquetOf(TYPES, "snappy"), "types.parquet"));
  const filters = `b; NOT b; y < 0; h >= 4; i IS NULL; i NOT IN (1, 3); i IN (1, NULL); i <=> 3; f > 100; f = 0; isnan(d); d > 1e300; d <= 0
    s > '\uffee'; s = '😀'; s < 'a_'; s LIKE 'a\\_%'; s LIKE '_'; startswith(s, 'a%'); bytes > X'f0'; small < 0.5; small > wide
    wide = -1; day < DATE '1970-01-01'; t > TIMESTAMP '1970-01-01 00:00:00.000002'; y < h AND id > 1; id = 1 OR (s IS NULL AND NOT b)`;
  for (const filter of filters.split(/\s*[;\n]\s*/)) await assertAlike(frame, filter);
  const nanos = new Timestamp("1970-01-01T00:00:00.000002001Z");
  await assertAlike(frame, frame.col("t").lt(nanos));
});

test("a filter still guards the condition after it", async () => {
  const frame = spark.read.parquet(await numbers(5000));
  const { rows, reader } = await sorted(frame, "id <> 0 AND 10 / id > 4");
  assert.deepEqual([rows, reader], [[{ id: 1n }, { id: 2n }], "DuckDB"]);
  await assert.rejects(sorted(frame, "10 / id > 4"), /DIVIDE_BY_ZERO/);
});

test("folders give their columns, names go in any case, and a column that the files lack is null", async () => {
  const part = (first) => parquetOf(`SELECT id, id * 2 AS Twice FROM range(${first}, ${first + 3})`);
  const folder = folderOf({
    "city=Köln/n=1/a.parquet": await part(0),
    "city=Oslo/n=2/a.parquet": await part(3),
    "city=__HIVE_DEFAULT_PARTITION__/n=3/a.parquet": await part(6),
  });
  const frame = spark.read.schema("TWICE bigint, absent string, id bigint").parquet(folder);
  for (const filter of ["id <> 4", "n > 1 AND id <> 4", "city = 'Oslo' OR twice = 14"])
    await assertAlike(frame, filter);
});

test("our reader takes what DuckDB's would read otherwise", async () => {
  await assertAlike(spark.read.schema("id int").parquet(await numbers(5)), "id > 2", "ours");
  const read = async (sql) => spark.read.parquet(fileOf(await parquetOf(sql), "a.parquet"));
  await assertAlike(await read("SELECT id, array(id) AS a FROM range(5)"), "id > 2", "ours");
  await assertAlike(await read("SELECT id, 7 AS file_index FROM range(5)"), "id > 2", "ours");
  const [a, b] = [await parquetOf("SELECT 1 AS id, 2 AS x"), await parquetOf("SELECT 3 AS x, 4 AS id")];
  await assertAlike(spark.read.parquet(folderOf({ a, b })), "x > 2", "ours");
  const columnData = [
    { name: "id", data: [1, 2], type: "INT32" },
    { name: "s", data: ["MARK", "b"], type: "STRING" },
  ];
  const bytes = Buffer.from(parquetWriteBuffer({ columnData, codec: "UNCOMPRESSED", statistics: false }));
  bytes[bytes.indexOf("MARK")] = 0xff;
  const { rows } = await sorted(spark.read.parquet(fileOf(bytes, "stray.parquet")), "id = 1");
  assert.deepEqual(rows, [{ id: 1, s: "\ufffdARK" }]);
});

test("a date of the Julian calendar is refused by name", async () => {
  const columnData = [{ name: "id", data: [new Date("1500-01-01"), new Date(0)], type: "TIMESTAMP" }];
  const kvMetadata = [{ key: "org.apache.spark.version", value: "2.4.8" }];
  const frame = spark.read.parquet(fileOf(Buffer.from(parquetWriteBuffer({ columnData, kvMetadata })), "old.parquet"));
  await assert.rejects(frame.selectExpr("min(id)").collect(), { code: "ERR_VALUE", column: "id", message: /Julian/ });
});

test("wrong statistics lose no rows", async () => {
  const bytes = await parquetOf("SELECT id, int(id + 1000000) AS n FROM range(10)");
  const most = Buffer.from(Int32Array.of(1_000_009).buffer);
  const footerAt = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  assert.ok(bytes.includes(most, footerAt));
  while (bytes.includes(most, footerAt)) bytes.writeInt32LE(1_000_001, bytes.indexOf(most, footerAt));
  const frame = spark.read.parquet(fileOf(bytes, "lying.parquet"));
  await assertAlike(frame, "n > 1000005");
  assert.deepEqual(await frame.selectExpr("max(n) AS n").collect(), [{ n: 1_000_009 }]);
});

test("a flipped bit gives the right rows, or what it gives our reader", async () => {
  const bytes = await parquetOf("SELECT id, nullif(string(id % 3), '1') AS s, id * 1.5 AS x FROM range(40)", "snappy");
  const path = fileOf(bytes, "damaged.parquet");
  const frame = spark.read.schema("id bigint, s string, x decimal(23,1)").parquet(path);
  const { rows: expected, reader } = await sorted(frame, "id > 0");
  assert.equal(reader, "DuckDB");
  const random = seededRandom(5);
  let refused = 0;
  for (let round = 0; round < 80; round++) {
    const [damaged, at] = [Buffer.from(bytes), random.int(0, bytes.length - 1)];
    damaged[at] ^= 1 << random.int(0, 7);
    writeFileSync(path, damaged);
    const outcome = (rows) => rows.catch(({ code, file, offset }) => ({ code, file, offset }));
    const direct = await outcome(frame.filter("id > 0").orderBy("id").collect());
    if (!Array.isArray(direct)) assert.deepEqual(direct, await outcome(frame.filter("id > 0").collect()), `byte ${at}`);
    else assert.deepEqual(direct, expected, `byte ${at}`);
    refused += Number(direct.code === "ERR_CORRUPT_DATA");
  }
  assert.ok(refused > 20);
});

test("a damaged page that has no checksum is named too", async () => {
  const columnData = [{ name: "id", data: Array.from({ length: 500 }, (_, i) => `row ${i}`), type: "STRING" }];
  const bytes = Buffer.from(parquetWriteBuffer({ columnData })).fill(0xff, 200, 260);
  const file = fileOf(bytes, "bare.parquet");
  await assert.rejects(spark.read.parquet(file).distinct().count(), { code: "ERR_CORRUPT_DATA", file, offset: 4 });
});

test("a name that looks like a glob reads one file, and a link reads its target", async () => {
  const folder = folderOf({ "a[1].parquet": await parquetOf("SELECT id FROM range(4)"), "_a1.parquet": "not named" });
  await assertAlike(spark.read.parquet(folder), "id > 1", "ours");
  const linked = folderOf({});
  symlinkSync(await numbers(4, "it's.parquet"), join(linked, "link.parquet"));
  await assertAlike(spark.read.parquet(linked), "id > 1");
});

test("DuckDB can read no file but those that it was opened for", async () => {
  const folder = folderOf({ named: await parquetOf("SELECT 1"), other: await parquetOf("SELECT 2") });
  const instance = await Instance.open({ temp_directory: folderOf({}) }, [join(folder, "named")], {});
  const connection = await duckdb.connect(instance.database);
  const read = (name) => duckdb.query(connection, `FROM read_parquet('${join(folder, name)}')`);
  assert.equal(duckdb.row_count(await read("named")), 1);
  await assert.rejects(read("other"), /Permission Error/);
  await assert.rejects(duckdb.query(connection, "SET enable_external_access = true"));
  duckdb.disconnect_sync(connection);
  instance.close();
});

test("new files lose no cached rows, and break no query that is under way", async () => {
  const cached = spark.range(10).selectExpr("id % 3 AS id").distinct().cache();
  assert.equal(await cached.count(), 3);
  await assertAlike(spark.read.parquet(await numbers(6)), "id > 2", "ours");
  assert.equal(await cached.count(), 3);
  await cached.unpersist();
  const paused = spark.range(100_000).orderBy("id").toLocalIterator()[Symbol.asyncIterator]();
  await paused.next();
  const frame = spark.read.parquet(await numbers(7));
  await assertAlike(frame, "id > 2", "ours");
  assert.deepEqual((await paused.next()).value, { id: 1n });
  await paused.return();
  await assertAlike(frame, "id > 2");
  const paths = await Promise.all([1, 2, 3, 4, 5, 6].map((count) => numbers(count)));
  const counts = await Promise.all(paths.map((path) => spark.read.parquet(path).distinct().count()));
  assert.deepEqual(counts, [1, 2, 3, 4, 5, 6]);
});

test("a query on Parquet spills, and leaves no files", async () => {
  const folder = folderOf({});
  const settings = { "spark.local.dir": folder, "spark.phoenix.engine.memory": "48m" };
  const small = SparkSession.builder().master("local[1]").config(settings).create();
  const wide = small.read.parquet(await numbers(1000)).crossJoin(small.range(1000).toDF("n"));
  const rows = wide.selectExpr("concat(repeat('x', 60), id, '-', n) AS s").distinct();
  assert.equal(await rows.count(), 1_000_000);
  await small.stop();
  assert.deepEqual(readdirSync(folder), []);
});

test("a limit that needs no sort checks no more than it reads", async () => {
  const good = await parquetOf("SELECT id FROM range(100)");
  const bad = Buffer.from(good).fill(7, 100, 110);
  const frame = spark.read.parquet(folderOf({ a: good, b: bad }));
  await assert.rejects(frame.distinct().count(), { code: "ERR_CORRUPT_DATA", message: /checksum/ });
  assert.equal(await frame.limit(5).distinct().count(), 5);
});
