import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { resolveAddress } from "#dist/hbase/address.js";
import { decodeChallenge } from "#dist/hbase/sasl-codec.js";

delete process.env.HBASE_CONF_DIR;

const KERBEROS = { "hbase.security.authentication": "KERBEROS" };
const TLS = { "hbase.client.netty.tls.enabled": "true" };

describe("settings of Kerberos and TLS", () => {
  const login = (zkUrl, conf) => {
    const { principal, keytab } = resolveAddress({ zkUrl, conf }).kerberos.login;
    return [principal, keytab];
  };

  for (const [url, ...expected] of [
    ["zk:2181:/hbase:me@REALM:/me.keytab", "me@REALM", "/me.keytab"],
    ["zk:2181:me:/me.keytab", "me", "/me.keytab"],
    ["zk:me/_HOST@REALM:me.keytab;TenantId=a", "me/_HOST@REALM", "me.keytab"],
    ["a:1,b:2:/hbase:me@REALM:/a,b/me.keytab", "me@REALM", "/a,b/me.keytab"],
    ["zk:2181:/hbase:me@REALM:C:\\me.keytab", "me@REALM", "C:\\me.keytab"],
    ["zk:2181:/hbase:me@REALM", "me@REALM", undefined],
    ["jdbc:phoenix+rpc:a\\:1,b\\:2:::me@REALM:/me.keytab", "me@REALM", "/me.keytab"],
    ["jdbc:phoenix+master:m:16000::me@REALM:/me.keytab", "me@REALM", "/me.keytab"],
  ]) {
    test(url, () => assert.deepEqual(login(url, { "hbase.security.authentication": "simple" }), expected));
  }

  test("the URL's login comes first, then Phoenix's settings, then HBase's", () => {
    const hbase = { ...KERBEROS, "hbase.client.keytab.principal": "h", "hbase.client.keytab.file": "/h" };
    const both = { ...hbase, "hbase.myclient.principal": "p", "hbase.myclient.keytab": "/p" };
    assert.deepEqual(login("zk", hbase), ["h", "/h"]);
    assert.deepEqual(login("zk", both), ["p", "/p"]);
    assert.deepEqual(login("zk:u:/u", both), ["u", "/u"]);
  });

  test("the defaults weaken nothing", () => {
    const { kerberos, tls } = resolveAddress({ zkUrl: "zk", conf: { ...KERBEROS, ...TLS } });
    assert.deepEqual([kerberos.fallBackToSimple, tls.verifyHostName, tls.protocols[0]], [false, true, "TLSv1.2"]);
  });

  test("TLS to ZooKeeper is of no concern where ZooKeeper is not asked", () => {
    const conf = { "zookeeper.client.secure": "true" };
    assert.equal(resolveAddress({ zkUrl: "jdbc:phoenix+master:m", conf }).registry, "rpc");
  });

  for (const [conf, name, message] of [
    [{ "hbase.security.authentication": "kerberso" }, "ConfigurationError", /must be simple or kerberos/],
    [{ ...KERBEROS, "hbase.rpc.protection": "private" }, "ConfigurationError", /privacy, not "private"/],
    [{ "hbase.client.netty.tls.enabled": "yes" }, "ConfigurationError", /must be true or false/],
    [{ ...TLS, "hbase.rpc.tls.enabledProtocols": "TLSv1.1" }, "ConfigurationError", /must name TLSv1.2 or TLSv1.3/],
    [{ ...TLS, "hbase.rpc.tls.ocsp": "true" }, "UnsupportedError", /revocation/],
    [{ "hbase.zookeeper.property.client.secure": "true" }, "UnsupportedError", /TLS to ZooKeeper.*phoenix\+master/],
  ]) {
    test(`refuses ${JSON.stringify(conf)}`, () =>
      assert.throws(() => resolveAddress({ zkUrl: "zk", conf }), { name, message }));
  }
});

describe("SASL challenges", () => {
  const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

  for (const [bytes, expected] of [
    ["00000000 00000002 abcd", { kind: "token", token: hex("abcd") }],
    ["00000000 ffffffa8", { kind: "simple" }],
    ["00000001 00000001 45 00000002 6e6f", { kind: "refusal", reason: "no" }],
    ["00000001 00000001 45 ffffffff", { kind: "refusal", reason: "E" }],
  ]) {
    test(`${bytes} is read once it is whole, and no further`, () => {
      const whole = hex(bytes);
      for (let cut = 0; cut < whole.length; cut++) assert.equal(decodeChallenge(whole.subarray(0, cut)), undefined);
      assert.deepEqual(decodeChallenge(hex(`${bytes} 00`)), { ...expected, length: whole.length });
    });
  }

  test("another protocol, or an absurd length, is refused at once", () => {
    assert.throws(() => decodeChallenge(Buffer.from("HTTP/1.1 400")), /does not speak SASL/);
    assert.throws(() => decodeChallenge(hex("00000000 7fffffff")), /2147483647 bytes/);
  });
});
