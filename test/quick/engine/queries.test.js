import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import {
  AnalysisError,
  ConfigurationError,
  col,
  count,
  expr,
  lit,
  SparkSession,
  UnsupportedError,
  upper,
} from "phoenix-frames";
import { INT } from "#dist/columnar/types.js";
import { LocalEngine } from "#dist/engine/local/engine.js";
import { cached, localPlan, rowsOf } from "#test/support/plans.js";

const spark = SparkSession.builder().master("local[2]").getOrCreate();
after(() => spark.stop());

const ENDLESS = "range(1000000000000)";
const value = async (sql) => Object.values(await spark.sql(sql).first())[0];

describe("a running query", () => {
  it("sees one instant, however long its analysis takes", async (t) => {
    const start = Date.now();
    t.mock.method(Date, "now", () => start + 3_600_000);
    assert.equal(await value("SELECT unix_timestamp() - unix_timestamp(now())"), 0n);
  });

  it("streams, and stops when its reader leaves", async () => {
    let seen = 0n;
    for await (const { n } of spark.sql(`SELECT id * 2 AS n FROM ${ENDLESS}`)) {
      assert.equal(n, 2n * seen);
      if (++seen === 100_000n) break;
    }
    assert.equal(seen, 100_000n);
  });

  it("leaves the event loop and other queries running, until it is aborted", async () => {
    const controller = new AbortController();
    const endless = spark.sql(`SELECT sum(id % 7) FROM ${ENDLESS}`).collect({ signal: controller.signal });
    assert.equal(await value("SELECT sum(id) FROM range(100000)"), 4_999_950_000n);
    controller.abort(new Error("enough"));
    await assert.rejects(endless, /enough/);
  });

  it("runs beside more queries than Node has threads, each reading another query's RDD", async () => {
    const sums = Array.from({ length: 10 }, async (_, k) => {
      const inner = spark.sql(`SELECT id * ${k} AS n FROM range(5000)`).rdd.map(({ n }) => ({ n }));
      return (await inner.toDF("n bigint").agg(expr("sum(n) AS total")).first()).total;
    });
    assert.deepEqual(
      await Promise.all(sums),
      Array.from({ length: 10 }, (_, k) => 12_497_500n * BigInt(k)),
    );
  });

  it("fails, and never ends short, on an error after its first rows", async () => {
    const rows = (expression) => spark.sql(`SELECT ${expression} FROM range(400000)`).collect();
    await assert.rejects(rows("1 / (id - 399000)"), { name: "ValueError", message: /DIVIDE_BY_ZERO/ });
    await assert.rejects(rows("int(id) + 2147084000"), { name: "ValueError", message: /ARITHMETIC_OVERFLOW/ });
    await assert.rejects(rows("int(if(id = 399000, 'x', '1'))"), { name: "ValueError", message: /'x' cannot be cast/ });
  });

  it("passes on the error of its input", async () => {
    const failing = spark.sparkContext.parallelize([1]).map(() => {
      throw new RangeError("from the RDD");
    });
    await assert.rejects(failing.toDF("n int").distinct().count(), { name: "RangeError", message: "from the RDD" });
  });

  it("applies a filter before a later one that it protects, however little it removes", async () => {
    const texts = spark.sql(
      "SELECT explode(array(if(id > 100000 AND id % 1000 = 0, 'x', string(2000 + id % 20)))) AS s FROM range(300000)",
    );
    const years = texts.filter("s RLIKE '^2'").select(upper("s").as("t"));
    assert.equal(await years.filter("to_date(t, 'yyyy') = DATE '2001-01-01'").count(), 15_000);
  });

  it("takes long chains of steps, and deeply nested expressions", async () => {
    let df = spark.range(3).withColumn("n", col("id"));
    for (let i = 0; i < 100; i++) df = df.withColumn("n", expr("if(n < 0, 0, n + 1)"));
    assert.deepEqual(
      (await df.collect()).map(({ n }) => n),
      [100n, 101n, 102n],
    );
    assert.equal(await value(`SELECT ${"upper(lower(".repeat(12)}s${"))".repeat(12)} FROM VALUES ('é') AS t(s)`), "É");
  });
});

