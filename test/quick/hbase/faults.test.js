// Faults that a healthy cluster cannot be made to show.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { describe, test } from "node:test";
import { resolveAddress } from "#dist/hbase/address.js";
import { ALL_KEYS } from "#dist/hbase/key-range.js";
import { mutateTable } from "#dist/hbase/mutator.js";
import { MultiRequest, MultiResponse, ResponseHeader } from "#dist/hbase/rpc-messages.js";
import { bytes, clientOf, text, writeRow } from "#test/support/hbase.js";

const IMPATIENT = { "hbase.client.pause": "1", "hbase.ipc.client.socket.timeout.connect": "150" };

async function listen(t, onConnection) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onConnection(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { server, sockets, address: `127.0.0.1:${server.address().port}` };
}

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
    ["a server that wants Kerberos", "rpc", refuseGreeting, "UnsupportedError", /Kerberos/],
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
    await assert.rejects(clientOf(address, IMPATIENT).regions("T"), {
      message: `Could not find the HBase table T, in 3 attempts: ZooKeeper at ${address}: the connection was refused.`,
    });
  });
});

/** Regions whose servers answer each mutation as `judge` says: with nothing, or with an exception's name. */
function fakeTable(judge, starts = [""]) {
  const regions = starts.map((start, i) => {
    const bounds = { start: bytes(start), stop: bytes(starts[i + 1] ?? "") };
    return { ...ALL_KEYS, ...bounds, name: start, nameBytes: bytes(start), server: { host: "fake", port: 1 } };
  });
  const answer = async ({ body, cells }) => {
    let at = 0;
    const mutations = MultiRequest.decode(body).regions[0].actions.map(({ mutation }) => {
      const key = text(cells, at + 14, at + 14 + cells[at + 13]);
      for (let i = 0; i < mutation.cellCount; i++) at += 4 + cells.readInt32BE(at);
      return mutation.type === 2 ? `put ${key}=${text(cells, at - 1, at)}` : `delete ${key}`;
    });
    const verdicts = await judge(mutations);
    const outcomes = mutations.map((_, index) => ({
      index,
      exception: verdicts?.[index] && { name: verdicts[index] },
    }));
    return { body: MultiResponse.encode({ regions: [{ outcomes }] }) };
  };
  const address = resolveAddress({ zkUrl: "unused", conf: IMPATIENT });
  return {
    table: "T",
    cluster: { address, callRegion: (_, request) => ({ reply: answer(request) }) },
    regions: async () => regions,
    cached: (key, start, end) => regions.findLast(({ name }) => name <= text(key, start, end)),
    failed() {},
  };
}

describe("mutations", () => {
  test("a row that half failed is sent again whole, before any later row with its key", async () => {
    const requests = [];
    const table = fakeTable((mutations) => {
      requests.push(mutations.join(", "));
      return requests.length < 3 ? [undefined, "RegionTooBusyException"] : undefined;
    });
    const counts = [];
    await mutateTable(table, { batchRows: 1, acknowledge: (rows) => counts.push(rows) }, (mutator) => {
      writeRow(mutator, "k", { b: null, a: "1" });
      writeRow(mutator, "k", { a: "2" });
    });
    assert.deepEqual(requests, [...Array(3).fill("put k=1, delete k"), "put k=2"]);
    assert.deepEqual(counts, [1, 1]);
  });

  test("a server that stays busy exhausts the retries", async () => {
    let requests = 0;
    const table = fakeTable(() => [++requests && "RegionTooBusyException"]);
    table.cluster.address = { ...table.cluster.address, retries: 4 };
    const writing = mutateTable(table, {}, (mutator) => writeRow(mutator, "k", { a: "1" }));
    await assert.rejects(writing, { name: "ConnectionError", message: /table T, in 5 attempts: .*RegionTooBusy/ });
    assert.equal(requests, 5);
  });

  test("after a refusal, requests in flight settle and are counted, and no more are sent", async () => {
    const table = fakeTable(
      ([first]) =>
        first.includes("a=") ? ["DoNotRetryIOException"] : new Promise((resolve) => setTimeout(resolve, 20)),
      ["", "b", "c", "d"],
    );
    let written = 0;
    const writing = mutateTable(table, { batchRows: 1, acknowledge: (rows) => (written += rows) }, (mutator) => {
      for (const key of ["a", "b1", "b2", "c"]) writeRow(mutator, key, { q: "1" });
    });
    await assert.rejects(writing, { name: "ExecutionError" });
    assert.equal(written, 2);
  });

  for (const regionCount of [1, 500]) {
    test(`memory stays bounded while slow servers hold ${regionCount} regions`, async () => {
      const keyOf = (i) => String(i % 500).padStart(3, "0");
      const starts = Array.from({ length: regionCount }, (_, i) => (i === 0 ? "" : keyOf(i)));
      const table = fakeTable(() => new Promise((resolve) => setTimeout(resolve, 10)), starts);
      const value = "v".repeat(50_000);
      let [written, mostAhead] = [0, 0];
      await mutateTable(table, { acknowledge: (rows) => (written += rows) }, async (mutator) => {
        for (let i = 0; i < 2000; i++) {
          writeRow(mutator, `${keyOf(i)}-${i}`, { q: value });
          mostAhead = Math.max(mostAhead, i - written);
          if (mutator.full) await mutator.drain();
        }
      });
      assert.equal(written, 2000);
      assert.ok(mostAhead * value.length <= 32 << 20, `${mostAhead} rows were waiting`);
    });
  }
});
