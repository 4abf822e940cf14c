// Phoenix's, HBase's and Hadoop's settings, wherever a ported program puts them.
import assert from "node:assert/strict";
import { join } from "node:path";
import { afterEach, describe, it } from "node:test";
import { siteConf } from "#dist/common/settings/site.js";
import { hbaseOptions } from "#dist/datasource/hbase/options.js";
import { phoenixOptions } from "#dist/datasource/phoenix/options.js";
import { formatName } from "#dist/formats/sources.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { openStorage, storageLocation } from "#dist/storage/open.js";
import { bucketSettings } from "#dist/storage/s3-settings.js";
import { folderOf } from "#test/support/files.js";

const site = (name, value) => `<configuration><property name="${name}" value="${value}"/></configuration>`;
const unsupported = (option) => ({ name: "UnsupportedError", option });
afterEach(() => delete process.env.HBASE_CONF_DIR);

describe("format phoenix", () => {
  const parse = (options, conf, action) => phoenixOptions({ options: { table: "t", ...options }, conf }, action);
  const places = {
    "as an option": (name, value, action) => parse({ [name.toUpperCase()]: value }, {}, action),
    "in conf": (name, value, action) => parse({}, { [name]: value }, action),
    "in phoenixConfigs": (name, value, action) => parse({ phoenixConfigs: `${name}=${value}` }, {}, action),
    "in the URL": (name, value, action) => parse({ zkUrl: `localhost;${name}=${value}` }, {}, action),
    "in a site file"(name, value, action) {
      process.env.HBASE_CONF_DIR = folderOf({ "hbase-site.xml": site(name, value) });
      return parse({}, {}, action);
    },
  };

  for (const [place, given] of Object.entries(places)) {
    it(`honours, refuses or accepts a setting ${place}`, () => {
      assert.equal(given("phoenix.connection.schema", "s").table, '"S"."T"');
      assert.equal(given("phoenix.query.useIndexes", "false").useIndexes, false);
      assert.equal(resolveAddress({ ...given("hbase.rpc.timeout", "5"), zkUrl: "localhost" }).rpcTimeout, 5);
      for (const name of ["CurrentSCN", "BuildIndexAt", "phoenix.mr.currentscn.value"]) {
        for (const action of ["reads", "saves"]) assert.throws(() => given(name, "5", action), unsupported(name));
      }
      for (const [name, refusing, other] of [
        ["phoenix.input.table.conditions", "reads", "saves"],
        ["phoenix.mapreduce.snapshot.name", "reads", "saves"],
        ["phoenix.upsert.stmt", "saves", "reads"],
      ]) {
        assert.throws(() => given(name, "x", refusing), unsupported(name));
        assert.equal(given(name, "x", other).table, "t");
      }
      for (const name of [
        "phoenix.query.timeoutMs",
        "phoenix.mutate.maxSize",
        "hbase.client.scanner.caching",
        "AutoCommit",
      ]) {
        assert.equal(given(name, "1").table, "t");
      }
    });
  }

  it("takes a JDBC class name, but no misspelt setting", () => {
    assert.equal(parse({ driver: "org.apache.phoenix.jdbc.PhoenixDriver" }, {}).table, "t");
    for (const option of ["phoenix.conection.schema", "hbase.zookeeper.quorom"]) {
      assert.throws(() => parse({ [option]: "x" }, {}), { name: "ConfigurationError", option });
    }
  });

  it("takes a job's name for the tenant, and a property before the URL's", () => {
    assert.equal(parse({}, { "phoenix.mapreduce.tenantid": "acme" }).tenantId, "acme");
    assert.equal(parse({ zkUrl: "localhost;schema=A", phoenixConfigs: "schema=B" }, {}).table, '"B"."T"');
    assert.throws(() => parse({ schema: 'A"."B' }, {}), { name: "ConfigurationError", option: "schema" });
  });

  it("refuses wildcard columns only in a save of dynamic ones", () => {
    const option = "phoenix.query.wildcard.dynamicColumns";
    const dynamicColumns = "X INTEGER";
    assert.throws(() => parse({ dynamicColumns }, { [option]: "true" }, "saves"), unsupported(option));
    assert.equal(parse({ dynamicColumns }, { [option]: "true" }, "reads").table, "t");
    assert.equal(parse({}, { [option]: "true" }, "saves").table, "t");
  });

  it("refuses DDL whose table is transactional by default", () => {
    const conf = { "phoenix.table.istransactional.default": "true" };
    const ddl = "CREATE TABLE T (K INTEGER PRIMARY KEY)";
    assert.throws(() => tableFromDdl(ddl, { conf }), { name: "UnsupportedError", message: /transaction/i });
    assert.equal(tableFromDdl(`${ddl} TRANSACTIONAL=false`, { conf }).tableName, "T");
  });
});

