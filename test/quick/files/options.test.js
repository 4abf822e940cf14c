// The options that all file formats have, and Parquet's. test/differential has Spark judge those that shape a save.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { folderOf } from "#test/support/files.js";

const MARKS_SUCCESS = "mapreduce.fileoutputcommitter.marksuccessfuljobs";
const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());

const newPath = () => join(folderOf({}), "out");

function sessionWith(t, key, value) {
  const session = SparkSession.builder().master("local[1]").config(key, value).create();
  t.after(() => session.stop());
  return session;
}

it("accepts what only tunes, and refuses by name what would change the rows", async () => {
  const path = newPath();
  const harmless = {
    "parquet.block.size": 1,
    ignoreCorruptFiles: false,
    datetimeRebaseMode: "CORRECTED",
    timeZone: "UTC",
  };
  await spark.range(2).write.options(harmless).parquet(path);
  assert.equal(await spark.read.options(harmless).parquet(path).count(), 2);
  const refused = {
    basePath: path,
    modifiedAfter: "2031-03-04T00:00:00",
    ignoreCorruptFiles: true,
    int96RebaseMode: "LEGACY",
  };
  for (const [option, value] of Object.entries(refused)) {
    await assert.rejects(spark.read.option(option, value).parquet(path).count(), { code: "ERR_UNSUPPORTED", option });
  }
  const mistyped = spark.range(1).write.mode("overwrite").option("partitionOverwriteMode", "dinamic");
  await assert.rejects(mistyped.parquet(path), { code: "ERR_CONFIGURATION", option: "partitionOverwriteMode" });
});

it("does not write in the clear what was to be encrypted", async (t) => {
  const [path, option] = [newPath(), "parquet.crypto.factory.class"];
  const session = sessionWith(t, `spark.hadoop.${option}`, "Factory");
  await assert.rejects(session.range(1).write.parquet(path), { code: "ERR_UNSUPPORTED", option });
  const keyed = spark.range(1).write.option("parquet.encryption.footer.key", "k");
  await assert.rejects(keyed.parquet(path), { code: "ERR_UNSUPPORTED" });
  assert.equal(existsSync(path), false);
  assert.equal(await session.range(1).write.csv(path), 1);
});

it("writes no _SUCCESS when told not to", async (t) => {
  const [path, session] = [newPath(), sessionWith(t, `spark.hadoop.${MARKS_SUCCESS}`, "false")];
  await session.range(1).write.option(MARKS_SUCCESS, true).csv(path);
  await session.range(1).write.mode("append").csv(path);
  assert.ok(readdirSync(path).includes("_SUCCESS"));
  await session.range(1).write.mode("overwrite").csv(path);
  assert.match(readdirSync(path).join(), /^part-[^,]*$/);
});

it("refuses to name a folder after a column with no name", async () => {
  const frame = spark.range(1).selectExpr("id", "id").toDF("id", "");
  await assert.rejects(frame.write.partitionBy("").csv(newPath()), /A column with no name/);
});
