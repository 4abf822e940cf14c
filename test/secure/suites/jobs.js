// Large reads and saves, on threads and on executors, and jobs that outlast their tickets.
import assert from "node:assert/strict";
import { it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { threadCount } from "#dist/formats/thread-pool.js";
import { breakConnections, bytes, clientOf, readRows } from "#test/support/hbase.js";
import { needsPython } from "#test/support/python.js";
import { MASTER, SPARK_TIMEOUT, sparkEnv } from "#test/support/spark.js";
import { KERBEROS, session } from "../secured-cluster.js";

const LIFE_SECONDS = 12;
const COUNT = 2000;

export function jobs(shared) {
  it("saves and reads 8 MB, on worker threads, at each level and inside TLS", async () => {
    const { alice, tls, load, phoenix } = shared.cluster;
    const level = (name) => ({ "hbase.rpc.protection": name });
    for (const [i, conf] of [level("authentication"), level("integrity"), level("privacy"), tls].entries()) {
      const spark = session({ ...alice, ...conf });
      const rows = Array.from({ length: COUNT }, (_, K) => ({ K, V: `${i} ${K} `.padEnd(4000, "x") }));
      await spark.sparkContext
        .parallelize(rows.map(Object.values))
        .saveToPhoenix("BIG", ["K", "V"], { zkUrl: phoenix.zkUrl });
      const [{ N }] = await phoenix.query(`SELECT COUNT(*) AS N FROM BIG WHERE V LIKE '${i} %' AND K >= 0`);
      assert.equal(N, BigInt(COUNT));
      assert.deepEqual(await load(spark, "BIG").filter("K >= 0").collect(), rows);
    }
    assert.ok(threadCount() > 0);
  });

  it("reads and saves on a Spark executor", { skip: needsPython(), timeout: SPARK_TIMEOUT }, async (t) => {
    const { alice, tls, load, phoenix } = shared.cluster;
    Object.assign(process.env, await sparkEnv());
    const spark = session({ ...alice, ...tls, "hbase.rpc.protection": "privacy" }, MASTER.replace("[2", "[1"));
    t.after(() => spark.stop());
    const onExecutor = load(spark, "SMALL").rdd.map(({ K }) => [-1 - K, String(process.pid)]);
    await onExecutor.saveToPhoenix("BIG", ["K", "V"], { zkUrl: phoenix.zkUrl });
    const saved = await phoenix.query("SELECT V FROM BIG WHERE K < 0");
    assert.equal(saved.length, 20);
    assert.notEqual(saved[0].V, String(process.pid));
  });

  /** Scans row by row. After the first, the ticket's life goes by and every connection breaks. */
  async function outlast(conf) {
    const client = clientOf(shared.cluster.phoenix.zkUrl, {
      ...KERBEROS,
      ...conf,
      "hbase.rpc.protection": "privacy",
      "hbase.client.scanner.max.result.size": "1",
    });
    let waited = false;
    const scan = client.scan("SMALL", { ranges: [ALL_KEYS], families: [{ name: bytes("0") }] });
    const rows = await readRows(scan, async (soFar) => {
      if (waited) return;
      assert.ok(soFar.length < 10);
      waited = true;
      await sleep((LIFE_SECONDS + 2) * 1000);
      breakConnections(client);
    });
    assert.equal(rows.length, 20);
  }

  function cacheOf(name, renewable) {
    const { kdc } = shared;
    kdc.add(name, "-maxlife", `${LIFE_SECONDS}s`, renewable ? "+allow_renewable" : "-allow_renewable");
    kdc.kinit(name, "-c", kdc.file(`${name}.cache`));
    return { "hadoop.security.kerberos.ticket.cache.path": kdc.file(`${name}.cache`) };
  }

  it("logs in again from a keytab", () =>
    outlast({ "hbase.client.keytab.file": shared.kdc.add("robot", "-maxlife", `${LIFE_SECONDS}s`) }));

  it("renews a cache's ticket", () => outlast(cacheOf("renewing", true)));

  it("says so when a ticket that cannot be renewed has run out", () =>
    assert.rejects(outlast(cacheOf("fleeting", false)), { code: "ERR_ACCESS_DENIED", message: /expired.*Run kinit/ }));
}
