// Each of Spark's settings that we refuse is refused by what it would affect, and by nothing else.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { col, expr, SparkSession } from "phoenix-frames";
import { refusedSparkSettings } from "#dist/common/settings/spark-refused.js";
import { readPartition } from "#dist/formats/sources.js";

const spark = SparkSession.builder().master("local[1]").create();
const folder = mkdtempSync(join(tmpdir(), "settings-"));
const at = (name) => join(folder, name);
after(async () => {
  await spark.stop();
  rmSync(folder, { recursive: true });
});

const TYPED = "SELECT DATE '2031-03-04' d, current_timestamp() t, X'01' b, named_struct('a', 1) s, 1.5 n";
before(async () => {
  await spark.sql(TYPED).write.parquet(at("typed"));
  await spark.range(2).selectExpr("id", "id p").write.partitionBy("p").csv(at("parted"));
  writeFileSync(at("a.json"), '{"a":"2031-03-04"}\n');
  writeFileSync(at("bad.parquet"), "PAR1 is all that this has of Parquet");
});

async function under(conf, action) {
  for (const [name, value] of Object.entries(conf)) spark.conf.set(name, value);
  try {
    return await action();
  } finally {
    for (const name of Object.keys(conf)) spark.conf.unset(name);
  }
}

const save = (format) => () => spark.sql(TYPED).drop("s").write.mode("overwrite").format(format).save(at("out"));
const typed = () => spark.read.parquet(at("typed")).schema();
const json = (schema) => () => spark.read.schema(schema).json(at("a.json")).schema();

