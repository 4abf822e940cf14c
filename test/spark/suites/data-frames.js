import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { col, count, desc, lit, sum, Timestamp, ValueError } from "phoenix-frames";
import { z } from "zod";
import { createFineValues, fineValues } from "#test/support/fine-values.js";
import { uniqueName } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import { assertRandomPages, createPaged } from "#test/support/random-pages.js";

const FINE = `ID INTEGER PRIMARY KEY, D DATE, T TIME, TS TIMESTAMP, N DECIMAL, P DECIMAL(38,4), S VARCHAR, B VARBINARY,
  F FLOAT, OK BOOLEAN, TSS TIMESTAMP[], NS DECIMAL[]`;
const NANOS = new Timestamp("1969-12-31T23:59:58.123456789Z");
const TINY = "0.000000000000000000000000000001";

export function dataFrames(shared) {
  const [fine, copy, videos] = ["FINE", "COPY", "VIDEOS"].map((name) => uniqueName(name));

  async function assertSame(query) {
    const [onSpark, here] = await Promise.all([shared.spark, shared.local].map((session) => query(session).collect()));
    assert.deepEqual(onSpark, here);
    return onSpark;
  }

  before(async () => {
    const { phoenix, plays } = shared;
    await phoenix.sql(`CREATE TABLE ${fine} (${FINE})`);
    await phoenix.sql(`CREATE TABLE ${copy} (${FINE}) SALT_BUCKETS=2`);
    await phoenix.sql(`CREATE TABLE ${videos} (ID INTEGER PRIMARY KEY, GENRE VARCHAR)`);
    await phoenix.batch(
      `UPSERT INTO ${videos} VALUES (?, ?)`,
      Array.from({ length: 45 }, (_, id) => [id, ["news", "music", "film"][id % 3]]),
    );
    const later = new Timestamp("2031-03-04T05:06:07.000000001Z");
    const far = new Date("9000-01-01T01:02:03.004Z");
    await phoenix.batch(`UPSERT INTO ${fine} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, [
      [
        1,
        new Date("2031-03-04T17:45:10.250Z"),
        new Date(-1),
        later,
        TINY,
        `-${"9".repeat(34)}.9999`,
        "é😀",
        Uint8Array.of(0, 255),
        0.5,
        true,
        [later],
        [TINY, "1"],
      ],
      [
        2,
        far,
        far,
        new Timestamp(later, 0),
        `1${"0".repeat(30)}`,
        "0.0001",
        "x",
        Uint8Array.of(1),
        -2,
        false,
        [new Timestamp(0)],
        ["2.5"],
      ],
      [3, new Date("2031-03-04"), new Date(0), new Timestamp(far), "12.5", "7", "y", null, null, null, null, null],
      [4, ...Array(11).fill(null)],
    ]);
    await phoenix.hbase.flush(plays);
    await phoenix.hbase.snapshot(plays, plays);
  });

  it("groups a snapshot joined to a live table", async () => {
    const rows = await assertSame((session) => {
      const options = { table: shared.plays, snapshot: shared.plays, rootDir: shared.phoenix.rootDir };
      const plays = session.read.format("phoenix").options(options).load().filter("USER_ID >= 20");
      return plays
        .join(session.table(videos), col("VIDEO_ID").equalTo(col("ID")), "left")
        .groupBy("GENRE", "COUNTRY")
        .agg(count("*").as("N"), sum("SECONDS").as("SECONDS"))
        .orderBy(desc("GENRE"), "COUNTRY");
    });
    assert.equal(
      rows.reduce((total, row) => total + row.N, 0n),
      1800n,
    );
  });

  it("looks up by key what the small side of a join or a subquery names", async () => {
    const reads = async () => (await shared.phoenix.hbase.requestCounts(videos)).reads;
    const start = await reads();
    const rows = await assertSame((session) =>
      session.sql(`SELECT ID, GENRE FROM ${videos} JOIN (SELECT DISTINCT id % 3 + 4 AS X FROM range(9)) ON ID = X
        UNION ALL SELECT ID, GENRE FROM ${videos} WHERE ID IN (SELECT id + 40 FROM range(2)) ORDER BY ID`),
    );
    assert.deepEqual(
      rows.map(({ ID }) => ID),
      [4, 5, 6, 40, 41],
    );
    assert.ok((await reads()) - start <= 16);
  });

  it("reads partitions in order, takes a few rows, counts, and reads no partition at all", async () => {
    assert.equal((await assertSame((session) => session.table(shared.plays))).length, 2000);
    assert.equal(
      (await assertSame((session) => session.table(shared.plays).selectExpr("SECONDS + 1").limit(3))).length,
      3,
    );
    assert.equal(await shared.spark.table(shared.plays).count(), 2000);
    assert.deepEqual(await shared.spark.table(shared.plays).filter("USER_ID > 5 AND USER_ID < 6").collect(), []);
  });

  it("takes pages, and min and max, from the ends of a salted table and of its snapshot", async () => {
    const { phoenix, spark } = shared;
    const random = seededRandom(310);
    const layout = { key: ["VARCHAR DESC NULL", "TIMESTAMP", "DECIMAL NULL"], properties: "SALT_BUCKETS=3" };
    const paged = await createPaged(phoenix, random, layout);
    const { table } = paged;
    const frames = [{}, { snapshot: table, rootDir: phoenix.rootDir }].map((options) =>
      spark.read
        .format("phoenix")
        .options({ table, zkUrl: phoenix.zkUrl, ...options })
        .load(),
    );
    assert.ok((await assertRandomPages(random, paged, frames, 6)) > 0.5);
    await phoenix.hbase.deleteSnapshot(table);
  });

  it("copies a table and loses nothing, straight or through a shuffle", async () => {
    const { phoenix, spark } = shared;
    const original = await phoenix.query(`SELECT * FROM ${fine}`);
    for (const rows of [spark.table(fine), spark.table(fine).repartition(3).distinct()]) {
      await phoenix.sql(`DELETE FROM ${copy}`);
      assert.equal(await rows.saveToPhoenix({ table: copy }), 4);
      assert.deepEqual(await phoenix.query(`SELECT * FROM ${copy} ORDER BY ID`), original);
    }
  });

  it("takes rows that a schema has checked, and those of a stream", async () => {
    const Video = z.object({ ID: z.number(), GENRE: z.string().toUpperCase() });
    async function* wanted() {
      yield* [{ ID: 1 }, { ID: 2 }];
    }
    const rows = await assertSame((session) =>
      session.table(videos).as(Video).join(session.fromStream(wanted), "ID").orderBy("ID"),
    );
    assert.deepEqual(
      rows.map(({ GENRE }) => GENRE),
      ["MUSIC", "FILM"],
    );
    const unfit = shared.spark.table(videos).as(Video.extend({ ID: z.string() }));
    await assert.rejects(unfit.saveToPhoenix({ table: videos }), /Column ID: .*expected string/);
  });

  it("computes with a time of day as the local engine does", async () => {
    const sql = `SELECT D, date_add(D, 1) AS a, add_months(D, -1) AS b, CAST(D AS string) AS c, to_date(D) AS e, hour(D) AS f,
      year(D) AS g, D > DATE '2031-03-04' AS h, coalesce(D, DATE '2000-01-01') AS i, T FROM ${fine} ORDER BY D`;
    assert.equal((await assertSame((session) => session.sql(sql))).length, 4);
  });

  it("orders, compares and picks by nanoseconds", async () => {
    const rows = await shared.spark
      .sql(`SELECT ID, year(TS) AS Y, max(TS) OVER (PARTITION BY year(TS)) AS M FROM ${fine} ORDER BY TS DESC`)
      .collect();
    assert.deepEqual(
      rows.map(({ ID, Y }) => [ID, Y]),
      [
        [3, 9000],
        [1, 2031],
        [2, 2031],
        [4, null],
      ],
    );
    assert.equal(rows[2].M.nanos, 1);
    assert.deepEqual(await shared.spark.range(1).select(lit(NANOS).as("T")).collect(), [{ T: NANOS }]);
  });

  it("names the column and the value that Spark cannot compute with", async () => {
    const { spark } = shared;
    const rejects = (expression, message) =>
      assert.rejects(
        spark.table(fine).selectExpr(expression).collect(),
        (error) => error instanceof ValueError && message.test(error.message),
      );
    await rejects("N + 1", new RegExp(`^Column N \\(decimal\\(38,18\\)\\) holds ${TINY}`));
    await rejects("hash(TS)", /^Column TS \(timestamp\) holds 2031-03-04T05:06:07.000000001Z/);
    await assertSame((session) =>
      session.sql(`SELECT N + 1, CAST(N AS string), -N, coalesce(N, 2.50) FROM ${fine} WHERE ID >= 3`),
    );
  });

  describe("quotients and nanoseconds", () => {
    let table;
    before(async () => (table = await createFineValues(shared.phoenix)));
    fineValues(() => ({ spark: shared.spark, table }));
  });

  it("keeps hostile names and values as text", async () => {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: Spark would substitute it
    const hostile = "a`b'; DROP TABLE x --\\ ${env:HOME} {0} \0\n";
    const [row] = await assertSame((session) =>
      session
        .sql("SELECT concat(:text, id) AS v, named_struct(:text, id) AS s FROM range(1)", { text: hostile })
        .withColumnRenamed("v", hostile),
    );
    assert.deepEqual(row, { [hostile]: `${hostile}0`, s: { [hostile]: 0n } });
  });

  it("caches rows until they are let go", async () => {
    const cached = shared.spark.table(videos).cache();
    assert.equal(await cached.count(), 45);
    await shared.phoenix.sql(`UPSERT INTO ${videos} VALUES (100, 'new')`);
    assert.equal(await cached.crossJoin(cached).count(), 45 * 45);
    assert.equal(await cached.unpersist().count(), 46);
  });

  it("gives Spark's errors and the workers' as ours, in a line", async () => {
    const { spark } = shared;
    await assert.rejects(spark.range(2).selectExpr("1 div id").collect(), {
      name: "ValueError",
      message: /^\[DIVIDE_BY_ZERO\][^\n]*$/,
    });
    const save = spark.range(1).selectExpr("id + 3000000000 AS ID").saveToPhoenix({ table: videos });
    await assert.rejects(save, {
      name: "ValueError",
      rowsWritten: 0,
      message: /^Column ID \(int\) cannot hold 3000000000n[^\n]*$/,
    });
  });

  it("creates a table, keeps values for nulls, and deletes", async () => {
    const { spark, phoenix } = shared;
    const table = uniqueName("MADE");
    const rows = (note) => spark.range(6).selectExpr("id", `${note} AS note`).repartition(2);
    assert.equal(await rows("'first'").saveToPhoenix({ table, primaryKey: "ID" }), 6);
    await rows("IF(id = 0, 'second', NULL)").saveToPhoenix({ table, ignoreNulls: true });
    assert.equal(await rows("''").filter("id > 3").deleteFromPhoenix({ table }), 2);
    assert.equal(await spark.phoenix().execute(`DELETE FROM ${table} WHERE ID > 1`), 2);
    assert.deepEqual((await phoenix.sql(`SELECT * FROM ${table}`)).rows, [
      [0n, "second"],
      [1n, "first"],
    ]);
  });

  it("streams on demand, and stops a job on abort", async () => {
    const endless = shared.spark.range(10n ** 15n);
    const signal = AbortSignal.timeout(1500);
    await assert.rejects(endless.selectExpr("max(hash(id))").collect({ signal }), { name: "TimeoutError" });
    // The first partitions are small, and the rest would never end. Nor would this start while the aborted job ran.
    for await (const row of shared.spark.range(5).union(shared.spark.range(5)).union(endless.filter("hash(id) = id"))) {
      assert.deepEqual(row, { id: 0n });
      break;
    }
    assert.equal(await shared.spark.range(10).count(), 10);
  });

  it("gives rows in arrays", async () => {
    const ids = [];
    for await (const rows of shared.spark.range(3000).toLocalBatches()) ids.push(...rows.map(({ id }) => Number(id)));
    assert.deepEqual(ids, [...Array(3000).keys()]);
  });
}
