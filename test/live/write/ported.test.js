// What programs that come from phoenix-spark and Phoenix's driver count on.
import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { col } from "phoenix-frames";
import { readsWhatItWrites } from "#dist/engine/local/self-save.js";
import { planSave } from "#dist/formats/save.js";
import { openSource } from "#dist/formats/sources.js";
import { clientOf } from "#test/support/hbase.js";
import {
  asTenant,
  createTable,
  createView,
  isPhoenix51,
  load,
  phoenix,
  save,
  select,
  spark,
  tuples,
  zkUrl,
} from "#test/support/saving.js";

const reference = (table, options) => ({ format: "phoenix", options: { table, zkUrl, ...options }, conf: {} });
const plan = (table, names, options) =>
  planSave(
    reference(table, options),
    names.map((name) => ({ name })),
  );

describe("a save onto its own table", () => {
  it("adds each row once under a new ROW_TIMESTAMP", async () => {
    const table = await createTable(
      "(TS DATE NOT NULL, ID INTEGER NOT NULL, V VARCHAR CONSTRAINT PK PRIMARY KEY (TS ROW_TIMESTAMP, ID)) SALT_BUCKETS=7",
    );
    const rows = Array.from({ length: 7000 }, (_, id) => [new Date(1000), id, "v"]);
    await save(table, ["TS", "ID", "V"], rows);
    const df = load({ table, zkUrl, maxConcurrentScans: 1 }).select("ID", "V");
    assert.equal(await df.saveToPhoenix({ table, zkUrl, batchSize: 100 }), rows.length);
    assert.deepEqual(await select(`SELECT count(*) FROM ${table}`), [[14_000n]]);
  });

  it("streams only where every row keeps its key", async () => {
    const table = await createTable(
      "(T VARCHAR NOT NULL, K INTEGER NOT NULL, N VARCHAR, V VARCHAR CONSTRAINT PK PRIMARY KEY (T, K, N)) MULTI_TENANT=true",
    );
    const source = await openSource(reference(table, { tenantId: "a" }));
    const readsFirst = async (names, tenantId) => {
      const columns = names.map((name) => source.fields.findIndex((field) => field.name === name));
      const output = columns.map((id) => ({ ...source.fields[id], id }));
      const scan = { kind: "scan", source, request: { columns, filters: [] }, output };
      return readsWhatItWrites(scan, await plan(table, names, { tenantId }));
    };
    assert.equal(await readsFirst(["K", "N", "V"], "a"), false);
    assert.equal(await readsFirst(["K", "V"], "a"), true);
    assert.equal(await readsFirst(["K", "N", "V"], "b"), true);
  });

  it("is aborted while it looks into an RDD", async () => {
    const lineage = { kind: "rows", open: async (signal) => signal.throwIfAborted() };
    const checked = readsWhatItWrites({ kind: "external", rows: { lineage } }, {}, AbortSignal.abort());
    await assert.rejects(checked, { name: "AbortError" });
  });
});

describe("names", () => {
  let table;
  before(async () => {
    table = await createTable(
      '(K INTEGER PRIMARY KEY, INFO.NAME VARCHAR, INFO.X VARCHAR, MORE.X VARCHAR, "info"."age" INTEGER)',
    );
    await save(
      table,
      ["k", "name", "info.x", "AGE"],
      [
        [1, "high", "x", 30],
        [2, "low", "y", 40],
      ],
    );
  });

  it("need no family where one alone has them", async () => {
    const expected = await select(`SELECT name, "age" FROM ${table} WHERE name NOT LIKE 'hig%'`);
    assert.deepEqual(expected, [["low", 40]]);
    const df = load({ table, zkUrl });
    df.createOrReplaceTempView("people");
    for (const each of [
      df.filter("name not like 'hig%'").select("name", "age"),
      df.filter(col("Name").equalTo("low")).select(df.col("name"), df.col("age")),
      spark.sql("SELECT p.name, max(age) FROM (SELECT * FROM people) p GROUP BY name ORDER BY name DESC LIMIT 1"),
      spark.sqlContext.phoenixTableAsDataFrame(table, ["name", "age"], { zkUrl }).filter("age = 40"),
    ])
      assert.deepEqual(await tuples(each), expected);
  });

  it("are ambiguous where two have them, as in Phoenix", async () => {
    await assert.rejects(select(`SELECT X FROM ${table}`), /ambiguous/);
    await assert.rejects(load({ table, zkUrl }).select("x").collect(), {
      column: "x",
      message: /INFO.X or MORE.X. Name its family/,
    });
    await assert.rejects(save(table, ["K", "X"], [[1, "x"]]), { table, column: "X" });
  });

  it("of a missing table or a doubled column are in the error's fields", async () => {
    await assert.rejects(load({ table: `${table}_GONE`, zkUrl }).count(), { table: `${table}_GONE` });
    await assert.rejects(load({ table, zkUrl, dynamicColumns: "K INTEGER" }).count(), { table, column: "K" });
  });

  it("keep Spark's meaning outside Phoenix's tables", async () => {
    await assert.rejects(spark.sql("SELECT b FROM (SELECT 1 AS `a.b`)").collect(), /UNRESOLVED_COLUMN/);
  });
});

