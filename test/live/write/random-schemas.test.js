import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { uniqueName } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import {
  randomRows,
  randomTable,
  randomType,
  SCALARS,
  selectRows,
  sorted,
  tableOf,
  upsertRows,
} from "#test/support/random-tables.js";
import { phoenix, save, select } from "#test/support/saving.js";

const saveRows = ({ name, columns }, rows) =>
  save(
    name,
    columns.map((column) => column.sql),
    rows,
  );

async function assertPhoenixReads(table, rows) {
  await phoenix.sql(table.ddl);
  await saveRows(table, rows);
  assert.deepEqual(sorted(await selectRows(phoenix, table)), sorted(rows), table.ddl);
  // A key that only decoded rightly, with another salt or separator, would now be there twice.
  await upsertRows(phoenix, table, rows);
  assert.deepEqual(await select(`SELECT COUNT(*) FROM ${table.name}`), [[BigInt(rows.length)]], table.ddl);
}

describe("Phoenix reads what we write", { concurrency: 3 }, () => {
  for (let seed = 0; seed < 10; seed++) {
    test(`random schema ${seed}`, async () => {
      const random = seededRandom(7000 + seed);
      const table = randomTable(random, uniqueName());
      await assertPhoenixReads(table, randomRows(random, table, 60));
    });
  }

  test("every type, alone and in an array", async () => {
    const random = seededRandom(7100);
    const types = SCALARS.flatMap((name) =>
      (name === "VARBINARY" ? [false] : [false, true]).map((array) => randomType(random, name, array)),
    );
    const key = { name: "K", type: { name: "INTEGER" }, key: true };
    const table = tableOf(uniqueName(), [key, ...types.map((type, i) => ({ name: `V${i}`, type }))]);
    await assertPhoenixReads(table, randomRows(random, table, 60));
  });

  test("NaN, the infinities and -0", async () => {
    const columns = ["INTEGER", "FLOAT", "DOUBLE"].map((name, i) => ({ name: `C${i}`, type: { name }, key: i === 0 }));
    const table = tableOf(uniqueName(), columns);
    const rows = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, -0].map((value, k) => [
      k,
      value,
      value,
    ]);
    await phoenix.sql(table.ddl);
    await saveRows(table, rows);
    assert.deepEqual(await selectRows(phoenix, table), rows);
  });
});
