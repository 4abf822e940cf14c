// Faults that a real store cannot be made to show, from a server that serves the fixtures as S3 and as WebHDFS.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { storageCounters } from "#dist/hfile/index.js";
import { expectedFixture, FIXTURE_ROOT, readCells } from "#test/support/snapshots.js";

process.env.AWS_EC2_METADATA_DISABLED = "true";
const SECRET = "not-a-real-secret";

/** Answers a request for a file in place of the server, if it returns true. */
let fault = () => false;

const server = createServer((request, response) => {
  const url = new URL(request.url, "http://127.0.0.1");
  const path = join(FIXTURE_ROOT, decodeURIComponent(url.pathname).replace(/^(\/webhdfs\/v1)?\/hbase/, ""));
  if (fault({ path, request, response })) return;
  if (!existsSync(path)) {
    response
      .writeHead(404)
      .end(url.searchParams.has("op") ? '{"RemoteException":{"exception":"FileNotFoundException"}}' : "");
    return;
  }
  const bytes = readFileSync(path);
  const range = /bytes=(\d+)-(\d+)/.exec(request.headers.range)?.slice(1).map(Number);
  const [offset, length] = ["offset", "length"].map((name) => Number(url.searchParams.get(name)));
  if (range) {
    response.writeHead(206, { "content-range": `bytes ${range.join("-")}/${bytes.length}` });
    response.end(bytes.subarray(range[0], range[1] + 1));
  } else if (request.method === "HEAD") response.writeHead(200, { "content-length": bytes.length }).end();
  else if (url.searchParams.get("op") === "OPEN") response.end(bytes.subarray(offset, offset + length));
  else response.end(JSON.stringify({ FileStatus: { length: bytes.length } }));
}).listen(0, "127.0.0.1");
await once(server, "listening");
after(() => {
  server.close();
  server.closeAllConnections();
});

const address = `127.0.0.1:${server.address().port}`;
const conf = {
  "fs.s3a.endpoint": `http://${address}`,
  "fs.s3a.access.key": "test",
  "fs.s3a.secret.key": SECRET,
  "fs.webhdfs.delegation.token": SECRET,
};
const isHFile = (path) => path.includes("/archive/");

for (const rootDir of ["s3://hbase", `webhdfs://${address}/hbase`]) {
  describe(rootDir.split(":")[0], () => {
    const read = (settings) => readCells(rootDir, "orders", { conf: { ...conf, ...settings } });
    const { cells } = expectedFixture("orders");

    test("a busy server, a dropped connection and a body that breaks off are retried", async () => {
      const faults = [
        (response) => response.writeHead(503).end(),
        (response) => response.destroy(),
        (response) => response.writeHead(200, { "content-length": 4000 }).write("partial", () => response.destroy()),
      ];
      fault = ({ path, response }) => {
        const next = isHFile(path) && faults.shift();
        if (next) next(response);
        return Boolean(next);
      };
      assert.deepEqual(await read(), cells);
      assert.equal(faults.length, 0);
    });

    test("a server that never answers, or never ends, is an error in the end", async () => {
      const settings = { "phoenix.snapshot.request.attempts": "2", "phoenix.snapshot.request.timeout.ms": "100" };
      fault = () => true;
      await assert.rejects(read(settings), {
        name: "ConnectionError",
        message: /snapshotinfo in 2 attempts: no answer in 100 ms/,
      });
      fault = ({ request, response }) => {
        if (request.method === "HEAD") return false;
        response.writeHead(200).flushHeaders();
        return true;
      };
      await assert.rejects(read(settings), { name: "ConnectionError", message: /no answer in 100 ms/ });
    });

    test("a denial is not retried, and its error holds no secret", async () => {
      fault = ({ response }) => {
        response.writeHead(403).end(`{"RemoteException":{"exception":"AccessControlException","message":"${SECRET}"}}`);
        return true;
      };
      const before = storageCounters().requests;
      await assert.rejects(read(), (error) => /denied access to/.test(error.message) && !error.stack.includes(SECRET));
      assert.equal(storageCounters().requests - before, 1);
    });

    test("only GET and HEAD are sent, and a file's blocks come in one request", async () => {
      const requests = [];
      fault = ({ path, request }) => {
        requests.push({ path, method: request.method });
        return false;
      };
      await readCells(rootDir, "orders", {
        conf,
        ranges: [{ start: Uint8Array.of(0x80, 0, 0, 60), stop: new Uint8Array() }],
      });
      assert.ok(requests.every(({ method }) => method === "GET" || method === "HEAD"));
      const reads = requests.filter(({ path }) => isHFile(path));
      assert.ok(reads.length > 0 && reads.length <= 4 * new Set(reads.map(({ path }) => path)).size);
    });
  });
}

test("S3's 403 for a missing object does not keep a file from being found in the archive", async () => {
  fault = ({ path, response }) => !existsSync(path) && Boolean(response.writeHead(403).end());
  assert.deepEqual(await readCells("s3a://hbase/", "orders", { conf }), expectedFixture("orders").cells);
});

test("a root that cannot be read says what to give instead", async () => {
  const fails = (rootDir, message, settings = conf) =>
    assert.rejects(readCells(rootDir, "orders", { conf: settings }), message);
  await fails("hdfs://namenode:8020/hbase", /such as webhdfs:\/\/namenode:9870\/hbase/);
  await fails("gs://bucket/hbase", /Use a local path, s3/);
  await fails("", /rootDir must name/);
  await fails("s3://hbase", /Set both/, { ...conf, "fs.s3a.secret.key": "" });
  for (const secret of [SECRET, `a/${SECRET}`, `1/${SECRET}`]) {
    await fails(
      `s3a://key:${secret}@bucket/hbase`,
      ({ message }) => /must not hold/.test(message) && !message.includes(SECRET),
    );
  }
});
