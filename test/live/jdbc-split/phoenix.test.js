import assert from "node:assert/strict";
import { test } from "node:test";
import { openJdbc, testPartitioner } from "#test/support/jdbc.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { compare, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const table = uniqueName("JDBC");
const options = { url: `jdbc:phoenix:${phoenix.zkUrl}`, dbtable: table };
await phoenix.sql(
  `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, N BIGINT, I SMALLINT, P DECIMAL(4,1), F FLOAT, D DATE, TS TIMESTAMP,
   G.S VARCHAR) SPLIT ON (3)`,
);

async function fill(column, values) {
  await phoenix.sql(`DELETE FROM ${table}`);
  const rows = values.map((value, i) => [i + 1, value]);
  await phoenix.batch(`UPSERT INTO ${table} (K, ${column}) VALUES (?, ?)`, rows);
}

testPartitioner(() => ({ options, fill }));

test("strides of the key are key ranges, and a query's own filters join them", async () => {
  await fill("S", ["a", "b", "a", "b", "a", "b"]);
  const source = await openJdbc({ ...options, partitionColumn: "k", lowerBound: 1, upperBound: 7, numPartitions: 3 });
  const { rows, explanation } = await readSource(source, { columns: [0], filters: [compare(7, "=", "b")] });
  assert.deepEqual(rows, [[2], [4], [6]]);
  assert.match(explanation, /^partition 1: K >= 3 AND K < 5 .*\[\\x80\\x00\\x00\\x03, \\x80\\x00\\x00\\x05\)/m);
});

test("what needs an engine is refused to a reader that has none", async () => {
  for (const source of [
    await openJdbc({ url: options.url, query: "SELECT 1" }),
    await openJdbc(options, ["ABS(N) = 1"]),
  ]) {
    await assert.rejects(readSource(source, { columns: [], filters: [] }), { name: "UnsupportedError" });
  }
});
