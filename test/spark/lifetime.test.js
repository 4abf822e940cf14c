import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { needsPython } from "#test/support/python.js";
import { driverProcessesOf, MASTER, SPARK_TIMEOUT, sparkEnv, waitUntil, waitUntilGone } from "#test/support/spark.js";

async function startProgram(t, body) {
  const code = `import { SparkSession } from "phoenix-frames";
    const spark = SparkSession.builder().master("${MASTER}").getOrCreate();
    ${body}`;
  const program = spawn(process.execPath, ["--input-type=module", "-e", code], {
    cwd: fileURLToPath(new URL(".", import.meta.url)),
    env: { ...process.env, ...(await sparkEnv()) },
    stdio: ["pipe", "pipe", "inherit"],
  });
  t.after(() => program.kill("SIGKILL"));
  return program;
}

const runs = (program, name) => driverProcessesOf(program.pid).some(({ command }) => command.includes(name));

describe("no driver is left", { skip: needsPython(), timeout: SPARK_TIMEOUT }, () => {
  it("by a program that forgets to stop, and leaves a result half read", async (t) => {
    const program = await startProgram(
      t,
      `console.log(await spark.range(100_000).toLocalIterator().next());
      for await (const _ of process.stdin);`,
    );
    await once(program.stdout, "data");
    const started = driverProcessesOf(program.pid);
    assert.ok(started.length >= 3);
    program.stdin.end();
    assert.deepEqual(await once(program, "exit"), [0, null]);
    await waitUntilGone(started);
  });

  it("by a program that is killed while a task spins", async (t) => {
    const program = await startProgram(
      t,
      "await spark.sparkContext.parallelize([1], 1).map(() => { for (;;); }).count();",
    );
    await waitUntil("a worker runs", () => runs(program, "worker/main.js"));
    const started = driverProcessesOf(program.pid);
    program.kill("SIGKILL");
    await waitUntilGone(started);
  });

  it("by a program that is interrupted while Spark starts", async (t) => {
    const program = await startProgram(t, "await spark.range(1).count();");
    await waitUntil("the JVM runs", () => runs(program, "SparkSubmit"));
    const started = driverProcessesOf(program.pid);
    program.kill("SIGINT");
    await waitUntilGone(started);
  });
});
