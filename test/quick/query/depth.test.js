import assert from "node:assert/strict";
import { after, test } from "node:test";
import { col, expr, lit, SparkSession } from "phoenix-frames";

const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());
const numbers = spark.createDataFrame([[1], [7], [null]], "n int");
const n = col("n");

function repeat(times, first, step) {
  let result = first;
  for (let i = 0; i < times; i++) result = step(result, i);
  return result;
}

const values = async (df) => (await df.collect()).flatMap(Object.values);
const refused = (message) => ({ name: "LimitError", code: "ERR_LIMIT", message });

test("thousands of ORs can be selected, negated, named and printed, and keep their three values", async () => {
  const any = repeat(6000, n.equalTo(-1), (chain, i) => chain.or(n.equalTo(i + 5)));
  assert.deepEqual(await values(numbers.select(any)), [false, true, null]);
  assert.deepEqual(await values(numbers.filter(any.not())), [1]);
  assert.deepEqual(await values(numbers.select(any.or(n.equalTo(null)).as("x"))), [null, true, null]);
  assert.deepEqual(await values(numbers.filter(any.or(n.isNull()))), [7, null]);
  assert.match(String(any), /^\({6001}n = -1\) OR \(n = 5\)\) OR .* OR \(n = 6004\)\)$/);
  const ranges = repeat(3000, n.lt(0), (chain, i) => n.between(i + 5, i + 6).or(chain));
  assert.deepEqual(await values(numbers.filter(ranges)), [7]);
});

test("an expression works at the limit on depth, and is refused past it", async () => {
  const sum = (depth) => repeat(depth, n, (total) => total.plus(n));
  assert.deepEqual(await values(numbers.select(sum(400))), [401, 2807, null]);
  for (const column of [sum(401), sum(100_000), expr(`n${" + n".repeat(401)}`)]) {
    await assert.rejects(numbers.select(column).collect(), refused(/the limit is 400 levels/));
  }
  const mixed = repeat(5000, n.equalTo(1), (chain, i) => chain[i % 2 ? "or" : "and"](n.gt(i)));
  await assert.rejects(numbers.filter(mixed).collect(), refused(/400 levels/));
  await assert.rejects(numbers.groupBy(n).count().filter(mixed).collect(), refused(/400 levels/));
});

test("an expression that doubles at each step is refused, not walked", async () => {
  const doubled = repeat(100, n, (half) => half.plus(half));
  await assert.rejects(numbers.select(doubled).collect(), refused(/2000000 terms/));
});

test("text nests to its limit, and is refused past it", async () => {
  const nested = (depth) => `${"abs(".repeat(depth)}n${")".repeat(depth)}`;
  assert.deepEqual(await values(numbers.selectExpr(nested(200))), [1, 7, null]);
  assert.throws(() => expr(nested(201)), refused(/the limit is 200 levels. \(line 1, column/));
  for (const opening of ["CASE WHEN true THEN ", "(SELECT ", "NOT ", "- ", "array(", "n["]) {
    assert.throws(() => expr(opening.repeat(20_000)), refused(/nested too deeply/), opening);
  }
});

test("a chain of steps or a value that is too deep is refused", async () => {
  const steps = repeat(1500, numbers, (df) => df.except(numbers));
  await assert.rejects(steps.distinct().collect(), refused(/The query is nested too deeply/));
  const ring = [];
  ring.push(ring);
  assert.throws(() => lit(ring), refused(/The value is nested too deeply/));
});

test("a NOT moves down a chain to its IN over a subquery", async () => {
  const negated = numbers.selectExpr("NOT (n = 3 OR n IN (SELECT 7) OR n = 4 OR n = 5)");
  assert.deepEqual(await values(negated), [true, false, false]);
});
