import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { inspect } from "node:util";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import {
  createTable,
  matchingRows,
  randomColumns,
  randomFilters,
  randomRows,
  rowText,
  TYPES,
} from "#test/support/pushdown.js";
import { columnOf, filtered } from "#test/support/pushdown-queries.js";
import { seededRandom } from "#test/support/random.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { rootDir } = phoenix;
const { load } = tablesOf(phoenix);

const LAYOUTS = [
  "",
  "SALT_BUCKETS=3",
  "COLUMN_ENCODED_BYTES=0",
  "STORE_NULLS=true, SALT_BUCKETS=2",
  "IMMUTABLE_ROWS=true",
  "TTL=86400",
];

/** Phoenix's own filters are not always right, so the judge is the rows that went in. */
describe("pushdown never changes the rows", { concurrency: 2 }, () => {
  for (const [seed, properties] of LAYOUTS.entries()) {
    it(`live or from a snapshot, on a random table ${properties}`, async () => {
      const random = seededRandom(100 + seed);
      const table = uniqueName("PUSH");
      const columns = randomColumns(random, 4);
      if (seed === 0) columns.push(...Object.keys(TYPES).map((type, i) => ({ name: `W${i}`, type, nullable: true })));
      columns.at(-1).family = "F";
      // With STORE_NULLS the driver pads a null CHAR or BINARY, and it reads back as a value.
      if (properties.includes("STORE_NULLS")) {
        for (const column of columns) if (!column.key && column.type.includes("(")) column.type = "VARCHAR";
      }
      const ddl = createTable(table, columns, ["BLOCKSIZE=1024", properties].filter(Boolean).join());
      await phoenix.sql(ddl);
      const upsert = (rows) => phoenix.batch(`UPSERT INTO ${table} VALUES (${columns.map(() => "?").join()})`, rows);
      const rows = randomRows(random, columns, 300);
      if (!properties.includes("IMMUTABLE")) {
        // Values that are then overwritten, which no filter may see.
        await upsert(rows.map((row) => row.map((value, c) => (columns[c].key ? value : random.pick(rows)[c]))));
        await phoenix.hbase.flush(table);
      }
      await upsert(rows);
      await phoenix.hbase.snapshot(table, table);
      const frames = [load(table), load(table, { snapshot: table, rootDir })];

      let matches = 0;
      for (let i = 0; i < (seed === 0 ? 150 : 60); i++) {
        const filters = i === 0 ? [] : randomFilters(random, columns, rows);
        const wanted = random.shuffle([...columns.keys()]).slice(i === 0 ? 0 : random.int(0, columns.length));
        const expected = matchingRows(columns, rows, filters).map((row) => rowText(wanted.map((c) => row[c])));
        matches += expected.length;
        for (const frame of frames) {
          const query = filtered(frame, filters, columns).select(wanted.map((c) => columnOf(columns[c])));
          const actual = (await query.collect()).map(Object.values);
          const context = `${ddl}\n${inspect(filters, { depth: 8 })}`;
          assert.deepEqual({ context, rows: actual.map(rowText).sort() }, { context, rows: expected.toSorted() });
        }
      }
      assert.ok(matches > 5 * rows.length);
      await phoenix.hbase.deleteSnapshot(table);
    });
  }
});