describe("dates and times", () => {
  const names = ["D", "T", "S", "U"];
  let table;
  before(async () => {
    table = await createTable("(K INTEGER PRIMARY KEY, D DATE, T TIME, S TIMESTAMP, U UNSIGNED_TIMESTAMP)");
  });
  const stored = (key, columns = names) => select(`SELECT ${columns} FROM ${table} WHERE K = ${key}`);

  for (const [literal, value, columns = names] of [
    ["'2031-03-04'", "2031-03-04"],
    ["'2031-03-04 08:00:00.12'", "2031-03-04 08:00:00.12"],
    ["'2031-03-04T08:00:00+02:00'", "2031-03-04T08:00:00+02:00"],
    ["'2031-03-04 08:00:00.123456789'", "2031-03-04 08:00:00.123456789", ["S", "U"]],
    ["1930377600123", 1930377600123],
    ["1930377600123.5", 1930377600123.5, ["S", "U"]],
  ]) {
    it(`take ${literal} as Phoenix does`, async () => {
      await phoenix.sql(`UPSERT INTO ${table} (K, ${columns}) VALUES (1, ${columns.map(() => literal)})`);
      await spark
        .sql(`SELECT 2 AS K, ${columns.map((name) => `${literal} AS ${name}`)}`)
        .saveToPhoenix({ table, zkUrl });
      await save(table, ["K", ...columns], [[3, ...columns.map(() => value)]]);
      const expected = await stored(1, columns);
      assert.deepEqual([await stored(2, columns), await stored(3, columns)], [expected, expected]);
    });
  }

  it("take milliseconds before 1970, bound as phoenix-spark binds them", async () => {
    const millis = -1930377600123n;
    await phoenix.sql(`UPSERT INTO ${table} (K, D, S) VALUES (4, ?, ?)`, [millis, millis], {
      types: ["BIGINT", "BIGINT"],
    });
    await save(table, ["K", "D", "S"], [[5, millis, millis]]);
    assert.deepEqual(await stored(5), await stored(4));
  });

  it("refuse what is no instant, or would be cut", async () => {
    for (const value of ["4 March", "2031-02-30", "2031-03-04 08:00:00.123456", 1.5, 1e300]) {
      await assert.rejects(save(table, ["K", "D"], [[9, value]]), {
        code: "ERR_VALUE",
        table,
        column: "D",
        rowsWritten: 0,
      });
    }
    await assert.rejects(phoenix.sql(`UPSERT INTO ${table} (K, D) VALUES (9, 5)`), /mismatch/);
    await assert.rejects(spark.sql("SELECT 9 AS K, 5 AS D").saveToPhoenix({ table, zkUrl }), { table, column: "D" });
  });
});

it("mutations are annotated for the WAL as the driver's are", async (t) => {
  const table = await createTable(
    "(T VARCHAR NOT NULL, K INTEGER NOT NULL CONSTRAINT PK PRIMARY KEY (T, K)) MULTI_TENANT=true",
  );
  const view = await createView(`AS SELECT * FROM ${table}`, asTenant("acme"));
  const sent = t.mock.method(clientOf(zkUrl).cluster, "callRegion").mock;
  for (const name of [table, view]) {
    const { annotations } = (await plan(name, ["K"], { tenantId: "acme" })).spec;
    const theirs = await phoenix.call("Annotations.of", {
      sql: `UPSERT INTO ${name} (K) VALUES (1)`,
      ...asTenant("acme"),
    });
    const inHex = (attributes) =>
      Object.entries(attributes)
        .map(([key, value]) => `${key} ${Buffer.from(value).toString("hex")}`)
        .sort();
    // Phoenix 5.1 annotates only under CHANGE_DETECTION_ENABLED.
    if (!isPhoenix51) assert.deepEqual(inHex(annotations), inHex(theirs));
    await save(name, ["K"], [[1]], { tenantId: "acme" });
    const { body } = sent.calls.findLast(({ arguments: [, { method }] }) => method === "Multi").arguments[1];
    for (const [key, value] of Object.entries(annotations)) {
      assert.ok(Buffer.from(body).includes(Buffer.from([...Buffer.from(key), 0x12, value.length, ...value])), key);
    }
  }
});
