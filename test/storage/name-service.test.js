// A cluster as an edge node sees it: HBase on HDFS with two NameNodes, and nothing given but the site files.
import assert from "node:assert/strict";
import { userInfo } from "node:os";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { listSnapshots, SparkSession } from "phoenix-frames";
import { storageCounters } from "#dist/storage/requests.js";
import { startSandbox } from "#sandbox";
import { startNameService } from "#test/support/hdfs.js";
import { expectedFixture, readCells } from "#test/support/snapshots.js";
import { testFiles } from "#test/support/store-files.js";

describe("a name service", () => {
  let hdfs;
  let spark;
  before(async () => {
    hdfs = await startNameService();
    process.env.HADOOP_CONF_DIR = hdfs.confDir;
    spark = SparkSession.builder().master("local[2]").create();
  });
  after(() => Promise.all([spark?.stop(), hdfs?.stop()]));

  const { cells } = expectedFixture("orders");
  const reads = async (rootDir = "hdfs://prod/fixtures") => assert.deepEqual(await readCells(rootDir, "orders"), cells);
  const saves = async (path) => {
    await spark.range(5).write.parquet(path);
    assert.equal(await spark.read.parquet(path).count(), 5);
  };

  async function bytesOf(url) {
    const path = url.slice("hdfs://prod".length).split("/").map(encodeURIComponent).join("/");
    const address = hdfs.settings["dfs.namenode.http-address.prod.nn0"];
    return (await fetch(`http://${address}/webhdfs/v1${path}?op=OPEN&user.name=${userInfo().username}`)).text();
  }
  testFiles(() => ({ folder: "hdfs://prod/files", conf: {}, bytesOf }));

  test("a root may be named in each of Hadoop's ways", async () => {
    const nameNode = hdfs.settings["dfs.namenode.rpc-address.prod.nn0"];
    for (const root of ["hdfs:///fixtures", "/fixtures", "webhdfs://prod/fixtures", `hdfs://${nameNode}/fixtures`])
      await reads(root);
  });

  test("a file's path with no scheme is on HDFS only if the session says so", async (t) => {
    await saves("hdfs:///plain");
    await assert.rejects(spark.read.parquet("/plain").count(), /PATH_NOT_FOUND/);
    const other = SparkSession.builder().config("spark.hadoop.fs.defaultFS", "hdfs://prod").create();
    t.after(() => other.stop());
    assert.equal(await other.read.parquet("/plain").count(), 5);
  });

  test("Phoenix's snapshot is read from HBase's own root", async (t) => {
    const settings = { ...hdfs.settings, "hbase.rootdir": "hdfs://prod/hbase", "hbase.fs.tmp.dir": "/staging" };
    const phoenix = await startSandbox({ settings, coreSettings: { "fs.defaultFS": "hdfs://prod" }, version: "5.2.1" });
    process.env.HBASE_CONF_DIR = phoenix.confDir;
    t.after(() => delete process.env.HBASE_CONF_DIR && phoenix.stop());
    await phoenix.sql("CREATE TABLE T (K INTEGER PRIMARY KEY, V VARCHAR) SALT_BUCKETS=2");
    await phoenix.batch(
      "UPSERT INTO T VALUES (?, ?)",
      Array.from({ length: 500 }, (_, i) => [i, `v${i}`]),
    );
    await phoenix.hbase.snapshot("T", "t");
    const frame = spark.read.format("phoenix").options({ table: "T", snapshot: "t" }).load();
    assert.deepEqual(await frame.orderBy("K").collect(), await phoenix.query("SELECT * FROM T ORDER BY K"));
    assert.deepEqual(
      (await listSnapshots("hdfs://prod/hbase")).map(({ name }) => name),
      ["t"],
    );
  });

  test("a read and a save wait out a failover", async () => {
    await hdfs.order("standby", 0);
    const failedOver = sleep(1500).then(() => hdfs.order("active", 1));
    await Promise.all([reads(), saves("hdfs://prod/during"), failedOver]);
    const standby = hdfs.settings["dfs.namenode.http-address.prod.nn0"];
    await assert.rejects(reads(`webhdfs://${standby}/fixtures`), /is a standby NameNode/);
  });

  test("a dead DataNode is left out after it has failed once", async () => {
    const requestsOf = async () => {
      const before = storageCounters().requests;
      await reads();
      return storageCounters().requests - before;
    };
    const usual = await requestsOf();
    await hdfs.order("stop-data-node", 0);
    for (let tries = 0; tries < 20 && (await requestsOf()) === usual; ) tries++;
    for (let tries = 0; tries < 3; tries++) assert.equal(await requestsOf(), usual);
    await saves("hdfs://prod/after");
  });

  test("so is a dead NameNode", async () => {
    await hdfs.order("stop-name-node", 1);
    await hdfs.order("active", 0);
    await reads();
  });
});
