import assert from "node:assert/strict";
import { after, test } from "node:test";
import { col, lit, SparkSession, Timestamp } from "phoenix-frames";
import { batchOf } from "#dist/columnar/builder.js";
import { describePredicate } from "#dist/columnar/describe-predicate.js";
import { compileFilter } from "#dist/columnar/filter.js";
import { toTuples } from "#dist/columnar/rows.js";
import { analyze } from "#dist/query/analyzer/analyze.js";
import { foldConstants } from "#dist/query/optimizer/fold.js";
import { toFilters, toPredicate } from "#dist/query/optimizer/predicates.js";
import { childPlans } from "#dist/query/traverse.js";
import { tuplesOf } from "#dist/runtime/state.js";
import { seededRandom } from "#test/support/random.js";
import { readOrders } from "./support.js";

const spark = SparkSession.builder().master("local[2]").create();
const orders = readOrders(spark);
orders.createOrReplaceTempView("orders");
after(() => spark.stop());

const nodesOf = (plan) => [plan, ...childPlans(plan).flatMap(nodesOf)];
const analysed = (frame) => analyze(frame.relation, { cached: new Map() });

/** What each scan is asked for, and whether a filter is left to the engine. */
async function requests(query) {
  const nodes = nodesOf(await (typeof query === "string" ? spark.sql(query) : query).plan());
  const scans = nodes
    .filter(({ kind }) => kind === "scan")
    .map(({ source: { fields }, request }) => {
      const where = request.filters.map((filter) => describePredicate(filter, fields)).join(" AND ");
      const columns = request.columns.map((column) => fields[column].name).join(",");
      return `[${columns}]${where && ` ${where}`}${request.limit === undefined ? "" : ` LIMIT ${request.limit}`}`;
    });
  return [...scans, ...(nodes.some(({ kind }) => kind === "filter") ? ["filter"] : [])];
}

test("a scan, filter, projection and limit become one request", async () => {
  const frame = orders.withColumnRenamed("id", "k").filter(col("k").geq(5n)).drop("note").select("item").limit(3);
  assert.deepEqual(await requests(frame), ["[ITEM] ID >= 5 LIMIT 3"]);
  assert.deepEqual(await requests("SELECT item FROM orders WHERE id >= 2 + 3 LIMIT 3"), ["[ITEM] ID >= 5 LIMIT 3"]);
  assert.deepEqual(await requests("SELECT count(*) FROM orders"), ["[]"]);
});

for (const [query, ...expected] of [
  ["SELECT id FROM orders WHERE id > 1.5 AND '7' >= quantity", "[ID] ID > 1 AND QUANTITY <= 7"],
  ["SELECT id FROM orders WHERE NOT (id < 3 OR paid)", "[ID] ID >= 3 AND PAID != true"],
  ["SELECT id FROM orders WHERE id < 9 AND length(item) = 4 LIMIT 1", "[ID,ITEM] ID < 9", "filter"],
  ["SELECT id FROM orders WHERE (id = 1 AND length(item) = 4) OR id = 2", "[ID,ITEM] (ID = 1 OR ID = 2)", "filter"],
  ["SELECT * FROM (SELECT id FROM orders LIMIT 5) WHERE id > 3", "[ID] LIMIT 5", "filter"],
  ["SELECT id FROM orders ORDER BY price LIMIT 5", "[ID,PRICE]"],
  [
    "SELECT * FROM (SELECT id FROM orders UNION ALL SELECT CAST(quantity AS long) FROM orders) WHERE id = 4 LIMIT 2",
    "[ID] ID = 4 LIMIT 2",
    "[QUANTITY] QUANTITY = 4 LIMIT 2",
  ],
  [
    "SELECT item, sum(price) FROM orders GROUP BY item HAVING item > 'r' AND count(*) > 1",
    "[ITEM,PRICE] ITEM > 'r'",
    "filter",
  ],
  [
    "SELECT a.item FROM orders a JOIN orders b ON a.quantity = b.id WHERE b.id < 3",
    "[ITEM,QUANTITY] QUANTITY < 3",
    "[ID] ID < 3",
  ],
  [
    "SELECT b.id FROM orders a LEFT JOIN orders b USING (item) WHERE b.price > 9 AND a.paid",
    "[ITEM] PAID = true",
    "[ID,ITEM] PRICE > 9",
  ],
  [
    "SELECT b.id FROM orders a LEFT JOIN orders b ON a.id = 1 AND b.id = 2 WHERE b.note IS NULL",
    "[ID]",
    "[ID,NOTE] ID = 2",
    "filter",
  ],
  [
    "SELECT n FROM (SELECT *, count(*) OVER (PARTITION BY item) n FROM orders) WHERE item = 'salt' AND id > 3",
    "[ID,ITEM] ITEM = 'salt'",
    "filter",
  ],
  ["SELECT r FROM (SELECT id, rand(1) r FROM orders) WHERE id = 1", "[ID]", "filter"],
]) {
  test(query, async () => assert.deepEqual(await requests(query), expected));
}

