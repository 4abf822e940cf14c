// Phoenix's settings have the meaning that its driver gives them, or are refused where they would matter.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { cli, fileOf } from "#test/support/files.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { zkUrl, rootDir } = phoenix;
const { spark, ours, theirs, described, run, snapshot } = tablesOf(phoenix);
const url = `jdbc:phoenix:${zkUrl}`;
const tuples = async (df) => (await df.collect()).map(Object.values);
const configs = (settings) => ({
  phoenixConfigs: Object.entries(settings)
    .map((pair) => pair.join("="))
    .join(),
});

describe("a default schema", async () => {
  const table = uniqueName("TWICE");
  const columns = "(K INTEGER PRIMARY KEY, V VARCHAR)";
  for (const name of [table, `S.${table}`, `"low".${table}`]) {
    await run(`CREATE TABLE ${name} ${columns}`, `UPSERT INTO ${name} VALUES (1, '${name}')`);
  }
  const inS = [[1, `S.${table}`]];

  it("chooses the table that the driver reads", async () => {
    for (const [name, properties] of [
      [table, { schema: "s" }],
      [table, { schema: '"low"' }],
      [table, { "phoenix.connection.schema": "S" }],
      [table, { schema: '"low"', "phoenix.connection.schema": "S" }],
      [table, { schema: "", "phoenix.connection.schema": "S" }],
      [table, { schema: "" }],
      [`"low".${table}`, { schema: "S" }],
    ]) {
      const expected = await theirs(`SELECT * FROM ${name}`, properties);
      assert.deepEqual(await ours(name, configs(properties)), expected);
      assert.deepEqual(await ours(name, properties), expected);
    }
  });

  it("does not fall back to a table outside it", async () => {
    await assert.rejects(theirs(`SELECT * FROM ${table}`, { schema: "NONE" }), /Table undefined/);
    await assert.rejects(ours(table, { schema: "NONE" }), { name: "AnalysisError", message: /NONE\.TWICE/ });
  });

  it("counts in a URL, for JDBC and for spark.table", async () => {
    assert.deepEqual(await ours(table, { zkUrl: `${zkUrl};SCHEMA=S` }), inS);
    assert.deepEqual(await tuples(spark.read.jdbc(`${url};schema=S`, table)), inS);
    const properties = { schema: "S", "phoenix.query.timeoutMs": 60_000 };
    assert.deepEqual(await tuples(spark.read.jdbc(url, table, properties)), inS);
    const session = spark.newSession();
    session.conf.set("zkUrl", zkUrl);
    session.conf.set("phoenix.connection.schema", "S");
    assert.deepEqual(await tuples(session.table(table)), inS);
    assert.deepEqual(await tuples(session.sql(`SELECT * FROM ${table}`)), inS);
  });

  it("counts for a snapshot, with a catalog or with DDL", async () => {
    const files = { ...(await snapshot(`S.${table}`, table)), schema: "S" };
    assert.deepEqual(await ours(table, files), inS);
    const ddl = `CREATE TABLE ${table} ${columns}`;
    assert.deepEqual(await ours(table, { ...files, catalogSnapshot: undefined, ddl }), inS);
  });

  it("takes saves, from the command line too", async () => {
    await spark.createDataFrame([{ K: 2, V: "saved" }]).saveToPhoenix({ table, zkUrl: `${zkUrl};schema=S` });
    const loaded = await cli(["load", fileOf("K,V\n3,loaded\n"), "--table", table, "--zk-url", `${zkUrl};schema=S`]);
    assert.equal(loaded.status, 0, loaded.stderr);
    assert.deepEqual(await theirs(`SELECT * FROM S.${table}`), [...inS, [2, "saved"], [3, "loaded"]]);
    assert.deepEqual(await theirs(`SELECT * FROM ${table}`), [[1, table]]);
  });
});

describe("ddl takes the defaults that the driver took", { concurrency: 3 }, () => {
  const single = "SINGLE_CELL_ARRAY_WITH_OFFSETS";
  for (const [settings, properties] of [
    [{ "phoenix.default.column.encoded.bytes.attrib": "0", "phoenix.table.default.store.nulls": "true" }, ""],
    [{ "phoenix.default.column.encoded.bytes.attrib": "1", "phoenix.mutate.immutableRows": "true" }, ""],
    [{ "phoenix.default.immutable.storage.scheme": "ONE_CELL_PER_COLUMN" }, "IMMUTABLE_ROWS=true"],
    [{ "phoenix.default.multitenant.immutable.storage.scheme": single }, "MULTI_TENANT=true"],
  ]) {
    it(Object.keys(settings).join(), async () => {
      const table = uniqueName("DEFAULTS");
      const ddl = `CREATE TABLE ${table} (T VARCHAR NOT NULL, K VARCHAR NOT NULL, A.X INTEGER, B.Y VARCHAR
        CONSTRAINT PK PRIMARY KEY (T, K)) ${properties}`;
      await run(settings, ddl, `UPSERT INTO ${table} VALUES ('t', 'k', 1, 'y')`);
      await phoenix.hbase.snapshot(table, table);
      const files = { snapshot: table, rootDir, ddl, ...configs(settings) };
      assert.deepEqual(await described(table, files), await described(table));
      assert.deepEqual(await ours(table, files), [["t", "k", 1, "y"]]);
    });
  }
});

