import assert from "node:assert/strict";
import { before, test } from "node:test";
import { FaultProxy } from "#build/sandbox/proxy.js";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { openLiveStore, readLive } from "#dist/datasource/cells/live.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { remoteError } from "#dist/hbase/exceptions.js";
import { ScanRequest } from "#dist/hbase/rpc-messages.js";
import { bytes, clientOf, readRows } from "#test/support/hbase.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();
const table = uniqueName();
const selection = { ranges: [ALL_KEYS], families: [{ name: bytes("f") }] };
let expected;

before(async () => {
  await phoenix.hbase.createTable(table, { families: { f: {} } });
  const cells = ["a", "b"].flatMap((row) =>
    Array.from({ length: 30 }, (_, i) => ({ row, family: "f", qualifier: `q${i}`, value: row.repeat(1000) })),
  );
  await phoenix.hbase.put(table, cells);
  expected = await readRows(clientOf(phoenix.zkUrl).scan(table, selection));
});

/** A client that gets a row in some 30 parts, and whose requests to go on are turned away where `refuses` says. */
function busyClient(t, exception, refuses) {
  const client = clientOf(phoenix.zkUrl, { "hbase.client.scanner.max.result.size": "500", "hbase.client.pause": "0" });
  const { cluster } = client;
  const send = cluster.callRegion.bind(cluster);
  let count = 0;
  t.mock.method(cluster, "callRegion", (location, request) => {
    const asked = location.table === table && ScanRequest.decode(request.body);
    if (!asked || !Object.hasOwn(asked, "scannerId") || asked.closeScanner || !refuses(count++))
      return send(location, request);
    const reply = Promise.reject(remoteError("The server", `org.apache.hadoop.hbase.${exception}`, "Too busy"));
    reply.catch(() => {});
    return { reply, unref() {} };
  });
  resetCounters();
  return client;
}

for (const exception of ["quotas.RpcThrottlingException", "CallQueueTooBigException", "CallDroppedException"]) {
  test(`a scanner goes on within a long row after ${exception}`, async (t) => {
    const client = busyClient(t, exception, (count) => count % 3 > 0);
    assert.equal(expected.length, 2);
    assert.deepEqual(await readRows(client.scan(table, selection)), expected);
    assert.equal(tableCounters(table).scans, 1);
  });
}

test("a scanner that is always turned away gives up, and is closed", async (t) => {
  const client = busyClient(t, "CallQueueTooBigException", () => true);
  await assert.rejects(readRows(client.scan(table, selection)), { code: "ERR_CONNECTION", message: /in 16 attempts/ });
  assert.deepEqual([tableCounters(table).scans, tableCounters(table).openScanners], [1, 0]);
});

test("a reader's first look-up outlasts an outage of ZooKeeper", async (t) => {
  const direct = resolveAddress({ zkUrl: phoenix.zkUrl });
  const { spec } = await openLiveStore(direct, table).plan(selection);
  const proxy = new FaultProxy();
  t.after(() => proxy.close());
  const route = await proxy.route(direct.servers[0].host, direct.servers[0].port);
  // No client of this thread has this address, as none has on a new worker.
  const address = { ...direct, servers: [{ host: "127.0.0.1", port: route.port }], pause: 20 };
  route.refuse();
  const restored = setTimeout(() => route.restore(), 500);
  t.after(() => clearTimeout(restored));
  assert.deepEqual(await readRows(readLive({ ...spec, address }, ALL_KEYS)), expected);
});
