// Short queries whose work could double at each step. One that did would outlast the time limit by centuries.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, it } from "node:test";
import { first, ParseError, SparkSession, sum } from "phoenix-frames";

const spark = SparkSession.builder().master("local[2]").config("spark.phoenix.engine.memory", "256m").create();
after(() => spark.stop());

const nest = (times, start, step) => Array.from({ length: times }).reduce((inner, _, i) => step(inner, i), start);
const values = async (sql) => (await spark.sql(sql).collect()).flatMap(Object.values);
const ofRange = (items) => `SELECT ${items} FROM range(1, 2)`;
const commonTables = (count, body) =>
  `WITH t0 AS (SELECT id FROM range(2))${nest(count, "", (text, i) => `${text}, t${i + 1} AS (${body(`t${i}`)})`)}
   SELECT count(*) FROM t${count}`;

describe("what doubles", { timeout: 300_000 }, () => {
  const doubling = {
    between: [(n) => ofRange(nest(n, "id > 0", (inner) => `(${inner}) BETWEEN true AND true`)), true],
    nullif: [(n) => ofRange(nest(n, "id", (inner) => `nullif(${inner}, 0)`)), 1n],
    nullifzero: [(n) => ofRange(nest(n, "id", (inner) => `nullifzero(${inner})`)), 1n],
    aliases: [(n) => ofRange(nest(n, "id AS a0", (list, i) => `${list}, a${i} + a${i} AS a${i + 1}`)), 32n],
    guards: [(n) => ofRange(nest(n, "id > 0", (inner, i) => `(${inner}) ${i % 2 ? "OR" : "AND"} 1 / id > 0`)), true],
    joins: [(n) => commonTables(n, (last) => `SELECT id FROM ${last} JOIN ${last} b USING (id)`), 2n],
    unions: [(n) => commonTables(n, (last) => `SELECT id FROM ${last} UNION ALL SELECT id FROM ${last}`), 64n],
    subqueries: [(n) => commonTables(n, (last) => `SELECT id FROM ${last} WHERE id IN (SELECT id FROM ${last})`), 2n],
  };
  for (const [name, [query, answer]] of Object.entries(doubling)) {
    it(`${name}: a few are answered, and many are refused`, async () => {
      assert.equal((await values(query(5))).at(-1), answer);
      await assert.rejects(values(query(60)), { name: "LimitError" });
    });
  }

  it("matches LIKE on a computed value without going back", async () => {
    const like = (end) => `repeat('a', 60 + int(id)) || 'xb' LIKE '${"%a".repeat(25)}${end}'`;
    const tests = [like("_%b"), like("_%c"), like("%\\\\%"), like("%c"), like("_%C").replace("LIKE", "ILIKE")];
    assert.deepEqual(await values(ofRange(tests.map((test, i) => `${test} AS c${i}`))), [
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  it("matches a glob without going back", async (t) => {
    const folder = mkdtempSync(join(tmpdir(), "globs-"));
    t.after(() => rmSync(folder, { recursive: true }));
    for (const last of "ab") writeFileSync(join(folder, "a".repeat(80) + last), `${last}\n`);
    const glob = `${"*a".repeat(15)}${"{a,aa}".repeat(25)}*[b-d]`;
    assert.deepEqual(await spark.read.csv(join(folder, glob)).collect(), [{ _c0: "b" }]);
    assert.deepEqual(await spark.read.option("pathGlobFilter", glob).csv(folder).collect(), [{ _c0: "b" }]);
  });

  it("runs thousands of unions, in their order", async () => {
    const one = (i) => spark.createDataFrame([[i]], "n int");
    const all = nest(3000, one(0), (df, i) => df.union(one(i + 1)));
    const numbers = Array.from({ length: 3001 }, (_, n) => ({ n }));
    assert.deepEqual(await all.collect(), numbers);
    assert.equal(await all.distinct().count(), 3001);
    const mixed = "SELECT 1 AS n UNION SELECT 1 UNION ALL SELECT 1 UNION ALL (SELECT 2 UNION SELECT 2) ORDER BY n";
    assert.deepEqual(await values(mixed), [1, 1, 2]);
  });

  it("pivots on 400 values in little memory", async () => {
    const rows = spark.sql("SELECT id % 3 AS g, id % 400 AS p, id AS v FROM range(4000)");
    const before = process.resourceUsage().maxRSS;
    const pivoted = rows.groupBy("g").pivot("p").agg(sum("v").as("s"), first("p").as("f"));
    const [row] = await pivoted.filter("g = 0").collect();
    assert.deepEqual([row["0_s"], row["399_f"], row["399_s"]], [7200n, 399n, 8796n]);
    assert.ok(process.resourceUsage().maxRSS - before < 500 << 10, "in kilobytes");
  });
});

it("shows no password in a syntax error, however it is written", () => {
  const endings = ["OPTION (password 'hunter2')", "OPTIONS (password hunter2)", "OPTIONS (password = a,hunter2 b)"];
  endings.push(
    "OPTOINS (password hunter2)",
    "OPTIONS (url jdbc:postgresql://u:hunter2@db/x)",
    "OPTIONS (password $hunter2)",
  );
  endings.push(
    "OPTIONS (user 'a, password 'hunter2')",
    "OPTIONS (password `hunter2`)",
    "OPTIONS (fs.s3a.secret.key hunter2)",
  );
  for (const ending of endings) {
    assert.throws(
      () => spark.sql(`CREATE TABLE t USING jdbc ${ending}`),
      (error) => error instanceof ParseError && !/hunter2|\$/i.test(error.message),
      ending,
    );
  }
  assert.throws(() => spark.sql("SELECT password FROM t WHERE a b"), /SELECT password FROM t WHERE a b/);
});