describe("format hbase", () => {
  const columns = { ID: { cf: "rowkey", col: "id", type: "string" }, N: { cf: "f", col: "n", type: "int" } };
  const catalogOf = (columns) => JSON.stringify({ table: { namespace: "ns", name: "t" }, rowkey: "id", columns });
  const catalog = catalogOf(columns);
  const parse = (options, action) => hbaseOptions({ options, conf: {} }, action);
  const mapped = (mapping) => parse({ "hbase.table": "ns:t", "hbase.columns.mapping": mapping }).catalog;

  it("has the names that hbase-spark and SHC give it", () => {
    for (const name of [
      "org.apache.spark.sql.execution.datasources.hbase",
      "org.apache.hadoop.hbase.spark.DefaultSource",
    ]) {
      assert.equal(formatName(name), "hbase");
    }
    assert.equal(formatName("org.apache.phoenix.spark.sql.connector.PhoenixDataSource"), "phoenix");
  });

  it("takes their other ways to map and to type", () => {
    const expected = parse({ catalog }).catalog;
    assert.deepEqual(mapped("ID STRING :key,\n N INT f:n,"), expected);
    const shc = { ID: { ...columns.ID, type: "CHAR (9)" }, N: { ...columns.N, coder: "PrimitiveType" } };
    assert.deepEqual(parse({ catalog: catalogOf(shc) }).catalog, expected);
    assert.throws(
      () => parse({ catalog: catalogOf({ ...columns, N: { ...columns.N, coder: "Phoenix" } }) }),
      /only Primitive/,
    );
    for (const mapping of ["N INT f:n", "A INT :a, B INT :b", "A INT :a, A INT f:a", "A INT :a, N f:n"]) {
      assert.throws(() => mapped(mapping), { name: "ConfigurationError", option: "hbase.columns.mapping" });
    }
    assert.throws(() => parse({ "hbase.table": "t" }), { name: "ConfigurationError", option: "catalog" });
  });

  it("takes settings from their options and files", () => {
    const name = "hbase.zookeeper.quorum";
    const file = join(folderOf({ "more.xml": site(name, "file") }), "more.xml");
    const hbaseConfiguration = JSON.stringify({ [name]: "json" });
    const quorum = (options) => parse({ catalog, ...options }).conf[name];
    assert.equal(quorum({ "hbase.spark.config.location": file }), "file");
    assert.equal(quorum({ "hbase.spark.config.location": file, [name]: "option" }), "option");
    assert.equal(quorum({ hbaseConfiguration }), "json");
    assert.equal(quorum({ hbaseConfiguration, hbaseConfigFile: file }), "file");
    assert.throws(() => quorum({ hbaseConfiguration: "[1]" }), { option: "hbaseConfiguration" });
  });

  it("refuses what would choose other cells, in the action that it would change", () => {
    for (const option of ["hbase.spark.query.timerange.end", "minStamp", "mergeToLatest", "restrictive"]) {
      assert.throws(() => parse({ catalog, [option]: "5" }, "reads"), unsupported(option));
      assert.equal(parse({ catalog, [option]: "5" }, "saves").catalog.table, "ns:t");
    }
    assert.throws(() => parse({ catalog, timestamp: "5" }, "saves"), unsupported("timestamp"));
    const tuned = { "hbase.spark.query.cacheblocks": "false", "hbase.spark.pushdown.columnfilter": "false" };
    assert.equal(parse({ catalog, mergeToLatest: "true", ...tuned }).cacheBlocks, false);
  });
});

