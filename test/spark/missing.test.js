// What is said when Spark cannot start. None of this starts a JVM.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { SparkSession } from "phoenix-frames";
import { ensurePython, needsPython } from "#test/support/python.js";
import { scratchFolder } from "#test/support/snapshots.js";
import { MASTER } from "#test/support/spark.js";

async function assertRefused(settings, message, name = "ConfigurationError") {
  const spark = SparkSession.builder().master(MASTER).config(settings).create();
  await assert.rejects(spark.range(1).count(), { name, message });
  await spark.stop();
}

function script(text) {
  const path = join(scratchFolder(), "command");
  writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  return path;
}

describe("a plain message", { skip: needsPython() }, () => {
  it("for a master or a setting that is wrong", async () => {
    await assertRefused({ "spark.master": "mesos://x" }, /"mesos:\/\/x" is none of local.*spark:\/\/host:port/);
    await assertRefused({ "spark.submit.deployMode": "cluster" }, /spark.submit.deployMode must be client/);
  });

  it("for no Python", () =>
    assertRefused(
      { "spark.pyspark.python": "/no/such/python" },
      /\/no\/such\/python could not be run.*pip install.*PYSPARK_PYTHON/,
    ));

  it("for no PySpark", async () => {
    const bare = join(scratchFolder(), "bare");
    execFileSync(await ensurePython(), ["-m", "venv", "--without-pip", bare]);
    await assertRefused(
      { "spark.pyspark.python": join(bare, "bin/python") },
      /needs PySpark.*pip install 'pyspark\[sql\]/,
    );
  });

  it("for no Java", async () => {
    const python = script(`JAVA_HOME=/no/such/jdk exec '${await ensurePython()}' "$@"`);
    await assertRefused({ "spark.pyspark.python": python }, /needs Java.*JAVA_HOME \(\/no\/such\/jdk\)/);
  });

  it("for a driver that dies", async () => {
    const python = script("echo 'OSError: no room' >&2; sleep 0.2; exit 7");
    await assertRefused({ "spark.pyspark.python": python }, /ended unexpectedly \(code 7\).*no room/, "ExecutionError");
  });

  it("for a driver that never gets ready", async () => {
    const settings = { "spark.pyspark.python": script("exec cat <&3 >/dev/null"), "spark.phoenix.startTimeout": 0.2 };
    await assertRefused(settings, /did not start within 0.2 s/, "ConnectionError");
  });

  it("for an executor with no Node, or an old one", async () => {
    const code = `import sys
from phoenix_frames.worker import Launch
try: Launch((sys.argv[1],), portable=False).find_node()
except Exception as error: print(error)`;
    const python = await ensurePython();
    const cwd = fileURLToPath(new URL("../../python", import.meta.url));
    const complaint = (node) => execFileSync(python, ["-c", code, node], { cwd, encoding: "utf8" });
    assert.match(complaint("/no/such/node"), /There is no Node on .*Install Node 20 or later.*spark.phoenix.node/);
    assert.match(complaint(script("echo v18.19.0")), /has the version 'v18.19.0'. Install Node 20/);
  });
});
