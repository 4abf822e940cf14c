// S3, on moto.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import {
  CopyObjectCommand,
  CreateBucketCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { ensurePython, needsPython } from "#test/support/python.js";
import { expectedFixture, FIXTURE_ROOT, readCells, scratchFolder } from "#test/support/snapshots.js";
import { testStore } from "#test/support/stores.js";

/** Prints its port, and ends when its input closes, as it does however this process ends. */
const MOTO = `
import logging, sys
from moto.server import ThreadedMotoServer
logging.disable(logging.INFO)
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
`;

// None of the machine's own AWS settings may be used.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
const credentialsFile = join(scratchFolder(), "credentials");
Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SHARED_CREDENTIALS_FILE: credentialsFile,
  AWS_CONFIG_FILE: join(scratchFolder(), "config"),
});
writeFileSync(credentialsFile, "[reader]\naws_access_key_id = test\naws_secret_access_key = test\n");

describe("S3", { skip: needsPython() }, () => {
  const Bucket = "backups";
  let moto;
  let endpoint;
  let client;
  const put = (path, Body) => client.send(new PutObjectCommand({ Bucket, Key: `my hbase/${path}`, Body }));

  before(async () => {
    moto = spawn(await ensurePython(), ["-c", MOTO], { stdio: ["pipe", "pipe", "inherit"] });
    const [port] = await once(moto.stdout, "data", { signal: AbortSignal.timeout(120_000) });
    endpoint = `http://127.0.0.1:${Number(port)}`;
    const credentials = { accessKeyId: "test", secretAccessKey: "test" };
    client = new S3Client({ endpoint, credentials, region: "us-east-1", forcePathStyle: true });
    await client.send(new CreateBucketCommand({ Bucket }));
    for (const path of readdirSync(FIXTURE_ROOT, { recursive: true })) {
      if (statSync(join(FIXTURE_ROOT, path)).isFile()) await put(path, readFileSync(join(FIXTURE_ROOT, path)));
    }
  });
  after(async () => {
    client?.destroy();
    if (moto?.kill()) await once(moto, "exit");
  });

  const store = () => ({
    rootDir: `s3a://${Bucket}/my hbase/`,
    conf: { "fs.s3a.endpoint": endpoint, "fs.s3a.access.key": "test", "fs.s3a.secret.key": "test" },
    async move(from, to) {
      const CopySource = encodeURI(`${Bucket}/my hbase/${from}`);
      await client.send(new CopyObjectCommand({ Bucket, CopySource, Key: `my hbase/${to}` }));
      await client.send(new DeleteObjectCommand({ Bucket, Key: `my hbase/${from}` }));
    },
    truncate: (path, length) => put(path, readFileSync(join(FIXTURE_ROOT, path)).subarray(0, length)),
  });

  testStore(store);

  const read = (conf) => readCells(`s3://${Bucket}/my hbase`, "orders", { conf });
  const { cells } = expectedFixture("orders");

  test("the endpoint and the credentials may come from the AWS variables, or from a profile", async (t) => {
    const variables = { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: "test", AWS_SECRET_ACCESS_KEY: "test" };
    t.after(() => {
      for (const name of [...Object.keys(variables), "AWS_PROFILE"]) delete process.env[name];
    });
    Object.assign(process.env, variables);
    assert.deepEqual(await read({}), cells);
    delete process.env.AWS_ACCESS_KEY_ID;
    delete process.env.AWS_SECRET_ACCESS_KEY;
    process.env.AWS_PROFILE = "reader";
    assert.deepEqual(await read({}), cells);
  });

  test("a bucket's own settings are taken, also after spark.hadoop.", async () => {
    const own = `spark.hadoop.fs.s3a.bucket.${Bucket}`;
    const conf = {
      "fs.s3a.endpoint": endpoint.slice("http://".length),
      [`${own}.connection.ssl.enabled`]: "false",
      [`${own}.access.key`]: "test",
      [`${own}.secret.key`]: "test",
    };
    assert.deepEqual(await read(conf), cells);
  });

  test("a missing bucket is named", async () => {
    await assert.rejects(readCells("s3://nowhere/hbase", "orders", { conf: store().conf }), /no S3 bucket "nowhere"/);
  });
});
