// Saves and deletes under indexes on expressions, and partial ones.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { openTable } from "#dist/datasource/phoenix/open-table.js";
import { serializeMaintainers } from "#dist/phoenix/indexes/maintainers.js";
import { checkIndex, createIndex, createTable, isPhoenix51, load, phoenix, save, zkUrl } from "#test/support/saving.js";

const COLUMNS = ["A", "B", "K", "S", "C", "N", "P", "F.D", "DT", "Z"];
const DEFINITION = `(A INTEGER NOT NULL, B CHAR(3) NOT NULL, K VARCHAR NOT NULL, S VARCHAR, C CHAR(4), N INTEGER, P DECIMAL(9,2),
  F.D DOUBLE, DT DATE, Z INTEGER DEFAULT 7 CONSTRAINT PK PRIMARY KEY (A, B, K DESC)) SALT_BUCKETS=2`;

function rowsOf(version) {
  return Array.from({ length: 24 }, (_, a) => {
    const i = a + version;
    const values = [["Bern", "bERN", " Oslo"][i % 3], "ab", (i % 5) - 2, `${i}.25`, i / 2, new Date(i * 1e10)];
    return [a, "xyz", `k${a}`, ...values.map((value, j) => ((i + j) % 7 === 0 ? null : value)), i];
  });
}

/** The same changes, by us and by the driver. */
async function changeTwins(ours, theirs) {
  for (const version of [0, 1]) {
    await save(ours, COLUMNS, rowsOf(version));
    await phoenix.batch(`UPSERT INTO ${theirs} VALUES (${COLUMNS.map(() => "?")})`, rowsOf(version));
  }
  await load({ table: ours, zkUrl }).filter("A < 4").deleteFromPhoenix(ours, { zkUrl });
  await phoenix.sql(`DELETE FROM ${theirs} WHERE A < 4`);
}

async function keysOf(index) {
  return [...new Set((await phoenix.hbase.scan(index)).map(({ row }) => Buffer.from(row).toString("hex")))];
}

/** The tables, and an index of each. */
async function twins(definition) {
  const tables = await Promise.all([0, 1].map(() => createTable(DEFINITION)));
  return [tables, await Promise.all(tables.map((table) => createIndex(table, definition)))];
}

describe("computed indexes", { concurrency: 3 }, () => {
  test("on expressions, they are described by the driver's bytes, and get the driver's rows", async () => {
    const [tables, indexes] =
      await twins(`(UPPER(S), LOWER(C) DESC, SUBSTR(S, 2), SUBSTR(B, 1, 2), S || '-' || K, N + A, N * -2, P - 1.5,
      F.D * 2, N % 3, A / 2, LENGTH(S), TRIM(S), LTRIM(S), RTRIM(C), REVERSE(K), LPAD(S, 6), INSTR(S, 'e'), COALESCE(N, 0), ABS(A),
      YEAR(DT), MONTH(DT), DAYOFMONTH(DT), HOUR(DT), MINUTE(DT), SECOND(DT), DT + 1, Z + 1, MD5(K), CAST(N AS BIGINT), ROUND(P, 1),
      CASE WHEN N > 0 THEN 'up' WHEN S LIKE 'B%' THEN 'b' WHEN N IS NULL THEN 'none' ELSE 'down' END) INCLUDE (P)`);
    const { table } = await openTable({ format: "phoenix", options: { table: tables[0], zkUrl }, conf: {} });
    const [ours, theirs] = await Promise.all(
      [
        serializeMaintainers(table, table.indexes),
        await phoenix.call("Maintainers.serialize", { table: tables[0] }),
      ].map(async (bytes) => (await phoenix.call("Maintainers.parse", { bytes })).indexes[indexes[0]]),
    );
    for (const field of ["indexedExpressions", "rowKeyMetadata", "indexedColumns", "indexedColumnInfo"]) {
      assert.deepEqual(ours[field], theirs[field] ?? assert.fail(field), field);
    }
    await changeTwins(...tables);
    assert.equal((await keysOf(indexes[1])).length, 20);
    assert.deepEqual(await keysOf(indexes[0]), await keysOf(indexes[1]));
  });

  test("a local one keeps the entry of a row whose value changes and whose key does not", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, S VARCHAR)");
    const index = await createIndex(table, "(UPPER(S))", "LOCAL");
    for (const text of ["bern", "Bern"])
      await save(
        table,
        ["K", "S"],
        [
          [1, text],
          [2, `${text}${text[0].charCodeAt()}`],
        ],
      );
    const rows = await checkIndex({ table, index, columns: "K, UPPER(S)", orderBy: "UPPER(S)" });
    assert.deepEqual(rows, [
      [1, "BERN"],
      [2, "BERN66"],
    ]);
  });

  // Phoenix 5.1 has no partial indexes.
  if (isPhoenix51) return;
  test("a partial one gets the driver's rows", async () => {
    const [tables, indexes] = await twins(
      "(S) WHERE NOT (N > 0 AND S = 'Bern') AND C = 'ab' AND Z > 6 OR N IN (-2, 2) AND P IS NULL",
    );
    await changeTwins(...tables);
    const expected = await keysOf(indexes[1]);
    assert.ok(expected.length > 5 && expected.length < 20);
    assert.deepEqual(await keysOf(indexes[0]), expected);
  });
});
