import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { it } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { usePhoenix } from "#test/support/phoenix.js";
import { needsPython } from "#test/support/python.js";
import { MASTER, SPARK_TIMEOUT, sparkEnv } from "#test/support/spark.js";

it("the pipeline example saves the same rows on two executors", {
  skip: needsPython(),
  timeout: SPARK_TIMEOUT,
}, async () => {
  const example = fileURLToPath(import.meta.resolve("#build/examples/pipeline/main.js"));
  const env = { ...process.env, PHOENIX_SANDBOX: (await usePhoenix()).address, ...(await sparkEnv()) };
  const [onSpark, here] = await Promise.all(
    [MASTER, "local"].map(async (master) => {
      const { stdout } = await promisify(execFile)(process.execPath, [example, "--master", master], { env });
      return stdout.replaceAll(/EXAMPLE_\d+/g, "EXAMPLE");
    }),
  );
  assert.equal(onSpark, here);
  assert.match(here, /Bern.*Oslo.*Pune/s);
});
