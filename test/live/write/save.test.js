import assert from "node:assert/strict";
import { test } from "node:test";
import { AnalysisError, ConfigurationError, ValueError } from "phoenix-frames";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { createTable, phoenix, save, saveChunks, select, spark, zkUrl } from "#test/support/saving.js";

const table = await createTable(
  `(G VARCHAR NOT NULL, K INTEGER NOT NULL, A VARCHAR, B VARCHAR, M.N SMALLINT, "hue" VARCHAR, HUE VARCHAR, C CHAR(2),
    U UNSIGNED_INT, P DECIMAL(5,2), D DOUBLE ARRAY CONSTRAINT PK PRIMARY KEY (G, K))`,
);
/** Each test has a group of rows to itself. */
const group = (name, columns) => select(`SELECT ${columns} FROM ${table} WHERE G = '${name}' ORDER BY K`);

test("a subset of the columns, in any order and letter case, leaves the others alone", async () => {
  await save(table, ["G", "K", "A", "B", "M.N"], [["subset", 1, "a", "b", 5]]);
  await save(table.toLowerCase(), ["a", "k", "g"], [["A", 1, "subset"]]);
  await save(table, ["G", "K"], [["subset", 2]]);
  assert.deepEqual(await group("subset", "K, A, B, N"), [
    [1, "A", "b", 5],
    [2, null, null, null],
  ]);
});

test("a null or an empty string clears a value", async () => {
  await save(table, ["G", "K", "A", "B", "N"], [["null", 1, "a", "b", 5]]);
  await save(table, ["G", "K", "A", "B", "N"], [["null", 1, null, "", null]]);
  assert.deepEqual(await group("null", "K, A, B, N"), [[1, null, null, null]]);
});

test("overwrite and append both upsert, and other modes are refused", async () => {
  const write = async (mode, ...keys) =>
    spark
      .createDataFrame(keys.map((K) => ({ G: "mode", K, A: mode })))
      .write.format("phoenix")
      .mode(mode)
      .options({ table, zkUrl })
      .save();
  await write("append", 1, 2);
  await write("overwrite", 2, 3);
  for (const mode of ["ignore", "errorifexists"]) await assert.rejects(write(mode, 4), /mode/i);
  assert.deepEqual(await group("mode", "K, A"), [
    [1, "append"],
    [2, "overwrite"],
    [3, "overwrite"],
  ]);
});

test("names that differ only in case are two columns", async () => {
  await save(table, ["G", "K", "hue", "HUE"], [["case", 1, "a", "b"]], { skipNormalizingIdentifier: true });
  await save(table, ["G", "K", '"hue"', "hue"], [["case", 2, "c", "d"]]);
  assert.deepEqual(await group("case", '"hue", HUE'), [
    ["a", "b"],
    ["c", "d"],
  ]);
});

test("of rows with one key the last wins, nulls too, however they fall into requests", async () => {
  const rows = Array.from({ length: 240 }, (_, i) => [i % 4, i % 3 ? `a${i}` : null, i % 7 < 3 ? null : `b${i}`]);
  for (const batchSize of [1, 7, 1000]) {
    await save(
      table,
      ["G", "K", "A", "B"],
      rows.map((row) => [`last${batchSize}`, ...row]),
      { batchSize },
    );
    assert.deepEqual(await group(`last${batchSize}`, "K, A, B"), rows.slice(-4));
  }
});

test("batchSize bounds a request", async () => {
  resetCounters();
  await save(
    table,
    ["G", "K"],
    Array.from({ length: 100 }, (_, k) => ["size", k]),
    { batchSize: 5 },
  );
  assert.ok(tableCounters(table).requests >= 20);
});

test("a dynamic column is stored under its name", async () => {
  await save(table, ["G", "K", "EXTRA", "M.NOTE"], [["dynamic", 1, 7, "n"]], {
    dynamicColumns: "EXTRA INTEGER, M.NOTE VARCHAR",
  });
  const rows = await select(`SELECT EXTRA, NOTE FROM ${table} (EXTRA INTEGER, M.NOTE VARCHAR) WHERE G = 'dynamic'`);
  assert.deepEqual(rows, [[7, "n"]]);
});

