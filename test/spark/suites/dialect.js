import assert from "node:assert/strict";
import { before, it } from "node:test";
import { createValues, difference } from "#test/support/dialect.js";
import { EXPRESSIONS, QUERIES } from "#test/support/dialect-cases.js";
import { uniqueName } from "#test/support/phoenix.js";

export function dialect(shared) {
  const table = uniqueName("DIALECT");
  before(() => createValues(shared.phoenix, table));

  async function assertAsDriver(query) {
    const { phoenix, spark } = shared;
    assert.equal(await difference(phoenix, spark.phoenix({ zkUrl: phoenix.zkUrl }), query), undefined, query);
  }

  it("gives the driver's values", async () => {
    for (const items of EXPRESSIONS.filter((one) => /^(X \/ 3|D \+ 1|SUBSTR|YEAR|A\[1\])/.test(one))) {
      await assertAsDriver(`SELECT K, ${items} FROM ${table}`);
    }
  });

  it("gives the driver's rows for aggregates and subqueries", async () => {
    for (const query of QUERIES.filter((one) => /AVG\(R\)|NOT IN|NOT EXISTS/.test(one))) {
      await assertAsDriver(query.replaceAll("$T", table));
    }
  });
}
