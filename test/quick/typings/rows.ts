// Compiled, never run. Each @ts-expect-error fails the test if its line compiles.
import {
  type Column,
  coalesce,
  col,
  concat_ws,
  count,
  type DataFrame,
  desc,
  expr,
  lit,
  lpad,
  type RDD,
  type Row,
  type SparkSession,
  sum,
  upper,
  type Value,
  when,
} from "phoenix-frames";
import { z } from "zod";

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** `rowsOf(df).are<T>()` compiles only if the rows are exactly `T`. */
declare function rowsOf<T>(rows: AsyncIterable<T>): {
  are<Wanted>(...fail: Same<T, Wanted> extends true ? [] : [T]): void;
};

interface Order {
  ID: bigint;
  CITY: string | null;
  "F.TOTAL": number;
}

declare const spark: SparkSession;
const orders = spark.read.format("phoenix").option("table", "ORDERS").load<Order>();
const loose = spark.read.format("phoenix").option("table", "ORDERS").load();

// The check itself can fail.
// @ts-expect-error
rowsOf(orders).are<{ ID: bigint }>();
// @ts-expect-error
rowsOf(orders).are<Row>();

// Every way in takes a row type.
rowsOf(orders).are<Order>();
rowsOf(spark.read.table<Order>("ORDERS")).are<Order>();
rowsOf(spark.read.jdbc<Order>("jdbc:postgresql://db/shop", "orders")).are<Order>();
rowsOf(spark.read.csv<Order>("orders.csv")).are<Order>();
rowsOf(spark.read.json<Order>("orders.jsonl")).are<Order>();
rowsOf(spark.read.parquet<Order>("orders")).are<Order>();
rowsOf(spark.fromArrow<Order>(new ArrayBuffer(0))).are<Order>();
rowsOf(spark.fromStream<Order>(loose.toStream())).are<Order>();
rowsOf(spark.table<Order>("ORDERS")).are<Order>();
rowsOf(spark.sql<Order>("SELECT * FROM ORDERS")).are<Order>();
rowsOf(spark.createDataFrame<Order>([])).are<Order>();
rowsOf(spark.sqlContext.load<Order>("phoenix", {})).are<Order>();
rowsOf(spark.sqlContext.phoenixTableAsDataFrame<Order>("ORDERS")).are<Order>();
rowsOf(spark.sparkContext.parallelize([1]).toDF<Order>()).are<Order>();
rowsOf(loose.as<Order>()).are<Order>();

// select
rowsOf(orders.select("ID", "F.TOTAL")).are<{ ID: bigint; "F.TOTAL": number }>();
rowsOf(orders.select(["ID"], col("CITY"))).are<{ ID: bigint; CITY: string | null }>();
rowsOf(orders.select(orders.col("ID").as("KEY"))).are<{ KEY: bigint }>();
rowsOf(orders.select("*")).are<Order>();
rowsOf(orders.select(upper("CITY").as("U"))).are<{ U: Value }>();
rowsOf(orders.select(col("ID").gt(1).as("B"))).are<{ B: boolean | null }>();
rowsOf(orders.select(col("ID").cast("DECIMAL(20,0)").as("D"))).are<{ D: string | null }>();
rowsOf(orders.select("ID", upper("CITY"))).are<Row>();
rowsOf(orders.as("o").select("o.ID")).are<Row>();
rowsOf(orders.selectExpr("ID + 1")).are<Row>();
declare const some: ("ID" | "CITY")[];
rowsOf(orders.select(some)).are<Row>();
rowsOf(orders.select(...some)).are<Row>();
// @ts-expect-error
orders.select("ID", "CTY");
// @ts-expect-error
orders.select(["ID", "F.TOTL"]);
// @ts-expect-error
orders.select("ID", col("CTY").as("C"));
// @ts-expect-error
orders.select([col("ID"), col("CTY")]);
// @ts-expect-error
orders.select("ID").select("CITY");
// @ts-expect-error
orders.col("CTY");

// filter, and the other steps that keep the columns
rowsOf(orders.filter(col("ID").gt(1).and(orders.col("CITY").equalTo("any text")))).are<Order>();
rowsOf(orders.where("any SQL").filter(expr("any SQL")).orderBy("CITY", desc("ID")).limit(1)).are<Order>();
rowsOf(orders.distinct().dropDuplicates("ID").sample(0.5).repartition(2, "ID").na.drop(["CITY"]).cache()).are<Order>();
orders.filter(concat_ws("text", "CITY", lpad("CITY", 3, "text")).equalTo(lit("text")));
// @ts-expect-error
orders.filter(col("CTY").equalTo("Oslo"));
// @ts-expect-error
orders.where(col("ID").isNull().or(col("IDD").isNull()));
// @ts-expect-error
orders.where(col("ID").between(1, col("IDD")).not());
// @ts-expect-error
orders.filter(coalesce("CITY", upper("CTY")).isNull());
// @ts-expect-error
orders.filter(when(col("ID").gt(1), true).otherwise(col("FLAG")));
// @ts-expect-error
orders.orderBy(desc("CTY"));
// @ts-expect-error
orders.dropDuplicates("CTY");

