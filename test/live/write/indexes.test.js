import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { UnsupportedError } from "phoenix-frames";
import {
  asTenant,
  checkIndex,
  createIndex,
  createTable,
  createView,
  isPhoenix51,
  phoenix,
  save,
  saveChunks,
  select,
} from "#test/support/saving.js";

const CITIES = "(K INTEGER PRIMARY KEY, CITY VARCHAR, N INTEGER)";
const byCity = (table, index) => checkIndex({ table, index, columns: "K, CITY, N", orderBy: "CITY" });
const unsupported = (message) => ({ name: UnsupportedError.name, message });

describe("indexes", { concurrency: 3 }, () => {
  test("a change moves the index row, which is verified", async () => {
    const table = await createTable(CITIES);
    const index = await createIndex(table, "(CITY) INCLUDE (N)");
    await save(table, ["K", "CITY", "N"], [[1, "Bern", 1]]);
    await save(table, ["K", "CITY"], [[1, "Graz"]]);
    const cells = await phoenix.hbase.scan(index);
    assert.deepEqual(
      cells.map(({ row }) => Buffer.from(row).toString("latin1", 0, 4)),
      ["Graz", "Graz"],
    );
    assert.deepEqual(cells[0].value, Uint8Array.of(1));
    assert.deepEqual(await byCity(table, index), [[1, "Graz", 1]]);
    await assert.rejects(save(index, [":K"], [[2]]), unsupported(/is an index/));
  });

  test("an indexed column's DEFAULT is in the index, and a null that would corrupt its key is refused", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, CITY VARCHAR DEFAULT 'Rome', N INTEGER DEFAULT 7)");
    const index = await createIndex(table, "(CITY, N)");
    await save(table, ["K"], [[1], [2]]);
    await save(table, ["K", "CITY", "N"], [[2, "Oslo", 1]]);
    await assert.rejects(save(table, ["K", "N"], [[3, null]]), new RegExp(`N.*index ${index} cannot hold a null`));
    assert.deepEqual(await byCity(table, index), [
      [1, "Rome", 7],
      [2, "Oslo", 1],
    ]);
  });

  test("a DEFAULT that an index covers under single-cell storage is not a null there", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, CITY VARCHAR, N INTEGER DEFAULT 7) IMMUTABLE_ROWS=true");
    const index = await createIndex(table, "(CITY) INCLUDE (N)");
    await save(table, ["K", "CITY"], [[1, "Bern"]]);
    assert.deepEqual(await byCity(table, index), [[1, "Bern", 7]]);
  });

  for (const [what, definition] of [
    ["a single cell", `${CITIES} IMMUTABLE_ROWS=true`],
    ["a DEFAULT", "(K INTEGER PRIMARY KEY, CITY VARCHAR DEFAULT 'Bern', N INTEGER)"],
  ]) {
    test(`a local index on ${what} survives changes that keep its key, and ones that do not`, async () => {
      const table = await createTable(definition);
      const index = await createIndex(table, "(CITY) INCLUDE (N)", "LOCAL");
      await save(
        table,
        ["K", "N"],
        [
          [1, 1],
          [2, 1],
        ],
      );
      for (const n of [2, 3]) {
        const rows = [
          [1, "Bern", n],
          [2, `city${n}`, n],
        ];
        await save(table, ["K", "CITY", "N"], rows);
        assert.deepEqual(await byCity(table, index), rows);
      }
    });
  }

  for (const kind of ["", "LOCAL"]) {
    test(`a ${kind ? "local" : "global"} index created while rows are in flight has them all`, async () => {
      const table = await createTable(CITIES);
      let count = 0;
      let creating;
      const written = await saveChunks(table, ["K", "CITY", "N"], async function* () {
        const chunk = () => Array.from({ length: 100 }, () => [count, `city${count++ % 50}`, 1]);
        for (let i = 0; i < 10; i++) yield chunk();
        creating = createIndex(table, "(CITY) INCLUDE (N)", kind);
        for (let i = 0; i < 50 && !(await Promise.race([creating, sleep(50)])); i++) yield chunk();
        await creating;
        yield chunk();
      });
      assert.equal(written, count);
      assert.equal((await byCity(table, await creating)).length, count);
    });
  }

  test("rows that an index's build may have missed are written again", async () => {
    const table = await createTable(CITIES);
    let index;
    const written = await saveChunks(table, ["K", "CITY", "N"], async function* () {
      yield Array.from({ length: 1000 }, (_, k) => [k, `city${k}`, k]);
      while ((await select(`SELECT K FROM ${table} LIMIT 1`)).length === 0);
      // It is never built, so it has only the rows that the save gives it.
      index = await createIndex(table, "(CITY) INCLUDE (N) ASYNC");
    });
    assert.equal(written, 1000);
    assert.equal((await phoenix.hbase.scan(index)).length, 2 * 1000);
  });

  test("an index that is rebuilt, and then dropped, during a save", async () => {
    const table = await createTable(CITIES);
    const index = await createIndex(table, "(CITY) INCLUDE (N)");
    const version = (n) => Array.from({ length: 1000 }, (_, k) => [k, `city${(k + n) % 7}`, n]);
    await phoenix.sql(`ALTER INDEX ${index} ON ${table} DISABLE`);
    await save(table, ["K", "CITY", "N"], version(0));
    assert.deepEqual(await phoenix.hbase.scan(index), []);
    await saveChunks(table, ["K", "CITY", "N"], async function* () {
      await phoenix.sql(`ALTER INDEX ${index} ON ${table} REBUILD`);
      yield version(1);
    });
    assert.deepEqual(new Set((await byCity(table, index)).map(([, , n]) => n)), new Set([1]));
    await saveChunks(table, ["K", "CITY", "N"], async function* () {
      await phoenix.sql(`DROP INDEX ${index} ON ${table}`);
      yield version(2);
    });
    assert.deepEqual(await select(`SELECT SUM(N) FROM ${table}`), [[2000n]]);
  });

  test("an index that we cannot keep up is refused until it is disabled", async () => {
    const table = await createTable(CITIES);
    const cases = [
      ["(REGEXP_SUBSTR(CITY, 'B'))", /REGEXP_SUBSTR is not supported in its definition/],
      ...(isPhoenix51 ? [] : [["(CITY) WHERE SQRT(N) > 1", /SQRT is not supported in its definition/]]),
    ];
    for (const [definition, reason] of cases) {
      let index;
      const overtaken = saveChunks(table, ["K", "CITY"], async function* () {
        index = await createIndex(table, definition);
        yield [[1, "Bern"]];
      });
      await assert.rejects(overtaken, { ...unsupported(reason), rowsWritten: 0 });
      await assert.rejects(save(table, ["K"], [[1]]), unsupported(new RegExp(`${index}.*DISABLE`)));
      await phoenix.sql(`ALTER INDEX ${index} ON ${table} DISABLE`);
    }
    assert.deepEqual(await select(`SELECT K FROM ${table}`), []);
    await save(table, ["K"], [[1]]);
    assert.deepEqual(await select(`SELECT K FROM ${table}`), [[1]]);
  });

  test("an indexed ROW_TIMESTAMP table is refused", async () => {
    const table = await createTable(
      "(TS DATE NOT NULL, V VARCHAR CONSTRAINT PK PRIMARY KEY (TS ROW_TIMESTAMP)) IMMUTABLE_ROWS=true",
    );
    await createIndex(table, "(V)");
    await assert.rejects(save(table, ["TS"], [[new Date(1)]]), unsupported(/ROW_TIMESTAMP/));
  });

  test("a save through a view keeps its parents' indexes, and one to a parent leaves no view's stale", async () => {
    const table = await createTable(
      "(T VARCHAR NOT NULL, KIND CHAR(1) NOT NULL, K INTEGER NOT NULL, CITY VARCHAR, N INTEGER CONSTRAINT PK PRIMARY KEY (T, KIND, K)) MULTI_TENANT=true",
    );
    const tableIndex = await createIndex(table, "(CITY)");
    const view = await createView(`AS SELECT * FROM ${table} WHERE KIND = 'a'`);
    const tenantView = await createView(`AS SELECT * FROM ${view}`, asTenant("acme"));
    const tenantIndex = await createIndex(tenantView, "(CITY) INCLUDE (N)", "", asTenant("acme"));
    const narrow = await createView(`AS SELECT * FROM ${tenantView} WHERE K = 2 AND N = 5`, asTenant("acme"));
    await save(
      tenantView,
      ["K", "CITY"],
      [
        [1, "Bern"],
        [2, "Bern"],
      ],
      { tenantId: "acme" },
    );
    await save(narrow, ["CITY"], [["Graz"]], { tenantId: "acme" });

    const refused = unsupported(new RegExp(`${tenantView}, whose index ${tenantIndex}`));
    await assert.rejects(save(table, ["T", "KIND", "K"], [["acme", "a", 3]]), refused);
    await assert.rejects(save(view, ["K"], [[3]], { tenantId: "acme" }), refused);
    await save(
      table,
      ["T", "KIND", "K", "CITY"],
      [
        ["acme", "b", 3, "Oslo"],
        ["other", "a", 3, "Oslo"],
      ],
    );
    await save(view, ["K"], [[4]], { tenantId: "other" });

    const inView = await checkIndex({
      table: tenantView,
      index: tenantIndex,
      columns: "K, CITY, N",
      orderBy: "CITY",
      tenantId: "acme",
    });
    assert.deepEqual(inView, [
      [1, "Bern", null],
      [2, "Graz", 5],
    ]);
    assert.equal(
      (await checkIndex({ table, index: tableIndex, columns: "T, KIND, K, CITY", orderBy: "T, CITY" })).length,
      5,
    );

    const byValue = await createView(`AS SELECT * FROM ${table} WHERE N = 1`);
    await createIndex(byValue, "(CITY)");
    await assert.rejects(
      save(table, ["T", "KIND", "K"], [["other", "b", 9]]),
      new RegExp(`may belong to its view ${byValue}`),
    );
  });
});
