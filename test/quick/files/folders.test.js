// Paths, save modes, and what is refused. test/differential holds the formats themselves to Spark.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import fs from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { after, describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { SparkSession, Timestamp } from "phoenix-frames";
import { fileOf, folderOf } from "#test/support/files.js";
import { seededRandom } from "#test/support/random.js";

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

const newPath = () => join(folderOf({}), "out");
const column = async (frame) => (await frame.collect()).map((row) => Object.values(row)[0]);
const idsIn = async (path) => (await column(spark.read.schema("id int").csv(path))).sort((a, b) => a - b);
const partsIn = (path) => readdirSync(path).filter((name) => name !== "_SUCCESS");

describe("reading", () => {
  const folder = folderOf({
    "b.csv": "2",
    "a.csv": "1",
    "c[1].txt": "3",
    _SUCCESS: "",
    ".a.csv.crc": "x",
    "_tmp/x": "9",
  });

  it("takes files, folders and globs, and passes over hidden files", async () => {
    assert.deepEqual(await column(spark.read.csv(folder)), ["1", "2", "3"]);
    assert.deepEqual(await column(spark.read.csv(join(folder, "c[1].txt"), [join(folder, "[a-b].{csv,tsv}")])), [
      "3",
      "1",
      "2",
    ]);
    assert.deepEqual(await column(spark.read.format("CSV").options({ path: folder, pathGlobFilter: "*.txt" }).load()), [
      "3",
    ]);
    await spark.sql(`CREATE TEMPORARY VIEW f USING csv OPTIONS (path '${folder}', inferSchema true)`).collect();
    assert.deepEqual(await column(spark.sql("SELECT * FROM f WHERE _c0 > 1 LIMIT 1")), [2]);
    assert.deepEqual(await column(spark.sql(`SELECT f._c0 FROM csv.\`${folder}/b.csv\` f`)), ["2"]);
    await assert.rejects(spark.read.csv(join(folder, "*.json")).count(), /PATH_NOT_FOUND/);
  });

  it("does not pass over a folder within a folder", async () => {
    const nested = folderOf({ "a.csv": "1", "more/b.csv": "2" });
    await assert.rejects(spark.read.csv(nested).count(), /holds the folder more.*"recursiveFileLookup"/);
    assert.deepEqual(await column(spark.read.option("recursiveFileLookup", true).csv(nested)), ["1", "2"]);
  });

  it("does not open a file whose folder a filter rules out", async () => {
    const frame = spark.read.schema("id int").csv(folderOf({ "k=1/a.csv": "1", "k=2/a.csv": "bad" }));
    assert.deepEqual(await frame.filter("k = 1").collect(), [{ id: 1, k: 1 }]);
    await assert.rejects(frame.collect(), /k=2.a\.csv, line 1/);
  });

  it("refuses files whose headers differ, and infers anew when a file changes", async () => {
    const two = folderOf({ "a.csv": "x,y\n1,2\n", "b.csv": "y,x\n3,4\n" });
    const frame = spark.read.options({ header: true, inferSchema: true }).csv(two);
    await assert.rejects(frame.collect(), /b\.csv, line 1: The header has y, x, where x, y/);
    writeFileSync(join(two, "b.csv"), "x,y\n3,4\n");
    assert.deepEqual(await column(frame), [1, 3]);
    writeFileSync(join(two, "b.csv"), "x,y\n3.5,4\n");
    assert.deepEqual(await column(frame), [1, 3.5]);
  });

  it("reads a large row group piece by piece, with or without an index of its pages", async () => {
    const length = 280_000;
    const ids = Array.from({ length }, (_, i) => (i % 5 === 0 ? null : i));
    for (const offsetIndex of [true, false]) {
      const columnData = [
        { name: "id", data: ids, type: "INT32", offsetIndex },
        { name: "half", data: ids.map((_, i) => i / 2), type: "DOUBLE", offsetIndex },
      ];
      const bytes = parquetWriteBuffer({ columnData, rowGroupSize: length, pageSize: 50_000, codec: "UNCOMPRESSED" });
      const rows = await spark.read.parquet(fileOf(Buffer.from(bytes))).collect();
      assert.deepEqual(
        [rows.length, rows.findIndex(({ id, half }, i) => id !== ids[i] || half !== i / 2)],
        [length, -1],
      );
    }
  });

  it("stops at a limit, long before a bad row", async () => {
    const frame = spark.read.schema("id int").csv(fileOf(`${"1\n".repeat(1_000_000)}bad\n`));
    assert.deepEqual(await column(frame.limit(2)), [1, 1]);
  });

  it("names a file that is cut short, or is of another kind", async () => {
    const whole = gzipSync("1\n".repeat(1000));
    await assert.rejects(spark.read.csv(fileOf(whole.subarray(0, -9))).count(), { code: "ERR_CORRUPT_DATA" });
    await assert.rejects(
      spark.read.csv(fileOf("PK\x03\x04...")).count(),
      /data\.csv is a zip archive or an Excel workbook/,
    );
    const parquet = await buffer(spark.range(100).write.format("parquet").toStream());
    const random = seededRandom(3);
    for (const length of [0, ...random.array(20, () => random.int(1, parquet.length - 1))]) {
      await assert.rejects(
        spark.read.parquet(fileOf(parquet.subarray(0, length))).collect(),
        /data\.csv is not Parquet, or is damaged/,
      );
    }
  });
});

