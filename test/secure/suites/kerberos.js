import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { it } from "node:test";
import { freePort, siteXml } from "#sandbox";
import { clientOf } from "#test/support/hbase.js";
import { krb5Conf, REALM } from "#test/support/kerberos.js";
import { listen } from "#test/support/listen.js";
import { usePhoenix } from "#test/support/phoenix.js";
import { scratchFolder } from "#test/support/snapshots.js";
import { KERBEROS, ROWS, session } from "../secured-cluster.js";

const DENIED = "ERR_ACCESS_DENIED";
const MISCONFIGURED = "ERR_CONFIGURATION";

function setEnv(t, name, value) {
  const before = process.env[name];
  t.after(() => (before === undefined ? delete process.env[name] : Object.assign(process.env, { [name]: before })));
  process.env[name] = value;
}

export function kerberos(shared) {
  /** A URL whose registry is the master, through a relay that shows `see` each piece that the master sends. */
  async function relayed(t, see) {
    const { address } = await listen(t, (client) => {
      const server = connect(shared.cluster.masterPort, "127.0.0.1").on("error", () => {});
      client.on("close", () => server.destroy()).pipe(server);
      server.on("data", see).pipe(client);
    });
    return `jdbc:phoenix+master:${address}`;
  }

  it("a client with no credentials is told what to set", { timeout: 30_000 }, async () => {
    const { read, masterPort } = shared.cluster;
    for (const url of [undefined, `jdbc:phoenix+master:localhost:${masterPort}`]) {
      await assert.rejects(read({}, url), {
        code: DENIED,
        message: /requires Kerberos.*hbase.security.authentication/,
      });
      await assert.rejects(read(KERBEROS, url), { code: DENIED, message: /no valid Kerberos ticket.*Run kinit/ });
    }
  });

  it("reads with the default ticket cache, and with a named one", async (t) => {
    const { kdc, cluster } = shared;
    kdc.kinit("alice", "-c", kdc.file("named.cache"));
    await cluster.reads({ ...KERBEROS, "hadoop.security.kerberos.ticket.cache.path": kdc.file("named.cache") });
    kdc.kinit("alice");
    t.after(() => rmSync(process.env.KRB5CCNAME));
    await cluster.reads(KERBEROS);
    await cluster.reads({}, `${cluster.phoenix.zkUrl}:alice@${REALM}`);
    await assert.rejects(cluster.read({}, `${cluster.phoenix.zkUrl}:other@${REALM}`), {
      code: DENIED,
      message: /no valid Kerberos ticket for other@/,
    });
  });

  it("takes a principal and a keytab from every kind of URL", async () => {
    const { phoenix, masterPort, regionServerPort, reads } = shared.cluster;
    for (const start of [
      `jdbc:phoenix:${phoenix.zkUrl}`,
      `jdbc:phoenix+zk:${phoenix.zkUrl}`,
      `jdbc:phoenix+master:localhost:${masterPort}:`,
      `jdbc:phoenix+rpc:localhost\\:${regionServerPort}::`,
    ]) {
      await reads({}, `${start}:alice@${REALM}:${shared.kdc.file("alice.keytab")}`);
    }
  });

  it("takes everything from hbase-site.xml and core-site.xml", async (t) => {
    const { alice, tls, masterPort } = shared.cluster;
    const folder = scratchFolder();
    const site = {
      ...alice,
      "hbase.client.registry.impl": "org.apache.hadoop.hbase.client.MasterRegistry",
      "hbase.masters": `localhost:${masterPort}`,
      "hbase.master.kerberos.principal": `hbase/_HOST@${REALM}`,
      "hbase.rpc.protection": "privacy",
    };
    writeFileSync(join(folder, "hbase-site.xml"), siteXml(site));
    writeFileSync(join(folder, "core-site.xml"), siteXml(tls));
    setEnv(t, "HBASE_CONF_DIR", folder);
    await shared.cluster.reconfigure(t, { "hbase.server.netty.tls.supportplaintext": false });
    assert.deepEqual(await session({}).read.format("phoenix").option("table", "SMALL").load().collect(), ROWS);
  });

  it("_HOST is the name that reverse DNS gives, unless that is turned off", async () => {
    const { alice, masterPort, reads, read } = shared.cluster;
    const url = `jdbc:phoenix+master:127.0.0.1:${masterPort}`;
    const conf = { ...alice, "hbase.master.kerberos.principal": `hbase/_HOST@${REALM}` };
    await reads(conf, url);
    await assert.rejects(read({ ...conf, "hbase.unsafe.client.kerberos.hostname.disable.reversedns": true }, url), {
      code: MISCONFIGURED,
      message: /does not know the service hbase\/127.0.0.1@.*hbase.master.kerberos.principal/,
    });
  });

  it("a registry may have either principal, and any other is refused", async () => {
    const { alice, regionServerPort, read } = shared.cluster;
    shared.kdc.add("other/localhost");
    const conf = { ...alice, "hbase.master.kerberos.principal": "other/_HOST" };
    const both = { ...conf, "hbase.regionserver.kerberos.principal": "hbase/_HOST" };
    assert.equal((await clientOf(`jdbc:phoenix+rpc:localhost:${regionServerPort}`, both).regions("BIG")).length, 2);
    await assert.rejects(read(conf), { code: DENIED, message: /refused our Kerberos ticket for other\/localhost/ });
  });

  for (const level of ["authentication", "integrity", "privacy"]) {
    it(`${level} is what goes over the wire`, async (t) => {
      const { alice, reads } = shared.cluster;
      const conf = { ...alice, "hbase.rpc.protection": level };
      const seen = [];
      await reads(conf, await relayed(t, (bytes) => seen.push(bytes)));
      assert.equal(Buffer.concat(seen).includes("localhost"), level !== "privacy");

      // A fault changes the last byte of meta's location, or of the checksum after it, in every reply.
      const damaged = await relayed(t, (bytes) => {
        const isReply = level === "privacy" ? bytes.readInt32BE(0) !== 0 : bytes.includes("localhost");
        if (isReply) bytes[bytes.length - 1] ^= 1;
      });
      const regions = clientOf(damaged, conf).regions("BIG");
      if (level === "authentication") assert.equal((await regions).length, 2);
      else await assert.rejects(regions, { code: "ERR_CONNECTION", message: /makes no sense/ });
    });
  }

  it("never takes less protection than was asked for, and by default takes what is offered", async (t) => {
    const { alice, reconfigure, read, reads } = shared.cluster;
    await reconfigure(t, { "hbase.rpc.protection": "integrity" });
    await assert.rejects(read({ ...alice, "hbase.rpc.protection": "privacy" }), {
      code: MISCONFIGURED,
      message: /offers the protection integrity, but hbase.rpc.protection asks for privacy/,
    });
    await reads({ ...alice, "hbase.rpc.protection": "privacy, integrity" });
    await reads(alice);
  });

  it("falls back to no authentication only when that is allowed", async () => {
    const { zkUrl } = await usePhoenix();
    const { alice } = shared.cluster;
    await assert.rejects(clientOf(zkUrl, alice).regions("SYSTEM.CATALOG"), {
      code: MISCONFIGURED,
      message: /does not use Kerberos.*fallback-to-simple-auth-allowed/,
    });
    const allowed = { ...alice, "hbase.ipc.client.fallback-to-simple-auth-allowed": "true" };
    assert.ok((await clientOf(zkUrl, allowed).regions("SYSTEM.CATALOG")).length > 0);
  });

  it("a denial names the user and the table", async () => {
    const { alice, read, load, phoenix } = shared.cluster;
    const keytab = shared.kdc.add("bob");
    await assert.rejects(read({}, `${phoenix.zkUrl}:bob:${keytab}`), { code: DENIED, message: /bob.*SMALL/ });
    const small = load(session(alice), "SMALL");
    await assert.rejects(small.saveToPhoenix({ table: "SMALL", zkUrl: phoenix.zkUrl }), {
      code: DENIED,
      message: /alice.*SMALL.*WRITE/,
    });
    const handle = session(alice).phoenix({ zkUrl: phoenix.zkUrl });
    for (const change of [
      () => small.deleteFromPhoenix({ table: "SMALL", zkUrl: phoenix.zkUrl }),
      () => handle.execute("DELETE FROM SMALL"),
      () => handle.execute("UPSERT INTO SMALL VALUES (1) ON DUPLICATE KEY UPDATE V = 'x'"),
    ]) {
      await assert.rejects(change, { code: DENIED, message: /alice.*SMALL.*WRITE/, rowsWritten: 0 });
    }
    await assert.rejects(read({}, `${phoenix.zkUrl}:stranger:${shared.kdc.add("stranger")}`), {
      code: DENIED,
      message: /stranger.*SYSTEM.CATALOG/,
    });
  });

  it("updates and deletes with the permissions of a save", async () => {
    const { alice, phoenix } = shared.cluster;
    const handle = session(alice).phoenix({ zkUrl: phoenix.zkUrl });
    for (const _ of [1, 2])
      await handle.execute("UPSERT INTO BIG VALUES (5000, 'a') ON DUPLICATE KEY UPDATE V = V || 'b'");
    assert.deepEqual(await phoenix.query("SELECT V FROM BIG WHERE K = 5000"), [{ V: "ab" }]);
    assert.equal(await handle.execute("DELETE FROM BIG WHERE K = 5000"), 1);
    assert.deepEqual(await phoenix.query("SELECT V FROM BIG WHERE K = 5000"), []);
  });

  it("a keytab that is missing, or another's, or out of date, is named", async () => {
    const { kdc, cluster } = shared;
    const read = (principal, keytab) => cluster.read({}, `${cluster.phoenix.zkUrl}:${principal}:${keytab}`);
    await assert.rejects(read("alice", kdc.file("no.keytab")), { code: MISCONFIGURED, message: /no.keytab.*ENOENT/ });
    const keytab = kdc.add("carol");
    await assert.rejects(read("alice", keytab), { code: DENIED, message: /as alice with the keytab .*carol.keytab/ });
    kdc.admin("cpw", "-randkey", "carol");
    await assert.rejects(read("carol", keytab), { code: DENIED, message: /as carol with the keytab/ });
  });

  it("a KDC that is away is named, and one that is silent does not hold the event loop", async (t) => {
    const { kdc, cluster } = shared;
    const url = `${cluster.phoenix.zkUrl}:dave:${kdc.add("dave")}`;
    setEnv(t, "KRB5_CONFIG", kdc.file("other.conf"));
    const [away, silent] = [await freePort(), await listen(t, () => {})];
    writeFileSync(kdc.file("other.conf"), krb5Conf(away));
    await assert.rejects(cluster.read({}, url), { code: "ERR_CONNECTION", message: /no Kerberos KDC answers.*krb5/ });

    process.env.KRB5_CONFIG = kdc.file("silent.conf");
    writeFileSync(kdc.file("silent.conf"), krb5Conf(silent.server.address().port));
    await assert.rejects(cluster.read({ "hbase.ipc.client.socket.timeout.connect": 1500 }, url), {
      code: "ERR_CONNECTION",
      message: /no ticket from the Kerberos KDC in 1500 ms/,
    });
    // This thread took the connection, and gave up, while the library still waits on it.
    assert.deepEqual(
      silent.sockets.map((socket) => socket.resume().closed),
      [false],
    );
  });
}
