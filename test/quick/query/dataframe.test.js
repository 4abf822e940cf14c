import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { col, functions, rand, SparkSession, Timestamp } from "phoenix-frames";
import { functionKind, functionNames } from "#dist/functions/index.js";
import { fileOf } from "#test/support/files.js";
import { ORDERS, ORDERS_OPTIONS, printed, readOrders } from "./support.js";

const spark = SparkSession.builder().master("local[2]").create();
const orders = readOrders(spark);
after(() => spark.stop());

test("every action gives the table's rows", async () => {
  const { rows } = ORDERS;
  assert.deepEqual(await orders.collect(), rows);
  assert.equal(await orders.count(), rows.length);
  assert.deepEqual([await orders.first(), await orders.head()], [rows[0], rows[0]]);
  assert.deepEqual([await orders.take(2), await orders.tail(2)], [rows.slice(0, 2), rows.slice(-2)]);
  const streamed = [];
  for await (const row of orders) streamed.push(row);
  await orders.foreach(async (row) => streamed.push(row));
  assert.deepEqual(streamed, [...rows, ...rows]);
  const none = orders.filter("ID < 0");
  assert.deepEqual([await none.first(), await none.isEmpty(), await orders.isEmpty()], [undefined, true, false]);
});

test("the three ways to a DataFrame agree", async () => {
  const { table, ...options } = ORDERS_OPTIONS;
  const expected = ORDERS.rows
    .filter((row) => row.QUANTITY > 7 && row.ITEM === "salt")
    .map(({ ID, PRICE }) => ({ "C.PRICE": PRICE, ID }));
  assert.ok(expected.length > 0);
  const loaded = spark.sqlContext.load("org.apache.phoenix.spark", ORDERS_OPTIONS);
  for (const frame of [
    readOrders(spark, {}).filter("B.QUANTITY > 7 AND `A.ITEM` = 'salt'").select("C.PRICE", "ID"),
    loaded.where(loaded.col("b.quantity").gt(7).and(col("A.ITEM").equalTo("salt"))).select("`C.PRICE`", "ID"),
    spark.sqlContext.phoenixTableAsDataFrame(table, ["c.price", "id"], {
      ...options,
      predicate: `QUANTITY > 7 AND "A"."ITEM" = 'salt'`,
    }),
  ]) {
    assert.deepEqual(await frame.collect(), expected);
  }
});

test("a plan that scans, filters, projects and limits loads no engine, and the process ends by itself", async () => {
  const program = `
    import { SparkSession, col } from "phoenix-frames";
    const spark = SparkSession.builder().getOrCreate();
    const df = spark.sqlContext.load("phoenix", ${JSON.stringify(ORDERS_OPTIONS)});
    df.createOrReplaceTempView("t");
    const loaded = () => process.report.getReport().sharedObjects.some((path) => /duckdb/.test(path));
    await df.filter("A.ITEM not like 'r%' and ID between 1.5 and '90'").select(col("ID").as("K")).limit(3).collect();
    await spark.sql("SELECT ID FROM t WHERE C.PRICE > ?", [3]).count();
    const before = loaded();
    await df.groupBy("ID").count().collect();
    console.log(before, loaded());`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], {
    timeout: 120_000,
  });
  assert.equal(stdout, "false true\n");
});

test("the schema, as data and as Spark's tree", async () => {
  const frame = spark.createDataFrame(
    [],
    "k bigint not null, p decimal(11,4), n map<string,array<struct<x:smallint>>>",
  );
  assert.deepEqual((await frame.schema()).fields.slice(0, 2), [
    { name: "k", dataType: "bigint", nullable: false },
    { name: "p", dataType: "decimal(11,4)", nullable: true },
  ]);
  const tree = `root
 |-- k: long (nullable = false)
 |-- p: decimal(11,4) (nullable = true)
 |-- n: map (nullable = true)
 |    |-- key: string
 |    |-- value: array (valueContainsNull = true)
 |    |    |-- element: struct (containsNull = true)
 |    |    |    |-- x: short (nullable = true)
`;
  assert.equal(await printed(() => frame.printSchema()), tree);
  assert.deepEqual(await spark.createDataFrame([], await frame.schema()).schema(), await frame.schema());
});