describe("the connection's date settings", async () => {
  const table = uniqueName("ZONED");
  const day = "'2031-03-04 08:00:00'";
  await run(
    `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, D DATE, E DATE DEFAULT TO_DATE(${day}), F DATE DEFAULT DATE ${day})`,
    `UPSERT INTO ${table} (K, D) VALUES (1, DATE ${day})`,
    `CREATE VIEW ${table}_V AS SELECT * FROM ${table} WHERE D >= TO_DATE(${day}) AND D <= TO_DATE(${day})`,
  );
  const option = "phoenix.query.dateFormatTimeZone";
  const conf = { [option]: "Asia/Shanghai" };
  const read = (name, columns, more) =>
    tuples(spark.sqlContext.phoenixTableAsDataFrame(name, columns, { zkUrl, conf, ...more }));

  it("are honoured where they change the driver's answer", async () => {
    const predicate = `D = to_date(${day})`;
    for (const query of [`SELECT K FROM ${table} WHERE ${predicate}`, `SELECT K FROM ${table}_V`]) {
      assert.deepEqual([await theirs(query), await theirs(query, conf)], [[[1]], []]);
    }
    assert.deepEqual(await read(table, ["K"], { predicate }), []);
    assert.deepEqual(await read(`${table}_V`, ["K"]), []);
    assert.deepEqual(await tuples(spark.read.jdbc(url, table, [predicate], conf).select("K")), []);
    assert.deepEqual(await read(table, ["E"]), await theirs(`SELECT E FROM ${table}`, conf));
    const formats = { ...conf, "phoenix.query.dateFormat": "yyyy-dd-MM HH:mm:ss", "phoenix.query.numberFormat": "0.0" };
    const query = `SELECT TO_CHAR(D), TO_CHAR(K), TO_DATE('2031-04-0' || K || ' 16:00:00') FROM ${table}
      WHERE D = TO_DATE('2031-04-03 16:00:00')`;
    const expected = await theirs(query, formats);
    assert.equal(expected.length, 1);
    assert.deepEqual(await tuples(spark.phoenix({ zkUrl, conf: formats }).sql(query)), expected);
  });

  it("are accepted elsewhere", async () => {
    const predicate = `D = DATE ${day}`;
    const expected = await theirs(`SELECT K, D, F FROM ${table} WHERE ${predicate}`, conf);
    assert.equal(expected.length, 1);
    assert.deepEqual(await read(table, ["K", "D", "F"], { predicate }), expected);
    const zoned = `D = TO_DATE(${day}, 'yyyy-MM-dd HH:mm:ss', 'GMT')`;
    assert.deepEqual(await theirs(`SELECT K FROM ${table} WHERE ${zoned}`, conf), [[1]]);
    assert.deepEqual(await tuples(spark.read.jdbc(url, table, [zoned], conf).select("K")), [[1]]);
  });

  it("refuse displacement for dates, unless the process is in UTC", async (t) => {
    const displacement = "phoenix.query.applyTimeZoneDisplacement";
    const displaced = { conf: { [displacement]: true } };
    const { TZ } = process.env;
    t.after(() => (TZ === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ })));
    process.env.TZ = "UTC";
    assert.deepEqual(await read(table, ["D"], displaced), [[new Date("2031-03-04T08:00Z")]]);
    process.env.TZ = "Europe/London";
    assert.deepEqual(await read(table, ["K"], displaced), [[1]]);
    await assert.rejects(read(table, ["D"], displaced), { name: "UnsupportedError", option: displacement });
    const save = spark.createDataFrame([{ K: 2, D: new Date(0) }]).saveToPhoenix({ table, zkUrl, ...displaced });
    await assert.rejects(save, { name: "UnsupportedError", option: displacement });
  });

  it("refuse CurrentSCN for a read and for a save", async () => {
    const scn = "phoenix.mr.currentscn.value";
    await assert.rejects(read(table, ["K"], { conf: { [scn]: 5 } }), { option: scn, message: /for reads/ });
    const save = spark.createDataFrame([{ K: 2 }]).saveToPhoenix({ table, zkUrl, conf: { [scn]: 5 } });
    await assert.rejects(save, { option: scn, message: /for saves/ });
    assert.deepEqual(await theirs(`SELECT K FROM ${table}`), [[1]]);
  });
});

it("a job for SHC or hbase-spark saves and reads by its own names", async () => {
  const table = uniqueName("MAPPED");
  await phoenix.hbase.createTable(table, { families: { f: {} } });
  const [host, port] = zkUrl.split(":");
  const options = {
    "hbase.table": table,
    "hbase.columns.mapping": "ID STRING :key, NOTE STRING f:n",
    hbaseConfiguration: JSON.stringify({ "hbase.zookeeper.quorum": host, "hbase.zookeeper.property.clientPort": port }),
  };
  const shc = "org.apache.spark.sql.execution.datasources.hbase";
  await spark
    .createDataFrame([{ ID: "a", NOTE: "b" }])
    .write.format(shc)
    .mode("append")
    .options(options)
    .save();
  const [{ row, qualifier, value }] = await phoenix.hbase.scan(table);
  assert.deepEqual(
    [row, qualifier, value].map((bytes) => String(Buffer.from(bytes))),
    ["a", "n", "b"],
  );
  assert.deepEqual(await tuples(spark.read.format(shc).options(options).load()), [["a", "b"]]);
});