/** What meets each: a query, or an action. */
const MEETS = {
  "a string with a backslash": "SELECT 'a\\tb'",
  "a string with a doubled quote": "SELECT 'a''b'",
  "a number with an exponent": () => spark.range(1).select(expr("id + 1e3")).schema(),
  "a variable in SQL text": `SELECT '$\{x}'`,
  "INTERSECT beside UNION or EXCEPT": "SELECT 1 UNION SELECT 2 INTERSECT SELECT 2",
  "a WITH within a WITH": "WITH t AS (SELECT 1), u AS (WITH t AS (SELECT 2) SELECT * FROM t) SELECT * FROM u",
  WITH: "WITH t AS (SELECT 1) SELECT * FROM t",
  INTERVAL: "SELECT current_date + INTERVAL 1 DAY",
  "CHAR and VARCHAR": "SELECT CAST('abc' AS VARCHAR(2))",
  SHOW: "SHOW TABLES",
  "HAVING without GROUP BY": "SELECT 1 FROM range(3) HAVING true",
  "a JOIN after a comma": "SELECT * FROM range(1) a, range(1) b RIGHT JOIN range(2) c ON b.id = c.id",
  "GROUP BY a number": "SELECT id FROM range(3) GROUP BY 1",
  "ORDER BY a number": "SELECT id FROM range(3) ORDER BY 1 DESC",
  groupBy: () => spark.range(1).groupBy("id").count().schema(),
  "an empty grouping set": "SELECT count(*) FROM range(3) GROUP BY GROUPING SETS (())",
  "a computed column with no alias": "SELECT 1 + 1",
  "an alias that hides a column": "SELECT 0 AS id, array(1)[id] FROM range(1)",
  "a pattern as a column's name": "SELECT `i.*` FROM range(1)",
  "df.col in a join of a DataFrame with itself": (df = spark.range(2)) =>
    df.join(df, "id").select(df.col("id")).schema(),
  "a subquery": "SELECT (SELECT 1)",
  "IN with a subquery or no values": "SELECT 1 IN (SELECT 1)",
  "a table that is no view": () => under({ zkUrl: "127.0.0.1:1" }, () => spark.table("T").schema()),
  "a file's path as a table": `SELECT * FROM json.\`${at("a.json")}\``,
  "an INSERT that changes a type": async () => {
    spark.read.json(at("a.json")).createOrReplaceTempView("target");
    await spark.range(1).write.insertInto("target");
  },
  "a computed decimal of 38 digits": "SELECT CAST(id AS DECIMAL(38, 9)) / 7.0 FROM range(1)",
  "arithmetic on a decimal and a whole literal": "SELECT 1.5 * 2",
  "a cast of an array, map or struct to a string": "SELECT * FROM VALUES (CAST(array(1, NULL) AS STRING))",
  "the type TIMESTAMP": () => spark.range(1).select(col("id").cast("timestamp")).schema(),
  "a date pattern": "SELECT date_format(current_date, 'y')",
  "a map whose keys may repeat": "SELECT map(id, 1, 0L, 2) FROM range(1)",
  "a map with floating-point keys": "SELECT map(0D, 1)",
  "an aggregate of distinct maps": "SELECT count(DISTINCT map(1, id)) FROM range(1)",
  "an empty array() or map()": "SELECT array()",
  "concat of binary values": "SELECT X'01' || X'02'",
  "elt of binary values": "SELECT elt(1, X'01', X'02')",
  "lpad of binary values": "SELECT lpad(X'01', 2, X'02')",
  "rpad of binary values": "SELECT rpad(X'01', 2, X'02')",
  "binary values as text": save("csv"),
  "BETWEEN on a random value": "SELECT rand() BETWEEN 0.2 AND 0.4",
  "the function grouping_id": "SELECT grouping_id() FROM range(1) GROUP BY ROLLUP(id)",
  "the function make_timestamp": "SELECT make_timestamp(2031, 3, 4, 0, 0, 0)",
  "a damaged file": () => spark.read.parquet(at("bad.parquet")).collect(),
  "a file that goes during the read": async () => {
    writeFileSync(at("gone.json"), "{}");
    const { request, source } = await spark.state
      .plan(spark.read.schema("a int").json(at("gone.json")).relation)
      .then(scanOf);
    const scan = await source.planScan(request);
    rmSync(at("gone.json"));
    await readPartition(scan, scan.partitions[0]).next();
  },
  "reading files": typed,
  "reading partition folders": () => spark.read.csv(at("parted")).schema(),
  "a schema with partition columns": () => spark.read.schema("id int, p int").csv(at("parted")).schema(),
  "a schema with the column that it names": json("a string, other string"),
  "reading CSV in a mode that drops or fails rows": () =>
    spark.read.option("mode", "DROPMALFORMED").csv(at("parted")).schema(),
  "reading JSON": json("a string"),
  "reading dates from text": json("a date"),
  "reading timestamps from text": json("a timestamp"),
  "writing CSV": save("csv"),
  "reading Parquet": typed,
  "reading binary values from Parquet": typed,
  "reading structs from Parquet": typed,
  "reading dates from Parquet": typed,
  "reading timestamps from Parquet": typed,
  "writing dates to Parquet": save("parquet"),
  "writing timestamps to Parquet": save("parquet"),
  "writing decimals, arrays or maps to Parquet": save("parquet"),
};

const scanOf = (plan) => (plan.kind === "scan" ? plan : scanOf(plan.child));

function callOf(what) {
  const name = /^the function (\w+)$/.exec(what)[1];
  const args = /^(corr|covar_samp|split|ilike|encode)$/.test(name)
    ? "s, 'utf-8'"
    : name === "decode"
      ? "X'41', 'utf-8'"
      : "s";
  return `SELECT ${name}(${args}) FROM (SELECT string(id) s FROM range(1))`;
}

const refused = refusedSparkSettings.filter(([, { affects }]) => !affects.includes("a session"));