// Renaming, adding and dropping
const renamed = orders.withColumnRenamed("CITY", "TOWN");
rowsOf(renamed).are<{ ID: bigint; TOWN: string | null; "F.TOTAL": number }>();
rowsOf(orders.withColumnsRenamed({ ID: "A", CITY: "B" })).are<{ A: bigint; B: string | null; "F.TOTAL": number }>();
rowsOf(orders.drop("CITY", col("F.TOTAL"))).are<{ ID: bigint }>();
rowsOf(orders.select("ID").withColumn("N", col("ID").cast("int"))).are<{ ID: bigint; N: number | null }>();
rowsOf(orders.select("ID").withColumn("id", lit(1))).are<{ id: Value }>();
rowsOf(orders.select("ID").withColumns({ A: col("ID"), B: lit(1) })).are<{ ID: bigint; A: bigint; B: Value }>();
declare const anyName: string;
rowsOf(orders.withColumnRenamed("ID", anyName)).are<Row>();
rowsOf(orders.withColumn(anyName, lit(1))).are<Row>();
// @ts-expect-error
renamed.select("CITY");
// @ts-expect-error
orders.withColumnRenamed("CTY", "TOWN");
// @ts-expect-error
orders.withColumnsRenamed({ ID: "A", CTY: "B" });
// @ts-expect-error
orders.withColumn("N", col("CTY"));
// @ts-expect-error
orders.withColumns({ A: col("ID"), N: col("CTY") });
// @ts-expect-error
orders.drop("CTY");

// Groups, joins and sets
rowsOf(orders.groupBy("CITY").agg(sum("F.TOTAL").cast("double").as("N"))).are<{
  CITY: string | null;
  N: number | null;
}>();
rowsOf(orders.groupBy("ID").count()).are<{ ID: bigint; count: bigint }>();
rowsOf(orders.rollup("ID").count()).are<{ ID: bigint | null; count: bigint }>();
rowsOf(orders.agg(count("*").as("N"))).are<{ N: Value }>();
rowsOf(orders.groupBy("ID").agg({ CITY: "max" })).are<Row>();
rowsOf(orders.groupBy("ID").pivot("CITY").count()).are<Row>();
rowsOf(orders.join(renamed, "ID", "left")).are<Row>();
orders.join(renamed, col("CITY").equalTo(col("TOWN")));
orders.join(loose, col("CITY").equalTo(col("ANY")));
rowsOf(orders.union(orders)).are<Order>();
rowsOf(orders.union(loose)).are<Row>();
// @ts-expect-error
orders.groupBy("CTY");
// @ts-expect-error
orders.groupBy("CITY").agg(sum("TOTL"));
// @ts-expect-error
orders.join(renamed, "CITY");
// @ts-expect-error
orders.join(renamed, col("CITY").equalTo(col("TWN")));

// Actions
const [order] = await orders.select("ID").collect();
order.ID satisfies bigint;
// @ts-expect-error
order.CITY;
(await orders.first())?.CITY satisfies string | null | undefined;
for await (const rows of orders.select("ID").toLocalBatches()) {
  rows[0].ID satisfies bigint;
  // @ts-expect-error
  rows[0].CITY;
}
await orders.foreach((row) => row.ID + 1n);
orders.rdd satisfies RDD<Order>;

// Schemas
const checked = loose.as(z.object({ ID: z.bigint(), PRICE: z.string().transform(Number) }));
rowsOf(checked).are<{ ID: bigint; PRICE: number }>();
rowsOf(orders.as("o")).are<Order>();
// @ts-expect-error
checked.select("CITY");
// @ts-expect-error
loose.as({ ID: "bigint" });

// Untyped use takes any name, and stays untyped.
declare const names: string[];
rowsOf(loose.select("a", col("b").as("c")).filter(col("C").gt(1)).withColumnRenamed("x", "y").drop("z")).are<Row>();
rowsOf(
  loose
    .select(...names)
    .withColumn("n", lit(1))
    .groupBy(names)
    .agg(sum("n").as("N")),
).are<Row>();
rowsOf(loose.groupBy().count()).are<Row>();
rowsOf(loose.agg(sum("n").as("N"))).are<Row>();
rowsOf(loose.union(orders).join(orders, "ID").join(loose, names)).are<Row>();
rowsOf(spark.createDataFrame([{ id: 1 }]).select("ID")).are<Row>();
rowsOf(orders.toDF().select(names)).are<Row>();
orders.select(names.map(col));

let test = col("ID").gt(1);
test = test.and(col("CITY").isNull());
const columns = [col("ID")];
columns.push(upper("CITY"));
const kept: Column = test;
orders.filter(kept);

// A typed DataFrame goes wherever an untyped one, or one of fewer columns, is wanted.
declare function anyRows(frame: DataFrame): DataFrame;
anyRows(orders);
anyRows(orders.select("ID"));
orders.transform(anyRows);
orders satisfies DataFrame<Order>;
orders satisfies DataFrame<{ ID: bigint }>;
// @ts-expect-error
loose satisfies DataFrame<Order>;
// @ts-expect-error
orders.select("ID") satisfies DataFrame<Order>;

export function newest<T>(frame: DataFrame<T>): Promise<T[]> {
  return frame.filter("TS > current_date").limit(10).collect();
}