describe("hostile text", () => {
  const texts = ["'); DROP TABLE cache1; --", '"', "$0 $1", "\\", "a\0b", "lambda SELECT frames_volatile", "__proto__"];

  it("stays text as a value, a column's name and a field's name", async () => {
    for (const text of texts) {
      const quoted = `\`${text}\``;
      const df = spark
        .createDataFrame([[text], [text]], [text])
        .groupBy(quoted)
        .agg(count("*").as("n"));
      const made = df.select(
        col(quoted).equalTo(text).as("same"),
        upper(lit(text)).as("loud"),
        expr(`struct(${quoted}, n)`).as("s"),
      );
      assert.deepEqual(await made.collect(), [{ same: true, loud: text.toUpperCase(), s: { [text]: text, n: 2n } }]);
    }
  });
});

describe("cache", () => {
  it("computes once for all readers, and again after unpersist", async () => {
    let calls = 0;
    const rdd = spark.sparkContext.parallelize([1, 2, 3]).map((n) => [n + 0 * calls++]);
    const df = rdd.toDF("n int").cache();
    assert.deepEqual(await Promise.all([df.count(), df.filter("n > 1").count(), df.join(df, "n").count()]), [3, 2, 3]);
    assert.equal(calls, 3);
    await df.unpersist().count();
    assert.equal(calls, 6);
  });

  it("is not left half filled by a failure", async () => {
    let broken = true;
    const rdd = spark.sparkContext.parallelize([1, 2], 2).map((n) => [n === 2 && broken ? assert.fail("once") : n]);
    const df = rdd.toDF("n int").cache();
    await assert.rejects(df.count(), /once/);
    broken = false;
    assert.equal(await df.count(), 2);
  });

  it("lasts for a reader that began before unpersist", async () => {
    const df = spark.range(300_000).cache();
    let seen = 0n;
    for await (const { id } of df) {
      if (id === 0n) df.unpersist();
      if (id !== seen++) break;
    }
    assert.equal(seen, 300_000n);
  });
});

describe("partitions", () => {
  const parts = (df) => df.rdd.mapPartitions((rows) => [Array.from(rows, ({ k }) => Number(k))]).collect();
  const df = spark.sql("SELECT id % 5 AS k FROM range(30)");

  it("are even after repartition(n)", async () => {
    assert.deepEqual(
      (await parts(df.repartition(3))).map((part) => part.length),
      [10, 10, 10],
    );
    assert.deepEqual(
      (await parts(df.repartition(3).coalesce(2))).map((part) => part.length),
      [20, 10],
    );
  });

  it("keep equal keys together after repartition(n, key)", async () => {
    const all = await parts(df.repartition(4, "k"));
    assert.equal(all.length, 4);
    assert.equal(all.flat().length, 30);
    assert.deepEqual(all.flatMap((part) => [...new Set(part)]).sort(), [0, 1, 2, 3, 4]);
  });
});

describe("a sample with replacement", () => {
  it("has about the size asked for, and the same rows for the same seed", async () => {
    const sample = () => spark.range(10_000).sample(true, 2.5, 3).collect();
    const rows = await sample();
    assert.ok(Math.abs(rows.length - 25_000) < 800, `${rows.length} rows`);
    assert.deepEqual(await sample(), rows);
  });
});

describe("refusals", () => {
  it("name the function, pattern or nearest name", async () => {
    for (const [sql, errorClass, text] of [
      ["aes_encrypt('a', 'b')", UnsupportedError, "aes_encrypt"],
      ["uper('a')", AnalysisError, '"upper"'],
      ["constructor('a')", AnalysisError, "constructor"],
      ["'a' RLIKE 'a*+'", UnsupportedError, "possessive"],
      ["date_format(now(), 'YYYY')", UnsupportedError, "YYYY"],
      ["now() - now()", UnsupportedError, "timestampdiff"],
      ["get_json_object('[]', '$[*]')", UnsupportedError, "wildcard"],
    ]) {
      await assert.rejects(
        value(`SELECT ${sql}`),
        (error) => error instanceof errorClass && error.message.includes(text),
      );
    }
  });

  it("name a setting that is wrong", async () => {
    for (const conf of [{ "spark.phoenix.engine.memory": "lots" }, { "spark.local.dir": "/dev/null/spill" }]) {
      const engine = new LocalEngine({ threads: 1, conf });
      await assert.rejects(
        rowsOf(engine, cached(localPlan({ n: INT }, [[1]]))),
        (error) => error instanceof ConfigurationError && error.message.includes(Object.keys(conf)[0]),
      );
    }
  });
});