describe("saving", () => {
  it("has Spark's four modes", async () => {
    const path = newPath();
    assert.equal(await spark.range(2).write.csv(path), 2);
    assert.match(readdirSync(path).sort().join(), /^_SUCCESS,part-00000-[\da-f-]{36}-c000\.csv$/);
    await assert.rejects(spark.range(1).write.csv(path), /PATH_ALREADY_EXISTS/);
    assert.equal(await spark.range(1).write.mode("ignore").csv(path), 0);
    await spark.range(2, 3).write.mode("append").format("csv").save(path);
    assert.deepEqual(await idsIn(path), [0, 1, 2]);
    await spark.read.schema("id int").csv(path).filter("id > 0").write.mode("Overwrite").csv(path);
    assert.deepEqual(await idsIn(path), [1, 2]);
    const file = fileOf("7");
    await spark.range(1).write.mode("overwrite").csv(file);
    assert.deepEqual(await idsIn(file), [0]);
  });

  it("leaves what was there when a save fails or is aborted", async () => {
    const [path, fresh] = [newPath(), newPath()];
    await spark.range(2).write.csv(path);
    const failing = spark.read.schema("id int").csv(fileOf(`${"1\n".repeat(200_000)}bad\n`));
    await assert.rejects(failing.write.mode("overwrite").csv(path), /line 200001/);
    await assert.rejects(failing.write.csv(fresh), /line 200001/);
    const longName = spark.createDataFrame([[1, "x".repeat(300)]], "id int, k string").write.partitionBy("k");
    await assert.rejects(longName.mode("overwrite").csv(path), /cannot be written/);
    const controller = new AbortController();
    const action = {
      signal: controller.signal,
      onProgress: ({ rowsWritten }) => rowsWritten > 0 && controller.abort(),
    };
    await assert.rejects(spark.range(1e12).write.mode("overwrite").csv(path, action), { name: "AbortError" });
    assert.equal(partsIn(path).length, 1);
    assert.deepEqual(await idsIn(path), [0, 1]);
    assert.equal(existsSync(fresh), false);
  });

  it("puts the old files back when the new ones cannot all be moved in", async (t) => {
    const path = newPath();
    await spark.range(2).write.csv(path);
    const before = readdirSync(path);
    const { rename } = fs;
    const fullDisk = t.mock.method(fs, "rename", async (from, to) => {
      if (to.includes("part-00001")) throw Object.assign(new Error("The disk is full"), { code: "ENOSPC", errno: -28 });
      await rename(from, to);
    });
    syncBuiltinESMExports();
    t.after(() => {
      fullDisk.mock.restore();
      syncBuiltinESMExports();
    });
    for (const mode of ["overwrite", "append"]) {
      const save = spark.range(3).selectExpr("id", "id AS k").write.partitionBy("k").mode(mode).csv(path);
      await assert.rejects(save, /cannot be written/);
      assert.deepEqual(readdirSync(path), before);
      assert.deepEqual(await idsIn(path), [0, 1]);
    }
  });

  it("does not overwrite the folder that the program runs in", async (t) => {
    const folder = folderOf({ "work/notes.txt": "mine" });
    const before = process.cwd();
    t.after(() => process.chdir(before));
    process.chdir(join(folder, "work"));
    for (const path of [".", ".."])
      await assert.rejects(spark.range(1).write.mode("overwrite").csv(path), /would delete all of/);
    assert.equal(readFileSync("notes.txt", "utf8"), "mine");
  });

  it("writes a part for each partition that is asked for, or for so many rows", async () => {
    const [three, four] = [newPath(), newPath()];
    await spark.range(10).repartition(3).write.csv(three);
    await spark.range(10).write.options({ maxRecordsPerFile: 3, header: true }).csv(four);
    assert.deepEqual([partsIn(three).length, partsIn(four).length], [3, 4]);
    assert.deepEqual(await idsIn(three), [...Array(10).keys()]);
    assert.deepEqual((await column(spark.read.option("header", true).csv(four))).join(""), "0123456789");
  });

  it("cuts nothing silently", async () => {
    const row = { t: new Timestamp("2031-03-04T05:06:07.123456789Z"), s: "  a  ", none: null };
    const frame = spark.createDataFrame([row], "t timestamp, s string, none int");
    for (const format of ["csv", "json"]) {
      const path = newPath();
      await frame.write.format(format).save(path);
      assert.deepEqual(
        await spark.read
          .format(format)
          .schema(await frame.schema())
          .load(path)
          .collect(),
        [row],
      );
    }
    await assert.rejects(frame.write.parquet(newPath()), /Column t .*microseconds/);
    const nulls = newPath();
    await frame.select("none").write.csv(nulls);
    assert.deepEqual(await column(spark.read.csv(nulls)), [null]);
  });

  it("puts arrays and bytes in CSV only when told how", async () => {
    const frame = spark.createDataFrame([[["a", null, "b"], Uint8Array.of(0, 255)]], "a array<string>, b binary");
    await assert.rejects(frame.write.csv(newPath()), /array<string>, which CSV cannot hold.*"arraySep"/);
    const options = { arraySep: ":", binaryFormat: "base64" };
    const written = await text(frame.write.format("csv").options(options).toStream());
    assert.equal(written, "a::b,AP8=\n");
    assert.deepEqual(
      await spark.read
        .options(options)
        .schema(await frame.schema())
        .csv(fileOf(written))
        .collect(),
      await frame.collect(),
    );
    await assert.rejects(frame.write.options({ ...options, arraySep: "a" }).csv(newPath()), /an element has "a"/);
  });
});

it("refuses by name what it lacks", async () => {
  const path = fileOf("1");
  await assert.rejects(spark.read.option("samplingRatio", 0.1).csv(path).count(), {
    code: "ERR_UNSUPPORTED",
    message: /"samplingRatio"/,
  });
  await assert.rejects(
    spark.read.option("haeder", true).csv(path).count(),
    /no option "haeder". Did you mean "header"/,
  );
  await assert.rejects(spark.read.option("timeZone", "Asia/Tokyo").json(path).count(), /"timeZone".*only UTC/);
  await assert.rejects(
    spark.range(1).write.option("compression", "lzo").parquet(newPath()),
    /"compression".*snappy, gzip/,
  );
  assert.throws(() => spark.read.csv("gs://bucket/a.csv"), /gs:\/\/ are not supported/);
  assert.throws(() => spark.read.format("phoenix").schema("a int").load(), /takes no path and no schema/);
});
