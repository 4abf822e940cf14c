import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  asTenant,
  checkIndex,
  createIndex,
  createTable,
  createView,
  load,
  phoenix,
  save,
  select,
  tuples,
  zkUrl,
} from "#test/support/saving.js";

const create = (type, order, properties = "") =>
  createTable(
    `(T ${type} NOT NULL, K INTEGER NOT NULL, V VARCHAR CONSTRAINT PK PRIMARY KEY (T ${order}, K)) MULTI_TENANT=true${properties}`,
  );

describe("a tenant reads and saves the rows that Phoenix gives it", { concurrency: 4 }, () => {
  for (const [type, order, tenantId, other, properties] of [
    ["VARCHAR", "DESC", "ab", "abc", ", SALT_BUCKETS=2"],
    ["CHAR(4)", "DESC", "ab", "abc"],
    ["INTEGER", "DESC", "7", "-8"],
    ["DECIMAL(6,2)", "DESC", "1.5", "15"],
    ["BINARY(3)", "DESC", "AQI=", "AQID"],
    ["BINARY(3)", "ASC", "AQI=", "AQID"],
    ["DATE", "ASC", "2031-03-04", "2031-03-04 08:00:00"],
    ["DOUBLE", "ASC", "1.5", "2"],
    ["BOOLEAN", "ASC", "true", "false"],
  ]) {
    it(`${type} ${order}`, async () => {
      const table = await create(type, order, properties);
      await phoenix.sql(`UPSERT INTO ${table} (K, V) VALUES (1, 'theirs')`, [], asTenant(tenantId));
      await phoenix.sql(`UPSERT INTO ${table} (K, V) VALUES (3, 'other')`, [], asTenant(other));
      await save(table, ["K", "V"], [[2, "ours"]], { tenantId });
      const expected = await select(`SELECT K, V FROM ${table} ORDER BY K`, asTenant(tenantId));
      assert.deepEqual(expected, [
        [1, "theirs"],
        [2, "ours"],
      ]);
      await phoenix.hbase.snapshot(table, table);
      for (const source of [{}, { snapshot: table, rootDir: phoenix.rootDir }]) {
        const df = load({ zkUrl, table, tenantId, ...source });
        assert.deepEqual((await tuples(df)).sort(), expected);
        assert.deepEqual(await tuples(df.filter("K = 2")), [expected[1]]);
        assert.deepEqual(await tuples(df.selectExpr("count(*)", "max(K)")), [[2n, 2]]);
      }
    });
  }

  it("through its view, and with an index, under a descending id", async () => {
    const tenantId = "7";
    const table = await create("INTEGER", "DESC");
    const index = await createIndex(table, "(V)");
    const view = await createView(`(W VARCHAR) AS SELECT * FROM ${table}`, asTenant(tenantId));
    await phoenix.sql(`UPSERT INTO ${table} (K, V) VALUES (1, 'theirs')`, [], asTenant(tenantId));
    await save(view, ["K", "V", "W"], [[2, "ours", "w"]], { tenantId });
    assert.equal((await checkIndex({ table, index, columns: "K, V", orderBy: "V", tenantId })).length, 2);
    assert.deepEqual(
      await tuples(load({ zkUrl, table: view, tenantId })),
      await select(`SELECT * FROM ${view}`, asTenant(tenantId)),
    );
    assert.deepEqual(await tuples(load({ zkUrl, table, tenantId }).filter("V = 'theirs'")), [[1, "theirs"]]);
  });
});
