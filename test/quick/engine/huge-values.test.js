import assert from "node:assert/strict";
import { after, test } from "node:test";
import { SparkSession } from "phoenix-frames";
import { duckdb } from "#dist/engine/duckdb/thread/bindings.js";
import { translateError } from "#dist/engine/duckdb/thread/errors.js";
import { scratchFolder } from "#test/support/snapshots.js";

const MEMORY = "spark.phoenix.engine.memory";
const spark = SparkSession.builder().master("local[2]").config(MEMORY, "256m").create();
after(() => spark.stop());
const TOO_LARGE = { name: "LimitError", option: MEMORY };

const MAKERS = [
  "repeat('ab', N)",
  "space(N)",
  "lpad('a', N, 'xy')",
  "rpad('a', N)",
  "rpad(X'01', N)",
  "array_repeat('a', N)",
  "array_repeat(array(1, 2), N)",
  "sequence(1, N)",
  "sequence(N, 0, -2)",
];

test("a huge value is refused before it is made, as are many large ones", async () => {
  for (const maker of MAKERS) {
    for (const count of ["2000000000", "CAST(500000000 + id AS INT)", "CAST(200000 + id AS INT)"]) {
      const sql = `SELECT max(hash(${maker.replace("N", count)})) FROM range(5000)`;
      await assert.rejects(spark.sql(sql).collect(), TOO_LARGE, sql);
    }
  }
  for (const sql of [
    "sequence(-9223372036854775807L, 9223372036854775807L)",
    "sequence(DATE '0001-01-01', date_add(DATE '9999-01-01', CAST(id AS INT)))",
    "array_repeat(repeat('a', 100000), 100000)",
    "replace(repeat('a', 100000), 'a', repeat('b', 100000))",
    "regexp_replace(repeat('a', 20000), 'a', repeat('b', 20000))",
    "format_string('%999999d', id)",
  ])
    await assert.rejects(spark.sql(`SELECT max(hash(${sql})) FROM range(5000)`).collect(), TOO_LARGE, sql);
  assert.ok(process.resourceUsage().maxRSS < 1 << 20, "it stayed under 1 GB");
});

test("a large value that fits is made, and one that is never asked for does no harm", async () => {
  const { sizes } = await spark
    .sql(`SELECT array(length(repeat('ab', 1000000)), length(lpad('a', 100000, 'x')), size(sequence(1, 1000000)),
      size(array_repeat(NULL, 5000)), length(lpad('a', 2000000000, '')), length(repeat('', 2000000000)),
      size(sequence(0L, 9000000000000000000L, 3000000000000000000L)), length(repeat(NULL, 2000000000)),
      CASE WHEN id > 0 THEN length(space(2000000000)) ELSE 7 END) AS sizes FROM range(1)`)
    .first();
  assert.deepEqual(sizes, [2_000_000, 100_000, 1_000_000, 5000, 1, 0, 4, null, 7]);
});

test("a full spill disk is called that", async () => {
  const config = duckdb.create_config();
  const settings = { threads: "1", memory_limit: "32MB", temp_directory: scratchFolder() };
  for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
  const connection = await duckdb.connect(await duckdb.open(":memory:", config));
  // DuckDB sets this itself, from the room that the disk has.
  await duckdb.query(connection, "SET max_temp_directory_size = '1MB'");
  const sql = "CREATE TABLE t AS SELECT hash(range) FROM range(50000000)";
  const error = translateError(await duckdb.query(connection, sql).catch((thrown) => thrown));
  assert.match(error.message, /disk that the engine spills to is full/);
  assert.equal(error.option, "spark.local.dir");
});
