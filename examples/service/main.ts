// An HTTP API with pages and a top ten, until Ctrl-C: npm run example -- service [PORT]
import { subscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { DiagnosticsEvents, SparkSession } from "phoenix-frames";
import { progress, runExample, UsageError, withCluster } from "../support.js";
import { answer } from "./api.js";

const AUTHORS = ["ada", "bo", "cyd", "dev", "eli"];
const POSTS = 1000;
/** How long requests under way may take to finish at shutdown. */
const GRACE_MILLIS = 10_000;

subscribe("phoenix-frames:slow", (message) => {
  const { server, method } = message as DiagnosticsEvents["phoenix-frames:slow"];
  progress(`${server} is slow to answer a ${method}`);
});

await runExample("service", async ({ spark, args: [port = "0"] }) => {
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new UsageError(`${port} is not a port.`);
  await withCluster(async ({ zkUrl, schema }) => {
    const table = `${schema}POSTS`;
    await createPosts(spark, zkUrl, table);
    spark.read.format("phoenix").options({ table, zkUrl }).load().createOrReplaceTempView("posts");
    await serve(spark, Number(port));
  });
});

async function createPosts(spark: SparkSession, zkUrl: string, table: string): Promise<void> {
  // Nobody else writes to a new table, so its index need not wait for them.
  const phoenix = spark.phoenix({ zkUrl, conf: { "phoenix.index.population.wait.time": 0 } });
  await phoenix.execute(`CREATE TABLE ${table} (AUTHOR VARCHAR NOT NULL, ID BIGINT NOT NULL, POSTED DATE, LIKES INTEGER
    CONSTRAINT PK PRIMARY KEY (AUTHOR, ID))`);
  await phoenix.execute(`CREATE INDEX POSTS_BY_LIKES ON ${table} (LIKES DESC) INCLUDE (POSTED)`);
  const posts = Array.from({ length: POSTS }, (_, i) => ({
    AUTHOR: AUTHORS[i % AUTHORS.length],
    // Too long for a number.
    ID: 2n ** 60n + BigInt(i),
    POSTED: new Date(Date.UTC(2030, 0, 1, i)),
    LIKES: (i * 377) % POSTS,
  }));
  await spark.createDataFrame(posts).saveToPhoenix({ table, zkUrl });
}

/** Resolves once a signal has come and the requests under way are answered. `runExample` then stops the session. */
async function serve(spark: SparkSession, port: number): Promise<void> {
  const server = createServer((request, response) => {
    // A connection that is kept alive would hold up the shutdown.
    response.on("finish", () => server.listening || server.closeIdleConnections());
    void answer(spark, request, response);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const stop = (): void => {
    server.close();
    setTimeout(() => server.closeAllConnections(), GRACE_MILLIS).unref();
  };
  process.once("SIGINT", stop).once("SIGTERM", stop);
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`Serving ${url}/posts and ${url}/top`);
  await once(server, "close");
  console.log("Stopped");
}
