// Fills a sandbox and runs watch_time.py on it: npm run example -- pyspark [--master MASTER]
// It needs a Python with this package: pip install './python[pyspark]'. PYSPARK_PYTHON names that Python.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { progress, runExample, UsageError, withCluster } from "../support.js";

const script = fileURLToPath(new URL("../../../examples/pyspark/watch_time.py", import.meta.url));
const python = process.env.PYSPARK_PYTHON || "python3";

await runExample("pyspark", async ({ spark }) => {
  if (spawnSync(python, ["-c", "import phoenix_frames, pyspark"]).status !== 0) {
    throw new UsageError(`Run \`${python} -m pip install './python[pyspark]'\` first, or set PYSPARK_PYTHON.`);
  }
  await withCluster(async ({ zkUrl, schema }) => {
    const phoenix = spark.phoenix({ zkUrl });
    const [plays, totals] = [`${schema}PLAYS`, `${schema}WATCH_TIME`];
    progress(`Creating ${plays} and ${totals}`);
    await phoenix.execute(`CREATE TABLE ${plays} (USER_ID BIGINT NOT NULL, VIDEO_ID INTEGER NOT NULL, COUNTRY VARCHAR,
      SECONDS INTEGER CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID))`);
    await phoenix.execute(`CREATE TABLE ${totals} (COUNTRY VARCHAR PRIMARY KEY, PLAYS BIGINT, SECONDS BIGINT)`);
    const rows = Array.from({ length: 2000 }, (_, i) => [BigInt(i >> 3), i % 50, ["BR", "DE", "JP"][i % 3], i % 600]);
    await spark.sparkContext
      .parallelize(rows)
      .saveToPhoenix(plays, ["USER_ID", "VIDEO_ID", "COUNTRY", "SECONDS"], { zkUrl });

    progress("Starting PySpark");
    const args = ["--master", spark.sparkContext.master, "--zk-url", zkUrl, "--table", plays, "--output", totals];
    const env = { SPARK_LOCAL_IP: "127.0.0.1", ...process.env, PYSPARK_PYTHON: python };
    const [status] = await once(spawn(python, [script, ...args], { stdio: "inherit", env }), "exit");
    process.exitCode = status ?? 1;
  });
});
