import assert from "node:assert/strict";
import { before, it } from "node:test";
import { createValues, difference } from "#test/support/dialect.js";
import { CONDITIONS, EXPRESSIONS, QUERIES } from "#test/support/dialect-cases.js";
import { uniqueName } from "#test/support/phoenix.js";

export function dialect(shared) {
  const table = uniqueName("DIALECT");
  before(() => createValues(shared.phoenix, table));

  async function assertAsDriver(query) {
    const { phoenix, spark } = shared;
    assert.equal(await difference(phoenix, spark.phoenix({ zkUrl: phoenix.zkUrl }), query), undefined, query);
  }

  it("gives the driver's values", async () => {
    // A query costs Spark more than an expression does.
    for (let i = 0; i < EXPRESSIONS.length; i += 6) {
      await assertAsDriver(`SELECT K, ${EXPRESSIONS.slice(i, i + 6)} FROM ${table}`);
    }
  });

  it("gives the driver's rows for row values, aggregates and subqueries", async () => {
    const rowValues = CONDITIONS.filter((condition) =>
      /^\(P, K\) (>|<=) \(.*,|^\(I, |^K .* ANY|^R [<=]/.test(condition),
    );
    await assertAsDriver(`SELECT K, ${rowValues.map((one) => `CASE WHEN ${one} THEN 1 ELSE 0 END`)} FROM ${table}`);
    for (const query of QUERIES.filter((one) => /AVG\(R\)|WITHIN|NOT IN|NOT EXISTS|ALL \(/.test(one))) {
      await assertAsDriver(query.replaceAll("$T", table));
    }
  });
}
