import assert from "node:assert/strict";
import { it } from "node:test";
import { uniqueName } from "#test/support/phoenix.js";

async function lastProgress(action) {
  const events = [];
  await action({ onProgress: (progress) => events.push(progress) });
  return events.at(-1);
}

export function jobs(shared) {
  it("reports the progress that the local engine does", async () => {
    const [onSpark, here] = await Promise.all(
      [shared.spark, shared.local].map((session) => {
        const countries = session.table(shared.plays).selectExpr("upper(COUNTRY)").distinct();
        return lastProgress((options) => countries.collect(options));
      }),
    );
    assert.deepEqual(onSpark, here);
    assert.deepEqual([onSpark.rows, onSpark.partitions], [2000, 4]);
  });

  it("reads in no more tasks than scans are allowed, and saves at the rate of all tasks together", async () => {
    const { spark, phoenix, plays } = shared;
    const few = spark.read.format("phoenix").options({ table: plays, maxConcurrentScans: 3 }).load();
    assert.equal(await few.rdd.getNumPartitions(), 3);

    const table = uniqueName("PACED");
    await phoenix.sql(`CREATE TABLE ${table} (USER_ID BIGINT NOT NULL, VIDEO_ID INTEGER NOT NULL, SECONDS INTEGER
      CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID))`);
    const start = performance.now();
    const { rows, partitions, totalPartitions, rowsWritten } = await lastProgress((options) =>
      few.drop("COUNTRY").saveToPhoenix({ table, maxRowsPerSecond: 700 }, options),
    );
    assert.ok(performance.now() - start > (2000 / 700) * 1000);
    assert.deepEqual([rows, partitions, totalPartitions, rowsWritten], [2000, 4, 4, 2000]);
    assert.deepEqual((await phoenix.sql(`SELECT COUNT(*) FROM ${table}`)).rows, [[2000n]]);
  });
}
