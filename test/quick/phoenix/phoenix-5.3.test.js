// Snapshots that Phoenix 5.3.2 wrote, with its catalog's rows for them. answers.json has the DDL and its driver's answers.
// In the tables AGED, RELAXED and EVENTS, the rows with an odd key were two hours old.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { SparkSession } from "phoenix-frames";
import { openTable } from "#dist/datasource/phoenix/open-table.js";
import { message } from "#dist/hbase/protobuf.js";
import { serializeMaintainers } from "#dist/phoenix/indexes/maintainers.js";
import { conditionOf } from "#dist/phoenix/pushdown/condition.js";
import { coveringIndexes } from "#dist/phoenix/pushdown/index-choice.js";
import { maintainersOf } from "#dist/write/phoenix/index-upkeep.js";

const folder = new URL("../../fixtures/phoenix-5.3/", import.meta.url);
const answers = JSON.parse(readFileSync(new URL("answers.json", folder), "utf8"));
const PARENTS = { ON_RELAXED: "RELAXED", RECENT: "EVENTS", UNDER_RECENT: "EVENTS" };
const spark = SparkSession.builder().getOrCreate();
after(() => spark.stop());

const optionsOf = (table) => ({
  table,
  snapshot: (PARENTS[table] ?? table).toLowerCase(),
  catalogSnapshot: "catalog",
  rootDir: fileURLToPath(new URL("root", folder)),
});
const tableNamed = async (name) => (await openTable({ format: "phoenix", options: optionsOf(name), conf: {} })).table;
const plain = (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value);

async function read(table, options) {
  const rows = await spark.read
    .format("phoenix")
    .options({ ...optionsOf(table), ...options })
    .load()
    .collect();
  return rows.map((row) => Object.values(row).map(plain)).sort();
}

for (const [table, rows] of Object.entries(answers.rows)) {
  test(`${table} has the rows that the driver gave`, async () => {
    assert.deepEqual(await read(table), rows.toSorted());
  });
}

test("phoenix.view.ttl.enabled=false shows what a view's TTL hides", async () => {
  const rows = await read("RECENT", { phoenixConfigs: "phoenix.view.ttl.enabled=false" });
  assert.deepEqual(rows, answers.rows.EVENTS);
});

test("with phoenix.compaction.enabled=false HBase expires the cells, whatever IS_STRICT_TTL says", async () => {
  assert.deepEqual(await read("RELAXED", { phoenixConfigs: "phoenix.compaction.enabled=false" }), answers.rows.AGED);
});

test("a salted table's index maintainer has the driver's salts", async () => {
  const Salts = message({ index: [1, "int32"], table: [32, "int32"] });
  // The count of indexes and the key's schema take 8 bytes, and the maintainer's length 2.
  const salts = (bytes) => ({ ...Salts.decode(bytes.subarray(10)) });
  const table = await tableNamed("SALTED");
  const theirs = salts(Buffer.from(answers.maintainers, "hex"));
  assert.deepEqual(theirs, { index: 2, table: 2 });
  assert.deepEqual(salts(serializeMaintainers(table, table.indexes)), theirs);
});

test("an index with a descending VARBINARY_ENCODED in its key is not read through", async () => {
  const table = await tableNamed("TAGGED");
  const names = (indexes) => indexes.map((index) => index.table.tableName);
  const usable = coveringIndexes(table, [0, 1], conditionOf({ kind: "isNull", column: 1 }), false);
  assert.deepEqual(names(table.indexes), ["BY_TAG", "BY_TAG_DESC"]);
  assert.deepEqual(names(usable.map(({ index }) => index)), ["BY_TAG"]);
});

test("a conditional TTL is refused, and so is a save under CDC, with no advice to disable an index", async () => {
  await assert.rejects(tableNamed("CONDITIONAL"), { name: "UnsupportedError", message: /conditional TTL \(N > 2\)/ });
  // An eventually consistent index brings a CDC index with it.
  const table = await tableNamed("WATCHED");
  assert.throws(() => maintainersOf(table), {
    name: "UnsupportedError",
    table: "WATCHED",
    message: /^(?!.*DISABLE).*PHOENIX_CDC_INDEX_CDC_WATCHED.*JDBC driver/,
  });
});
