// One HBase with Kerberos at all three levels, an AccessController, and TLS beside plaintext.
import assert from "node:assert/strict";
import { SparkSession } from "phoenix-frames";
import { startSandbox } from "#sandbox";
import { certificateFolder, STORE_PASSWORD } from "#test/support/certificates.js";
import { REALM } from "#test/support/kerberos.js";
import { waitUntil } from "#test/support/spark.js";

export const KERBEROS = { "hbase.security.authentication": "kerberos" };
export const ROWS = Array.from({ length: 20 }, (_, K) => ({ K, V: `value ${K}` }));

const AS_STARTED = {
  "hbase.rpc.protection": "authentication,integrity,privacy",
  "hbase.server.netty.tls.supportplaintext": true,
  "hbase.ipc.server.fallback-to-simple-auth-allowed": false,
};

let sessions = 0;

/** No two sessions share connections, since they differ in a setting. */
export function session(conf, master = "local[2]") {
  return SparkSession.builder()
    .master(master)
    .config({ "hbase.rpc.timeout": 60_000 + sessions++, ...conf })
    .create();
}

export async function startSecuredCluster(kdc) {
  const certificates = certificateFolder();
  certificates.issue("authority");
  certificates.issue("server", { issuer: "authority", hosts: "DNS:localhost", rsa: true });
  certificates.issue("client", { issuer: "authority", hosts: "DNS:localhost,IP:127.0.0.1" });
  const stores = (name) => ({
    "hbase.rpc.tls.keystore.location": certificates.file(`${name}.p12`),
    "hbase.rpc.tls.keystore.password": STORE_PASSWORD,
    "hbase.rpc.tls.truststore.location": certificates.file("authority.crt"),
    "hbase.rpc.tls.truststore.type": "PEM",
  });
  const keytab = kdc.add("hbase/localhost");
  const accessController = "org.apache.hadoop.hbase.security.access.AccessController";
  const phoenix = await startSandbox({
    version: "5.2.1",
    heap: "1500m",
    coreSettings: { "hadoop.security.authentication": "kerberos" },
    settings: {
      ...KERBEROS,
      ...AS_STARTED,
      ...stores("server"),
      "hbase.server.netty.tls.enabled": true,
      "hbase.rpc.tls.enabledProtocols": "TLSv1.2,TLSv1.3",
      "hbase.master.kerberos.principal": `hbase/_HOST@${REALM}`,
      "hbase.master.keytab.file": keytab,
      "hbase.regionserver.kerberos.principal": `hbase/_HOST@${REALM}`,
      "hbase.regionserver.keytab.file": keytab,
      "hbase.security.authorization": true,
      "hbase.coprocessor.master.classes": accessController,
      "hbase.coprocessor.region.classes": accessController,
      "hbase.coprocessor.regionserver.classes": accessController,
    },
  });
  const [masterPort, regionServerPort] = await phoenix.call("Security.ports");
  const load = (spark, table, url = phoenix.zkUrl) =>
    spark.read.format("phoenix").options({ table, jdbcUrl: url }).load();
  const cluster = {
    phoenix,
    certificates,
    masterPort,
    regionServerPort,
    /** Settings for alice, who may read SMALL and write BIG. */
    alice: { ...KERBEROS, "hbase.client.keytab.principal": "alice", "hbase.client.keytab.file": kdc.add("alice") },
    tls: { "hbase.client.netty.tls.enabled": "true", ...stores("client") },
    load,
    /** On connections of its own. */
    read: (conf, url) => load(session(conf), "SMALL", url).collect(),
    reads: async (conf, url) => assert.deepEqual(await cluster.read(conf, url), ROWS),
    async grant(user, grants) {
      for (const [table, actions] of Object.entries({ "SYSTEM.CATALOG": "R", "SYSTEM.STATS": "R", ...grants })) {
        await phoenix.call("Security.grant", { user, table, actions });
      }
    },
    /** Changes the servers' settings for the length of a test. */
    reconfigure(t, settings) {
      t.after(() => phoenix.call("Security.reconfigure", { settings: AS_STARTED }));
      return phoenix.call("Security.reconfigure", { settings });
    },
  };
  await phoenix.sql("CREATE TABLE SMALL (K INTEGER PRIMARY KEY, V VARCHAR)");
  await phoenix.sql("CREATE TABLE BIG (K INTEGER PRIMARY KEY, V VARCHAR) SPLIT ON (1000)");
  await phoenix.batch("UPSERT INTO SMALL VALUES (?, ?)", ROWS.map(Object.values));
  for (const user of ["renewing", "fleeting", "robot"]) await cluster.grant(user, { SMALL: "R" });
  await cluster.grant("bob", {});
  await cluster.grant("alice", { "SYSTEM.CHILD_LINK": "R", BIG: "RW", SMALL: "R" });
  const notYet = (error) => (/Insufficient permissions/.test(error.message) ? false : Promise.reject(error));
  await waitUntil("the grants hold", () => cluster.read(cluster.alice).catch(notYet));
  return cluster;
}
