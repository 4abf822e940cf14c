// The local engine on real tables.
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { col, count, max, SparkSession, sum, Timestamp } from "phoenix-frames";
import { z } from "zod";
import { PLAYS_ROWS, PLAYS_SUM, play } from "#build/bench/plays.js";
import { readsWhatItWrites } from "#dist/engine/local/self-save.js";
import { planSave } from "#dist/formats/save.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { sharedPlays } from "#test/support/plays.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const spillParent = mkdtempSync(join(tmpdir(), "spill-"));
const spark = SparkSession.builder()
  .master("local[2]")
  .config("spark.phoenix.engine.memory", "96m")
  .config("spark.local.dir", spillParent)
  .getOrCreate();
after(async () => {
  await spark.stop();
  rmSync(spillParent, { recursive: true });
});

describe("saving", () => {
  const table = uniqueName("ENGINE");
  const read = () => spark.read.format("phoenix").options({ table, zkUrl }).load();
  const nanos = new Timestamp("2031-03-04T17:45:10.123456789Z");
  const huge = `1${"0".repeat(50)}`;

  before(async () => {
    const splits = Array.from({ length: 5 }, (_, i) => 100 * (i + 1));
    await phoenix.sql(
      `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, N INTEGER, TS TIMESTAMP, X DECIMAL) SPLIT ON (${splits})`,
    );
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 0, ?, ?)`, [nanos, huge]);
  });

  it("does not load DuckDB to copy a table onto itself", async () => {
    await read().filter("N = 0").select("K", "N").saveToPhoenix({ table, zkUrl });
    assert.ok(!process.report.getReport().sharedObjects.some((path) => path.includes("duckdb")));
  });

  it("knows which saves could meet their own rows", async () => {
    const target = { format: "phoenix", options: { table, zkUrl }, conf: {} };
    const save = await planSave(target, [{ name: "K" }, { name: "N" }]);
    const meets = async (df, onto = save) => readsWhatItWrites(await df.plan(), onto);
    read().createOrReplaceTempView("own");
    assert.equal(await meets(read().select("K", "N")), false);
    assert.equal(await meets(read().select("N", "K")), true);
    assert.equal(await meets(read().select("N", "K"), { ...save, table: "OTHER" }), false);
    assert.equal(
      await meets(
        read()
          .rdd.map(({ K }) => [K + 1, 0])
          .toDF("K int, N int"),
      ),
      true,
    );
    assert.equal(await meets(read().select("N", "K").as(z.object({}))), true);
    assert.equal(await meets(spark.sql("SELECT (SELECT max(K) FROM own), 1")), true);
  });

  it("does not read the rows that it has just written, and keeps every digit of them", async () => {
    const first = Array.from({ length: 6000 }, (_, i) => [-i - 1, 0]);
    await spark.sparkContext.parallelize(first).saveToPhoenix(table, ["K", "N"], { zkUrl });
    const moved = (df) => df.withColumn("K", col("K").plus(100_000)).withColumn("N", col("N").plus(1));
    await moved(read()).saveToPhoenix({ table, zkUrl });
    await read()
      .rdd.map(({ K, N }) => [K + 1_000_000, N + 10])
      .saveToPhoenix(table, ["K", "N"], { zkUrl });
    const { rows } = await phoenix.sql(`SELECT N, COUNT(*) FROM ${table} GROUP BY N ORDER BY N`);
    assert.deepEqual(
      rows,
      [0, 1, 10, 11].map((n) => [n, 6001n]),
    );
    assert.deepEqual((await phoenix.sql(`SELECT TS, X FROM ${table} WHERE K = 100001`)).rows, [[nanos, huge]]);
  });
});

describe("the benchmark's table, of over 220 MiB, in 96 MiB of memory", () => {
  let plays;
  before(async () => {
    plays = spark.read
      .format("phoenix")
      .options(await sharedPlays())
      .load();
    await spark.range(1).distinct().count();
  });

  /** Runs a query, which must write to the spill folder. */
  async function spilling(query) {
    let spilt = false;
    const watcher = watch(join(spillParent, readdirSync(spillParent)[0]), () => (spilt = true));
    try {
      await query();
    } finally {
      watcher.close();
    }
    assert.ok(spilt, "Nothing was spilt.");
  }

  it("is grouped", () =>
    spilling(async () => {
      const groups = plays
        .groupBy("USER_ID", "VIDEO_ID", "TS", "COUNTRY", "REFERRER")
        .agg(sum("PLAYS").as("P"), count("*").as("N"));
      const totals = await groups.agg(count("*").as("groups"), sum("P").as("plays"), max("N").as("largest")).first();
      assert.deepEqual(totals, { groups: BigInt(PLAYS_ROWS), plays: BigInt(PLAYS_SUM), largest: 1n });
    }));

  it("is sorted", () =>
    spilling(async () => {
      let [seen, total, previous] = [0, 0, { REFERRER: "", TS: 0 }];
      for await (const row of plays.orderBy("REFERRER", "TS")) {
        if (row.REFERRER === previous.REFERRER ? row.TS <= previous.TS : row.REFERRER < previous.REFERRER) {
          assert.fail(`Row ${seen} is out of order.`);
        }
        if (seen++ % 10_000 === 0) assert.deepEqual(Object.values(row), play((row.TS - play(0)[2]) / 1000));
        total += row.PLAYS;
        previous = row;
      }
      assert.deepEqual([seen, total], [PLAYS_ROWS, PLAYS_SUM]);
    }));

  it("is joined to itself", () =>
    spilling(async () => {
      plays.createOrReplaceTempView("plays");
      const totals = await spark
        .sql(`SELECT count_if(a.REFERRER = upper(b.REFERRER)) AS loud, count_if(a.COUNTRY || a.DEVICE = b.COUNTRY || b.DEVICE) AS same, sum(b.PLAYS) AS plays
          FROM plays a JOIN plays b ON a.USER_ID = b.USER_ID AND a.VIDEO_ID = b.VIDEO_ID AND a.TS = b.TS`)
        .first();
      assert.deepEqual(totals, { loud: 0n, same: BigInt(PLAYS_ROWS), plays: BigInt(PLAYS_SUM) });
    }));
});
