import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { col, SparkSession, sum, ValueError } from "phoenix-frames";
import { z } from "zod";
import { SHIPPED } from "#build/examples/pagerank/tables.js";

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

const orders = spark.createDataFrame(
  [
    [1n, " Oslo", "9.50"],
    [2n, "Bern", "20.00"],
    [3n, null, "1.25"],
  ],
  "ID bigint, CITY string, PRICE decimal(5,2)",
);
const Order = z.object({ ID: z.bigint(), CITY: z.string().nullable(), PRICE: z.string() });
const WithCity = Order.extend({ CITY: z.string() });
const Priced = z.object({ ID: z.bigint(), PRICE: z.string().transform(Number) });
const noCity = { name: "ValueError", message: /Column CITY: .*expected string.* The row: \{ ID: 3n, CITY: null/ };

describe("df.as(schema)", () => {
  it("gives the schema's output for each row", async () => {
    assert.deepEqual(await orders.as(Order).collect(), await orders.collect());
    assert.deepEqual(await orders.as(Priced).orderBy("PRICE").take(2), [
      { ID: 3n, PRICE: 1.25 },
      { ID: 1n, PRICE: 9.5 },
    ]);
    assert.deepEqual(await orders.as(Order.transform((row) => row.ID)).collect(), [1n, 2n, 3n]);
  });

  it("fails every action that meets a bad row, and names the column and the row", async () => {
    const checked = orders.as(WithCity);
    checked.createOrReplaceTempView("checked");
    const actions = [
      () => checked.collect(),
      () => checked.count(),
      () => checked.show(),
      () => checked.tail(1),
      () => checked.foreach(() => {}),
      () => checked.rdd.count(),
      () => checked.select("ID").collect(),
      () => checked.agg(sum("ID")).collect(),
      () => checked.as(Order).collect(),
      () => orders.union(checked).collect(),
      () => spark.sql("SELECT max(ID) FROM checked").collect(),
    ];
    for (const action of actions) await assert.rejects(action, noCity, String(action));
    const error = await checked.collect().catch((thrown) => thrown);
    assert.ok(error instanceof ValueError);
    assert.deepEqual(error.issues[0].path, ["CITY"]);
  });

  it("names the nearest column for a key that is none", async () => {
    const misspelt = orders.as(z.object({ CTY: z.string() }));
    await assert.rejects(misspelt.collect(), /There is no column "CTY"\. Did you mean "?CITY/);
  });

  it("awaits an async refinement", async () => {
    const small = Order.refine(async (row) => row.ID < 3n, "too large");
    assert.equal(await orders.as(small).limit(2).count(), 2);
    await assert.rejects(orders.as(small).collect(), /too large\. The row: \{ ID: 3n/);
  });

  it("checks only the rows that a later filter or limit leaves", async () => {
    const checked = orders.as(WithCity);
    assert.equal(await checked.filter(checked.col("CITY").isNotNull()).count(), 2);
    assert.deepEqual(await checked.orderBy("ID").limit(1).select("ID").collect(), [{ ID: 1n }]);
  });

  it("lets such a filter reach the source", async (t) => {
    t.mock.method(console, "log", () => {});
    const edges = spark.read.format("phoenix").options(SHIPPED.options).load();
    const Edge = z.object({ MAIL_FROM: z.bigint(), MAIL_TO: z.bigint() });
    const scanOf = async (frame) => (await frame.explain()).match(/Scan phoenix.*/s)[0].replace(/^ +/gm, "");
    const plain = await scanOf(edges.filter("MAIL_FROM = 7"));
    assert.notEqual(plain, await scanOf(edges));
    assert.equal(await scanOf(edges.as(Edge).filter("MAIL_FROM = 7")), plain);
  });

  it("keeps df.col and an alias working after the check", async () => {
    const left = orders.as(Order).as("a");
    const right = spark.createDataFrame([[2n, "x"]], "ID bigint, CITY string");
    const joined = left.join(right, left.col("ID").equalTo(right.col("ID"))).select(col("a.CITY"));
    assert.deepEqual(await joined.collect(), [{ CITY: "Bern" }]);
  });

  it("passes changed values of a column's own type to later steps", async () => {
    const tidy = z.object({ CITY: z.string().trim().catch("?") });
    assert.deepEqual(await orders.as(tidy).select("CITY", "ID").collect(), [
      { CITY: "Oslo", ID: 1n },
      { CITY: "Bern", ID: 2n },
      { CITY: "?", ID: 3n },
    ]);
  });

  it("refuses a later step whose rows would not be of the schema's type", async () => {
    await assert.rejects(orders.as(Priced).select("PRICE").collect(), /gives 9\.5 for column PRICE.*last step/);
    const added = Order.extend({ NOTE: z.string().default("") });
    await assert.rejects(orders.as(added).select("ID").collect(), /adds the key "NOTE"/);
    assert.equal(await orders.as(Priced).count(), 3);
  });

  it("still takes an alias, or nothing, and refuses anything else", async () => {
    assert.deepEqual(await orders.as("o").select("o.ID").first(), { ID: 1n });
    assert.equal(await orders.as().count(), 3);
    for (const wrong of [{ ID: z.bigint() }, undefined, 5]) assert.throws(() => orders.as(wrong), /z\.object/);
  });
});
