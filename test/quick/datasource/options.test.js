import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { phoenixOptions } from "#dist/datasource/phoenix/options.js";
import { tenantValue } from "#dist/datasource/phoenix/tenant.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";

const parse = (options, conf = {}) => phoenixOptions({ format: "phoenix", options: { table: "T", ...options }, conf });
const refused = (options, message) => assert.throws(() => parse(options), { name: "ConfigurationError", message });

describe("options of format phoenix", () => {
  it("match in any letter case, and a misspelt one names the nearest", () => {
    const { dateAsTimestamp, useIndexes, batchSize } = parse({ DATEASTIMESTAMP: "True", batchsize: "50" });
    assert.deepEqual(
      { dateAsTimestamp, useIndexes, batchSize },
      { dateAsTimestamp: true, useIndexes: true, batchSize: 50 },
    );
    refused({ zkUri: "localhost" }, /"zkUri".*Did you mean "zkUrl"/);
    refused({ useIndexes: "no" }, /"useIndexes".*true or false/);
  });

  it("must not contradict each other", () => {
    refused({ zkUrl: "localhost", jdbcUrl: "jdbc:phoenix:localhost" }, /not both/);
    refused({ snapshot: "s", ddl: "x", catalogSnapshot: "c" }, /not both/);
    refused({ rootDir: "/hbase" }, /name it in the option "snapshot"/);
  });

  it("overlay the session's settings with phoenixConfigs, whose values may hold commas", () => {
    const { conf } = parse({ phoenixConfigs: "hbase.zookeeper.quorum=a,b:2181, x=1=2" }, { x: "0", y: "3" });
    assert.deepEqual(conf, { "hbase.zookeeper.quorum": "a,b:2181", x: "1=2", y: "3" });
    refused({ phoenixConfigs: "secret" }, /^(?!.*secret).*name=value/);
  });

  it("take the tenant from the option, the URL or the settings, and never drop it", () => {
    assert.equal(parse({ TenantId: "acme" }, { TenantId: "other" }).tenantId, "acme");
    assert.equal(parse({ jdbcUrl: "jdbc:phoenix:localhost:2181;TenantId=acme" }).tenantId, "acme");
    assert.equal(parse({ zkUrl: "localhost:2181;tenantid=acme" }).tenantId, "acme");
    assert.equal(parse({ phoenixConfigs: "TenantId=acme" }).tenantId, "acme");
    assert.equal(parse({}, { TenantId: "acme" }).tenantId, "acme");
    refused({ tenantId: "a", jdbcUrl: "jdbc:phoenix:localhost;TenantId=b" }, /different tenants/);
    refused({ tenantId: "" }, /empty/);
    refused({ jdbcUrl: "jdbc:phoenix:localhost;TenantId=" }, /empty/);
  });

  it("refuse CurrentSCN rather than read the present", () => {
    const read = () => parse({ jdbcUrl: "jdbc:phoenix:localhost;CurrentSCN=5" });
    assert.throws(read, { name: "UnsupportedError", message: /CurrentSCN.*snapshot/ });
  });
});

describe("a tenant's id", () => {
  const tableOf = (type) =>
    tableFromDdl(
      `CREATE TABLE T (O ${type} NOT NULL, K INTEGER NOT NULL CONSTRAINT P PRIMARY KEY (O, K)) MULTI_TENANT=true`,
    );

  it("is a value of the tenant column's type", () => {
    assert.equal(tenantValue(tableOf("BIGINT"), "42"), 42n);
    assert.equal(tenantValue(tableOf("CHAR(4)"), "ab "), "ab");
  });

  it("is refused where the column cannot hold it", () => {
    for (const [type, id] of [
      ["INTEGER", "4x"],
      ["CHAR(4)", "abcde"],
      ["VARCHAR", "a\0b"],
    ]) {
      assert.throws(() => tenantValue(tableOf(type), id), {
        name: "ConfigurationError",
        message: /cannot be a tenant of T/,
      });
    }
  });
});
