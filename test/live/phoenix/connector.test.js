// What phoenix-spark's users rely on, through the public API. docs/features.md lists what differs.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { col } from "phoenix-frames";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import {
  randomRows,
  randomType,
  SCALARS,
  selectRows,
  sorted,
  tableOf,
  upsertRows,
} from "#test/support/random-tables.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { spark, load, theirs, run } = tablesOf(phoenix);
const { zkUrl } = phoenix;
const jdbcUrl = `jdbc:phoenix:${zkUrl}`;
const sc = spark.sparkContext;

const [PORTS, OUT, FLEETS] = ["PORTS", "OUT", "FLEETS"].map(uniqueName);
const ships = uniqueName("ships");
const SHIPS = `HARBOUR."${ships}"`;
await Promise.all([
  run(
    `CREATE TABLE ${PORTS} (ID BIGINT PRIMARY KEY, NAME VARCHAR, INFO.DEPTH DECIMAL(5,2), OPENED DATE, TIDE TIME,
       CRANES SMALLINT, RANK_ TINYINT, BERTHS SMALLINT[], TAGS VARCHAR[]) SPLIT ON (2, 3)`,
    `UPSERT INTO ${PORTS} VALUES (1, 'port_east', 12.5, TO_DATE('1987-06-05'), TO_TIME('1970-01-01 06:30:00'), 300, -3, ARRAY[7, 9], ARRAY['oil', 'ore'])`,
    `UPSERT INTO ${PORTS} (ID, NAME, DEPTH, OPENED) VALUES (2, 'port_west', 9, TO_DATE('2004-02-29'))`,
    `UPSERT INTO ${PORTS} (ID) VALUES (3)`,
  ),
  run(
    `CREATE TABLE ${SHIPS} ("id" INTEGER NOT NULL, "seen" TIMESTAMP NOT NULL, PORT_ID BIGINT, "call sign" VARCHAR, "tons" INTEGER
       CONSTRAINT PK PRIMARY KEY ("id", "seen")) SALT_BUCKETS=3`,
    ...[
      "1, '2031-05-01 08:00:00', 1, 'KX1', 900",
      "2, '2031-05-09 08:00:00', 1, 'KX2', 40",
      "3, '2031-07-01 08:00:00', 2, NULL, NULL",
    ].map((values) => `UPSERT INTO ${SHIPS} VALUES (${values})`),
  ),
  run(`CREATE TABLE ${OUT} (ID BIGINT PRIMARY KEY, NAME VARCHAR, "name" VARCHAR, DAY_ DATE)`),
]);
load(PORTS).createOrReplaceTempView("ports");
load(SHIPS).createOrReplaceTempView("ships");
const query = async (text) => (await spark.sql(text).collect()).map(Object.values);
const saved = (id) => theirs(`SELECT NAME, "name" FROM ${OUT} WHERE ID = ${id}`);
const typesOf = async (df) =>
  Object.fromEntries((await df.schema()).fields.map((field) => [field.name, field.dataType]));

