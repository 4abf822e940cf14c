import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { containsKey } from "#dist/cells/key-range.js";
import { batchOf } from "#dist/columnar/builder.js";
import { toTuples } from "#dist/columnar/rows.js";
import { mergeRuns } from "#dist/columnar/sorted/merge.js";
import { conditionOf } from "#dist/phoenix/pushdown/condition.js";
import { keyBoxes, primaryKeyTests } from "#dist/phoenix/pushdown/key-boxes.js";
import { planOrder } from "#dist/phoenix/pushdown/key-order.js";
import { orderedParts } from "#dist/phoenix/pushdown/part-order.js";
import { encodeRowKey } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { dataTypeOf } from "#dist/phoenix/types/types.js";
import { createTable, matchingRows, randomColumns, randomRows } from "#test/support/pushdown.js";
import { assertPage, filtersBefore, randomOrder } from "#test/support/pushdown-queries.js";
import { seededRandom } from "#test/support/random.js";

/** Merges stored rows as a reader would, in batches of `size()` rows. Undefined if the key has no such order. */
async function readPage(table, stored, { filters, order, limit }, size) {
  const boxes = keyBoxes(primaryKeyTests(table), conditionOf({ kind: "and", children: filters }));
  const plan = planOrder(orderedParts(table, table, table.primaryKey), table.saltBuckets, boxes, order, limit);
  if (plan === undefined) return undefined;
  const types = table.columns.map(({ type }) => dataTypeOf(type));
  const sorted = stored.toSorted((a, b) => Buffer.compare(a.key, b.key) * (plan.reversed ? -1 : 1));
  let read = 0;
  const runs = plan.runs.map(async function* (spans) {
    const left = spans.flatMap((span) => sorted.filter(({ key }) => containsKey(span, key)).map(({ row }) => row));
    while (left.length > 0) {
      const batch = batchOf(types, left.splice(0, size()));
      read += batch.length;
      yield batch;
    }
  });
  const rows = [];
  for await (const batch of mergeRuns(runs, { ...plan, limit, width: types.length })) rows.push(...toTuples(batch));
  return { rows, read };
}

describe("the order of row keys", () => {
  it("gives Spark's first rows on random tables, wherever a batch ends", async () => {
    const random = seededRandom(7);
    let stoppedEarly = 0;
    for (let round = 0; round < 250; round++) {
      const columns = randomColumns(random, 1);
      const key = columns.flatMap(({ key, descending }, column) => (key ? { column, descending } : []));
      const ddl = createTable("T", columns, random.chance(0.4) ? "SALT_BUCKETS=3" : "");
      const table = { ...tableFromDdl(ddl), rowKeyOrderOptimizable: random.chance(0.85) };
      const rows = randomRows(random, columns, 60);
      const keys = new Map(rows.map((row) => [row, encodeRowKey(table, row.slice(0, key.length))]));
      for (let i = 0; i < 16; i++) {
        const order = randomOrder(random, columns, key);
        const query = { filters: filtersBefore(random, columns, rows, key, order), order, limit: random.int(1, 12) };
        const stored = matchingRows(columns, rows, query.filters).map((row) => ({ row, key: keys.get(row) }));
        const page = await readPage(table, stored, query, () => random.int(0, 3));
        if (page === undefined) continue;
        assertPage(page.rows, { columns, rows, ...query }, [ddl, table.rowKeyOrderOptimizable]);
        if (page.read < stored.length) stoppedEarly++;
      }
    }
    assert.ok(stoppedEarly > 800, `${stoppedEarly}`);
  });

  it("allows for a zero byte in descending text at the key's end", async () => {
    const table = tableFromDdl("CREATE TABLE T (K VARCHAR NOT NULL CONSTRAINT PK PRIMARY KEY (K DESC))");
    const texts = ["a", "a\0", "a\0b", "a\u0001", "b", "b\0"];
    const stored = texts.map((text) => ({ row: [text], key: Buffer.from(`${text}\0`).map((byte) => ~byte) }));
    for (const descending of [false, true]) {
      for (let limit = 1; limit <= texts.length; limit++) {
        const order = [{ column: 0, descending, nullsFirst: !descending }];
        const { rows } = await readPage(table, stored, { filters: [], order, limit }, () => 1);
        assert.deepEqual(rows.flat(), (descending ? texts.toReversed() : texts).slice(0, limit));
      }
    }
  });
});
