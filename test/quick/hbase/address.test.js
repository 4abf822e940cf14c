import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, beforeEach, describe, test } from "node:test";
import { siteConf } from "#dist/common/settings/site.js";
import { describeServer, resolveAddress } from "#dist/hbase/address.js";
import { parsePhoenixUrl } from "#dist/hbase/url.js";

const summary = (options) => {
  const { registry, servers, rootNode } = resolveAddress(options);
  return `${servers.map(describeServer).join(",")} ${registry === "zookeeper" ? rootNode : registry}`;
};

const scratch = mkdtempSync(join(tmpdir(), "hbase-conf-"));
after(() => rmSync(scratch, { recursive: true }));
beforeEach(() => delete process.env.HBASE_CONF_DIR);

function useConfDir(files) {
  process.env.HBASE_CONF_DIR = mkdtempSync(join(scratch, "conf-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(process.env.HBASE_CONF_DIR, name), content);
}

const xml = (properties, extra = "") =>
  `<configuration>${extra}${Object.entries(properties)
    .map(([name, value]) => `\r\n<property><name>${name}</name><value>${value}</value></property>`)
    .join("")}</configuration>`;
const variable = (name) => `\${${name}}`;

describe("URLs", () => {
  for (const [url, expected] of [
    ["zk1", "zk1:2181 /hbase"],
    [" zk1:2182 ", "zk1:2182 /hbase"],
    ["zk1, zk2:2182:/a/b", "zk1:2182,zk2:2182 /a/b"],
    ["zk1:/a", "zk1:2181 /a"],
    ["zk1::/a/", "zk1:2181 /a"],
    ["zk1:2182:", "zk1:2182 /hbase"],
    ["zk1\\:1,zk2\\:2,zk3:3:/a", "zk1:1,zk2:2,zk3:3 /a"],
    ["zk1\\:1,zk2\\:2::/a", "zk1:1,zk2:2 /a"],
    ["zk1:1,zk2:2", "zk1:1,zk2:2 /hbase"],
    ["zk1:1,zk2:2:/a", "zk1:1,zk2:2 /a"],
    ["zk1:1,zk2:2/a", "zk1:1,zk2:2 /a"],
    ["zk1:1/a", "zk1:1 /a"],
    ["[::1]:2182:/a", "[::1]:2182 /a"],
    ["[fd00::1]:1,[fd00::2]:2", "[fd00::1]:1,[fd00::2]:2 /hbase"],
    ["jdbc:phoenix:zk1:2182:/a;TenantId=acme;", "zk1:2182 /a"],
    ["JDBC:PHOENIX+ZK:zk1", "zk1:2181 /hbase"],
    ["jdbc:phoenix+master:m1,m2", "m1:16000,m2:16000 rpc"],
    ["jdbc:phoenix+rpc:a\\:1,b\\:2", "a:1,b:2 rpc"],
    ["jdbc:phoenix+rpc:a,b:16020", "a:16020,b:16020 rpc"],
  ]) {
    test(url, () => {
      assert.equal(summary({ zkUrl: url }), expected);
      assert.equal(summary({ jdbcUrl: url }), expected);
    });
  }

  test("properties follow semicolons", () => {
    assert.deepEqual(parsePhoenixUrl("jdbc:phoenix:zk;TenantId=a=b:c;x=").properties, { TenantId: "a=b:c", x: "" });
  });

  for (const [options, name, message] of [
    [{}, "ConfigurationError", /No HBase address was given/],
    [{ zkUrl: "a", jdbcUrl: "jdbc:phoenix:a" }, "ConfigurationError", /not both/],
    [{ zkUrl: "zk:99999" }, "ConfigurationError", /"99999" is not a port/],
    [{ zkUrl: "zk:2181:hbase" }, "ConfigurationError", /"hbase" in the address .* is not a port or a root znode/],
    [{ zkUrl: "zk:21x1:/hbase" }, "ConfigurationError", /"21x1" in the address/],
    [{ zkUrl: "z k" }, "ConfigurationError", /"z k" is not a host name/],
    [{ jdbcUrl: "jdbc:mysql://u:secret@db/x" }, "ConfigurationError", /^"jdbc:mysql:" is not Phoenix's(?!.*secret)/],
    [{ jdbcUrl: "jdbc:phoenix:thin:url=http://qs:8765" }, "UnsupportedError", /query server/],
    [{ jdbcUrl: "jdbc:phoenix:[a\\:1|b\\:1]" }, "UnsupportedError", /high-availability/],
    [
      { zkUrl: "zk", conf: { "hbase.rpc.timeout": "1m" } },
      "ConfigurationError",
      /"hbase.rpc.timeout" is wrong: it must be/,
    ],
  ]) {
    test(`refuses ${JSON.stringify(options)}`, () => assert.throws(() => resolveAddress(options), { name, message }));
  }
});

describe("configuration", () => {
  test("the URL comes before the conf, and the conf before the files", () => {
    useConfDir({
      "core-site.xml": xml({ "hbase.rpc.timeout": 1, "hbase.client.pause": 7 }),
      "hbase-site.xml": xml({
        "hbase.zookeeper.quorum": "\n  a,\n  b:1\n",
        "hbase.zookeeper.property.clientPort": 2,
        "zookeeper.znode.parent": "/site",
        "hbase.rpc.timeout": 500,
      }),
    });
    const conf = { "hbase.zookeeper.quorum": "c" };
    assert.equal(summary({}), "a:2,b:1 /site");
    assert.equal(summary({ conf }), "c:2 /site");
    assert.equal(summary({ conf, jdbcUrl: "jdbc:phoenix" }), "c:2 /site");
    assert.equal(summary({ conf, jdbcUrl: "jdbc:phoenix::3" }), "c:3 /site");
    assert.equal(summary({ conf, zkUrl: "d:/url" }), "d:2 /url");
    const address = resolveAddress({ conf: { "hbase.client.retries.number": "0" } });
    assert.deepEqual([address.rpcTimeout, address.pause, address.retries], [500, 7, 0]);
    assert.deepEqual(JSON.parse(JSON.stringify(address)), address);
  });

  test("the conf may choose HBase's own registry", () => {
    const conf = { "hbase.client.registry.impl": "org.apache.hadoop.hbase.client.RpcConnectionRegistry" };
    assert.equal(summary({ conf: { ...conf, "hbase.client.bootstrap.servers": "a:1" } }), "a:1 rpc");
    assert.equal(summary({ conf: { ...conf, "hbase.masters": "m" } }), "m:16000 rpc");
  });

  test("variables come from other properties and the environment", () => {
    process.env.SITE_TEST = "env";
    useConfDir({
      "hbase-site.xml": xml({
        a: `${variable("b")}.${variable("env.SITE_TEST")}.${variable("env.SITE_UNSET:-else")}.${variable("given")}`,
        b: variable(`c${variable("d")}`),
        c1: "007 &amp; &#65;",
        d: "<![CDATA[1]]>",
        unknown: variable("none"),
        loop: variable("loop").repeat(9),
      }),
    });
    const conf = siteConf({ given: "conf" });
    assert.deepEqual([conf.a, conf.unknown], ["007 & A.env.else.conf", variable("none")]);
  });

  test("files may include others, have comments, and be in any encoding that they declare", () => {
    const include = '<!-- <property><name>a</name><value>no</value></property> --><xi:include href="more.xml"/>';
    useConfDir({
      "core-site.xml": Buffer.from(`\ufeff${xml({ a: "é" })}`, "utf16le"),
      "hbase-site.xml": `\ufeff<?xml version="1.0"?>\n<?xml-stylesheet href="c.xsl"?>\n${xml({ b: "é" }, include)}`,
      "more.xml": Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml({ c: "é" })}`, "latin1"),
    });
    assert.deepEqual(siteConf({}), { a: "é", b: "é", c: "é" });
  });

  test("a malformed file is an error that names it", () => {
    for (const content of [
      "",
      "<configuration><property>",
      "<html/>",
      xml({}, '<xi:include href="hbase-site.xml"/>'),
    ]) {
      useConfDir({ "hbase-site.xml": content });
      assert.throws(() => siteConf({}), { name: "ConfigurationError", message: /hbase-site\.xml/ });
    }
  });
});