test("columns that do not fit the table fail before any write", async () => {
  const before = await phoenix.hbase.requestCounts(table);
  for (const [columns, message] of [
    [["G", "A"], /must include K \(primary key\)/],
    [["G", "K", "HUES"], /no column HUES.*hue/i],
    [["G", "K", "k"], /K of \w+ is saved twice, as K and k/],
  ]) {
    await assert.rejects(save(table, columns, [["unfit", 1, 1].slice(0, columns.length)]), {
      name: AnalysisError.name,
      message,
    });
  }
  await assert.rejects(spark.createDataFrame([{ G: "unfit", K: "1" }]).saveToPhoenix({ table, zkUrl }), {
    name: AnalysisError.name,
    message: /K is string.*is int/,
  });
  await assert.rejects(save("NO_SUCH_TABLE", ["K"], [[1]]), { name: AnalysisError.name, message: /NO_SUCH_TABLE/ });
  await assert.rejects(save(table, ["G", "K"], [["unfit", 1]], { snapshot: "s" }), {
    name: ConfigurationError.name,
    message: /"snapshot" is only for reading/,
  });
  assert.equal((await phoenix.hbase.requestCounts(table)).writes, before.writes);
});

test("a value that does not fit is an error that names it and its column", async () => {
  for (const [column, value, message] of [
    ["M.N", 40000, /M\.N.*40000/],
    ["C", "abc", /Column C\b.*abc/],
    ["U", -1, /Column U\b.*-1/],
    ["P", "1.005", /Column P\b.*1\.005/],
    ["D", [1.5, null], /Column D\b.*null/],
  ]) {
    await assert.rejects(save(table, ["G", "K", column], [["bad", 1, value]]), {
      name: ValueError.name,
      message,
      rowsWritten: 0,
    });
  }
  await assert.rejects(save(table, ["G", "K"], [["bad", null]]), {
    name: ValueError.name,
    message: /K\b.*primary key/,
  });
  assert.deepEqual(await group("bad", "K"), []);
});

test("a failed save counts exactly the rows that were written", async () => {
  const failing = saveChunks(table, ["G", "K", "U"], async function* () {
    yield Array.from({ length: 3000 }, (_, k) => ["partial", k, k]);
    while ((await group("partial", "K")).length === 0);
    yield [["partial", 3000, -1]];
  });
  const error = await failing.then(assert.fail, (thrown) => thrown);
  assert.ok(error instanceof ValueError);
  assert.match(error.message, new RegExp(`-1.* ${error.rowsWritten} rows were written`));
  assert.equal((await group("partial", "K")).length, error.rowsWritten);
});

test("a save survives a split and a move, and sees that a column it writes was dropped", async () => {
  const moving = await createTable("(K INTEGER PRIMARY KEY, A INTEGER, B INTEGER, C INTEGER) SALT_BUCKETS=2");
  const chunk = (from) => Array.from({ length: 2000 }, (_, i) => [from + i, 1]);
  const written = await saveChunks(moving, ["K", "B"], async function* () {
    yield chunk(0);
    await phoenix.hbase.split(moving, Uint8Array.of(0, 0x80, 0, 0x0b));
    yield chunk(2000);
    await phoenix.hbase.move(moving, 2);
    await phoenix.sql(`ALTER TABLE ${moving} DROP COLUMN C`);
    yield chunk(4000);
  });
  assert.equal(written, 6000);
  assert.deepEqual(await select(`SELECT COUNT(*), SUM(B), MAX(K) FROM ${moving}`), [[6000n, 6000n, 5999]]);

  const overtaken = saveChunks(moving, ["K", "B"], async function* () {
    await phoenix.sql(`ALTER TABLE ${moving} DROP COLUMN B`);
    yield chunk(6000);
  });
  await assert.rejects(overtaken, { name: AnalysisError.name, message: /altered during the save/, rowsWritten: 0 });
});