test("createDataFrame infers types, and rounds nothing", async () => {
  const at = new Timestamp("2031-01-02T03:04:05.123456789Z");
  const frame = spark.createDataFrame([
    { a: 1, b: 1, c: [], e: { x: null } },
    { a: 2.5, b: 2n ** 60n, c: ["x"], d: at, e: { x: true } },
  ]);
  const types = [
    ["a", "double"],
    ["b", "bigint"],
    ["c", "array<string>"],
    ["e", "struct<x:boolean>"],
    ["d", "timestamp"],
  ];
  assert.deepEqual(await frame.dtypes(), types);
  assert.deepEqual((await frame.collect())[1], { a: 2.5, b: 2n ** 60n, c: ["x"], d: at, e: { x: true } });
  assert.throws(() => spark.createDataFrame([[1], ["x"]]), /Column _1 has 'x' among values of type int/);
  assert.throws(() => spark.createDataFrame([[1.5]], "n int"), /Column n \(int\) cannot hold 1.5/);
  assert.throws(() => spark.createDataFrame([[1, 2]], ["n"]), /has 2 values/);
  assert.throws(() => spark.createDataFrame([{ nme: "x" }], "name string"), /Did you mean "name"/);
  assert.throws(() => spark.createDataFrame([{ id: 1, Id: 2 }], "ID int"), /two keys for the column ID/);
  assert.throws(() => spark.createDataFrame([]), /Give a schema/);
});

test("a name that repeats loses no value", async () => {
  assert.deepEqual(await spark.sql("SELECT 1 a, 2 a, 3 a_1").first(), { a: 1, a_2: 2, a_1: 3 });
});

test("a column of a DataFrame that is in a join twice is its own side's, or an error", async () => {
  const few = orders.filter("ID < 3");
  const next = few.select(col("ID").plus(1).as("NEXT"), "ITEM");
  const joined = few
    .join(next, few.col("ID").equalTo(next.col("NEXT")))
    .select(few.col("ITEM").as("own"), next.col("ITEM"));
  assert.deepEqual(await joined.collect(), [{ own: ORDERS.rows[1].ITEM, ITEM: ORDERS.rows[0].ITEM }]);
  await assert.rejects(few.crossJoin(orders.limit(1)).select(orders.col("ID")).collect(), /AMBIGUOUS_REFERENCE/);
});

test("a cache lasts until unpersist, for DataFrames made before it too", async () => {
  let computed = 0;
  const source = spark.sparkContext
    .parallelize([1, 2], 1)
    .map((n) => ({ n, run: computed++ }))
    .toDF("n int, run int");
  const derived = source.filter("n = 1").select("run");
  source.cache();
  const first = await derived.first();
  assert.deepEqual(await derived.first(), first);
  source.unpersist();
  assert.notDeepEqual(await derived.first(), first);
});

test("a random column is drawn once for each row", async () => {
  const frame = spark.range(200).withColumn("r", rand()).filter("r < 0.5").selectExpr("r", "r AS again");
  const rows = await frame.collect();
  assert.ok(rows.length > 0 && rows.every(({ r, again }) => r < 0.5 && r === again));
  const drawn = orders.withColumn("r", rand());
  const halves = [await drawn.filter("r < 0.5").select("ID").collect(), await drawn.filter("r >= 0.5").collect()];
  assert.deepEqual(
    halves
      .flat()
      .map(({ ID }) => ID)
      .sort((a, b) => a - b),
    ORDERS.rows.map(({ ID }) => ID),
  );
});

