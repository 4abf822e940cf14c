// The suites of suites/ share one KDC and one secured HBase.
import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { needsKerberos, startKdc } from "#test/support/kerberos.js";
import { startSecuredCluster } from "./secured-cluster.js";
import { ddl } from "./suites/ddl.js";
import { jobs } from "./suites/jobs.js";
import { kerberos } from "./suites/kerberos.js";
import { tls } from "./suites/tls.js";

describe("a secured cluster", { skip: needsKerberos() }, () => {
  const shared = {};

  before(async () => {
    shared.kdc = await startKdc();
    shared.cluster = await startSecuredCluster(shared.kdc);
  });
  after(() => Promise.all([shared.cluster?.phoenix.stop(), shared.kdc?.stop()]));

  describe("Kerberos", () => kerberos(shared));
  describe("TLS", () => tls(shared));
  describe("DDL", { concurrency: true }, () => ddl(shared));
  describe("jobs", { concurrency: true }, () => jobs(shared));

  // This comes last, since it takes Phoenix away.
  describe("with no Phoenix", () => {
    it("says so", { timeout: 30_000 }, async () => {
      const { phoenix, read, alice } = shared.cluster;
      await phoenix.hbase.dropTable("SYSTEM.CATALOG");
      await assert.rejects(read(alice), { code: "ERR_ANALYSIS", message: /no SYSTEM.CATALOG.*Check the address/ });
    });
  });
});
