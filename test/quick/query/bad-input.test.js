import assert from "node:assert/strict";
import { after, test } from "node:test";
import { inspect } from "node:util";
import {
  AnalysisError,
  col,
  expr,
  LimitError,
  lit,
  ParseError,
  PhoenixFramesError,
  SparkSession,
  UnsupportedError,
} from "phoenix-frames";
import { seededRandom } from "#test/support/random.js";

const spark = SparkSession.builder().create();
const people = spark.createDataFrame(
  [
    [1, "Ann"],
    [2, "o'k"],
  ],
  "id int, name string",
);
people.createOrReplaceTempView("people");
after(() => spark.stop());

const refusal = (ErrorClass, text) => (error) => {
  assert.equal(error.name, ErrorClass.name, error.stack);
  assert.ok(error.message.includes(text), error.message);
  return true;
};

test("a syntax error points at its place", () => {
  const message =
    'Syntax error: expected an expression, but found "FROM". (line 2, column 9)\n  name, FROM people\n        ^';
  assert.throws(() => spark.sql("SELECT id,\r\n  name, FROM people"), { name: "ParseError", message });
  for (const [text, expected] of [
    ["name = 'open", "this ' is never closed. (line 1, column 8)"],
    ["id = 1 /* open", "this comment is never closed. (line 1, column 8)"],
    ["(id = 1", 'expected ")", but found the end of the text. (line 1, column 8)'],
    ["id = 1 name = 2", 'but found "name". (line 1, column 8)'],
    ["id # 1", 'the character "#" has no meaning'],
    ["id = 300Y", "300Y is outside the range of its type"],
    ["cast(id AS integr) = 1", 'Did you mean "INTEGER"'],
    ["id = 1; DROP TABLE people", 'found ";"'],
    ["", "expected an expression"],
  ]) {
    assert.throws(() => people.filter(text), refusal(ParseError, expected));
  }
});

test("a stray word after a filter's text is no alias", () => {
  assert.throws(() => people.filter("name IS NULL nd"), refusal(ParseError, '"nd"'));
});

test("an unknown table, column or function names the nearest", async () => {
  for (const [text, expected] of [
    ["SELECT * FROM peple", 'Did you mean "people"?'],
    ["SELECT nme FROM people", 'Did you mean "name"? (line 1, column 8)'],
    ["SELECT p.nme FROM people p", 'Did you mean "p.name"?'],
    ["SELECT uper(name) FROM people", 'Did you mean "upper"? (line 1, column 8)'],
    ["SELECT peple.* FROM people", 'Did you mean "people"?'],
    ["SELECT id FROM people a, people b", '"id" could be a.id or b.id'],
  ]) {
    await assert.rejects(spark.sql(text).collect(), refusal(AnalysisError, expected));
  }
  await assert.rejects(people.select(people.col("idd")).collect(), refusal(AnalysisError, 'Did you mean "id"?'));
  assert.throws(() => people.join(people, "id", "lefty"), refusal(AnalysisError, 'Did you mean "left"?'));
  assert.throws(() => spark.sql("SELECT :nme", { name: 1 }), refusal(AnalysisError, 'Did you mean "name"?'));
  assert.throws(() => spark.sql("SELECT ?, ?", [1]), refusal(AnalysisError, "at least 2 values"));
});

test("Spark's syntax that is not taken is refused by name", async () => {
  for (const [text, name] of [
    ["WITH RECURSIVE t AS (SELECT 1) SELECT * FROM t", "WITH RECURSIVE"],
    ["SELECT transform(array(1), x -> x + 1)", "A lambda function"],
    ["SELECT * FROM people, LATERAL (SELECT id + 1)", "A LATERAL join"],
    ["SELECT * FROM people UNPIVOT (v FOR k IN (id))", "UNPIVOT"],
    ["SELECT id FROM people QUALIFY rank() OVER (ORDER BY id) = 1", "QUALIFY"],
    ["SELECT id FROM people |> SELECT id", "|>"],
    ["SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY id) FROM people", "WITHIN GROUP"],
    ["SELECT name COLLATE UTF8_LCASE FROM people", "COLLATE"],
    ["SELECT CAST(1 AS timestamp_ntz)", "TIMESTAMP_NTZ"],
    ["SELECT INTERVAL 1 DAY", "INTERVAL"],
    ["SELECT now() + INTERVAL '1 2' DAY TO HOUR", "INTERVAL with TO"],
    ["SELECT rand() AS r, r + 1", '"r" is random'],
    ["DELETE FROM people", "DELETE"],
    ["CREATE INDEX i ON people (id)", "CREATE INDEX"],
    ["CREATE TABLE t (id int) USING phoenix", "CREATE TABLE with columns"],
    ["CREATE TABLE t USING phoenix AS SELECT 1", "CREATE TABLE AS SELECT"],
  ]) {
    await assert.rejects(async () => spark.sql(text).collect(), refusal(UnsupportedError, name));
  }
});