describe("reading", () => {
  it("infers the schema, and gives each type its value", async () => {
    assert.deepEqual(await typesOf(load(PORTS)), {
      ID: "bigint",
      NAME: "string",
      "INFO.DEPTH": "decimal(5,2)",
      OPENED: "date",
      TIDE: "timestamp",
      CRANES: "smallint",
      RANK_: "tinyint",
      BERTHS: "array<smallint>",
      TAGS: "array<string>",
    });
    const [row] = await load(PORTS).take(1);
    assert.deepEqual(Object.values(row), [
      1n,
      "port_east",
      "12.50",
      new Date("1987-06-05"),
      new Date(23_400_000),
      300,
      -3,
      [7, 9],
      ["oil", "ore"],
    ]);
  });

  it("takes dateAsTimestamp and doNotMapColumnFamily", async () => {
    const df = load(PORTS, { dateAsTimestamp: "true", doNotMapColumnFamily: "true" }).select("OPENED", "DEPTH");
    assert.deepEqual(await typesOf(df), { OPENED: "timestamp", DEPTH: "decimal(5,2)" });
    assert.deepEqual(await df.first(), { OPENED: new Date("1987-06-05"), DEPTH: "12.50" });
  });

  it("finds the cluster by zkUrl, jdbcUrl, conf or hbase-site.xml, under both format names", async (t) => {
    t.after(() => delete process.env.HBASE_CONF_DIR);
    const [host, port] = zkUrl.split(":");
    const conf = { "hbase.zookeeper.quorum": host, "hbase.zookeeper.property.clientPort": port };
    assert.equal(await spark.sqlContext.load("org.apache.phoenix.spark", { table: PORTS, zkUrl }).count(), 3);
    assert.equal(await spark.sqlContext.phoenixTableAsDataFrame(PORTS, [], { conf }).count(), 3);
    const reader = () => spark.read.format("phoenix").option("table", PORTS);
    assert.equal(await reader().option("jdbcUrl", jdbcUrl).load().count(), 3);
    assert.equal(await reader().option("zkUrl", jdbcUrl).load().count(), 3);
    const phoenixConfigs = Object.entries(conf)
      .map((pair) => pair.join("="))
      .join();
    assert.equal(await reader().option("phoenixConfigs", phoenixConfigs).load().count(), 3);
    process.env.HBASE_CONF_DIR = phoenix.confDir;
    assert.equal(await reader().load().count(), 3);
  });

  it("has a partition for each region", async () => {
    assert.equal(await spark.sql("SELECT * FROM ports").rdd.getNumPartitions(), 3);
  });

  it("gives an RDD of chosen columns, with a predicate", async () => {
    const rdd = sc.phoenixTableAsRDD(PORTS, ["ID", "name"], { zkUrl, predicate: "ID = 2" });
    assert.deepEqual(await rdd.collect(), [{ ID: 2n, NAME: "port_west" }]);
  });

  it("takes quoted schemas, tables and columns", async () => {
    const df = load(`"HARBOUR"."${ships}"`);
    assert.deepEqual(await df.filter(df.col("call sign").equalTo("KX2")).select("id").collect(), [{ id: 2 }]);
    assert.deepEqual(await query("SELECT id FROM ships WHERE tons = '900'"), [[1]]);
    assert.deepEqual(await query(`SELECT id FROM ships WHERE "tons" = '900'`), []);
  });

  it("filters by LIKE, IN, dates and nested conditions", async () => {
    const cases = {
      "NAME like 'port_%'": [1n, 2n],
      "NAME like '%west'": [2n],
      "NAME not like '%_ea%'": [2n],
      "NAME in ('port_east', 'pier')": [1n],
      "ID = -1": [],
      "`INFO.DEPTH` > 10": [1n],
      "OPENED > to_date('2000-01-01 00:00:01', 'yyyy-MM-dd HH:mm:ss')": [2n],
      "ID = 1 and (CRANES = 1 or NAME = 'port_west')": [],
    };
    for (const [filter, ids] of Object.entries(cases)) {
      assert.deepEqual(
        (await load(PORTS).filter(filter).collect()).map((row) => row.ID),
        ids,
        filter,
      );
    }
    const may =
      "id > 1 AND seen BETWEEN CAST(to_date('2031-05-01') AS TIMESTAMP) AND CAST(to_date('2031-06-01') AS TIMESTAMP)";
    assert.deepEqual(await load(SHIPS).filter(may).select("id").collect(), [{ id: 2 }]);
  });

  it("pushes filters down", async () => {
    resetCounters();
    const df = load(PORTS).filter(col("NAME").equalTo("port_west").and(col("ID").equalTo(2n)));
    assert.deepEqual(await df.select("ID").collect(), [{ ID: 2n }]);
    assert.equal(tableCounters(PORTS).regions.size, 1);
  });

  it("joins, unites, groups and orders, on a salted table too", async () => {
    const joined =
      "SELECT s.id, p.`INFO.DEPTH` FROM ports p JOIN ships s ON s.PORT_ID = p.ID ORDER BY p.`INFO.DEPTH`, s.id DESC";
    assert.deepEqual(await query(joined), [
      [3, "9.00"],
      [2, "12.50"],
      [1, "12.50"],
    ]);
    const united =
      "SELECT NAME FROM ports WHERE ID > 1 UNION ALL SELECT `call sign` FROM ships WHERE id = 1 ORDER BY NAME DESC";
    assert.deepEqual(await query(united), [["port_west"], ["KX1"], [null]]);
    assert.deepEqual(await query("SELECT id FROM ships ORDER BY tons + id NULLS LAST LIMIT 2"), [[2], [1]]);
    const grouped = "SELECT PORT_ID, count(*), count(tons), avg(tons) FROM ships GROUP BY PORT_ID ORDER BY 1";
    assert.deepEqual(await query(grouped), [
      [1n, 2n, 2n, 470],
      [2n, 1n, 0n, null],
    ]);
    assert.deepEqual(await query("SELECT count(*) FROM ports WHERE `INFO.DEPTH` IS NULL"), [[1n]]);
  });
});

