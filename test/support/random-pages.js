// Random pages of a real table, judged by the rows that were inserted. Both engines are held to them.
import assert from "node:assert/strict";
import { lit, max, min, struct } from "phoenix-frames";
import { encodeRowKey } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { uniqueName } from "#test/support/phoenix.js";
import { createTable, matchingRows, randomRows } from "#test/support/pushdown.js";
import {
  assertPage,
  columnOf,
  filtered,
  filtersBefore,
  literalOf,
  randomOrder,
  rowOrder,
} from "#test/support/pushdown-queries.js";

const VALUES = [
  { name: "V0", type: "CHAR(3)", nullable: true },
  { name: "V1", type: "INTEGER", nullable: true },
  { name: "V2", type: "VARCHAR", nullable: true, family: "F" },
];

export function sortColumn(column, { descending, nullsFirst }) {
  return columnOf(column)[`${descending ? "desc" : "asc"}_nulls_${nullsFirst ? "first" : "last"}`]();
}

/** The table has a snapshot of the same name. A part of `key` is a type, and perhaps DESC and NULL. */
export async function createPaged(phoenix, random, { key, properties, index }) {
  const table = uniqueName("ORDER");
  const parts = key.map((text, i) => {
    const [type, ...flags] = text.split(" ");
    return { name: `K${i}`, type, key: true, descending: flags.includes("DESC"), nullable: flags.includes("NULL") };
  });
  const columns = [...parts, ...VALUES];
  const rows = randomRows(random, columns, 400);
  const ddl = createTable(table, columns, ["BLOCKSIZE=1024", properties].filter(Boolean).join());
  const keyOf = (row) => encodeRowKey(tableFromDdl(ddl), row.slice(0, key.length));
  if (properties.includes("SALT")) await phoenix.sql(ddl);
  else await phoenix.sql(`${ddl} SPLIT ON (?, ?)`, rows.slice(0, 2).map(keyOf));
  const keys = [parts.map(({ descending }, column) => ({ column, descending }))];
  if (index !== undefined) {
    await phoenix.sql(`CREATE INDEX ${table}_I ON ${table} (V1 DESC, V0) ${index}`);
    keys.push([{ column: key.length + 1, descending: true }, { column: key.length }, ...keys[0]]);
  }
  // Two files of each family, whose rows interleave.
  for (const half of [0, 1]) {
    const some = rows.filter((_, i) => i % 2 === half);
    await phoenix.batch(`UPSERT INTO ${table} VALUES (${columns.map(() => "?").join()})`, some);
    if (half === 0) await phoenix.hbase.flush(table);
  }
  await phoenix.hbase.snapshot(table, table);
  return { table, ddl, columns, rows, keys };
}

/** Gives the share of the pages that the source sorted, to show that the property is not met by sorting everything. */
export async function assertRandomPages(random, { ddl, columns, rows, keys }, frames, count) {
  let inOrder = 0;
  for (let i = 0; i < count; i++) {
    const key = random.pick(keys);
    const order = randomOrder(random, columns, key);
    const filters = filtersBefore(random, columns, rows, key, order);
    const [offset, limit] = [random.pick([0, 0, 3, 40]), random.pick([1, 5, 20, 150])];
    // The rows after one of them, by a row value, in which a null is least.
    const parts = random.chance(0.3) ? key.slice(0, random.int(2, 3)) : [];
    const [cursor, method] = [random.pick(rows), random.pick(["lt", "leq", "gt", "geq"])];
    const after = rowOrder(
      columns,
      parts.map(({ column }) => ({ column, nullsFirst: true })),
    );
    const signs = { lt: [-1], leq: [-1, 0], gt: [1], geq: [0, 1] }[method];
    const kept = rows.filter((row) => parts.length === 0 || signs.includes(Math.sign(after(row, cursor))));
    const rowOf = (part) => struct(...parts.map(({ column }) => part(columns[column], cursor[column])));
    const follows = parts.length === 0 ? lit(true) : rowOf(columnOf)[method](rowOf(literalOf));

    for (const frame of frames) {
      const passing = filtered(frame, filters, columns).filter(follows);
      const page = passing
        .orderBy(order.map((by) => sortColumn(columns[by.column], by)))
        .offset(offset)
        .limit(limit);
      const context = { ddl, parts, cursor, method, live: frame === frames[0] };
      const query = { columns, rows: kept, filters, order, offset, limit };
      assertPage((await page.collect()).map(Object.values), query, context);
      if (context.live && readsInOrder(await page.plan())) inOrder++;
      if (i % 4 > 0) continue;
      const { column } = order[0];
      const by = rowOrder(columns, [{ column }]);
      const values = matchingRows(columns, kept, filters).filter((row) => row[column] !== null);
      const ends = await passing.agg(min(columnOf(columns[column])), max(columnOf(columns[column]))).first();
      for (const [end, value] of Object.values(ends).entries()) {
        assert.equal(by({ [column]: value }, values.sort(by).at(-end) ?? { [column]: null }), 0, ddl);
      }
    }
  }
  return inOrder / count;
}

export function readsInOrder(plan) {
  return plan.kind === "scan" ? plan.request.order !== undefined : readsInOrder(plan.child);
}
