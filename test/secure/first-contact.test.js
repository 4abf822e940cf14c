// With the default settings, a mistake in the address fails within 30 s and says what to check.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { freePort } from "#sandbox";
import { clientOf } from "#test/support/hbase.js";
import { listen } from "#test/support/listen.js";
import { usePhoenix } from "#test/support/phoenix.js";

const { zkUrl } = await usePhoenix();
const [zooKeeper] = zkUrl.split(":/");
const promptly = { timeout: 30_000 };
const spark = SparkSession.builder().create();

const fails = (jdbcUrl, code, message) =>
  assert.rejects(spark.read.format("phoenix").options({ table: "T", jdbcUrl }).load().count(), { code, message });

async function silentHosts(t, count) {
  const listeners = await Promise.all(Array.from({ length: count }, () => listen(t, () => {})));
  return listeners.map(({ address }) => address).join(",");
}

describe("first contact", { concurrency: true }, () => {
  for (const [protocol, port] of [
    ["zk", /Check that the address .*ZooKeeper's client port/],
    ["master", /Check that the address .*RPC port of HBase/],
  ]) {
    const url = (hosts) => `jdbc:phoenix+${protocol}:${hosts}`;

    it(`${protocol}: five hosts that never answer`, promptly, async (t) =>
      fails(url(await silentHosts(t, 5)), "ERR_CONNECTION", port),
    );

    it(`${protocol}: a closed port`, promptly, async () =>
      fails(url(`127.0.0.1:${await freePort()}`), "ERR_CONNECTION", new RegExp(`refused.*${port.source}`)),
    );

    it(`${protocol}: a web server`, promptly, async (t) => {
      const { address } = await listen(t, (socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));
      await fails(url(address), "ERR_CONNECTION", port);
    });
  }

  it("a host that never answers TLS", promptly, async (t) => {
    const url = `jdbc:phoenix+rpc:${await silentHosts(t, 1)};hbase.client.netty.tls.enabled=true`;
    await fails(url, "ERR_CONNECTION", /no TLS handshake in 10000 ms. Check/);
  });

  it("ZooKeeper's port, taken for a master's", promptly, () =>
    fails(`jdbc:phoenix+master:${zooKeeper}`, "ERR_CONNECTION", /RPC port of HBase/),
  );

  it("a wrong znode", promptly, () =>
    fails(`${zooKeeper}:/hbase-secure`, "ERR_CONFIGURATION", /no HBase under \/hbase-secure.*zookeeper.znode.parent/),
  );

  it("silent hosts do not hold up one that answers", async (t) => {
    const patient = { "hbase.ipc.client.socket.timeout.connect": "0" };
    const client = clientOf(`${await silentHosts(t, 8)},${zooKeeper}`, patient);
    assert.ok((await client.regions("SYSTEM.CATALOG")).length > 0);
  });
});