test("each is refused, by name, by all that it affects", async () => {
  const missed = [];
  for (const [name, { affects }] of refused) {
    for (const what of affects) {
      const meets = MEETS[what] ?? callOf(what);
      const action = typeof meets === "string" ? () => spark.sql(meets).schema() : meets;
      const error = await under({ [name]: "other" }, action).catch((thrown) => thrown);
      if (error?.option !== name || !error.message.includes(name))
        missed.push(`${name}, for ${what}: ${error?.message}`);
    }
  }
  assert.deepEqual(missed, []);
});

test("a program that carries them all, and meets none, works", async () => {
  const rows = await under(Object.fromEntries(refused.map(([name]) => [name, "other"])), () =>
    spark
      .sql(
        "SELECT id % 2 AS odd, sum(id) AS n, size(map('a', 1, 'b', 2)) AS m FROM range(4) WHERE 'a' <> '' GROUP BY odd ORDER BY n",
      )
      .collect(),
  );
  assert.deepEqual(rows, [
    { odd: 0n, n: 2n, m: 2 },
    { odd: 1n, n: 4n, m: 2 },
  ]);
});

test("sound files are read under the settings that skip bad ones", async () => {
  const conf = { "spark.sql.files.ignoreCorruptFiles": true, "spark.sql.files.ignoreMissingFiles": true };
  assert.equal(await under(conf, () => spark.read.parquet(at("typed")).count()), 1);
});

test("show is refused a style for binary values only where it has some", async (t) => {
  const log = t.mock.method(console, "log", () => {});
  await under({ "spark.sql.binaryOutputStyle": "BASE64" }, async () => {
    await assert.rejects(spark.sql("SELECT X'01'").show(), { option: "spark.sql.binaryOutputStyle" });
    await spark.range(1).show();
  });
  assert.equal(log.mock.callCount(), 1);
});

test("a variable that has a value is refused, unless substitution is off", async () => {
  const query = () => spark.sql(`SELECT '$\{day}' AS d`).collect();
  await assert.rejects(under({ day: "1" }, query), { option: "spark.sql.variable.substitute" });
  assert.deepEqual(await under({ day: "1", "spark.sql.variable.substitute": false }, query), [{ d: `$\{day}` }]);
});

test("settings stand in for a format and for options", async () => {
  const nulls = spark.sql("SELECT 1 a, CAST(NULL AS INT) b");
  const saved = async (writer) => {
    await writer.mode("overwrite").save(at("nulls"));
    return readFileSync(
      join(
        at("nulls"),
        readdirSync(at("nulls")).find((name) => name.endsWith(".json")),
      ),
      "utf8",
    );
  };
  await under({ "spark.sql.sources.default": "json", "spark.sql.jsonGenerator.ignoreNullFields": false }, async () => {
    assert.equal(await saved(nulls.write), '{"a":1,"b":null}\n');
    assert.equal(await saved(nulls.write.option("IGNORENULLFIELDS", true)), '{"a":1}\n');
  });
  mkdirSync(at("merged"));
  for (const name of ["a", "b"]) await nulls.select(name).write.mode("append").parquet(at("merged"));
  const width = async () => Object.keys(await spark.read.parquet(at("merged")).first()).length;
  assert.deepEqual([await width(), await under({ "spark.sql.parquet.mergeSchema": true }, width)], [1, 2]);
});

test("a double-quoted string that is a column's name stays a string, with one warning", async (t) => {
  const warn = t.mock.method(process, "emitWarning", () => {});
  const rows = spark.createDataFrame([{ COL1: "x" }, { COL1: "y" }]);
  assert.equal((await rows.filter(`COL1 <> "x" AND 'COL1' <> 'x'`).collect()).length, 1);
  assert.equal(warn.mock.callCount(), 0);
  for (const filter of [`"COL1" <> 'x'`, expr(`"COL1" <> 'x'`)])
    assert.equal((await rows.filter(filter).collect()).length, 2);
  assert.equal(warn.mock.callCount(), 1);
  assert.match(warn.mock.calls[0].arguments[0], /"COL1" is a string.*doubleQuotedIdentifiers/);
});
