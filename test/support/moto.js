import { spawn } from "node:child_process";
import { once } from "node:events";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { ensurePython } from "./python.js";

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

/** An S3 on loopback with one bucket. `conf` reaches it, and so does AWS's own `client`. */
export async function startMoto(Bucket) {
  const moto = spawn(await ensurePython(), ["-c", MOTO], { stdio: ["pipe", "pipe", "inherit"] });
  const [port] = await once(moto.stdout, "data", { signal: AbortSignal.timeout(120_000) });
  const endpoint = `http://127.0.0.1:${Number(port)}`;
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const client = new S3Client({ endpoint, credentials, region: "us-east-1", forcePathStyle: true });
  await client.send(new CreateBucketCommand({ Bucket }));
  async function stop() {
    client.destroy();
    if (moto.kill()) await once(moto, "exit");
  }
  const conf = { "fs.s3a.endpoint": endpoint, "fs.s3a.access.key": "test", "fs.s3a.secret.key": "test" };
  return { endpoint, client, conf, stop };
}