test("a view means what it meant when the query was written", async () => {
  spark.sql("CREATE TEMPORARY VIEW v (n) AS SELECT 1");
  const before = spark.table("V");
  spark.sql("SELECT n + 1 AS n FROM v").createOrReplaceTempView("v");
  assert.deepEqual([await before.first(), await spark.read.table("v").first()], [{ n: 1 }, { n: 2 }]);
  assert.throws(() => before.createTempView("V"), /already a view/);
  assert.deepEqual(await spark.sql("DESCRIBE v").collect(), [{ col_name: "n", data_type: "int", comment: null }]);
  assert.deepEqual(await spark.sql("SHOW TABLES").collect(), [{ namespace: "", tableName: "v", isTemporary: true }]);
  assert.throws(() => spark.sql("INSERT INTO v VALUES (1)"), /This view is a query/);
  spark.sql("DROP VIEW v;");
  await assert.rejects(spark.table("v").count(), /There is no view "v"/);
});

test("an action on an INSERT reports its failure", async () => {
  spark.read.schema("n int").csv(fileOf("1")).createOrReplaceTempView("one");
  for (const action of ["collect", "first", "count"]) {
    await assert.rejects(spark.sql("INSERT INTO one VALUES (1, 2)")[action](), /ARITY_MISMATCH/, action);
  }
  spark.catalog.dropTempView("one");
});

test("explain shows the plan, with what each scan does", async () => {
  const frame = orders.filter("ID BETWEEN 5 AND 9 AND length(ITEM) > 3").groupBy("ITEM").count();
  const text = await printed(() => frame.explain());
  const { source, request } = await orders.filter("ID BETWEEN 5 AND 9").select("ITEM").plan();
  for (const line of (await source.planScan(request)).explanation) assert.ok(text.includes(line), text);
  assert.match(text, /Aggregate keys=\[ITEM\].*\n.*Filter \(length\(ITEM\) > 3\)\n.*Scan .*SHOP.ORDERS.* \[ITEM\]/);
  assert.match((await spark.sql("EXPLAIN SELECT * FROM range(3)").first()).plan, /Range \(0, 3, step=1\)/);
});

test("an aborted signal rejects an action with its reason", async () => {
  const signal = AbortSignal.abort(new Error("enough"));
  for (const action of [
    orders.collect({ signal }),
    orders.count({ signal }),
    orders.saveToPhoenix({ table: "T" }, { signal }),
  ]) {
    await assert.rejects(action, /enough/);
  }
});

test("only the modes that upsert are taken", async () => {
  for (const writer of [orders.write, orders.write.mode("ignore")]) {
    await assert.rejects(writer.format("phoenix").option("table", "T").save(), {
      name: "UnsupportedError",
      message: /save mode/,
    });
  }
  assert.throws(() => spark.read.format("phenix").load(), /Did you mean "phoenix"/);
});

test("a session is shared until it stops, and refuses settings that would change answers", async () => {
  const own = SparkSession.builder().master("local[3]").config("a", 1).getOrCreate();
  assert.equal(SparkSession.builder().config({ b: true }).getOrCreate(), own);
  assert.deepEqual([own.conf.get("a"), own.conf.get("b"), own.conf.get("c", "none")], ["1", "true", "none"]);
  assert.throws(() => own.conf.set("spark.sql.ansi.enabled", false), { name: "UnsupportedError" });
  assert.throws(() => SparkSession.builder().config("spark.sql.session.timeZone", "Asia/Tokyo"), /Times are in UTC/);
  assert.throws(() => SparkSession.builder().master("local[0]").create(), /malformed/);
  await own.stop();
  await assert.rejects(own.range(1).count(), /session is stopped/);
  assert.notEqual(SparkSession.builder().getOrCreate(), own);
});

test("the exported functions are those of the registry", () => {
  const operatorsAndCasts =
    /^(and|or|in|if|div|mod|space|typeof|timestamp(add|diff)?|(big|small|tiny)?int|binary|boolean|date|double|float|string)$/;
  assert.deepEqual(
    functionNames().filter((name) => !(name in functions) && !operatorsAndCasts.test(name)),
    [],
  );
  for (const [name, build] of Object.entries(functions)) {
    const { term } = name === "when" || name === "call_function" ? {} : build("x", "y");
    if (term?.kind === "call" && !/explode|inline|grouping|^struct$/.test(term.name))
      assert.ok(functionKind(term.name));
  }
});