test("a hostile name or value stays text", async () => {
  for (const text of ["'; DROP VIEW people; --", 'a"b`c\\', "__proto__", "x) /* ?", "$& :name", "\0\n"]) {
    const quoted = `\`${text.replaceAll("`", "``")}\``;
    const row = await spark
      .sql(`SELECT :v AS ${quoted}, count(*) AS n FROM people WHERE name <> :v`, { v: text })
      .first();
    assert.deepEqual(Object.entries(row), [
      [text, text],
      ["n", 2n],
    ]);
    const grouped = people.withColumn(text, lit(text)).groupBy(col(quoted)).pivot(col(quoted)).count().toDF("a", "b");
    assert.deepEqual(await grouped.collect(), [{ a: text, b: 2n }]);
  }
});

test("a password reaches no error and no log", () => {
  const options = "OPTIONS (url 'jdbc:postgresql://db/x', password 'it''s secret' dbtable 't')";
  assert.throws(
    () => spark.sql(`CREATE TABLE t USING jdbc ${options}`),
    (error) => error instanceof ParseError && !/secret/.test(error.stack),
  );
  const reader = spark.read.option("password", "secret");
  const session = SparkSession.builder().config("fs.s3a.secret.key", "secret1");
  const made = session.create();
  for (const thing of [
    reader,
    reader.jdbc("jdbc:postgresql://db/x", "t"),
    reader.jdbc("jdbc:postgresql://db/x", "t").col("id"),
    session,
    made,
  ]) {
    assert.doesNotMatch(inspect(thing, { depth: 10 }), /secret/);
  }
});

test("JavaScript's operators and functions are not taken for conditions", () => {
  assert.throws(() => people.filter(col("id") === 1), /filter takes a Column or SQL text, not false/);
  assert.throws(() => people.filter(col("id") > 1), /operators do not work on a Column/);
  assert.throws(() => people.filter((row) => row.id > 1), /df.rdd.filter/);
  assert.throws(() => col("id").equalTo(undefined), /undefined cannot be a literal/);
  assert.throws(() => col("a..b"), /is no column name/);
});

test("long and deep input overflows no stack", async () => {
  const ids = Array.from({ length: 10_000 }, (_, i) => i + 2);
  assert.equal(await people.filter(ids.map((id) => `id = ${id}`).join(" OR ")).count(), 1);
  assert.equal(await people.filter(ids.map((id) => col("id").equalTo(id)).reduce((a, b) => a.or(b))).count(), 1);
  const chained = ids.slice(0, 300).reduce((frame) => frame.withColumn("id", col("id").plus(1)), people);
  assert.deepEqual(await chained.columns(), ["id", "name"]);
  assert.throws(() => expr(`${"(".repeat(5000)}1${")".repeat(5000)}`), refusal(LimitError, "nested too deeply"));
  assert.throws(() => expr(`${"(".repeat(60)}SELECT 1) + ${"1) + ".repeat(58)}`), ParseError);
  await assert.rejects(
    spark.sql(`SELECT 1${" + id".repeat(30_000)} FROM people`).columns(),
    refusal(LimitError, "nested too deeply"),
  );
});

test("damaged SQL gives one of our errors, or a plan", async () => {
  const random = seededRandom(5);
  const queries = [
    "WITH t ( a , b ) AS ( SELECT * FROM people ) SELECT a , count ( * ) FILTER ( WHERE b LIKE 'x' ) FROM t GROUP BY ROLLUP ( a ) HAVING a > 1 ORDER BY 1 DESC LIMIT 2",
    "SELECT p . * , rank ( ) OVER w FROM people p LEFT JOIN people q USING ( id ) WHERE id IN ( SELECT 1 ) WINDOW w AS ( ORDER BY id )",
    "SELECT CASE WHEN ( id , name ) = ( 1 , 'a' ) THEN now ( ) - INTERVAL 1 DAY END , CAST ( x AS array < int > ) FROM people LATERAL VIEW explode ( array ( NULL ) ) e AS x",
    "SELECT * FROM VALUES ( 1 , 2 ) AS v ( a , b ) PIVOT ( sum ( b ) FOR a IN ( 1 , 2 ) ) UNION ALL SELECT struct ( id ) . id , id BETWEEN 1 AND 2 FROM range ( 3 )",
  ].map((text) => text.split(" "));
  let planned = 0;
  for (let i = 0; i < 1200; i++) {
    const tokens = [...random.pick(queries)];
    tokens.splice(
      random.int(0, tokens.length - 1),
      random.int(0, 3),
      ...random.array(random.int(0, 1), () => random.pick(random.pick(queries))),
    );
    try {
      await spark.sql(tokens.join(" ")).columns();
      planned++;
    } catch (error) {
      assert.ok(error instanceof PhoenixFramesError, `${tokens.join(" ")}\n${error.stack}`);
    }
  }
  assert.ok(planned > 40, `${planned} were planned`);
});
