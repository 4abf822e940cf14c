// Schemas as people write and alter them.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { spark, load, ours, theirs, described, run, snapshot } = tablesOf(phoenix);
const since52 = { skip: phoenix.version.startsWith("5.1.") && "new in Phoenix 5.2" };

describe("DDL gives what the catalog gives", { concurrency: 3 }, () => {
  const texts = [
    (name) => `-- sales
      create table if not exists shop."${name}x" (
        note varchar(20), shop unsigned_int(9) not null, /* UTC */ day date not null,
        m.total decimal(9), m.tags char(2) array[4], "m"."Raw" binary(3)[], d decimal(3,7)
        constraint pk primary key (shop asc, day desc row_timestamp)
      ) default_column_family='d', store_nulls=true, m.versions=2, ttl=86400 split on (5)`,
    (name) =>
      `CREATE IMMUTABLE TABLE ${name} (K CHAR(2) PRIMARY KEY DESC, A.X INTEGER NOT NULL, B.Y TIME, A.Z DOUBLE) COLUMN_ENCODED_BYTES=1`,
    (
      name,
    ) => `CREATE TABLE ${name} (T VARCHAR NOT NULL, K VARCHAR, A.X INTEGER, B.Y INTEGER, CONSTRAINT PK PRIMARY KEY (T, K))
      MULTI_TENANT=true, IMMUTABLE_ROWS=true, SALT_BUCKETS=1, APPEND_ONLY_SCHEMA=true, UPDATE_CACHE_FREQUENCY=1000`,
  ];
  for (const [i, text] of texts.entries()) {
    it(`for text ${i}`, async () => {
      const ddl = text(uniqueName("DDL"));
      await run(ddl);
      const table = tableFromDdl(ddl);
      assert.deepEqual(table, await described(`${table.schemaName && `${table.schemaName}.`}"${table.tableName}"`));
    });
  }
});

