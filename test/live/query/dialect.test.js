// Phoenix's dialect must give what Phoenix's driver gives.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { createValues, difference, tuplesOf } from "#test/support/dialect.js";
import { CONDITIONS, EXPRESSIONS, QUERIES } from "#test/support/dialect-cases.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import { randomQuery } from "#test/support/random-dialect.js";
import { tablesOf } from "#test/support/tables.js";

const driver = await usePhoenix();
const { spark } = tablesOf(driver);
const phoenix = spark.phoenix({ zkUrl: driver.zkUrl });
const table = uniqueName("DIALECT");
await createValues(driver, table);

function asDriver(title, queries) {
  describe(title, { concurrency: 4 }, () => {
    for (const query of queries) {
      it(query, async () => assert.equal(await difference(driver, phoenix, query.replaceAll("$T", table)), undefined));
    }
  });
}

asDriver(
  "expressions",
  EXPRESSIONS.map((items) => `SELECT K, ${items} FROM $T`),
);
asDriver(
  "conditions",
  CONDITIONS.map((condition) => `SELECT K FROM $T WHERE ${condition}`),
);
asDriver("queries", QUERIES);

it("random queries", async () => {
  const random = seededRandom(17);
  const differences = [];
  let judged = 0;
  for (const query of random.array(Number(process.env.DIALECT_QUERIES ?? 60), () => randomQuery(random, table))) {
    // The driver throws for some, such as a constant that a comparison cannot coerce.
    const expected = await driver.sql(query).catch(() => undefined);
    if (expected === undefined) continue;
    judged++;
    const found = await difference({ sql: () => expected }, phoenix, query).catch(String);
    if (found !== undefined) differences.push(`${query}\n${found}`);
  }
  assert.equal(differences.join("\n\n"), "");
  assert.ok(judged >= 20, `The driver answered only ${judged}.`);
});

it("results have the driver's names and types", async () => {
  const kinds = {
    INTEGER: "int",
    BIGINT: "bigint",
    DOUBLE: "double",
    DECIMAL: "decimal",
    CHAR: "string",
    VARCHAR: "string",
    BOOLEAN: "boolean",
    DATE: "date",
    TIMESTAMP: "timestamp",
  };
  for (const query of [
    `SELECT k, m.b, V "v", I + 1, R * 2, X / 3, A[1], UPPER(C), SUBSTR(V, 2), D + 1, T + 1, TRUNC(D, 'DAY'), CAST(X AS INTEGER), 7 / 2, I IN (1, 2) FROM ${table}`,
    `SELECT COUNT(*), SUM(S), AVG(I), MAX(B), COUNT(DISTINCT V) FROM ${table}`,
    `SELECT a.K, b.K, a.I + 1 FROM ${table} a JOIN ${table} b ON a.K = b.K`,
  ]) {
    const { output } = await phoenix.sql(query).plan();
    assert.deepEqual(
      output.map(({ name, type }) => [name, type.kind]),
      (await driver.sql(query)).columns.map(({ name, type }) => [name, kinds[type]]),
    );
  }
});

it("conditions on the key bound the scan", async () => {
  const scansOf = (plan) => (plan.kind === "scan" ? [plan] : scansOf(plan.child));
  for (const [condition, ...parameters] of [
    ["P = 'a' || 'b' AND K > 2 * -3"],
    ["P = :2 AND K = :1", 3, "ab"],
    ["P IN ('b', 'c')"],
    ["P = ANY(?)", ["b", "c"]],
    ["P LIKE 'ab%'"],
    ["P = LOWER('AB')"],
    ["SUBSTR(P, 1, 1) = 'b'"],
    ["(P, K) > (?, ?)", "abc", 4],
    ["(P, K) > ('abc')"],
    ["(P, K) IN (('ab', 3), ('b', 2))"],
  ]) {
    const [{ source, request }] = scansOf(
      await phoenix.sql(`SELECT K FROM ${table} WHERE ${condition}`, parameters).plan(),
    );
    assert.match((await source.planScan(request)).explanation.join("\n"), /(\[|keys?: )[ab]/, condition);
  }
});

it("a parameter means what it would if it were typed in, and text may be a DECIMAL", async () => {
  const day = new Date("2031-03-02T00:00Z");
  const query = (...values) =>
    `SELECT K, I * ${values[0]} FROM ${table} WHERE X = ${values[1]} OR D = ${values[2]} OR L = ${values[3]} ORDER BY K LIMIT ${values[4]}`;
  const { rows } = await driver.sql(query(1.5, 8.6, "DATE '2031-03-02'", 5000000000, 5));
  const ours = await tuplesOf(phoenix.sql(query(..."?????"), [1.5, "8.60", day, 5000000000n, 5]));
  const numbers = (tuples) => tuples.map((row) => row.map((value) => value && Number(value)));
  assert.equal(rows.length, 5);
  assert.deepEqual(numbers(ours), numbers(rows));
});

it("what has no exact form is refused by name, and a mistake is pointed at", async () => {
  for (const [items, name, message] of [
    ["ENCODE(L, 'BASE62')", "UnsupportedError", /function ENCODE/],
    ["T - T", "UnsupportedError", /difference of two timestamps/],
    ["D || ''", "UnsupportedError", /TO_CHAR/],
    ["TO_CHAR(D, 'ww')", "UnsupportedError", /ww in the date pattern/],
    ["NEXT VALUE FOR S", "UnsupportedError", /sequence/],
    ["UPER(V)", "AnalysisError", /Did you mean "UPPER"/],
    ['K,\n"v"', "AnalysisError", /no column v\..*write V.*line 2, column 1/],
    ["V + 1", "AnalysisError", /Type mismatch: \+ cannot take \(VARCHAR, INTEGER\)/],
    ["?", "AnalysisError", /1 parameter/],
  ]) {
    await assert.rejects(async () => phoenix.sql(`SELECT ${items} FROM ${table}`).collect(), { name, message }, items);
  }
  await assert.rejects(phoenix.sql(`SELECT SUM(Y / 7) FROM ${table}`).collect(), /more than the 18 places/);
  assert.throws(() => phoenix.sql(`DELETE FROM ${table}`), /phoenix.execute/);
});
