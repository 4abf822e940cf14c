import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { assertPage, filtered } from "#test/support/pushdown-queries.js";
import { seededRandom } from "#test/support/random.js";
import { assertRandomPages, createPaged, readsInOrder, sortColumn } from "#test/support/random-pages.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { spark, load } = tablesOf(phoenix);

/** key-order.test.js draws its keys at random. These few meet the servers' reverse scans, regions and indexes. */
const TABLES = [
  { key: ["INTEGER", "VARCHAR DESC NULL", "DOUBLE"], properties: "", index: "" },
  { key: ["DECIMAL DESC NULL", "CHAR(3)", "TIMESTAMP DESC"], properties: "SALT_BUCKETS=3, TTL=86400" },
  { key: ["VARCHAR NULL", "DATE DESC", "VARBINARY NULL"], properties: "COLUMN_ENCODED_BYTES=0" },
  { key: ["CHAR(3) DESC", "BIGINT"], properties: "SALT_BUCKETS=2", index: "INCLUDE (F.V2)" },
];

describe("an order that goes to the source changes no row and no order", { concurrency: 2 }, () => {
  for (const [seed, layout] of TABLES.entries()) {
    it(`live or from a snapshot, with the key ${layout.key.join(", ")} ${layout.properties}`, async () => {
      const random = seededRandom(300 + seed);
      const paged = await createPaged(phoenix, random, layout);
      const { table } = paged;
      const frames = [load(table), load(table, { snapshot: table, rootDir: phoenix.rootDir })];
      assert.ok((await assertRandomPages(random, paged, frames, 40)) > 0.5);
      await phoenix.hbase.deleteSnapshot(table);
    });
  }

  it("on a plain HBase table, whose negative numbers are stored last", async () => {
    const table = uniqueName("PLAIN");
    await phoenix.hbase.createTable(table, { families: { f: {} }, splits: [Uint8Array.of(0, 1), Uint8Array.of(0xff)] });
    const key = (col, type) => ({ cf: "rowkey", col, type });
    const mapped = { A: key("a", "smallint"), B: key("b", "string"), V: { cf: "f", col: "v", type: "int" } };
    const options = { catalog: JSON.stringify({ table: { name: table }, rowkey: "a:b", columns: mapped }) };
    const rows = [-300, -1, 0, 1, 256].flatMap((a) => ["", "a", "a\0", "b"].map((b, v) => [a, b, v]));
    const { zkUrl } = phoenix;
    const saved = spark.createDataFrame(rows, "A smallint, B string, V int");
    await saved.write
      .format("hbase")
      .options({ ...options, zkUrl })
      .mode("append")
      .save();
    const frame = spark.read
      .format("hbase")
      .options({ ...options, zkUrl })
      .load();
    const columns = [
      { name: "A", type: "INTEGER" },
      { name: "B", type: "VARCHAR" },
      { name: "V", type: "INTEGER" },
    ];
    const among = { kind: "in", column: 0, values: [-1, 256] };
    for (const descending of [false, true]) {
      for (const [by, filters] of [
        [[0, 1], []],
        [[0, 2], []],
        [[1], [among]],
        [[0, 1], [{ kind: "not", child: among }]],
      ]) {
        const order = by.map((column) => ({ column, descending, nullsFirst: true }));
        const page = filtered(frame, filters, columns)
          .orderBy(order.map((key) => sortColumn(columns[key.column], key)))
          .limit(7);
        assert.ok(readsInOrder(await page.plan()));
        assertPage((await page.collect()).map(Object.values), { columns, rows, filters, order, limit: 7 });
      }
    }
  });
});