describe("saving", () => {
  it("copies a DataFrame of every type", async () => {
    const random = seededRandom(41);
    const columns = SCALARS.flatMap((name) =>
      (name === "VARBINARY" ? [false] : [false, true]).map((array) => ({
        name: `${name}_${Number(array)}`,
        type: randomType(random, name, array),
      })),
    );
    const key = { name: "ID", key: true, type: { name: "INTEGER", array: false } };
    const [from, to] = ["FROM", "TO"].map((name) => tableOf(uniqueName(name), [key, ...columns]));
    await Promise.all([run(from.ddl), run(to.ddl)]);
    const rows = randomRows(random, from, 20);
    await upsertRows(phoenix, from, rows.slice(1));
    await load(from.name).write.format("phoenix").mode("append").options({ table: to.name, jdbcUrl }).save();
    await sc.parallelize([rows[0]]).saveToPhoenix(
      to.name,
      to.columns.map((column) => column.name),
      { zkUrl },
    );
    assert.deepEqual(sorted(await selectRows(phoenix, to)), sorted(rows));
  });

  it("upper-cases names unless they are quoted, and takes a subset of columns", async () => {
    await sc
      .parallelize([[1, "upper", "lower"]])
      .toDF("id", "name", '"name"')
      .saveToPhoenix({ table: OUT, zkUrl });
    assert.deepEqual(await saved(1), [["upper", "lower"]]);
    const day = new Date("2031-09-30");
    await spark.createDataFrame([{ id: 1, day_: day }]).saveToPhoenix({ table: OUT, zkUrl });
    assert.deepEqual(await theirs(`SELECT NAME, DAY_ FROM ${OUT} WHERE ID = 1`), [["upper", day]]);
  });

  it("leaves names alone with skipNormalizingIdentifier", async () => {
    const options = { table: OUT, zkUrl, skipNormalizingIdentifier: "true" };
    await spark
      .createDataFrame([{ ID: 2, name: "bare" }])
      .write.format("org.apache.phoenix.spark")
      .mode("overwrite")
      .options(options)
      .save();
    await spark.createDataFrame([{ ID: 3, '"name"': "quoted" }]).saveToPhoenix(options);
    assert.deepEqual([await saved(2), await saved(3)], [[[null, "bare"]], [[null, "quoted"]]]);
  });

  it("takes its batch size from phoenixConfigs", async () => {
    const rows = Array.from({ length: 40 }, (_, i) => [100 + i]);
    const requests = async (phoenixConfigs) => {
      resetCounters();
      await sc.parallelize(rows, 1).toDF("ID").saveToPhoenix({ table: OUT, zkUrl, phoenixConfigs });
      return tableCounters(OUT).requests;
    };
    assert.equal((await requests("phoenix.upsert.batch.size=8")) - (await requests("phoenix.upsert.batch.size=40")), 4);
    assert.deepEqual(await theirs(`SELECT COUNT(*) FROM ${OUT} WHERE ID >= 100`), [[40n]]);
  });
});

describe("tables in Spark SQL", () => {
  const declare = (name, options) => {
    const pairs = Object.entries({ jdbcUrl, ...options }).map(([key, value]) => `'${key}' '${value}'`);
    return spark.sql(`CREATE TABLE ${name} USING phoenix OPTIONS (${pairs})`).collect();
  };

  it("are read, with or without their families, and inserted into", async () => {
    await declare("mapped", { table: PORTS });
    await declare("bare", { table: PORTS, doNotMapColumnFamily: true });
    assert.deepEqual(await query("SELECT NAME FROM mapped WHERE `INFO.DEPTH` = 9"), [["port_west"]]);
    assert.deepEqual(await query("SELECT NAME FROM bare WHERE DEPTH = 9"), [["port_west"]]);
    await declare("sink", { table: OUT, skipNormalizingIdentifier: true });
    await query("INSERT INTO sink VALUES (4, 'A', 'a', NULL)");
    assert.deepEqual(await saved(4), [["A", "a"]]);
  });

  for (const salt of [0, 2]) {
    it(`and DataFrames reach a tenant's view, with ${salt} salt buckets`, async () => {
      const [base, table, tenantId] = [`${FLEETS}${salt}`, uniqueName("FLEET"), "north"];
      await run(
        `CREATE TABLE ${base} (OWNER VARCHAR NOT NULL, HULL VARCHAR CONSTRAINT PK PRIMARY KEY (OWNER, HULL)) MULTI_TENANT=true, SALT_BUCKETS=${salt}`,
        `UPSERT INTO ${base} VALUES ('south', 'h0')`,
        { TenantId: tenantId },
        `CREATE VIEW ${table} (FLAG VARCHAR) AS SELECT * FROM ${base}`,
        `UPSERT INTO ${table} VALUES ('h1', 'NO')`,
      );
      await spark
        .createDataFrame([{ HULL: "h2", FLAG: "SE" }])
        .write.format("phoenix")
        .mode("append")
        .options({ table, zkUrl, tenantId })
        .save();
      await sc.parallelize([["h3", "FI"]]).saveToPhoenix(table, ["HULL", "FLAG"], { zkUrl, tenantId });
      await declare(table, { table, tenantId });
      await query(`INSERT INTO ${table} VALUES ('h4', 'DK')`);
      const expected = [
        ["h1", "NO"],
        ["h2", "SE"],
        ["h3", "FI"],
        ["h4", "DK"],
      ];
      assert.deepEqual(await theirs(`SELECT * FROM ${table}`, { TenantId: tenantId }), expected);
      assert.deepEqual(sorted(await query(`SELECT * FROM ${table}`)), expected);
      const rdd = sc.phoenixTableAsRDD(table, ["HULL", "FLAG"], { zkUrl, tenantId });
      assert.deepEqual(sorted((await rdd.collect()).map(Object.values)), expected);
    });
  }
});
