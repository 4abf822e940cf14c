// Faults that a healthy cluster cannot be made to show.
import assert from "node:assert/strict";
import { once } from "node:events";
import { describe, test } from "node:test";
import { ResponseHeader } from "#dist/hbase/rpc-messages.js";
import { clientOf } from "#test/support/hbase.js";
import { listen } from "#test/support/listen.js";

const IMPATIENT = { "hbase.client.pause": "1", "hbase.ipc.client.socket.timeout.connect": "150" };

describe("a wrong address fails after a few attempts, and says why", () => {
  const refuseGreeting = (socket) => {
    const className = "org.apache.hadoop.hbase.ipc.FatalConnectionException";
    const exception = { className, stackTrace: `${className}: Authentication is required`, doNotRetry: true };
    const header = ResponseHeader.encode({ callId: 0xffffffff, exception });
    const length = [0x80 | (header.length & 0x7f), header.length >> 7];
    socket.end(Buffer.from([0, 0, 0, header.length + 2, ...length, ...header]));
  };
  const hangUp = (socket) => socket.once("data", () => socket.destroy());
  const speakHttp = (socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n");
  for (const [title, protocol, behave, name, message] of [
    [
      "a silent ZooKeeper",
      "zk",
      () => {},
      "ConnectionError",
      /ZooKeeper at 127.0.0.1:\d+: it did not answer in 150 ms/,
    ],
    ["a web server for ZooKeeper", "zk", speakHttp, "ConnectionError", /makes no sense|did not answer/],
    ["a silent HBase server", "rpc", () => {}, "ConnectionError", /HBase server 127.0.0.1:\d+ did not answer/],
    ["a server that wants TLS", "rpc", hangUp, "ConnectionError", /may require TLS/],
    ["a server that wants Kerberos", "rpc", refuseGreeting, "AccessDeniedError", /Kerberos/],
  ]) {
    test(title, async (t) => {
      const { address, sockets } = await listen(t, behave);
      const conf = behave.name === "" ? IMPATIENT : { "hbase.client.pause": "1" };
      await assert.rejects(clientOf(`jdbc:phoenix+${protocol}:${address}`, conf).regions("T"), { name, message });
      assert.ok(sockets.length <= 3, `${sockets.length} connections`);
    });
  }

  test("a server that has stopped", async (t) => {
    const { server, address } = await listen(t, assert.fail);
    await once(server.close(), "close");
    await assert.rejects(clientOf(address, { "hbase.client.pause": "1" }).regions("T"), {
      message: new RegExp(`table T, in 3 attempts: ZooKeeper at ${address}: the connection was refused. Check`),
    });
  });
});