test("nothing is pushed through a cache or a sample", async () => {
  const cached = orders.select("id", "item").cache();
  assert.deepEqual(await requests(cached.filter("id = 1").select("id").limit(1)), ["[ID,ITEM]", "filter"]);
  assert.deepEqual(await requests(orders.sample(0.5, 1).filter("id = 1").select("id")), ["[ID]", "filter"]);
});

const DAY = 86_400_000;
const COLUMNS = [
  ["t", { kind: "tinyint" }, [-128, -2, 0, 1, 2, 127]],
  ["i", { kind: "int" }, [-(2 ** 31), -2, -1, 1, 2, 2 ** 31 - 1]],
  ["l", { kind: "bigint" }, [-(2n ** 63n), -1n, 2n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n]],
  ["f", { kind: "float" }, [Number.NaN, Number.NEGATIVE_INFINITY, -0, Math.fround(0.1), 1.5, Number.POSITIVE_INFINITY]],
  ["m", { kind: "decimal", precision: 5, scale: 2 }, ["-999.99", "-1.50", "0.00", "0.10", "1.50", "999.99"]],
  ["d", { kind: "date" }, [-DAY, 0, 0, DAY, 2 * DAY, 31 * DAY].map((time) => new Date(time))],
  ["p", { kind: "date", timeOfDay: true }, [-1, 0, 1, DAY - 1, DAY, DAY + 1000].map((time) => new Date(time))],
  ["ts", { kind: "timestamp" }, [0, 1000, 2000, 1e6, 1_001_000, 0].map((nanos) => new Timestamp(0, nanos))],
  ["s", { kind: "string" }, ["", "a_b", "axb", "5%", "\\", "é😀"]],
];
const NUMBERS =
  "0 -1 2L 1.5 -1.5 0.1 0.1D 0.1F 0.105 127.5 -129 999.995 1e3 -1e300 1e-300 2147483648 9007199254740992D 9223372036854775808 double('nan') double('inf') '2' NULL 1+1".split(
    " ",
  );
const INSTANTS = [
  "'1970-01-02'",
  "DATE '1970-01-01'",
  "TIMESTAMP '1970-01-01 00:00:00.001'",
  "TIMESTAMP '1970-01-01 00:00:00.000001'",
  "TIMESTAMP '1969-12-31 23:59:59.9995'",
  "'1970-01-02 00:00:01'",
  "DATE '1970-01-01' + INTERVAL 1 MONTH",
  "date_sub('1970-01-03', 2)",
  "TIMESTAMP '1970-01-02' - INTERVAL 1 SECOND",
];
const TEXTS = ["''", "'a_'", "'%'", "'a\\_%'", "'_😀'", "'%\\\\\\\\'", "NULL"];

function randomCondition(random, depth = 0) {
  if (depth < 2 && random.chance(0.3)) {
    const [a, b] = random.array(2, () => randomCondition(random, depth + 1));
    return `${random.pick(["", "NOT "])}(${a} ${random.pick(["AND", "OR"])} ${b})`;
  }
  const [name, { kind }] = random.pick(COLUMNS);
  const value = () =>
    random.pick(kind === "string" ? TEXTS : kind === "date" || kind === "timestamp" ? INSTANTS : NUMBERS);
  const op = random.pick(["=", "<>", "<", "<=", ">", ">=", "<=>"]);
  const forms = [
    `${name} ${op} ${value()}`,
    `${value()} ${op} ${name}`,
    `${name} IN (${value()}, ${value()})`,
    `${name} NOT BETWEEN ${value()} AND ${value()}`,
    `${name} ${op} ${name}`,
    `${name} IS NULL`,
  ];
  if (kind === "string")
    forms.push(`s NOT LIKE ${value()}`, `${random.pick(["startswith", "endswith", "contains"])}(s, ${value()})`);
  return random.pick(forms);
}

