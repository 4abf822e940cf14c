import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { startMoto } from "#test/support/moto.js";

export function files(shared) {
  it("are written and read by executors, a part for each partition, in order", async () => {
    const { spark, local, plays, scratch } = shared;
    const expected = await local.table(plays).collect();
    const schema = await local.table(plays).schema();
    for (const format of ["csv", "json", "parquet"]) {
      const [from, to] = [join(scratch, `from-${format}`), join(scratch, `to-${format}`)];
      const read = (session, path) => session.read.format(format).schema(schema).load(path);
      await local.table(plays).write.format(format).option("maxRecordsPerFile", 700).save(from);
      assert.equal(await read(spark, from).write.format(format).save(to), 2000);
      assert.equal(readdirSync(to).filter((name) => name.startsWith("part-")).length, 3);
      assert.deepEqual(await read(local, to).collect(), expected);
    }
  });

  it("go to S3 and come from there, with the session's settings", async (t) => {
    const { spark, local, plays } = shared;
    const moto = await startMoto("lake");
    t.after(moto.stop);
    for (const session of [spark, local]) for (const setting of Object.entries(moto.conf)) session.conf.set(...setting);
    assert.equal(await spark.table(plays).write.parquet("s3a://lake/plays"), 2000);
    const expected = await local.table(plays).collect();
    for (const session of [spark, local])
      assert.deepEqual(await session.read.parquet("s3a://lake/plays").collect(), expected);
  });

  it("are sorted into folders", async () => {
    const { spark, local, plays, scratch } = shared;
    const path = join(scratch, "by-country");
    await spark.table(plays).write.partitionBy("COUNTRY").parquet(path);
    const counts = (frame) => frame.groupBy("COUNTRY").count().orderBy("COUNTRY").collect();
    assert.deepEqual(await counts(local.read.parquet(path)), await counts(local.table(plays)));
  });
}