describe("HBase's settings", () => {
  const address = (conf) => resolveAddress({ zkUrl: "localhost", conf });

  it("give reads a time limit, and a full queue a pause, of their own", () => {
    const conf = { "hbase.rpc.timeout": "9", "hbase.client.pause": "1" };
    const times = ({ readTimeout, writeTimeout, pause, overloadPause }) => [
      readTimeout,
      writeTimeout,
      pause,
      overloadPause,
    ];
    assert.deepEqual(times(address(conf)), [9, 9, 1, 1]);
    assert.deepEqual(
      times(address({ ...conf, "hbase.rpc.read.timeout": "7", "hbase.client.pause.cqtbe": "3" })),
      [7, 9, 1, 3],
    );
  });

  it("hold a scan's calls to the time limit of reads, unless told not to", () => {
    const conf = { "hbase.rpc.read.timeout": "7" };
    const freed = { ...conf, "hbase.client.use.scanner.timeout.period.for.next.calls": "true" };
    assert.deepEqual([address(conf).scannerTimeout, address(freed).scannerTimeout], [7, 60_000]);
  });

  it("do not let us act for another user, or fetch an include", () => {
    assert.throws(() => address({ HADOOP_PROXY_USER: "ann" }), unsupported("HADOOP_PROXY_USER"));
    const remote = '<configuration><include href="http://localhost/site.xml"/></configuration>';
    process.env.HBASE_CONF_DIR = folderOf({ "hbase-site.xml": remote });
    assert.throws(() => siteConf({}), { name: "UnsupportedError", file: /hbase-site\.xml$/ });
  });
});

describe("S3's settings", () => {
  const PROVIDER = "fs.s3a.aws.credentials.provider";
  const keys = { "fs.s3a.access.key": "id", "fs.s3a.secret.key": "secret" };
  const simple = "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider";

  it("that change who reads, or how, are refused for that bucket alone", async () => {
    for (const [name, value] of Object.entries({
      "aws.credentials.provider": "com.example.VaultCredentialsProvider",
      "access.grants.enabled": "true",
      "encryption.algorithm": "CSE-CUSTOM",
      "server-side-encryption-algorithm": "CSE-KMS",
      "security.credential.provider.path": "jceks://file/keys.jceks",
    })) {
      const conf = { ...keys, "fs.s3a.endpoint": "http://127.0.0.1:1", [`fs.s3a.bucket.b.${name}`]: value };
      await assert.rejects(openStorage(storageLocation("s3a://b/hbase", conf)), unsupported(`fs.s3a.${name}`));
      assert.equal(bucketSettings("other", conf)["fs.s3a.access.key"], "id");
    }
  });

  it("that mean what we do are accepted", async () => {
    const open = (conf) =>
      openStorage(storageLocation("s3a://b/hbase", { ...conf, "fs.s3a.endpoint": "http://127.0.0.1:1" }));
    const chain = "com.amazonaws.auth.DefaultAWSCredentialsProviderChain";
    for (const conf of [
      { ...keys, [PROVIDER]: simple, "fs.s3a.encryption.algorithm": "SSE-KMS" },
      { [PROVIDER]: `${simple},\n ${chain}` },
    ]) {
      assert.equal((await open(conf)).locate("a"), "s3a://b/hbase/a");
    }
    await assert.rejects(open({ [PROVIDER]: simple }), unsupported(PROVIDER));
  });
});
