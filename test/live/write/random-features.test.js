// Through inserts, changes and nulls, every way of reading a table must give the rows that were saved.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { col } from "phoenix-frames";
import { serialize } from "#dist/columnar/serialize.js";
import { uniqueName } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import { randomFeatures } from "#test/support/random-features.js";
import { randomRows, selectRows, sorted } from "#test/support/random-tables.js";
import { asTenant, checkIndex, isPhoenix51, phoenix, save, spark, zkUrl } from "#test/support/saving.js";

const KINDS = ["", "LOCAL", ...(isPhoenix51 ? [] : ["UNCOVERED"])];
const CASES = Number(process.env.TEST_CASES ?? 8);

/** What upserts leave, by Phoenix's rules. */
class Model {
  rows = new Map();

  constructor(features) {
    this.features = features;
  }

  upsert(saved, given) {
    const { columns, singleCell, immutable } = this.features;
    const key = serialize(given.filter((_, i) => columns[i].key));
    const old = singleCell ? undefined : this.rows.get(key);
    const row = columns.map((column, i) => {
      const ignored = !saved.includes(column) || (immutable && given[i] === null && !column.usual);
      if (!ignored) return given[i];
      return old ? old[i] : (column.usual ?? null);
    });
    this.rows.set(key, row);
  }
}

async function saveRounds(random, features) {
  const { target, tenantId, columns } = features;
  const model = new Model(features);
  const keys = randomRows(random, features, 30);
  for (let round = 0; round < 4; round++) {
    const saved = random.shuffle(columns.filter((column) => column.key || random.chance(round === 0 ? 0.9 : 0.6)));
    const rows = randomRows(random, features, 25).map((row) => {
      const key = random.pick(keys);
      return row.map((value, i) => (columns[i].key ? key[i] : value));
    });
    for (const row of rows) model.upsert(saved, row);
    const tuples = rows.map((row) => saved.map((column) => row[columns.indexOf(column)]));
    await save(
      target,
      saved.map(({ sql }) => sql),
      tuples,
      { batchSize: random.pick([3, 1000]), ...(tenantId && { tenantId }) },
    );
    if (round === 1) await phoenix.hbase.flush(features.table);
  }
  return sorted([...model.rows.values()]);
}

async function tuplesOf(frame, columns) {
  const rows = await frame.select(...columns.map(({ field }) => col(`\`${field}\``))).collect();
  return sorted(rows.map(Object.values));
}

async function checkFeatures(random, features) {
  const { table, target, tenantId, columns, indexes, statements } = features;
  for (const statement of statements) await phoenix.sql(statement.sql, [], asTenant(statement.tenantId));
  const expected = await saveRounds(random, features);
  // A hint comes before the first column.
  const hinted = columns.map((column, i) => (i > 0 ? column : { ...column, sql: `/*+ NO_INDEX */ ${column.sql}` }));
  assert.deepEqual(sorted(await selectRows(phoenix, { name: target, columns: hinted }, asTenant(tenantId))), expected);

  const load = (options) =>
    spark.read
      .format("phoenix")
      .options({ table: target, zkUrl, ...(tenantId && { tenantId }), ...options })
      .load();
  assert.deepEqual(await tuplesOf(load(), columns), expected);
  const snapshot = uniqueName("S");
  await phoenix.hbase.snapshot(table, snapshot);
  const phoenixConfigs = `phoenix.table.ttl.enabled=${!isPhoenix51}`;
  assert.deepEqual(await tuplesOf(load({ snapshot, rootDir: phoenix.rootDir, phoenixConfigs }), columns), expected);

  for (const { name, on, leading, columns: held } of indexes) {
    await checkIndex({ table: on, index: name, columns: held.map(({ sql }) => sql), orderBy: leading.sql, tenantId });
    const at = columns.indexOf(leading);
    // Spark compares a decimal with text as doubles, which no index can answer.
    const value = leading.type.name === "DECIMAL" ? null : random.pick(expected)[at];
    const matching = expected.filter((row) => serialize(row[at]) === serialize(value));
    const indexed = col(`\`${leading.field}\``);
    const filtered = load().filter(value === null ? indexed.isNull() : indexed.equalTo(value));
    assert.deepEqual(
      await tuplesOf(filtered, held),
      sorted(matching.map((row) => held.map((column) => row[columns.indexOf(column)]))),
    );
  }
}

describe("random table features and indexes", { concurrency: 3 }, () => {
  for (let turn = 0; turn < CASES; turn++) {
    test(`case ${turn}`, async (t) => {
      const random = seededRandom(7200 + turn);
      const features = randomFeatures(random, turn, KINDS);
      await checkFeatures(random, features).catch((error) => {
        for (const { sql } of features.statements) t.diagnostic(sql);
        throw error;
      });
    });
  }
});