describe("a table", { concurrency: 3 }, () => {
  for (const properties of ["COLUMN_ENCODED_BYTES=0", "IMMUTABLE_ROWS=true"]) {
    it(`with ${properties} has Phoenix's defaults, and its nulls`, async () => {
      const name = uniqueName("DEFAULTS");
      const definitions = [
        "INTEGER DEFAULT -5",
        "BIGINT DEFAULT 2 * 3 + 1",
        "UNSIGNED_TINYINT DEFAULT 1",
        "FLOAT DEFAULT 0.1",
        "DOUBLE DEFAULT -1.5e-9",
        "DOUBLE DEFAULT 25e2",
        "DECIMAL(6,2) DEFAULT 1.2",
        "DECIMAL DEFAULT -0.50",
        "BOOLEAN DEFAULT true",
        String.raw`VARCHAR DEFAULT 'it''s\t' || 'a\\nb'`,
        "VARCHAR DEFAULT NULL",
        "CHAR(4) DEFAULT 'ox'",
        "VARBINARY DEFAULT 'ab'",
        "BINARY(4) DEFAULT 'ab'",
        "DATE DEFAULT DATE '2031-03-04'",
        "DATE DEFAULT TO_DATE('04/03/2031 17:45', 'dd/MM/yyyy HH:mm')",
        "TIME DEFAULT '1970-01-01 10:11:12.5'",
        "TIMESTAMP DEFAULT TIMESTAMP '2031-03-04 17:45:10.123456'",
        "TIMESTAMP DEFAULT '2031-03-04 17:45:10.123456'",
        "INTEGER[] DEFAULT ARRAY[1,2]",
        "VARCHAR[] DEFAULT ARRAY['a','bc']",
      ];
      const ddl = `CREATE TABLE ${name} (K INTEGER PRIMARY KEY, ${definitions.map((text, i) => `V${i} ${text}`)}) ${properties}`;
      await run(
        ddl,
        `UPSERT INTO ${name} (K) VALUES (1)`,
        `UPSERT INTO ${name} (K, V0, V1, V9) VALUES (2, NULL, 9, NULL)`,
      );
      assert.deepEqual(await ours(name), await theirs(`SELECT * FROM ${name}`));
      assert.deepEqual(tableFromDdl(ddl), await described(name));
    });
  }

  for (const properties of ["", "IMMUTABLE_ROWS=true"]) {
    it(`${properties && "in single cells "}is seen as altered by the next action, and from a snapshot`, async () => {
      const name = uniqueName("ALTERED");
      const ddl = `CREATE TABLE ${name} (K INTEGER NOT NULL, A VARCHAR, B INTEGER, F.C VARCHAR CONSTRAINT PK PRIMARY KEY (K)) ${properties}`;
      await run(ddl, `UPSERT INTO ${name} VALUES (1, 'old', 10, 'c')`);
      const df = load(name);
      assert.deepEqual(await df.collect(), [{ K: 1, A: "old", B: 10, "F.C": "c" }]);
      await run(
        `ALTER TABLE ${name} DROP COLUMN A`,
        `ALTER TABLE ${name} ADD A BIGINT DEFAULT 7, K2 VARCHAR PRIMARY KEY`,
        `UPSERT INTO ${name} (K, K2, A, B) VALUES (2, 'k', 8, 20)`,
      );
      assert.deepEqual(await df.collect(), [
        { K: 1, B: 10, "F.C": "c", A: 7n, K2: null },
        { K: 2, B: 20, "F.C": null, A: 8n, K2: "k" },
      ]);
      const files = await snapshot(name, name);
      assert.deepEqual(await ours(name, files), await theirs(`SELECT * FROM ${name}`));
      const stale = ours(name, { ...files, catalogSnapshot: undefined, ddl });
      await assert.rejects(stale, { name: "CorruptDataError", message: /contradicts the ddl .* catalogSnapshot/ });
    });
  }

  it("takes and gives a dynamic column (PHOENIX-2648)", async () => {
    const table = uniqueName("DYNAMIC");
    await run(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY)`, `UPSERT INTO ${table} (K, EXTRA INTEGER) VALUES (2, 8)`);
    const dynamicColumns = "EXTRA INTEGER";
    await spark.createDataFrame([{ K: 1, EXTRA: 7 }]).saveToPhoenix({ table, zkUrl: phoenix.zkUrl, dynamicColumns });
    assert.deepEqual(await theirs(`SELECT * FROM ${table} (EXTRA INTEGER)`), [
      [1, 7],
      [2, 8],
    ]);
    assert.deepEqual(await ours(table, { dynamicColumns }), [
      [1, 7],
      [2, 8],
    ]);
  });

  it("is found under a changed physical name, and so is its view", since52, async () => {
    const [table, stored, view] = ["LOGICAL", "PHYSICAL", "VIEW"].map(uniqueName);
    await run(
      `CREATE TABLE P.${table} (K INTEGER PRIMARY KEY)`,
      `CREATE VIEW ${view} AS SELECT * FROM P.${table} WHERE K > 1`,
    );
    await phoenix.hbase.snapshot(`P.${table}`, table);
    await phoenix.hbase.cloneSnapshot(table, `P.${stored}`);
    await run(`ALTER TABLE P.${table} SET PHYSICAL_TABLE_NAME='${stored}'`, `UPSERT INTO P.${table} VALUES (2)`);
    assert.deepEqual(await phoenix.hbase.scan(`P.${table}`), []);
    assert.deepEqual(await ours(`P.${table}`), [[2]]);
    assert.deepEqual(await ours(view), [[2]]);
    assert.deepEqual(await ours(view, await snapshot(`P.${stored}`, stored)), [[2]]);
  });

  it("is refused while Phoenix rewrites it", since52, async (t) => {
    const table = uniqueName("REWRITTEN");
    // The rewrite would be a MapReduce job, which the sandbox cannot run.
    t.after(() => run(`DELETE FROM SYSTEM.TASK WHERE TABLE_NAME = '${table}'`));
    await run(
      `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, V VARCHAR) COLUMN_ENCODED_BYTES=0`,
      `ALTER TABLE ${table} SET COLUMN_ENCODED_BYTES=2`,
    );
    const refusal = { name: "UnsupportedError", message: /is being rewritten/ };
    await assert.rejects(ours(table), refusal);
    await assert.rejects(spark.createDataFrame([{ K: 1 }]).saveToPhoenix({ table, zkUrl: phoenix.zkUrl }), refusal);
  });

  it("that is not there names the nearest, and an index is not a table", async () => {
    const name = uniqueName("named");
    await run(
      `CREATE TABLE S."${name}" (K INTEGER PRIMARY KEY, V VARCHAR)`,
      `CREATE INDEX ${name}_I ON S."${name}" (V) ASYNC`,
    );
    for (const typed of [name, `S.${name}`, `S."${name}z"`]) {
      await assert.rejects(ours(typed), {
        name: "AnalysisError",
        message: new RegExp(`does not exist.*Did you mean S."${name}"`),
      });
    }
    await assert.rejects(ours(`S.${name}_I`), { name: "UnsupportedError", message: /is an index/ });
  });
});
