import assert from "node:assert/strict";
import { after, test } from "node:test";
import { expr, SparkSession } from "phoenix-frames";
import { isRefused } from "#dist/common/settings/declare.js";
import { declaredName } from "#dist/common/settings/read.js";
import { SPARK_SETTINGS } from "#dist/common/settings/spark.js";
import { useJudge } from "./harness/judge.js";

const judge = await useJudge();
after(() => judge.stop());

/** SET -v leaves out the internal ones. */
const ENTRIES = `spark.sql("SELECT :all", { "all":
  getattr(getattr(spark._jvm.org.apache.spark.sql.internal, "SQLConf$"), "MODULE$").getConfigEntries().toString() })`;

test("the table classes every SQL setting of Spark's, and refuses none at Spark's default", async () => {
  const { rows } = await judge.ask({ tables: {}, python: ENTRIES });
  const entries = rows[0][0].matchAll(/ConfigEntry\(key=(spark\.sql\.\S+), defaultValue=(.*?), doc=/g);
  const defaults = new Map([...entries].map(([, name, value]) => [name, value]));
  assert.ok(defaults.size > 800);
  assert.deepEqual(
    [...defaults.keys()].filter((name) => declaredName(SPARK_SETTINGS, name) === undefined),
    [],
  );

  const exact = Object.keys(SPARK_SETTINGS).filter((name) => name.startsWith("spark.sql.") && !name.endsWith("*"));
  assert.deepEqual(
    exact.filter((name) => !defaults.has(name)),
    [],
  );
  const differs = (name) =>
    !["<undefined>", ""].includes(defaults.get(name)) && !SPARK_SETTINGS[name].harmless?.test(defaults.get(name));
  assert.deepEqual(exact.filter((name) => isRefused(SPARK_SETTINGS[name]) && differs(name)).sort(), [
    "spark.sql.parquet.outputTimestampType",
    "spark.sql.variable.substitute",
  ]);
});

const TABLE = `SELECT * FROM VALUES ('x', 'p', 'q'), ('y', 'r', 's') quoted(COL1, \`a"b\`, \`c\\d\`)`;

const QUERIES = [
  `SELECT "COL1" FROM quoted WHERE "COL1" <> 'x'`,
  `SELECT "a""b", "c\\d", r"raw" FROM quoted`,
  `SELECT "t"."COL1" AS "My Name" FROM "quoted" "t" ORDER BY "My Name" DESC`,
  `WITH "w" ("c") AS (SELECT 'a"b') SELECT upper("c") "u" FROM "w"`,
  `SELECT CAST(named_struct('a', 'v') AS STRUCT<"b c": STRING>)."b c" AS v`,
  `SELECT "absent" FROM quoted`,
  `SELECT string(DATE "2031-03-04") AS d`,
];
const EXPRESSIONS = [
  `"COL1"`,
  `upper("COL1")`,
  `"a""b" AS "n"`,
  `"quoted"."COL1"`,
  `explode(array("COL1", "c\\d"))`,
  `max("COL1")`,
  `struct("COL1").COL1 AS f`,
];

for (const isOn of ["true", "false"]) {
  test(`double quotes mean what they do in Spark, with doubleQuotedIdentifiers=${isOn}`, async (t) => {
    t.mock.method(process, "emitWarning", () => {});
    const conf = { "spark.sql.ansi.doubleQuotedIdentifiers": isOn };
    const spark = SparkSession.builder().master("local[1]").config(conf).create();
    t.after(() => spark.stop());
    spark.sql(TABLE).createOrReplaceTempView("quoted");
    const table = spark.table("quoted");
    const cases = [
      ...QUERIES.map((sql) => [{ sql }, () => spark.sql(sql)]),
      ...EXPRESSIONS.flatMap((text) => [
        [{ python: `table("quoted").selectExpr(${JSON.stringify(text)})` }, () => table.selectExpr(text)],
        [{ python: `table("quoted").select(F.expr(${JSON.stringify(text)}))` }, () => table.select(expr(text))],
      ]),
      [{ python: `table("quoted").filter('"COL1" != \\'x\\'')` }, () => table.filter(`"COL1" != 'x'`)],
      [{ python: `spark.table('"quoted"')` }, () => spark.table('"quoted"')],
    ];
    for (const [request, build] of cases) {
      const { fields, rows, error } = await judge.ask({ tables: { quoted: TABLE }, conf, ...request });
      const ours = (async () => build().collect())();
      const label = JSON.stringify(request);
      if (error) await assert.rejects(ours, { code: /^ERR_(PARSE|ANALYSIS)$/ }, label);
      else
        assert.deepEqual(
          await ours,
          rows.map((row) => Object.fromEntries(row.map((cell, i) => [fields[i].name, cell]))),
          label,
        );
    }
  });
}
