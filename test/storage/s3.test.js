// S3, on moto.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { SparkSession } from "phoenix-frames";
import { startMoto } from "#test/support/moto.js";
import { needsPython } from "#test/support/python.js";
import { expectedFixture, FIXTURE_ROOT, readCells, scratchFolder } from "#test/support/snapshots.js";
import { testFiles } from "#test/support/store-files.js";
import { testStore } from "#test/support/stores.js";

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
    moto = await startMoto(Bucket);
    ({ endpoint, client } = moto);
    for (const path of readdirSync(FIXTURE_ROOT, { recursive: true })) {
      if (statSync(join(FIXTURE_ROOT, path)).isFile()) await put(path, readFileSync(join(FIXTURE_ROOT, path)));
    }
  });
  after(() => moto?.stop());

  const store = () => ({
    rootDir: `s3a://${Bucket}/my hbase/`,
    conf: moto.conf,
    async move(from, to) {
      const CopySource = encodeURI(`${Bucket}/my hbase/${from}`);
      await client.send(new CopyObjectCommand({ Bucket, CopySource, Key: `my hbase/${to}` }));
      await client.send(new DeleteObjectCommand({ Bucket, Key: `my hbase/${from}` }));
    },
    truncate: (path, length) => put(path, readFileSync(join(FIXTURE_ROOT, path)).subarray(0, length)),
  });

  testStore(store);

  async function bytesOf(url) {
    const { Body } = await client.send(new GetObjectCommand({ Bucket, Key: url.slice(`s3a://${Bucket}/`.length) }));
    return Body.transformToString();
  }
  testFiles(() => ({ folder: `s3a://${Bucket}/files`, conf: store().conf, bytesOf }));

  test("saved files are encrypted and classed as the settings ask", async (t) => {
    const settings = {
      "encryption.algorithm": "SSE-KMS",
      "encryption.key": "my-key",
      "create.storage.class": "standard_ia",
    };
    const builder = SparkSession.builder().config(store().conf);
    const spark = Object.entries(settings)
      .reduce((built, [name, value]) => built.config(`fs.s3a.${name}`, value), builder)
      .create();
    t.after(() => spark.stop());
    await spark.range(1).write.csv(`s3a://${Bucket}/sealed`);
    const { Contents } = await client.send(new ListObjectsV2Command({ Bucket, Prefix: "sealed/part" }));
    const head = await client.send(new HeadObjectCommand({ Bucket, Key: Contents[0].Key }));
    assert.deepEqual(
      [head.ServerSideEncryption, head.SSEKMSKeyId, head.StorageClass],
      ["aws:kms", "my-key", "STANDARD_IA"],
    );
  });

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
