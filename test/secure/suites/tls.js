import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { it } from "node:test";
import { inspect } from "node:util";
import { STORE_PASSWORD } from "#test/support/certificates.js";
import { breakConnections, clientOf } from "#test/support/hbase.js";
import { usePhoenix } from "#test/support/phoenix.js";
import { session } from "../secured-cluster.js";

const KEY_STORE = "hbase.rpc.tls.keystore.location";
const TRUST_STORE = "hbase.rpc.tls.truststore.location";

export function tls(shared) {
  const settings = (more) => ({ ...shared.cluster.alice, ...shared.cluster.tls, ...more });
  const refused = (more, code, message, url) =>
    assert.rejects(shared.cluster.read(settings(more), url), (error) => {
      assert.match(error.message, message);
      assert.equal(error.code, code);
      assert.ok(!inspect(error, { depth: null, showHidden: true }).includes(STORE_PASSWORD));
      return true;
    });

  it("reads where plaintext is refused, with Kerberos and without", { timeout: 60_000 }, async (t) => {
    const { reconfigure, reads, read, alice, tls } = shared.cluster;
    await reconfigure(t, {
      "hbase.server.netty.tls.supportplaintext": false,
      "hbase.ipc.server.fallback-to-simple-auth-allowed": true,
    });
    await reads(settings());
    await reads({ ...tls, HADOOP_USER_NAME: "alice" });
    for (const conf of [{}, alice]) {
      await assert.rejects(read(conf), { code: "ERR_CONNECTION", message: /set hbase.client.netty.tls.enabled/ });
    }
  });

  for (const protocol of ["TLSv1.2", "TLSv1.3"]) {
    it(`${protocol} needs a client certificate that the server trusts`, async () => {
      const { certificates, reads } = shared.cluster;
      const only = { "hbase.rpc.tls.enabledProtocols": protocol };
      certificates.issue("self-signed", { hosts: "DNS:localhost,IP:127.0.0.1" });
      await reads(settings(only));
      for (const keyStore of ["", certificates.file("self-signed.p12")]) {
        await refused({ ...only, [KEY_STORE]: keyStore }, "ERR_ACCESS_DENIED", /client certificate.*keystore.location/);
      }
    });
  }

  it("verifies the server's certificate, whatever the environment says", async (t) => {
    const { certificates } = shared.cluster;
    certificates.issue("another-authority");
    t.mock.method(process, "emitWarning", () => {});
    t.after(() => delete process.env.NODE_TLS_REJECT_UNAUTHORIZED);
    process.env.NODE_TLS_REJECT_UNAUTHORIZED = "0";
    // The key store holds the right authority, which must not count.
    for (const trustStore of ["", certificates.file("another-authority.crt")]) {
      await refused({ [TRUST_STORE]: trustStore }, "ERR_CONFIGURATION", /not trusted.*truststore.location/);
    }
  });

  it("verifies the server's host name, unless asked not to", async () => {
    const url = `jdbc:phoenix+master:127.0.0.1:${shared.cluster.masterPort}`;
    await refused({}, "ERR_CONFIGURATION", /certificate for another host/, url);
    await shared.cluster.reads(settings({ "hbase.client.netty.tls.verify.server.hostname": false }), url);
  });

  it("keeps to the cipher suites that are named", async () => {
    const { zkUrl } = shared.cluster.phoenix;
    for (const suite of ["TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256", "TLS_AES_128_GCM_SHA256"]) {
      const client = clientOf(zkUrl, { ...settings(), "hbase.rpc.tls.ciphersuites": suite });
      await client.regions("BIG");
      const [{ link }] = client.cluster.connections.values();
      assert.equal(link.socket.getCipher().standardName, suite);
    }
    const forAnotherKey = { "hbase.rpc.tls.ciphersuites": "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256" };
    await refused(forAnotherKey, "ERR_CONFIGURATION", /broke off the TLS handshake.*ciphersuites/);
  });

  it("takes up a certificate that is replaced", async () => {
    const { certificates, phoenix } = shared.cluster;
    const live = certificates.file("live.p12");
    const client = clientOf(phoenix.zkUrl, settings({ [KEY_STORE]: live }));
    copyFileSync(certificates.file("client.p12"), live);
    await client.regions("BIG");
    copyFileSync(certificates.file("self-signed.p12"), live);
    breakConnections(client);
    await assert.rejects(client.regions("BIG"), { code: "ERR_ACCESS_DENIED" });
  });

  it("does not fall back to plaintext", { timeout: 60_000 }, async () => {
    const { zkUrl } = await usePhoenix();
    await assert.rejects(clientOf(zkUrl, shared.cluster.tls).regions("T"), { message: /TLS/ });
  });

  it("shows a password in no error, plan or logged object", async (t) => {
    const { phoenix, load } = shared.cluster;
    const password = "hbase.rpc.tls.keystore.password";
    await refused({ [password]: `${STORE_PASSWORD}!` }, "ERR_CONFIGURATION", /client.p12.*keystore.password/);
    await refused({}, "ERR_CONFIGURATION", /not a port/, `127.0.0.1:99999;${password}=${STORE_PASSWORD}`);
    const spark = session(settings());
    const df = load(spark, "SMALL", `${phoenix.zkUrl};${password}=${STORE_PASSWORD}`).filter("K > 3");
    t.mock.method(console, "log", () => {});
    const plan = await df.explain(true);
    assert.match(plan, /SMALL/);
    const shown = inspect([plan, spark, df, df.rdd, df.col("K"), df.write], { depth: null });
    assert.ok(!shown.includes(STORE_PASSWORD));
  });
}