test("a predicate keeps the rows for which the engine finds its condition true", async () => {
  const fields = [["id", { kind: "int" }], ...COLUMNS].map(([name, type]) => ({ name, type, nullable: true }));
  const types = fields.map(({ type }) => type);
  const batch = batchOf(
    types,
    Array.from({ length: 7 }, (_, row) => [row, ...COLUMNS.map(([, , values]) => values[row] ?? null)]),
  );
  const table = orders.with({ kind: "local", fields, batches: [batch] });
  const random = seededRandom(11);
  let converted = 0;
  for (let round = 0; round < 6; round++) {
    const conditions = random.array(50, () => randomCondition(random)).flatMap((one) => [one, `NOT (${one})`]);
    const frame = table.selectExpr(conditions);
    const answers = await tuplesOf(spark.state.run(await analysed(frame)));
    const { expressions, child } = (await analysed(frame)).child;
    for (const [c, condition] of expressions.slice(fields.length).entries()) {
      const predicate = toPredicate(foldConstants(condition), (id) => child.output.findIndex((one) => one.id === id));
      if (predicate === undefined) continue;
      converted++;
      const kept = toTuples(compileFilter(toFilters(predicate), types)(batch)).map(([id]) => id);
      assert.deepEqual(
        kept,
        [...answers.keys()].filter((row) => answers[row][c] === true),
        conditions[c],
      );
    }
  }
  assert.ok(converted > 500, `${converted} of 600 became predicates`);
});

/** Every query has the int columns k, a and b. */
function randomQuery(random, depth) {
  if (depth === 0)
    return random.pick([
      "SELECT id k, quantity a, length(note) b FROM orders WHERE id < 14",
      "SELECT * FROM VALUES (1, 1, NULL), (2, NULL, 7), (NULL, 4, 4), (2, 6, 7) AS t(k, a, b)",
    ]);
  const inner = () => `(${randomQuery(random, depth - 1)})`;
  const condition = (...sides) => {
    const column = () => `${random.pick(sides)}.${random.pick(["k", "a", "b"])}`;
    const one = () =>
      random.pick([
        `${column()} < ${random.int(2, 8)}`,
        `${column()} IS NULL`,
        `${column()} = ${column()}`,
        `NOT ${column()} <=> 2`,
        `nvl(${column()}, 0) < 5`,
        `(${column()} > 4 OR ${column()} IS NULL)`,
      ]);
    return random.array(random.int(1, 2), one).join(" AND ");
  };
  const join = () =>
    `SELECT x.k, y.a, y.b FROM ${inner()} x ${random.pick(["", "LEFT", "RIGHT", "FULL"])} JOIN ${inner()} y ON x.k = y.${random.pick(["k", "a"])} AND ${condition("x", "y")} WHERE ${condition("x", "y")}`;
  return random.pick([
    join,
    join,
    () =>
      `SELECT * FROM ${inner()} x ${random.pick(["SEMI", "ANTI"])} JOIN ${inner()} y ON x.k = y.k AND ${condition("x", "y")}`,
    () => `SELECT b k, a, k + 1 b FROM ${inner()} x WHERE ${condition("x")}`,
    () =>
      `SELECT * FROM (${inner()} ${random.pick(["UNION", "UNION ALL", "EXCEPT", "INTERSECT ALL"])} ${inner()}) x WHERE ${condition("x")}`,
    () => `SELECT k, a, max(b) b FROM ${inner()} GROUP BY ${random.pick(["k, a", "ROLLUP (k, a)"])}`,
    () => `SELECT k, a, min(k) OVER (PARTITION BY a) b FROM ${inner()}`,
    () => `SELECT DISTINCT k, a, a b FROM ${inner()}`,
    () => `SELECT * FROM ${inner()} ORDER BY a, b, k LIMIT 5`,
    () => `SELECT k, explode_outer(array(a, b)) a, b FROM ${inner()}`,
    () => `SELECT * FROM ${inner()} x WHERE EXISTS (SELECT 1 FROM ${inner()} y WHERE x.k = y.a) AND ${condition("x")}`,
  ])();
}

test("the optimiser never changes the rows", async () => {
  const random = seededRandom(7);
  const sorted = async (plan) => (await tuplesOf(spark.state.run(plan))).map(String).sort();
  let withRows = 0;
  for (let i = 0; i < 80; i++) {
    const query = `SELECT ${random.pick(["*", "b", "a, k"])} FROM (${randomQuery(random, 2)}) WHERE ${random.pick(["k > 1", "a < 7", "b IS NULL", "true"])}`;
    const expected = await sorted(await analysed(spark.sql(query)));
    assert.deepEqual(await sorted(await spark.sql(query).plan()), expected, query);
    if (expected.length > 0) withRows++;
  }
  assert.ok(withRows > 25, `${withRows} queries had rows`);
});

test("JavaScript's values reach the source in the column's type", async () => {
  const frame = orders.filter(
    col("price")
      .lt(10)
      .and(col("id").isin(1n, 2, 2.5))
      .and(lit("s").leq(col("item"))),
  );
  const [{ request }] = nodesOf(await frame.plan()).filter(({ kind }) => kind === "scan");
  assert.deepEqual(request.filters, [
    { kind: "compare", column: 3, op: "<", value: 10 },
    { kind: "in", column: 0, values: [1, 2] },
    { kind: "compare", column: 1, op: ">=", value: "s" },
  ]);
});
