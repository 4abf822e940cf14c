// SPNEGO, on a real NameNode and DataNode.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { siteXml, startJava } from "#sandbox";
import { needsKerberos, REALM, startKdc } from "#test/support/kerberos.js";
import { FIXTURE_ROOT, readCells } from "#test/support/snapshots.js";

const TOKEN_LIFE_MILLIS = 6000;
/** Well formed, with a password of zeros. */
const UNKNOWN_TOKEN =
  "HgAFYWxpY2UFYWxpY2UAigGQAAAAAIoBkAAAAAABAhQAAAAAAAAAAAAAAAAAAAAAAAAAABJXRUJIREZTIGRlbGVnYXRpb24A";

describe("HDFS with Kerberos", { skip: needsKerberos() }, () => {
  let kdc;
  let hdfs;
  let keytab;
  const read = (conf) => readCells(`webhdfs://localhost:${hdfs.ready}/hbase`, "tagged", { conf });
  const reads = async (conf) => assert.deepEqual(await read(conf), await readCells(FIXTURE_ROOT, "tagged"));

  before(async () => {
    kdc = await startKdc();
    const [server, web] = [kdc.add("hdfs/localhost"), kdc.add("HTTP/localhost")];
    keytab = { "hbase.client.keytab.principal": "alice", "hbase.client.keytab.file": kdc.add("alice") };
    await writeFile(kdc.file("cookie.secret"), "of no importance");
    const settings = {
      "hadoop.security.authentication": "kerberos",
      "hadoop.http.authentication.type": "kerberos",
      "hadoop.http.authentication.kerberos.principal": `HTTP/localhost@${REALM}`,
      "hadoop.http.authentication.kerberos.keytab": web,
      "hadoop.http.authentication.signature.secret.file": kdc.file("cookie.secret"),
      "dfs.web.authentication.kerberos.principal": `HTTP/localhost@${REALM}`,
      "dfs.web.authentication.kerberos.keytab": web,
      "dfs.namenode.kerberos.principal": `hdfs/localhost@${REALM}`,
      "dfs.namenode.keytab.file": server,
      "dfs.datanode.kerberos.principal": `hdfs/localhost@${REALM}`,
      "dfs.datanode.keytab.file": server,
      "dfs.block.access.token.enable": true,
      "dfs.namenode.delegation.token.renew-interval": TOKEN_LIFE_MILLIS,
      "ignore.secure.ports.for.testing": true,
    };
    hdfs = await startJava("hdfs.Main", {
      args: [FIXTURE_ROOT],
      heap: "512m",
      version: "5.2.1",
      prepare: (scratch) =>
        Promise.all(["core", "hdfs"].map((site) => writeFile(join(scratch, `${site}-site.xml`), siteXml(settings)))),
    });
  });
  after(() => Promise.all([hdfs?.stop(), kdc?.stop()]));

  it("says what to do without credentials", () =>
    assert.rejects(read({ "hadoop.user.name": "hdfs" }), { code: "ERR_ACCESS_DENIED", message: /Run kinit/ }));

  it("reads with a keytab, and again after its delegation token has expired", async () => {
    await reads(keytab);
    await sleep(TOKEN_LIFE_MILLIS + 500);
    await reads(keytab);
  });

  it("reads with a ticket cache", async () => {
    kdc.kinit("alice");
    await reads({});
  });

  it("does not replace or show a token that was given", async () => {
    await assert.rejects(read({ ...keytab, "fs.webhdfs.delegation.token": UNKNOWN_TOKEN }), (error) => {
      assert.equal(error.code, "ERR_ACCESS_DENIED");
      assert.match(error.message, /Check fs.webhdfs.delegation.token/);
      return !inspect(error, { depth: null }).includes(UNKNOWN_TOKEN);
    });
  });
});
