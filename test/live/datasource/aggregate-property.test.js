// Partial aggregates from the servers, the workers and a snapshot, against those of the rows that went in.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { inspect } from "node:util";
import { sumKinds } from "#dist/columnar/aggregate/aggregation.js";
import { tableCounters } from "#dist/hbase/counters.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import * as cases from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { openPhoenix, readSource } from "#test/support/source.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;

// The server adds each of these with code of its own.
Object.assign(cases.TYPES, {
  SMALLINT: { values: [-32768, -1, 0, 32767] },
  UNSIGNED_TINYINT: { values: [0, 1, 127] },
  UNSIGNED_SMALLINT: { values: [0, 256, 32767] },
  UNSIGNED_LONG: { values: [0n, 1n, 2n ** 32n - 1n, 2n ** 63n - 1n] },
  UNSIGNED_FLOAT: { values: [-0, 0, 0.25, 2 ** 100] },
  "DECIMAL(28,2)": {
    values: [`-${"9".repeat(26)}.99`, "-0.01", "0.00", "1.50", `${"9".repeat(26)}.99`],
    variable: true,
  },
});

const LAYOUTS = [
  "",
  "SALT_BUCKETS=3",
  "COLUMN_ENCODED_BYTES=0, VERSIONS=3",
  "STORE_NULLS=true, SALT_BUCKETS=2",
  "IMMUTABLE_ROWS=true",
  "TTL=86400",
];

/** One table has every type in a cell, and one every type of fixed width in a descending key. */
function columnsFor(random, seed) {
  const columns = cases.randomColumns(random, 4);
  const types = Object.keys(cases.TYPES);
  if (seed === 0) columns.push(...types.map((type, i) => ({ name: `W${i}`, type, nullable: true })));
  if (seed === 1) {
    const fixed = types.filter((type) => !cases.TYPES[type].variable);
    columns.unshift(...fixed.map((type, i) => ({ name: `D${i}`, type, key: true, descending: true })));
  }
  columns.at(-1).family = "F";
  // With STORE_NULLS the driver pads a null CHAR or BINARY, and it reads back as a value.
  if (LAYOUTS[seed].includes("STORE_NULLS")) {
    for (const column of columns) if (!column.key && /^(CHAR|BINARY)/.test(column.type)) column.type = "VARCHAR";
  }
  return columns;
}

function randomAggregation(random, fields) {
  const some = (most) => random.shuffle([...fields.keys()]).slice(0, random.int(0, most));
  const partials = some(random.chance(0.15) ? 30 : 3).flatMap((column) => {
    const extreme = random.chance(0.3) ? [random.pick(["min", "max"])] : [];
    return ["count", ...extreme, ...(sumKinds(fields[column].type) ?? [])].map((kind) => ({ kind, column }));
  });
  return { keys: some(3), partials: [...partials, { kind: "count" }] };
}

/** A row as the partial row of itself alone. */
function partialRow(row, { keys, partials }) {
  const values = partials.map(({ kind, column }) => {
    const value = row[column];
    if (kind === "count") return value === null ? 0n : 1n;
    if (value === null || !["sumLow", "sumHigh"].includes(kind)) return value;
    return kind === "sumLow" ? BigInt.asUintN(32, value) : value >> 32n;
  });
  return [...keys.map((key) => row[key]), ...values];
}

/** A line for each group. Sums of floating numbers depend a little on their order, and so does which zero is least. */
function merged(rows, { keys, partials }, columns) {
  const groups = new Map();
  for (const row of rows) {
    const key = cases.rowText(row.slice(0, keys.length));
    groups.set(key, [...(groups.get(key) ?? []), row.slice(keys.length)]);
  }
  const merge = ({ kind, column }, values) => {
    const type = kind === "count" ? "BIGINT" : columns[column].type;
    if (values.length === 0) return null;
    if (kind === "min" || kind === "max") {
      const best = values.toSorted((a, b) => cases.compareValues(type, a, b)).at(kind === "min" ? 0 : -1);
      return best === 0 ? 0 : best;
    }
    if (/FLOAT|DOUBLE/.test(type)) return values.reduce((sum, value) => sum + value, 0).toPrecision(9);
    return values.reduce((sum, value) => sum + BigInt(String(value).replace(".", "")), 0n);
  };
  const present = (members, i) => members.map((member) => member[i]).filter((value) => value !== null);
  return [...groups]
    .map(([key, members]) => key + cases.rowText(partials.map((partial, i) => merge(partial, present(members, i)))))
    .sort();
}

describe("an aggregate is the same wherever it runs", { concurrency: 2 }, () => {
  for (const [seed, properties] of LAYOUTS.entries()) {
    it(`on a random table ${properties}`, async () => {
      const random = seededRandom(900 + seed);
      const table = uniqueName("AGG");
      const columns = columnsFor(random, seed);
      const ddl = cases.createTable(table, columns, properties);
      await phoenix.sql(ddl);
      const upsert = (rows) => phoenix.batch(`UPSERT INTO ${table} VALUES (${columns.map(() => "?").join()})`, rows);
      const rows = cases.randomRows(random, columns, 150);
      if (!properties.includes("IMMUTABLE")) {
        await upsert(rows.map((row) => row.map((value, c) => (columns[c].key ? value : random.pick(rows)[c]))));
        await phoenix.hbase.flush(table);
      }
      await upsert(rows);
      await phoenix.hbase.snapshot(table, table);
      const sources = await Promise.all(
        [
          {},
          { phoenixConfigs: "phoenix.server.page.size.ms=0" },
          { pushDownAggregate: "false" },
          { snapshot: table, rootDir },
        ].map((options) => openPhoenix({ table, zkUrl, ...options })),
      );

      const queries = seed < 2 ? 60 : 30;
      let onServer = 0;
      for (let i = 0; i < queries; i++) {
        const filters = random.array(random.int(0, 2), () => cases.randomPredicate(random, columns, random.int(0, 2)));
        const aggregation = randomAggregation(random, sources[0].fields);
        const given = cases.matchingRows(columns, rows, filters).map((row) => partialRow(row, aggregation));
        const expected = merged(given, aggregation, columns);
        for (const source of sources) {
          const before = tableCounters(table).scans;
          const { rows: actual, scan, explanation } = await readSource(source, { filters, aggregation });
          const context = `${ddl}\n${explanation}\n${inspect({ filters, aggregation }, { depth: 8 })}`;
          assert.deepEqual({ context, groups: merged(actual, aggregation, columns) }, { context, groups: expected });
          if (!explanation.includes("aggregate: server")) continue;
          // More scans would mean that the server failed, and the rows were read after all.
          assert.equal(tableCounters(table).scans - before, scan.partitions.length, context);
          onServer++;
        }
      }
      assert.ok(onServer > queries / 4, `only ${onServer} ran on the server`);
      await phoenix.hbase.deleteSnapshot(table);
    });
  }
});
