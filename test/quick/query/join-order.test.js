import assert from "node:assert/strict";
import { after, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { childPlans, operandsOf, subqueriesOf } from "#dist/query/traverse.js";
import { seededRandom } from "#test/support/random.js";
import { readOrders } from "./support.js";

const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());
readOrders(spark).createOrReplaceTempView("orders");

const nodesOf = (plan) => [plan, ...[...childPlans(plan), ...subqueriesOf(plan)].flatMap(nodesOf)];
const nodes = async (sql, kind) => nodesOf(await spark.sql(sql).plan()).filter((node) => node.kind === kind);
const hasKey = ({ condition }) =>
  condition !== undefined && operandsOf("and", condition).some(({ name }) => name === "=");

function permutations(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
}

test("every join has a key, in each order of four tables", async () => {
  spark.range(50_000).selectExpr("id AS x", "id + 1 AS y").createOrReplaceTempView("t");
  const query = (order) =>
    `SELECT count(*) AS n FROM t ${order.join(", t ")} WHERE a.x = c.x AND a.y = d.x AND b.x = d.y`;
  for (const order of permutations([..."abcd"])) {
    assert.deepEqual((await nodes(query(order), "join")).map(hasKey), [true, true, true], query(order));
  }
  assert.deepEqual(await spark.sql(query([..."abcd"])).collect(), [{ n: 49_998n }]);
});

test("eighteen dimensions that are listed before their facts, some of them through others, join on keys", async () => {
  const names = Array.from({ length: 18 }, (_, i) => `d${i}`);
  const keys = names.map((name, i) => `${name}.id = ${i % 3 === 0 ? `d${i + 1}.id` : `(f.id + ${i}) % 100`}`);
  const sql = `SELECT count(*) AS n FROM ${names.map((name) => `range(100) ${name}`)}, range(1000) f WHERE ${keys.join(" AND ")}`;
  const joins = await nodes(sql, "join");
  assert.equal(joins.length, 18);
  assert.ok(joins.every(({ condition }) => condition !== undefined));
  assert.deepEqual(await spark.sql(sql).collect(), [{ n: 1000n }]);
});

test("a key that every branch of an OR repeats is the join's key", async () => {
  const [join] = await nodes(
    "SELECT 1 FROM orders a, orders b WHERE (a.id = b.id AND a.price / b.price > 1) OR (b.id = a.id AND b.paid)",
    "join",
  );
  assert.ok(hasKey(join));
});

test("EXISTS reads only the columns of its conditions", async () => {
  const scans = await nodes(
    "SELECT item FROM orders a WHERE EXISTS (SELECT * FROM orders b WHERE b.quantity = a.id)",
    "scan",
  );
  const read = scans.map(({ source, request }) => request.columns.map((column) => source.fields[column].name));
  assert.deepEqual(read, [["ID", "ITEM"], ["QUANTITY"]]);
});

test("random conditions on five tables give the rows of nested loops, with the columns in FROM's order", async () => {
  const random = seededRandom(16);
  const tests = {
    "=": (a, b) => a !== null && a === b,
    "<=>": (a, b) => a === b,
    "<": (a, b) => a !== null && b !== null && a < b,
  };
  const value = () => (random.chance(0.15) ? null : random.int(0, 2));
  let found = 0;
  for (let round = 0; round < 30; round++) {
    const tables = random.array(5, () => random.array(4, () => [value(), value()]));
    const from = tables.map((rows, t) => {
      const listed = rows.map((row) => `(${row.map((one) => `int(${one})`)})`);
      return `(SELECT * FROM VALUES ${listed} AS v(c${2 * t}, c${2 * t + 1}))`;
    });
    const comparison = () => {
      const [a, b, op] = [random.int(0, 9), random.int(0, 9), random.pick(["=", "=", "<=>", "<"])];
      return { sql: `c${a} ${op} c${b}`, holds: (row) => tests[op](row[a], row[b]) };
    };
    const either = () => {
      const [key, a, b] = random.array(3, comparison);
      return {
        sql: `((${key.sql} AND ${a.sql}) OR (${b.sql} AND ${key.sql}))`,
        holds: (row) => key.holds(row) && (a.holds(row) || b.holds(row)),
      };
    };
    const conditions = random.array(random.int(1, 4), () => (random.chance(0.25) ? either() : comparison()));
    const sql = `SELECT * FROM ${from.join(", ")} WHERE ${conditions.map((one) => one.sql).join(" AND ")}`;
    const product = tables.reduce((rows, table) => rows.flatMap((row) => table.map((more) => [...row, ...more])));
    const expected = product.filter((row) => conditions.every(({ holds }) => holds(row)));
    const rows = (await spark.sql(sql).collect()).map(Object.values);
    assert.deepEqual(rows.map(String).sort(), expected.map(String).sort(), sql);
    found += Number(rows.length > 0);
  }
  assert.ok(found >= 10);
});
