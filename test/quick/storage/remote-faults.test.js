// Faults that a real store cannot be made to show, from a server that serves the fixtures as S3 and as WebHDFS.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { userInfo } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { storageCounters } from "#dist/hfile/index.js";
import { openStorage } from "#dist/storage/open.js";
import { expectedFixture, FIXTURE_ROOT, readCells } from "#test/support/snapshots.js";

process.env.AWS_EC2_METADATA_DISABLED = "true";
const SECRET = "not-a-real-secret";

/** Answers a request for a file in place of the server, if it returns true. */
let fault = () => false;

const server = createServer((request, response) => {
  const url = new URL(request.url, "http://127.0.0.1");
  const path = join(FIXTURE_ROOT, decodeURIComponent(url.pathname).replace(/^(.*\/webhdfs\/v1)?\/hbase/, ""));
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
  await fails("hdfs:///hbase", /like hdfs:\/\/nameservice\/hbase/);
  await fails("hdfs://prod/hbase", /needs the setting dfs.namenode.http-address.prod.a/, {
    "dfs.nameservices": "prod",
    "dfs.ha.namenodes.prod": "a",
  });
  await fails("abfs://container@account/hbase", /abfs:\/\/ are not supported/);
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

describe("what a request says", () => {
  const { cells } = expectedFixture("orders");
  async function requestsOf(rootDir, settings, answer = () => false) {
    const requests = [];
    fault = ({ request, response }) => requests.push(request) && answer(request, response);
    assert.deepEqual(await readCells(rootDir, "orders", { conf: { ...conf, ...settings } }), cells);
    return requests;
  }
  const all = (requests, test) => assert.ok(requests.length > 0 && requests.every(test));

  test("S3 hears who pays, and the customer's key", async () => {
    const key = Buffer.alloc(32, 7).toString("base64");
    const settings = {
      "fs.s3a.requester.pays.enabled": "true",
      "fs.s3a.encryption.algorithm": "SSE-C",
      "fs.s3a.encryption.key": key,
    };
    const requests = await requestsOf("s3a://hbase", settings);
    all(requests, ({ headers }) => headers["x-amz-request-payer"] === "requester");
    all(requests, ({ headers }) => headers["x-amz-server-side-encryption-customer-key"] === key);
  });

  test("S3 is read as the role, or as nobody", async () => {
    const role = {
      "fs.s3a.assumed.role.arn": "arn:aws:iam::1:role/reader",
      "fs.s3a.assumed.role.sts.endpoint": `http://${address}`,
    };
    const granted = `<AssumeRoleResponse><AssumeRoleResult><Credentials><AccessKeyId>ROLE</AccessKeyId>
      <SecretAccessKey>s</SecretAccessKey><SessionToken>t</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration>
      </Credentials></AssumeRoleResult></AssumeRoleResponse>`;
    const [sts, ...reads] = await requestsOf(
      "s3a://hbase",
      role,
      ({ method }, response) => method === "POST" && response.end(granted),
    );
    assert.match(sts.headers.authorization, /Credential=test\/.*\/sts\//);
    all(reads, ({ headers }) => headers.authorization.includes("Credential=ROLE/"));
    const nobody = { "fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.AnonymousAWSCredentialsProvider" };
    all(await requestsOf("s3a://hbase", nobody), ({ headers }) => headers.authorization === undefined);
  });

  test("a clock that is 20 minutes off is corrected", async () => {
    await requestsOf("s3a://hbase", { "fs.s3a.access.key": "late" }, ({ headers }, response) => {
      const now = new Date(Date.now() + 20 * 60_000);
      const signed = Date.parse(headers["x-amz-date"].replace(/(....)(..)(..T..)(..)/, "$1-$2-$3:$4:"));
      response.setHeader("date", now.toUTCString());
      return (
        now - signed > 15 * 60_000 && response.writeHead(403).end("<Error><Code>RequestTimeTooSkewed</Code></Error>")
      );
    });
  });

  test("S3 is tried as often as Hadoop tries it", async () => {
    const quickly = { "fs.s3a.retry.interval": "0ms", "fs.s3a.retry.throttle.interval": "0" };
    for (const [status, attempts] of [
      [500, 8],
      [503, 21],
    ]) {
      const failing = requestsOf("s3a://hbase", quickly, (_, response) => response.writeHead(status).end());
      await assert.rejects(failing, new RegExp(`in ${attempts} attempts`));
    }
  });

  test("a listing ends at an empty token", async () => {
    const page =
      "<ListBucketResult><CommonPrefixes><Prefix>a/</Prefix></CommonPrefixes><NextContinuationToken/></ListBucketResult>";
    fault = ({ response }) => response.end(page);
    assert.deepEqual(await (await openStorage({ rootDir: "s3a://hbase", conf })).folders(""), ["a"]);
  });

  test("a store that ignores a condition on a write is refused before a commit", async () => {
    fault = ({ request, response }) => request.resume() && response.end();
    const store = await openStorage({ rootDir: "s3a://hbase", conf });
    await assert.rejects(store.changeFlag("out", undefined, "pending"), /ignores If-Match/);
  });

  test("WebHDFS hears the login's name, behind a gateway's prefix", async () => {
    const settings = { "fs.webhdfs.delegation.token": "", "fs.webhdfs.path.prefix": "/gateway/default" };
    const requests = await requestsOf(`webhdfs://${address}/hbase`, settings);
    const user = process.env.HADOOP_USER_NAME ?? userInfo().username;
    all(
      requests,
      ({ url }) => url.startsWith("/gateway/default/webhdfs/v1/hbase/") && url.endsWith(`user.name=${user}`),
    );
  });

  test("a standby that blames the token is left, and a NameNode that is not ready is waited for", async () => {
    const service = {
      "dfs.nameservices": "prod",
      "dfs.ha.namenodes.prod": "a, b",
      "dfs.namenode.http-address.prod.a": address,
      "dfs.namenode.http-address.prod.b": address.replace("127.0.0.1", "localhost"),
      "dfs.http.client.failover.sleep.base.millis": "0",
    };
    const refuse = (response, exception, message) =>
      response.writeHead(403).end(JSON.stringify({ RemoteException: { exception, message } }));
    const standby = (response) =>
      refuse(response, "SecurityException", "Failed to obtain user group information: InvalidToken: StandbyException");
    let unready = 10;
    const requests = await requestsOf("hdfs://prod/hbase", service, ({ headers }, response) =>
      headers.host === address ? standby(response) : unready-- > 0 && refuse(response, "RetriableException", ""),
    );
    assert.equal(requests.filter(({ headers }) => headers.host === address).length, 1);
    await assert.rejects(
      requestsOf("hdfs://prod/hbase", service, (_, response) => standby(response)),
      /in 16 attempts/,
    );
  });
});
