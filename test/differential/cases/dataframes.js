// The DataFrame API, and the text of show() and printSchema().
import { printed } from "#test/quick/query/support.js";

/** Where PySpark spells a call in another way than the Java API does. */
const PYTHON = [
  [
    /\.(equalTo|notEqual|gt|geq|lt|leq|and|or|not|plus|minus|multiply|divide|mod|as|startsWith|endsWith|except)\(/g,
    (_, name) => `.${METHODS[name]}(`,
  ],
  [/(?<!F)\.col\(/g, ".__getitem__("],
  [/F\.Window/g, "Window"],
  [/\b(true|false|null)\b/g, (word) => ({ true: "True", false: "False", null: "None" })[word]],
  [/(?<=[{,]\s*)(\w+):/g, '"$1":'],
  [/\((\w+(?:, \w+)*)\) =>/g, "lambda $1:"],
];
const METHODS = {
  ...{ equalTo: "__eq__", notEqual: "__ne__", gt: "__gt__", geq: "__ge__", lt: "__lt__", leq: "__le__" },
  ...{ and: "__and__", or: "__or__", not: "__invert__", plus: "__add__", minus: "__sub__", multiply: "__mul__" },
  ...{ divide: "__truediv__", mod: "__mod__", as: "alias", startsWith: "startswith", endsWith: "endswith" },
  except: "subtract",
};

/** One text serves both languages. Its parameters are `F`, `spark`, and the names of views. */
function both(build, options) {
  const names = /^\((.*?)\)/.exec(String(build))[1].split(", ");
  const lambda = PYTHON.reduce((text, [from, to]) => text.replace(from, to), String(build));
  const args = names.map((name) => (name === "F" || name === "spark" ? name : `table("${name}")`));
  const run = (given) => build(...names.map((name) => given[name] ?? given.table(name)));
  return { run, python: `(${lambda})(${args})`, nullable: true, ...options };
}

const ordered = { ordered: true };
const loose = { nullable: false };
const fails = { fails: true };

export const cases = [
  both((F, staff) =>
    staff.select("NAME", F.col("pay").plus(1), staff.col("dept").as("d"), F.lit(1), F.lit("a"), F.lit(2.5), "*"),
  ),
  both((F, staff) =>
    staff.select(
      F.col("id").cast("string"),
      F.col("id").plus(1).cast("long"),
      F.col("name").try_cast("int"),
      F.col("id").as("x").cast("double"),
    ),
  ),
  both((F, staff) =>
    staff.select(
      F.col("id")
        .gt(2)
        .and(F.col("dept").notEqual(10).or(F.col("name").isNull().not())),
      F.col("id").between(2, 4),
      F.col("id").isin(1, 2),
      F.col("id").mod(2).divide(3),
    ),
  ),
  both(
    (F, staff) =>
      staff.select(
        F.col("name").like("A%"),
        F.col("name").rlike("^B"),
        F.col("name").contains("n"),
        F.col("name").substr(1, 2),
        F.col("dept").eqNullSafe(null),
        F.col("id").bitwiseAND(3),
      ),
    loose,
  ),
  both((F, staff) => staff.filter(F.col("name").startsWith("A").or(F.col("name").endsWith("y"))).where("pay > 1000")),
  both((F, staff) => staff.filter(F.col("dept").isin([]).not())),
  both((F, staff) =>
    staff.select(F.when(F.col("dept").equalTo(10), "ten").when(F.col("dept").isNull(), "none").otherwise("other")),
  ),
  both((F, lists) =>
    lists
      .filter("id < 3")
      .select(F.col("a").getItem(0), F.col("m").getItem("a"), F.col("r").getField("x"), "r.y", "r.*"),
  ),
  both((staff) => staff.selectExpr("id * 2 AS twice", "upper(name)", "count(*) OVER () AS n")),
  both((staff) => staff.select("name").filter("dept = 10").orderBy("pay", "id"), ordered),
  both((F, staff) =>
    staff.withColumn("DEPT", F.col("dept").plus(1)).withColumn("next", F.col("dept").multiply(2)).filter("dept = 11"),
  ),
  both((F, staff) => staff.withColumns({ id: F.col("dept"), dept: F.col("id"), one: F.lit(1) })),
  both((staff) =>
    staff
      .withColumnRenamed("NAME", "who")
      .withColumnRenamed("absent", "x")
      .drop("PAY", "absent")
      .drop(staff.col("hired")),
  ),
  both((depts) => depts.toDF("a", "b", "c").as("t").select("t.c", "t.*")),
  both((staff) => staff.select("dept", "name").distinct()),
  both((staff) => staff.dropDuplicates(["dept"]).select("dept")),
  both((F, staff) => staff.orderBy(F.desc("dept"), F.col("pay").asc_nulls_last(), "id").offset(1).limit(6), ordered),
  both((staff) => staff.repartition(3, "dept").coalesce(2).cache().filter("id > 4")),

  both((staff) => staff.groupBy("dept").count()),
  both((staff) => staff.groupBy("dept").max()),
  both((staff) => staff.groupBy("dept").sum("pay", "id")),
  both((staff) => staff.groupBy("dept").agg({ pay: "mean" })),
  both((staff) => staff.agg({ "*": "count" })),
  both((F, staff) =>
    staff
      .groupBy(F.year("hired").as("y"), F.col("id").mod(2))
      .agg(F.count("*"), F.countDistinct("name"), F.sum_distinct("pay"), F.mean("id")),
  ),
  both((F, staff) => staff.groupBy("dept").agg(F.min("name")).orderBy(F.sum("id").desc()), ordered),
  both((F, staff) => staff.groupBy("dept").agg(F.sum("id")).filter(F.col("sum(id)").gt(8)).select(staff.col("dept"))),
  both((F, staff) => staff.groupBy("dept").count().filter(F.max("pay").gt(5000))),
  both((F, staff) => staff.rollup("dept", "name").agg(F.sum("id"), F.grouping_id(), F.grouping("name"))),
  both((staff) => staff.cube("dept", "name").count()),
  both((staff) => staff.groupBy("name").pivot("dept").count()),
  both((F, staff) => staff.groupBy("dept").pivot("name", ["Ann", "Zed"]).agg(F.sum("pay").as("pay"), F.avg("id"))),
  both((F, staff) => staff.groupBy("dept").pivot("name", ["Ann", "Bo"]).agg(F.max("hired"), F.count("id")), loose),
  both((staff) => staff.unpivot(["name"], ["id", "dept"], "what", "amount"), loose),
  both((staff) => staff.select("id", "name", "dept", "hired").filter("id < 4").describe(), { ...ordered, ...loose }),
  both((staff) => staff.select("id", "score").summary("count", "mean", "50%", "max"), { ...ordered, ...loose }),

  both((staff, depts) => staff.join(depts.drop("id"), "dept")),
  both((staff, depts) => staff.join(depts, ["dept", "id"], "full_outer")),
  both((staff, depts) =>
    staff.join(depts, staff.col("dept").equalTo(depts.col("dept")), "left").drop(depts.col("dept")),
  ),
  both((staff, depts) => staff.join(depts, "dept", "right").select(staff.col("dept"), depts.col("id"), staff.col("*"))),
  both((staff, depts) => staff.join(depts, "dept", "left_anti")),
  both((staff, depts) => staff.select("id").crossJoin(depts.select("title"))),
  both((F, staff) =>
    staff
      .as("a")
      .join(staff.as("b"), F.col("a.id").equalTo(F.col("b.id").plus(1)))
      .select("a.name", "b.name"),
  ),
  both((depts) => depts.join(depts, depts.col("dept").equalTo(depts.col("dept")))),
  both((staff) => staff.join(staff.groupBy("dept").count(), "dept").filter("count > 2")),
  both((staff, depts) => staff.select("id", "name").union(depts.select("dept", "title"))),
  both((staff, depts) => staff.select("id", "dept").unionByName(depts.select("DEPT", "id"))),
  both((staff, depts) => staff.select("id", "name").unionByName(depts, true)),
  both((staff, depts) => staff.select("dept").intersect(depts.select("dept"))),
  both((staff, depts) => staff.select("dept").except(depts.select("dept"))),
  both((staff, depts) => staff.select("dept").exceptAll(depts.select("dept"))),

  both((F, staff) =>
    staff.select(
      "id",
      F.row_number().over(F.Window.partitionBy("dept").orderBy(F.desc("id"))),
      F.lag("pay", 2, 0).over(F.Window.orderBy("id")),
    ),
  ),
  both((F, staff) =>
    staff
      .withColumn("s", F.sum("pay").over(F.Window.orderBy("id").rowsBetween(-1, F.Window.unboundedFollowing)))
      .filter("id > 5"),
  ),
  both((F, lists) => lists.withColumn("a", F.explode_outer("a")).select("id", "a", F.posexplode("s")), loose),
  both(
    (F, staff) =>
      staff.select(
        F.concat_ws("-", "name", "dept"),
        F.lpad("name", 5, "*"),
        F.regexp_replace("name", "n+", "N"),
        F.date_format("hired", "yy/MM"),
        F.round("pay", 1),
        F.date_add("hired", "id"),
        F.trim("name"),
        F.locate("n", "name"),
        F.date_trunc("month", "hired"),
      ),
    loose,
  ),

  both((staff) => staff.na.drop()),
  both((extremes) => extremes.select("f", "m").na.drop("all")),
  {
    run: ({ table }) => table("staff").na.drop(2, ["name", "dept", "pay"]),
    python: "table('staff').na.drop(thresh=2, subset=['name', 'dept', 'pay'])",
  },
  both((staff) => staff.na.fill(0).na.fill("?"), loose),
  both((extremes) => extremes.select("t", "f", "d").na.fill(1.5, ["t", "f"])),
  both((staff) => staff.na.fill({ name: "nobody", dept: -1 })),
  {
    run: ({ table }) =>
      table("staff").na.replace(
        "*",
        new Map([
          [10, 11],
          [4100, null],
        ]),
      ),
    python: "table('staff').na.replace({10: 11, 4100: None})",
  },
  both((spark) =>
    spark.createDataFrame(
      [
        [1, "a", [1.5]],
        [2, null, null],
      ],
      "k smallint NOT NULL, v string, w array<double>",
    ),
  ),
  both((spark) =>
    spark.createDataFrame(
      [
        ["a", 1.5, true],
        [null, 2.5, false],
      ],
      ["s", "d", "b"],
    ),
  ),
  both((spark) => spark.range(10, 0, -3)),
  both((spark) => spark.sql("SELECT :n + id AS x, :text AS y FROM staff LIMIT :n", { n: 0, text: "'; --" })),
  both((spark) => spark.sql("SELECT name FROM staff WHERE dept = ? AND name <> ?", [10, "Bo"])),

  both((staff) => staff.select("absent"), fails),
  both((staff, depts) => staff.select(depts.col("title")), fails),
  both((staff, depts) => staff.join(depts, staff.col("id").equalTo(depts.col("id"))).select("dept"), fails),
  both((staff) => staff.groupBy("dept").sum("name"), fails),
  both((staff, depts) => staff.unionByName(depts), fails),
  both((depts) => depts.toDF("a"), fails),

  ...["numbers", "extremes", "texts", "times", "lists"].map((name) => ({
    sql: `SELECT * FROM ${name} ORDER BY id`,
    show: true,
  })),
  ...[[2], [1, false], [3, 3], [0], [2, 6, true], [20, false, true]].map((show) => ({
    sql: "SELECT id, s AS `名\n`, X'00ff' AS b, NULL FROM texts WHERE id > 3 ORDER BY id",
    show,
  })),
  ...["numbers", "times", "lists"].map((name) => ({
    run: async ({ spark, table }) =>
      spark.createDataFrame([[await printed(() => table(name).printSchema())]], "tree string"),
    python: `spark.range(1).select(F.lit(table("${name}")._jdf.schema().treeString()).alias("tree"))`,
  })),
  { sql: "SELECT * FROM staff WHERE id < 0", show: true },
  { sql: "SELECT * FROM staff WHERE id < 0", show: [20, true, true] },
];
